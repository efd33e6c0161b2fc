//! The eye's corners: where the two lids, followed outward from the iris, meet.

use std::ops::Range;

use wide::f32x4;

use super::opening::{Arch, Opening};
use crate::pyramid::Pyramid;
use crate::simd::{float, tabulate};
use crate::stats::{contrast, vote};

/// Cells of the working grid in one iris radius.
const PER_RADIUS: f32 = 12.0;
const HALF_ROWS: usize = 22;
const ROWS: usize = 2 * HALF_ROWS + 1;
/// Where a corner is looked for, in cells from the iris's center: 1.1 to 3.4 radii out, and 0.8 up or down.
const COLUMNS: Range<usize> = 13..42;
const HEIGHTS: Range<i32> = -10..11;
/// Within this many radii the edges are the iris's own.
const CLEAR_OF_IRIS: f32 = 1.1;
/// The contrast at which an edge gets half a vote.
const KNEE: f32 = 0.06;
/// What each cell of a curve costs, so that it ends where its edge does.
const LENGTH_COST: f32 = 0.25;
/// Beside the iris the lower lid may be brighter than the sclera, though it is darker more often.
const BRIGHT_LOWER_LID: f32 = 0.8;
/// A curve may leave the iris's middle this much more or less steeply than its lid.
const SLACK: f32 = 0.1;

#[derive(Clone, Copy)]
pub(crate) struct Corner {
    /// On the opening's axes.
    pub(crate) x: f32,
    pub(crate) y: f32,
    /// Otherwise the frame ends first, and the corner lies at least this far out.
    pub(crate) in_frame: bool,
}

/// The corner on the picture's left, and that on its right.
pub(crate) fn corners(pyramid: &Pyramid, opening: &Opening) -> Option<[Corner; 2]> {
    Some([corner(pyramid, opening, -1.0)?, corner(pyramid, opening, 1.0)?])
}

/// The votes for a brightening downward, column by column from the iris's center. NaN where there is nothing to see,
/// and in one more row that stands for all beyond the grid.
fn votes(pyramid: &Pyramid, opening: &Opening, side: f32) -> Vec<[f32; ROWS + 1]> {
    let plane = pyramid.level(opening.axes.radius() / PER_RADIUS);
    let downs: [f32; ROWS] = tabulate(|row| (float(row) - HALF_ROWS as f32) / PER_RADIUS);
    let column = |column: usize| {
        let x = side * column as f32 / PER_RADIUS;
        let levels: [f32; ROWS] = plane.at_each(|row| opening.axes.in_frame(x, downs[row]));
        let (mut above, mut below) = (levels, levels);
        above[1..].copy_from_slice(&levels[..ROWS - 1]);
        below[..ROWS - 1].copy_from_slice(&levels[1..]);
        let mut votes = [f32::NAN; ROWS + 1];
        for row in 0..ROWS {
            let rise = contrast(below[row], above[row]);
            let clear = x * x + downs[row].powi(2) >= CLEAR_OF_IRIS * CLEAR_OF_IRIS;
            votes[row] = if clear & rise.is_finite() { vote(rise, KNEE) } else { f32::NAN };
        }
        votes
    };
    (0..COLUMNS.end).map(column).collect()
}

fn corner(pyramid: &Pyramid, opening: &Opening, side: f32) -> Option<Corner> {
    let votes = votes(pyramid, opening, side);
    // The best of the parabolas that leave the iris's middle like this lid and end in a cell.
    let score = |lid: &Arch, (column, height): (usize, i32), worth: fn(f32) -> f32| {
        let start = lid.height * PER_RADIUS;
        // One curve in each lane, and one lane to spare.
        let (slope, end) = (side * lid.tilt + f32x4::from_array([-SLACK, 0.0, SLACK, 0.0]), column as f32);
        let bend = (height as f32 - start - slope * end) / (end * end);
        let (mut sum, mut seen) = (f32x4::ZERO, f32x4::ZERO);
        let (mut row, mut step) = (f32x4::splat(HALF_ROWS as f32 + 0.5 + start), slope - bend);
        for votes in &votes[1..=column] {
            step += 2.0 * bend;
            row += step;
            let [a, b, c, _] = row.fast_trunc_int().to_array();
            let at = |row: i32| votes[(row as u32 as usize).min(ROWS)];
            let votes = f32x4::from_array([at(a), at(b), at(c), 0.0]);
            let unseen = votes.is_nan();
            (sum, seen) = (sum + (votes & !unseen), seen + (f32x4::ONE & !unseen));
        }
        let along = |lane: usize| worth(sum.to_array()[lane]) - LENGTH_COST * seen.to_array()[lane];
        along(0).max(along(1)).max(along(2))
    };
    let best_of = |cells: &mut dyn Iterator<Item = (usize, i32)>| {
        let tried = cells.map(|cell| {
            let lower = score(&opening.lower, cell, |sum| (-sum).max(BRIGHT_LOWER_LID * sum));
            (score(&opening.upper, cell, |sum| sum) + lower, cell)
        });
        tried.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, cell)| cell)
    };
    let (column, height) = best_of(&mut COLUMNS.step_by(2).flat_map(|x| HEIGHTS.step_by(2).map(move |y| (x, y))))?;
    let near = (column - 1..=column + 1).filter(|x| COLUMNS.contains(x));
    let (column, height) = best_of(&mut near.flat_map(|x| (height - 1..=height + 1).map(move |y| (x, y))))?;

    let (x, y) = (side * column as f32 / PER_RADIUS, height as f32 / PER_RADIUS);
    let in_frame = |x: f32| {
        let (x, y) = opening.axes.in_frame(x, y);
        pyramid.level(1.0).at(x, y).is_finite()
    };
    // Outside the frame a curve costs nothing, so it may have run on.
    let seen = (0..=column).rev().map(|column| side * column as f32 / PER_RADIUS).find(|&x| in_frame(x))?;
    Some(Corner { x: seen, y, in_frame: in_frame(x + side * 2.0 / PER_RADIUS) })
}
