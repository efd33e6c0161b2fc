use std::sync::Arc;

use image::imageops;
use limbus_imaging::{Circle, Frame, Optics, Origin, Point, Side};
use limbus_iris::{IrisRules, judge};
use limbus_practice::EyeScene;
use limbus_quality::Status::{self, Fail, Pass, Unknown, Warn};
use limbus_quality::{Arrow, Assessment};
use limbus_text::Language;

use crate::{analyze, assess, render};

fn status(assessment: &Assessment, id: &str) -> Status {
    assessment.check(id).unwrap_or_else(|| panic!("no check {id}")).status
}

fn strict() -> IrisRules {
    let mut rules = toml::Table::try_from(IrisRules::default()).unwrap();
    let profile: toml::Table = include_str!("../../../../config/annex-a-strict.toml").parse().unwrap();
    for (id, changes) in profile["iris"]["limits"].as_table().unwrap() {
        rules["limits"][id].as_table_mut().unwrap().extend(changes.as_table().unwrap().clone());
    }
    rules.try_into().unwrap()
}

#[test]
fn the_practice_eyes_meet_annex_a_as_printed() {
    for side in [Side::Right, Side::Left] {
        let assessment = judge(&analyze(&EyeScene::of(side).render().frame()), Some(side), &strict());
        let missed: Vec<_> = assessment
            .checks
            .iter()
            .filter(|check| check.rule.clause.starts_with("19794-6") && matches!(check.status, Warn | Fail))
            .collect();
        assert!(missed.is_empty(), "{missed:#?}");
        assert!(assessment.score() > 75);
    }
}

/// A share of the light, on a sensor with the same noise.
fn dim(scene: &mut EyeScene, share: f64) {
    let EyeScene { pupil_level, iris_level, sclera_level, skin_level, texture, .. } = scene;
    [pupil_level, iris_level, sclera_level, skin_level, texture].into_iter().for_each(|level| *level *= share);
}

/// A check, a knob of the scene, and settings of it on either side of the limit and of the tolerance.
type Flip = (&'static str, fn(&mut EyeScene, f64), &'static [(f64, Status)]);

