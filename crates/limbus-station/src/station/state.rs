//! What the station's threads share. The lock is never held during analysis, encoding or input and output.

use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use limbus_imaging::{Frame, Origin, Pace, Rect, Trouble};
use limbus_quality::Assessment;

use super::head_turn::{HeadTurn, TurnTerms};
use super::presence::Presence;
use super::still::Still;
use super::{Ending, Phase, Snapshot, StepState};
use crate::enrollment::{Enrollment, Outcome, Sitting, Stage};
use crate::judge::Sight;
use crate::live_head::Challenge;
use crate::{Capture, Error, Finished, JudgeOptions, Judged, Marks, Profile, Refusal, Sources, Step, Subject};

pub(super) type Listener = Arc<dyn Fn() + Send + Sync>;

pub(super) struct Shared {
    state: Mutex<State>,
    changed: Condvar,
}

pub(super) struct State {
    pub(super) version: u64,
    pub(super) enrollments: u64,
    pub(super) profile: Arc<Profile>,
    pub(super) origins: Vec<(Step, Arc<Origin>)>,
    /// Waits here for the feeder thread to pick it up.
    pub(super) new_sources: Option<Sources>,
    pub(super) abandon_after: Option<Duration>,
    pub(super) hide_references: bool,
    pub(super) attended: bool,
    pub(super) head_turn: HeadTurn,
    pub(super) visit: Option<Visit>,
    pub(super) ending: Option<Ending>,
    pub(super) listener: Option<Listener>,
    pub(super) closing: bool,
}

/// Everything that the station holds of one person. Dropping it erases them.
pub(super) struct Visit {
    pub(super) enrollment: Enrollment<Arc<Judged>, Arc<Capture>>,
    pub(super) reference: String,
    pub(super) subject: Subject,
    pub(super) attended: bool,
    pub(super) presence: Presence,
    pub(super) head_turn: TurnTerms,
    pub(super) attribution: crate::Attribution,
    /// Frames are shown, and not judged.
    pub(super) held: bool,
    pub(super) feed: Feed,
    pub(super) imports: Vec<(Step, Arc<Frame>)>,
    /// Moved by the clerk on the captured face.
    pub(super) marks: Marks,
    /// The eyes are still to be exchanged.
    pub(super) swapping: bool,
    pub(super) saving: bool,
    pub(super) error: Option<String>,
    pub(super) finished: Option<Arc<Finished>>,
    pub(super) last_sign_of_life: Instant,
}

/// One attempt at one step of one enrollment. Work done for a turn that has passed is thrown away.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Turn {
    pub(super) enrollment: u64,
    pub(super) attempt: u64,
    pub(super) step: Step,
}

/// What the source has delivered in the current turn.
#[derive(Default)]
pub(super) struct Feed {
    pub(super) attempt: u64,
    /// One slot, never a queue.
    pub(super) unjudged: Option<Arrival>,
    pub(super) preview: Option<Arc<Frame>>,
    pub(super) trouble: Option<Trouble>,
    pub(super) ended: bool,
    pub(super) dropped: u64,
    pub(super) still: Still,
    /// How far the still is from the live view's person.
    pub(super) still_difference: Option<f64>,
    pub(super) sitting: Sitting<Sight>,
    pub(super) challenge: Option<Challenge>,
    /// Where the last judged frame had its subject, for steering exposure.
    pub(super) steering: Option<Option<Rect>>,
}

pub(super) struct Arrival {
    pub(super) frame: Arc<Frame>,
    pub(super) pace: Pace,
    /// Since the turn began.
    pub(super) at: Duration,
    /// The source serves both eyes, one after the other.
    pub(super) shared: bool,
    /// A still will be taken in its place.
    pub(super) guides: bool,
}

impl Shared {
    pub(super) fn new(state: State) -> Self {
        Self { state: Mutex::new(state), changed: Condvar::new() }
    }

