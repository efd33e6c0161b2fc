//! Moves frames from the running step's source into the one slot that the worker reads.

use std::sync::Arc;
use std::time::{Duration, Instant};

use limbus_imaging::{Delivery, Pace, Rect, Side, Source, Trouble, TroubleKind};

use super::Phase;
use super::state::{Arrival, Shared, Turn, Visit};
use crate::{Refusal, Sources};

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
}

enum Job {
    Close,
    Replace(Sources),
    Switch(Option<Turn>),
    Pull(Option<Option<Rect>>, Option<Side>),
}

pub(super) fn run(shared: &Shared) {
    let mut sources = Sources::new();
    let mut stream: Option<Stream> = None;
    loop {
        let job = next_job(shared, stream.as_ref());
        if let Job::Pull(steering, toward) = job {
            if let Some(stream) = &mut stream {
                stream.pull(shared, &mut sources, steering, toward);
            }
            continue;
        }
        if let Some(source) = stream.take().and_then(|stream| sources.of(stream.turn.step)) {
            source.stop();
        }
        match job {
            Job::Close => return,
            Job::Replace(new) => sources = new,
            Job::Switch(Some(turn)) => stream = Some(Stream::start(turn, sources.of(turn.step))),
            Job::Switch(None) | Job::Pull(..) => {}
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
        } else if let (Some(stream), Some(Visit { feed, .. })) = (stream, &mut state.visit)
            && !feed.ended
            && (stream.pace == Pace::Live || feed.unjudged.is_none())
        {
            return Job::Pull(feed.steering.take(), feed.challenge.as_ref().and_then(|challenge| challenge.side()));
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
        Self { turn, pace, began, frames: 0, dropped_before, unreadable: 0 }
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
                let arrival = Arrival { frame: Arc::new(frame), pace: self.pace, at, shared: serves_both_eyes };
                shared.change_in(self.turn, |Visit { feed, .. }| {
                    (feed.trouble, feed.dropped) = (None, dropped);
                    feed.preview = Some(Arc::clone(&arrival.frame));
                    feed.unjudged = Some(arrival);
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
            Delivery::End => shared.change_in(self.turn, |visit| visit.feed.ended = true),
            _ => {}
        }
    }
}
