//! The margins of the eyelids, as parabolas.

use std::ops::Range;

use limbus_numbers::quantile;

use super::grid::{COLUMNS, Column, Grid, HALF_COLUMNS, HALF_ROWS, PER_RADIUS, ROWS, Zone};
use super::opening::{Arch, Axes, Opening};
use super::outline::Outline;
use super::pupil::Pupil;
use crate::pyramid::Pyramid;
use crate::simd::{float, tabulate, vectorized};
use crate::stats::{greatest, peak, stacked, vertex, vote};

/// The heights tried for a lid, from just past the iris's center to well clear of the iris.
const HEIGHTS: usize = 48;
const LOWEST: f32 = -3.0;
/// Rows of nothing around a column, for curves that leave the grid.
const PAD: usize = 16;
/// An edge spreads over this many rows, so one that is further in is another edge.
const EDGE_ROWS: usize = 4;
/// Hanging lashes darken the eye well below their lid. The margin is where the darkening has fallen to this share of
/// its peak, less the rows by which the edge filter reaches ahead. It is looked for this many rows out.
const DARKENING_ENDS: f32 = 0.4;
const FILTER_REACH: f32 = 1.5;
const LASH_ROWS: usize = 12;
/// Lashes darker than this share of the sclera leave nothing to see between them.
const SOLID_LASHES: f32 = 0.47;

/// What tells one lid's margin from its lashes, its fold and the iris's own texture.
struct Looks {
    /// -1 for the upper lid and 1 for the lower.
    outward: f32,
    usual_bend: f32,
    /// What an edge counts that brightens toward the lid, and one that darkens.
    over_iris: (f32, f32),
    beside: (f32, f32),
    cover_weight: f32,
}

/// The sclera ends in dark lashes. What brightens beside the iris is mostly the skin above them.
const UPPER: Looks =
    Looks { outward: -1.0, usual_bend: 0.22, over_iris: (1.0, 0.7), beside: (0.5, 0.8), cover_weight: 0.06 };
/// Above a dark iris the strongest edge is where solid lashes end. The margin is the fainter one where they begin.
const UNDER_SOLID_LASHES: Looks = Looks { over_iris: (0.0, 1.0), beside: (0.0, 0.8), ..UPPER };
/// The lower lid's rim faces the light, and is seldom darker than the iris.
const LOWER: Looks =
    Looks { outward: 1.0, usual_bend: 0.14, over_iris: (1.0, 0.5), beside: (0.8, 0.8), cover_weight: 0.04 };
/// The margin is the first edge on the way out, so a curve loses this share of the best edge that it leaves inside.
const PASSED_EDGE_COST: f32 = 0.4;

/// What a lid would gain by passing through each row of a column. Rows count outward from the iris's center.
struct Evidence {
    /// Brightening toward the lid, over the iris and beside it.
    over_iris: [f32; ROWS + 2 * PAD],
    beside: [f32; ROWS + 2 * PAD],
    /// How unlike the iris everything is that the lid would cover.
    covered: [f32; ROWS + 2 * PAD],
}

fn evidence(column: &Column, pupil: &Pupil, outward: f32) -> Evidence {
    let knee = 0.45 * pupil.contrast;
    vectorized!({
        let Column { mut levels, mut zones, mut unlike } = *column;
        if outward < 0.0 {
            levels.reverse();
            zones.reverse();
            unlike.reverse();
        }
        let mut evidence = Evidence { over_iris: [0.0; _], beside: [0.0; _], covered: [0.0; _] };
        for row in 2..ROWS - 2 {
            let rise = vote(levels[row + 1] + levels[row + 2] - levels[row - 1] - levels[row - 2], knee);
            evidence.over_iris[PAD + row] = if matches!(zones[row], Zone::Iris | Zone::Pupil) { rise } else { 0.0 };
            evidence.beside[PAD + row] = if zones[row] == Zone::Outside { rise } else { 0.0 };
        }
        let mut covered = 0.0;
        for row in (2..ROWS - 2).rev() {
            covered += unlike[row];
            evidence.covered[PAD + row] = covered;
        }
        evidence.covered[..PAD + 2].fill(covered);
        evidence
    })
}

/// How many rows further out a curve is in a column than in the middle.
fn rise_at(column: usize, tilt: f32, bend: f32) -> f32 {
    let x = 2.0 * (float(column) - HALF_COLUMNS as f32);
    x * (tilt - bend * x / PER_RADIUS)
}

/// For each height of a curve, the sums along it: over the iris, covered, beside on the left, and beside on the right.
fn sums_along(columns: &[Evidence], tilt: f32, bend: f32) -> [[f32; HEIGHTS]; 4] {
    let firsts: [usize; COLUMNS] = tabulate(|index| {
        let first = (PAD + HALF_ROWS) as f32 + LOWEST + rise_at(index, tilt, bend);
        usize::from((first + 0.5) as u8).min(ROWS + 2 * PAD - HEIGHTS)
    });
    let curve = |span: Range<usize>| columns[span.clone()].iter().zip(&firsts[span]);
    [
        stacked(curve(0..COLUMNS).map(|(column, &first)| &column.over_iris[first..])),
        stacked(curve(0..COLUMNS).map(|(column, &first)| &column.covered[first..])),
        stacked(curve(0..HALF_COLUMNS + 1).map(|(column, &first)| &column.beside[first..])),
        stacked(curve(HALF_COLUMNS + 1..COLUMNS).map(|(column, &first)| &column.beside[first..])),
    ]
}

