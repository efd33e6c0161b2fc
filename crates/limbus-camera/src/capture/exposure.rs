//! Turns meter readings into exposure time and gain.

use std::time::{Duration, Instant};

use super::meter::Reading;
use crate::control::{Control, MANUAL_EXPOSURE, Setting};
use crate::error::Fault;
use crate::mode::Mode;
use crate::profile::Profile;
use crate::stream::Controls;

/// A new exposure shows only after the frames that were already under way.
const SETTLING_FRAMES: f64 = 4.0;
/// After this long without a subject, the camera's own automatic takes over again.
const SUBJECT_GONE: Duration = Duration::from_secs(2);
/// The share of the gain's range that is taken to double the brightness. UVC gives gain no unit.
const GAIN_PER_STOP: f64 = 0.2;
/// The control counts in 0.1 ms.
const UNITS_PER_MS: f64 = 10.0;
/// A limit of 33 ms is not meant to forbid a thirtieth of a second.
const LIMIT_SLACK: f64 = 1.02;
const LIMIT_CHECK_EVERY: Duration = Duration::from_secs(1);

/// Leaves the camera alone for as long as the subject is well exposed, and puts back all that it changes.
pub(super) struct Steering {
    enabled: bool,
    longest: i32,
    /// A longer time than this is cut, whoever set it.
    limit: Option<i32>,
    /// Whether the limit is to hold even on a camera whose automatic does not tell its time.
    insists: bool,
    limit_checked: Option<Instant>,
    /// The automatic has been found above the limit, so it does not get the camera back.
    capped: bool,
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
    pub(super) fn new(profile: &Profile, mode: Mode) -> Self {
        let (exposure, frame) = (profile.exposure, Duration::from_secs_f64(1.0 / mode.fps.max(1.0)));
        // A time that the profile sets outranks the generic limit.
        let set_time = profile.controls.contains_key(&Control::ExposureTimeAbsolute);
        let limited = exposure.max_ms > 0.0 && (exposure.max_is_own || (exposure.steer && !set_time));
        Self {
            enabled: exposure.steer,
            longest: (exposure.max_ms.min(frame.as_secs_f64() * 1000.0) * UNITS_PER_MS) as i32,
            limit: limited.then_some((exposure.max_ms * UNITS_PER_MS * LIMIT_SLACK) as i32),
            insists: exposure.max_is_own,
            limit_checked: None,
            capped: false,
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
        if !reading.on_subject && knobs.automatic.is_some() && !self.capped {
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

    /// Returns whether the exposure was changed.
    pub(super) fn enforce_limit(&mut self, camera: &mut dyn Controls) -> bool {
        let due = self.limit_checked.is_none_or(|checked| checked.elapsed() >= LIMIT_CHECK_EVERY);
        let Some(limit) = self.limit.filter(|_| due) else { return false };
        self.limit_checked = Some(Instant::now());
        self.knobs = self.knobs.take().or_else(|| Knobs::find(camera));
        let Some((knobs, time)) = self.knobs.as_mut().zip(camera.get(Control::ExposureTimeAbsolute)) else {
            self.limit = None;
            return false;
        };
        // On automatic, some cameras give their default whatever time they use.
        let untold = knobs.automatic.is_some() && knobs.moved.is_none() && time.value == time.default;
        if !(if untold { self.insists } else { time.value > limit.max(time.min) }) {
            return false;
        }
        (self.capped, self.changed) = (true, Some(Instant::now()));
        if let Err(fault) = knobs.cap(camera, self.longest, self.enabled) {
            tracing::warn!(?fault, "the camera refuses to have its exposure limited");
            knobs.restore(camera);
            (self.limit, self.capped) = (None, false);
        }
        true
    }

    /// The time and the gain, if they have been taken over.
    pub(super) fn position(&self) -> Option<(i32, i32)> {
        self.knobs.as_ref()?.moved
    }

    /// Goes on from where another stream of this camera was steered to.
    pub(super) fn move_to(&mut self, camera: &mut dyn Controls, position: (i32, i32)) {
        self.knobs = self.knobs.take().or_else(|| Knobs::find(camera));
        let moved = self.knobs.as_mut().map(|knobs| knobs.take_over(camera).and_then(|_| knobs.set(camera, position)));
        if let Some(Err(fault)) = moved {
            tracing::warn!(?fault, "the camera refuses the live view's exposure");
        }
    }

    pub(super) fn release(&mut self, camera: &mut dyn Controls) {
        (self.capped, self.limit_checked) = (false, None);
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
            // The light was metered under the automatic, whose time may not be the one that now holds.
            None if self.automatic.is_some() => return self.take_over(camera).map(drop),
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

    /// With `compensate`, gain makes up for the time that is cut.
    fn cap(&mut self, camera: &mut dyn Controls, longest: i32, compensate: bool) -> Result<(), Fault> {
        let (time, gain) = self.take_over(camera)?;
        let capped = time.min(longest.clamp(self.time.min, self.time.max));
        let stops = (f64::from(time) / f64::from(capped.max(1))).log2();
        let raise = |limits: Setting| {
            nudge(gain, (f64::from(limits.max) - f64::from(limits.min)) * GAIN_PER_STOP * stops, limits)
        };
        self.set(camera, (capped, self.gain.filter(|_| compensate && stops > 0.0).map_or(gain, raise)))
    }

    fn set(&mut self, camera: &mut dyn Controls, (time, gain): (i32, i32)) -> Result<(), Fault> {
        self.moved = Some((time, gain));
        camera.set(Control::ExposureTimeAbsolute, time)?;
        self.gain.map_or(Ok(()), |_| camera.set(Control::Gain, gain))
    }

    /// Goes on from wherever the automatic has left the controls. What they read is written back, which makes it true.
    fn take_over(&mut self, camera: &mut dyn Controls) -> Result<(i32, i32), Fault> {
        if self.automatic.is_some() {
            camera.set(Control::AutoExposure, MANUAL_EXPOSURE)?;
        }
        let time = camera.get(Control::ExposureTimeAbsolute).unwrap_or(self.time).value;
        let position = (time, camera.get(Control::Gain).map_or(0, |gain| gain.value));
        self.set(camera, position).map(|()| position)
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
