//! A frame together with what was measured on it.

use std::sync::{Arc, OnceLock};
use std::time::Instant;

use image::{GrayImage, RgbImage};
use limbus_face::{FaceAnalysis, Judgment};
use limbus_imaging::{Circle, Frame, Point, Rect, Side};
use limbus_iris::{Eye, IrisAnalysis, Signature, cutout, polar};
use limbus_numbers::rounded;
use limbus_quality::Assessment;
use serde::{Serialize, Serializer};
use serde_json::json;

use super::pair::Beside;
use super::upright::Upright;
use crate::enrollment::Shot;
use crate::{Hints, JudgeOptions, Marks, PositioningFrame, Profile};

/// What to draw over a frame, in its pixels. What was not found is `None`.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Outline {
    /// The box around the face or the iris.
    pub subject: Option<Rect>,
    /// Where the head should be (C.2.2.3).
    #[serde(skip)]
    pub positioning: Option<PositioningFrame>,
    /// The portrait's corners, clockwise from its top left.
    pub crop: Option<[Point; 4]>,
    /// Eyes, chin and crown, as measured or as moved.
    pub marks: Marks,
    pub pupil: Option<Circle>,
    pub iris: Option<Circle>,
    /// Lines along the eyelids.
    pub eyelids: Vec<Vec<Point>>,
}

/// Serializes as in `check --json`.
#[non_exhaustive]
pub struct Judged {
    pub frame: Arc<Frame>,
    pub assessment: Assessment,
    pub outline: Outline,
    /// What the clerk should be asked to confirm about a face.
    pub hints: Hints,
    pub judged_at: Instant,
    pub(crate) beside: Beside,
    detail: Detail,
}

enum Detail {
    Face { analysis: FaceAnalysis, judgment: Box<Judgment>, options: JudgeOptions, turned: u16, tracked: bool },
    Eye { analysis: IrisAnalysis, side: Option<Side>, signature: OnceLock<Signature> },
}

impl Judged {
    pub(super) fn of_face(upright: Upright, options: JudgeOptions, profile: &Profile) -> Self {
        let Upright { frame, analysis, turned, tracked } = upright;
        let judgment = Box::new(limbus_face::judge(&frame, &analysis, &profile.face, &options));
        let mut outline = Outline {
            positioning: Some(limbus_face::positioning_frame(frame.width(), frame.height(), &profile.face)),
            crop: judgment.crop.as_ref().map(|crop| crop.corners()),
            ..Outline::default()
        };
        if let Some(head) = judgment.geometry {
            // Brows to chin: hair and background would mislead the exposure.
            let height = 1.2 * head.center().distance(head.chin);
            outline.subject = Some(Rect::around(head.center() * 0.6 + head.chin * 0.4, 0.8 * head.head_width, height));
            let marks = &mut outline.marks;
            [marks.crown, marks.chin, marks.right_eye, marks.left_eye] =
                [head.crown, head.chin, head.right_eye, head.left_eye].map(Some);
        }
        let (assessment, hints) = (judgment.assessment.clone(), judgment.hints);
        let detail = Detail::Face { analysis, judgment, options, turned, tracked };
        Self { frame, assessment, outline, hints, judged_at: Instant::now(), beside: Beside::default(), detail }
    }

    pub(super) fn of_eye(
        frame: Arc<Frame>,
        analysis: IrisAnalysis,
        side: Option<Side>,
        assessment: Assessment,
    ) -> Self {
        let outline = analysis.eye(side).map(|eye| Outline {
            subject: Some(eye.iris.bounds()),
            pupil: Some(eye.pupil),
            iris: Some(eye.iris),
            eyelids: vec![eye.upper_eyelid(), eye.lower_eyelid()],
            ..Outline::default()
        });
        let detail = Detail::Eye { analysis, side, signature: OnceLock::new() };
        Self {
            frame,
            assessment,
            outline: outline.unwrap_or_default(),
            hints: Hints::default(),
            judged_at: Instant::now(),
            beside: Beside::default(),
            detail,
        }
    }

    /// Whether a face or an iris was found at all.
    pub fn shows_subject(&self) -> bool {
        self.outline.subject.is_some()
    }

    /// The iris unwrapped, 512 by 64. It takes a small fraction of a millisecond.
    pub fn polar_strip(&self) -> Option<GrayImage> {
        let (eye, (width, height)) = (self.eye()?, polar::DEFAULT_SIZE);
        Some(polar::unwrap(&self.frame.image, eye.pupil, eye.iris, width, height).ok()?.into_luma8())
    }

    /// The frame with what was found drawn on it.
    pub fn overlay(&self) -> RgbImage {
        match &self.detail {
            Detail::Face { judgment, .. } => limbus_face::overlay(&self.frame, judgment),
            Detail::Eye { analysis, .. } => limbus_iris::overlay(&self.frame, analysis),
        }
    }

    /// The eye that was judged.
    pub fn eye(&self) -> Option<&Eye> {
        match &self.detail {
            Detail::Face { .. } => None,
            Detail::Eye { analysis, side, .. } => analysis.eye(*side),
        }
    }

