//! Judges one frame under a profile.

mod judged;
mod pair;
mod prints;
mod recording;
mod sight;
mod upright;

use std::sync::Arc;

use limbus_face::FaceAnalyzer;
use limbus_imaging::{Frame, Pace, Side};
use limbus_iris::IrisAnalyzer;
use limbus_quality::{Assessment, Rule};

pub use self::judged::{Judged, Outline};
pub(crate) use self::pair::PAIR_CHECKS;
pub(crate) use self::sight::{Sight, same_person};
use crate::{Error, JudgeOptions, Profile, Step};

pub(crate) const SAME_EYE_CHECK: &str = "other_eye";
const OTHER_EYE: Rule = Rule::new("iris", SAME_EYE_CHECK, "19794-6:2005 6.5.2", "share of texture that differs");

/// Holds the analyzers. Use one for each thread.
#[derive(Default)]
pub struct Judge {
    face: Option<FaceAnalyzer>,
    iris: IrisAnalyzer,
    swaps: pair::SwapHistory,
}

pub(crate) struct Request<'a> {
    pub(crate) profile: &'a Profile,
    pub(crate) step: Step,
    pub(crate) options: JudgeOptions,
    pub(crate) other_eye: Option<&'a Judged>,
}

impl Judge {
    pub fn new() -> Self {
        Self::default()
    }

    /// Loads the face models now, instead of with the first face.
    pub fn load_models(&mut self) -> Result<(), Error> {
        self.face_analyzer().map(drop)
    }

    /// A file that is on its side or upside down is turned upright first: see [`Judged::turned`].
    pub fn face(
        &mut self,
        frame: impl Into<Arc<Frame>>,
        profile: &Profile,
        options: JudgeOptions,
    ) -> Result<Judged, Error> {
        self.frame(frame.into(), &Request { profile, step: Step::Face, options, other_eye: None }, Pace::Still)
    }

    /// With no `side`, a view of both eyes is judged by its worse eye.
    pub fn iris(
        &mut self,
        frame: impl Into<Arc<Frame>>,
        profile: &Profile,
        side: Option<Side>,
    ) -> Result<Judged, Error> {
        let frame = frame.into();
        let analysis = self.iris.analyze(&frame);
        let assess = |side| (side, limbus_iris::judge(&analysis, side, &profile.iris));
        let merit = |assessment: &Assessment| (assessment.accepted(), assessment.quality);
        let (side, assessment) = match (side, &analysis.eyes[..]) {
            (None, [_, _]) => {
                let [right, left] = [Side::Right, Side::Left].map(Some).map(assess);
                if merit(&left.1) < merit(&right.1) { left } else { right }
            }
            _ => assess(side),
        };
        Ok(Judged::of_eye(frame, analysis, side, assessment))
    }

    /// One picture of each eye, or one of both. The left eye carries the checks of the pair.
    pub fn iris_pair(
        &mut self,
        right: impl Into<Arc<Frame>>,
        left: impl Into<Arc<Frame>>,
        profile: &Profile,
    ) -> Result<[Judged; 2], Error> {
        let right = self.iris(right, profile, Some(Side::Right))?;
        let request =
            Request { profile, step: Step::LeftEye, options: JudgeOptions::default(), other_eye: Some(&right) };
        let left = self.frame(left.into(), &request, Pace::Still)?;
        Ok([right, left])
    }

    /// Unless the frame is a still, starts from where the subject was in the one before.
    pub(crate) fn frame(&mut self, frame: Arc<Frame>, request: &Request<'_>, pace: Pace) -> Result<Judged, Error> {
        let track = pace != Pace::Still;
        let Some(side) = request.step.side() else {
            if !track && let Some(print) = self.print_on(&frame, request)? {
                return Ok(print);
            }
            let upright = upright::analyze(self.face_analyzer()?, frame, pace);
            let upright = upright.map_err(|error| Error::Analysis(error.to_string()))?;
            return Ok(Judged::of_face(upright, request.options, request.profile));
        };
        // A tracked eye is measured on its own frame alone, so it needs no second analysis.
        let analysis = if track { self.iris.track(&frame) } else { self.iris.analyze(&frame) };
        let mut judged = pair::judge_eye(frame, analysis, side, request.other_eye, request.profile);
        if let Some(other) = request.other_eye {
            self.swaps.note(&mut judged, other);
        }
        Ok(judged)
    }

    /// Drops what tracking remembers of the person.
    pub(crate) fn forget(&mut self) {
        self.face.iter_mut().for_each(FaceAnalyzer::reset);
        self.iris.reset();
    }

    fn face_analyzer(&mut self) -> Result<&mut FaceAnalyzer, Error> {
        let analyzer = self.face.take().map_or_else(FaceAnalyzer::new, Ok);
        Ok(self.face.insert(analyzer.map_err(|error| Error::Analysis(error.to_string()))?))
    }
}
