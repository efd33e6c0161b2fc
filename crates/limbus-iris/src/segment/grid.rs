//! The eye at a fixed scale, on which its lids are looked for.

use std::ops::Range;

use limbus_numbers::quantile_in;

use super::opening::Axes;
use super::outline::Outline;
use super::pupil::Pupil;
use crate::pyramid::{Plane, Pyramid};
use crate::simd::{float, tabulate, vectorized};

/// Rows in one iris radius. Columns are twice as far apart.
pub(super) const PER_RADIUS: f32 = 32.0;
/// From the iris's center to the grid's edges.
pub(super) const HALF_ROWS: usize = 48;
pub(super) const HALF_COLUMNS: usize = 23;
pub(super) const ROWS: usize = 2 * HALF_ROWS + 1;
pub(super) const COLUMNS: usize = 2 * HALF_COLUMNS + 1;
/// Where lids seldom reach.
const SAFE_ROWS: Range<usize> = HALF_ROWS - 3..HALF_ROWS + 16;
/// Rings of the iris, from the pupil to the limbus, that each have a gray level of their own.
const BANDS: usize = 4;

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Zone {
    Pupil,
    Iris,
    /// On a circle's own edge, which must not be taken for a lid.
    Rim,
    #[default]
    Outside,
}

pub(super) struct Column {
    pub(super) levels: [f32; ROWS],
    pub(super) zones: [Zone; ROWS],
    /// From -1 to 1: how unlike the iris or the pupil a cell is that should show it.
    pub(super) unlike: [f32; ROWS],
}

pub(super) struct Grid {
    pub(super) columns: Vec<Column>,
}

impl Grid {
    pub(super) fn new(pyramid: &Pyramid, pupil: &Pupil, iris: Outline, axes: &Axes) -> Self {
        let plane = pyramid.level(1.2 * (iris.r / PER_RADIUS));
        let (mut columns, bands): (Vec<_>, Vec<_>) =
            (0..COLUMNS).map(|column| sampled(plane, pupil.outline, iris, *axes, column)).unzip();

        let mut safe: [Vec<f32>; BANDS] =
            std::array::from_fn(|_| Vec::with_capacity(COLUMNS * SAFE_ROWS.len() / BANDS));
        for (column, bands) in columns.iter().zip(&bands) {
            for row in SAFE_ROWS.filter(|&row| column.zones[row] == Zone::Iris && column.levels[row].is_finite()) {
                safe[usize::from(bands[row])].push(column.levels[row]);
            }
        }
        let usual = safe.each_mut().map(|levels| quantile_in(levels, 0.5).unwrap_or(pupil.level + pupil.contrast));
        for (levels, usual) in safe.iter_mut().zip(usual) {
            levels.iter_mut().for_each(|level| *level = (*level - usual).abs());
        }
        // How far the iris's own texture strays from its bands' levels.
        let texture = quantile_in(&mut safe.concat(), 0.75).unwrap_or(0.0);
        for (column, bands) in columns.iter_mut().zip(&bands) {
            column.unlike = unlike(column, bands, usual, texture, *pupil);
        }
        Self { columns }
    }
}

/// A column's levels and zones, and the band of each row.
fn sampled(plane: &Plane, pupil: Outline, iris: Outline, axes: Axes, column: usize) -> (Column, [u8; ROWS]) {
    let unit = iris.r / PER_RADIUS;
    let across = 2.0 * (column as f32 - HALF_COLUMNS as f32);
    vectorized!({
        let place = |row: f32| axes.in_frame(across / PER_RADIUS, (row - HALF_ROWS as f32) / PER_RADIUS);
        let left: [f32; ROWS] = plane.along(|row| (place(row).0 - 0.5 * unit, place(row).1));
        let right: [f32; ROWS] = plane.along(|row| (place(row).0 + 0.5 * unit, place(row).1));
        let (mut zones, mut bands) = ([Zone::Outside; ROWS], [0; ROWS]);
        for row in 0..ROWS {
            let (x, y) = place(float(row));
            let (inner, outer) = (pupil.offset(x, y).0, -iris.offset(x, y).0);
            let (past_pupil, within_iris) = (inner / unit, outer / unit);
            let beyond = if within_iris < -2.5 { Zone::Outside } else { Zone::Rim };
            let around = if (past_pupil >= 2.5) & (within_iris >= 2.0) { Zone::Iris } else { beyond };
            zones[row] = if past_pupil < -2.5 { Zone::Pupil } else { around };
            let out = BANDS as f32 * inner / (inner + outer);
            bands[row] = (1..BANDS).map(|band| u8::from(out >= float(band))).sum();
        }
        (Column { levels: tabulate(|row| 0.5 * (left[row] + right[row])), zones, unlike: [0.0; ROWS] }, bands)
    })
}

fn unlike(column: &Column, bands: &[u8; ROWS], usual: [f32; BANDS], texture: f32, pupil: Pupil) -> [f32; ROWS] {
    let (iris_leeway, pupil_leeway) = (1.5 * texture + 0.1 * pupil.contrast, 0.3 * pupil.contrast);
    let of_band: [f32; ROWS] = tabulate(|row| usual[usize::from(bands[row]) % BANDS]);
    vectorized!({
        tabulate(|row| {
            let (level, zone, of_band) = (column.levels[row], column.zones[row], of_band[row]);
            let (expected, leeway) =
                if zone == Zone::Iris { (of_band, iris_leeway) } else { (pupil.level, pupil_leeway) };
            let unlike = ((level - expected).abs() / leeway).min(2.0) - 1.0;
            if matches!(zone, Zone::Iris | Zone::Pupil) & !level.is_nan() { unlike } else { 0.0 }
        })
    })
}
