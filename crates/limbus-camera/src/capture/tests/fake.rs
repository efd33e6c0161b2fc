//! A scripted camera.

use std::collections::{BTreeMap, VecDeque};
use std::sync::{Arc, Mutex, MutexGuard};
use std::thread;
use std::time::{Duration, Instant};

use limbus_imaging::{Delivery, Frame, Rect, Source, Trouble, TroubleKind};

use crate::camera::Camera;
use crate::capture::CameraSource;
use crate::control::{Command, Control, MANUAL_EXPOSURE, Setting};
use crate::discovery::tests::Desk;
use crate::error::Fault;
use crate::kinds::Purpose;
use crate::mode::tests::mode;
use crate::mode::{Mode, PixelFormat};
use crate::pixels::Layout;
use crate::stream::{Controls, Link, Read, Stream};

pub(super) const WIDTH: u32 = 64;
pub(super) const HEIGHT: u32 = 48;
pub(super) const AUTOMATIC: i32 = 3;
pub(super) const DEFAULT_TIME: i32 = 300;
pub(super) const EMITTER: &str =
    "emitter.on = [{ unit = 4, selector = 6, data = [1] }]\nemitter.off = [{ unit = 4, selector = 6, data = [0] }]";

#[derive(Default)]
pub(super) struct Script {
    /// The gray level at an exposure time of 10 ms and no gain.
    pub(super) scene: f64,
    /// Sent before the scene.
    pub(super) queued: VecDeque<Read>,
    pub(super) fault: Option<Fault>,
    /// Reads block, as nokhwa's do.
    pub(super) hung: bool,
    /// How much longer than usual each read takes.
    pub(super) delay: Duration,
    /// Every other frame is dark, and all are while the emitter is off.
    pub(super) alternates: bool,
    pub(super) emitter_on: bool,
    pub(super) frames: u64,
    pub(super) holders: u32,
    pub(super) controls: BTreeMap<Control, i32>,
    pub(super) writes: usize,
    pub(super) commands: Vec<u8>,
    /// How long a stream is silent before its first frame.
    pub(super) waking: Duration,
    /// The controls go back to this as each stream begins.
    pub(super) forgets_to: Option<BTreeMap<Control, i32>>,
    /// The time that the automatic uses, whatever the control reads.
    pub(super) automatic_time: Option<i32>,
    /// YUYV comes with broken chroma.
    pub(super) pink: bool,
    /// The bus has no room for a wider mode.
    pub(super) widest: Option<u32>,
    pub(super) panics: bool,
}

#[derive(Clone)]
pub(super) struct Fake(Arc<Mutex<Script>>);

/// With the time of its opening, until its first frame.
struct Held(Fake, Layout, Option<Instant>);

impl Fake {
    pub(super) fn script(&self) -> MutexGuard<'_, Script> {
        self.0.lock().unwrap()
    }
}

impl Link for Fake {
    fn connect(&self, mode: Mode) -> Result<Box<dyn Stream>, Fault> {
        let mut script = self.script();
        script.fault.clone().or((script.holders > 0).then_some(Fault::Busy)).map_or(Ok(()), Err)?;
        if script.widest.is_some_and(|widest| mode.width > widest) {
            return Err(Fault::BusFull);
        }
        script.holders += 1;
        Ok(Box::new(Held(self.clone(), Layout::packed(mode.format, mode.width, mode.height), Some(Instant::now()))))
    }
}

impl Drop for Held {
    fn drop(&mut self) {
        self.0.script().holders -= 1;
    }
}

impl Controls for Held {
    fn get(&mut self, control: Control) -> Option<Setting> {
        let max = if control == Control::Gain { 100 } else { 5000 };
        self.0.script().controls.get(&control).map(|&value| Setting {
            value,
            min: 0,
            max,
            step: 1,
            default: DEFAULT_TIME,
        })
    }

    fn set(&mut self, control: Control, value: i32) -> Result<(), Fault> {
        let mut script = self.0.script();
        if control
            .automatic()
            .is_some_and(|(automatic, off)| script.controls.get(&automatic).is_some_and(|&now| now != off))
        {
            return Err(Fault::failed("Permission denied"));
        }
        *script.controls.get_mut(&control).ok_or(Fault::failed("no such control"))? = value;
        script.writes += 1;
        Ok(())
    }
}

impl Stream for Held {
    fn layout(&self) -> Layout {
        self.1
    }

