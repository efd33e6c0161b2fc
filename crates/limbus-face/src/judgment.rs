//! What a frame's analysis means under a profile.

use std::fmt;
use std::sync::Arc;

use limbus_imaging::{Frame, Point};
use limbus_quality::{Assessment, Status};
use serde::ser::SerializeStruct;
use serde::{Deserialize, Serialize, Serializer};

use crate::checks::{Case, Framed};
use crate::crop::{Layout, Solver, hundredths, roll_of};
use crate::measure::Background;
use crate::{Crop, FaceAnalysis, FaceRules};

/// What the clerk knows and the picture cannot tell.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct JudgeOptions {
    /// Under 11 years of age.
    pub child: bool,
    /// Judge the frame as a finished portrait, instead of the crop that we would make.
    pub as_is: bool,
    /// Dark glasses, a patch or a closed eye have a medical cause (7.2.9, 7.2.11, 7.2.13): the eye checks only warn.
    pub medical_eyes: bool,
    pub marks: Marks,
}

/// Marks moved by hand (C.2.2.4), in frame pixels. `None` keeps what was measured.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Marks {
    pub crown: Option<Point>,
    pub chin: Option<Point>,
    pub right_eye: Option<Point>,
    pub left_eye: Option<Point>,
}

impl Marks {
    /// Marks that make no upright head, such as a chin above the eyes, are ignored.
    fn applied_to(&self, measured: Geometry, (width, height): (u32, u32)) -> Geometry {
        const LEAST_PIXELS: f64 = 4.0;
        let reach = 2.0 * f64::from(width.max(height));
        let moved = |mark: Option<Point>, found| mark.filter(|mark| mark.length() < reach).unwrap_or(found);
        let mut head = Geometry {
            right_eye: moved(self.right_eye, measured.right_eye),
            left_eye: moved(self.left_eye, measured.left_eye),
            chin: moved(self.chin, measured.chin),
            crown: moved(self.crown, measured.crown),
            ..measured
        };
        let eye_line = head.left_eye - head.right_eye;
        head.pose.roll += roll_of(eye_line) - roll_of(measured.left_eye - measured.right_eye);
        let below = |point: Point| (point - head.center()).dot(eye_line.rotated(-90.0)) / eye_line.length();
        let sound = [eye_line.length(), below(head.chin), -below(head.crown)].iter().all(|&size| size >= LEAST_PIXELS);
        if sound { head } else { measured }
    }
}

/// Degrees, with the signs of 5.5.9.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub struct Angles {
    pub yaw: f64,
    pub pitch: f64,
    pub roll: f64,
}

/// The head's attitude as the camera sees it, in degrees with the signs of 5.5.9.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Pose {
    pub yaw: f64,
    pub pitch: f64,
    pub roll: f64,
    /// How far each angle may be off, either way.
    pub uncertainty: Angles,
}

/// The head in the frame. Left and right are the subject's.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Geometry {
    pub right_eye: Point,
    pub left_eye: Point,
    pub chin: Point,
    /// The top of the skull, without hair.
    pub crown: Point,
    pub head_width: f64,
    pub pose: Pose,
}

impl Geometry {
    /// The point M of 8.3.2, midway between the eyes.
    pub fn center(&self) -> Point {
        self.right_eye.midpoint(self.left_eye)
    }

    pub fn head_height(&self) -> f64 {
        self.crown.distance(self.chin)
    }
}

/// What the clerk should be asked to confirm.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Hints {
    pub glasses: bool,
    pub dark_glasses: bool,
    pub head_covering: bool,
}

/// What the picture shows, for a record's property and expression masks (tables 10 and 11).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Observed {
    /// No smile or frown, both eyes open, mouth closed.
    pub neutral: bool,
    pub smile: bool,
    pub raised_brows: bool,
    pub looking_away: bool,
    pub frown: bool,
    pub teeth_visible: bool,
    /// A pupil or iris cannot be seen.
    pub eye_hidden: bool,
    pub mouth_open: bool,
}

/// The face image type of table 16 that is true of the picture.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum PictureType {
    /// A requirement of clause 7, 8 or 9 is not met.
    Basic,
    FullFrontal,
    Token,
}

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
        judgment.serialize_field("head_width", &self.geometry.map(|head| (head.head_width * 100.0).round() / 100.0))?;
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
    let limits = rules.limits_for(options.child);
    let face = analysis.subject.as_deref().map(|subject| {
        let head = options.marks.applied_to(subject.geometry, frame_size);
        let solver = Solver {
            head: &head,
            hair_height: subject.hair_height,
            frame: frame_size,
            shape: &rules.crop,
            limits: &limits,
        };
        let crop = if options.as_is { Crop::whole(frame_size) } else { solver.solve() };
        let background = Background::measure(&subject.scene, &head, &crop);
        Framed { subject, head, crop, layout: Layout::of(&head, &crop), background }
    });
    let (others, optics) = (&analysis.others, &frame.origin.optics);
    let case = Case { face, others, frame_size, optics, rules, limits: &limits, options };
    let assessment = case.assessment();
    let flagged = |id| assessment.check(id).is_some_and(|check| matches!(check.status, Status::Warn | Status::Fail));
    let dark_glasses = flagged("dark_glasses");
    let glasses = case.face.as_ref().is_some_and(|face| {
        let seen = face.subject.obstruction;
        // One shaded eye is a patch, not a pair of lenses.
        seen.wears_glasses()
            || dark_glasses && seen.shaded[0].min(seen.shaded[1]) > 0.5 * seen.shaded[0].max(seen.shaded[1])
    });
    Judgment {
        faces: analysis.faces(),
        geometry: case.face.as_ref().map(|face| face.head),
        crop: case.face.as_ref().map(|face| face.crop),
        hints: Hints { glasses, dark_glasses, head_covering: flagged("head_covering") },
        observed: case.observed(&assessment),
        picture_type: case.picture_type(&assessment),
        assessment,
        analysis: analysis.clone(),
        rules: Arc::new(rules.clone()),
    }
}
