//! The face, level and at one fixed scale, so that every measurement is in the face's own units.

use std::ops::Range;

use limbus_imaging::{Point, Rect};

use crate::color::{self, Color};
use crate::mesh::{self, Mesh};
use crate::stats::Histogram;
use crate::warp::{Canvas, Placement};

/// Pixels between the eyes: about two for each millimeter.
pub(crate) const UNIT: f64 = 128.0;
const WIDTH: usize = 272;
const HEIGHT: usize = 512;
/// Where the point between the eyes lies.
pub(crate) const CENTER: Point = Point::new(136.0, 216.0);

pub(crate) struct Patch {
    pixels: Vec<[u8; 3]>,
    luma: Vec<u8>,
    /// The mesh, in the patch's pixels.
    pub points: Vec<Point>,
}

impl Patch {
    pub(crate) fn new(canvas: &Canvas, mesh: &Mesh) -> Self {
        let axes = mesh.axes();
        let placement = Placement::pinned(CENTER, axes.origin, axes.across * (1.0 / UNIT));
        let pixels = canvas.sample(placement, WIDTH, HEIGHT);
        let luma = pixels.iter().map(|&pixel| color::luma(pixel)).collect();
        Self { pixels, luma, points: mesh.in_grid(placement).points }
    }

    #[inline]
    fn index(x: i32, y: i32) -> usize {
        y.clamp(0, HEIGHT as i32 - 1) as usize * WIDTH + x.clamp(0, WIDTH as i32 - 1) as usize
    }

    #[inline]
    pub(crate) fn pixel(&self, (x, y): (i32, i32)) -> [u8; 3] {
        self.pixels[Self::index(x, y)]
    }

    #[inline]
    pub(crate) fn level(&self, (x, y): (i32, i32)) -> u8 {
        self.luma[Self::index(x, y)]
    }

    #[inline]
    pub(crate) fn gray(&self, x: i32, y: i32) -> f64 {
        f64::from(self.level((x, y)))
    }

    pub(crate) fn color(&self, area: Rect) -> Color {
        color::mean(cells(area).map(|at| self.pixel(at))).unwrap_or_default()
    }

    /// The gray level that this share of the area lies below.
    pub(crate) fn gray_quantile(&self, area: Rect, share: f64) -> f64 {
        Histogram::of(cells(area).map(|at| self.level(at))).quantile(share).unwrap_or_default()
    }

    /// The square of C.2.1.2 around a mesh point: a fifth of the eye distance.
    pub(crate) fn zone(&self, point: usize) -> Rect {
        Rect::around(self.points[point], UNIT / 5.0, UNIT / 5.0)
    }

    pub(crate) fn between_lips(&self) -> Point {
        self.points[mesh::UPPER_LIP_INNER].midpoint(self.points[mesh::LOWER_LIP_INNER])
    }

    pub(crate) fn outline(&self, points: impl IntoIterator<Item = usize>) -> Vec<Point> {
        points.into_iter().map(|point| self.points[point]).collect()
    }

    /// The step in brightness from above a pixel to below it, over their sum: the same for dark and light skin.
    #[inline]
    pub(crate) fn step_down(&self, x: i32, y: i32, reach: i32) -> f64 {
        /// Keeps noise in the dark from counting as an edge.
        const NOISE_FLOOR: f64 = 60.0;
        let row = |y| self.gray(x - 1, y) + self.gray(x, y) + self.gray(x + 1, y);
        let (above, below) = (row(y - reach), row(y + reach));
        (below - above) / (below + above + NOISE_FLOOR)
    }
}

/// A part of the face, in eye distances from one of its points.
pub(crate) struct Region {
    pub across: Range<f64>,
    pub down: Range<f64>,
}

impl Region {
    pub(crate) fn at(&self, from: Point) -> Rect {
        let Self { across, down } = self;
        let (width, height) = (across.end - across.start, down.end - down.start);
        Rect::new(from.x + across.start * UNIT, from.y + down.start * UNIT, width * UNIT, height * UNIT)
    }
}

fn span(from: f64, to: f64, size: usize) -> Range<i32> {
    let whole = |at: f64| at.ceil().clamp(0.0, size as f64) as i32;
    whole(from)..whole(to)
}

pub(crate) fn spans(area: Rect) -> (Range<i32>, Range<i32>) {
    (span(area.x, area.x + area.width, WIDTH), span(area.y, area.y + area.height, HEIGHT))
}

pub(crate) fn cells(area: Rect) -> impl Iterator<Item = (i32, i32)> {
    let (columns, rows) = spans(area);
    rows.flat_map(move |y| columns.clone().map(move |x| (x, y)))
}

/// The pixels within an outline that each row crosses twice, taking every `stride`th in both directions.
pub(crate) fn within(outline: &[Point], stride: usize) -> impl Iterator<Item = (i32, i32)> {
    let extent = |(low, high): (f64, f64), value: f64| (low.min(value), high.max(value));
    let (top, bottom) = outline.iter().map(|point| point.y).fold((f64::MAX, f64::MIN), extent);
    span(top, bottom, HEIGHT).step_by(stride).flat_map(move |y| {
        let row = f64::from(y);
        let edges = outline.iter().zip(outline.iter().cycle().skip(1));
        let crossings = edges.filter(|(a, b)| (a.y <= row) != (b.y <= row));
        let crossings = crossings.map(|(a, b)| a.x + (b.x - a.x) * (row - a.y) / (b.y - a.y));
        let (left, right) = crossings.fold((f64::MAX, f64::MIN), extent);
        span(left, right, WIDTH).step_by(stride).map(move |x| (x, y))
    })
}

pub(crate) fn point((x, y): (i32, i32)) -> Point {
    Point::new(f64::from(x), f64::from(y))
}

/// The height of a line of points at `x`. Beyond its ends, that of the nearer end.
pub(crate) fn height_at(line: &[Point], x: f64) -> f64 {
    let crossing = line.windows(2).find(|pair| (pair[0].x <= x) != (pair[1].x <= x));
    match crossing {
        Some([a, b]) => a.y + (b.y - a.y) * (x - a.x) / (b.x - a.x),
        _ => line.iter().min_by(|a, b| (a.x - x).abs().total_cmp(&(b.x - x).abs())).map_or(0.0, |end| end.y),
    }
}
