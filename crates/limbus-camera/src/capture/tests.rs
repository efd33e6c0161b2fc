//! The source against a scripted camera. The rig proves the same against the real driver.

use std::collections::{BTreeMap, VecDeque};

use limbus_imaging::{Trouble, TroubleKind};

use super::*;
use crate::PixelFormat;
use crate::backend::{Controls, Read, Stream};
use crate::camera::tests::Desk;
use crate::control::{Command, Control, MANUAL_EXPOSURE, Setting};
use crate::mode::tests::mode;

const WIDTH: u32 = 64;
const HEIGHT: u32 = 48;
const AUTOMATIC: i32 = 3;
const EMITTER: &str =
    "emitter.on = [{ unit = 4, selector = 6, data = [1] }]\nemitter.off = [{ unit = 4, selector = 6, data = [0] }]";

#[derive(Default)]
struct Script {
    /// The gray level at an exposure time of 10 ms and no gain.
    scene: f64,
    /// Sent before the scene.
    queued: VecDeque<Read>,
    fault: Option<Fault>,
    /// Reads block, as nokhwa's do.
    hung: bool,
    /// How much longer than usual each read takes.
    delay: Duration,
    /// Every other frame is dark, and all are while the emitter is off.
    alternates: bool,
    emitter_on: bool,
    frames: u64,
    holders: u32,
    controls: BTreeMap<Control, i32>,
    writes: usize,
    commands: Vec<u8>,
}

#[derive(Clone)]
struct Fake(Arc<Mutex<Script>>);

struct Held(Fake, Layout);

impl Fake {
    fn script(&self) -> MutexGuard<'_, Script> {
        self.0.lock().unwrap()
    }
}

impl Link for Fake {
    fn connect(&self, plan: &Plan) -> Result<Box<dyn Stream>, Fault> {
        let mut script = self.script();
        script.fault.clone().or((script.holders > 0).then_some(Fault::Busy)).map_or(Ok(()), Err)?;
        script.holders += 1;
        Ok(Box::new(Held(self.clone(), Layout::packed(plan.mode.format, WIDTH, HEIGHT))))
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
        self.0.script().controls.get(&control).map(|&value| Setting { value, min: 0, max, step: 1 })
    }

    fn set(&mut self, control: Control, value: i32) -> Result<(), Fault> {
        let mut script = self.0.script();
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
        script.frames += 1;
        let lit = !script.alternates || (script.emitter_on && script.frames % 2 == 0);
        let [time, gain] =
            [Control::ExposureTimeAbsolute, Control::Gain].map(|control| f64::from(script.controls[&control]));
        let level = if lit { script.scene * time / 100.0 * (1.0 + gain / 25.0) } else { 3.0 };
        Ok(script.queued.pop_front().unwrap_or_else(|| flat(level as u8)))
    }

    fn send(&mut self, command: &Command) -> Result<(), Fault> {
        let mut script = self.0.script();
        script.emitter_on = command.data == [1];
        script.commands.extend(&command.data);
        Ok(())
    }
}

fn flat(level: u8) -> Read {
    Read { frame: Some(vec![level; (WIDTH * HEIGHT) as usize]), broken: 0 }
}

fn camera(format: PixelFormat, profile: &str) -> (CameraSource, Fake) {
    let controls =
        [(Control::AutoExposure, AUTOMATIC), (Control::ExposureTimeAbsolute, 100), (Control::Gain, 0)].into();
    let fake = Fake(Arc::new(Mutex::new(Script { scene: 150.0, controls, ..Script::default() })));
    let cameras = Desk::with_profile(profile).connect(&[("A", Ok(mode(format, WIDTH, HEIGHT, 60.0)))]);
    (CameraSource::new(cameras[0].plan(Purpose::Iris).unwrap(), fake.clone()), fake)
}

