//! Rendered targets with known faults.

use image::{DynamicImage, GrayImage, Luma, Rgb, RgbImage, imageops};
use limbus_calibration::{Calibrator, Limits, Measured, Problem, Target};
use limbus_imaging::{Frame, Optics, Point};
use limbus_practice::{EyeScene, FaceScene, TargetScene};
use limbus_quality::Status;
use limbus_text::Language;

fn measure_with(mut calibrator: Calibrator, frames: &[Frame]) -> Measured {
    frames.iter().for_each(|frame| calibrator.add(frame).unwrap());
    calibrator.measured().unwrap()
}

fn iris(change: impl FnOnce(&mut TargetScene)) -> Vec<Frame> {
    TargetScene::default().with(change).frames(2)
}

fn measure(frames: &[Frame]) -> Measured {
    measure_with(Calibrator::chart(), frames)
}

/// The checks that do not pass. Each has a name in every language, and advice unless it is unknown.
fn flagged(measured: &Measured) -> Vec<(&'static str, Status)> {
    let checks = measured.judge(&Limits::of(measured.target)).checks;
    for (check, language) in checks.iter().flat_map(|check| Language::ALL.iter().map(move |language| (check, language)))
    {
        assert!(language.has(&check.rule.label_key()) && check.advice.is_none_or(|advice| language.has(advice.id)));
        assert_eq!(check.advice.is_some(), matches!(check.status, Status::Warn | Status::Fail));
    }
    checks.iter().filter(|check| check.status != Status::Pass).map(|check| (check.rule.id, check.status)).collect()
}

#[track_caller]
fn assert_near(found: Option<f64>, expected: f64, within: f64) {
    assert!(found.is_some_and(|found| (found - expected).abs() <= within), "{found:?} is not {expected} ± {within}");
}

#[test]
fn every_figure_is_found_with_all_faults_at_once() {
    let cases =
        [(0.985, 9.0, 1.6, -5.0, 3.0, 3.0), (1.004, 19.0, 3.0, 1.0, 1.0, 88.0), (1.03, 26.0, 6.0, 3.0, 2.0, -20.0)];
    for (aspect, scale, pairs, distortion, noise, roll) in cases {
        let frames = iris(|scene| {
            (scene.pixel_aspect, scene.pixels_per_mm, scene.line_pairs_per_mm) = (aspect, scale, pairs);
            (scene.distortion_percent, scene.noise, scene.roll) = (distortion, noise, roll);
            (scene.tilt, scene.vignetting) = (Point::new(7.0, -3.0), 0.3);
        });
        let Measured { optics, target, .. } = measure_with(Calibrator::chart().with_distance_mm(250.0), &frames);
        assert_eq!(target, Target::Iris);
        assert_near(optics.pixel_aspect, aspect, 0.0005);
        assert_near(optics.pixels_per_mm, scale * aspect.sqrt(), 0.002 * scale);
        assert_near(optics.line_pairs_per_mm, pairs, 0.04 * pairs);
        assert_near(optics.distortion_percent, distortion, 0.15);
        assert_near(optics.signal_to_noise_db, 20.0 * (117.5 / f64::hypot(noise, 0.29)).log10(), 1.5);
    }
}

#[test]
fn each_check_flips_at_its_limit() {
    type Setter = fn(&mut TargetScene, f64);
    let cases: [(&str, Setter, f64, f64, Status); 6] = [
        ("pixel_aspect", |scene, value| scene.pixel_aspect = value, 1.009, 1.011, Status::Fail),
        ("pixel_aspect", |scene, value| scene.pixel_aspect = value, 0.991, 0.989, Status::Fail),
        (
            "resolution",
            |scene, value| (scene.pixels_per_mm, scene.line_pairs_per_mm) = (value, 2.4),
            8.4,
            8.2,
            Status::Fail,
        ),
        ("optical_resolution", |scene, value| scene.line_pairs_per_mm = value, 2.1, 1.9, Status::Fail),
        ("distortion", |scene, value| scene.distortion_percent = value, -1.9, -2.1, Status::Warn),
        ("noise", |scene, value| scene.noise = value, 1.0, 1.25, Status::Warn),
    ];
    for (id, set, good, bad, status) in cases {
        assert_eq!(flagged(&measure(&iris(|scene| set(scene, good)))), [], "{id} at {good}");
        assert_eq!(flagged(&measure(&iris(|scene| set(scene, bad)))), [(id, status)], "{id} at {bad}");
    }
}

