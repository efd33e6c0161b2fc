//! The thread that reads a camera, and connects again after any fault.

use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, MutexGuard};
use std::time::{Duration, Instant, SystemTime};

use limbus_imaging::{Frame, TroubleKind};

use super::exposure::Steering;
use super::setup::{send, send_all, set_controls};
use super::shared::{Shared, State};
use super::sieve::{Shot, Sieve, Sifted};
use crate::error::Fault;
use crate::kinds::Backend;
use crate::mode::{Mode, PixelFormat};
use crate::program::{self, Arguments};
use crate::stream::Stream;
use crate::usb::Hotplug;

const PAUSE: Duration = Duration::from_secs(1);
/// Opening a stream anew cures many stalls.
const REOPEN_AFTER: Duration = Duration::from_secs(4);
/// But it would keep a camera that wakes slowly from ever sending its first frame.
const REOPEN_SILENT_AFTER: Duration = Duration::from_secs(15);
const RETRY_AFTER: Duration = Duration::from_millis(500);
/// A camera that refuses a command is not pestered with it.
const RETRY_REFUSAL_AFTER: Duration = Duration::from_secs(3);
const RELIGHT_AFTER: Duration = Duration::from_secs(1);
const STILL_TIME_LIMIT: Duration = Duration::from_secs(20);

#[derive(Clone)]
pub(super) enum Task {
    Watch(Mode),
    StillIn(Mode),
    StillBy(Arguments),
}

pub(super) struct Worker {
    pub(super) shared: Arc<Shared>,
    pub(super) run: u64,
}

/// Both libraries panic on answers that they do not expect, even while closing.
fn guarded<T>(work: impl FnOnce() -> Result<T, Fault>) -> Result<T, Fault> {
    let outcome = panic::catch_unwind(AssertUnwindSafe(work));
    outcome.unwrap_or_else(|_| Err(Fault::failed("its driver gave an unexpected answer")))
}

