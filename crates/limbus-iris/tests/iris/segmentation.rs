use image::{DynamicImage, GrayImage, Luma, imageops};
use limbus_imaging::{Circle, Frame, Point, Side};
use limbus_iris::{IrisAnalysis, IrisAnalyzer, IrisRules, Region, Signature, judge, overlay};
use limbus_practice::{EyeScene, FaceScene};

use crate::{analyze, assess, eye_in, miss, render};

type Change = fn(&mut EyeScene);

const SCENES: [(&str, Change); 20] = [
    ("plain", |_| {}),
    ("left", |s| *s = EyeScene::of(Side::Left)),
    ("80 px in 320x240", |s| (s.width, s.height, s.iris_radius) = (320, 240, 40.0)),
    ("500 px", |s| (s.width, s.height, s.iris_radius) = (900, 700, 250.0)),
    ("narrow pupil", |s| s.pupil_ratio = 0.2),
    ("wide pupil", |s| s.pupil_ratio = 0.7),
    ("pupil off center", |s| s.pupil_offset = Point::new(-0.1, 0.07)),
    ("dark", |s| (s.pupil_level, s.iris_level, s.sclera_level, s.skin_level, s.texture) = (4.0, 20.0, 38.0, 32.0, 3.0)),
    ("bright", |s| (s.pupil_level, s.iris_level, s.sclera_level, s.skin_level) = (70.0, 200.0, 255.0, 255.0)),
    ("faint limbus", |s| (s.sclera_level, s.texture) = (125.0, 7.0)),
    ("dark skin", |s| s.skin_level = 60.0),
    ("noisy", |s| s.noise = 8.0),
    ("blurred", |s| s.blur = 3.0),
    ("rolled", |s| s.roll = 17.0),
    ("narrow lids", |s| (s.upper_lid, s.lower_lid) = (0.5, 0.75)),
    ("wide open", |s| (s.upper_lid, s.lower_lid) = (1.15, 1.15)),
    ("drooping lashes", |s| (s.lashes, s.lash_droop) = (110, 0.9)),
    ("glare on the pupil's edge", |s| s.highlights.push(Circle::new(0.36, 0.1, 0.16))),
    ("partly out of frame", |s| s.offset = Point::new(245.0, 20.0)),
    ("ring of lights", |s| {
        let light = |n: u8| Point::new(0.14, 0.0).rotated(45.0 * f64::from(n));
        s.highlights = (0..8).map(light).map(|at| Circle::new(at.x + 0.03, at.y, 0.04)).collect();
        s.pupil_ratio = 0.27;
    }),
];

