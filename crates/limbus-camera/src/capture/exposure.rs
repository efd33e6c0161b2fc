//! Turns meter readings into exposure time and gain.

use std::time::{Duration, Instant};

use super::Plan;
use super::meter::Reading;
use crate::backend::Controls;
use crate::control::{Control, MANUAL_EXPOSURE, Setting};
use crate::error::Fault;

/// A new exposure shows only after the frames that were already under way.
const SETTLING_FRAMES: f64 = 4.0;
/// After this long without a subject, the camera's own automatic takes over again.
const SUBJECT_GONE: Duration = Duration::from_secs(2);
/// The share of the gain's range that is taken to double the brightness. UVC gives gain no unit.
const GAIN_PER_STOP: f64 = 0.2;

/// Leaves the camera alone for as long as the subject is well exposed, and puts back all that it changes.
pub(super) struct Steering {
    enabled: bool,
    /// In the control's units of 0.1 ms.
    longest: i32,
    settling: Duration,
    knobs: Option<Knobs>,
    changed: Option<Instant>,
    subject_seen: Option<Instant>,
}

/// The controls as they were found, and where they have been moved to.
struct Knobs {
    automatic: Option<i32>,
    time: Setting,
    gain: Option<Setting>,
    moved: Option<(i32, i32)>,
}

impl Steering {
    pub(super) fn new(plan: &Plan) -> Self {
        let frame = Duration::from_secs_f64(1.0 / plan.mode.fps);
        let longest_ms = plan.profile.exposure.max_ms.min(frame.as_secs_f64() * 1000.0);
        Self {
            enabled: plan.profile.exposure.steer,
            longest: (longest_ms * 10.0) as i32,
            settling: frame.mul_f64(SETTLING_FRAMES),
            knobs: None,
            changed: None,
            subject_seen: None,
        }
    }

    pub(super) fn follow(&mut self, camera: &mut dyn Controls, reading: &Reading) {
        let at = reading.frame_received;
        if reading.on_subject {
            self.subject_seen = Some(at);
        }
        let blinked = !reading.on_subject && self.subject_seen.is_some_and(|seen| at - seen < SUBJECT_GONE);
        if !self.enabled || blinked || self.changed.is_some_and(|changed| at < changed + self.settling) {
            return;
        }
        if self.knobs.is_none() {
            self.knobs = Knobs::find(camera);
        }
        let Some(knobs) = &mut self.knobs else {
            self.enabled = false;
            return;
        };
        if !reading.on_subject && knobs.automatic.is_some() {
            knobs.restore(camera);
        } else if reading.factor != 1.0 {
            self.changed = Some(Instant::now());
            if let Err(fault) = knobs.scale(camera, reading.factor, self.longest) {
                tracing::warn!(?fault, "the camera refuses to have its exposure steered");
                knobs.restore(camera);
                self.enabled = false;
            }
        }
    }

    pub(super) fn release(&mut self, camera: &mut dyn Controls) {
        if let Some(knobs) = &mut self.knobs {
            knobs.restore(camera);
        }
    }
}

impl Knobs {
    fn find(camera: &mut dyn Controls) -> Option<Self> {
        let time = camera.get(Control::ExposureTimeAbsolute).filter(|time| time.min < time.max)?;
        let automatic =
            camera.get(Control::AutoExposure).map(|mode| mode.value).filter(|&mode| mode != MANUAL_EXPOSURE);
        Some(Self { automatic, time, gain: camera.get(Control::Gain).filter(|gain| gain.min < gain.max), moved: None })
    }

    /// Time is spent before gain, and gain is given up before time, since gain brings noise.
    fn scale(&mut self, camera: &mut dyn Controls, factor: f64, longest: i32) -> Result<(), Fault> {
        let (time, gain) = match self.moved {
            Some(moved) => moved,
            None => self.take_over(camera)?,
        };
        let longest = longest.clamp(self.time.min, self.time.max);
        let gain_first = if factor > 1.0 { time >= longest } else { self.gain.is_some_and(|limits| gain > limits.min) };
        let (control, next) = match self.gain.filter(|_| gain_first) {
            Some(limits) => {
                let change = (f64::from(limits.max) - f64::from(limits.min)) * GAIN_PER_STOP * factor.log2();
                (Control::Gain, (time, nudge(gain, change, limits)))
            }
            None => {
                let limits = Setting { max: longest.max(time), ..self.time };
                (Control::ExposureTimeAbsolute, (nudge(time, f64::from(time.max(1)) * (factor - 1.0), limits), gain))
            }
        };
        if next != (time, gain) {
            camera.set(control, if control == Control::Gain { next.1 } else { next.0 })?;
            self.moved = Some(next);
        }
        Ok(())
    }

    /// Goes on from wherever the automatic has left the controls.
    fn take_over(&mut self, camera: &mut dyn Controls) -> Result<(i32, i32), Fault> {
        if self.automatic.is_some() {
            camera.set(Control::AutoExposure, MANUAL_EXPOSURE)?;
        }
        let time = camera.get(Control::ExposureTimeAbsolute).unwrap_or(self.time).value;
        Ok(*self.moved.insert((time, camera.get(Control::Gain).map_or(0, |gain| gain.value))))
    }

    fn restore(&mut self, camera: &mut dyn Controls) {
        if self.moved.take().is_none() {
            return;
        }
        let found = [
            (Control::ExposureTimeAbsolute, Some(self.time.value)),
            (Control::Gain, self.gain.map(|gain| gain.value)),
            (Control::AutoExposure, self.automatic),
        ];
        for (control, value) in found {
            if let Some(Err(fault)) = value.map(|value| camera.set(control, value)) {
                tracing::warn!(?control, ?fault, "a control could not be put back");
            }
        }
    }
}

/// Moves by at least one of the control's steps.
fn nudge(value: i32, change: f64, limits: Setting) -> i32 {
    let change = change.abs().max(limits.step.max(1).into()).copysign(change);
    value.saturating_add(change.round() as i32).clamp(limits.min, limits.max)
}
