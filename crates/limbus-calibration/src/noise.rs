//! Signal to noise, from the difference of two frames. One frame would count the paper's grain as noise.

use limbus_imaging::Point;
use limbus_numbers::{mean, median};

use crate::levels::Levels;

/// The target may move this many pixels between the frames. More would let its grain into the difference.
const MAX_MOVEMENT: f64 = 0.25;

/// Plain patches of one frame, kept for comparing with the next.
pub(crate) struct Patches {
    /// A point that moves with the target.
    anchor: Point,
    radius: f64,
    patches: Vec<(Point, Vec<f64>)>,
    signal: f64,
}

impl Patches {
    pub(crate) fn take(levels: &Levels, anchor: Point, centers: &[Point], radius: f64, signal: f64) -> Self {
        let patch = |&center: &Point| (center, levels.disc(center, radius).map(|(_, level)| level).collect());
        Self { anchor, radius, patches: centers.iter().map(patch).collect(), signal }
    }

    /// In decibels. `None` if the target moved, or the frame is a copy of the earlier one.
    pub(crate) fn signal_to_noise(&self, levels: &Levels, anchor: Point) -> Option<f64> {
        if anchor.distance(self.anchor) > MAX_MOVEMENT {
            return None;
        }
        let variances = self.patches.iter().filter_map(|(center, earlier)| {
            let changes = || levels.disc(*center, self.radius).zip(earlier).map(|((_, now), earlier)| now - earlier);
            // A change of the whole patch is the lamp's flicker or the exposure.
            let (flicker, count) = (mean(changes())?, earlier.len() as f64);
            (count > 1.0).then(|| changes().map(|change| (change - flicker).powi(2)).sum::<f64>() / (count - 1.0))
        });
        // Both frames' noise is in the difference.
        let noise = (median(variances)? / 2.0).sqrt();
        (noise > 0.0).then(|| 20.0 * (self.signal / noise).log10())
    }
}
