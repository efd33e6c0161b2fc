//! What the checks read, and the few ways in which they read it.

use limbus_imaging::{Optics, Origin};
use limbus_quality::{Advice, Check, Status};

use crate::crop::{Crop, Layout, Silhouette};
use crate::findings::JudgeOptions;
use crate::head::Geometry;
use crate::locate::Sighting;
use crate::measure::{Background, Subject};
use crate::rules::{FaceLimits, FaceRules};

/// A rule of 19794-5:2011.
macro_rules! rule {
    ($id:literal, $clause:literal, $unit:literal) => {
        limbus_quality::Rule::new("face", $id, concat!("19794-5:2011 ", $clause), $unit)
    };
}
pub(super) use rule;

/// A measured face together with its crop.
pub(crate) struct Framed<'a> {
    pub subject: &'a Subject,
    /// With the clerk's marks applied.
    pub head: Geometry,
    pub crop: Crop,
    pub layout: Layout,
    pub silhouette: Silhouette,
    pub background: Background,
}

/// Everything that the checks read.
pub(crate) struct Case<'a> {
    pub face: Option<Framed<'a>>,
    pub others: &'a [Sighting],
    pub frame_size: (u32, u32),
    pub optics: &'a Optics,
    pub origin: &'a Origin,
    pub rules: &'a FaceRules,
    /// Those for this person's age.
    pub limits: &'a FaceLimits,
    pub options: &'a JudgeOptions,
}

impl Case<'_> {
    /// A measurement of the face. Without a face, nothing.
    pub(super) fn value<T: Into<Option<f64>>>(&self, pick: impl FnOnce(&Framed) -> T) -> Option<f64> {
        self.face.as_ref().and_then(|face| pick(face).into())
    }

    /// A measurement that presumes a face seen from the front.
    pub(super) fn frontal<T: Into<Option<f64>>>(&self, pick: impl FnOnce(&Framed) -> T) -> Option<f64> {
        self.value(pick).filter(|_| self.face.as_ref().is_some_and(|face| face.head.pose.is_frontal()))
    }

    /// A measurement of something that itself throws the pose off, as a cover or a wide open mouth does.
    pub(super) fn roughly_frontal(&self, pick: impl FnOnce(&Framed) -> f64) -> Option<f64> {
        const WIDEST_DEGREES: f64 = 40.0;
        self.face.as_ref().filter(|face| face.head.pose.off_axis() < WIDEST_DEGREES).map(pick)
    }

    /// Chooses the advice by a fact about the face.
    pub(super) fn either(&self, test: impl FnOnce(&Framed) -> bool, then: Advice, otherwise: Advice) -> Advice {
        if self.face.as_ref().is_some_and(test) { then } else { otherwise }
    }
}

/// Lets a check warn at most.
pub(super) fn soften(mut check: Check) -> Check {
    if check.status == Status::Fail {
        check.status = Status::Warn;
    }
    check
}
