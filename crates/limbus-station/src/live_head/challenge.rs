//! Asks for a turn to each side, in an order that the person cannot know. It holds no camera, clock or picture.

use std::time::Duration;

use limbus_imaging::Side;
use limbus_quality::{Advice, Arrow};

use super::finding::{Evidence, LiveHead};
use super::sight::Glimpse;

/// Degrees of yaw: a turn, a wider one for a face that has shown too little parallax, and facing the camera again.
const TURNED: f64 = 13.0;
const TURNED_FURTHER: f64 = 20.0;
const FRONTAL: f64 = 6.0;
/// Left and right are easily confused, but a recording must not get tries without end.
const MOST_WRONG_TURNS: u32 = 3;
/// How long the person is asked, over all tries, before the staff are.
const PATIENCE: Duration = Duration::from_secs(15);
/// One frame uses up no more of it, so that a slow machine is not held against the person.
const LONGEST_CHARGE: Duration = Duration::from_millis(200);

#[derive(Clone, Copy, Debug, PartialEq)]
enum Stage {
    /// The usual guidance brings the person into place.
    Placing,
    Turning {
        toward: Side,
        turns_made: u32,
    },
    Returning {
        passed: bool,
    },
    Passed,
}

pub(crate) struct Challenge {
    stage: Stage,
    /// Random bits, one for each try.
    draws: u64,
    evidence: Evidence,
    last: Option<Glimpse>,
    breaks: u64,
    asked: bool,
    asked_for: Duration,
    wrong_turns: u32,
}

impl Challenge {
    pub(crate) fn new(draws: u64) -> Self {
        Self {
            stage: Stage::Placing,
            draws,
            evidence: Evidence::default(),
            last: None,
            breaks: 0,
            asked: false,
            asked_for: Duration::ZERO,
            wrong_turns: 0,
        }
    }

    pub(crate) fn observe(&mut self, glimpse: Glimpse) {
        let last = self.last.filter(|last| glimpse.follows(last));
        match last {
            None => self.break_sight(),
            Some(last) if self.prompt().is_some() => {
                self.asked_for += glimpse.at.saturating_sub(last.at).min(LONGEST_CHARGE);
                self.evidence.add(glimpse.parallax);
            }
            Some(_) => {}
        }
        self.last = Some(glimpse);
        let Some(head) = glimpse.head else { return };
        self.stage = match self.stage {
            Stage::Placing if glimpse.in_place && head.yaw.abs() < TURNED => self.draw(),
            Stage::Turning { toward, turns_made } => self.follow(toward, turns_made, head.yaw),
            Stage::Returning { passed: true } if head.yaw.abs() <= FRONTAL || glimpse.in_place => Stage::Passed,
            Stage::Returning { passed: false } if head.yaw.abs() <= FRONTAL => self.draw(),
            stage => stage,
        };
    }

    /// Whoever is seen next has shown nothing yet.
    pub(crate) fn break_sight(&mut self) {
        (self.stage, self.evidence, self.last) = (Stage::Placing, Evidence::default(), None);
        self.breaks += 1;
    }

    /// Tells one unbroken sight from the next.
    pub(crate) fn sight(&self) -> u64 {
        self.breaks
    }

    pub(crate) fn is_passed(&self) -> bool {
        self.stage == Stage::Passed
    }

    pub(crate) fn is_given_up(&self) -> bool {
        !self.is_passed() && (self.asked_for >= PATIENCE || self.wrong_turns >= MOST_WRONG_TURNS)
    }

    pub(crate) fn was_asked(&self) -> bool {
        self.asked
    }

    pub(crate) fn finding(&self) -> LiveHead {
        if self.is_passed() { LiveHead::Seen(self.evidence) } else { LiveHead::NotSeen { asked: self.asked } }
    }

    pub(crate) fn side(&self) -> Option<Side> {
        if let Stage::Turning { toward, .. } = self.stage { Some(toward) } else { None }
    }

    pub(crate) fn prompt(&self) -> Option<Advice> {
        Some(match self.stage {
            Stage::Placing | Stage::Passed => return None,
            Stage::Returning { .. } => Advice::new("guide-turn-back"),
            Stage::Turning { toward, turns_made } => match (toward, is_extra(turns_made)) {
                (Side::Left, false) => Advice::toward("guide-turn-left", Arrow::TurnLeft),
                (Side::Right, false) => Advice::toward("guide-turn-right", Arrow::TurnRight),
                (Side::Left, true) => Advice::toward("guide-turn-further-left", Arrow::TurnLeft),
                (Side::Right, true) => Advice::toward("guide-turn-further-right", Arrow::TurnRight),
            },
        })
    }

    fn draw(&mut self) -> Stage {
        let toward = if self.draws & 1 == 0 { Side::Left } else { Side::Right };
        (self.draws, self.asked) = (self.draws.rotate_right(1), true);
        Stage::Turning { toward, turns_made: 0 }
    }

    fn follow(&mut self, toward: Side, turns_made: u32, yaw: f64) -> Stage {
        let turned = if toward == Side::Left { yaw } else { -yaw };
        let far_enough = turned >= if is_extra(turns_made) { TURNED_FURTHER } else { TURNED };
        let turns_now = turns_made + u32::from(far_enough);
        if turns_made == 0 && turned <= -TURNED {
            self.wrong_turns += 1;
            Stage::Returning { passed: false }
        } else if is_extra(turns_now) && self.evidence.suffices() {
            Stage::Returning { passed: true }
        } else {
            Stage::Turning { toward: if far_enough { toward.other() } else { toward }, turns_made: turns_now }
        }
    }
}

/// Whether the turn to each side has been made.
fn is_extra(turns_made: u32) -> bool {
    turns_made >= 2
}
