//! The enrollment as a pure state machine. It holds no camera, thread or clock.

mod attempt;
mod sitting;
#[cfg(test)]
mod tests;

pub use attempt::Failing;
pub(crate) use attempt::{Attempt, Shot, Stage};
pub(crate) use sitting::{Sitting, View};

use crate::{Refusal, Step, Timing};

const MAX_TEXT_CHARS: usize = 500;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Outcome<C> {
    Pending,
    Captured { capture: C, override_reason: Option<String> },
    Excepted { reason: String },
}

/// `S` is a judged frame, and `C` a frame developed for storing.
pub(crate) struct Enrollment<S, C> {
    timing: Timing,
    steps: Vec<(Step, Outcome<C>)>,
    /// `None` is the review.
    attempt: Option<Attempt<S>>,
    attempts_begun: u64,
}

impl<S: Shot, C: Shot> Enrollment<S, C> {
    pub(crate) fn new(steps: impl IntoIterator<Item = Step>, timing: Timing) -> Self {
        let steps = steps.into_iter().map(|step| (step, Outcome::Pending)).collect();
        let mut enrollment = Self { timing, steps, attempt: None, attempts_begun: 0 };
        enrollment.go_on();
        enrollment
    }

    pub(crate) fn steps(&self) -> &[(Step, Outcome<C>)] {
        &self.steps
    }

    pub(crate) fn attempt(&self) -> Option<&Attempt<S>> {
        self.attempt.as_ref()
    }

    pub(crate) fn attempt_mut(&mut self) -> Option<&mut Attempt<S>> {
        self.attempt.as_mut()
    }

    /// Tells one attempt's frames from another's.
    pub(crate) fn attempts_begun(&self) -> u64 {
        self.attempts_begun
    }

    pub(crate) fn capture(&self, step: Step) -> Option<&C> {
        self.steps.iter().find_map(|(known, outcome)| match outcome {
            Outcome::Captured { capture, .. } if *known == step => Some(capture),
            _ => None,
        })
    }

    /// Keeps a picture for its step. An override given for an earlier picture lapses.
    pub(crate) fn keep(&mut self, step: Step, capture: C) {
        self.settle(step, Outcome::Captured { capture, override_reason: None });
    }

    /// Replaces a picture with the same frame judged anew, and leaves a running attempt alone.
    pub(crate) fn revise(&mut self, step: Step, capture: C) {
        *self.outcome_mut(step) = Outcome::Captured { capture, override_reason: None };
    }

    /// Drops a step's picture, if it has one.
    pub(crate) fn discard(&mut self, step: Step) {
        if self.capture(step).is_some() {
            *self.outcome_mut(step) = Outcome::Pending;
        }
    }

    /// Tries a step now. What it had captured stays until a new picture replaces it.
    pub(crate) fn retake(&mut self, step: Step) {
        self.outcome_mut(step);
        self.attempt = Some(Attempt::new(step, self.timing));
        self.attempts_begun += 1;
    }

    /// Leaves the running attempt for the review, whatever is still pending.
    pub(crate) fn review(&mut self) {
        self.attempt = None;
    }

    pub(crate) fn except(&mut self, step: Step, reason: &str) -> Result<(), Refusal> {
        step.side().ok_or(Refusal::NotAnEye)?;
        self.settle(step, Outcome::Excepted { reason: checked_reason(reason)? });
        Ok(())
    }

    pub(crate) fn override_checks(&mut self, step: Step, reason: &str) -> Result<(), Refusal> {
        let reason = checked_reason(reason)?;
        let capture = self.capture(step).ok_or(Refusal::Incomplete(step))?.clone();
        if shows_the_other_eye(&capture) {
            return Err(Refusal::SameEye);
        }
        let override_reason = (!capture.assessment().accepted()).then_some(reason);
        *self.outcome_mut(step) = Outcome::Captured { capture, override_reason };
        Ok(())
    }

    /// Why the enrollment cannot be confirmed as it stands.
    pub(crate) fn obstacle(&self) -> Option<Refusal> {
        let of_step = |(step, outcome): &(Step, Outcome<C>)| match outcome {
            Outcome::Pending => Some(Refusal::Incomplete(*step)),
            Outcome::Captured { capture, .. } if shows_the_other_eye(capture) => Some(Refusal::SameEye),
            Outcome::Captured { capture, override_reason: None } if !capture.assessment().accepted() => {
                Some(Refusal::Rejected(*step))
            }
            _ => None,
        };
        let empty = self.steps.iter().all(|(step, _)| self.capture(*step).is_none());
        (self.attempt.as_ref().map(|attempt| Refusal::Incomplete(attempt.step)))
            .or_else(|| self.steps.iter().find_map(of_step))
            .or(empty.then_some(Refusal::NothingCaptured))
    }

    fn settle(&mut self, step: Step, outcome: Outcome<C>) {
        *self.outcome_mut(step) = outcome;
        if self.attempt.as_ref().is_none_or(|attempt| attempt.step == step) {
            self.go_on();
        }
    }

    fn go_on(&mut self) {
        match self.steps.iter().find(|(_, outcome)| matches!(outcome, Outcome::Pending)) {
            Some(&(step, _)) => self.retake(step),
            None => self.review(),
        }
    }

    /// A step that was left out joins when it is first asked for.
    fn outcome_mut(&mut self, step: Step) -> &mut Outcome<C> {
        let index = self.steps.iter().position(|(known, _)| *known == step).unwrap_or_else(|| {
            let index = self.steps.iter().take_while(|(known, _)| *known < step).count();
            self.steps.insert(index, (step, Outcome::Pending));
            index
        });
        &mut self.steps[index].1
    }
}

fn shows_the_other_eye(shot: &impl Shot) -> bool {
    shot.assessment().failures().any(|check| check.rule.id == crate::judge::SAME_EYE_CHECK)
}

pub(crate) fn checked_text(text: &str) -> Result<String, Refusal> {
    if text.chars().count() > MAX_TEXT_CHARS { Err(Refusal::TextTooLong) } else { Ok(text.to_owned()) }
}

fn checked_reason(reason: &str) -> Result<String, Refusal> {
    if reason.trim().is_empty() { Err(Refusal::ReasonMissing) } else { checked_text(reason.trim()) }
}