/// 6.3.2.2.
#[test]
fn circles_are_within_a_pixel_and_the_visible_share_within_five_points() {
    let mut wrong = Vec::new();
    for (seed, (name, change)) in (1..).zip(SCENES) {
        let rendered = EyeScene::default().with(|scene| scene.seed = seed).with(change).render();
        let (analysis, truth) = (analyze(&rendered.frame()), rendered.truth);
        let Some(eye) = analysis.eye(None) else {
            wrong.push(format!("{name}: not found"));
            continue;
        };
        let errors = [miss(eye.pupil, truth.pupil), miss(eye.iris, truth.iris)];
        let visible = eye.measurements.visible_percent - truth.unobstructed_percent;
        let line = format!("{name}: circles {errors:.2?} px, visible {visible:+.1}");
        println!("{line}");
        if errors.iter().any(|&error| error > 1.0) || visible.abs() > 5.0 {
            wrong.push(line);
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn a_small_eye_is_found_in_five_megapixels() {
    let rendered = render(|s| (s.width, s.height, s.iris_radius) = (320, 240, 45.0));
    let mut large = GrayImage::from_pixel(2592, 1944, Luma([160]));
    imageops::replace(&mut large, &rendered.image, 1901, 303);
    let truth = rendered.truth.iris;
    assert!(miss(eye_in(&Frame::new(large)).iris, Circle::new(truth.x + 1901.0, truth.y + 303.0, truth.r)) < 1.0);
}

#[test]
fn color_and_deep_frames_read_like_gray_ones() {
    let gray = DynamicImage::from(render(|_| {}).image);
    let expected = eye_in(&Frame::new(gray.clone())).iris;
    for image in [DynamicImage::from(gray.to_rgb8()), gray.to_luma16().into(), gray.to_rgb16().into()] {
        assert!(miss(eye_in(&Frame::new(image)).iris, expected) < 0.05);
    }
}

#[test]
fn the_mask_names_what_hides_the_iris() {
    let rendered = render(|s| (s.upper_lid, s.highlights) = (0.6, vec![Circle::new(0.6, 0.3, 0.08)]));
    let eye = eye_in(&rendered.frame());
    let at = |x, y| eye.region(eye.iris.center() + Point::new(x, y) * eye.iris.r);
    let found = [at(0.0, -0.9), at(0.6, 0.3), at(-0.6, 0.3), at(0.0, 0.0), at(1.1, 0.0), at(f64::MAX, -1e300)];
    use Region::*;
    assert_eq!(found, [Eyelid, Highlight, Iris, Pupil, Outside, Outside]);
}

fn speckle(width: u32, height: u32) -> GrayImage {
    let mut state = 0x2545_F491_4F6C_DD1Du64;
    GrayImage::from_fn(width, height, |_, _| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        Luma([(state >> 56) as u8])
    })
}

#[test]
fn what_is_no_iris_is_rejected_with_advice() {
    let flat = |level| Frame::new(GrayImage::from_pixel(640, 480, Luma([level])));
    let dot = GrayImage::from_fn(640, 480, |x, y| {
        Luma([if x.abs_diff(320).pow(2) + y.abs_diff(240).pow(2) < 1600 { 10 } else { 150 }])
    });
    let blotches = imageops::resize(&speckle(32, 24), 640, 480, imageops::FilterType::CatmullRom);
    let cases = [
        (render(|s| s.closed = true).frame(), "show-eye"),
        (FaceScene::default().render().frame(), "show-eye"),
        (flat(128), "show-eye"),
        (flat(3), "too-dark"),
        (flat(255), "too-bright"),
        (Frame::new(dot), "show-eye"),
        (Frame::new(speckle(640, 480)), "show-eye"),
        (Frame::new(blotches), "show-eye"),
    ];
    for (index, (frame, advice)) in cases.into_iter().enumerate() {
        let assessment = assess(&frame);
        assert_eq!(
            assessment.advice().map(|advice| advice.id),
            Some(&*format!("advice-iris-{advice}")),
            "case {index}"
        );
        assert_eq!((assessment.accepted(), assessment.score()), (false, 0), "case {index}");
    }
}

#[test]
fn frames_of_any_shape_and_eyes_cut_anywhere_do_not_panic() {
    let sizes = [(0, 0), (0, 9), (9, 0), (1, 1), (2, 900), (900, 2), (12, 12), (31, 33), (33, 64)];
    let mut images: Vec<_> = sizes.into_iter().map(|(width, height)| speckle(width, height)).collect();
    let eye = render(|s| (s.width, s.height, s.iris_radius) = (240, 200, 60.0)).image;
    for cut in (40..130).step_by(6) {
        let windows = [(cut, 0, 240, 200), (0, cut, 240, 200), (0, 0, 240 - cut, 200 - cut), (0, 0, 240, 200 - cut)];
        images.extend(windows.map(|(x, y, width, height)| imageops::crop_imm(&eye, x, y, width, height).to_image()));
    }
    let mut analyzer = IrisAnalyzer::new();
    for frame in images.into_iter().map(Frame::new) {
        analyzer.track(&frame);
        let analysis = analyzer.track(&frame);
        assert_eq!(overlay(&frame, &analysis).dimensions(), (frame.width(), frame.height()));
        assert!((0.0..=100.0).contains(&judge(&analysis, Some(Side::Left), &IrisRules::default()).quality));
        analysis.eyes.iter().for_each(|eye| drop(Signature::new(&frame, eye)));
    }
}

#[test]
fn tracking_follows_drift_jumps_and_blinks() {
    let mut analyzer = IrisAnalyzer::new();
    let path =
        [(0.0, false), (4.0, false), (11.0, false), (-90.0, false), (-90.0, true), (-84.0, false), (-83.0, false)];
    for (x, closed) in path {
        let rendered = render(|s| (s.offset, s.closed) = (Point::new(x, x / 3.0), closed));
        let analysis = analyzer.track(&rendered.frame());
        assert_eq!(analysis.eyes.len(), usize::from(!closed), "at {x}");
        for eye in &analysis.eyes {
            assert!(miss(eye.pupil, rendered.truth.pupil).max(miss(eye.iris, rendered.truth.iris)) < 1.0, "at {x}");
        }
    }
}

#[test]
fn results_travel_between_threads_and_print_nothing_of_the_person() {
    fn shareable<T: Clone + Send + Sync>() {}
    shareable::<(IrisAnalysis, IrisAnalyzer, Signature)>();
    let frame = render(|_| {}).frame();
    let analysis = analyze(&frame);
    let printed = format!("{analysis:?} {:?}", Signature::new(&frame, &analysis.eyes[0]));
    assert!(!printed.contains("pupil") && !printed.contains("signs"), "{printed}");
}

#[test]
fn the_overlay_draws_on_the_circles_and_leaves_the_rest() {
    let frame = render(|_| {}).frame();
    let analysis = analyze(&frame);
    let (drawn, eye) = (overlay(&frame, &analysis), &analysis.eyes[0]);
    let colored =
        |x: f64, y: f64| drawn[(x.round() as u32, y.round() as u32)].0.windows(2).any(|pair| pair[0] != pair[1]);
    assert!(colored(eye.iris.x + eye.iris.r, eye.iris.y) && colored(eye.pupil.x, eye.pupil.y + eye.pupil.r));
    assert!(!colored(eye.iris.x - 0.7 * eye.iris.r, eye.iris.y) && !colored(5.0, 5.0));
}

#[test]
fn dark_lashes_just_above_the_pupil_are_not_taken_for_part_of_it() {
    for aspect in [1.0, 1.25] {
        let rendered = render(|s| (s.pupil_ratio, s.upper_lid, s.lashes, s.pixel_aspect) = (0.5, 0.64, 200, aspect));
        let eye = eye_in(&rendered.frame());
        assert!(eye.pupil.center().distance(rendered.truth.pupil.center()) < 1.0);
        assert!((eye.measurements.shape_aspect.unwrap() - aspect).abs() < 0.03);
    }
}

#[test]
fn the_upper_lid_lies_on_its_margin_under_thick_lashes() {
    for (seed, upper_lid) in (1..).zip([0.55, 0.65, 0.75, 0.85]) {
        let rendered = render(|s| {
            (s.width, s.height, s.iris_radius, s.blur, s.iris_level) = (320, 240, 52.0, 0.9, 70.0);
            (s.seed, s.upper_lid, s.lashes) = (seed, upper_lid, 400);
        });
        let (lid, iris) = (eye_in(&rendered.frame()).upper_eyelid(), rendered.truth.iris);
        let height = (iris.y - lid.iter().map(|point| point.y).fold(f64::MAX, f64::min)) / iris.r;
        assert!((height - upper_lid).abs() < 0.08, "{height} for {upper_lid}");
    }
}
