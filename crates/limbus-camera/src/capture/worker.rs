//! The thread that reads a camera, and connects again after any fault.

use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, MutexGuard};
use std::time::{Duration, Instant, SystemTime};

use super::exposure::Steering;
use super::lit::{Light, LitFrames};
use super::{PATIENCE, Shared, Shot, State};
use crate::backend::Stream;
use crate::control::Command;
use crate::error::Fault;
use crate::pixels::Layout;
use crate::{Hotplug, PixelFormat};

/// A camera may begin with a frame that it kept from its last use, or with a corrupt one.
const FIRST_FRAMES: u32 = 2;
/// After a pause, every buffer of the driver may hold a frame as old as the pause. One more may wait in the camera.
const BUFFERED_FRAMES: u32 = 5;
const PAUSE: Duration = Duration::from_secs(1);
/// Opening a stream anew cures many stalls.
const REOPEN_AFTER: Duration = Duration::from_secs(4);
const RETRY_AFTER: Duration = Duration::from_millis(500);
/// A camera that refuses a command is not pestered with it.
const RETRY_REFUSAL_AFTER: Duration = Duration::from_secs(3);
const RELIGHT_AFTER: Duration = Duration::from_secs(1);

pub(super) struct Worker {
    shared: Arc<Shared>,
    run: u64,
}

impl Worker {
    pub(super) fn new(shared: Arc<Shared>, run: u64) -> Self {
        Self { shared, run }
    }

