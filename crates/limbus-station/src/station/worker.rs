//! Finds the station's next piece of slow work and does it, outside the lock.

use std::sync::Arc;
use std::time::Instant;

use limbus_imaging::{Frame, Pace};
use limbus_store::Store;

use super::Ending;
use super::context::{Context, guarded};
use super::eyes::Pairing;
use super::head_turn::SightGauge;
use super::keeping::Keeper;
use super::saving::save;
use super::state::{Arrival, Shared, State, Turn, Visit};
use super::still::{Still, as_guide};
use crate::enrollment::Stage;
use crate::judge::Sight;
use crate::{Capture, Judge, JudgeOptions, Judged, Step};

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
        let mut keeper = Keeper { shared: self.shared, judge: &mut self.judge, context };
        match job {
            Job::Abandon => self.shared.change(|state| {
                if state.abandon_at().is_some_and(|at| at <= Instant::now()) {
                    state.end(Ending::Abandoned);
                }
            }),
            Job::Judge(turn, arrival, closest) => self.judge_frame(turn, arrival, closest.as_deref(), context),
            Job::Exhaust(turn) => self.shared.change_in(turn, |visit| visit.end_step(turn.step)),
            Job::Develop { turn, shot, by_hand, frames, dropped } => {
                let capture = keeper.develop(turn.step, &shot);
                keeper.keep(turn, capture.map(|capture| capture.after(frames, dropped, by_hand)));
            }
            Job::Still { turn, still, guided, by_hand, frames, dropped } => {
                let capture =
                    still.map(|still| Ok(keeper.develop_whole(turn.step, &still)?.after(frames, dropped, by_hand)));
                keeper.keep_still(turn, capture.transpose(), &guided);
            }
            Job::Import(step, frame) => keeper.import(step, &frame),
            Job::Revise(face, options) => keeper.revise(&face, options),
            Job::Pair(pairing) => {
                let judged = guarded(|| pairing.judge(&context.profile));
                self.shared.change_in_enrollment(context.enrollment, |visit| visit.keep_pair(&pairing, judged));
            }
            Job::Save { reference } => save(self.shared, self.store.as_ref(), &reference, context),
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
        self.shared.change_or_give_up(turn, judged, |visit, judged| {
            if moved_on {
                return visit.end_step(turn.step);
            }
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
}
