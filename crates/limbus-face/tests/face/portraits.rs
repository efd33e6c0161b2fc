//! The marks, the crop and the stored picture.

use image::GenericImageView;
use limbus_face::{CropKind, FaceRules, PictureType, overlay, portrait, positioning_frame};
use limbus_imaging::codec::{Codec, decode, encode};
use limbus_imaging::{Frame, Point};
use limbus_practice::Headwear;
use limbus_quality::{Limit, Status};

use crate::{frame, judged, judged_by, remarks, scene, status};

#[test]
fn marks_match_the_truth_whatever_is_on_the_head() {
    for headwear in [Headwear::Bald, Headwear::TallHair, Headwear::Turban, Headwear::Scarf] {
        let face = scene(|scene| (scene.headwear, scene.roll) = (headwear, 4.0)).render();
        let (head, truth) = (judged(&face.frame()).geometry.unwrap(), face.truth);
        let off = |found: Point, real: Point| found.distance(real) / truth.right_eye.distance(truth.left_eye);
        let eyes = off(head.right_eye, truth.right_eye).max(off(head.left_eye, truth.left_eye));
        let (chin, crown) = (off(head.chin, truth.chin), off(head.crown, truth.crown));
        let width = head.head_width / truth.head_width - 1.0;
        assert!(
            eyes < 0.04 && chin < 0.1 && crown < 0.2 && width.abs() < 0.06,
            "{headwear:?}: {eyes} {chin} {crown} {width}"
        );
        assert!((head.pose.roll - 4.0).abs() < 1.0 && head.pose.yaw.abs() < 3.0, "{:?}", head.pose);
    }
}

#[test]
fn a_level_face_is_stored_pixel_for_pixel() {
    let frame = frame(|_| {});
    let judgment = judged(&frame);
    let (stored, crop) = (portrait(&frame, &judgment).unwrap(), judgment.crop.unwrap());
    let corner = crop.to_frame(Point::default());
    assert_eq!(stored.image, frame.image.crop_imm(corner.x as u32, corner.y as u32, crop.width, crop.height));
    let steps = stored.processing;
    assert_eq!((steps.rotated, steps.cropped, steps.downsampled), (false, true, false));
    let codes: Vec<u8> = stored.landmarks.iter().map(|mark| mark.code).collect();
    assert_eq!(codes, [0xC1, 0xC2, 0x94, 0x95, 0x9F, 0x84, 0x81, 0x83]);
    let x = |index: usize| stored.landmarks[index].at.x;
    assert!(x(1) < x(0) && x(2) < x(4) && x(4) < x(3) && x(5) < x(6) && x(6) < x(7), "the subject's right comes first");
    assert_ne!(overlay(&frame, &judgment), *frame.rgb());
}

#[test]
fn a_tilted_face_is_leveled_and_then_passes_as_is() {
    let mut rules = FaceRules::default();
    rules.crop.max_width = 360;
    let tilted = frame(|scene| scene.roll = -6.0);
    let stored = portrait(&tilted, &judged_by(&tilted, &rules, |_| {})).unwrap();
    assert!(stored.processing.rotated && stored.processing.downsampled && stored.pose.roll.abs() < 0.1);
    assert_eq!(stored.image.dimensions(), (360, 480));

    let finished = Frame::new(stored.image);
    let again = judged_by(&finished, &rules, |options| options.as_is = true);
    assert!(again.assessment.accepted() && again.geometry.unwrap().pose.roll.abs() < 1.0, "{}", remarks(&again));
    assert_eq!(portrait(&finished, &again).unwrap().processing, Default::default());
    let uncropped = judged_by(&tilted, &rules, |options| options.as_is = true);
    assert_eq!(uncropped.assessment.advice().unwrap().id, "face-crop-tighter");
    assert_eq!(uncropped.picture_type, PictureType::Basic);
}

