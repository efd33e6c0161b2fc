//! Does the station's slow work: judging frames, developing captures, packing and saving.

use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;
use std::time::Instant;

use limbus_imaging::{Frame, Pace};
use limbus_store::Store;

use super::eyes::Pairing;
use super::head_turn::SightGauge;
use super::state::{Arrival, Shared, State, Turn, Visit};
use super::still::{Still, as_guide};
use super::{Ending, StepState};
use crate::enrollment::Stage;
use crate::judge::{Request, Sight};
use crate::live_head::LiveHead;
use crate::{Capture, Error, Finished, Judge, JudgeOptions, Judged, Profile, Step, Subject};

/// What a job needs of the state, copied so that the lock is free while it runs.
struct Context {
    enrollment: u64,
    profile: Arc<Profile>,
    subject: Subject,
    steps: Vec<StepState>,
}

enum Job {
    Abandon,
    Judge(Turn, Arrival, Option<Arc<Judged>>),
    Exhaust(Turn),
    Develop { turn: Turn, shot: Arc<Judged>, by_hand: bool, frames: u32, dropped: u64 },
    Still { turn: Turn, still: Option<Arc<Frame>>, guided: Arc<Judged>, by_hand: bool, frames: u32, dropped: u64 },
    Import(Step, Arc<Frame>),
    Revise(Arc<Capture>, JudgeOptions),
    Pair(Pairing),
    Save { reference: String },
}

struct Worker<'a> {
    shared: &'a Shared,
    store: Option<Store>,
    judge: Judge,
    tracking: Option<Turn>,
    gauge: SightGauge,
}

pub(super) fn run(shared: &Shared, store: Option<Store>) {
    let mut worker = Worker { shared, store, judge: Judge::new(), tracking: None, gauge: SightGauge::default() };
    while let Some((job, context)) = worker.next_job() {
        worker.run(job, &context);
    }
}

fn find_job(state: &mut State) -> Option<Job> {
    if state.abandon_at().is_some_and(|at| at <= Instant::now()) {
        return Some(Job::Abandon);
    }
    let turn = state.turn();
    let visit = state.visit.as_mut().filter(|visit| visit.finished.is_none())?;
    if let Some(pairing) = visit.pairing() {
        return Some(Job::Pair(pairing));
    } else if let Some((step, frame)) = visit.imports.first() {
        return Some(Job::Import(*step, Arc::clone(frame)));
    } else if let Some((face, options)) = visit.revision() {
        return Some(Job::Revise(Arc::clone(face), options));
    } else if visit.saving {
        return Some(Job::Save { reference: visit.reference.clone() });
    }
    let (turn, attempt) = (turn?, visit.enrollment.attempt()?);
    match attempt.stage() {
        Stage::Taking { shot, by_hand } => {
            let (frames, dropped) = (attempt.frames(), visit.feed.dropped);
            let (shot, by_hand) = (Arc::clone(shot), *by_hand);
            match &visit.feed.still {
                Still::NotOffered => Some(Job::Develop { turn, shot, by_hand, frames, dropped }),
                Still::Offered => None,
                Still::Taken(still) => {
                    Some(Job::Still { turn, still: still.clone(), guided: shot, by_hand, frames: frames + 1, dropped })
                }
            }
        }
        Stage::Watching if visit.held => None,
        Stage::Watching => match visit.feed.unjudged.take() {
            Some(arrival) => Some(Job::Judge(turn, arrival, attempt.closest().cloned())),
            None => visit.feed.ended.then_some(Job::Exhaust(turn)),
        },
        Stage::Stuck => None,
    }
}

impl Context {
    fn request(&self, step: Step) -> Request<'_> {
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

impl Worker<'_> {
    fn next_job(&mut self) -> Option<(Job, Context)> {
        let mut state = self.shared.lock();
        loop {
            if state.closing && !state.visit.as_ref().is_some_and(|visit| visit.saving) {
                return None;
            }
            if self.tracking.is_some() && self.tracking != state.turn() {
                self.judge.forget();
                self.gauge = SightGauge::default();
                self.tracking = None;
            }
            if let (Some(job), Some(visit)) = (find_job(&mut state), &state.visit) {
                self.shared.wake();
                let (profile, subject) = (Arc::clone(&state.profile), visit.subject.clone());
                return Some((job, Context { enrollment: state.enrollments, profile, subject, steps: visit.steps() }));
            }
            let until = state.abandon_at();
            state = self.shared.wait(state, until);
        }
    }