#[test]
fn a_tilt_is_never_taken_for_a_pixel_aspect() {
    for (distance, degrees) in [60.0, 250.0, 650.0].into_iter().flat_map(|d| [0.5, 2.0, 5.0, 11.0].map(|t| (d, t))) {
        let measured = measure(&iris(|scene| (scene.distance_mm, scene.tilt.y) = (distance, degrees))[..1]);
        assert!(measured.optics.pixel_aspect.is_none_or(|aspect| (aspect - 1.0).abs() < 0.003), "{measured:?}");
        assert_near(measured.optics.pixels_per_mm, 19.0, 0.05);
    }
    // Here the tilt hides pixels that are 1.2 % too wide.
    let mut frames = iris(|scene| (scene.pixel_aspect, scene.tilt.x) = (1.012, 8.8));
    assert_eq!(flagged(&measure(&frames)), [("pixel_aspect", Status::Unknown), ("aspect_uncertainty", Status::Warn)]);
    let with_distance = measure_with(Calibrator::chart().with_distance_mm(255.0), &frames);
    assert_near(with_distance.optics.pixel_aspect, 1.012, 0.001);

    let mut origin = (*frames[0].origin).clone();
    origin.optics.field_of_view_degrees = with_distance.optics.field_of_view_degrees;
    frames[0].origin = origin.into();
    assert_near(measure(&frames[..1]).optics.pixel_aspect, 1.012, 0.001);
}

#[test]
fn the_face_chart_is_known_by_sight_and_shows_distortion_only_from_close() {
    let scene = TargetScene::face().with(|scene| {
        (scene.width, scene.height, scene.pixels_per_mm, scene.line_pairs_per_mm) = (1280, 720, 2.1, 0.4);
        (scene.distortion_percent, scene.offset_mm.x) = (-4.0, 40.0);
    });
    let far = measure_with(Calibrator::chart().with_distance_mm(1000.0), &scene.frames(2));
    assert_eq!(far.target, Target::Face);
    assert_near(far.optics.pixels_per_mm, 2.1, 0.005);
    assert_near(far.optics.line_pairs_per_mm, 0.4, 0.016);
    assert_near(far.optics.field_of_view_degrees, 2.0 * (640.0 / 0.9696 / 2100.0f64).atan().to_degrees(), 0.3);
    assert_eq!(flagged(&far), [("distortion", Status::Unknown), ("coverage", Status::Warn)]);

    let close = scene.with(|scene| (scene.pixels_per_mm, scene.distance_mm) = (4.2, 500.0));
    assert_near(measure(&close.frames(1)).optics.distortion_percent, -4.0, 0.15);
}

#[test]
fn the_worse_direction_gives_the_optical_resolution_and_sharpening_is_noticed() {
    let sharp = iris(|_| {})[0].gray().into_owned();
    let filtered = |kernel: [f32; 9]| measure(&[Frame::new(imageops::filter3x3(&sharp, &kernel))]);
    for smear in [[0.0, 0.0, 0.0, 1.0, 1.0, 1.0, 0.0, 0.0, 0.0], [0.0, 1.0, 0.0, 0.0, 1.0, 0.0, 0.0, 1.0, 0.0]] {
        // The product of the lens's Gaussian and a box of three pixels.
        assert_near(filtered(smear).optics.line_pairs_per_mm, 2.78, 0.1);
    }
    let sharpened = filtered([0.0, -1.0, 0.0, -1.0, 5.0, -1.0, 0.0, -1.0, 0.0]);
    assert!(flagged(&sharpened).contains(&("sharpening", Status::Warn)), "{sharpened:?}");
}

#[test]
fn what_the_frames_cannot_show_is_unknown_with_a_hint() {
    let (here, moved) = (iris(|_| {}), iris(|scene| scene.offset_mm.x += 0.1));
    let compressed: Vec<Frame> = here.iter().map(|frame| frame.clone().with_lossy(true)).collect();
    for frames in [&here[..1], &compressed, &[here[0].clone(), here[0].clone()], &[here[0].clone(), moved[1].clone()]] {
        let measured = measure(frames);
        assert_eq!(flagged(&measured), [("noise", Status::Unknown)]);
        assert_eq!(measured.hints()[0].id, "calibration-two-frames");
    }
    let along_pixels = measure(&iris(|scene| scene.roll = -5.0));
    assert_eq!(
        (along_pixels.optics.line_pairs_per_mm, along_pixels.hints()[0].id),
        (None, "calibration-stand-upright")
    );
}

