//! The iris as a matcher sees it: unwrapped, so that the bands next to the pupil count as much as the outer ones.

use limbus_numbers::{Histogram, quantile};

use crate::mask::{Mask, Region};
use crate::pyramid::{Pyramid, compass};
use crate::segment::Segmentation;
use crate::simd::tabulate;

const BANDS: usize = 12;
const COLUMNS: usize = 170;
/// Each sample is compared with those this many columns to both sides, about 4 degrees away.
const NEIGHBOR: usize = 2;
/// Differences are counted in these parts of a gray level.
const PARTS: f32 = 8.0;
/// Directions with no more than this much of "up" in them are seldom under the upper lid or its lashes.
const BELOW_LASHES: f32 = -0.2;
/// A sample that strays from its band by this share of the iris's level may be a shadow, a faint lash or a reflection.
const STRAY: f32 = 0.2;

pub(super) struct Texture {
    /// The share of the unwrapped iris that nothing hides. A sample that strays counts half.
    pub(super) usable: f32,
    /// The median difference between a sample and its neighbors, over the iris's level.
    pub(super) contrast: f32,
    /// The side of the pixels that it was measured on.
    pub(super) pitch: f32,
}

impl Texture {
    pub(super) fn new(pyramid: &Pyramid, eye: &Segmentation, mask: &Mask) -> Self {
        let plane = pyramid.level(eye.iris.r / 35.0);
        let ways = compass::<COLUMNS>();
        let spokes = ways.map(|way| (eye.pupil_circle.point(way, 0.0), eye.iris.point(way, 0.0)));
        let band = |band: usize| -> [f32; COLUMNS] {
            let out = (band as f32 + 0.5) / BANDS as f32;
            let point = |column: usize| {
                let (inner, outer) = spokes[column];
                (inner.0 + out * (outer.0 - inner.0), inner.1 + out * (outer.1 - inner.1))
            };
            let levels: [f32; COLUMNS] = plane.at_each(point);
            tabulate(|column| {
                let (x, y) = point(column);
                if mask.at((x + 0.5) as i64, (y + 0.5) as i64) == Region::Iris { levels[column] } else { f32::NAN }
            })
        };
        let bands: [_; BANDS] = std::array::from_fn(band);
        let usual = bands.each_ref().map(|levels| {
            let low = levels.iter().zip(&ways).filter(|(_, way)| way.1 > BELOW_LASHES);
            quantile(low.map(|(&level, _)| level), 0.5).unwrap_or(f32::NAN)
        });
        let iris_level = quantile(usual, 0.5).unwrap_or(0.0).max(1.0);

        let (mut usable, mut differences) = (0.0, Histogram::default());
        for (levels, usual) in bands.iter().zip(usual) {
            for (column, level) in levels.iter().enumerate().filter(|(_, level)| level.is_finite()) {
                usable += if (level - usual).abs() < STRAY * iris_level { 1.0 } else { 0.5 };
                let around =
                    levels[(column + NEIGHBOR) % COLUMNS].midpoint(levels[(column + COLUMNS - NEIGHBOR) % COLUMNS]);
                if around.is_finite() {
                    differences.add((PARTS * (level - around).abs() + 0.5) as u8);
                }
            }
        }
        let contrast = differences.median().unwrap_or(0.0) / PARTS / iris_level;
        Self { usable: usable / (BANDS * COLUMNS) as f32, contrast, pitch: plane.pitch }
    }
}
