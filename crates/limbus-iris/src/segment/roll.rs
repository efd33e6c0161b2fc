//! Finds the lids at whatever roll the eye has.

use std::ops::Range;

use super::eyelids;
use super::opening::{Axes, Eyelids, Opening};
use super::outline::Outline;
use super::pupil::Pupil;
use crate::pyramid::Pyramid;
use crate::simd::float;
use crate::stats::contrast;

/// Up to this roll, in radians, the tilts that are tried cover the lids. Beyond it the grid is turned.
const SLIGHT_ROLL: f32 = 0.22;
/// Held back by the cost of tilt, the lids of a rolled eye show about half of its roll.
const SLANT_SHOWN: f32 = 0.55;
/// How much better lids on a turned grid must score than level ones.
const TURN_HANDICAP: f32 = 1.1;
/// Beyond this roll a lid is no longer a curve over the frame's columns.
const STEEPEST_LIDS: f32 = 0.8;

pub(super) fn find_lids(pyramid: &Pyramid, pupil: &Pupil, iris: Outline) -> (Opening, Eyelids) {
    let turned_by = |turn: f32| eyelids::along(pyramid, pupil, iris, turn);
    let (level, level_score) = turned_by(0.0);
    let guesses = [grain(pyramid, &level.axes), level.slant() / SLANT_SHOWN];
    let turned = guesses.into_iter().filter(|turn| turn.abs() > SLIGHT_ROLL).map(turned_by);
    let best =
        turned.filter(|(_, score)| *score > TURN_HANDICAP * level_score.abs()).max_by(|a, b| a.1.total_cmp(&b.1));
    let opening = best.map_or(level, |(opening, _)| opening);
    (opening, if opening.axes.turn.abs() < STEEPEST_LIDS { opening.lids() } else { level.lids() })
}

/// The direction in which most edges around the iris run: lids, folds and brow all follow the opening. It is rough, but
/// holds at any roll.
fn grain(pyramid: &Pyramid, level: &Axes) -> f32 {
    const STEP: f32 = 0.125;
    /// Cells across the ring, and a neighbor on each side.
    const SIDE: usize = 37;
    const RING: Range<f32> = 1.2..2.2;
    /// Edges count alike once their contrast is well above this share of their level.
    const KNEE: f32 = 0.1;
    let plane = pyramid.level(1.4 * STEP * level.radius());
    let place = |cell: f32| (cell - (SIDE / 2) as f32) * STEP;
    let rows: Vec<[f32; SIDE]> =
        (0..SIDE).map(|row| plane.along(|column| level.in_frame(place(column), place(float(row))))).collect();
    let (mut lying, mut rising) = (0.0, 0.0);
    for (row, around) in (1..).zip(rows.windows(3)) {
        let in_ring =
            |&column: &usize| RING.contains(&(place(float(column)).powi(2) + place(float(row)).powi(2)).sqrt());
        for column in (1..SIDE - 1).filter(in_ring) {
            let across = contrast(around[1][column + 1], around[1][column - 1]);
            let down = contrast(around[2][column], around[0][column]);
            let strength = across * across + down * down + KNEE * KNEE;
            if strength.is_finite() {
                lying += (down * down - across * across) / strength;
                rising += 2.0 * across * down / strength;
            }
        }
    }
    f32::atan2(rising, lying) / 2.0
}
