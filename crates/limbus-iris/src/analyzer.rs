//! From a frame to its analysis, alone or following the frames before it.

use std::sync::Arc;

use image::GrayImage;
use limbus_imaging::{Frame, Side};
use limbus_numbers::Histogram;

use crate::analysis::{Eye, IrisAnalysis, Roll};
use crate::mask::Mask;
use crate::measure::Measurements;
use crate::pyramid::{Pyramid, Window};
use crate::segment::{self, Outline, Segmentation};

/// A tracked eye is searched for afresh this often, so that a wrong lock cannot last.
const FRAMES_BETWEEN_SEARCHES: u32 = 30;
/// How much of the frame is looked at around a tracked eye, in iris radii across and down: as far as its corners.
const FOLLOWED: (f32, f32) = (4.0, 2.6);
/// What a second eye needs in a frame that was not declared to show both.
const PLAINLY_AN_EYE: f32 = 0.45;
/// A frame this many iris radii wide has room for both eyes. A strip twice as wide as high needs less, since such
/// cameras may leave out the nose.
const ROOM_FOR_BOTH: f64 = 13.0;
const ROOM_IN_A_STRIP: f64 = 8.0;
/// The least radius of table A.1. A smaller iris is a person who is too far off, and no sign of a wide view.
const SMALLEST_USABLE: f64 = 50.0;
/// An eye is well into one half of the frame beyond this share of its width from the middle, or this many radii.
const OFF_MIDDLE: (f64, f64) = (0.12, 3.5);
/// An eye that leans this far to one side does not look like the other, and one that leans twice as far looks like itself.
const LEANING: f64 = 0.2;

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
        if !(declared || wide) && found.first().is_some_and(|eye| has_room_for_both(frame, eye.iris.r.into())) {
            found = segment::find(&pyramid, true);
        }
        if !declared && found.iter().any(|eye| eye.confidence < PLAINLY_AN_EYE) {
            found.truncate(1);
        }
        assemble(frame, &image, found.iter().map(|eye| measured(frame, &image, &pyramid, eye)).collect())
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
            let pyramid = Pyramid::new(
                &image,
                &Window::around(&image, (pupil.x, pupil.y), (FOLLOWED.0 * radius, FOLLOWED.1 * radius)),
            );
            let eye = segment::follow(&pyramid, pupil)?;
            let same = (eye.iris.r / radius - 1.0).abs() < 0.1 && f64::from(eye.confidence) > 0.7 * last.confidence;
            same.then(|| measured(frame, &image, &pyramid, &eye))
        };
        Some(assemble(frame, &image, last.eyes.iter().map(follow_eye).collect::<Option<_>>()?))
    }
}

fn measured(frame: &Frame, image: &GrayImage, pyramid: &Pyramid, eye: &Segmentation) -> Eye {
    let mask = Mask::new(image, eye);
    Eye {
        pupil: eye.pupil_circle.circle(),
        iris: eye.iris.circle(),
        confidence: eye.confidence.into(),
        side: None,
        roll: None,
        measurements: Measurements::new(&frame.image, image, pyramid, eye, &mask),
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
        [only] if frame.origin.both_eyes => {
            only.side = place(only, frame).filter(|&side| only.looks_like(side) > -LEANING)
        }
        // Nothing says that this is a view of both, so an eye that plainly looks like the other one is that.
        [only] if has_room_for_both(frame, only.iris.r) => {
            only.side =
                place(only, frame).map(|side| if only.looks_like(side) < -2.0 * LEANING { side.other() } else { side });
        }
        _ => {}
    }
    let levels: Histogram = image.as_raw().iter().step_by((image.len() / 4096) | 1).copied().collect();
    IrisAnalysis {
        both_eyes: frame.origin.both_eyes || eyes.iter().any(|eye| eye.side.is_some()),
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

pub(crate) fn has_room_for_both(frame: &Frame, iris_radius: f64) -> bool {
    let radii = f64::from(frame.width()) / iris_radius.max(SMALLEST_USABLE);
    radii > if frame.width() / 2 >= frame.height() { ROOM_IN_A_STRIP } else { ROOM_FOR_BOTH }
}

/// The side of a lone eye that is well into one half of a view of both. A head far to one side would put the other
/// eye there, so its looks have a say too.
fn place(eye: &Eye, frame: &Frame) -> Option<Side> {
    let width = f64::from(frame.width());
    let from_middle = eye.iris.x - width / 2.0;
    let clear = from_middle.abs() > (OFF_MIDDLE.0 * width).min(OFF_MIDDLE.1 * eye.iris.r);
    clear.then_some(if from_middle < 0.0 { Side::Right } else { Side::Left })
}
