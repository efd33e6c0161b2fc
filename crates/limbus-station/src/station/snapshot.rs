//! What a station shows of itself.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use limbus_imaging::{Frame, Origin, Trouble};
use limbus_quality::Advice;
use serde::Serialize;

use crate::{Capture, Failing, Finished, Hints, Judged, Marks, Profile, Refusal, Step, Subject};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(tag = "phase", content = "step", rename_all = "snake_case")]
#[non_exhaustive]
pub enum Phase {
    /// The station holds nothing of any person.
    Idle,
    Capturing(Step),
    /// Time or frames ran out; see [`Snapshot::kept_failing`]. The ways on are a retake, an exception, or
    /// [`capture`](crate::Station::capture), which takes the frame that came closest.
    Stuck(Step),
    Review,
    Saving,
    /// The records are validated and, if the station has a store, durable.
    Done,
}

/// Why the last enrollment ended without records.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Ending {
    Canceled,
    /// Nobody was there for too long.
    Abandoned,
    /// Someone else's face was seen than that of the portrait, and no clerk was there to ask.
    Stranger,
}

/// What has come of a while between two pictures in which nobody was in view.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Absence {
    /// The face will be asked for again before the review.
    Open,
    /// The person of the portrait was seen again.
    Recognized,
    /// No face was compared: a clerk attends, or no camera took the portrait. The clerk is to make sure.
    Unchecked,
}

#[derive(Clone)]
#[non_exhaustive]
pub struct StepState {
    pub step: Step,
    pub capture: Option<Arc<Capture>>,
    /// Why a rejected picture is to be stored anyway.
    pub override_reason: Option<String>,
    /// Why this eye cannot be captured.
    pub exception: Option<String>,
}

/// The whole state at one moment. Cloning it copies no picture.
#[derive(Clone)]
#[non_exhaustive]
pub struct Snapshot {
    /// Grows with every change.
    pub version: u64,
    /// Counts the enrollments begun on this station.
    pub enrollment: u64,
    pub phase: Phase,
    pub profile: Arc<Profile>,
    /// The source of each step that has one.
    pub sources: Vec<(Step, Arc<Origin>)>,
    pub reference: String,
    pub subject: Subject,
    /// The marks that were moved on the captured face.
    pub marks: Marks,
    /// In the profile's order. Empty when idle.
    pub steps: Vec<StepState>,
    /// The one thing to tell the person, held long enough to be read.
    pub guidance: Option<Advice>,
    /// The portrait waits for a turn of the head, which staff can [waive](crate::Station::waive_turn).
    pub turn_due: bool,
    /// Toward the automatic capture, 0 to 1.
    pub progress: f64,
    /// The newest frame, at the camera's rate. Never mirrored.
    pub preview: Option<Arc<Frame>>,
    /// The newest judged frame; when stuck, the one that came closest.
    pub live: Option<Arc<Judged>>,
    /// What is wrong with the step's source. The enrollment goes on by itself when frames return.
    pub trouble: Option<Trouble>,
    /// When stuck, the checks that failed, the most frequent first.
    pub kept_failing: Vec<Failing>,
    /// When a folder is refused for showing several people, one file of each.
    pub strangers: Vec<PathBuf>,
    pub absence: Option<Absence>,
    /// An import or an adjustment is still being worked on.
    pub busy: bool,
    /// Why [`confirm`](crate::Station::confirm) would be refused.
    pub obstacle: Option<Refusal>,
    /// Why the last picture could not be developed, or the enrollment not saved. What was captured is still held.
    pub error: Option<String>,
    pub finished: Option<Arc<Finished>>,
    /// When the enrollment will be erased unless someone shows up.
    pub abandon_at: Option<Instant>,
    /// Set while idle.
    pub ending: Option<Ending>,
}

impl Snapshot {
    pub fn capture(&self, step: Step) -> Option<&Arc<Capture>> {
        self.steps.iter().find(|state| state.step == step)?.capture.as_ref()
    }

    /// Whether the clerk has stated a property of the face, or the picture seems to show one, that is not confirmed.
    /// The record holds no property until [`Subject::properties_confirmed`] is set.
    pub fn has_unsettled_properties(&self) -> bool {
        let Some(face) = self.capture(Step::Face).filter(|_| !self.subject.properties_confirmed) else { return false };
        self.subject.states_a_property() || face.judged.hints != Hints::default()
    }
}
