//! One try at one step: judged frames and their times in, guidance and a decision out.

use std::time::Duration;

use limbus_quality::{Advice, Assessment, Check, Status};
use serde::Serialize;

use crate::{Step, Timing};

const HOLD_STILL: Advice = Advice::new("guide-hold-still");
/// One frame vouches for no more time than this, so that a slow machine still needs several good frames.
const LONGEST_CREDIT: Duration = Duration::from_millis(200);
/// A rejected frame takes back this many times what an accepted one earns: a blink delays, a flicker never gets there.
const SETBACK: u32 = 2;

/// A judged frame.
pub(crate) trait Shot: Clone {
    fn assessment(&self) -> &Assessment;
    /// Whether a face or an iris was found at all.
    fn shows_subject(&self) -> bool;
    /// How well an iris will match. Where it is known, it chooses the frame.
    fn utility(&self) -> Option<f64> {
        None
    }
}

/// A check that kept a step from being captured.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Failing {
    /// As it last failed.
    pub check: Check,
    /// The share of frames on which it failed, 0 to 1.
    pub share: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Stage<S> {
    Watching,
    /// This frame is to be developed. One taken by hand is kept even if it is rejected.
    Taking {
        shot: S,
        by_hand: bool,
    },
    /// Time or frames ran out.
    Stuck,
}

pub(crate) struct Attempt<S> {
    pub(crate) step: Step,
    timing: Timing,
    stage: Stage<S>,
    last_frame_at: Option<Duration>,
    watched: Duration,
    steady: Duration,
    exhausted: bool,
    hears_all: bool,
    latest: Option<S>,
    /// The best accepted frame of the steady run.
    candidate: Option<S>,
    /// The frame that came closest, for when time or frames run out.
    closest: Option<S>,
    guidance: Advice,
    guidance_since: Duration,
    frames: u32,
    failures: Vec<(Check, u32)>,
}

impl<S: Shot> Attempt<S> {
    pub(crate) fn new(step: Step, timing: Timing) -> Self {
        let invitation = match step {
            Step::Face => "guide-face",
            Step::RightEye => "guide-right_eye",
            Step::LeftEye => "guide-left_eye",
        };
        Self {
            step,
            timing,
            stage: Stage::Watching,
            last_frame_at: None,
            watched: Duration::ZERO,
            steady: Duration::ZERO,
            exhausted: false,
            hears_all: false,
            latest: None,
            candidate: None,
            closest: None,
            guidance: Advice::new(invitation),
            guidance_since: Duration::ZERO,
            frames: 0,
            failures: Vec::new(),
        }
    }

    /// Takes in a frame. `at` is its time on any steady clock. Only a live step can time out.
    pub(crate) fn observe(&mut self, shot: S, at: Duration, live: bool) {
        if !matches!(self.stage, Stage::Watching) {
            return;
        }
        let elapsed = self.last_frame_at.replace(at).map_or(Duration::ZERO, |last| at.saturating_sub(last));
        self.watched += elapsed;
        self.frames += 1;
        self.note_failures(shot.assessment());
        keep_better(&mut self.closest, &shot);

        let accepted = shot.assessment().accepted();
        let credit = elapsed.min(LONGEST_CREDIT);
        if accepted {
            // The time before the first good frame was not good time.
            self.steady += if self.candidate.is_some() { credit } else { Duration::ZERO };
            keep_better(&mut self.candidate, &shot);
        } else {
            self.steady = self.steady.saturating_sub(credit * SETBACK);
            // Whoever comes into an empty frame may be someone else.
            if self.steady.is_zero() || !shot.shows_subject() {
                self.start_run_over();
            }
        }
        self.guide(if accepted { Some(HOLD_STILL) } else { shot.assessment().advice() });
        self.latest = Some(shot);

        if accepted && !self.hears_all && self.steady >= self.timing.steady() {
            self.take(self.candidate.clone(), false);
        } else if live && self.watched >= self.timing.timeout() && self.candidate.is_none() {
            self.stage = Stage::Stuck;
        }
    }

    /// The camera has stopped delivering. The gap counts neither toward the time-out nor as holding still.
    pub(crate) fn interrupt(&mut self) {
        self.last_frame_at = None;
        self.latest = None;
        self.start_run_over();
    }

    /// Someone else is there now, and nothing of whoever came before may be taken.
    pub(crate) fn change_person(&mut self) {
        (self.latest, self.closest) = (None, None);
        self.start_run_over();
    }

    /// Shows a frame in which the person does something else as asked. It counts as no fault and uses up no time.
    pub(crate) fn stand_by(&mut self, shot: S) {
        self.interrupt();
        self.frames += 1;
        keep_better(&mut self.closest, &shot);
        self.latest = Some(shot);
    }