/// The lid and its score, among the heights up to `highest`.
fn best_lid(grid: &Grid, pupil: &Pupil, looks: &Looks, highest: usize) -> (Arch, f32) {
    let &Looks { outward, usual_bend, .. } = looks;
    let columns: Vec<_> = grid.columns.iter().map(|column| evidence(column, pupil, outward)).collect();
    let scores = |tilt: f32, bend: f32| {
        let [over_iris, covered, left, right] = sums_along(&columns, tilt, bend);
        // A lid may be darker or brighter than the eye, so long as it is the same all along.
        let worth = |rise: f32, (brighter, darker): (f32, f32)| (brighter * rise).max(-darker * rise);
        let edges: [f32; HEIGHTS] = tabulate(|at| {
            worth(over_iris[at], looks.over_iris) + worth(left[at], looks.beside) + worth(right[at], looks.beside)
        });
        let odd = 12.0 * tilt * tilt + 80.0 * (bend - usual_bend).powi(2);
        let mut strongest = 0.0;
        let passed: [f32; HEIGHTS] = tabulate(|at| {
            let edge = at.checked_sub(EDGE_ROWS).map_or(0.0, |inside| edges[inside]);
            strongest = if edge > strongest { edge } else { strongest };
            strongest
        });
        tabulate::<_, HEIGHTS>(|at| edges[at] + looks.cover_weight * covered[at] - PASSED_EDGE_COST * passed[at] - odd)
    };
    let best_of = |shapes: &mut dyn Iterator<Item = (f32, f32)>| {
        let tried = shapes.map(|(tilt, bend)| (greatest(&scores(tilt, bend)[..=highest]), tilt, bend));
        tried.max_by(|a, b| a.0.total_cmp(&b.0)).map_or((0.0, usual_bend), |(_, tilt, bend)| (tilt, bend))
    };
    let (tilt, bend) =
        best_of(&mut (-5..=5).flat_map(|t| (0..6).map(move |b| (0.08 * t as f32, 0.04 + 0.07 * b as f32))));
    let near = [-0.025, 0.0, 0.025];
    let (tilt, bend) = best_of(&mut near.into_iter().flat_map(|t| near.map(|b| (tilt + t, bend + b))));

    let scores = scores(tilt, bend);
    let (at, top) = peak(scores.into_iter().take(highest + 1));
    let mut row = at as f32 + vertex(scores[at.saturating_sub(1)], top, scores[(at + 1).min(HEIGHTS - 1)]);
    if outward < 0.0 {
        let [over_iris, _, left, right] = sums_along(&columns, tilt, bend);
        let darkening = std::array::from_fn(|at| -(over_iris[at] + left[at] + right[at]));
        let around = at.saturating_sub(LASH_ROWS)..HEIGHTS.min(at + EDGE_ROWS);
        if looks.over_iris.0 > 0.0 && over_iris[at] > 0.0 && solid_lashes(grid, tilt, bend, around) {
            return (best_lid(grid, pupil, &UNDER_SOLID_LASHES, at).0, top);
        }
        row = lash_roots(&darkening, at).map_or(row, |roots| roots.max(row));
    }
    (Arch { height: outward * (LOWEST + row) / PER_RADIUS, tilt: outward * tilt, bend: -outward * bend }, top)
}

/// Whether the upper lid's curve, on its way out through these heights, passes from the sclera into a far darker band.
fn solid_lashes(grid: &Grid, tilt: f32, bend: f32, heights: Range<usize>) -> bool {
    let beside_iris = |at: usize| {
        let levels = grid.columns.iter().enumerate().map(|(index, column)| {
            let row = (HALF_ROWS as f32 - LOWEST - at as f32 - rise_at(index, tilt, bend) + 0.5) as usize;
            if column.zones.get(row) == Some(&Zone::Outside) { column.levels[row] } else { f32::NAN }
        });
        quantile(levels, 0.5)
    };
    let mut sclera = 0.0f32;
    heights.filter_map(beside_iris).any(|level| {
        sclera = sclera.max(level);
        level < SOLID_LASHES * sclera
    })
}

/// Where the darkening ends that is under way at the height `from`.
fn lash_roots(darkening: &[f32; HEIGHTS], from: usize) -> Option<f32> {
    let darkening = |at: usize| darkening[at];
    let ended = Some(DARKENING_ENDS * darkening(from)).filter(|&level| level > 0.0)?;
    let past = (from + 1..HEIGHTS.min(from + LASH_ROWS)).find(|&at| darkening(at) < ended)?;
    Some(past as f32 - (ended - darkening(past)) / (darkening(past - 1) - darkening(past)) - FILTER_REACH)
}

/// The lids on axes that are turned by `turn`, and their score.
pub(super) fn along(pyramid: &Pyramid, pupil: &Pupil, iris: Outline, turn: f32) -> (Opening, f32) {
    let axes = Axes::new(iris, turn);
    let grid = Grid::new(pyramid, pupil, iris, &axes);
    let [(upper, upper_score), (lower, lower_score)] =
        [UPPER, LOWER].map(|looks| best_lid(&grid, pupil, &looks, HEIGHTS - 1));
    (Opening { axes, upper, lower }, upper_score + lower_score)
}
