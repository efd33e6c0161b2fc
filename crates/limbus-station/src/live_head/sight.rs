//! Whether one frame follows from the last, with no room for an exchange between them.

use std::time::Duration;

use limbus_imaging::Point;

/// What went unseen for longer may have been anything.
const LONGEST_GAP: Duration = Duration::from_secs(2);
/// How far a face may move between two frames, in its own sizes: at once, and more with each second.
const SHIFT: (f64, f64) = (0.3, 3.0);
/// The same for the logarithm of its size.
const GROWTH: (f64, f64) = (0.15, 1.0);

#[derive(Clone, Copy, Debug)]
pub(crate) struct Head {
    pub(crate) center: Point,
    /// From the eyes to the chin, which a turn leaves alone.
    pub(crate) size: f64,
    /// Degrees toward the person's left.
    pub(crate) yaw: f64,
}

/// What the challenge needs of one frame.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Glimpse {
    /// On any steady clock.
    pub(crate) at: Duration,
    pub(crate) head: Option<Head>,
    /// The frame would do as a portrait.
    pub(crate) in_place: bool,
    pub(crate) parallax: Option<f64>,
}

impl Glimpse {
    pub(super) fn follows(&self, last: &Self) -> bool {
        let (Some(now), Some(then)) = (self.head, last.head) else { return false };
        let gap = self.at.saturating_sub(last.at);
        let allowed = |(at_once, rate): (f64, f64)| at_once + rate * gap.as_secs_f64();
        gap <= LONGEST_GAP
            && now.center.distance(then.center) / then.size <= allowed(SHIFT)
            && (now.size / then.size).ln().abs() <= allowed(GROWTH)
    }
}