    fn run(&mut self, job: Job, context: &Context) {
        match job {
            Job::Abandon => self.shared.change(|state| {
                if state.abandon_at().is_some_and(|at| at <= Instant::now()) {
                    state.end(Ending::Abandoned);
                }
            }),
            Job::Judge(turn, arrival, closest) => self.judge_frame(turn, arrival, closest.as_deref(), context),
            Job::Exhaust(turn) => self.shared.change_in(turn, |visit| visit.end_step(turn.step)),
            Job::Develop { turn, shot, by_hand, frames, dropped } => {
                let capture = self.develop(&shot, context.request(turn.step));
                self.keep(turn, capture.map(|capture| capture.after(frames, dropped, by_hand)), &context.profile);
            }
            Job::Still { turn, still, guided, by_hand, frames, dropped } => {
                let capture = still
                    .map(|still| Ok(self.develop_whole(turn.step, &still, context)?.after(frames, dropped, by_hand)));
                self.keep_still(turn, capture.transpose(), &guided, &context.profile);
            }
            Job::Import(step, frame) => self.import(step, &frame, context),
            Job::Revise(face, options) => self.revise(&face, options, context),
            Job::Pair(pairing) => {
                let judged = guarded(|| pairing.judge(&context.profile));
                self.shared.change_in_enrollment(context.enrollment, |visit| visit.keep_pair(&pairing, judged));
            }
            Job::Save { reference } => self.save(&reference, context),
        }
    }

    fn judge_frame(&mut self, turn: Turn, arrival: Arrival, closest: Option<&Judged>, context: &Context) {
        let Arrival { frame, pace, at, shared, guides } = arrival;
        self.tracking = Some(turn);
        let judged = guarded(|| self.judge.frame(frame, &context.request(turn.step), pace));
        let judged = judged.map(|judged| Arc::new(if guides { as_guide(judged) } else { judged }));
        // A recording of both eyes goes from one to the other without waiting to be asked.
        let moved_on = shared
            && pace == Pace::Recorded
            && closest.zip(judged.as_ref().ok()).is_some_and(|(closest, judged)| {
                let differs = |distance| distance >= context.profile.iris.same_eye_distance;
                closest.assessment.accepted()
                    && judged.assessment.accepted()
                    && closest.texture_distance(judged).is_some_and(differs)
            });
        let measured = self.shared.lock().visit.as_ref().and_then(Visit::sight_to_measure);
        let parallax =
            judged.as_ref().ok().and_then(|judged| guarded(|| Ok(self.gauge.measure(judged, measured))).ok()?);
        let of_both_eyes = shared && pace == Pace::Recorded;
        let sight =
            judged.as_ref().ok().filter(|_| !of_both_eyes).and_then(|judged| Sight::of(judged, &context.profile));
        self.shared.change_in(turn, |visit| {
            let judged = match judged {
                Ok(_) if moved_on => return visit.end_step(turn.step),
                Ok(judged) => judged,
                Err(error) => return give_up(visit, &error),
            };
            if judged.shows_subject() {
                visit.last_sign_of_life = Instant::now();
            }
            visit.feed.steering = Some(judged.outline.subject);
            if visit.witness(turn.step, &judged, sight, pace)
                && visit.follow_turn(&judged, at, pace, parallax)
                && let Some(attempt) = visit.enrollment.attempt_mut()
            {
                // Someone else may come later in a folder.
                if judged.frame.origin.file.is_some() && !of_both_eyes {
                    attempt.hear_all();
                }
                attempt.observe(judged, at, pace == Pace::Live);
            }
        });
    }

    /// Tracking takes shortcuts, so the chosen frame is analyzed once more in full before it is stored.
    fn develop(&mut self, shot: &Arc<Judged>, request: Request<'_>) -> Result<Capture, Error> {
        guarded(|| {
            let judged = match shot.was_tracked() {
                true => Arc::new(self.judge.frame(Arc::clone(&shot.frame), &request, Pace::Still)?),
                false => Arc::clone(shot),
            };
            Capture::develop(judged, request.profile)
        })
    }

