//! The face, level and at one fixed scale, so that every measurement is in the face's own units.

use std::ops::Range;

use limbus_imaging::{Point, Rect};

use crate::color::{self, Color};
use crate::mesh::{self, Mesh};
use crate::warp::{Canvas, Placement};

/// Pixels between the eyes: about two for each millimeter.
pub(crate) const UNIT: f64 = 128.0;
const WIDTH: usize = 272;
const HEIGHT: usize = 512;
/// No measurement reaches further above or below the mesh.
const MARGIN: f64 = 16.0;
/// Where the point between the eyes lies.
pub(crate) const CENTER: Point = Point::new(136.0, 216.0);

pub(crate) struct Patch {
    /// The first and the last row that `pixels` holds: those of the face.
    rows: (i32, i32),
    pixels: Vec<[u8; 3]>,
    /// The mesh, in the patch's pixels.
    pub points: Vec<Point>,
}

impl Patch {
    pub(crate) fn new(canvas: &Canvas, mesh: &Mesh) -> Self {
        let axes = mesh.axes();
        let placement = Placement::pinned(CENTER, axes.origin, axes.across * (1.0 / UNIT));
        let points = mesh.in_grid(placement).points;
        let (top, bottom) = points.iter().map(|point| point.y).fold((CENTER.y, CENTER.y), extent);
        let rows = span(top - MARGIN, bottom + MARGIN, HEIGHT);
        let from_top = Placement { origin: placement.to_frame(point((0, rows.start))), ..placement };
        Self { rows: (rows.start, rows.end - 1), pixels: canvas.sample(from_top, WIDTH, rows.len()), points }
    }

    #[inline]
    fn index(&self, x: i32, y: i32) -> usize {
        (y.max(self.rows.0).min(self.rows.1) - self.rows.0) as usize * WIDTH + x.clamp(0, WIDTH as i32 - 1) as usize
    }

    #[inline]
    pub(crate) fn pixel(&self, (x, y): (i32, i32)) -> [u8; 3] {
        self.pixels[self.index(x, y)]
    }

    #[inline]
    pub(crate) fn level(&self, at: (i32, i32)) -> u8 {
        color::luma(self.pixel(at))
    }

    #[inline]
    pub(crate) fn gray(&self, x: i32, y: i32) -> f64 {
        f64::from(self.level((x, y)))
    }

    pub(crate) fn color(&self, area: Rect) -> Color {
        color::mean(self.rows(area).flatten().copied()).unwrap_or_default()
    }

    /// An area's pixels, row by row.
    pub(crate) fn rows(&self, area: Rect) -> impl Iterator<Item = &[[u8; 3]]> {
        let (columns, rows) = spans(area);
        rows.map(move |y| self.run(y, columns.clone()))
    }

    /// Columns within the patch, of one row.
    pub(crate) fn run(&self, y: i32, columns: Range<i32>) -> &[[u8; 3]] {
        &self.pixels[self.index(0, y)..][columns.start as usize..columns.end.max(columns.start) as usize]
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

fn extent((low, high): (f64, f64), value: f64) -> (f64, f64) {
    (low.min(value), high.max(value))
}

/// The pixels within an outline that each row crosses twice, taking every `stride`th in both directions.
pub(crate) fn within(outline: &[Point], stride: usize) -> impl Iterator<Item = (i32, i32)> {
    runs_within(outline, stride).flat_map(move |(y, columns)| columns.step_by(stride).map(move |x| (x, y)))
}

/// Every `stride`th row of such an outline, with the columns that lie within it.
pub(crate) fn runs_within(outline: &[Point], stride: usize) -> impl Iterator<Item = (i32, Range<i32>)> {
    let (top, bottom) = outline.iter().map(|point| point.y).fold((f64::MAX, f64::MIN), extent);
    span(top, bottom, HEIGHT).step_by(stride).map(move |y| {
        let row = f64::from(y);
        let edges = outline.iter().zip(outline.iter().cycle().skip(1));
        let crossings = edges.filter(|(a, b)| (a.y <= row) != (b.y <= row));
        let crossings = crossings.map(|(a, b)| a.x + (b.x - a.x) * (row - a.y) / (b.y - a.y));
        let (left, right) = crossings.fold((f64::MAX, f64::MIN), extent);
        (y, span(left, right, WIDTH))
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
