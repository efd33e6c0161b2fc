//! The sources keep the promises of `Source`.

use std::iter::from_fn;
use std::thread::sleep;
use std::time::{Duration, Instant};

use limbus_imaging::{Delivery, Frame, OriginKind, Pace, Side, Source};
use limbus_practice::PracticeSource;

fn next(source: &mut PracticeSource) -> Option<Frame> {
    match source.next(Duration::from_secs(1)) {
        Delivery::Frame(frame) => Some(frame),
        Delivery::End => None,
        other => panic!("unexpected {other:?}"),
    }
}

fn pupil_x(frame: &Frame) -> f64 {
    let gray = frame.gray();
    let dark: Vec<u32> = gray.enumerate_pixels().filter(|(_, _, pixel)| pixel[0] < 24).map(|(x, _, _)| x).collect();
    f64::from(dark.iter().sum::<u32>()) / dark.len() as f64
}

#[test]
fn a_recording_drifts_in_holds_still_and_ends() {
    let mut source = PracticeSource::eye(Side::Right, Pace::Recorded);
    source.start();
    let frames: Vec<Frame> = from_fn(|| next(&mut source)).take(1000).collect();
    assert_eq!(frames.len(), 204);
    assert!(pupil_x(&frames[0]) > 500.0 && pupil_x(&frames[30]) > 500.0);
    assert!(frames[54..].iter().step_by(20).all(|frame| (pupil_x(frame) - 323.7).abs() < 3.0));

    source.start();
    assert!(next(&mut source).unwrap().image == frames[0].image, "a new start begins again");
}

#[test]
fn a_settled_source_and_a_still_begin_in_place() {
    for mut source in
        [PracticeSource::eye(Side::Left, Pace::Live).settled(), PracticeSource::eye(Side::Left, Pace::Still)]
    {
        source.start();
        assert!((pupil_x(&next(&mut source).unwrap()) - 317.0).abs() < 3.0);
    }
}

#[test]
fn a_live_source_is_never_ahead_of_the_clock_and_loses_what_is_not_taken() {
    let mut source = PracticeSource::eye(Side::Right, Pace::Live);
    assert!(matches!(source.next(Duration::ZERO), Delivery::Waiting));
    let before = Instant::now();
    source.start();
    assert_eq!(from_fn(|| next(&mut source)).take(7).count(), 7);
    assert!(before.elapsed() >= Duration::from_millis(199));
    sleep(Duration::from_millis(1700));
    assert!(pupil_x(&next(&mut source).unwrap()) < 330.0);
    source.stop();
    assert!(matches!(source.next(Duration::ZERO), Delivery::Waiting));
}

#[test]
fn frames_have_the_asked_size_and_say_that_they_are_practice() {
    let sources = [
        (PracticeSource::face(Pace::Recorded), false, false),
        (PracticeSource::eye(Side::Left, Pace::Recorded), true, false),
        (PracticeSource::both_eyes(Pace::Recorded), true, true),
    ];
    for (source, infrared, both_eyes) in sources {
        let source = source.with_size(321, 200);
        for frame in [0, 45, 100, u64::MAX].map(|index| source.frame_at(index)) {
            assert_eq!((frame.width(), frame.height(), frame.is_color()), (321, 200, !infrared));
            assert_eq!(frame.origin, source.origin());
            assert_eq!(frame.origin.kind, OriginKind::Practice);
            assert_eq!((frame.origin.infrared, frame.origin.both_eyes), (infrared, both_eyes));
        }
    }
}