#[test]
fn smudges_and_sixteen_bits_change_nothing() {
    let mut image = iris(|scene| scene.pixel_aspect = 1.005)[0].gray().into_owned();
    for (x, y) in [(30, 30), (500, 100), (97, 400), (560, 380)] {
        imageops::replace(&mut image, &GrayImage::from_pixel(9, 26, Luma([40])), x, y);
    }
    let deep = DynamicImage::from(image).into_luma16();
    assert_near(measure(&[Frame::new(deep)]).optics.pixel_aspect, 1.005, 0.0005);
}

#[test]
fn a_frame_of_no_use_says_why() {
    let target = |change: fn(&mut TargetScene)| TargetScene::default().with(change).frames(1).remove(0);
    let cases = [
        (EyeScene::default().render().frame(), Problem::NoChart),
        (FaceScene::default().with(|scene| scene.clutter = 1.0).render().frame(), Problem::NoChart),
        (Frame::new(GrayImage::new(640, 480)), Problem::NoChart),
        (Frame::new(GrayImage::new(0, 0)), Problem::NoChart),
        (Frame::new(GrayImage::new(8000, 7000)), Problem::TooLarge),
        (target(|scene| (scene.ink_level, scene.noise) = (205.0, 70.0)), Problem::NoChart),
        (target(|scene| scene.offset_mm.x = 30.0), Problem::NoSquare),
        (target(|scene| (scene.bow_mm, scene.distance_mm) = (15.0, 80.0)), Problem::NotFlat),
        (target(|scene| scene.paper_level = 290.0), Problem::Overexposed),
        (target(|scene| (scene.paper_level, scene.ink_level) = (35.0, 5.0)), Problem::Underexposed),
    ];
    for (frame, problem) in cases {
        let mut calibrator = Calibrator::chart();
        assert_eq!((calibrator.add(&frame), calibrator.measured()), (Err(problem), None));
        assert!(Language::English.has(problem.advice().id));
    }

    let mut calibrator = Calibrator::chart();
    calibrator.add(&target(|_| {})).unwrap();
    assert_eq!(calibrator.add(&target(|scene| scene.pixels_per_mm = 15.0)), Err(Problem::Changed));
    assert_eq!(calibrator.add(&target(|scene| scene.width = 600)), Err(Problem::Changed));
    assert_eq!(calibrator.frames(), 1);
}

#[test]
fn a_gray_card_gives_the_gains_that_undo_a_cast() {
    // sRGB levels of 18 % gray, and of 1.4 and 0.7 times that light.
    let (gray, more, less) = (118, 137, 99);
    let card = |color: [u8; 3]| Frame::new(RgbImage::from_pixel(320, 240, Rgb(color)));
    let cases = [
        ([gray, gray, gray], (1.0, 1.0), None),
        ([more, gray, less], (1.0 / 1.4, 1.0 / 0.7), Some("calibration-too-warm")),
        ([less, gray, more], (1.0 / 0.7, 1.0 / 1.4), Some("calibration-too-cool")),
        ([less, gray, less], (1.0 / 0.7, 1.0 / 0.7), Some("calibration-tinted")),
    ];
    for (color, (red, blue), advice) in cases {
        let measured = measure_with(Calibrator::gray_card(), &[card(color)]);
        let Optics { white_balance, .. } = measured.optics;
        assert_near(white_balance.map(|gains| gains[0]), red, 0.03);
        assert_near(white_balance.map(|gains| gains[2]), blue, 0.03);
        assert_eq!(measured.judge(&Limits::of(Target::GrayCard)).advice().map(|advice| advice.id), advice);
    }

    let refused = |frame: Frame| Calibrator::gray_card().add(&frame).unwrap_err();
    assert_eq!(refused(FaceScene::default().render().frame()), Problem::NoGrayCard);
    assert_eq!(refused(card([200, 40, 40])), Problem::NoGrayCard);
    assert_eq!(refused(card([255, 240, 230])), Problem::Overexposed);
    assert_eq!(refused(card([20, 20, 20])), Problem::Underexposed);
    assert_eq!(refused(EyeScene::default().render().frame()), Problem::NoColor);
}