impl Worker {
    fn state(&self) -> Option<MutexGuard<'_, State>> {
        self.shared.lock_in(self.run)
    }

    /// Does work that needs the camera, unless this thread has been told to stop.
    fn holding<T>(&self, work: impl FnOnce() -> Result<T, Fault>) -> Option<Result<T, Fault>> {
        self.state()?.busy = true;
        let outcome = guarded(work);
        self.shared.lock().busy = false;
        self.shared.changed.notify_all();
        Some(outcome)
    }

    pub(super) fn work(self, task: Task) {
        let still = match task {
            Task::Watch(mode) => return self.watch(mode),
            Task::StillIn(mode) => self.holding(|| self.connect_and_stream(mode, true)?.ok_or(Fault::Stalled)),
            Task::StillBy(command) => self.holding(|| program::take_still(&command, || self.state().is_some())),
        };
        if let Some(mut state) = self.state() {
            state.still = still;
        }
        self.shared.changed.notify_all();
    }

    fn watch(&self, mode: Mode) {
        let mut hotplug = None;
        while let Some(Err(fault)) = self.holding(|| self.connect_and_stream(mode, false)) {
            let refused = matches!(fault, Fault::Other(_) | Fault::Program(TroubleKind::Unreadable, _));
            let (delay, ended) = (if refused { RETRY_REFUSAL_AFTER } else { RETRY_AFTER }, fault == Fault::Ended);
            if let Some(mut state) = self.state() {
                if state.fault.as_ref() != Some(&fault) {
                    tracing::debug!(camera = self.shared.plan.origin.name, ?fault, "camera trouble");
                }
                state.newest.take_if(|_| !ended);
                state.fault = Some(fault);
            }
            self.shared.changed.notify_all();
            if ended {
                return;
            }
            let began = Instant::now();
            while self.state().is_some() && began.elapsed() < delay {
                if hotplug.get_or_insert_with(Hotplug::watch).wait(RETRY_AFTER / 10) {
                    break;
                }
            }
        }
    }

    /// Streams until told to stop, or `for_still` until it has one good frame.
    fn connect_and_stream(&self, mode: Mode, for_still: bool) -> Result<Option<Frame>, Fault> {
        let plan = &self.shared.plan;
        let mut stream = self.shared.link.connect(mode)?;
        let stream = stream.as_mut();
        let mut steering = Steering::new(&plan.profile, mode);
        let outcome = guarded(|| {
            set_controls(stream, &plan.profile.controls)?;
            send_all(stream, &plan.profile.emitter.on)?;
            self.stream(stream, &mut steering, for_still)
        });
        if !matches!(outcome, Err(Fault::Unplugged)) {
            for fault in plan.profile.emitter.off.iter().filter_map(|command| send(stream, command).err()) {
                tracing::warn!(camera = plan.origin.name, ?fault, "the emitter may still be on");
            }
            self.shared.lock().steered = steering.position();
            steering.release(stream);
        }
        outcome
    }

    fn stream(
        &self,
        stream: &mut dyn Stream,
        steering: &mut Steering,
        for_still: bool,
    ) -> Result<Option<Frame>, Fault> {
        let plan = &self.shared.plan;
        let mut sieve = Sieve::new(plan.origin.infrared, plan.backend != Backend::Program);
        let mut last_read: Option<(Instant, SystemTime)> = None;
        let (began, mut last_arrival, mut last_lit) = (Instant::now(), None, Instant::now());
        self.shared.lock().statistics.connections += 1;
        while self.state().is_some() && !(for_still && began.elapsed() > STILL_TIME_LIMIT) {
            let read = stream.read()?;
            let now = Instant::now();
            // Only the wall clock runs while the machine is suspended. Decoding a still's frame can take as long as a pause.
            let is_pause =
                |(steady, wall): (Instant, SystemTime)| (now - steady).max(wall.elapsed().unwrap_or_default()) > PAUSE;
            let paused = !for_still && last_read.replace((now, SystemTime::now())).is_some_and(is_pause);
            if paused {
                sieve.flush();
                send_all(stream, &plan.profile.emitter.on)?;
            }
            if read.frame.is_none() && read.broken == 0 {
                if now > last_arrival.map_or(began + REOPEN_SILENT_AFTER, |at| at + REOPEN_AFTER) {
                    return Err(Fault::Stalled);
                }
                continue;
            }
            if last_arrival.replace(now).is_none() {
                self.prepare_again(stream, steering, &mut sieve, for_still)?;
            }

            let mut shot = read.frame.map(|bytes| self.shot(stream, bytes, now, &mut sieve));
            let mut sifted = shot.as_mut().map_or(Sifted::Broken, |shot| sieve.sift(shot));
            if sifted == Sifted::Good && steering.enforce_limit(stream) {
                sieve.flush();
                sifted = Sifted::Stale;
            }
            if for_still {
                // A live view shows it when the automatics have done. A still has only this one chance.
                let Some(mut shot) = shot.filter(|_| sifted == Sifted::Good && !sieve.is_young()) else { continue };
                let Some(image) = shot.take_image(false) else { continue };
                let mut still = Frame::new(image).with_lossy(shot.layout.format.is_compressed());
                still.received = now;
                return Ok(Some(still.with_coded_length(shot.bytes.len())));
            }

            let Some(mut state) = self.state() else { break };
            count(&mut state, read.broken, shot, sifted, (!paused).then_some(now));
            let reading = state.reading.take();
            drop(state);
            self.shared.changed.notify_all();

            if !sieve.in_darkness {
                last_lit = now;
            } else if now - last_lit > RELIGHT_AFTER {
                // An emitter forgets its command when the camera loses power.
                last_lit = now;
                steering.release(stream);
                send_all(stream, &plan.profile.emitter.on)?;
            }
            // Taking over earlier would freeze the automatic halfway.
            if let Some(reading) = reading.filter(|_| !sieve.is_young()) {
                steering.follow(stream, &reading);
            }
        }
        Ok(None)
    }

    /// Some cameras lose what was set before they began to stream.
    fn prepare_again(
        &self,
        stream: &mut dyn Stream,
        steering: &mut Steering,
        sieve: &mut Sieve,
        for_still: bool,
    ) -> Result<(), Fault> {
        let controls = &self.shared.plan.profile.controls;
        set_controls(stream, controls)?;
        let steered = self.shared.lock().steered.filter(|_| for_still);
        if let Some(position) = steered {
            steering.move_to(stream, position);
        }
        if steered.is_some() || !controls.is_empty() {
            sieve.flush();
        }
        Ok(())
    }

    fn shot(&self, stream: &dyn Stream, bytes: Vec<u8>, received: Instant, sieve: &mut Sieve) -> Shot {
        let (wish, mut layout) = (&self.shared.plan.profile.mode, stream.layout());
        layout.range = wish.range.unwrap_or(layout.range);
        if let Some(bits) = wish.bits {
            layout.bits = bits;
        } else if layout.format == PixelFormat::Y16 {
            // The depth only ever grows, so that the picture does not flicker with the light.
            let known = self.shared.lock().depth;
            layout.bits = if known < u16::BITS { known.max(layout.depth_of(&bytes)) } else { known };
            self.shared.lock().depth = layout.bits;
            if known > 0 && layout.bits > known {
                *sieve = Sieve::new(self.shared.plan.origin.infrared, true);
            }
        }
        Shot { bytes, layout, received, decoded: None }
    }
}

/// `timely` is when the frame came, unless that was after a pause.
fn count(state: &mut State, broken: u64, shot: Option<Shot>, sifted: Sifted, timely: Option<Instant>) {
    let (now, counts) = (timely.unwrap_or_else(Instant::now), &mut state.statistics);
    counts.dropped += broken + u64::from(shot.is_some() && sifted == Sifted::Broken);
    counts.received += u64::from(sifted != Sifted::Broken);
    counts.unlit += u64::from(sifted == Sifted::Unlit);
    counts.stale += u64::from(sifted == Sifted::Stale);
    state.fault = None;
    match sifted {
        Sifted::Broken => state.fails(Fault::Corrupt, now),
        Sifted::Unlit => state.fails(Fault::Unlit, now),
        Sifted::Good | Sifted::Stale => {
            state.newest = shot.filter(|_| sifted == Sifted::Good);
            // A camera that pauses before every frame delivers nothing, and must not pass for working.
            if timely.is_some() {
                state.works(now);
            }
        }
    }
}