    /// The shared state, unless this thread has been told to stop.
    fn state(&self) -> Option<MutexGuard<'_, State>> {
        Some(self.shared.lock()).filter(|state| state.run == self.run)
    }

    pub(super) fn work(self) {
        let mut hotplug = None;
        while self.state().map(|mut state| state.busy = true).is_some() {
            // Both libraries panic on answers that they do not expect, even while closing.
            let outcome = panic::catch_unwind(AssertUnwindSafe(|| self.connect_and_stream()));
            let fault = outcome.unwrap_or_else(|_| Err(Fault::failed("its driver gave an unexpected answer"))).err();
            let delay = if matches!(fault, Some(Fault::Other(_))) { RETRY_REFUSAL_AFTER } else { RETRY_AFTER };
            self.shared.lock().busy = false;
            if let Some((mut state, fault)) = self.state().zip(fault) {
                if state.fault.as_ref() != Some(&fault) {
                    tracing::debug!(camera = self.shared.plan.origin.name, ?fault, "camera trouble");
                }
                (state.fault, state.newest) = (Some(fault), None);
            }
            self.shared.changed.notify_all();

            let began = Instant::now();
            while self.state().is_some() && began.elapsed() < delay {
                if hotplug.get_or_insert_with(Hotplug::watch).wait(RETRY_AFTER / 10) {
                    break;
                }
            }
        }
    }

    fn connect_and_stream(&self) -> Result<(), Fault> {
        let plan = &self.shared.plan;
        let mut stream = self.shared.link.connect(plan)?;
        let stream = stream.as_mut();
        let mut steering = Steering::new(plan);
        let outcome = self.prepare(stream).and_then(|()| self.stream(stream, &mut steering));
        if outcome != Err(Fault::Unplugged) {
            steering.release(stream);
            if let Err(fault) = send_all(stream, &plan.profile.emitter.off) {
                tracing::warn!(camera = plan.origin.name, ?fault, "the emitter may still be on");
            }
        }
        outcome
    }

    /// Sends what the profile lists, and nothing else.
    fn prepare(&self, stream: &mut dyn Stream) -> Result<(), Fault> {
        let profile = &self.shared.plan.profile;
        for (&control, &value) in &profile.controls {
            // Drivers bend a value into range without a word.
            let outcome = match stream.get(control) {
                Some(limits) if !(limits.min..=limits.max).contains(&value) => {
                    Err(Fault::failed(format!("it runs from {} to {}", limits.min, limits.max)))
                }
                _ => stream.set(control, value),
            };
            let explain = |cause: &str| format!("refuses {} = {value} ({cause}); correct its profile", control.key());
            outcome.map_err(|fault| fault.or_explain(explain))?;
        }
        send_all(stream, &profile.emitter.on)
    }

    fn stream(&self, stream: &mut dyn Stream, steering: &mut Steering) -> Result<(), Fault> {
        let plan = &self.shared.plan;
        let mut layout = stream.layout();
        layout.range = plan.profile.mode.range.unwrap_or(layout.range);
        layout.bits = plan.profile.mode.bits.unwrap_or(layout.bits);
        let mut lit_frames = plan.origin.infrared.then(LitFrames::default);
        let mut to_skip = if plan.origin.infrared { FIRST_FRAMES.max(LitFrames::LEAD_IN) } else { FIRST_FRAMES };
        let mut last_read: Option<(Instant, SystemTime)> = None;
        let (mut last_arrival, mut last_lit) = (Instant::now(), Instant::now());
        if let Some(mut state) = self.state() {
            state.statistics.connections += 1;
            // The time that it took to open the camera is not held against it, unless that has been reported.
            if state.last_good.elapsed() < PATIENCE {
                state.last_good = last_arrival;
            }
        }
        while self.state().is_some() {
            let read = stream.read()?;
            let now = Instant::now();
            // Only the wall clock runs while the machine is suspended.
            let paused = last_read
                .replace((now, SystemTime::now()))
                .is_some_and(|(steady, wall)| (now - steady).max(wall.elapsed().unwrap_or_default()) > PAUSE);
            if paused {
                to_skip = BUFFERED_FRAMES;
                send_all(stream, &plan.profile.emitter.on)?;
            }
            if read.frame.is_none() && read.broken == 0 {
                if now - last_arrival > REOPEN_AFTER {
                    return Err(Fault::Stalled);
                }
                continue;
            }
            last_arrival = now;

            let mut broken = read.broken;
            let mut shot = read.frame.map(|bytes| Shot { coded_length: bytes.len(), bytes, layout, received: now });
            if let Some(compressed) = shot.take_if(|_| lit_frames.is_some() && layout.format.is_compressed()) {
                shot = decompress(&compressed);
                broken += u64::from(shot.is_none());
            }
            let light =
                shot.as_ref().zip(lit_frames.as_mut()).map(|(shot, frames)| frames.judge(&shot.layout, &shot.bytes));

            let Some(mut state) = self.state() else { break };
            (state.fault, state.statistics.dropped) = (None, state.statistics.dropped + broken);
            state.statistics.received += u64::from(shot.is_some());
            match (shot, light) {
                (None, _) => state.last_bad = Some((Fault::Corrupt, now)),
                (Some(_), _) if to_skip > 0 => {
                    (to_skip, state.newest, state.statistics.stale) = (to_skip - 1, None, state.statistics.stale + 1);
                    // A camera that pauses before every frame delivers nothing, and must not pass for working.
                    if !paused {
                        state.last_good = now;
                    }
                }
                (Some(_), Some(Light::Dark | Light::Dimmer)) => {
                    (state.last_bad, state.statistics.unlit) = (Some((Fault::Unlit, now)), state.statistics.unlit + 1);
                }
                (shot, _) => (state.newest, state.last_good) = (shot, now),
            }
            let reading = state.reading.take();
            drop(state);
            self.shared.changed.notify_all();

            if light != Some(Light::Dark) {
                last_lit = now;
            } else if now - last_lit > RELIGHT_AFTER {
                // An emitter forgets its command when the camera loses power.
                last_lit = now;
                steering.release(stream);
                send_all(stream, &plan.profile.emitter.on)?;
            }
            if let Some(reading) = reading {
                steering.follow(stream, &reading);
            }
        }
        Ok(())
    }
}

/// Whether an MJPEG frame is lit shows only once it is decoded.
fn decompress(shot: &Shot) -> Option<Shot> {
    let image = shot.layout.decode(&shot.bytes, true)?;
    let layout = Layout::packed(PixelFormat::Grey, image.width(), image.height());
    Some(Shot { bytes: image.into_bytes(), layout, ..*shot })
}

fn send_all(stream: &mut dyn Stream, commands: &[Command]) -> Result<(), Fault> {
    commands.iter().try_for_each(|command| {
        stream.send(command).map_err(|fault| {
            let Command { unit, selector, .. } = command;
            fault.or_explain(|cause| {
                format!(
                    "refuses the emitter command for unit {unit}, selector {selector} ({cause}); correct its profile"
                )
            })
        })
    })
}