    /// Takes no frame before the last has come.
    pub(crate) fn hear_all(&mut self) {
        self.hears_all = true;
    }

    /// The frames fail together, whatever each is like.
    pub(crate) fn refuse(&mut self, check: Check) {
        self.failures.insert(0, (check, self.frames));
        (self.exhausted, self.stage) = (true, Stage::Stuck);
    }

    /// No frame will follow: the best accepted one is taken, however briefly it was there.
    pub(crate) fn exhaust(&mut self) {
        self.exhausted = true;
        if matches!(self.stage, Stage::Watching) {
            self.stage = Stage::Stuck;
            self.take(self.closest.clone().filter(|shot| shot.assessment().accepted()), false);
        }
    }

    /// The manual button. Returns whether there was a frame to take.
    pub(crate) fn take_by_hand(&mut self) -> bool {
        let shot = match &self.stage {
            Stage::Watching => self.candidate.clone().or_else(|| self.latest.clone()),
            Stage::Taking { .. } => return true,
            Stage::Stuck => self.closest.clone(),
        };
        self.take(shot, true)
    }

    /// The frame that was taken failed as it would be stored.
    pub(crate) fn turn_down(&mut self, stored: &Assessment) {
        self.note_failures(stored);
        self.start_run_over();
        self.guide(stored.advice());
        let out_of_time = self.exhausted || self.watched >= self.timing.timeout();
        self.stage = if out_of_time { Stage::Stuck } else { Stage::Watching };
    }

    pub(crate) fn give_up(&mut self) {
        self.stage = Stage::Stuck;
    }

    pub(crate) fn stage(&self) -> &Stage<S> {
        &self.stage
    }

    pub(crate) fn guidance(&self) -> Advice {
        self.guidance
    }

    pub(crate) fn frames(&self) -> u32 {
        self.frames
    }

    pub(crate) fn closest(&self) -> Option<&S> {
        self.closest.as_ref()
    }

    /// The frame to show beside the checks.
    pub(crate) fn shown(&self) -> Option<&S> {
        match &self.stage {
            Stage::Watching => self.latest.as_ref(),
            Stage::Taking { shot, .. } => Some(shot),
            Stage::Stuck => self.closest.as_ref(),
        }
    }

    /// Toward the automatic capture, 0 to 1.
    pub(crate) fn progress(&self) -> f64 {
        match self.stage {
            Stage::Watching if !self.steady.is_zero() => self.steady.div_duration_f64(self.timing.steady()).min(1.0),
            Stage::Taking { .. } => 1.0,
            _ => 0.0,
        }
    }

    /// The most frequent first.
    pub(crate) fn kept_failing(&self) -> Vec<Failing> {
        let failing = |(check, count): &(Check, u32)| Failing {
            check: check.clone(),
            share: (f64::from(*count) / f64::from(self.frames.max(1))).min(1.0),
        };
        let mut checks: Vec<_> = self.failures.iter().map(failing).collect();
        checks.sort_by(|a, b| b.share.total_cmp(&a.share));
        checks
    }

    fn take(&mut self, shot: Option<S>, by_hand: bool) -> bool {
        shot.map(|shot| self.stage = Stage::Taking { shot, by_hand }).is_some()
    }

    fn start_run_over(&mut self) {
        self.steady = Duration::ZERO;
        self.candidate = None;
    }

    fn guide(&mut self, advice: Option<Advice>) {
        let settled = self.watched >= self.guidance_since + self.timing.guidance_hold();
        // The invitation gives way at once to someone who is already in place.
        let ready_at_once = self.guidance_since.is_zero() && advice == Some(HOLD_STILL);
        if let Some(advice) = advice.filter(|&advice| advice != self.guidance && (settled || ready_at_once)) {
            (self.guidance, self.guidance_since) = (advice, self.watched);
        }
    }

    fn note_failures(&mut self, assessment: &Assessment) {
        for check in assessment.failures() {
            match self.failures.iter_mut().find(|(known, _)| known.rule.id == check.rule.id) {
                Some(known) => *known = (check.clone(), known.1 + 1),
                None => self.failures.push((check.clone(), 1)),
            }
        }
    }
}

fn keep_better<S: Shot>(best: &mut Option<S>, shot: &S) {
    let merit = |shot: &S| {
        let assessment = shot.assessment();
        // A warning costs one point, which decides between frames of about the same quality.
        let warnings = assessment.checks.iter().filter(|check| check.status == Status::Warn).count();
        let score = shot.utility().unwrap_or(assessment.quality - warnings as f64);
        (shot.shows_subject(), -(assessment.failures().count() as i64), score)
    };
    if best.as_ref().is_none_or(|best| merit(shot) > merit(best)) {
        *best = Some(shot.clone());
    }
}
