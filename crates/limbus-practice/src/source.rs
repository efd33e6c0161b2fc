//! A subject who drifts into position and then holds still, or turns the head when asked, as a source of frames.

use std::sync::Arc;
use std::thread::sleep;
use std::time::{Duration, Instant};

use limbus_imaging::{Delivery, Frame, Origin, Pace, Point, Side, Source};

use crate::math::{ease, mix};
use crate::stage::Stage;
use crate::{EyePairScene, EyeScene, FaceScene};

const FRAME_TIME: Duration = Duration::from_nanos(1_000_000_000 / 30);
/// The subject stays at the frame's edge long enough for guidance to be read, then moves in.
const LINGERS_UNTIL: u64 = 33;
const ARRIVES_AT: u64 = 54;
/// Where a recording ends: five seconds after the subject has arrived.
const RECORDING_LENGTH: u64 = ARRIVES_AT + 150;
/// A willing person: the frames until a request is followed, the degrees turned in each frame, and how far.
const REACTION: u64 = 12;
const TURNING_SPEED: f64 = 2.0;
const ASKED_YAW: f64 = 22.0;
const WIDEST_YAW: f64 = 45.0;

/// What a practice source shows once the subject is in place.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Subject {
    Face(FaceScene),
    Eye(EyeScene),
    BothEyes(EyePairScene),
}

/// Rendered frames in place of a camera's. The scene is rendered once, and each frame is a shifted copy.
///
/// [`Pace::Live`] gives 30 frames a second until it is stopped. [`Pace::Recorded`] gives about seven seconds of
/// frames as fast as they are asked for. [`Pace::Still`] gives one well-placed frame.
pub struct PracticeSource {
    subject: Subject,
    pace: Pace,
    first_index: u64,
    run: Option<Run>,
}

struct Run {
    stage: Arc<Stage>,
    started: Instant,
    /// How many frames were delivered or missed.
    passed: u64,
    neck: Neck,
}

/// Follows the requests to turn.
#[derive(Default)]
struct Neck {
    yaw: f64,
    goal: f64,
    /// The frame from which it next moves.
    moves_from: u64,
}

impl Neck {
    fn yaw_at(&mut self, index: u64) -> f64 {
        let reach = TURNING_SPEED * index.saturating_sub(self.moves_from) as f64;
        self.yaw += (self.goal - self.yaw).clamp(-reach, reach);
        self.moves_from = self.moves_from.max(index);
        self.yaw
    }
}

impl PracticeSource {
    pub fn new(subject: Subject, pace: Pace) -> Self {
        Self { subject, pace, first_index: if pace == Pace::Still { ARRIVES_AT } else { 0 }, run: None }
    }

    /// A color camera of 1280×720.
    pub fn face(pace: Pace) -> Self {
        Self::new(Subject::Face(FaceScene::default()), pace)
    }

    /// A one-eye infrared camera of 640×480.
    pub fn eye(side: Side, pace: Pace) -> Self {
        Self::new(Subject::Eye(EyeScene::of(side)), pace)
    }

    /// A two-eye infrared camera of 1920×720.
    pub fn both_eyes(pace: Pace) -> Self {
        Self::new(Subject::BothEyes(EyePairScene::default()), pace)
    }

    /// Has the subject well placed from the first frame.
    #[must_use]
    pub fn settled(self) -> Self {
        Self { first_index: ARRIVES_AT, ..self }
    }

    /// Another frame size. A face scales with the frame; an iris keeps its diameter.
    #[must_use]
    pub fn with_size(mut self, width: u32, height: u32) -> Self {
        match &mut self.subject {
            Subject::Face(scene) => (scene.width, scene.height) = (width, height),
            Subject::Eye(eye) | Subject::BothEyes(EyePairScene { eye, .. }) => {
                (eye.width, eye.height) = (width, height)
            }
        }
        Self { run: None, ..self }
    }

