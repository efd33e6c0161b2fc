//! B.2.9: the background within the crop.

use std::ops::Range;

use limbus_imaging::Point;
use limbus_numbers::{quantile, ramp};

use super::scene::{SIDE, Scene};
use crate::color::{self, Color, lightness};
use crate::head::Geometry;
use crate::stats::percent;

/// The side of a cell in the scene's pixels: about 7 mm at the face.
const CELL: usize = 4;
const CELLS: usize = SIDE / CELL;
/// The mask's edge may be off by this many cells.
const HALO: usize = 1;
/// A step of this many levels is a visible line.
const LINE_STEP: u16 = 12;
/// A fainter step shows too when it runs straight up for this many cells, as a door's panels do.
const STRAIGHT_STEP: i32 = 5;
const STRAIGHT_CELLS: usize = 7;
/// Loose hairs reach this many cells past the mask. There, only what is bolder than a hair counts.
const WISPS: usize = 5;
const BOLD_STEP: u16 = 30;
/// Earrings and ribbons stay within this many cells of the mask. Further out, a line is no hair when its color lies
/// this many levels from any that hair could have.
const WORN: usize = 3;
const FOREIGN: f64 = 30.0;
/// A line that is no hair belongs to a thing, and the wall is not plain for this many cells around it.
const THING_REACH: usize = 3;
/// A cell near the head is a lock that the mask missed when it is this much more like the hair than like the wall.
const HAIR_LIKENESS: f64 = 0.35;
/// A lock is a mass of at least this many such cells in a square of nine. Fewer are a dark line.
const LEAST_LOCK: usize = 3;
/// How much lighter or darker than the wall a cell is when it begins to count as a patch, and when it counts fully.
const PATCH: (f64, f64) = (2.0, 8.0);
const BOLD_PATCH: (f64, f64) = (6.0, 14.0);
/// The share of the cells at either end that does not count toward the depth of a shadow.
const STRAY: f64 = 0.03;
const FEWEST_CELLS: usize = 20;
/// A few stray hairs should not make a sliver of background count as busy.
const USUAL_CELLS: usize = 140;

/// The fan of rays along which the head's outline is tried, in degrees from straight up.
const FAN: Range<i32> = -120..121;
const RAY_SPACING: usize = 10;
const FEWEST_RAYS: usize = 8;
/// Where colors are compared across the outline, in eye distances, and the step in levels that shows it.
const OUTSIDE: f64 = 0.15;
const INSIDE: [f64; 3] = [-0.05, -0.1, -0.15];
const OUTLINE_STEP: u8 = 16;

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
    x: usize,
    y: usize,
    color: Color,
    lined: bool,
    near_hair: bool,
    off_head: bool,
    /// Near the hair, with a line that is no hair.
    foreign: bool,
}

impl Background {
    /// `in_crop` says whether the portrait shows a point of the frame.
    pub(crate) fn measure(scene: &Scene, head: &Geometry, in_crop: impl Fn(Point) -> bool) -> Self {
        let rays = rays(scene, head);
        let mut cells = free_cells(scene, head, in_crop);
        sort_out_hair(&mut cells, scene, &rays);
        let rest = off_plane(&cells);
        let enough = cells.len() >= FEWEST_CELLS;
        let [low, usual, high] =
            [STRAY, 0.5, 1.0 - STRAY].map(|share| quantile(rest.iter().copied(), share).unwrap_or_default());
        let near_things = near_things(scene, &cells);
        let busy = cells.iter().zip(&rest).map(|(cell, rest)| {
            let (faint, plain) = if cell.near_hair { BOLD_PATCH } else { PATCH };
            if cell.lined || near_things[cell.index()] { 1.0 } else { ramp((rest - usual).abs(), faint, plain) }
        });
        Self {
            busy: enough.then(|| 100.0 * busy.sum::<f64>() / cells.len().max(USUAL_CELLS) as f64),
            unevenness: enough.then_some(high - low),
            outline: percent(rays.iter().map(Ray::stands_out)).filter(|_| rays.len() >= FEWEST_RAYS),
        }
    }
}

impl Cell {
    fn index(&self) -> usize {
        self.y * CELLS + self.x
    }

    fn lightness(&self) -> f64 {
        lightness(color::gray(self.color))
    }
}

fn center(x: usize, y: usize) -> Point {
    let middle = (CELL - 1) as f64 / 2.0;
    Point::new((x * CELL) as f64 + middle, (y * CELL) as f64 + middle)
}

