//! A camera as a source of frames. A thread reads the camera all the time, and keeps only the newest frame.

mod exposure;
mod lit;
mod meter;
#[cfg(test)]
mod tests;
mod worker;

use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use limbus_imaging::{Delivery, Frame, Origin, Pace, Rect, Source};
use serde::Serialize;

use self::meter::{Reading, Thumbnail};
use self::worker::Worker;
use crate::backend::Link;
use crate::error::Fault;
use crate::pixels::{Layout, upright};
use crate::profile::Profile;
use crate::{Backend, Mode, Purpose};

/// How long a camera may go without a usable frame before that is reported.
const PATIENCE: Duration = Duration::from_millis(1500);
/// A frame that has lain in the slot for longer no longer shows what is in front of the camera.
const SHELF_LIFE: Duration = Duration::from_secs(1);
/// How long `stop` waits for the camera to be let go. A thread that hangs in nokhwa is left to end by itself.
const RELEASE: Duration = Duration::from_secs(2);

/// All that is settled about a source before it starts.
pub(crate) struct Plan {
    pub(crate) origin: Arc<Origin>,
    pub(crate) purpose: Purpose,
    pub(crate) mode: Mode,
    pub(crate) backend: Backend,
    pub(crate) profile: Profile,
}

/// Counts since the source was opened.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Statistics {
    /// Whole frames from the camera, whether they were taken or not.
    pub received: u64,
    /// Corrupt or partial frames.
    pub dropped: u64,
    /// Frames passed over because the emitter was off.
    pub unlit: u64,
    /// Frames passed over after a start or a pause, because they might be old.
    pub stale: u64,
    /// How often the stream was opened.
    pub connections: u64,
}

struct Shot {
    bytes: Vec<u8>,
    /// The length that it came in. An infrared MJPEG frame has been decoded since.
    coded_length: usize,
    layout: Layout,
    received: Instant,
}

/// What the source and its thread share.
struct State {
    /// Counts starts and stops. A thread works only for as long as this is the number that it began with.
    run: u64,
    /// Whether a thread still holds the camera.
    busy: bool,
    newest: Option<Shot>,
    fault: Option<Fault>,
    /// When the camera last showed that it works, or was given a fresh chance to.
    last_good: Instant,
    /// Why the last frame was of no use, and when it came.
    last_bad: Option<(Fault, Instant)>,
    reading: Option<Reading>,
    statistics: Statistics,
}

impl State {
    fn trouble(&self) -> Option<Fault> {
        let silence = || match &self.last_bad {
            Some((fault, at)) if *at > self.last_good && at.elapsed() < PATIENCE * 2 / 3 => fault.clone(),
            _ => Fault::Stalled,
        };
        self.fault.clone().or_else(|| (self.last_good.elapsed() >= PATIENCE).then(silence))
    }
}

struct Shared {
    plan: Plan,
    link: Box<dyn Link>,
    state: Mutex<State>,
    changed: Condvar,
}

impl Shared {
    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn wait<'a>(&self, state: MutexGuard<'a, State>, time: Duration) -> MutexGuard<'a, State> {
        self.changed.wait_timeout(state, time).unwrap_or_else(PoisonError::into_inner).0
    }
}

/// A live camera. It never ends: after any trouble it keeps trying, and finds the camera again on another port.
pub struct CameraSource {
    shared: Arc<Shared>,
    thread: Option<JoinHandle<()>>,
    running: bool,
    /// Of the last frame delivered, for `steer`.
    thumbnail: Option<Thumbnail>,
    /// Since when no frame could be decoded.
    undecodable: Option<Instant>,
    reported: Option<Fault>,
}

impl CameraSource {
    pub(crate) fn new(plan: Plan, link: impl Link + 'static) -> Self {
        let state = State {
            run: 0,
            busy: false,
            newest: None,
            fault: None,
            last_good: Instant::now(),
            last_bad: None,
            reading: None,
            statistics: Statistics::default(),
        };
        let shared = Shared { plan, link: Box::new(link), state: Mutex::new(state), changed: Condvar::new() };
        Self {
            shared: Arc::new(shared),
            thread: None,
            running: false,
            thumbnail: None,
            undecodable: None,
            reported: None,
        }
    }

    pub fn mode(&self) -> Mode {
        self.shared.plan.mode
    }

