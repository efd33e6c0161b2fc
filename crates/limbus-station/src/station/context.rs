//! What every job of the worker runs with.

use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;

use super::StepState;
use crate::judge::Request;
use crate::{Error, Profile, Step, Subject};

/// What a job needs of the state, copied so that the lock is free while it runs.
pub(super) struct Context {
    pub(super) enrollment: u64,
    pub(super) profile: Arc<Profile>,
    pub(super) subject: Subject,
    pub(super) steps: Vec<StepState>,
}

impl Context {
    pub(super) fn request(&self, step: Step) -> Request<'_> {
        let other = step.side().map(|side| Step::eye(side.other()));
        let other_eye =
            self.steps.iter().find(|state| Some(state.step) == other).and_then(|state| state.capture.as_ref());
        Request {
            profile: &self.profile,
            step,
            options: self.subject.judge_options(),
            other_eye: other_eye.map(|capture| &*capture.judged),
        }
    }
}

/// A fault in one frame's analysis must not take the station, and what it has captured, down with it.
pub(super) fn guarded<T>(work: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
    panic::catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| {
        Err(Error::Analysis("an internal fault stopped the work on this picture; try again".into()))
    })
}