#[test]
fn a_token_is_padded_with_one_color() {
    let mut rules = FaceRules::default();
    rules.crop.kind = CropKind::Token;
    rules.limits.resolution = Limit::at_least(110.0);
    let frame = frame(|scene| scene.offset.x = -150.0);
    let judgment = judged_by(&frame, &rules, |_| {});
    let stored = portrait(&frame, &judgment).unwrap();
    assert_eq!(
        (stored.picture_type, stored.image.dimensions()),
        (PictureType::Token, (240, 320)),
        "{}",
        remarks(&judgment)
    );
    assert!(stored.landmarks[1].at.distance(Point::new(90.0, 144.0)) < 0.01);
    assert!((0..320).all(|y| stored.image.get_pixel(0, y).0[..3] == [128; 3]));
}

#[test]
fn the_crop_and_the_checks_follow_the_clerks_marks() {
    let (frame, rules) = (frame(|_| {}), FaceRules::default());
    let found = judged(&frame);
    let crown = found.geometry.unwrap().crown - Point::new(0.0, 30.0);
    let moved = judged_by(&frame, &rules, |options| options.marks.crown = Some(crown));
    assert_eq!(moved.geometry.unwrap().crown, crown);
    assert!(moved.crop.unwrap().height > found.crop.unwrap().height);
    let outside = judged_by(&frame, &rules, |options| options.marks.crown = Some(Point::new(crown.x, -20.0)));
    assert_eq!(status(&outside, "head_in_frame"), Status::Fail);
    for senseless in [Point::new(f64::NAN, 0.0), Point::new(1e12, 1e12), crown] {
        assert_eq!(judged_by(&frame, &rules, |options| options.marks.chin = Some(senseless)).geometry, found.geometry);
    }
}

#[test]
fn a_child_may_sit_lower_and_smaller() {
    let low = frame(|scene| (scene.width, scene.height, scene.offset.y, scene.scale) = (460, 680, 60.0, 0.93));
    let as_is =
        |child| judged_by(&low, &FaceRules::default(), |options| (options.as_is, options.child) = (true, child));
    let statuses = |child| ["center_y", "head_height"].map(|id| status(&as_is(child), id));
    assert_eq!([statuses(false), statuses(true)], [[Status::Fail; 2], [Status::Pass; 2]], "{}", remarks(&as_is(true)));
}

#[test]
fn loosened_limits_do_not_make_a_picture_frontal() {
    let mut rules = FaceRules::default();
    rules.limits.resolution = Limit::at_least(100.0);
    let judgment = judged_by(&frame(|scene| scene.scale = 0.68), &rules, |_| {});
    assert!(judgment.assessment.accepted(), "{}", remarks(&judgment));
    assert_eq!(judgment.picture_type, PictureType::Basic);
}

#[test]
fn the_stored_picture_is_judged_again() {
    let frame = frame(|_| {});
    let stored = portrait(&frame, &judged(&frame)).unwrap();
    let after = |codec, budget| {
        let bytes = encode(&stored.image, codec, budget).unwrap();
        stored.recheck(&decode(&bytes).unwrap(), bytes.len())
    };
    let exact = after(Codec::Png, None);
    assert!(exact.accepted() && exact.check("stored_size").unwrap().status == Status::Pass);
    let small = after(Codec::Jp2, Some(9000));
    assert!(small.accepted() && small.check("stored_size").unwrap().status == Status::Warn);
    assert_eq!(after(Codec::Jp2, Some(500)).check("stored_fidelity").unwrap().status, Status::Fail);
    assert!(!stored.recheck(&frame.image, 20_000).accepted(), "another picture is no copy");
}

#[test]
fn a_head_in_the_positioning_frame_is_accepted() {
    for (width, height) in [(960, 720), (480, 854)] {
        let place = positioning_frame(width, height, &FaceRules::default());
        let usual = scene(|scene| (scene.width, scene.height) = (width, height));
        let truth = usual.render().truth;
        let placed = usual.with(|scene| {
            scene.scale = place.head.width / truth.head_width;
            scene.offset = place.right_eye.midpoint(place.left_eye) - truth.right_eye.midpoint(truth.left_eye);
        });
        let judgment = judged(&placed.render().frame());
        assert!(judgment.assessment.accepted(), "{width}x{height}: {}", remarks(&judgment));
    }
}