const FLIPS: &[Flip] = &[
    ("diameter", |s, v| s.iris_radius = v / 2.0, &[(101.5, Pass), (98.5, Fail)]),
    ("resolution", |s, v| s.iris_radius = 6.0 * v, &[(8.45, Pass), (8.15, Fail)]),
    ("iris_radius", |s, v| s.iris_radius = v, &[(81.0, Pass), (79.0, Warn)]),
    ("margins", |s, v| s.offset.x = 208.0 - v, &[(71.5, Pass), (68.5, Warn), (55.5, Warn), (52.0, Fail)]),
    ("margin_adequacy", |s, v| s.offset.y = 128.0 - 0.224 * v, &[(86.0, Pass), (74.0, Fail)]),
    // A blur of 1.5 px leaves 2 line pairs per mm at this size, and 2.2 px leaves 1.35.
    ("focus", |s, v| s.blur = v, &[(1.2, Pass), (1.6, Warn), (2.0, Warn), (2.5, Fail)]),
    (
        "motion_blur",
        |s, v| s.motion_blur = Point::new(18.67 * v, 0.0).rotated(30.0),
        &[(0.24, Pass), (0.37, Warn), (0.54, Fail)],
    ),
    ("interlacing", |s, v| s.interlace = v, &[(0.5, Pass), (5.0, Fail)]),
    ("pupil_iris_contrast", |s, v| dim(s, v / 84.0), &[(54.0, Pass), (44.0, Warn), (24.0, Warn), (17.0, Fail)]),
    ("contrast_to_noise", |s, v| s.noise = 84.0 / 10f64.powf(v / 20.0), &[(26.0, Pass), (21.0, Warn), (15.5, Fail)]),
    (
        "roll",
        |s, v| s.roll = v,
        &[(0.0, Pass), (10.0, Pass), (-8.0, Pass), (28.0, Fail), (-25.0, Fail), (45.0, Fail), (80.0, Fail)],
    ),
    ("look_aside", |s, v| s.gaze.x = v, &[(0.0, Pass), (-12.0, Pass), (12.0, Pass), (-29.0, Warn), (28.0, Fail)]),
    ("iris_sclera_contrast", |s, v| (s.sclera_level, s.texture) = (102.0 + v, 3.0), &[(78.0, Pass), (64.0, Warn)]),
    ("gray_levels", |s, v| (s.sclera_level, s.texture) = (18.0 + v, 3.0), &[(140.0, Pass), (106.0, Warn)]),
    ("clipping", |s, v| s.sclera_level = v, &[(245.0, Pass), (275.0, Warn)]),
    ("exposure", |s, v| (s.iris_level, s.sclera_level, s.texture) = (v, 400.0, 25.0), &[(190.0, Pass), (228.0, Fail)]),
    ("noise", |s, v| s.noise = 102.0 / 10f64.powf(v / 20.0), &[(43.0, Pass), (39.0, Warn)]),
    ("pupil_size", |s, v| s.pupil_ratio = v / 12.0, &[(6.9, Pass), (7.1, Warn), (7.9, Warn), (8.1, Fail)]),
    ("dilation", |s, v| s.pupil_ratio = v / 100.0, &[(19.0, Warn), (21.0, Pass), (69.0, Pass), (71.0, Warn)]),
    ("concentricity", |s, v| s.pupil_offset = Point::new(1.0 - v / 100.0, 0.0), &[(91.0, Pass), (89.0, Warn)]),
    (
        "pixel_aspect",
        |s, v| s.pixel_aspect = v,
        &[(1.06, Pass), (1.085, Warn), (1.12, Fail), (0.89, Pass), (0.82, Fail)],
    ),
    ("gaze", |s, v| s.gaze.x = v, &[(25.0, Pass), (30.5, Warn), (36.0, Fail)]),
    ("pupil_circularity", |s, v| s.pixel_aspect = v, &[(1.12, Pass), (1.3, Warn)]),
    ("eyewear", |s, v| s.highlights.push(Circle::new(0.62, 0.2, v)), &[(0.15, Unknown), (0.21, Warn)]),
    ("sharpness", |s, v| s.blur = v, &[(1.0, Pass), (4.0, Warn)]),
    ("sclera_contrast_ratio", |s, v| (s.sclera_level, s.texture) = (v, 1.0), &[(120.0, Pass), (109.0, Warn)]),
    ("pupil_contrast_ratio", |s, v| (s.pupil_level, s.texture) = (v, 2.0), &[(68.0, Pass), (76.0, Warn)]),
    (
        "gray_utilization",
        |s, v| {
            (s.pupil_level, s.iris_level, s.sclera_level, s.skin_level, s.texture) =
                (18.0 * v, 102.0 * v, 204.0 * v, 164.0 * v, 13.0 * v);
            s.noise = 4.0 * v;
        },
        &[(1.0, Pass), (0.4, Warn)],
    ),
];

