//! Asks for a turn of the head before the portrait, and ties the portrait to it.

use std::hash::{BuildHasher, RandomState};
use std::sync::Arc;
use std::time::Duration;

use limbus_face::ParallaxGauge;
use limbus_imaging::Pace;

use super::state::Visit;
use crate::live_head::{Challenge, Glimpse, Head, LiveHead};
use crate::{Capture, Judged, Step};

/// When a station asks for a turn of the head, which tells a head from a picture of one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum HeadTurn {
    #[default]
    Never,
    /// Not of files, which cannot follow a request.
    AtLiveCamera,
    Always,
}

impl HeadTurn {
    /// What [`Settings::live_head`](crate::Settings::live_head) means at a kiosk, or anywhere else.
    pub fn of(setting: Option<bool>, kiosk: bool) -> Self {
        match setting {
            Some(true) => Self::Always,
            None if kiosk => Self::AtLiveCamera,
            _ => Self::Never,
        }
    }
}

/// What one enrollment knows of the turn. Each attempt's own challenge is in its feed.
#[derive(Default)]
pub(super) struct TurnTerms {
    when: HeadTurn,
    asked: bool,
    /// For the next portrait only: the staff vouch for who is there now.
    waived: bool,
}

impl TurnTerms {
    pub(super) fn new(when: HeadTurn) -> Self {
        Self { when, ..Self::default() }
    }
}

/// The worker's gauge, with the sight whose views it holds.
#[derive(Default)]
pub(super) struct SightGauge(Option<(u64, ParallaxGauge)>);

impl SightGauge {
    /// `sight` is that of [`Visit::sight_to_measure`].
    pub(super) fn measure(&mut self, judged: &Judged, sight: Option<u64>) -> Option<f64> {
        self.0.take_if(|(held, _)| Some(*held) != sight);
        let (sight, analysis) = sight.zip(judged.face_analysis())?;
        self.0.get_or_insert_with(|| (sight, ParallaxGauge::new())).1.see(&judged.frame, analysis)
    }
}

impl Visit {
    /// The running sight, while the person is being asked to turn.
    pub(super) fn sight_to_measure(&self) -> Option<u64> {
        self.feed.challenge.as_ref().filter(|challenge| challenge.prompt().is_some()).map(Challenge::sight)
    }

    pub(super) fn turn_is_due(&self) -> bool {
        self.feed.challenge.as_ref().is_some_and(|challenge| !challenge.is_passed())
    }

    /// Takes in a frame. Returns whether it may count toward the portrait, which none does during the turn.
    pub(super) fn follow_turn(
        &mut self,
        judged: &Arc<Judged>,
        at: Duration,
        pace: Pace,
        parallax: Option<f64>,
    ) -> bool {
        let wanted = match self.head_turn.when {
            HeadTurn::Never => false,
            HeadTurn::AtLiveCamera => pace == Pace::Live,
            HeadTurn::Always => true,
        };
        let attempt = self.enrollment.attempt_mut().filter(|attempt| attempt.step == Step::Face);
        let Some(attempt) = attempt.filter(|_| wanted && !self.head_turn.waived) else { return true };
        // The standard library keys its hashes from the system's randomness.
        let challenge = self.feed.challenge.get_or_insert_with(|| Challenge::new(RandomState::new().hash_one(0)));
        let head = judged.face_judgment().and_then(|judgment| judgment.geometry).map(|head| Head {
            center: head.center(),
            size: head.center().distance(head.chin),
            yaw: head.pose.yaw,
        });
        let sight = challenge.sight();
        challenge.observe(Glimpse { at, head, in_place: judged.assessment.accepted(), parallax });
        self.head_turn.asked |= challenge.was_asked();
        if head.is_some() && challenge.sight() != sight {
            attempt.change_person();
        }
        let turning = challenge.prompt().is_some();
        if turning {
            attempt.stand_by(Arc::clone(judged));
        }
        if challenge.is_given_up() {
            attempt.refuse(challenge.finding().check());
        }
        !turning
    }

    /// No frame will follow. Returns whether that ended the step, because the turn was asked for and is still due.
    pub(super) fn end_without_turn(&mut self) -> bool {
        let due = self.feed.challenge.as_ref().filter(|challenge| challenge.was_asked() && !challenge.is_passed());
        let refused = due.zip(self.enrollment.attempt_mut());
        refused.map(|(challenge, attempt)| attempt.refuse(challenge.finding().check())).is_some()
    }

    /// Adds `live_head` to a portrait that the running step has taken.
    pub(super) fn with_turn(&self, capture: Capture) -> Capture {
        capture.with_live_head(match &self.feed.challenge {
            Some(challenge) => challenge.finding(),
            None if self.head_turn.waived => LiveHead::Waived { asked: self.head_turn.asked },
            None => LiveHead::NotAsked,
        })
    }

    pub(super) fn waive_turn(&mut self) {
        self.head_turn.waived = self.head_turn.when != HeadTurn::Never;
        if self.feed.challenge.take().is_some() {
            self.enrollment.retake(Step::Face);
        }
    }

    /// A portrait was kept, and the next needs a turn or a waiver of its own.
    pub(super) fn renew_turn(&mut self) {
        self.head_turn = TurnTerms::new(self.head_turn.when);
    }
}
