//! B.2.9: the background within the crop.

use limbus_imaging::Point;

use super::scene::{SIDE, Scene};
use crate::color::{self, lightness};
use crate::crop::Crop;
use crate::judgment::Geometry;
use crate::stats::{percent, quantile};

/// The side of a cell in the scene's pixels: about 7 mm at the face.
const CELL: usize = 4;
const CELLS: usize = SIDE / CELL;
/// The mask's edge may be off by this many cells.
const HALO: usize = 1;
/// A step of this many levels is a visible line.
const LINE_STEP: u16 = 12;
/// Loose hairs reach this many cells past the mask. There, only what is bolder than a hair counts.
const WISPS: usize = 5;
const BOLD_STEP: u16 = 30;
const FEWEST_CELLS: usize = 20;
/// A few stray hairs should not make a sliver of background count as busy.
const USUAL_CELLS: usize = 200;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Background {
    /// Percent of it that has lines or texture.
    pub busy: Option<f64>,
    /// CIELAB lightness by which it departs from one even slope.
    pub unevenness: Option<f64>,
    /// Percent of the head's outline that stands out from it.
    pub outline: Option<f64>,
}

struct Cell {
    at: Point,
    lightness: f64,
    busy: bool,
}

impl Background {
    pub(crate) fn measure(scene: &Scene, head: &Geometry, crop: &Crop) -> Self {
        let cells = free_cells(scene, head, crop);
        let enough = cells.len() >= FEWEST_CELLS;
        let busy = cells.iter().filter(|cell| cell.busy).count();
        Self {
            busy: enough.then(|| 100.0 * busy as f64 / cells.len().max(USUAL_CELLS) as f64),
            unevenness: unevenness(&cells).filter(|_| enough),
            outline: outline(scene, head),
        }
    }
}

/// The cells in the crop that are clear of the person. Below the chin, clothes are too easily taken for background.
fn free_cells(scene: &Scene, head: &Geometry, crop: &Crop) -> Vec<Cell> {
    let mut taken = vec![false; CELLS * CELLS];
    for (y, row) in scene.person.chunks(SIDE).enumerate() {
        for (x, pixels) in row.chunks(CELL).enumerate() {
            taken[y / CELL * CELLS + x] |= pixels.contains(&true);
        }
    }
    let clear = |x: usize, y: usize, reach: usize| {
        let near = |at: usize| at.saturating_sub(reach)..(at + reach + 1).min(CELLS);
        !near(y).any(|y| taken[y * CELLS..][near(x)].contains(&true))
    };
    let grid = (1..CELLS - 1).flat_map(|y| (1..CELLS - 1).map(move |x| (x, y)));
    grid.filter_map(|(x, y)| {
        let at = Point::new((x * CELL) as f64 + 1.5, (y * CELL) as f64 + 1.5);
        let in_frame = scene.placement.to_frame(at);
        let wanted = in_frame.y < head.chin.y && crop.contains(in_frame) && scene.index(in_frame).is_some();
        (wanted && clear(x, y, HALO)).then(|| {
            let mean = color::mean(places(x, y).map(|at| scene.pixels[at])).unwrap_or_default();
            let step = if clear(x, y, WISPS) { LINE_STEP } else { BOLD_STEP };
            Cell { at, lightness: lightness(color::gray(mean)), busy: has_line(scene, x, y, step) }
        })
    })
    .collect()
}

fn places(x: usize, y: usize) -> impl Iterator<Item = usize> {
    (0..CELL * CELL).map(move |i| (y * CELL + i / CELL) * SIDE + x * CELL + i % CELL)
}

fn has_line(scene: &Scene, x: usize, y: usize, step: u16) -> bool {
    // Sums of three along the line keep sensor noise from counting as texture.
    let line_between = |from: usize, to: usize, along: usize| {
        let sums = |at: usize| {
            let [a, b, c] = [at - along, at, at + along].map(|at| scene.pixels[at].map(u16::from));
            [0, 1, 2].map(|channel| a[channel] + b[channel] + c[channel])
        };
        sums(from).into_iter().zip(sums(to)).any(|(from, to)| from.abs_diff(to) > 3 * step)
    };
    let on_line = |&at: &usize| line_between(at - 1, at + 1, SIDE) || line_between(at - SIDE, at + SIDE, 1);
    places(x, y).filter(on_line).count() >= CELL
}

/// B.2.9.3 allows one even slope of brightness, so a plane is fitted and what is left is the shadow.
fn unevenness(cells: &[Cell]) -> Option<f64> {
    let count = cells.len() as f64;
    let center = cells.iter().fold(Point::default(), |sum, cell| sum + cell.at) * (1.0 / count);
    let sum =
        |term: fn(Point, f64) -> f64| cells.iter().map(|cell| term(cell.at - center, cell.lightness)).sum::<f64>();
    let (xx, xy, yy) = (sum(|at, _| at.x * at.x) + 1.0, sum(|at, _| at.x * at.y), sum(|at, _| at.y * at.y) + 1.0);
    let (xl, yl) = (sum(|at, lightness| at.x * lightness), sum(|at, lightness| at.y * lightness));
    let slope = Point::new(xl * yy - yl * xy, yl * xx - xl * xy) * (1.0 / (xx * yy - xy * xy));
    let rest = || cells.iter().map(|cell| cell.lightness - slope.dot(cell.at));
    Some(quantile(rest(), 0.97)? - quantile(rest(), 0.03)?)
}

/// Walks outward from the eyes in a fan, and compares the colors on both sides of the silhouette.
fn outline(scene: &Scene, head: &Geometry) -> Option<f64> {
    let up = (head.left_eye - head.right_eye).rotated(90.0);
    let distinct = (-12..=12).filter_map(|ray| {
        let direction = up.rotated(f64::from(ray) * 10.0);
        let edge = scene.reach(head.center(), direction)?;
        let color = |offset: f64| Some(scene.pixels[scene.index(head.center() + direction * (edge + offset))?]);
        let outside = color(0.15)?;
        let differs = |inside: [u8; 3]| inside.iter().zip(outside).any(|(a, b)| a.abs_diff(b) >= 16);
        Some([-0.05, -0.1, -0.15].into_iter().filter_map(color).any(differs))
    });
    let distinct: Vec<bool> = distinct.collect();
    percent(distinct.iter().copied()).filter(|_| distinct.len() >= 8)
}
