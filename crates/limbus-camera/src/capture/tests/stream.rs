//! Stalls, faults, stale frames, the emitter and steering.

use std::time::{Duration, Instant};

use limbus_imaging::{Delivery, Source, TroubleKind};

use super::fake::*;
use crate::control::{Control, MANUAL_EXPOSURE};
use crate::error::Fault;
use crate::mode::PixelFormat;
use crate::stream::Read;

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
