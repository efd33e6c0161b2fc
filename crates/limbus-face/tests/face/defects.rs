//! Each fault flips its own check, on light and on dark skin.

use std::sync::{Arc, LazyLock};

use image::{DynamicImage, Rgb, RgbImage};
use limbus_face::{FaceAnalyzer, FaceError, FaceRules, Judgment, PictureType};
use limbus_imaging::codec::{Codec, decode, encode};
use limbus_imaging::{Frame, Origin, OriginKind, Point};
use limbus_practice::{FaceScene, Glasses, Headwear};
use limbus_quality::{Arrow, Status};
use limbus_text::Language;

use crate::{frame, hand_at, judged, judged_by, painted, remarks, scene, status};

const TONES: [f64; 2] = [0.1, 0.95];

static SOUND: LazyLock<[Judgment; 2]> =
    LazyLock::new(|| TONES.map(|tone| judged(&frame(|scene| scene.skin_tone = tone))));

/// The check passes on the sound picture, and fails with this advice on the spoiled one.
fn flips_on(id: &str, advice: &str, spoiled: impl Fn(FaceScene) -> Frame) {
    for (tone, sound) in TONES.into_iter().zip(SOUND.iter()) {
        assert_eq!(status(sound, id), Status::Pass, "tone {tone}: {}", remarks(sound));
        let judgment = judged(&spoiled(scene(|scene| scene.skin_tone = tone)));
        let check = judgment.assessment.check(id).unwrap();
        assert_eq!(check.status, Status::Fail, "tone {tone}, {:?}: {}", check.value, remarks(&judgment));
        assert_eq!(check.advice.unwrap().id, advice);
        assert!(judgment.assessment.quality < sound.assessment.quality.min(50.0));
    }
}

fn flips(id: &str, advice: &str, fault: impl Fn(&mut FaceScene)) {
    flips_on(id, advice, |scene| scene.with(&fault).render().frame());
}