    /// The frame that comes `index` thirtieths of a second after the start, for callers that keep their own time.
    pub fn frame_at(&self, index: u64) -> Frame {
        self.turned_frame_at(index, 0.0)
    }

    /// As [`frame_at`](Self::frame_at), with a face turned by up to 45 degrees toward its own left, or if `yaw` is
    /// negative its right.
    pub fn turned_frame_at(&self, index: u64, yaw: f64) -> Frame {
        let yaw = if yaw.is_nan() { 0.0 } else { yaw.clamp(-WIDEST_YAW, WIDEST_YAW) };
        let stage = self.run.as_ref().map_or_else(|| Stage::of(&self.subject), |run| run.stage.clone());
        let shift = displacement(&stage, self.first_index.saturating_add(index));
        Frame::new(stage.view(&self.subject, shift, yaw)).with_origin(stage.origin.clone())
    }
}

/// How far the subject is from the well-placed position.
fn displacement(stage: &Stage, index: u64) -> Point {
    let now = index.min(ARRIVES_AT) as f32;
    let creeping = stage.room - stage.subject_width * mix(0.015, 0.05, now / LINGERS_UNTIL as f32);
    let away = ease(ARRIVES_AT as f32, LINGERS_UNTIL as f32, now);
    let seconds = (index as f64 - ARRIVES_AT as f64) / 30.0;
    let sway = Point::new(1.6 * (1.7 * seconds).sin(), 1.2 * (1.1 * seconds).sin());
    stage.way_out * f64::from(away * creeping.max(0.0)) + sway
}

impl Source for PracticeSource {
    fn origin(&self) -> Arc<Origin> {
        Arc::new(crate::stage::origin(&self.subject))
    }

    fn pace(&self) -> Pace {
        self.pace
    }

    fn start(&mut self) {
        let stage = Stage::of(&self.subject);
        self.run = Some(Run { stage, started: Instant::now(), passed: 0, neck: Neck::default() });
    }

    fn stop(&mut self) {
        self.run = None;
    }

    fn next(&mut self, wait: Duration) -> Delivery {
        let Some(run) = &mut self.run else {
            sleep(wait.min(FRAME_TIME));
            return Delivery::Waiting;
        };
        let index = match self.pace {
            Pace::Live => {
                let due = FRAME_TIME.mul_f64(run.passed as f64).saturating_sub(run.started.elapsed());
                sleep(due.min(wait));
                if due > wait {
                    return Delivery::Waiting;
                }
                run.passed.max(run.started.elapsed().div_duration_f64(FRAME_TIME) as u64)
            }
            Pace::Still if run.passed > 0 => return Delivery::End,
            _ if self.first_index + run.passed >= RECORDING_LENGTH => return Delivery::End,
            _ => run.passed,
        };
        run.passed = index + 1;
        let yaw = run.neck.yaw_at(index);
        Delivery::Frame(self.turned_frame_at(index, yaw))
    }

    fn ask_to_turn(&mut self, toward: Option<Side>) {
        let goal = toward.map_or(0.0, |side| if side == Side::Left { ASKED_YAW } else { -ASKED_YAW });
        if let Some(run) = self.run.as_mut().filter(|run| run.neck.goal != goal) {
            (run.neck.goal, run.neck.moves_from) = (goal, run.passed + REACTION);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_face_turns_when_asked_and_comes_back_to_rest() {
        let mut source = PracticeSource::face(Pace::Recorded).settled().with_size(160, 120);
        source.start();
        let mut last_of_a_second = |toward| {
            source.ask_to_turn(toward);
            match (0..30).map(|_| source.next(Duration::ZERO)).last() {
                Some(Delivery::Frame(frame)) => frame.image,
                other => panic!("{other:?}"),
            }
        };
        let (turned, back) = (last_of_a_second(Some(Side::Left)), last_of_a_second(None));
        assert!(turned == source.turned_frame_at(29, ASKED_YAW).image && turned != source.frame_at(29).image);
        assert!(back == source.frame_at(59).image);
    }
}