    fn read(&mut self) -> Result<Read, Fault> {
        let mut script = loop {
            let delay = self.0.script().delay;
            thread::sleep(Duration::from_millis(2) + delay);
            if let Some(script) = Some(self.0.script()).filter(|script| !script.hung) {
                break script;
            }
        };
        script.fault.clone().map_or(Ok(()), Err)?;
        if std::mem::take(&mut script.panics) {
            drop(script);
            panic!("a driver's library gives up");
        }
        if self.2.is_some_and(|opened| opened.elapsed() < script.waking) {
            return Ok(Read::default());
        }
        if let Some(controls) = self.2.take().and(script.forgets_to.clone()) {
            script.controls = controls;
        }
        script.frames += 1;
        let lit = !script.alternates || (script.emitter_on && script.frames % 2 == 0);
        let [time, gain] =
            [Control::ExposureTimeAbsolute, Control::Gain].map(|control| f64::from(script.controls[&control]));
        let automatic = script.automatic_time.filter(|_| script.controls[&Control::AutoExposure] != MANUAL_EXPOSURE);
        let time = automatic.map_or(time, f64::from);
        let level = if lit { script.scene * time / 100.0 * (1.0 + gain / 25.0) } else { 3.0 };
        let pixel = match self.1.format {
            PixelFormat::Yuyv => vec![level as u8, if script.pink { 200 } else { 128 }],
            PixelFormat::Uyvy => vec![128, level as u8],
            PixelFormat::Y16 => (level as u16).to_le_bytes().into(),
            _ => vec![level as u8],
        };
        Ok(script
            .queued
            .pop_front()
            .unwrap_or_else(|| Read { frame: Some(pixel.repeat(self.1.width * self.1.height)), broken: 0 }))
    }

    fn send(&mut self, command: &Command) -> Result<(), Fault> {
        let mut script = self.0.script();
        script.emitter_on = command.data == [1];
        script.commands.extend(&command.data);
        Ok(())
    }
}

pub(super) fn flat(level: u8) -> Read {
    Read { frame: Some(vec![level; (WIDTH * HEIGHT) as usize]), broken: 0 }
}

pub(super) fn camera(format: PixelFormat, profile: &str) -> (CameraSource, Fake) {
    faked(&Desk::with_profile(profile).connect(&[("A", Ok(mode(format, WIDTH, HEIGHT, 60.0)))])[0], Purpose::Iris)
}

pub(super) fn faked(camera: &Camera, purpose: Purpose) -> (CameraSource, Fake) {
    let controls =
        [(Control::AutoExposure, AUTOMATIC), (Control::ExposureTimeAbsolute, 100), (Control::Gain, 0)].into();
    let fake = Fake(Arc::new(Mutex::new(Script { scene: 150.0, controls, ..Script::default() })));
    (CameraSource::new(camera.plan(purpose).unwrap(), fake.clone()), fake)
}

/// The first delivery that `wanted` accepts. The limit only keeps a failure from hanging.
#[track_caller]
pub(super) fn until<T>(
    source: &mut CameraSource,
    mut wanted: impl FnMut(&mut CameraSource, Delivery) -> Option<T>,
) -> T {
    let began = Instant::now();
    while began.elapsed() < Duration::from_secs(30) {
        let delivery = source.next(Duration::from_millis(50));
        if let Some(found) = wanted(source, delivery) {
            return found;
        }
    }
    panic!("it never came");
}

#[track_caller]
pub(super) fn frame(source: &mut CameraSource) -> Frame {
    until(source, |_, delivery| if let Delivery::Frame(frame) = delivery { Some(frame) } else { None })
}

#[track_caller]
pub(super) fn level(source: &mut CameraSource) -> u8 {
    frame(source).image.as_bytes()[0]
}

#[track_caller]
pub(super) fn trouble(source: &mut CameraSource, kind: TroubleKind) -> Trouble {
    until(source, |_, delivery| {
        if let Delivery::Trouble(trouble) = delivery { Some(trouble) } else { None }
            .filter(|trouble| trouble.kind == kind)
    })
}

pub(super) const SUBJECT: Option<Rect> = Some(Rect::new(20.0, 10.0, 20.0, 20.0));

pub(super) fn steer_until(source: &mut CameraSource, subject: Option<Rect>, done: impl Fn(u8) -> bool) {
    until(source, |source, delivery| {
        let Delivery::Frame(frame) = delivery else { return None };
        source.steer(subject);
        done(frame.image.as_bytes()[0]).then_some(())
    });
}