    /// The judged eye alone, cut out of a view of both.
    pub(crate) fn one_eye(&self) -> Option<(Frame, Eye)> {
        let Detail::Eye { analysis, side, .. } = &self.detail else { return None };
        let side = side.unwrap_or(self.eye()?.likely_side());
        let (frame, analysis) = cutout::one_eye(&self.frame, analysis, side)?;
        Some((frame, analysis.eye(Some(side))?.clone()))
    }

    /// Near 0 for two pictures of one eye, and near 0.5 for two eyes. The texture never leaves memory.
    pub(crate) fn texture_distance(&self, other: &Self) -> Option<f64> {
        self.signature()?.distance(other.signature()?)
    }

    /// The part of a view of both eyes where the judged eye should have been, if it was not found.
    pub(crate) fn missing_eye(&self) -> Option<image::DynamicImage> {
        let Detail::Eye { analysis, side, .. } = &self.detail else { return None };
        cutout::missing_eye(&self.frame, analysis, (*side)?)
    }

    pub(super) fn iris_analysis(&self) -> Option<&IrisAnalysis> {
        if let Detail::Eye { analysis, .. } = &self.detail { Some(analysis) } else { None }
    }

    pub(super) fn signature(&self) -> Option<&Signature> {
        let (Detail::Eye { signature, .. }, Some(eye)) = (&self.detail, self.eye()) else { return None };
        Some(signature.get_or_init(|| Signature::new(&self.frame, eye)))
    }

    /// The face's crop and checks, in the pixels of [`frame`](Self::frame).
    pub fn face_judgment(&self) -> Option<&Judgment> {
        if let Detail::Face { judgment, .. } = &self.detail { Some(judgment) } else { None }
    }

    pub(crate) fn face_options(&self) -> Option<JudgeOptions> {
        if let Detail::Face { options, .. } = self.detail { Some(options) } else { None }
    }

    pub(crate) fn was_tracked(&self) -> bool {
        matches!(self.detail, Detail::Face { tracked: true, .. })
    }

    /// The same measurements of a face, judged anew.
    pub(crate) fn with_face_options(&self, options: JudgeOptions, profile: &Profile) -> Option<Self> {
        let Detail::Face { ref analysis, turned, tracked, .. } = self.detail else { return None };
        let upright = Upright { frame: Arc::clone(&self.frame), analysis: analysis.clone(), turned, tracked };
        Some(Self::of_face(upright, options, profile))
    }

    /// The clockwise turn that made a portrait's file upright: 0, 90, 180 or 270 degrees. [`frame`](Self::frame) is
    /// the turned picture.
    pub fn turned(&self) -> u16 {
        if let Detail::Face { turned, .. } = self.detail { turned } else { 0 }
    }

    pub(crate) fn face_analysis(&self) -> Option<&FaceAnalysis> {
        if let Detail::Face { analysis, .. } = &self.detail { Some(analysis) } else { None }
    }
}

impl Serialize for Judged {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let analysis = match &self.detail {
            Detail::Face { judgment, turned, .. } => {
                let mut result = json!(judgment);
                result["turned"] = json!(turned);
                self.frame.origin.print.inspect(|print| super::prints::place_on_page(&mut result, print, &self.frame));
                return result.serialize(serializer);
            }
            Detail::Eye { analysis, .. } => analysis,
        };
        let hundredths = |value: f64| rounded(value, 2);
        let circle = |circle: Circle| Circle::new(hundredths(circle.x), hundredths(circle.y), hundredths(circle.r));
        let eye = self.eye();
        let roll = eye.and_then(|eye| eye.roll).map(
            |roll| json!({ "degrees": hundredths(roll.degrees), "uncertainty": hundredths(roll.uncertainty_degrees) }),
        );
        let found = |eye: &Eye| json!({ "side": eye.side, "pupil": circle(eye.pupil), "iris": circle(eye.iris) });
        json!({
            "verdict": self.assessment.verdict(),
            "quality": self.assessment.score(),
            "utility": eye.map_or(0.0, |eye| hundredths(eye.measurements.utility)),
            "pupil": eye.map(|eye| circle(eye.pupil)),
            "iris": eye.map(|eye| circle(eye.iris)),
            "confidence": eye.map(|eye| hundredths(eye.confidence)),
            "side": eye.and_then(|eye| eye.side),
            "likely_side": eye.map(Eye::likely_side),
            "roll": roll,
            "eyes": analysis.eyes.iter().map(found).collect::<Vec<_>>(),
            "checks": self.assessment.checks,
        })
        .serialize(serializer)
    }
}

impl Shot for Arc<Judged> {
    fn assessment(&self) -> &Assessment {
        &self.assessment
    }

    fn shows_subject(&self) -> bool {
        Judged::shows_subject(self)
    }

    fn utility(&self) -> Option<f64> {
        self.eye().map(|eye| eye.measurements.utility)
    }
}
