//! From a frame to its analysis, alone or following the frames before it.

use std::sync::Arc;

use image::GrayImage;
use limbus_imaging::{Frame, Side};

use crate::analysis::{Eye, IrisAnalysis, Roll};
use crate::mask::Mask;
use crate::measure::Measurements;
use crate::pyramid::{Pyramid, Window};
use crate::segment::{self, Outline, Segmentation};
use crate::stats::Histogram;

/// A tracked eye is searched for afresh this often, so that a wrong lock cannot last.
const FRAMES_BETWEEN_SEARCHES: u32 = 30;
/// What a second eye needs in a frame that was not declared to show both.
const PLAINLY_AN_EYE: f32 = 0.45;

/// Finds and measures eyes, on the calling thread.
#[derive(Clone, Default)]
pub struct IrisAnalyzer {
    last: Option<IrisAnalysis>,
    frames_followed: u32,
}

impl IrisAnalyzer {
    pub fn new() -> Self {
        Self::default()
    }

    /// Searches the whole frame. Earlier frames play no part.
    pub fn analyze(&self, frame: &Frame) -> IrisAnalysis {
        let image = frame.gray();
        let pyramid = Pyramid::new(&image, &Window::whole(&image));
        let declared = frame.origin.both_eyes;
        let wide = u64::from(frame.width()) * 2 > u64::from(frame.height()) * 3 || frame.width() > 1000;
        let mut found = segment::find(&pyramid, declared || wide);
        if !declared && found.iter().any(|eye| eye.confidence < PLAINLY_AN_EYE) {
            found.truncate(1);
        }
        assemble(frame, &image, found.iter().map(|eye| measured(&image, &pyramid, eye)).collect())
    }

    /// Starts from where the eyes were in the last tracked frame, and searches the whole frame if they are gone.
    /// Every result is measured on its own frame alone: nothing is smoothed.
    pub fn track(&mut self, frame: &Frame) -> IrisAnalysis {
        let followed = self.follow(frame);
        self.frames_followed = if followed.is_some() { self.frames_followed + 1 } else { 0 };
        self.last.insert(followed.unwrap_or_else(|| self.analyze(frame))).clone()
    }

    /// Forgets the last frame.
    pub fn reset(&mut self) {
        *self = Self::default();
    }

    fn follow(&self, frame: &Frame) -> Option<IrisAnalysis> {
        let last = self.last.as_ref().filter(|last| (last.width, last.height) == (frame.width(), frame.height()))?;
        let complete = last.eyes.len() > usize::from(frame.origin.both_eyes);
        if !complete || self.frames_followed >= FRAMES_BETWEEN_SEARCHES {
            return None;
        }
        let image = frame.gray();
        let follow_eye = |last: &Eye| {
            let pupil = Outline::round(last.pupil.x as f32, last.pupil.y as f32, last.pupil.r as f32);
            let radius = last.iris.r as f32;
            let pyramid =
                Pyramid::new(&image, &Window::around(&image, (pupil.x, pupil.y), (3.2 * radius, 2.2 * radius)));
            let eye = segment::follow(&pyramid, pupil)?;
            let same = (eye.iris.r / radius - 1.0).abs() < 0.1 && f64::from(eye.confidence) > 0.7 * last.confidence;
            same.then(|| measured(&image, &pyramid, &eye))
        };
        Some(assemble(frame, &image, last.eyes.iter().map(follow_eye).collect::<Option<_>>()?))
    }
}

fn measured(image: &GrayImage, pyramid: &Pyramid, eye: &Segmentation) -> Eye {
    let mask = Mask::new(image, eye);
    Eye {
        pupil: eye.pupil_circle.circle(),
        iris: eye.iris.circle(),
        confidence: eye.confidence.into(),
        side: None,
        roll: None,
        measurements: Measurements::new(image, pyramid, eye, &mask),
        lids: eye.lids,
        mask: Arc::new(mask),
        mask_shift: (0, 0),
    }
}

fn assemble(frame: &Frame, image: &GrayImage, mut eyes: Vec<Eye>) -> IrisAnalysis {
    // The subject's right eye is on the picture's left.
    eyes.sort_by(|a, b| a.iris.x.total_cmp(&b.iris.x));
    match &mut eyes[..] {
        [right, left] => {
            let roll = Some(roll(right, left));
            (right.side, right.roll, left.side, left.roll) = (Some(Side::Right), roll, Some(Side::Left), roll);
        }
        [only] if frame.origin.both_eyes => only.side = side_by_place(only, frame.width()),
        _ => {}
    }
    let levels: Histogram = image.as_raw().iter().step_by((image.len() / 4096) | 1).copied().collect();
    IrisAnalysis {
        both_eyes: frame.origin.both_eyes || eyes.len() == 2,
        eyes,
        width: frame.width(),
        height: frame.height(),
        origin: frame.origin.clone(),
        compression_ratio: if frame.lossy { frame.compression_ratio } else { Some(1.0) },
        shadows: levels.quantile(0.05).unwrap_or(0.0),
        lights: levels.quantile(0.95).unwrap_or(0.0),
    }
}

fn roll(right: &Eye, left: &Eye) -> Roll {
    let line = left.pupil.center() - right.pupil.center();
    // Each center may be a pixel off, and a pupil sits up to 3 % of the radius higher or lower in one iris.
    let error = 2.0 + 0.03 * (right.iris.r + left.iris.r);
    Roll::new((-line.y).atan2(line.x).to_degrees(), error.atan2(line.length()).to_degrees())
}

/// A lone eye in a view of both is labeled only when it is well into one half and does not look like the other eye,
/// which a head far to one side would put there.
fn side_by_place(eye: &Eye, width: u32) -> Option<Side> {
    let from_middle = eye.iris.x / f64::from(width) - 0.5;
    let looks_wrong = eye.measurements.rightness * from_middle.signum() > 0.2;
    (from_middle.abs() > 0.12 && !looks_wrong).then_some(if from_middle < 0.0 { Side::Right } else { Side::Left })
}