macro_rules! faults {
    ($($name:ident: $id:literal, $advice:literal, $fault:expr;)*) => {
        $(#[test] fn $name() { flips($id, $advice, $fault) })*
    };
}

faults! {
    closed_eyes: "eyes_open", "face-open-eyes", |scene| scene.eye_opening = 0.0;
    open_mouth: "mouth_closed", "face-close-mouth", |scene| scene.mouth_opening = 8.0;
    averted_gaze: "gaze", "face-look-at-camera", |scene| scene.gaze = Point::new(25.0, 0.0);
    lowered_gaze: "gaze", "face-look-at-camera", |scene| scene.gaze = Point::new(0.0, 25.0);
    a_look_to_the_side: "gaze", "face-look-at-camera", |scene| scene.gaze = Point::new(-16.0, 0.0);
    smile: "expression", "face-no-smile", |scene| scene.smile = 1.0;
    raised_brows: "raised_brows", "face-lower-brows", |scene| scene.brow_raise = 16.0;
    glare: "eye_glare", "face-glare-on-glasses", |scene| (scene.glasses, scene.glare) = (Glasses::Clear, true);
    red_eye: "red_eye", "face-red-eye", |scene| scene.red_eye = true;
    dark_glasses: "dark_glasses", "face-remove-dark-glasses", |scene| scene.glasses = Glasses::Dark;
    bystander: "single_face", "face-one-person", |scene| scene.bystander = true;
    leaning_right: "roll", "face-tilt-left", |scene| scene.roll = 14.0;
    sloping_shoulders: "shoulders", "face-square-shoulders", |scene| scene.shoulder_tilt = 25.0;
    lit_from_the_right: "lighting", "face-light-left", |scene| scene.side_light = 3.0;
    too_dark: "dynamic_range", "face-more-light", |scene| scene.exposure = -4.0;
    too_bright: "exposure", "face-less-light", |scene| scene.exposure = 1.5 + 4.0 * scene.skin_tone;
    green_light: "color", "face-white-balance", |scene| scene.tint = [0.4, 1.0, 0.4];
    defocus: "focus", "face-focus", |scene| scene.blur = 2.7;
    clutter: "background", "face-plain-background", |scene| scene.clutter = 0.6;
    too_far: "resolution", "face-move-closer", |scene| scene.scale = 0.65;
    too_near: "head_height", "face-move-back", |scene| scene.scale = 1.5;
    at_the_edge: "center_x", "face-move-left", |scene| scene.offset.x = -200.0;
    too_high: "head_in_frame", "face-move-down", |scene| scene.offset.y = -120.0;
}

#[test]
fn a_mask() {
    let mask = |at: Point, pixel: &mut Rgb<u8>| {
        if at.x.abs() < 1.0 && (0.35 + 0.2 * at.x.abs()..1.7).contains(&at.y) {
            *pixel = Rgb([150, 190, 220]);
        }
    };
    flips_on("face_covered", "face-uncover", |scene| painted(scene, mask));
}

#[test]
fn hair_over_an_eye() {
    let strands = |at: Point, pixel: &mut Rgb<u8>| {
        if (-0.85..-0.2).contains(&at.x) && (-1.2..0.0).contains(&at.y) && (at.x * 160.0).sin() > -0.3 {
            *pixel = Rgb([25, 20, 18]);
        }
    };
    flips_on("hair_over_eyes", "face-move-hair", |scene| painted(scene, strands));
}

#[test]
fn a_hand_over_one_eye() {
    flips_on("eyes_open", "face-open-eyes", |scene| painted(scene, hand_at(Point::new(-0.5, 0.0))));
    flips_on("face_covered", "face-uncover", |scene| painted(scene, hand_at(Point::new(-0.5, 0.0))));
}

#[test]
fn a_door_behind_the_head() {
    let panels = |at: Point, pixel: &mut Rgb<u8>| {
        if at.x.abs() > 1.3 && at.x.abs() % 0.16 < 0.08 && at.y < 1.5 {
            pixel.0 = pixel.0.map(|channel| channel - 9);
        }
    };
    flips_on("background", "face-plain-background", |scene| painted(scene, panels));
}

#[test]
fn a_plant_behind_the_head() {
    let leaves = |at: Point, pixel: &mut Rgb<u8>| {
        if at.x > 1.25 && [-0.7, 1.2].iter().any(|height| (at.y - height + 0.5 * (at.x - 1.25)).abs() < 0.05) {
            *pixel = Rgb([40, 110, 30]);
        }
    };
    flips_on("background", "face-plain-background", |scene| painted(scene, leaves));
}

#[test]
fn a_face_near_the_edge_ranks_below_one_in_the_middle() {
    let aside = judged(&frame(|scene| (scene.skin_tone, scene.offset.x) = (TONES[0], 172.0)));
    assert!(aside.assessment.accepted(), "{}", remarks(&aside));
    assert!(aside.assessment.quality < SOUND[0].assessment.quality - 1.0);
}

#[test]
fn a_hot_spot() {
    let spot = |at: Point, pixel: &mut Rgb<u8>| {
        if at.distance(Point::new(0.0, -0.6)) < 0.2 {
            *pixel = Rgb([255; 3]);
        }
    };
    flips_on("hot_spots", "face-soften-light", |scene| painted(scene, spot));
}

#[test]
fn a_shadow_on_the_wall() {
    let shadow = |at: Point, pixel: &mut Rgb<u8>| {
        if at.x > 1.35 && at.y > -0.6 {
            pixel.0 = pixel.0.map(|channel| channel / 2);
        }
    };
    flips_on("background_shadow", "face-background-shadow", |scene| painted(scene, shadow));
}

#[test]
fn interlacing() {
    flips_on("interlacing", "face-progressive", |scene| {
        let image = scene.render().image;
        Frame::new(RgbImage::from_fn(image.width(), image.height(), |x, y| image[(x.saturating_sub(y % 2 * 6), y)]))
    });
}

#[test]
fn heavy_compression_is_noticed() {
    let picture = DynamicImage::from(scene(|_| {}).render().image);
    let crushed = judged(&Frame::new(decode(&encode(&picture, Codec::Jpeg, Some(8000)).unwrap()).unwrap()));
    assert_eq!(status(&SOUND[0], "compression"), Status::Pass);
    assert!(matches!(status(&crushed, "compression"), Status::Warn | Status::Fail), "{}", remarks(&crushed));
}

#[test]
fn a_camera_that_is_too_close_is_told_by_its_field_of_view() {
    let through = |degrees| {
        let mut origin = Origin::new(OriginKind::Camera, "test");
        origin.optics.field_of_view_degrees = Some(degrees);
        judged(&frame(|_| {}).with_origin(Arc::new(origin))).assessment
    };
    let distance = through(30.0).check("camera_distance").unwrap().value.unwrap();
    assert!((distance - 0.063 * 320.0 / 15_f64.to_radians().tan() / 108.0).abs() < 0.05, "{distance}");
    assert_eq!(through(80.0).advice().unwrap().arrow, Some(Arrow::Back));
    assert_eq!(status(&SOUND[0], "camera_distance"), Status::Unknown);
}

#[test]
fn every_skin_tone_and_narrow_eyes_are_accepted() {
    for (tone, opening) in [(0.0, 1.0), (0.25, 0.7), (0.5, 1.0), (0.75, 0.7), (1.0, 1.0)] {
        let judgment = judged(&frame(|scene| (scene.skin_tone, scene.eye_opening) = (tone, opening)));
        assert!(judgment.assessment.accepted(), "tone {tone}: {}", remarks(&judgment));
        assert_eq!(judgment.picture_type, PictureType::FullFrontal);
        assert!(judgment.observed.unwrap().neutral && !judgment.hints.glasses, "tone {tone}");
    }
}

#[test]
fn glasses_and_coverings_prompt_the_clerk_and_do_not_reject() {
    let glasses = judged(&frame(|scene| scene.glasses = Glasses::Clear));
    assert!(
        glasses.hints.glasses && !glasses.hints.dark_glasses && glasses.assessment.accepted(),
        "{}",
        remarks(&glasses)
    );
    for headwear in [Headwear::Turban, Headwear::Scarf] {
        let covered = judged(&frame(|scene| scene.headwear = headwear));
        assert!(covered.hints.head_covering && covered.assessment.accepted(), "{headwear:?}: {}", remarks(&covered));
    }
    for headwear in [Headwear::Bald, Headwear::ShortHair] {
        assert!(!judged(&frame(|scene| scene.headwear = headwear)).hints.head_covering, "{headwear:?}");
    }
}

#[test]
fn a_medical_cause_excuses_the_eyes_and_is_still_observed() {
    let closed = frame(|scene| scene.eye_opening = 0.0);
    let excused = judged_by(&closed, &FaceRules::default(), |options| options.medical_eyes = true);
    assert_eq!(status(&excused, "eyes_open"), Status::Warn);
    assert!(excused.observed.unwrap().eye_hidden);
    assert_eq!(excused.picture_type, PictureType::Basic, "5.5.7: a hidden iris is no frontal picture");
}

#[test]
fn without_a_face_every_check_is_there_and_none_passes() {
    for (width, height) in [(640, 480), (1, 1), (16, 3000), (3000, 17)] {
        let wall = judged(&Frame::new(RgbImage::from_pixel(width, height, Rgb([128; 3]))));
        let ids =
            |judgment: &Judgment| judgment.assessment.checks.iter().map(|check| check.rule.id).collect::<Vec<_>>();
        assert_eq!(ids(&wall), ids(&SOUND[0]));
        assert_eq!((wall.faces, wall.assessment.score(), wall.assessment.advice().unwrap().id), (0, 0, "face-none"));
        assert!(wall.assessment.checks[1..].iter().all(|check| check.status == Status::Unknown));
    }
}

#[test]
fn a_gray_photo_is_legal_and_a_gray_camera_is_not() {
    let gray = Frame::new(frame(|_| {}).image.to_luma16());
    let judgment = judged(&gray);
    assert!(judgment.assessment.accepted(), "{}", remarks(&judgment));
    assert_eq!([status(&judgment, "color"), status(&judgment, "red_eye")], [Status::Unknown; 2]);
    let mut rules = FaceRules::default();
    rules.allow_gray = false;
    assert_eq!(status(&judged_by(&gray, &rules, |_| {}), "color"), Status::Fail);

    let mut infrared = Origin::new(OriginKind::Camera, "test");
    let gray_camera = gray.with_origin(Arc::new(infrared.clone()));
    infrared.infrared = true;
    for refused in [gray_camera, frame(|_| {}).with_origin(Arc::new(infrared))] {
        assert!(matches!(FaceAnalyzer::new().unwrap().track(&refused), Err(FaceError::NotVisibleLight)));
    }
}

#[test]
fn every_check_and_piece_of_advice_has_its_text() {
    let sources = [
        include_str!("../../src/checks/appearance.rs"),
        include_str!("../../src/checks/framing.rs"),
        include_str!("../../src/checks/picture.rs"),
        include_str!("../../src/checks/soundness.rs"),
    ];
    let quoted_after = |start: &'static str| {
        sources.iter().flat_map(move |source| source.split(start).skip(1)).map(|rest| rest.split('"').next().unwrap())
    };
    let checks = quoted_after("rule!(\"").map(|id| format!("check-face-{id}"));
    let keys: Vec<String> = checks.chain(quoted_after("\"face-").map(|id| format!("face-{id}"))).collect();
    assert!(keys.len() > 90);
    for key in keys {
        assert!(Language::ALL.iter().all(|language| language.has(&key)), "{key}");
    }
}

#[test]
fn a_cast_found_at_calibration_warns() {
    let calibrated = |gains| {
        let mut origin = Origin::new(OriginKind::Camera, "test");
        origin.optics.white_balance = gains;
        status(&judged(&frame(|_| {}).with_origin(Arc::new(origin))), "white_balance")
    };
    let statuses = [Some([1.05, 1.0, 0.95]), Some([0.85, 1.0, 1.05]), None].map(calibrated);
    assert_eq!(statuses, [Status::Pass, Status::Warn, Status::Unknown]);
}
