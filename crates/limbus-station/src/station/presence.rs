//! Follows the person from frame to frame and from step to step, so that an enrollment holds one person.

use std::time::{Duration, Instant};

use limbus_imaging::Pace;
use limbus_quality::Status;

use super::snapshot::Absence;
use super::state::Visit;
use crate::enrollment::{Outcome, Sitting};
use crate::judge::{Sight, same_person};
use crate::{Capture, Judged, Profile, Step};

/// Going from one camera to the next takes less. Out of view for longer, a person may have been replaced.
const LONGEST_GAP: Duration = Duration::from_secs(6);

#[derive(Default)]
pub(super) struct Presence {
    /// The views from which the portrait was taken, if a camera took it.
    portrayed: Option<Sitting<Sight>>,
    last_seen: Option<Instant>,
    pub(super) absence: Option<Absence>,
    /// The attempt that only looks for the face again.
    second_look: Option<u64>,
    /// Whether the newest portrait could be compared with the one before it.
    compared: bool,
    /// With no clerk to ask, someone else's face ends the enrollment.
    pub(super) stranger: bool,
}

impl Visit {
    /// Takes in who a frame of the running step shows. Returns whether the step still wants the frame.
    pub(super) fn witness(&mut self, step: Step, judged: &Judged, sight: Option<Sight>, pace: Pace) -> bool {
        if pace == Pace::Live && judged.shows_subject() {
            self.notice_gap(step, judged.frame.received);
        }
        let Some(sight) = sight else { return true };
        let known = |portrayed: &Sitting<Sight>| portrayed.compare(&sight).is_some_and(|difference| difference <= 1.0);
        if self.presence.second_look == Some(self.feed.attempt) && self.presence.portrayed.as_ref().is_some_and(known) {
            self.presence.absence = Some(Absence::Recognized);
            self.enrollment.review();
            return false;
        }
        self.feed.sitting.see(sight, judged.frame.origin.file.as_deref());
        // Files are all heard first: a later one may show that two views are one person's.
        if self.feed.sitting.people() > 1 && judged.frame.origin.file.is_none() {
            self.feed.sitting.keep_latest();
            self.feed.challenge.iter_mut().for_each(|challenge| challenge.break_sight());
            self.enrollment.attempt_mut().into_iter().for_each(|attempt| attempt.change_person());
        }
        true
    }

    fn notice_gap(&mut self, step: Step, now: Instant) {
        let gap = self.presence.last_seen.replace(now).map(|last| now.saturating_duration_since(last));
        let holds_other = Step::ALL.iter().any(|&other| other != step && self.enrollment.capture(other).is_some());
        let comparable = self.presence.portrayed.is_some();
        // A new portrait is compared with the old one in any case.
        if gap > Some(LONGEST_GAP) && holds_other && !(step == Step::Face && comparable) {
            self.presence.absence = Some(if comparable && !self.attended { Absence::Open } else { Absence::Unchecked });
        }
    }

    /// No frame will follow. Pictures of two people are refused, however good each is.
    pub(super) fn end_step(&mut self, step: Step) {
        if self.end_without_turn() {
            return;
        }
        let check = same_person(step, self.feed.sitting.difference());
        match self.enrollment.attempt_mut() {
            Some(attempt) if check.status == Status::Fail => attempt.refuse(check),
            Some(attempt) => attempt.exhaust(),
            None => {}
        }
    }

    /// Adds `same_person` to the picture that a step has taken: against the step's other frames, and a portrait also
    /// against the one that it would replace.
    pub(super) fn vouch(&mut self, step: Step, capture: Capture, profile: &Profile) -> Capture {
        let sight = Sight::of(&capture.judged, profile).filter(|_| step == Step::Face);
        let earlier =
            self.presence.portrayed.as_ref().zip(sight.as_ref()).and_then(|(earlier, now)| earlier.compare(now));
        self.presence.stranger = earlier > Some(1.0) && !self.attended;
        self.presence.compared = earlier.is_some();
        // The stream's look is a few frames old, so the frame that is stored is heard as well.
        sight.into_iter().for_each(|sight| self.feed.sitting.see(sight, capture.judged.frame.origin.file.as_deref()));
        let in_step = self.feed.sitting.difference().filter(|_| capture.frames > 1);
        let in_step = in_step.into_iter().chain(self.feed.still_difference.take());
        capture.with_check(same_person(step, earlier.into_iter().chain(in_step).reduce(f64::max)))
    }

    /// Notes whose portrait the enrollment now holds. `seen` is `None` for a supplied photo, which is from another day.
    pub(super) fn portray(&mut self, capture: &Capture, seen: Option<Sitting<Sight>>) {
        let status = capture.assessment.check("same_person").map(|check| check.status);
        let from_camera = seen.filter(|_| capture.judged.frame.origin.file.is_none());
        if self.presence.absence == Some(Absence::Open) {
            let compared = from_camera.is_some() && self.presence.compared;
            self.presence.absence = Some(if compared { Absence::Recognized } else { Absence::Unchecked });
        }
        // A stranger's portrait must not become the measure, or taking it twice would clear it.
        if status != Some(Status::Fail) || self.presence.portrayed.is_none() {
            self.presence.portrayed = from_camera;
        }
    }

    /// After an absence, the review is reached only past the face camera.
    pub(super) fn ask_for_face_again(&mut self) {
        let complete = self.enrollment.steps().iter().all(|(_, outcome)| !matches!(outcome, Outcome::Pending));
        if self.presence.absence == Some(Absence::Open) && complete && self.enrollment.attempt().is_none() {
            self.enrollment.retake(Step::Face);
            self.presence.second_look = Some(self.enrollment.attempts_begun());
        }
    }
}
