//! The head that is measured is the head that is there: upright, in color, one person's, and marked where it lies.

use std::sync::Arc;

use image::{DynamicImage, Rgb, RgbImage};
use limbus_face::{FaceAnalyzer, FaceError, FaceRules};
use limbus_imaging::{Frame, Origin, OriginKind, Point};
use limbus_practice::{FaceScene, Glasses, Headwear};
use limbus_quality::Status;

use crate::{frame, hand_at, judged, judged_by, painted, remarks, scene, status};

fn from_camera(image: impl Into<DynamicImage>) -> Frame {
    Frame::new(image).with_origin(Arc::new(Origin::new(OriginKind::Camera, "test")))
}

#[test]
fn a_turned_picture_says_how_to_turn_it_and_a_turned_camera_names_its_setting() {
    let upright = frame(|_| {}).image;
    assert_eq!(status(&judged(&from_camera(upright.clone())), "upright"), Status::Pass);
    for (turned, back) in [(upright.rotate90(), 270), (upright.rotate180(), 180), (upright.rotate270(), 90)] {
        let (turned, mut analyzer) = (from_camera(turned), FaceAnalyzer::new().unwrap());
        assert_eq!(analyzer.analyze(&turned).unwrap().turn(), back);
        assert!((0..10).any(|_| analyzer.track(&turned).unwrap().turn() == back));
        assert_eq!(judged(&turned).assessment.advice().unwrap().id, "face-mounting");
    }
}

#[test]
fn a_monochrome_camera_is_refused_in_a_color_format_and_with_a_tint() {
    let gray = frame(|_| {}).image.to_luma8();
    for tint in [[0, 0, 0], [9, 0, 6]] {
        let pixel = |x, y| Rgb(tint.map(|more| gray[(x, y)].0[0].saturating_add(more)));
        let monochrome = from_camera(RgbImage::from_fn(gray.width(), gray.height(), pixel));
        assert!(matches!(FaceAnalyzer::new().unwrap().track(&monochrome), Err(FaceError::NotVisibleLight)));
    }
}

#[test]
fn a_chin_may_be_corrected_but_not_dragged_onto_the_lip() {
    let sound = frame(|_| {});
    let head = judged(&sound).geometry.unwrap();
    let raised = |share: f64| {
        let chin = head.chin + (head.center() - head.chin) * share;
        judged_by(&sound, &FaceRules::default(), |options| options.marks.chin = Some(chin))
    };
    assert!(raised(0.05).assessment.accepted(), "{}", remarks(&raised(0.05)));
    assert_eq!(status(&raised(0.3), "marks"), Status::Fail);
}

#[test]
fn the_crown_of_a_tall_bald_head_is_its_top_and_hair_does_not_raise_it() {
    let heightened = |headwear| {
        let face = scene(|scene| (scene.headwear, scene.offset.y) = (headwear, 40.0)).render();
        let brows = face.truth.right_eye.y - 50.0;
        let from = |y: u32| (f64::from(y) + 0.08 * (brows - f64::from(y)).max(0.0)) as u32;
        let image = RgbImage::from_fn(face.image.width(), face.image.height(), |x, y| face.image[(x, from(y))]);
        let found = judged(&Frame::new(image)).geometry.unwrap().crown.y;
        (found - (brows - (brows - face.truth.crown.y) / 0.92)) / face.truth.crown.distance(face.truth.chin)
    };
    assert!(heightened(Headwear::Bald).abs() < 0.02, "{}", heightened(Headwear::Bald));
    assert!(heightened(Headwear::TallHair) > 0.0);
}

#[test]
fn one_person_stays_alike_and_another_does_not() {
    let mut analyzer = FaceAnalyzer::new().unwrap();
    let mut likeness = |frame: Frame| Arc::clone(analyzer.analyze(&frame).unwrap().likeness().unwrap());
    let first = likeness(frame(|_| {}));
    let changes: [fn(&mut FaceScene); 3] = [
        |scene| (scene.smile, scene.mouth_opening) = (1.0, 6.0),
        |scene| scene.glasses = Glasses::Clear,
        |scene| (scene.offset, scene.roll, scene.scale, scene.exposure) = (Point::new(30.0, 9.0), 6.0, 0.9, -0.5),
    ];
    for change in changes {
        let later = likeness(frame(change));
        assert!(later.is_clear() && first.difference(&later) < 1.0, "{}", first.difference(&later));
    }
    let other = likeness(frame(|scene| (scene.skin_tone, scene.headwear) = (0.9, Headwear::Turban)));
    assert!(other.is_clear() && first.difference(&other) > 1.0, "{}", first.difference(&other));
    assert!(!likeness(painted(scene(|_| {}), hand_at(Point::new(0.0, 1.0)))).is_clear());
}
