//! B.2.9: the background within the crop.

use limbus_imaging::Point;

use super::scene::{SIDE, Scene};
use crate::color::{self, lightness};
use crate::crop::Crop;
use crate::judgment::Geometry;
use crate::stats::{percent, quantile, ramp};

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
/// How much lighter or darker than the wall a cell is when it begins to count as a patch, and when it counts fully.
const PATCH: (f64, f64) = (2.0, 8.0);
const BOLD_PATCH: (f64, f64) = (6.0, 14.0);
const FEWEST_CELLS: usize = 20;
/// A few stray hairs should not make a sliver of background count as busy.
const USUAL_CELLS: usize = 140;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Background {
    /// Percent of it that has lines, texture or patches.
    pub busy: Option<f64>,
    /// CIELAB lightness by which it departs from one even slope.
    pub unevenness: Option<f64>,
    /// Percent of the head's outline that stands out from it.
    pub outline: Option<f64>,
}

struct Cell {
    at: Point,
    lightness: f64,
    lined: bool,
    near_hair: bool,
}

impl Background {
    pub(crate) fn measure(scene: &Scene, head: &Geometry, crop: &Crop) -> Self {
        let cells = free_cells(scene, head, crop);
        let rest = off_plane(&cells);
        let enough = cells.len() >= FEWEST_CELLS;
        let [low, usual, high] =
            [0.03, 0.5, 0.97].map(|share| quantile(rest.iter().copied(), share).unwrap_or_default());
        let busy = cells.iter().zip(&rest).map(|(cell, rest)| {
            let (faint, plain) = if cell.near_hair { BOLD_PATCH } else { PATCH };
            if cell.lined { 1.0 } else { ramp((rest - usual).abs(), faint, plain) }
        });
        Self {
            busy: enough.then(|| 100.0 * busy.sum::<f64>() / cells.len().max(USUAL_CELLS) as f64),
            unevenness: enough.then_some(high - low),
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
            let near_hair = !clear(x, y, WISPS);
            let step = if near_hair { BOLD_STEP } else { LINE_STEP };
            Cell { at, lightness: lightness(color::gray(mean)), lined: has_line(scene, x, y, step), near_hair }
        })
    })
    .collect()
}

fn places(x: usize, y: usize) -> impl Iterator<Item = usize> {
    (0..CELL * CELL).map(move |i| (y * CELL + i / CELL) * SIDE + x * CELL + i % CELL)
}

fn has_line(scene: &Scene, x: usize, y: usize, step: u16) -> bool {
    const AROUND: usize = CELL + 2;
    let mut around = [[[0; 3]; AROUND]; AROUND];
    for (row, pixels) in around.iter_mut().enumerate() {
        pixels.copy_from_slice(&scene.pixels[(y * CELL + row - 1) * SIDE + x * CELL - 1..][..AROUND]);
    }
    let mut on_line = 0;
    for (y, x) in (0..CELL * CELL).map(|at| (at / CELL, at % CELL)) {
        let mut strongest = 0;
        for channel in [0, 1, 2] {
            // Sums of three along the line keep sensor noise from counting as texture.
            let (mut across, mut down) = (0, 0);
            for along in 0..3 {
                across += i32::from(around[y + along][x + 2][channel]) - i32::from(around[y + along][x][channel]);
                down += i32::from(around[y + 2][x + along][channel]) - i32::from(around[y][x + along][channel]);
            }
            strongest = strongest.max(across.abs()).max(down.abs());
        }
        on_line += usize::from(strongest > 3 * i32::from(step));
    }
    on_line >= CELL
}

/// B.2.9.3 allows one even slope of brightness, so a plane is fitted and what is left is the shadow.
fn off_plane(cells: &[Cell]) -> Vec<f64> {
    let count = cells.len() as f64;
    let center = cells.iter().fold(Point::default(), |sum, cell| sum + cell.at) * (1.0 / count);
    let sum =
        |term: fn(Point, f64) -> f64| cells.iter().map(|cell| term(cell.at - center, cell.lightness)).sum::<f64>();
    let (xx, xy, yy) = (sum(|at, _| at.x * at.x) + 1.0, sum(|at, _| at.x * at.y), sum(|at, _| at.y * at.y) + 1.0);
    let (xl, yl) = (sum(|at, lightness| at.x * lightness), sum(|at, lightness| at.y * lightness));
    let slope = Point::new(xl * yy - yl * xy, yl * xx - xl * xy) * (1.0 / (xx * yy - xy * xy));
    cells.iter().map(|cell| cell.lightness - slope.dot(cell.at)).collect()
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
