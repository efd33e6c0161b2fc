//! Every check on a portrait, in the order that the person should mend them.

mod appearance;
mod framing;
mod picture;
mod quality;

use limbus_imaging::Optics;
use limbus_quality::{Advice, Assessment, Check, Rule, Status};

pub(crate) use self::picture::{rendition as rendition_checks, stored as stored_checks};
pub(crate) use self::quality::assess;
use crate::crop::{Crop, Layout};
use crate::judgment::{Geometry, JudgeOptions, Observed, PictureType};
use crate::locate::Sighting;
use crate::measure::{Background, Subject};
use crate::rules::{CropKind, FaceLimits, FaceRules};

const STANDARD: &str = "19794-5:2011 ";
/// Degrees of yaw and pitch, past which half of the face is too foreshortened to be measured.
const FRONTAL: f64 = 28.0;

/// A rule of 19794-5:2011.
macro_rules! rule {
    ($id:literal, $clause:literal, $unit:literal) => {
        limbus_quality::Rule::new("face", $id, concat!("19794-5:2011 ", $clause), $unit)
    };
}
use rule;

/// A measured face together with its crop.
pub(crate) struct Framed<'a> {
    pub subject: &'a Subject,
    /// With the clerk's marks applied.
    pub head: Geometry,
    pub crop: Crop,
    pub layout: Layout,
    pub background: Background,
}

/// Everything that the checks read.
pub(crate) struct Case<'a> {
    pub face: Option<Framed<'a>>,
    pub others: &'a [Sighting],
    pub frame_size: (u32, u32),
    pub optics: &'a Optics,
    pub rules: &'a FaceRules,
    /// Those for this person's age.
    pub limits: &'a FaceLimits,
    pub options: &'a JudgeOptions,
}

impl Case<'_> {
    /// A measurement of the face. Without a face, nothing.
    fn value<T: Into<Option<f64>>>(&self, pick: impl FnOnce(&Framed) -> T) -> Option<f64> {
        self.face.as_ref().and_then(|face| pick(face).into())
    }

    /// A measurement that presumes a face seen from the front.
    fn frontal<T: Into<Option<f64>>>(&self, pick: impl FnOnce(&Framed) -> T) -> Option<f64> {
        self.value(pick).filter(|_| self.value(|face| face.head.pose.yaw.hypot(face.head.pose.pitch)) < Some(FRONTAL))
    }

    /// Chooses the advice by a fact about the face.
    fn either(&self, test: impl FnOnce(&Framed) -> bool, then: Advice, otherwise: Advice) -> Advice {
        if self.face.as_ref().is_some_and(test) { then } else { otherwise }
    }

    pub(crate) fn assessment(&self) -> Assessment {
        let rendition = self.face.as_ref().map(|face| &face.subject.rendition);
        let [exposure, dynamic_range, hot_spots, color, focus, compression] =
            picture::rendition(rendition, self.limits, self.rules.allow_gray);
        // A cause comes before what it spoils: darkness hides the eyes, and a turned head is unevenly lit.
        let mut checks = vec![framing::single_face(self)];
        checks.extend(framing::placement(self));
        checks.extend(framing::pose(self));
        checks.extend([exposure, dynamic_range]);
        checks.extend(appearance::obstructions(self));
        checks.push(color);
        checks.extend(picture::light(self));
        checks.extend([hot_spots, focus]);
        checks.extend(appearance::expression(self));
        checks.extend(picture::background(self));
        checks.push(compression);
        checks.extend(picture::equipment(self));
        assess(checks)
    }

    pub(crate) fn observed(&self, assessment: &Assessment) -> Option<Observed> {
        Some(appearance::observed(self.face.as_ref()?, assessment))
    }

    /// The type is held against the standard's own numbers too, since a profile may loosen its limits.
    pub(crate) fn picture_type(&self, assessment: &Assessment) -> PictureType {
        let frontal = self.face.as_ref().is_some_and(|face| {
            !appearance::observed(face, assessment).eye_hidden
                && framing::meets_standard(face, self.rules.crop.kind, self.options.child)
                && !breaks_requirement(assessment)
        });
        match self.rules.crop.kind {
            _ if !frontal => PictureType::Basic,
            CropKind::FullFrontal => PictureType::FullFrontal,
            CropKind::Token => PictureType::Token,
        }
    }
}

/// Whether a check of a clause fails, and not merely one of an annex, which only recommends.
fn breaks_requirement(assessment: &Assessment) -> bool {
    let required = |rule: Rule| rule.clause.trim_start_matches(STANDARD).starts_with(['7', '8', '9']);
    assessment.failures().any(|check| required(check.rule))
}

/// Lets a check warn at most.
fn soften(mut check: Check) -> Check {
    if check.status == Status::Fail {
        check.status = Status::Warn;
    }
    check
}