/// The first delivery that `wanted` accepts. The limit only keeps a failure from hanging.
#[track_caller]
fn until<T>(source: &mut CameraSource, mut wanted: impl FnMut(&mut CameraSource, Delivery) -> Option<T>) -> T {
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
fn frame(source: &mut CameraSource) -> Frame {
    until(source, |_, delivery| if let Delivery::Frame(frame) = delivery { Some(frame) } else { None })
}

#[track_caller]
fn level(source: &mut CameraSource) -> u8 {
    frame(source).image.as_bytes()[0]
}

#[track_caller]
fn trouble(source: &mut CameraSource, kind: TroubleKind) -> Trouble {
    until(source, |_, delivery| {
        if let Delivery::Trouble(trouble) = delivery { Some(trouble) } else { None }
            .filter(|trouble| trouble.kind == kind)
    })
}

#[test]
fn nothing_from_before_a_start_is_delivered() {
    let (mut source, fake) = camera(PixelFormat::Grey, "");
    source.start();
    assert_eq!(level(&mut source), 150);
    source.stop();
    assert!(matches!(source.next(Duration::ZERO), Delivery::Waiting));
    fake.script().queued.push_back(flat(150));
    fake.script().scene = 140.0;
    let began = Instant::now();
    source.start();
    let first = frame(&mut source);
    assert!(first.image.as_bytes()[0] == 140 && first.received > began && !first.lossy);
    assert_eq!(first.origin.serial.as_deref(), Some("A"));
}

#[test]
fn a_hung_read_is_a_stall_and_what_lay_in_the_buffers_is_passed_over() {
    let (mut source, fake) = camera(PixelFormat::Grey, "");
    source.start();
    level(&mut source);
    fake.script().hung = true;
    trouble(&mut source, TroubleKind::Stalled);
    fake.script().queued.extend([(); 4].map(|()| flat(150)));
    fake.script().scene = 140.0;
    fake.script().hung = false;
    assert_eq!(level(&mut source), 140);
}

#[test]
fn a_hung_thread_neither_blocks_a_restart_nor_passes_for_another_program() {
    let (mut source, fake) = camera(PixelFormat::Grey, "");
    source.start();
    level(&mut source);
    fake.script().hung = true;
    trouble(&mut source, TroubleKind::Stalled);
    source.start();
    trouble(&mut source, TroubleKind::Stalled);
    fake.script().hung = false;
    assert_eq!(level(&mut source), 150);
}

#[test]
fn a_camera_too_slow_to_be_trusted_is_not_silent() {
    let (mut source, fake) = camera(PixelFormat::Grey, "");
    source.start();
    level(&mut source);
    fake.script().delay = Duration::from_millis(1100);
    trouble(&mut source, TroubleKind::Stalled);
}

#[test]
fn each_fault_is_reported_and_outlived() {
    let (mut source, fake) = camera(PixelFormat::Grey, "");
    source.start();
    for (fault, kind) in [(Fault::Unplugged, TroubleKind::Unplugged), (Fault::BusFull, TroubleKind::BusFull)] {
        fake.script().fault = Some(fault);
        assert!(trouble(&mut source, kind).detail.contains("camera:1209-000a-A-if0"));
        fake.script().fault = None;
        assert_eq!(level(&mut source), 150);
    }
}

#[test]
fn mjpeg_is_lossy_and_frames_that_do_not_decode_are_counted() {
    let (mut source, fake) = camera(PixelFormat::Mjpeg, "");
    source.start();
    trouble(&mut source, TroubleKind::Unreadable);
    assert!(source.dropped() > 0);
    let jpeg = crate::jpeg::tests::sample(1);
    fake.script().queued.extend((0..2000).map(|_| Read { frame: Some(jpeg.clone()), broken: 0 }));
    let frame = frame(&mut source);
    assert!(frame.lossy);
    assert_eq!(frame.compression_ratio, Some(f64::from(WIDTH * HEIGHT) / jpeg.len() as f64));
}

#[test]
fn only_lit_frames_are_delivered_and_a_forgetful_emitter_is_told_again() {
    let (mut source, fake) = camera(PixelFormat::Grey, EMITTER);
    fake.script().alternates = true;
    source.start();
    assert_eq!([(); 10].map(|()| level(&mut source)), [150; 10]);
    assert!(source.statistics().unlit >= 9);
    fake.script().emitter_on = false;
    until(&mut source, |_, _| fake.script().emitter_on.then_some(()));
    assert_eq!(level(&mut source), 150);
    drop(source);
    let commands = fake.script().commands.clone();
    assert!(commands.starts_with(&[1, 1]) && commands.ends_with(&[1, 0]), "{commands:?}");
}

#[test]
fn without_a_command_in_the_profile_darkness_is_reported_and_nothing_is_sent() {
    let (mut source, fake) = camera(PixelFormat::Grey, "");
    fake.script().alternates = true;
    source.start();
    trouble(&mut source, TroubleKind::Unlit);
    drop(source);
    let script = fake.script();
    assert!(script.commands.is_empty() && script.writes == 0);
}

#[test]
fn a_control_that_the_camera_cannot_take_is_named() {
    for (line, words) in
        [("gain = 101", "gain = 101 (it runs from 0 to 100)"), ("focus_absolute = 5", "focus_absolute = 5")]
    {
        let (mut source, _) = camera(PixelFormat::Grey, &format!("controls.{line}"));
        source.start();
        assert!(trouble(&mut source, TroubleKind::Unreadable).detail.contains(words));
    }
}

const SUBJECT: Option<Rect> = Some(Rect::new(20.0, 10.0, 20.0, 20.0));

fn steer_until(source: &mut CameraSource, subject: Option<Rect>, done: impl Fn(u8) -> bool) {
    until(source, |source, delivery| {
        let Delivery::Frame(frame) = delivery else { return None };
        source.steer(subject);
        done(frame.image.as_bytes()[0]).then_some(())
    });
}

#[test]
fn exposure_comes_into_the_band_within_the_time_limit_and_is_put_back() {
    for (scene, gain_needed) in [(900.0, false), (100.0, false), (30.0, true)] {
        let (mut source, fake) = camera(PixelFormat::Grey, "");
        let found = fake.script().controls.clone();
        fake.script().scene = scene;
        source.start();
        steer_until(&mut source, SUBJECT, |level| (140..=240).contains(&level));
        let controls = fake.script().controls.clone();
        assert_eq!((controls[&Control::AutoExposure], controls[&Control::Gain] > 0), (MANUAL_EXPOSURE, gain_needed));
        assert!(controls[&Control::ExposureTimeAbsolute] <= 160);
        source.stop();
        assert_eq!(fake.script().controls, found);
    }
}

#[test]
fn the_automatic_returns_when_the_subject_has_left() {
    let (mut source, fake) = camera(PixelFormat::Grey, "");
    fake.script().scene = 100.0;
    source.start();
    steer_until(&mut source, SUBJECT, |level| level >= 140);
    steer_until(&mut source, None, |level| level == 100 && fake.script().controls[&Control::AutoExposure] == AUTOMATIC);
}

#[test]
fn exposure_is_left_alone_when_it_is_good_or_the_profile_says_so() {
    for (profile, scene) in [("", 150.0), ("exposure.steer = false", 50.0)] {
        let (mut source, fake) = camera(PixelFormat::Grey, profile);
        fake.script().scene = scene;
        source.start();
        steer_until(&mut source, SUBJECT, |_| fake.script().frames > 50);
        assert_eq!(fake.script().writes, 0);
    }
}