    pub fn backend(&self) -> Backend {
        self.shared.plan.backend
    }

    pub fn statistics(&self) -> Statistics {
        self.shared.lock().statistics
    }

    /// Waits for a frame. A trouble ends the wait only when it is news, so that a caller's loop does not spin.
    fn take(&mut self, began: Instant, wait: Duration) -> Result<Shot, Option<Fault>> {
        let mut state = self.shared.lock();
        loop {
            if let Some(shot) = state.newest.take().filter(|shot| shot.received.elapsed() < SHELF_LIFE) {
                return Ok(shot);
            }
            let undecodable = self.undecodable.filter(|since| since.elapsed() >= PATIENCE).map(|_| Fault::Corrupt);
            let trouble = state.trouble().or(undecodable).filter(|_| self.running);
            let left = wait.saturating_sub(began.elapsed());
            if left.is_zero() || (trouble.is_some() && trouble != self.reported) {
                self.reported.clone_from(&trouble);
                return Err(trouble);
            }
            state = self.shared.wait(state, left.min(PATIENCE / 20));
        }
    }

    /// Only frames that are taken are decoded.
    fn develop(&mut self, shot: &Shot) -> Option<Frame> {
        let Plan { origin, mode, profile, .. } = &self.shared.plan;
        let image = upright(shot.layout.decode(&shot.bytes, origin.infrared)?, profile.mounting);
        self.thumbnail = profile.exposure.steer.then(|| Thumbnail::of(&image, shot.received));
        let frame = Frame::new(image).with_origin(origin.clone()).with_lossy(mode.format.is_compressed());
        let mut frame = frame.with_coded_length(shot.coded_length);
        frame.received = shot.received;
        Some(frame)
    }
}

impl Source for CameraSource {
    fn origin(&self) -> Arc<Origin> {
        self.shared.plan.origin.clone()
    }

    fn pace(&self) -> Pace {
        Pace::Live
    }

    /// Opens the stream anew, even if it runs, so that no buffer holds anything from before.
    fn start(&mut self) {
        self.stop();
        let mut state = self.shared.lock();
        (state.fault, state.last_good, state.last_bad) = (None, Instant::now(), None);
        let (worker, previous) = (Worker::new(self.shared.clone(), state.run), self.thread.take());
        let spawned = thread::Builder::new().name("camera".into()).spawn(move || {
            if let Some(previous) = previous {
                previous.join().ok();
            }
            worker.work();
        });
        match spawned {
            Ok(thread) => self.thread = Some(thread),
            Err(error) => state.fault = Some(Fault::failed(error)),
        }
        self.running = true;
    }

    fn stop(&mut self) {
        let mut state = self.shared.lock();
        state.run += 1;
        (state.newest, state.reading) = (None, None);
        (self.thumbnail, self.undecodable, self.reported) = (None, None, None);
        self.shared.changed.notify_all();
        if std::mem::take(&mut self.running) {
            drop(self.shared.changed.wait_timeout_while(state, RELEASE, |state| state.busy));
        }
    }

    fn next(&mut self, wait: Duration) -> Delivery {
        let began = Instant::now();
        loop {
            let shot = match self.take(began, wait) {
                Ok(shot) => shot,
                Err(Some(fault)) => return Delivery::Trouble(fault.trouble(&self.shared.plan.origin.name)),
                Err(None) => return Delivery::Waiting,
            };
            if let Some(frame) = self.develop(&shot) {
                (self.undecodable, self.reported) = (None, None);
                return Delivery::Frame(frame);
            }
            self.shared.lock().statistics.dropped += 1;
            let since = *self.undecodable.get_or_insert(shot.received);
            if began.elapsed() >= wait {
                let trouble = || Delivery::Trouble(Fault::Corrupt.trouble(&self.shared.plan.origin.name));
                return if since.elapsed() >= PATIENCE { trouble() } else { Delivery::Waiting };
            }
        }
    }

    fn steer(&mut self, subject: Option<Rect>) {
        if let Some(thumbnail) = self.thumbnail.take() {
            self.shared.lock().reading = Some(thumbnail.meter(subject, self.shared.plan.purpose));
        }
    }

    fn dropped(&self) -> u64 {
        self.statistics().dropped
    }
}

impl Drop for CameraSource {
    fn drop(&mut self) {
        self.stop();
    }
}
