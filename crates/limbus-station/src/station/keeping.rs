//! Develops a chosen frame, a still or a supplied picture, and keeps it as its step's capture.

use std::sync::Arc;

use limbus_imaging::{Frame, Pace};

use super::context::{Context, guarded};
use super::state::{Shared, Turn};
use super::still::Still;
use crate::live_head::LiveHead;
use crate::{Capture, Error, Judge, JudgeOptions, Judged, Step};

pub(super) struct Keeper<'a> {
    pub(super) shared: &'a Shared,
    pub(super) judge: &'a mut Judge,
    pub(super) context: &'a Context,
}

impl Keeper<'_> {
    /// Tracking takes shortcuts, so the chosen frame is analyzed once more in full before it is stored.
    pub(super) fn develop(&mut self, step: Step, shot: &Arc<Judged>) -> Result<Capture, Error> {
        let request = self.context.request(step);
        guarded(|| {
            let judged = match shot.was_tracked() {
                true => Arc::new(self.judge.frame(Arc::clone(&shot.frame), &request, Pace::Still)?),
                false => Arc::clone(shot),
            };
            Capture::develop(judged, request.profile)
        })
    }

    pub(super) fn keep(&self, turn: Turn, capture: Result<Capture, Error>) {
        self.shared.change_or_give_up(turn, capture, |visit, capture| {
            let capture = visit.with_turn(capture);
            if !capture.by_hand && !capture.assessment.accepted() {
                return visit.turn_down(&capture.assessment);
            }
            let capture = visit.vouch(turn.step, capture, &self.context.profile);
            if capture.by_hand || visit.feed.sitting.people() <= 1 {
                let seen = std::mem::take(&mut visit.feed.sitting);
                visit.keep(turn.step, capture, Some(seen));
            } else {
                visit.turn_down(&capture.assessment);
            }
        });
    }

    pub(super) fn keep_still(&self, turn: Turn, still: Result<Option<Capture>, Error>, guided: &Arc<Judged>) {
        let mut admitted = true;
        if let Ok(still) = &still {
            self.shared
                .change_in(turn, |visit| admitted = visit.admit_still(still.as_ref(), guided, &self.context.profile));
        }
        if let Some(still) = still.transpose().filter(|_| admitted) {
            self.keep(turn, still);
        }
        self.shared.change_in(turn, |visit| visit.feed.still = Still::Offered);
    }

    pub(super) fn develop_whole(&mut self, step: Step, frame: &Arc<Frame>) -> Result<Capture, Error> {
        guarded(|| {
            let judged = self.judge.frame(Arc::clone(frame), &self.context.request(step), Pace::Still)?;
            Capture::develop(Arc::new(judged), &self.context.profile)
        })
    }

    pub(super) fn import(&mut self, step: Step, frame: &Arc<Frame>) {
        let capture = self.develop_whole(step, frame);
        self.shared.change_in_enrollment(self.context.enrollment, |visit| {
            visit.imports.retain(|(waiting, picture)| *waiting != step || !Arc::ptr_eq(picture, frame));
            match capture {
                Ok(capture) => visit.keep(step, capture.after(1, 0, true).with_live_head(LiveHead::NotAsked), None),
                Err(error) => (visit.error, visit.saving) = (Some(error.to_string()), false),
            }
        });
    }

    pub(super) fn revise(&self, face: &Arc<Capture>, options: JudgeOptions) {
        let revised = guarded(|| face.revised(options, &self.context.profile));
        self.shared.change_in_enrollment(self.context.enrollment, |visit| match revised {
            Ok(revised) => visit.enrollment.revise(Step::Face, Arc::new(revised)),
            Err(error) => {
                // Going back to what the capture was judged under ends the revision.
                let kept = face.judged.face_options().unwrap_or_default();
                visit.marks = kept.marks;
                visit.subject.undo_to(kept);
                (visit.error, visit.saving) = (Some(error.to_string()), false);
            }
        });
    }
}