fn near(at: usize, reach: usize) -> Range<usize> {
    at.saturating_sub(reach)..(at + reach + 1).min(CELLS)
}

/// The cells in the crop that are clear of the person. Below the chin, clothes are too easily taken for background,
/// and at the frame's very edge a scan's border.
fn free_cells(scene: &Scene, head: &Geometry, in_crop: impl Fn(Point) -> bool) -> Vec<Cell> {
    let mut taken = vec![false; CELLS * CELLS];
    for (y, row) in scene.person.chunks(SIDE).enumerate() {
        for (taken, pixels) in taken[y / CELL * CELLS..].iter_mut().zip(row.as_chunks::<CELL>().0) {
            *taken |= *pixels != [false; CELL];
        }
    }
    let clear = |x, y, reach| !near(y, reach).any(|y| taken[y * CELLS..][near(x, reach)].contains(&true));
    let in_view = |x, y| scene.index(scene.placement.to_frame(center(x, y))).is_some();
    let grid = (1..CELLS - 1).flat_map(|y| (1..CELLS - 1).map(move |x| (x, y)));
    grid.filter_map(|(x, y)| {
        let in_frame = scene.placement.to_frame(center(x, y));
        let wanted = in_frame.y < head.chin.y && in_crop(in_frame) && in_view(x - 1, y - 1) && in_view(x + 1, y + 1);
        (wanted && clear(x, y, HALO)).then(|| {
            let color = color::mean(places(x, y).map(|at| scene.pixels[at])).unwrap_or_default();
            let near_hair = !clear(x, y, WISPS);
            let lined = has_line(scene, x, y, if near_hair { BOLD_STEP } else { LINE_STEP });
            Cell { x, y, color, lined, near_hair, off_head: clear(x, y, WORN), foreign: false }
        })
    })
    .collect()
}

/// Tells hair near the head from things. The mask often misses a ponytail or a lock beside the neck, which would count
/// as a deep shadow, so those cells are left out.
fn sort_out_hair(cells: &mut Vec<Cell>, scene: &Scene, rays: &[Ray]) {
    let hair = color::median(rays.iter().filter_map(|ray| Some(ray.inside.last()?.map(f64::from))));
    let Some((hair, wall)) = hair.zip(color::median(cells.iter().map(|cell| cell.color))) else { return };
    // Any strand is a blend of the wall and some color at the head's edge.
    let is_foreign = |pixel: [u8; 3]| {
        let mut edge = rays.iter().flat_map(|ray| &ray.inside);
        edge.all(|own| color::distance_from_blends(pixel.map(f64::from), own.map(f64::from), wall) > FOREIGN)
    };
    for cell in cells.iter_mut().filter(|cell| cell.near_hair && cell.off_head && cell.lined) {
        cell.foreign = places(cell.x, cell.y).any(|at| is_foreign(scene.pixels[at]));
    }
    let is_lock = |cell: &Cell| color::distance(cell.color, hair) < HAIR_LIKENESS * color::distance(cell.color, wall);
    let mut hair_like = vec![false; CELLS * CELLS];
    cells.iter().for_each(|cell| hair_like[cell.index()] = cell.near_hair && !cell.foreign && is_lock(cell));
    let around = |cell: &Cell| {
        near(cell.y, 1).flat_map(|y| &hair_like[y * CELLS..][near(cell.x, 1)]).filter(|&&like| like).count()
    };
    let mut locks = vec![false; CELLS * CELLS];
    for cell in cells.iter().filter(|cell| hair_like[cell.index()] && around(cell) >= LEAST_LOCK) {
        near(cell.y, HALO).for_each(|y| locks[y * CELLS..][near(cell.x, HALO)].fill(true));
    }
    cells.retain(|cell| cell.foreign || !locks[cell.index()]);
}

/// Which cells lie near a line that no hair explains.
fn near_things(scene: &Scene, cells: &[Cell]) -> Vec<bool> {
    let mut free = vec![false; CELLS * CELLS];
    cells.iter().for_each(|cell| free[cell.index()] = true);
    let runs_straight = |cell: &&Cell| {
        let rows = near(cell.y, STRAIGHT_CELLS / 2);
        rows.len() == STRAIGHT_CELLS
            && rows.clone().all(|y| free[y * CELLS + cell.x])
            && is_upright_line(scene, cell.x, rows)
    };
    let mut marked = vec![false; CELLS * CELLS];
    let is_thing = |cell: &&Cell| cell.foreign || !cell.near_hair && (cell.lined || runs_straight(cell));
    for cell in cells.iter().filter(is_thing) {
        near(cell.y, THING_REACH).for_each(|y| marked[y * CELLS..][near(cell.x, THING_REACH)].fill(true));
    }
    marked
}