#[test]
fn each_check_flips_at_its_limit() {
    let mut wrong = Vec::new();
    for &(id, turn, settings) in FLIPS {
        for &(setting, expected) in settings {
            let assessment = assess(&render(|scene| turn(scene, setting)).frame());
            let check = assessment.check(id).unwrap();
            let line = format!("{id} at {setting}: {:?} with {:.2?}", check.status, check.value);
            println!("{line}");
            let advised = check.advice.is_some_and(|advice| Language::Russian.has(advice.id));
            if check.status != expected || advised != matches!(expected, Warn | Fail) {
                wrong.push(line);
            }
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn the_visible_share_warns_below_70_and_fails_below_55() {
    for (upper_lid, lower_lid, truth, expected) in
        [(0.62, 0.85, 73.0..80.0, Pass), (0.45, 0.7, 58.0..67.0, Warn), (0.3, 0.55, 40.0..52.0, Fail)]
    {
        let rendered = render(|s| (s.upper_lid, s.lower_lid) = (upper_lid, lower_lid));
        assert!(truth.contains(&rendered.truth.unobstructed_percent), "{}", rendered.truth.unobstructed_percent);
        assert_eq!(status(&assess(&rendered.frame()), "visible_iris"), expected);
    }
}

#[test]
fn the_first_advice_names_the_cause() {
    let cases: [(fn(&mut EyeScene), _); 8] = [
        (|s| s.iris_radius = 42.0, "closer"),
        (|s| s.iris_radius = 225.0, "back"),
        (|s| s.blur = 3.5, "focus"),
        (|s| s.motion_blur = Point::new(14.0, 0.0), "hold-still"),
        (|s| s.gaze.x = 42.0, "look"),
        (|s| s.pixel_aspect = 1.15, "stretched"),
        (|s| s.interlace = 6.0, "interlaced"),
        (
            |s| (s.pupil_level, s.iris_level, s.sclera_level, s.skin_level, s.texture) = (3.0, 16.0, 31.0, 25.0, 2.0),
            "too-dark",
        ),
    ];
    for (change, expected) in cases {
        assert_eq!(
            assess(&render(change).frame()).advice().map(|advice| advice.id),
            Some(&*format!("advice-iris-{expected}"))
        );
    }
}

#[test]
fn arrows_point_the_way_that_the_subject_should_move() {
    for (x, y, arrow) in
        [(-190.0, 0.0, Arrow::Left), (190.0, 0.0, Arrow::Right), (0.0, -125.0, Arrow::Down), (0.0, 125.0, Arrow::Up)]
    {
        let assessment = assess(&render(|s| s.offset = Point::new(x, y)).frame());
        assert_eq!(assessment.advice().and_then(|advice| advice.arrow), Some(arrow));
    }
}

#[test]
fn the_other_eye_and_an_upturned_camera_warn() {
    let rendered = render(|_| {});
    let analysis = analyze(&rendered.frame());
    let side = |expected| status(&judge(&analysis, expected, &IrisRules::default()), "eye_side");
    assert_eq!([Some(Side::Right), Some(Side::Left), None].map(side), [Pass, Warn, Unknown]);
    assert_eq!(analysis.eyes[0].likely_side(), Side::Right);
    assert_eq!(status(&assess(&Frame::new(imageops::rotate180(&rendered.image))), "upright"), Warn);
}

#[test]
fn equipment_is_judged_from_the_calibration_or_is_unknown() {
    let frame = render(|_| {}).frame();
    let with = |set: &dyn Fn(&mut Optics)| {
        let mut origin = Origin::default();
        set(&mut origin.optics);
        assess(&frame.clone().with_origin(Arc::new(origin)))
    };
    type Knob = fn(&mut Optics, f64);
    let knobs: [(_, Knob, _, _, _, _); 8] = [
        ("optical_resolution", |o, v| o.line_pairs_per_mm = Some(v), 2.0, 1.9, Fail, Unknown),
        ("wavelength", |o, v| o.wavelength_nm = Some(v), 900.0, 940.0, Warn, Unknown),
        ("illumination_angle", |o, v| o.illumination_angle_degrees = Some(v), 5.0, 4.9, Warn, Unknown),
        ("illuminator_above", |o, v| o.illuminator_above = Some(v > 0.0), 0.0, 1.0, Warn, Unknown),
        ("distortion", |o, v| o.distortion_percent = Some(v), -2.0, -2.1, Warn, Unknown),
        ("pixel_aspect", |o, v| o.pixel_aspect = Some(v), 1.01, 1.011, Fail, Pass),
        ("resolution", |o, v| o.pixels_per_mm = Some(v), 8.3, 8.2, Fail, Pass),
        ("noise", |o, v| o.signal_to_noise_db = Some(v), 40.0, 39.0, Warn, Pass),
    ];
    for (id, set, good, bad, missed, uncalibrated) in knobs {
        let found = [with(&|o| set(o, good)), with(&|o| set(o, bad)), with(&|_| {})].map(|a| status(&a, id));
        assert_eq!(found, [Pass, missed, uncalibrated], "{id}");
    }
    assert_eq!(
        [false, true].map(|lossy| status(&assess(&frame.clone().with_lossy(lossy)), "compression")),
        [Pass, Unknown]
    );
    let coded = |ratio| frame.clone().with_lossy(true).with_coded_length(frame.image.as_bytes().len() / ratio);
    assert_eq!([5, 7].map(|ratio| status(&assess(&coded(ratio)), "compression")), [Pass, Warn]);
    assert!((51..=75).contains(&with(&|o| o.line_pairs_per_mm = Some(3.5)).score()));
}

#[test]
fn quality_follows_the_bands_of_table_a1() {
    for (diameter, band) in
        [(96.0, 0..=25), (104.0, 26..=50), (147.0, 26..=50), (153.0, 51..=75), (197.0, 51..=75), (203.0, 76..=100)]
    {
        assert!(band.contains(&assess(&render(|s| s.iris_radius = diameter / 2.0).frame()).score()), "{diameter}");
    }
    let [sharp, soft, spoiled] = [0.0, 1.8, 3.5].map(|blur| assess(&render(|s| s.blur = blur).frame()).quality);
    assert!(sharp > soft && soft >= 76.0 && spoiled <= 25.0, "{sharp} {soft} {spoiled}");
}

#[test]
fn every_check_is_always_there_with_a_name() {
    let (seen, shut) = (assess(&render(|_| {}).frame()), assess(&render(|s| s.closed = true).frame()));
    assert!(seen.checks.iter().map(|check| check.rule).eq(shut.checks.iter().map(|check| check.rule)));
    assert!(seen.checks.iter().all(|check| Language::English.has(&check.rule.label_key())));
    assert!(shut.checks[1..].iter().all(|check| check.status == Unknown || check.rule.id == "compression"));
}

#[test]
fn no_profile_accepts_a_frame_without_an_iris() {
    let mut rules = IrisRules::default();
    rules.limits.iris_found.advisory = true;
    assert!(!judge(&analyze(&render(|s| s.closed = true).frame()), None, &rules).accepted());
}

#[test]
fn the_strict_profile_gates_on_what_iso_only_warns_of() {
    let analysis = analyze(&render(|s| s.sclera_level = 150.0).frame());
    assert!(judge(&analysis, None, &IrisRules::default()).accepted());
    assert_eq!(status(&judge(&analysis, None, &strict()), "iris_sclera_contrast"), Fail);
    let dimmed = analyze(&render(|s| dim(s, 0.5)).frame());
    assert!(judge(&dimmed, None, &IrisRules::default()).accepted());
    assert_eq!(status(&judge(&dimmed, None, &strict()), "pupil_iris_contrast"), Fail);
}

#[test]
fn rules_survive_toml_and_impossible_ones_are_refused() {
    let text = toml::to_string(&IrisRules::default()).unwrap();
    assert_eq!(toml::from_str(&text), Ok(IrisRules::default()));
    let slips = [
        ("visible_iris]\nmin = 70.0", "visible_iris]\nmin = 170.0", "nothing could pass"),
        ("same_eye_distance = 0.", "same_eye_distance = 1.", "different eyes"),
        ("limits.focus]", "limits.fokus]", "unknown field"),
    ];
    for (right, wrong, complaint) in slips {
        let error = toml::from_str::<IrisRules>(&text.replace(right, wrong)).unwrap_err();
        assert!(error.message().contains(complaint), "{error}");
    }
}

#[test]
fn rules_saved_without_the_newer_limits_still_open() {
    let mut saved = toml::Table::try_from(IrisRules::default()).unwrap();
    for id in ["contrast_to_noise", "color", "printed_pattern", "slant", "look_aside", "eye_order", "pair_upright"] {
        saved["limits"].as_table_mut().unwrap().remove(id).unwrap();
    }
    assert_eq!(saved.try_into(), Ok(IrisRules::default()));
}

#[test]
fn utility_falls_with_each_fault_and_not_with_the_light() {
    let utility = |change: fn(&mut EyeScene)| crate::eye_in(&render(change).frame()).measurements.utility;
    let faults: [fn(&mut EyeScene); 8] = [
        |s| s.upper_lid = 0.5,
        |s| s.texture = 2.0,
        |s| s.blur = 2.2,
        |s| s.noise = 9.0,
        |s| s.pupil_ratio = 0.66,
        |s| s.gaze.x = 28.0,
        |s| s.roll = 30.0,
        |s| s.highlights.push(Circle::new(0.62, 0.2, 0.28)),
    ];
    let (sound, spoiled) = (utility(|_| {}), faults.map(utility));
    assert!(sound > 75.0 && spoiled.iter().all(|&utility| utility < sound - 5.0), "{sound} {spoiled:?}");
    assert!((utility(|s| dim(s, 0.5)) - sound).abs() < 3.0);
}

#[test]
fn printed_dots_are_noticed_and_a_sensors_stripes_are_not() {
    let rendered = render(|_| {});
    let pattern = |darker: &dyn Fn(f64, f64) -> bool| {
        let mut image = rendered.image.clone();
        for (x, y, pixel) in image.enumerate_pixels_mut() {
            let point = Point::new(x.into(), y.into());
            let out = point.distance(rendered.truth.iris.center()) / rendered.truth.iris.r;
            pixel[0] -= if (0.5..0.95).contains(&out) && darker(point.x, point.y) { pixel[0] / 4 } else { 0 };
        }
        status(&assess(&Frame::new(image)), "printed_pattern")
    };
    for (pitch, degrees) in [(3.5, 45.0), (4.0, 0.0), (5.0, 15.0)] {
        let in_dot = |x: f64, y: f64| {
            let cell = Point::new(x, y).rotated(degrees) * (1.0 / pitch);
            (cell.x - cell.x.round()).hypot(cell.y - cell.y.round()) < 0.35
        };
        assert_eq!(pattern(&in_dot), Warn, "{pitch} px at {degrees} degrees");
    }
    assert_eq!([pattern(&|_, _| false), pattern(&|x, _| x % 4.0 == 0.0)], [Pass, Pass]);
}

#[test]
fn color_fails_unless_the_camera_is_infrared_or_the_profile_asks_for_visible_light() {
    let rendered = render(|_| {});
    let gray = image::DynamicImage::from(rendered.image.clone()).into_rgb8();
    let mut tinted = gray.clone();
    tinted.pixels_mut().for_each(|pixel| pixel[1] -= pixel[1] / 4);
    let color = |frame: &Frame, rules: &IrisRules| status(&judge(&analyze(frame), None, rules), "color");
    let (iso, mut visible) = (IrisRules::default(), IrisRules::default());
    visible.limits.wavelength = limbus_quality::Limit::between(400.0, 700.0);
    let photo = Frame::new(tinted);
    let declared = photo.clone().with_origin(rendered.frame().origin);
    let found = [color(&photo, &iso), color(&photo, &visible), color(&declared, &iso), color(&Frame::new(gray), &iso)];
    assert_eq!(found, [Fail, Pass, Pass, Pass]);
}

#[test]
fn a_burnt_out_frame_ranks_below_a_well_exposed_one() {
    let sound = EyeScene::default();
    let burnt =
        sound.clone().with(|scene| (scene.iris_level, scene.sclera_level, scene.skin_level) = (170.0, 340.0, 270.0));
    let [sound, burnt] = [sound, burnt].map(|scene| assess(&scene.render().frame()));
    assert!(burnt.accepted() && burnt.quality < sound.quality, "{} {}", burnt.quality, sound.quality);
}
