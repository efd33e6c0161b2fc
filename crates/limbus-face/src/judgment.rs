//! What a frame's analysis means under a profile.

use std::fmt;
use std::sync::Arc;

use limbus_imaging::{Frame, Point};
use limbus_numbers::rounded;
use limbus_quality::{Assessment, Status};
use serde::ser::SerializeStruct;
use serde::{Serialize, Serializer};

use crate::analysis::FaceAnalysis;
use crate::checks::{self, Case, Framed};
use crate::crop::{Crop, Layout, Silhouette, Solver, hundredths};
use crate::findings::{Hints, JudgeOptions, Observed, PictureType};
use crate::head::Geometry;
use crate::measure::Background;
use crate::rules::FaceRules;
use crate::{allowance, by_hand};

/// Serializes as the face's part of `check --json`: everything but `file`, `modality` and `analysis_ms`.
#[derive(Clone)]
#[non_exhaustive]
pub struct Judgment {
    pub assessment: Assessment,
    /// Faces found anywhere in the frame.
    pub faces: usize,
    pub geometry: Option<Geometry>,
    /// Present whenever a face was measured, accepted or not.
    pub crop: Option<Crop>,
    pub hints: Hints,
    pub observed: Option<Observed>,
    pub picture_type: PictureType,
    pub(crate) analysis: FaceAnalysis,
    pub(crate) rules: Arc<FaceRules>,
}

/// Leaves the measurements out, so that no log can hold them.
impl fmt::Debug for Judgment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let failures: Vec<_> = self.assessment.failures().map(|check| check.rule.id).collect();
        f.debug_struct("Judgment").field("faces", &self.faces).field("failures", &failures).finish_non_exhaustive()
    }
}

impl Serialize for Judgment {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let point = |pick: fn(Geometry) -> Point| self.geometry.map(pick).map(hundredths);
        let mut judgment = serializer.serialize_struct("Judgment", 14)?;
        judgment.serialize_field("verdict", &self.assessment.verdict())?;
        judgment.serialize_field("quality", &self.assessment.score())?;
        judgment.serialize_field("faces", &self.faces)?;
        judgment.serialize_field("right_eye", &point(|head| head.right_eye))?;
        judgment.serialize_field("left_eye", &point(|head| head.left_eye))?;
        judgment.serialize_field("chin", &point(|head| head.chin))?;
        judgment.serialize_field("crown", &point(|head| head.crown))?;
        judgment.serialize_field("head_width", &self.geometry.map(|head| rounded(head.head_width, 2)))?;
        judgment.serialize_field("pose", &self.geometry.map(|head| head.pose))?;
        judgment.serialize_field("crop", &self.crop)?;
        judgment.serialize_field("type", &self.picture_type)?;
        judgment.serialize_field("hints", &self.hints)?;
        judgment.serialize_field("observed", &self.observed)?;
        judgment.serialize_field("checks", &self.assessment.checks)?;
        judgment.end()
    }
}

/// Solves the crop and runs every check on it. `analysis` must be that of `frame`.
pub fn judge(frame: &Frame, analysis: &FaceAnalysis, rules: &FaceRules, options: &JudgeOptions) -> Judgment {
    let frame_size = (frame.width(), frame.height());
    let (rules, options) = rules.for_picture(&frame.origin, options);
    let (rules, options) = (&*rules, &options);
    let limits = rules.limits_for(options.child);
    let face = analysis.subject.as_deref().map(|subject| {
        let head = options.marks.applied_to(subject.geometry, frame_size);
        let silhouette = Silhouette::of(&subject.scene, &head, frame_size);
        let solver = Solver {
            head: &head,
            hair_height: silhouette.hair_height,
            frame: frame_size,
            shape: &rules.crop,
            limits: &limits,
        };
        let crop = if options.as_is {
            Crop::whole(frame_size)
        } else {
            by_hand::dragged(solver.solve(), &options.marks, frame_size, &rules.crop)
        };
        let background = Background::measure(&subject.scene, &head, |point| crop.contains(point));
        Framed { subject, head, crop, layout: Layout::of(&head, &crop), silhouette, background }
    });
    let (others, optics) = (&analysis.others, &frame.origin.optics);
    let case = Case { face, others, frame_size, optics, origin: &frame.origin, rules, limits: &limits, options };
    let assessment = checks::assessment(&case);
    let flagged = |id| assessment.check(id).is_some_and(|check| matches!(check.status, Status::Warn | Status::Fail));
    let glasses = case.face.as_ref().is_some_and(|face| face.subject.look.signs.wears_glasses());
    let hints = Hints { glasses, dark_glasses: flagged("dark_glasses"), head_covering: flagged("head_covering") };
    Judgment {
        faces: analysis.faces(),
        geometry: case.face.as_ref().map(|face| face.head),
        crop: case
            .face
            .as_ref()
            .map(|face| face.crop)
            .or_else(|| by_hand::around(&options.marks, frame_size, &rules.crop, &limits)),
        hints,
        observed: checks::observed(&case, &assessment),
        picture_type: checks::picture_type(&case, &assessment),
        assessment: allowance::granted(options.allowance, rules, checks::completed(&case, assessment, hints)),
        analysis: analysis.clone(),
        rules: Arc::new(rules.clone()),
    }
}
