//! Live streams.

use image::{Rgb, RgbImage};
use limbus_face::{FaceAnalyzer, FaceRules, JudgeOptions, Judgment, judge};
use limbus_imaging::{Frame, Point};
use limbus_quality::Status;

use crate::{frame, hand_at, painted, remarks, scene, status};

fn next(analyzer: &mut FaceAnalyzer, frame: &Frame) -> Judgment {
    judge(frame, &analyzer.track(frame).unwrap(), &FaceRules::default(), &JudgeOptions::default())
}

#[test]
fn a_face_is_followed_as_it_drifts_jumps_blinks_and_leaves() {
    let mut analyzer = FaceAnalyzer::new().unwrap();
    for x in [-90.0, -89.0, -88.0, -70.0, 90.0, 90.0] {
        let face = scene(|scene| scene.offset = Point::new(x, 0.0)).render();
        let judgment = next(&mut analyzer, &face.frame());
        assert!(judgment.geometry.unwrap().right_eye.distance(face.truth.right_eye) < 5.0, "at {x}");
        assert!(judgment.assessment.accepted(), "at {x}: {}", remarks(&judgment));
    }
    let blink = frame(|scene| (scene.offset.x, scene.eye_opening) = (90.0, 0.0));
    assert_eq!(status(&next(&mut analyzer, &blink), "eyes_open"), Status::Fail);
    assert_eq!(next(&mut analyzer, &Frame::new(RgbImage::from_pixel(640, 600, Rgb([200; 3])))).faces, 0);
    assert_eq!(next(&mut analyzer, &blink).faces, 1);
}

#[test]
fn a_bystander_is_seen_within_ten_frames_and_stays_seen_until_gone() {
    let mut analyzer = FaceAnalyzer::new().unwrap();
    let (alone, together) = (frame(|_| {}), frame(|scene| scene.bystander = true));
    let mut counts = |frame, count| (0..count).map(|_| next(&mut analyzer, frame).faces).collect::<Vec<_>>();
    assert_eq!(counts(&alone, 3), [1; 3]);
    assert_eq!(counts(&together, 20)[9..], [2; 11]);
    assert_eq!(counts(&alone, 10)[9], 1);
    analyzer.reset();
    assert_eq!(next(&mut analyzer, &together).faces, 2);
}

#[test]
fn a_hand_that_comes_up_is_seen_on_the_stream_and_so_is_its_going() {
    let (free, covered) = (frame(|_| {}), painted(scene(|_| {}), hand_at(Point::new(0.0, 1.2))));
    let mut analyzer = FaceAnalyzer::new().unwrap();
    for (shown, expected) in [(&free, Status::Pass), (&covered, Status::Fail), (&free, Status::Pass)] {
        // The look comes from another thread, whenever that has had its turn.
        assert!((0..5000).any(|_| status(&next(&mut analyzer, shown), "face_covered") == expected));
    }
    for (shown, expected) in [(&covered, Status::Fail), (&free, Status::Pass)] {
        let analysis = analyzer.track_recorded(shown).unwrap();
        assert_eq!(
            status(&judge(shown, &analysis, &FaceRules::default(), &JudgeOptions::default()), "face_covered"),
            expected
        );
    }
}
