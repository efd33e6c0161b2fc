//! Runs enrollments. A feeder thread takes frames from the sources, and a worker thread judges, develops and saves.

mod context;
mod eyes;
mod feeder;
mod head_turn;
mod keeping;
mod office;
mod presence;
mod saving;
mod snapshot;
mod state;
mod still;
mod worker;

use std::sync::Arc;
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use limbus_imaging::{Frame, Point};
use limbus_store::Store;

pub use self::head_turn::HeadTurn;
use self::head_turn::TurnTerms;
use self::presence::Presence;
pub use self::snapshot::{Absence, Ending, Phase, Snapshot, StepState};
use self::state::{Feed, Shared, State, Visit};
use crate::enrollment::{Enrollment, checked_text};
use crate::{Marks, Profile, Refusal, Sources, Step, Subject};

/// One capture station. Its methods return at once; what they set going shows in later snapshots.
///
/// Cameras stream only during their step. Dropping the station erases what it holds and frees the cameras.
pub struct Station {
    shared: Arc<Shared>,
    threads: Vec<JoinHandle<()>>,
}

impl Station {
    /// With a store, a confirmed enrollment is sealed into it. Without one, the caller takes the
    /// [`Finished`](crate::Finished) files from the snapshot.
    pub fn new(profile: Profile, sources: Sources, store: Option<Store>) -> Self {
        let shared = Arc::new(Shared::new(State {
            version: 1,
            enrollments: 0,
            profile: Arc::new(profile),
            origins: sources.origins(),
            new_sources: Some(sources),
            abandon_after: None,
            hide_references: false,
            attended: false,
            head_turn: HeadTurn::Never,
            visit: None,
            ending: None,
            listener: None,
            closing: false,
        }));
        let (for_feeder, for_worker) = (Arc::clone(&shared), Arc::clone(&shared));
        let threads = vec![
            thread::spawn(move || feeder::run(&for_feeder)),
            thread::spawn(move || worker::run(&for_worker, store)),
        ];
        Self { shared, threads }
    }

    pub fn snapshot(&self) -> Snapshot {
        self.shared.lock().snapshot()
    }

    /// The first snapshot newer than `version`, or the current one after `timeout`.
    pub fn wait(&self, version: u64, timeout: Duration) -> Snapshot {
        let deadline = Instant::now().checked_add(timeout);
        let mut state = self.shared.lock();
        while state.version <= version && deadline.is_none_or(|deadline| Instant::now() < deadline) {
            state = self.shared.wait(state, deadline);
        }
        state.snapshot()
    }

    /// Calls `listener` after every change, on whichever thread made it. It must return quickly.
    pub fn on_change(&self, listener: impl Fn() + Send + Sync + 'static) {
        self.shared.lock().listener = Some(Arc::new(listener));
    }

    /// Erases an enrollment, finished or not, once no subject was seen and no request came for this long.
    pub fn abandon_after(&self, quiet: Option<Duration>) {
        self.shared.change(|state| state.abandon_after = quiet);
    }

    /// Keeps references out of the store's index; see [`Settings::hide_references`](crate::Settings::hide_references).
    pub fn hide_references(&self, hide: bool) {
        self.shared.change(|state| state.hide_references = hide);
    }

    /// Says whether a clerk sees who is there, from the next enrollment on. Without one, which is the default, the face
    /// is seen again after an [`Absence`], and a stranger ends the enrollment.
    pub fn attended(&self, attended: bool) {
        self.shared.change(|state| state.attended = attended);
    }

    /// Says when the portrait needs a turn of the head first, from the next enrollment on.
    pub fn ask_for_turn(&self, when: HeadTurn) {
        self.shared.change(|state| state.head_turn = when);
    }

    /// For staff: the next portrait is taken without the turn, and the report says so.
    pub fn waive_turn(&self) -> Result<(), Refusal> {
        self.edit(|visit| {
            visit.waive_turn();
            Ok(())
        })
    }

    /// Says that someone is still there.
    pub fn keep_alive(&self) {
        self.shared.change(|state| state.visit.as_mut().map(|visit| visit.last_sign_of_life = Instant::now()));
    }

    /// Changes the cameras. An enrollment under way keeps what it has captured, and its step starts over.
    pub fn set_sources(&self, sources: Sources) {
        let unused = self.shared.change(|state| {
            state.origins = sources.origins();
            if let (Some(turn), Some(visit)) = (state.turn(), &mut state.visit) {
                visit.enrollment.retake(turn.step);
            }
            state.new_sources.replace(sources)
        });
        drop(unused);
    }

    /// Refused while an enrollment is under way.
    pub fn set_profile(&self, profile: Profile) -> Result<(), Refusal> {
        self.between_enrollments(|state| state.profile = Arc::new(profile))
    }

    /// Begins with the profile's steps that have a source, and returns the enrollment's number.
    pub fn begin(&self, reference: &str, subject: Subject) -> Result<u64, Refusal> {
        let reference = checked_text(reference)?;
        self.between_enrollments(|state| {
            let has_source = |step: &Step| state.origins.iter().any(|(served, _)| served == step);
            let steps = state.profile.steps.iter().copied().filter(has_source);
            state.visit = Some(Visit {
                enrollment: Enrollment::new(steps, state.profile.timing),
                reference,
                subject,
                attended: state.attended,
                presence: Presence::default(),
                head_turn: TurnTerms::new(state.head_turn),
                attribution: Default::default(),
                held: false,
                feed: Feed::default(),
                imports: Vec::new(),
                marks: Marks::default(),
                swapping: false,
                saving: false,
                error: None,
                finished: None,
                last_sign_of_life: Instant::now(),
            });
            state.ending = None;
            state.enrollments += 1;
            state.enrollments
        })
    }

