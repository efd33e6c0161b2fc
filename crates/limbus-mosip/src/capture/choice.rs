//! Which frame to take, and when.

use std::sync::Arc;
use std::time::{Duration, Instant};

use limbus_quality::{Assessment, Status};
use limbus_station::Judged;

/// A rejected picture scores no more than this, so that no client takes it for a good one (19794-6 table A.1).
const UNACCEPTABLE: u8 = 25;
/// A frame that fails one of these shows more or other than was asked for, and is never given out.
const WRONG_SUBJECT: [&str; 6] = ["single_face", "upright", "other_eye", "same_side", "eye_order", "pair_upright"];
/// All that still counts in an exception photo.
const EXCEPTION_CHECKS: [&str; 4] = ["single_face", "focus", "exposure", "dynamic_range"];
/// Whoever comes after the view was empty for this long may be someone else.
const ABSENCE: Duration = Duration::from_secs(1);

/// What a request wants of a picture.
#[derive(Clone, Copy)]
pub(super) struct Demand {
    pub(super) score: f64,
    pub(super) exception_photo: bool,
}

pub(crate) fn score(assessment: &Assessment) -> u8 {
    if assessment.accepted() { assessment.score() } else { assessment.score().min(UNACCEPTABLE) }
}

pub(super) fn is_usable(judged: &Judged) -> bool {
    judged.shows_subject() && !judged.assessment.failures().any(|check| WRONG_SUBJECT.contains(&check.rule.id))
}

impl Demand {
    pub(super) fn score_of(self, assessment: &Assessment) -> u8 {
        if !self.exception_photo {
            return score(assessment);
        }
        let met =
            |id: &&&str| assessment.check(id).is_some_and(|check| matches!(check.status, Status::Pass | Status::Warn));
        (100 * EXCEPTION_CHECKS.iter().filter(met).count() / EXCEPTION_CHECKS.len()) as u8
    }

    pub(super) fn is_met_by(self, assessment: &Assessment) -> bool {
        (self.exception_photo || assessment.accepted()) && f64::from(self.score_of(assessment)) >= self.score
    }

    /// Orders pictures from worse to better.
    pub(super) fn merit(self, assessment: &Assessment) -> (u8, isize, u8) {
        (self.score_of(assessment), -assessment.failures().count().cast_signed(), assessment.score())
    }
}

/// Follows the judged frames of one step.
pub(super) struct Choice {
    demand: Demand,
    steady: Duration,
    best: Option<Arc<Judged>>,
    last_seen: Option<Instant>,
    good_since: Option<Instant>,
}

impl Choice {
    pub(super) fn new(demand: Demand, steady: Duration) -> Self {
        Self { demand, steady, best: None, last_seen: None, good_since: None }
    }

    pub(super) fn observe(&mut self, judged: &Arc<Judged>) {
        let at = judged.frame.received;
        if !is_usable(judged) {
            self.good_since = None;
            self.best.take_if(|_| self.last_seen.is_some_and(|seen| at.saturating_duration_since(seen) > ABSENCE));
            return;
        }
        self.last_seen = Some(at);
        self.good_since = self.good_since.or(Some(at)).filter(|_| self.demand.is_met_by(&judged.assessment));
        let merit = |judged: &Judged| self.demand.merit(&judged.assessment);
        if self.best.as_ref().is_none_or(|best| merit(judged) > merit(best)) {
            self.best = Some(Arc::clone(judged));
        }
    }

    /// The best frame, once the demand has been met steadily or there is no more time to wait for that.
    pub(super) fn take(&mut self, now_or_never: bool) -> Option<Arc<Judged>> {
        let held = self.good_since.zip(self.last_seen).is_some_and(|(since, last)| last - since >= self.steady);
        self.best.take_if(|_| held || now_or_never).inspect(|_| self.good_since = None)
    }
}