/// Whether each of the cells has a step of the same sign at the same column.
fn is_upright_line(scene: &Scene, x: usize, rows: Range<usize>) -> bool {
    let level = |x: usize, y: usize| i32::from(color::luma(scene.pixels[y * SIDE + x]));
    (x * CELL..(x + 1) * CELL).any(|x| {
        let step = |row: usize| (row * CELL..(row + 1) * CELL).map(|y| level(x + 1, y) - level(x - 1, y)).sum::<i32>();
        [1, -1].into_iter().any(|sign| rows.clone().all(|row| sign * step(row) >= STRAIGHT_STEP * CELL as i32))
    })
}

fn places(x: usize, y: usize) -> impl Iterator<Item = usize> {
    (0..CELL * CELL).map(move |i| (y * CELL + i / CELL) * SIDE + x * CELL + i % CELL)
}

fn has_line(scene: &Scene, x: usize, y: usize, step: u16) -> bool {
    /// A cell's row of samples, filled up to whole vectors.
    const RUN: usize = 16;
    let mut around = [[0_i16; RUN + 8]; CELL + 2];
    for (row, samples) in around.iter_mut().enumerate() {
        let pixels = &scene.pixels[(y * CELL + row - 1) * SIDE + x * CELL - 1..][..CELL + 2];
        samples.iter_mut().zip(pixels.as_flattened()).for_each(|(sample, &level)| *sample = level.into());
    }
    let on_line = around.array_windows().map(|[above, here, below]| {
        let mut strengths = [0; RUN];
        for (at, strength) in strengths.iter_mut().enumerate() {
            // Sums of three along the line keep sensor noise from counting as texture.
            let [left, middle, right] = [at, at + 3, at + 6];
            let across = above[right] + here[right] + below[right] - above[left] - here[left] - below[left];
            let down = below[left] + below[middle] + below[right] - above[left] - above[middle] - above[right];
            *strength = across.abs().max(down.abs());
        }
        let pixels = &strengths.as_chunks::<3>().0[..CELL];
        pixels.iter().filter(|&&[red, green, blue]| red.max(green).max(blue) > 3 * step.cast_signed()).count()
    });
    on_line.sum::<usize>() >= CELL
}

/// B.2.9.3 allows one even slope of brightness, so a plane is fitted and what is left is the shadow.
fn off_plane(cells: &[Cell]) -> Vec<f64> {
    let samples: Vec<(Point, f64)> = cells.iter().map(|cell| (center(cell.x, cell.y), cell.lightness())).collect();
    let middle = samples.iter().fold(Point::default(), |sum, sample| sum + sample.0) * (1.0 / cells.len() as f64);
    let sum = |term: fn(Point, f64) -> f64| samples.iter().map(|&(at, light)| term(at - middle, light)).sum::<f64>();
    let (xx, xy, yy) = (sum(|at, _| at.x * at.x) + 1.0, sum(|at, _| at.x * at.y), sum(|at, _| at.y * at.y) + 1.0);
    let (xl, yl) = (sum(|at, lightness| at.x * lightness), sum(|at, lightness| at.y * lightness));
    let slope = Point::new(xl * yy - yl * xy, yl * xx - xl * xy) * (1.0 / (xx * yy - xy * xy));
    samples.iter().map(|&(at, lightness)| lightness - slope.dot(at)).collect()
}

/// The colors on both sides of the silhouette, where a ray from the eyes crosses it.
struct Ray {
    outside: [u8; 3],
    inside: Vec<[u8; 3]>,
}

impl Ray {
    fn stands_out(&self) -> bool {
        self.inside.iter().any(|inside| inside.iter().zip(self.outside).any(|(a, b)| a.abs_diff(b) >= OUTLINE_STEP))
    }
}

fn rays(scene: &Scene, head: &Geometry) -> Vec<Ray> {
    let up = (head.left_eye - head.right_eye).rotated(90.0);
    let ray = |degrees: i32| {
        let direction = up.rotated(f64::from(degrees));
        let edge = scene.reach(head.center(), direction)?;
        let color = |offset: f64| Some(scene.pixels[scene.index(head.center() + direction * (edge + offset))?]);
        Some(Ray { outside: color(OUTSIDE)?, inside: INSIDE.into_iter().filter_map(color).collect() })
    };
    FAN.step_by(RAY_SPACING).filter_map(ray).collect()
}