    pub fn set_reference(&self, reference: &str) -> Result<(), Refusal> {
        self.edit(|visit| checked_text(reference).map(|reference| visit.reference = reference))
    }

    /// A change that bears on the limits, such as [`Subject::under_11`], crops and judges the face anew.
    pub fn set_subject(&self, subject: Subject) -> Result<(), Refusal> {
        self.edit(|visit| {
            visit.subject = subject;
            Ok(())
        })
    }

    /// The manual button: takes a frame now, even a rejected one.
    pub fn capture(&self) -> Result<(), Refusal> {
        self.edit(|visit| {
            let taken = visit.enrollment.attempt_mut().is_some_and(|attempt| attempt.take_by_hand());
            if taken { Ok(()) } else { Err(Refusal::NothingToTake) }
        })
    }

    /// Goes to a step, for the first time or again. Its earlier picture stays until a new one is taken.
    pub fn retake(&self, step: Step) -> Result<(), Refusal> {
        self.shared.change(|state| {
            let has_source = state.origins.iter().any(|(served, _)| *served == step);
            let visit = state.open_visit()?;
            if !has_source {
                return Err(Refusal::NoSource(step));
            }
            visit.error = None;
            visit.enrollment.retake(step);
            Ok(())
        })
    }

    /// Leaves the running step for the review.
    pub fn review(&self) -> Result<(), Refusal> {
        self.edit(|visit| {
            visit.enrollment.review();
            Ok(())
        })
    }

    /// Uses a supplied picture for a step. It is judged like any other, and kept even if it is rejected.
    pub fn import(&self, step: Step, frame: Frame) -> Result<(), Refusal> {
        self.edit(|visit| {
            visit.imports.retain(|(waiting, _)| *waiting != step);
            visit.imports.push((step, Arc::new(frame)));
            Ok(())
        })
    }

    /// Moves the face's marks, or with the default puts them back. The crop and the checks follow (C.2.2.4).
    pub fn adjust(&self, marks: Marks) -> Result<(), Refusal> {
        self.edit(|visit| {
            visit.enrollment.capture(Step::Face).ok_or(Refusal::Incomplete(Step::Face))?;
            // A mark that is not a number would never equal itself, and the face would be judged without end.
            let finite = |mark: Option<Point>| mark.filter(|point| point.x.is_finite() && point.y.is_finite());
            visit.marks = marks;
            for mark in [
                &mut visit.marks.crop_shift,
                &mut visit.marks.crown,
                &mut visit.marks.chin,
                &mut visit.marks.right_eye,
                &mut visit.marks.left_eye,
            ] {
                *mark = finite(*mark);
            }
            Ok(())
        })
    }

    /// Records why an eye cannot be captured.
    pub fn except(&self, step: Step, reason: &str) -> Result<(), Refusal> {
        self.edit(|visit| visit.enrollment.except(step, reason))
    }

    /// Lets a rejected picture be stored. The reason goes into the report, and lapses if the picture changes.
    pub fn override_checks(&self, step: Step, reason: &str) -> Result<(), Refusal> {
        self.edit(|visit| visit.enrollment.override_checks(step, reason))
    }

    /// Packs and saves. If that fails, the review returns with [`Snapshot::error`], and this can be called again.
    pub fn confirm(&self) -> Result<(), Refusal> {
        self.edit(|visit| {
            // An import or adjustment under way may yet remove the obstacle; the worker looks again after it.
            if let Some(obstacle) = visit.enrollment.obstacle().filter(|_| !visit.busy()) {
                return Err(obstacle);
            }
            (visit.saving, visit.error) = (true, None);
            Ok(())
        })
    }

    /// Erases everything of the person and goes idle, also after a finished enrollment. Refused only while saving.
    pub fn cancel(&self) -> Result<(), Refusal> {
        self.shared.change(|state| {
            if state.phase() == Phase::Saving {
                return Err(Refusal::Busy);
            }
            state.end(Ending::Canceled);
            Ok(())
        })
    }

    fn edit(&self, edit: impl FnOnce(&mut Visit) -> Result<(), Refusal>) -> Result<(), Refusal> {
        self.shared.change(|state| edit(state.open_visit()?))
    }

    fn between_enrollments<T>(&self, change: impl FnOnce(&mut State) -> T) -> Result<T, Refusal> {
        self.shared.change(|state| match state.phase() {
            Phase::Idle | Phase::Done => Ok(change(state)),
            _ => Err(Refusal::Busy),
        })
    }
}

impl Drop for Station {
    /// Waits for a save under way to end.
    fn drop(&mut self) {
        self.shared.change(|state| (state.closing, state.listener) = (true, None));
        for thread in self.threads.drain(..) {
            // A thread that panicked has already said so.
            let _ = thread.join();
        }
    }
}
