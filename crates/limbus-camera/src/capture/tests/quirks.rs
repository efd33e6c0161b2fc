//! What real cameras do, by their owners' reports.

use std::time::Duration;

use limbus_imaging::{Delivery, Frame, Source, Trouble, TroubleKind};

use super::fake::*;
use crate::capture::CameraSource;
use crate::control::{Control, MANUAL_EXPOSURE};
use crate::discovery::tests::{Desk, Device};
use crate::kinds::Purpose;
use crate::mode::PixelFormat::{Grey, Uyvy, Y16, Yuyv};

/// Its live view is the small mode, since the large ones are slow.
const TWO_FORMATS: Device =
    ("A", &[&[(b"YUYV", 64, 48, 30.0), (b"UYVY", 64, 48, 30.0), (b"YUYV", 256, 192, 1.0), (b"UYVY", 128, 96, 1.0)]]);

fn face_camera(profile: &str) -> (CameraSource, Fake) {
    faked(&Desk::with_profile(profile).connect_devices(&[TWO_FORMATS])[0], Purpose::Portrait)
}

fn still(source: &mut CameraSource) -> Result<Frame, Trouble> {
    source.begin_still();
    until(source, |_, delivery| if let Delivery::Still(still) = delivery { Some(still) } else { None })
}

#[test]
fn a_first_frame_may_take_seconds() {
    for (waking_ms, may_be_reported) in [(2000, false), (4600, true)] {
        let (mut source, fake) = camera(Grey, "");
        fake.script().waking = Duration::from_millis(waking_ms);
        source.start();
        until(&mut source, |_, delivery| {
            assert!(may_be_reported || !matches!(delivery, Delivery::Trouble(_)), "{delivery:?}");
            matches!(delivery, Delivery::Frame(_)).then_some(())
        });
        assert_eq!(source.statistics().connections, 1);
    }
}

#[test]
fn frames_are_passed_over_while_the_camera_settles() {
    let (mut source, fake) = camera(Grey, "");
    fake.script().queued.extend((0..25).map(|number| flat(25 + 5 * number)));
    source.start();
    assert_eq!(level(&mut source), 150);
    assert!(source.statistics().stale >= 25);
}

#[test]
fn controls_lost_as_the_stream_begins_are_set_again() {
    let (mut source, fake) = camera(Grey, "controls.gain = 5");
    let found = fake.script().controls.clone();
    fake.script().forgets_to = Some(found);
    source.start();
    assert_eq!(level(&mut source), 180);
}

#[test]
fn a_focus_switches_autofocus_off_or_yields_to_a_profile_that_wants_it() {
    for (more, expected) in [("", [0, 120]), ("controls.focus_automatic_continuous = 1", [1, 0])] {
        let (mut source, fake) = camera(Grey, &format!("controls.focus_absolute = 120\n{more}"));
        let focus = [Control::FocusAutomaticContinuous, Control::FocusAbsolute];
        fake.script().controls.extend(focus.into_iter().zip([1, 0]));
        source.start();
        level(&mut source);
        assert_eq!(focus.map(|control| fake.script().controls[&control]), expected);
    }
}

#[test]
fn a_camera_that_starts_above_the_longest_time_is_brought_down_before_its_first_frame() {
    let cases = [
        ("", AUTOMATIC, 400, 160),
        ("", MANUAL_EXPOSURE, 400, 160),
        ("exposure = { steer = false, max_ms = 10 }", AUTOMATIC, 400, 100),
        // This reading tells nothing, so only a limit of the user's own is worth the automatic.
        ("", AUTOMATIC, DEFAULT_TIME, DEFAULT_TIME),
        ("exposure.max_ms = 10", AUTOMATIC, DEFAULT_TIME, 100),
    ];
    for (profile, automatic, time, expected) in cases {
        let (mut source, fake) = camera(Grey, profile);
        fake.script().scene = 40.0;
        fake.script().controls.extend([(Control::AutoExposure, automatic), (Control::ExposureTimeAbsolute, time)]);
        let found = fake.script().controls.clone();
        source.start();
        level(&mut source);
        assert_eq!(fake.script().controls[&Control::ExposureTimeAbsolute], expected, "{profile}");
        source.stop();
        assert_eq!(fake.script().controls, found);
    }
}

#[test]
fn a_false_reading_on_automatic_does_not_steer_the_wrong_way() {
    // The automatic burns the subject out at 15 ms, and reports the 10 ms at which it would be fine.
    let (mut source, fake) = camera(Grey, "");
    fake.script().scene = 200.0;
    fake.script().automatic_time = Some(150);
    source.start();
    steer_until(&mut source, SUBJECT, |level| level < 255);
    assert_eq!(level(&mut source), 200);
}

#[test]
fn the_emitter_goes_off_even_when_the_driver_s_library_panics() {
    let (mut source, fake) = camera(Grey, EMITTER);
    fake.script().panics = true;
    source.start();
    trouble(&mut source, TroubleKind::Unreadable);
    assert!(fake.script().commands.starts_with(&[1, 0]));
}

#[test]
fn y16_fills_its_range_whatever_its_real_depth() {
    for bits in [10, 12, 16] {
        let (mut source, fake) = camera(Y16, "");
        fake.script().scene = 0.75 * f64::from(1 << bits);
        source.start();
        assert_eq!(frame(&mut source).image.as_luma16().unwrap()[(0, 0)][0] >> 8, 192, "{bits} bits");
        // Less light is not taken for less depth.
        fake.script().scene = 0.125 * f64::from(1 << bits);
        until(&mut source, |_, delivery| {
            matches!(delivery, Delivery::Frame(frame) if frame.gray()[(0, 0)][0] == 32).then_some(())
        });
    }
}

#[test]
fn an_iris_in_a_color_format_without_color_is_gray() {
    let (mut source, fake) = camera(Yuyv, "");
    source.start();
    assert!(!frame(&mut source).is_color());
    fake.script().pink = true;
    source.start();
    assert!(frame(&mut source).is_color());
}

#[test]
fn a_pink_format_is_left_for_another_in_the_live_view_and_the_still() {
    let (mut source, fake) = face_camera("");
    fake.script().pink = true;
    source.start();
    let [red, green, _] = frame(&mut source).rgb()[(0, 0)].0;
    assert_eq!((red, source.mode().format), (green, Uyvy));
    assert_eq!(still(&mut source).unwrap().width(), 128);
}

#[test]
fn a_still_is_large_upright_and_exposed_as_the_live_view_was() {
    let (mut source, fake) = face_camera("mounting.rotation = 90");
    fake.script().scene = 60.0;
    source.start();
    steer_until(&mut source, SUBJECT, |level| level >= 140);
    let taken = still(&mut source).unwrap();
    assert_eq!((taken.width(), taken.height()), (192, 256));
    assert!(taken.rgb()[(0, 0)][0] >= 140);
    assert_eq!(frame(&mut source).height(), 64);
}

#[test]
fn a_still_mode_that_fails_gives_way_to_the_next_and_at_last_to_the_live_view() {
    let (mut source, fake) = face_camera("");
    fake.script().widest = Some(128);
    source.start();
    assert_eq!(still(&mut source).unwrap_err().kind, TroubleKind::BusFull);
    assert_eq!([(); 2].map(|()| still(&mut source).unwrap().width()), [128; 2]);
    assert!(!source.offers_still());
    source.start();
    assert!(source.offers_still());
}
