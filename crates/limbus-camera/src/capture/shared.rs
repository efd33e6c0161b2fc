//! What a source and its thread share.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError, Weak};
use std::time::{Duration, Instant};

use limbus_imaging::Frame;
use serde::Serialize;

use super::meter::Reading;
use super::plan::Plan;
use super::sieve::Shot;
use crate::error::Fault;
use crate::stream::Link;

/// How long a camera may go without a usable frame before that is reported.
pub(super) const PATIENCE: Duration = Duration::from_millis(1500);
/// The same before its first frame, for which some cameras need seconds.
const WAKING: Duration = Duration::from_secs(6);
/// How long a camera is waited for to be let go. A thread that hangs in nokhwa is left to end by itself.
const RELEASE: Duration = Duration::from_secs(3);

static SOURCES: Mutex<Vec<Weak<Shared>>> = Mutex::new(Vec::new());
static ENDING: AtomicBool = AtomicBool::new(false);

/// Lets go of every camera for good: emitters are switched off, controls put back and programs ended. Call it where
/// the process ends without dropping its sources, as on a signal, but from a thread and not in the signal handler.
pub fn release_all() {
    ENDING.store(true, Ordering::SeqCst);
    let sources = SOURCES.lock().unwrap_or_else(PoisonError::into_inner).clone();
    sources.iter().filter_map(Weak::upgrade).for_each(|shared| shared.wait_until_released());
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
    /// Frames passed over after a start or a pause, because they might be old or the camera had not settled.
    pub stale: u64,
    /// How often the stream was opened.
    pub connections: u64,
}

#[derive(Default)]
pub(super) struct State {
    /// Counts starts and stops. A thread works only for as long as this is the number that it began with.
    pub(super) run: u64,
    /// Whether a thread still holds the camera.
    pub(super) busy: bool,
    pub(super) newest: Option<Shot>,
    /// As the sensor saw it, not yet upright.
    pub(super) still: Option<Result<Frame, Fault>>,
    pub(super) fault: Option<Fault>,
    /// Until when the camera is taken to work.
    trusted: Option<Instant>,
    /// Why the last frame was of no use, and when it came.
    pub(super) last_bad: Option<(Fault, Instant)>,
    pub(super) reading: Option<Reading>,
    /// The exposure time and gain that the last stream was steered to.
    pub(super) steered: Option<(i32, i32)>,
    /// The most bits that a Y16 sample has used so far.
    pub(super) depth: u32,
    pub(super) statistics: Statistics,
}

impl State {
    /// Gives the camera a fresh chance.
    pub(super) fn wake(&mut self) {
        (self.fault, self.last_bad, self.trusted) = (None, None, Some(Instant::now() + WAKING));
    }

    pub(super) fn works(&mut self, at: Instant) {
        (self.last_bad, self.trusted) = (None, Some(at + PATIENCE));
    }

    /// A frame came, but was of no use.
    pub(super) fn fails(&mut self, fault: Fault, at: Instant) {
        (self.last_bad, self.trusted) = (Some((fault, at)), self.trusted.map(|until| until.min(at + PATIENCE)));
    }

    pub(super) fn trouble(&self) -> Option<Fault> {
        let silence = || match &self.last_bad {
            Some((fault, at)) if at.elapsed() < PATIENCE * 2 / 3 => fault.clone(),
            _ => Fault::Stalled,
        };
        self.fault.clone().or_else(|| self.trusted.is_some_and(|until| until <= Instant::now()).then(silence))
    }
}

pub(super) struct Shared {
    pub(super) plan: Plan,
    pub(super) link: Box<dyn Link>,
    state: Mutex<State>,
    pub(super) changed: Condvar,
}

impl Shared {
    pub(super) fn new(plan: Plan, link: Box<dyn Link>) -> Arc<Self> {
        let shared = Arc::new(Self { plan, link, state: Mutex::default(), changed: Condvar::new() });
        let mut sources = SOURCES.lock().unwrap_or_else(PoisonError::into_inner);
        sources.retain(|source| source.strong_count() > 0);
        sources.push(Arc::downgrade(&shared));
        shared
    }

    pub(super) fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The state, unless the thread of this run has been told to stop.
    pub(super) fn lock_in(&self, run: u64) -> Option<MutexGuard<'_, State>> {
        Some(self.lock()).filter(|state| state.run == run && !ENDING.load(Ordering::SeqCst))
    }

    pub(super) fn wait<'a>(&self, state: MutexGuard<'a, State>, time: Duration) -> MutexGuard<'a, State> {
        self.changed.wait_timeout(state, time).unwrap_or_else(PoisonError::into_inner).0
    }

    pub(super) fn wait_until_released(&self) {
        drop(self.changed.wait_timeout_while(self.lock(), RELEASE, |state| state.busy));
    }
}
