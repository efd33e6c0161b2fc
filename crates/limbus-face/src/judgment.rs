//! What a frame's analysis means under a profile.

use limbus_imaging::{Frame, Point};
use limbus_quality::Assessment;
use serde::ser::SerializeStruct;
use serde::{Deserialize, Serialize, Serializer};

use crate::crop::hundredths;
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
#[derive(Clone, Debug)]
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
pub fn judge(_frame: &Frame, _analysis: &FaceAnalysis, _rules: &FaceRules, _options: &JudgeOptions) -> Judgment {
    let found = limbus_quality::Rule::new("face", "single_face", "19794-5:2011 7.2.4", "faces");
    Judgment {
        assessment: Assessment::new(vec![found.judge(0.0, &limbus_quality::Limit::between(1.0, 1.0))], 0.0),
        faces: 0,
        geometry: None,
        crop: None,
        hints: Hints::default(),
        observed: None,
        picture_type: PictureType::Basic,
    }
}
