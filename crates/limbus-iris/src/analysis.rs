//! What was found in one frame.

use std::fmt;
use std::sync::Arc;

use limbus_imaging::{Circle, Origin, Point, Side};

use crate::mask::{Mask, Region};
use crate::measure::Measurements;
use crate::segment::Eyelids;

/// The eyes in one frame, measured but not judged. Cheap to clone.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct IrisAnalysis {
    /// None, one or two. Of two, the subject's right eye comes first.
    pub eyes: Vec<Eye>,
    pub width: u32,
    pub height: u32,
    /// The frame is a view of both eyes, even if fewer were found.
    pub both_eyes: bool,
    pub(crate) origin: Arc<Origin>,
    pub(crate) compression_ratio: Option<f64>,
    /// The gray levels that a twentieth of the frame lies below, and above.
    pub(crate) shadows: f32,
    pub(crate) lights: f32,
}

impl IrisAnalysis {
    /// The eye that is judged for `side`: in a view of both eyes the one on that side, otherwise the only one.
    /// With no side asked for, the one found with more confidence.
    pub fn eye(&self, side: Option<Side>) -> Option<&Eye> {
        let eyes = self.eyes.iter().filter(|eye| !self.both_eyes || side.is_none() || eye.side == side);
        eyes.max_by(|a, b| a.confidence.total_cmp(&b.confidence))
    }
}

/// The tilt of the line through both pupils (19794-6:2005 6.3.1.2).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Roll {
    /// Positive is counter-clockwise in the picture.
    pub degrees: f64,
    /// The greatest error to expect; above zero.
    pub uncertainty_degrees: f64,
}

impl Roll {
    pub const fn new(degrees: f64, uncertainty_degrees: f64) -> Self {
        Self { degrees, uncertainty_degrees }
    }
}

/// One eye, in the frame's coordinates.
#[derive(Clone)]
#[non_exhaustive]
pub struct Eye {
    pub pupil: Circle,
    pub iris: Circle,
    /// 0 to 1.
    pub confidence: f64,
    /// Known from its place in a view of both eyes. See also [`Eye::likely_side`].
    pub side: Option<Side>,
    /// Known when both eyes were found.
    pub roll: Option<Roll>,
    pub measurements: Measurements,
    pub(crate) lids: Eyelids,
    pub(crate) mask: Arc<Mask>,
    /// Where this frame's first pixel lies in the frame that the mask was made on.
    pub(crate) mask_shift: (i64, i64),
}

impl Eye {
    /// The known side, or else a guess from the eye's looks.
    pub fn likely_side(&self) -> Side {
        self.side.unwrap_or(if self.measurements.rightness >= 0.0 { Side::Right } else { Side::Left })
    }

    /// From -1, plainly the other eye, to 1. Only the sight of both eyes leaves no doubt.
    pub(crate) fn looks_like(&self, side: Side) -> f64 {
        match self.side.filter(|_| self.roll.is_some()) {
            Some(known) if known == side => 1.0,
            Some(_) => -1.0,
            None if side == Side::Right => self.measurements.rightness,
            None => -self.measurements.rightness,
        }
    }

    /// The upper lid's margin, from the picture's left to its right.
    pub fn upper_eyelid(&self) -> Vec<Point> {
        self.lids.trace(&self.lids.upper, self.iris.r as f32)
    }

    pub fn lower_eyelid(&self) -> Vec<Point> {
        self.lids.trace(&self.lids.lower, self.iris.r as f32)
    }

    /// The occlusion mask: what the pixel nearest to a point shows.
    pub fn region(&self, point: Point) -> Region {
        let pixel = |along: f64, shift: i64| ((along + 0.5).floor() as i64).saturating_add(shift);
        self.mask.at(pixel(point.x, self.mask_shift.0), pixel(point.y, self.mask_shift.1))
    }

    /// The same eye in a cut-out whose first pixel is at `left`, `top`.
    pub(crate) fn seen_from(&self, left: i64, top: i64) -> Self {
        let moved = |circle: Circle| Circle::new(circle.x - left as f64, circle.y - top as f64, circle.r);
        Self {
            pupil: moved(self.pupil),
            iris: moved(self.iris),
            lids: self.lids.moved(-left as f32, -top as f32),
            mask_shift: (self.mask_shift.0 + left, self.mask_shift.1 + top),
            ..self.clone()
        }
    }
}

/// Leaves out what was measured on the person, so that no log can hold it.
impl fmt::Debug for Eye {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Eye").field("side", &self.side).field("confidence", &self.confidence).finish_non_exhaustive()
    }
}