    pub(super) fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn wait<'a>(&self, state: MutexGuard<'a, State>, until: Option<Instant>) -> MutexGuard<'a, State> {
        match until.map(|until| until.saturating_duration_since(Instant::now())) {
            Some(left) => self.changed.wait_timeout(state, left).unwrap_or_else(PoisonError::into_inner).0,
            None => self.changed.wait(state).unwrap_or_else(PoisonError::into_inner),
        }
    }

    /// Lets the feeder see that its slot is free, so that it reads the next file while this one is judged.
    pub(super) fn wake(&self) {
        self.changed.notify_all();
    }

    /// Changes the state and tells everyone who waits on it.
    pub(super) fn change<T>(&self, change: impl FnOnce(&mut State) -> T) -> T {
        let mut state = self.lock();
        let result = change(&mut state);
        if state.visit.as_ref().is_some_and(|visit| visit.presence.stranger) {
            state.end(Ending::Stranger);
        }
        if let Some(visit) = &mut state.visit {
            visit.ask_for_face_again();
            visit.forget_past_turns();
        }
        state.version += 1;
        let listener = state.listener.clone();
        drop(state);
        self.changed.notify_all();
        if let Some(listener) = listener {
            listener();
        }
        result
    }

    /// As [`change`](Self::change), if that enrollment is still the current one.
    pub(super) fn change_in_enrollment(&self, enrollment: u64, change: impl FnOnce(&mut Visit)) {
        self.change(|state| state.visit.as_mut().filter(|_| state.enrollments == enrollment).map(change));
    }

    /// As [`change`](Self::change), if `turn` is still the current one.
    pub(super) fn change_in(&self, turn: Turn, change: impl FnOnce(&mut Visit)) {
        self.change(|state| {
            let current = state.turn() == Some(turn);
            state.visit.as_mut().filter(|_| current).map(change)
        });
    }

    /// As [`change_in`](Self::change_in) with what some work gave. If the work failed, the step stops and says why.
    pub(super) fn change_or_give_up<T>(&self, turn: Turn, work: Result<T, Error>, change: impl FnOnce(&mut Visit, T)) {
        self.change_in(turn, |visit| match work {
            Ok(value) => change(visit, value),
            Err(error) => {
                visit.enrollment.attempt_mut().into_iter().for_each(|attempt| attempt.give_up());
                visit.error = Some(error.to_string());
            }
        });
    }
}

impl Visit {
    fn forget_past_turns(&mut self) {
        let attempt = self.enrollment.attempt().map_or(0, |_| self.enrollment.attempts_begun());
        if self.feed.attempt != attempt {
            self.feed = Feed { attempt, ..Feed::default() };
        }
    }

    pub(super) fn busy(&self) -> bool {
        !self.imports.is_empty() || self.revision().is_some() || self.pairing().is_some()
    }

    /// The captured face and its new options, if it was judged under others.
    pub(super) fn revision(&self) -> Option<(&Arc<Capture>, JudgeOptions)> {
        let mut options = self.subject.judge_options();
        options.marks = self.marks;
        let face = self.enrollment.capture(Step::Face)?;
        (face.judged.face_options() != Some(options)).then_some((face, options))
    }

    /// `seen` is who the step saw, and `None` for a supplied picture.
    pub(super) fn keep(&mut self, step: Step, capture: Capture, seen: Option<Sitting<Sight>>) {
        if step == Step::Face {
            self.marks = Marks::default();
            // What was confirmed was confirmed of the other picture.
            self.subject.properties_confirmed &= self.enrollment.capture(step).is_none();
            self.portray(&capture, seen);
            self.renew_turn();
        }
        self.error = None;
        self.enrollment.keep(step, Arc::new(capture));
    }

    /// Goes back to watching, after a chosen picture proved unfit.
    pub(super) fn turn_down(&mut self, assessment: &Assessment) {
        self.enrollment.attempt_mut().into_iter().for_each(|attempt| attempt.turn_down(assessment));
    }

    fn phase(&self) -> Phase {
        match self.enrollment.attempt() {
            _ if self.finished.is_some() => Phase::Done,
            _ if self.saving => Phase::Saving,
            Some(attempt) if matches!(attempt.stage(), Stage::Stuck) => Phase::Stuck(attempt.step),
            Some(attempt) => Phase::Capturing(attempt.step),
            None => Phase::Review,
        }
    }