    fn keep(&self, turn: Turn, capture: Result<Capture, Error>, profile: &Profile) {
        self.shared.change_in(turn, |visit| {
            let capture = match capture {
                Ok(capture) => visit.with_turn(capture),
                Err(error) => return give_up(visit, &error),
            };
            if !capture.by_hand && !capture.assessment.accepted() {
                return visit
                    .enrollment
                    .attempt_mut()
                    .into_iter()
                    .for_each(|attempt| attempt.turn_down(&capture.assessment));
            }
            let capture = visit.vouch(turn.step, capture, profile);
            if capture.by_hand || visit.feed.sitting.people() <= 1 {
                let seen = std::mem::take(&mut visit.feed.sitting);
                visit.keep(turn.step, capture, Some(seen));
            } else if let Some(attempt) = visit.enrollment.attempt_mut() {
                attempt.turn_down(&capture.assessment);
            }
        });
    }

    fn keep_still(&self, turn: Turn, still: Result<Option<Capture>, Error>, guided: &Arc<Judged>, profile: &Profile) {
        let mut admitted = true;
        if let Ok(still) = &still {
            self.shared.change_in(turn, |visit| admitted = visit.admit_still(still.as_ref(), guided, profile));
        }
        if let Some(still) = still.transpose().filter(|_| admitted) {
            self.keep(turn, still, profile);
        }
        self.shared.change_in(turn, |visit| visit.feed.still = Still::Offered);
    }

    fn develop_whole(&mut self, step: Step, frame: &Arc<Frame>, context: &Context) -> Result<Capture, Error> {
        guarded(|| {
            let judged = self.judge.frame(Arc::clone(frame), &context.request(step), Pace::Still)?;
            Capture::develop(Arc::new(judged), &context.profile)
        })
    }

    fn import(&mut self, step: Step, frame: &Arc<Frame>, context: &Context) {
        let capture = self.develop_whole(step, frame, context);
        self.shared.change_in_enrollment(context.enrollment, |visit| {
            visit.imports.retain(|(waiting, picture)| *waiting != step || !Arc::ptr_eq(picture, frame));
            match capture {
                Ok(capture) => visit.keep(step, capture.after(1, 0, true).with_live_head(LiveHead::NotAsked), None),
                Err(error) => (visit.error, visit.saving) = (Some(error.to_string()), false),
            }
        });
    }

    fn revise(&self, face: &Arc<Capture>, options: JudgeOptions, context: &Context) {
        let revised = guarded(|| face.revised(options, &context.profile));
        self.shared.change_in_enrollment(context.enrollment, |visit| match revised {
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

    fn save(&mut self, reference: &str, context: &Context) {
        let state = self.shared.lock();
        let obstacle = state.visit.as_ref().and_then(|visit| visit.enrollment.obstacle());
        let absence = state.visit.as_ref().and_then(|visit| visit.presence.absence);
        let attribution = state.visit.as_ref().map(|visit| visit.attribution.clone()).unwrap_or_default();
        let hide_reference = state.hide_references;
        drop(state);
        let finished = guarded(|| {
            if let Some(obstacle) = obstacle {
                return Err(Error::Pack(obstacle.to_string()));
            }
            let mut finished = Finished::assemble(
                reference,
                &attribution,
                &context.subject,
                &context.steps,
                absence,
                &context.profile,
            )?;
            if let Some(store) = &self.store {
                finished.seal_into(store, hide_reference)?;
            }
            Ok(finished)
        });
        self.shared.change_in_enrollment(context.enrollment, |visit| {
            (visit.saving, visit.last_sign_of_life) = (false, Instant::now());
            match finished {
                Ok(finished) => visit.finished = Some(Arc::new(finished)),
                Err(error) => visit.error = Some(error.to_string()),
            }
        });
    }
}

fn give_up(visit: &mut Visit, error: &Error) {
    visit.enrollment.attempt_mut().into_iter().for_each(|attempt| attempt.give_up());
    visit.error = Some(error.to_string());
}

/// A fault in one frame's analysis must not take the station, and what it has captured, down with it.
fn guarded<T>(work: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
    panic::catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| {
        Err(Error::Analysis("an internal fault stopped the work on this picture; try again".into()))
    })
}
