//! A portrait that is not a frame of the live view: the live view guides, and the camera then takes a better picture.

use std::sync::Arc;

use limbus_imaging::{Frame, Pace};
use limbus_quality::{Advice, Assessment, Check, Limit, Rule, Status};

use super::state::Visit;
use crate::enrollment::View;
use crate::judge::{Sight, same_person};
use crate::{Capture, Judged, Profile, Step};

const TAKEN: Rule = Rule::new("face", "still", "camera", "");
const ONCE_MORE: Advice = Advice::new("guide-still-again");
/// A live view may be too small for these, and says nothing about them.
const OF_THE_STILL_ALONE: [&str; 3] = ["resolution", "picture_width", "token_geometry"];

#[derive(Default)]
pub(super) enum Still {
    /// The chosen frame of the live view is the portrait.
    #[default]
    NotOffered,
    /// The feeder has it taken as soon as a frame is chosen.
    Offered,
    /// `None` if the camera failed. The live view rests until the worker is done with it.
    Taken(Option<Arc<Frame>>),
}

/// A live frame that only guides.
pub(super) fn as_guide(mut judged: Judged) -> Judged {
    for check in judged.assessment.checks.iter_mut().filter(|check| OF_THE_STILL_ALONE.contains(&check.rule.id)) {
        (check.status, check.value, check.advice) = (Status::Unknown, None, None);
    }
    judged
}

impl Visit {
    /// Goes back to guiding unless the still shows whoever `guided` showed, and returns whether it may be kept. One
    /// taken by hand is left to the clerk, with its failing check.
    pub(super) fn admit_still(&mut self, still: Option<&Capture>, guided: &Arc<Judged>, profile: &Profile) -> bool {
        self.feed.still_difference = None;
        let Some(still) = still else { return self.guide_again(TAKEN.judge(0.0, &Limit::at_least(1.0))) };
        if !still.by_hand && !still.assessment.accepted() {
            return true;
        }
        let [now, before] = [&still.judged, guided].map(|judged| Sight::of(judged, profile));
        let to_guided = now.as_ref().zip(before.as_ref()).and_then(|(now, before)| now.difference(before));
        let to_sitting = now.as_ref().and_then(|now| self.feed.sitting.compare(now));
        let difference = to_guided.into_iter().chain(to_sitting).reduce(f64::min);
        let check = same_person(Step::Face, difference);
        if check.status == Status::Pass {
            // The wait for the still was no absence.
            self.witness(Step::Face, &still.judged, None, Pace::Live);
        } else if !still.by_hand {
            return self.guide_again(check);
        }
        self.feed.still_difference = difference;
        true
    }

    fn guide_again(&mut self, mut cause: Check) -> bool {
        (cause.status, cause.advice) = (Status::Fail, Some(ONCE_MORE));
        self.turn_down(&Assessment::new(vec![cause], 0.0));
        false
    }
}