    pub(super) fn steps(&self) -> Vec<StepState> {
        let state = |(step, outcome): &(Step, Outcome<Arc<Capture>>)| {
            let (capture, override_reason, exception) = match outcome.clone() {
                Outcome::Pending => (None, None, None),
                Outcome::Captured { capture, override_reason } => (Some(capture), override_reason, None),
                Outcome::Excepted { reason } => (None, None, Some(reason)),
            };
            StepState { step: *step, capture, override_reason, exception }
        };
        self.enrollment.steps().iter().map(state).collect()
    }
}

impl State {
    pub(super) fn phase(&self) -> Phase {
        self.visit.as_ref().map_or(Phase::Idle, Visit::phase)
    }

    pub(super) fn turn(&self) -> Option<Turn> {
        let enrollment = &self.visit.as_ref()?.enrollment;
        Some(Turn {
            enrollment: self.enrollments,
            attempt: enrollment.attempts_begun(),
            step: enrollment.attempt()?.step,
        })
    }

    /// The enrollment, while it can still be changed.
    pub(super) fn open_visit(&mut self) -> Result<&mut Visit, Refusal> {
        match &mut self.visit {
            Some(visit) if visit.saving => Err(Refusal::Busy),
            Some(visit) if visit.finished.is_none() => {
                visit.last_sign_of_life = Instant::now();
                Ok(visit)
            }
            _ => Err(Refusal::NoEnrollment),
        }
    }

    pub(super) fn abandon_at(&self) -> Option<Instant> {
        self.visit.as_ref().filter(|visit| !visit.saving)?.last_sign_of_life.checked_add(self.abandon_after?)
    }

    pub(super) fn end(&mut self, ending: Ending) {
        if let Some(visit) = self.visit.take() {
            self.ending = visit.finished.is_none().then_some(ending);
        }
    }

    pub(super) fn snapshot(&self) -> Snapshot {
        let phase = self.phase();
        let visit = self.visit.as_ref();
        let attempt = visit.and_then(|visit| visit.enrollment.attempt());
        let (running, stuck) = if matches!(phase, Phase::Stuck(_)) { (None, attempt) } else { (attempt, None) };
        Snapshot {
            version: self.version,
            enrollment: self.enrollments,
            phase,
            profile: Arc::clone(&self.profile),
            sources: self.origins.clone(),
            reference: visit.map(|visit| visit.reference.clone()).unwrap_or_default(),
            subject: visit.map(|visit| visit.subject.clone()).unwrap_or_default(),
            marks: visit.map(|visit| visit.marks).unwrap_or_default(),
            steps: visit.map(Visit::steps).unwrap_or_default(),
            guidance: running.map(|attempt| {
                visit.and_then(|visit| visit.feed.challenge.as_ref()?.prompt()).unwrap_or(attempt.guidance())
            }),
            turn_due: visit.is_some_and(Visit::turn_is_due),
            progress: running.map_or(0.0, |attempt| attempt.progress()),
            preview: running.and(visit).and_then(|visit| visit.feed.preview.clone()),
            live: attempt.and_then(|attempt| attempt.shown().cloned()),
            trouble: visit.and_then(|visit| visit.feed.trouble.clone()),
            kept_failing: stuck.map(|attempt| attempt.kept_failing()).unwrap_or_default(),
            strangers: (stuck.and(visit).map(|visit| visit.feed.sitting.files()).filter(|files| files.len() > 1))
                .unwrap_or_default(),
            absence: visit.and_then(|visit| visit.presence.absence),
            busy: visit.is_some_and(Visit::busy),
            obstacle: visit.map_or(Some(Refusal::NoEnrollment), |visit| visit.enrollment.obstacle()),
            error: visit.and_then(|visit| visit.error.clone()),
            finished: visit.and_then(|visit| visit.finished.clone()),
            abandon_at: self.abandon_at(),
            ending: self.ending,
        }
    }
}
