//! Which eye it is, and which way up (19794-6:2005 A.10).
//!
//! Each answer is a sum of hints, squeezed into -1 to 1. What the lamp or a tilted head adds to one eye's sum it also
//! adds to the other's, so it cancels when a pair is weighed together.

use std::ops::RangeInclusive;

use limbus_numbers::mean_of;

use crate::pyramid::Pyramid;
use crate::segment::{Arch, Axes, Opening, Segmentation};
use crate::simd::{float, tabulate};
use crate::stats::contrast;

/// Stretches of a lid, in iris radii from the center.
const LEFT_OF_IRIS: RangeInclusive<f32> = -1.9..=-0.9;
const RIGHT_OF_IRIS: RangeInclusive<f32> = 0.9..=1.9;
const OVER_IRIS: RangeInclusive<f32> = -1.2..=1.2;

/// A hint's weight, and the most of it that is believed.
type Hint = (f32, f32);
const PUPIL_OFFSET: Hint = (15.0, 0.07);
const LASH_THINNING: Hint = (0.8, 0.6);
const LASH_LEAN: Hint = (1.0, 0.6);
const CORNER_DROP: Hint = (3.0, 0.15);
/// Against the lashes' darkness, in telling the upper lid from the lower.
const ROUGHNESS_WEIGHT: f32 = 0.5;

/// A right eye has the nose on the picture's right. The pupil sits toward the nose, the lashes thin out toward it and
/// lean away from it, and the opening runs down to the tear duct. `slant` is the opening's, in radians.
pub(super) fn rightness(pyramid: &Pyramid, eye: &Segmentation, slant: f32) -> f64 {
    let Opening { axes, upper, .. } = &eye.opening;
    let [left, middle, right] =
        [LEFT_OF_IRIS, OVER_IRIS, RIGHT_OF_IRIS].map(|span| LashLine::along(pyramid, axes, upper, span));
    let hints = [
        (PUPIL_OFFSET, (eye.pupil_circle.x - eye.iris.x) / eye.iris.r),
        (LASH_THINNING, left.zip(right).map_or(0.0, |(left, right)| (right.level / left.level).ln())),
        (LASH_LEAN, middle.map_or(0.0, |lashes| lashes.lean)),
        (CORNER_DROP, -slant),
    ];
    f64::from(hints.iter().map(|&((weight, most), hint)| weight * hint.clamp(-most, most)).sum::<f32>().tanh())
}

/// The upper lid's lashes are darker and thicker than the lower's.
pub(super) fn uprightness(pyramid: &Pyramid, opening: &Opening) -> Option<f64> {
    let [upper, lower] =
        [&opening.upper, &opening.lower].map(|lid| LashLine::along(pyramid, &opening.axes, lid, OVER_IRIS));
    let (upper, lower) = upper.zip(lower)?;
    let (darker, rougher) = ((lower.level / upper.level).ln(), (upper.roughness / lower.roughness).ln());
    Some(f64::from((darker + ROUGHNESS_WEIGHT * rougher).tanh()))
}

/// The looks of a strip along a lid's margin.
struct LashLine {
    /// The mean of the darkest level in each column.
    level: f32,
    /// The mean contrast between neighbors across.
    roughness: f32,
    /// From -1 to 1: how much more the strip's lines run like `/` than like `\`.
    lean: f32,
}

impl LashLine {
    /// `span` is in iris radii from the center. `None` when most of it is outside the frame.
    fn along(pyramid: &Pyramid, axes: &Axes, lid: &Arch, span: RangeInclusive<f32>) -> Option<Self> {
        const COLUMNS: usize = 24;
        const ROWS: usize = 11;
        const CELLS: usize = COLUMNS * ROWS;
        /// Between rows, and from a point to its neighbors, in iris radii.
        const STEPS: (f32, f32) = (0.04, 0.015);
        /// Keeps ratios of nearly black or nearly smooth strips in bounds.
        const FLOORS: (f32, f32) = (10.0, 0.003);
        let plane = pyramid.level(axes.radius() / 50.0);
        let (mut xs, mut ys) = ([[0.0; ROWS]; COLUMNS], [[0.0; ROWS]; COLUMNS]);
        for column in 0..COLUMNS {
            let x = span.start() + (span.end() - span.start()) * (column as f32 + 0.5) / COLUMNS as f32;
            xs[column] = [x; ROWS];
            ys[column] = tabulate(|row| lid.y(x) + STEPS.0 * (float(row) - (ROWS / 2) as f32));
        }
        let (xs, ys) = (xs.as_flattened(), ys.as_flattened());
        let [left, right, above, below] = [(-STEPS.1, 0.0), (STEPS.1, 0.0), (0.0, -STEPS.1), (0.0, STEPS.1)]
            .map(|(across, down)| plane.at_each::<CELLS>(|cell| axes.in_frame(xs[cell] + across, ys[cell] + down)));
        let sideways: [f32; CELLS] = tabulate(|cell| contrast(right[cell], left[cell]));
        let downward: [f32; CELLS] = tabulate(|cell| contrast(below[cell], above[cell]));

        let (mut darkest, mut contrasts) = (Vec::with_capacity(COLUMNS), Vec::with_capacity(CELLS));
        let (mut leaning, mut energy) = (0.0, f32::EPSILON);
        for column in 0..COLUMNS {
            let mut least = f32::NAN;
            for cell in column * ROWS..(column + 1) * ROWS {
                let (across, down) = (sideways[cell], downward[cell]);
                if (across + down).is_finite() {
                    least = least.min((left[cell] + right[cell]) / 2.0);
                    contrasts.push(across.abs());
                    leaning += 2.0 * across * down;
                    energy += across * across + down * down;
                }
            }
            darkest.extend(least.is_finite().then_some(least));
        }
        let (level, roughness) = (mean_of(&darkest)? + FLOORS.0, mean_of(&contrasts)? + FLOORS.1);
        (darkest.len() > COLUMNS / 3).then_some(Self { level, roughness, lean: leaning / energy })
    }
}
