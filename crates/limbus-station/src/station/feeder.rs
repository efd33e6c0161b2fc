//! Moves frames from the running step's source into the one slot that the worker reads.

use std::sync::Arc;
use std::time::{Duration, Instant};

use limbus_imaging::{Delivery, Pace, Rect, Side, Source, Trouble, TroubleKind};

use super::Phase;
use super::state::{Arrival, Shared, Turn, Visit};
use super::still::Still;
use crate::enrollment::Stage;
use crate::{Refusal, Sources, Step};

/// How soon the feeder notices a change of step while a camera is silent.
const POLL: Duration = Duration::from_millis(50);
const RECORDED_FRAME_TIME: Duration = Duration::from_nanos(33_333_334);

struct Stream {
    turn: Turn,
    pace: Pace,
    began: Instant,
    frames: u32,
    dropped_before: u64,
    unreadable: u64,
    awaits_still: bool,
}

enum Job {
    Close,
    Replace(Sources),
    Switch(Option<Turn>),
    Pull(Option<Option<Rect>>, Option<Side>),
    BeginStill,
}

pub(super) fn run(shared: &Shared) {
    let mut sources = Sources::new();
    let mut stream: Option<Stream> = None;
    loop {
        let job = next_job(shared, stream.as_ref());
        let ends_stream = !matches!(job, Job::Pull(..) | Job::BeginStill);
        if let Some(source) = stream.take_if(|_| ends_stream).and_then(|stream| sources.of(stream.turn.step)) {
            source.stop();
        }
        match (job, &mut stream) {
            (Job::Close, _) => return,
            (Job::Replace(new), _) => sources = new,
            (Job::Switch(turn), _) => stream = turn.map(|turn| Stream::start(turn, sources.of(turn.step))),
            (Job::Pull(steering, toward), Some(stream)) => stream.pull(shared, &mut sources, steering, toward),
            (Job::BeginStill, Some(stream)) => stream.begin_still(shared, &mut sources),
            (Job::Pull(..) | Job::BeginStill, None) => {}
        }
    }
}

fn next_job(shared: &Shared, stream: Option<&Stream>) -> Job {
    let mut state = shared.lock();
    loop {
        let wanted = state.turn().filter(|_| matches!(state.phase(), Phase::Capturing(_)));
        if state.closing {
            return Job::Close;
        } else if let Some(sources) = state.new_sources.take() {
            return Job::Replace(sources);
        } else if wanted != stream.map(|stream| stream.turn) {
            return Job::Switch(wanted);
        } else if let (Some(stream), Some(Visit { feed, enrollment, .. })) = (stream, &mut state.visit)
            && !feed.ended
            && !matches!(feed.still, Still::Taken(_))
            && (stream.pace == Pace::Live || feed.unjudged.is_none())
        {
            let chosen = enrollment.attempt().is_some_and(|attempt| matches!(attempt.stage(), Stage::Taking { .. }));
            let wants_still = chosen && matches!(feed.still, Still::Offered) && !stream.awaits_still;
            let toward = feed.challenge.as_ref().and_then(|challenge| challenge.side());
            return if wants_still { Job::BeginStill } else { Job::Pull(feed.steering.take(), toward) };
        }
        state = shared.wait(state, None);
    }
}

impl Stream {
    fn start(turn: Turn, source: Option<&mut Box<dyn Source>>) -> Self {
        let began = Instant::now();
        let (pace, dropped_before) = source.map_or((Pace::Still, 0), |source| {
            source.start();
            (source.pace(), source.dropped())
        });
        Self { turn, pace, began, frames: 0, dropped_before, unreadable: 0, awaits_still: false }
    }

    fn begin_still(&mut self, shared: &Shared, sources: &mut Sources) {
        match sources.of(self.turn.step).filter(|source| source.offers_still()) {
            Some(source) => {
                source.begin_still();
                self.awaits_still = true;
            }
            None => shared.change_in(self.turn, |visit| visit.feed.still = Still::NotOffered),
        }
    }

    fn pull(&mut self, shared: &Shared, sources: &mut Sources, steering: Option<Option<Rect>>, toward: Option<Side>) {
        let serves_both_eyes = sources.serves_both_eyes(self.turn.step);
        let Some(source) = sources.of(self.turn.step) else {
            let trouble = Trouble::new(TroubleKind::Unplugged, Refusal::NoSource(self.turn.step).to_string());
            return shared.change_in(self.turn, |visit| (visit.feed.trouble, visit.feed.ended) = (Some(trouble), true));
        };
        if let Some(subject) = steering {
            source.steer(subject);
        }
        source.ask_to_turn(toward);
        let live = self.pace == Pace::Live;
        match source.next(POLL) {
            // Sources promise this too, but a stale frame may show the previous person.
            Delivery::Frame(frame) if live && frame.received < self.began => {}
            Delivery::Frame(frame) => {
                let at = if live { frame.received - self.began } else { RECORDED_FRAME_TIME * self.frames };
                self.frames += 1;
                let dropped = source.dropped().saturating_sub(self.dropped_before) + self.unreadable;
                let guides = live && self.turn.step == Step::Face && source.offers_still();
                let arrival = Arrival { frame: Arc::new(frame), pace: self.pace, at, shared: serves_both_eyes, guides };
                shared.change_in(self.turn, |Visit { feed, .. }| {
                    (feed.trouble, feed.dropped) = (None, dropped);
                    feed.still = if guides { Still::Offered } else { Still::NotOffered };
                    feed.preview = Some(Arc::clone(&arrival.frame));
                    feed.unjudged = Some(arrival);
                });
            }
            Delivery::Still(still) => {
                self.awaits_still = false;
                let trouble = still.as_ref().err().cloned().inspect(|trouble| tracing::warn!("no still: {trouble}"));
                shared.change_in(self.turn, |Visit { feed, .. }| {
                    (feed.still, feed.trouble, feed.unjudged) = (Still::Taken(still.ok().map(Arc::new)), trouble, None);
                });
            }
            Delivery::Trouble(trouble) if live => {
                let known =
                    shared.lock().visit.as_ref().is_some_and(|visit| visit.feed.trouble.as_ref() == Some(&trouble));
                if known {
                    // A source may repeat its trouble without waiting.
                    return std::thread::sleep(POLL / 5);
                }
                shared.change_in(self.turn, |visit| {
                    (visit.feed.trouble, visit.feed.preview, visit.feed.unjudged) = (Some(trouble), None, None);
                    visit.feed.challenge.iter_mut().for_each(|challenge| challenge.break_sight());
                    if let Some(attempt) = visit.enrollment.attempt_mut() {
                        attempt.interrupt();
                    }
                });
            }
            Delivery::Trouble(trouble) => {
                self.unreadable += 1;
                let nothing_read = self.frames == 0;
                shared.change_in(self.turn, |Visit { feed, .. }| {
                    feed.dropped += 1;
                    feed.trouble = nothing_read.then_some(trouble);
                });
            }
            Delivery::End => {
                shared.change_in(self.turn, |Visit { feed, .. }| (feed.ended, feed.still) = (true, Still::NotOffered))
            }
            _ => {}
        }
    }
}
