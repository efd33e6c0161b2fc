//! The pictures agree with their ground truth.

use std::f64::consts::{PI, TAU};

use image::{GrayImage, RgbImage};
use limbus_imaging::{Circle, Point, Side};
use limbus_practice::{EyePairScene, EyeScene, FaceScene, Headwear, RenderedEye};

fn sample(image: &GrayImage, at: Point) -> f64 {
    let pixel = |dx: u32, dy: u32| f64::from(image.get_pixel(at.x as u32 + dx, at.y as u32 + dy)[0]);
    let row = |dy| pixel(0, dy) + (pixel(1, dy) - pixel(0, dy)) * at.x.fract();
    row(0) + (row(1) - row(0)) * at.y.fract()
}

fn on(circle: Circle, angle: f64, beyond: f64) -> Point {
    circle.center() + Point::new(angle.sin(), angle.cos()) * (circle.r + beyond)
}

fn wide_open() -> EyeScene {
    EyeScene::default().with(|scene| {
        (scene.upper_lid, scene.lower_lid, scene.lashes) = (1.4, 1.4, 0);
        scene.highlights.clear();
    })
}

#[test]
fn edges_lie_on_the_true_circles() {
    let scene = wide_open().with(|scene| {
        (scene.texture, scene.noise, scene.roll, scene.iris_radius) = (0.0, 0.0, 17.0, 83.3);
        (scene.offset, scene.pupil_offset) = (Point::new(-12.25, 7.6), Point::new(0.1, 0.06));
    });
    let eye = scene.render();
    let edges = [
        (eye.truth.pupil, scene.pupil_level, scene.iris_level),
        (eye.truth.iris, scene.iris_level, scene.sclera_level),
    ];
    for (circle, inner, outer) in edges {
        for step in 0..24 {
            let level = |beyond| sample(&eye.image, on(circle, TAU * f64::from(step) / 24.0, beyond));
            let halfway = (inner + outer) / 2.0;
            assert!(level(-0.15) < halfway && level(0.15) > halfway, "{circle:?} at step {step}");
        }
    }
}

fn likeness(a: &EyeScene, b: &EyeScene) -> f64 {
    let unwrap = |scene: &EyeScene| {
        let RenderedEye { image, truth, .. } = scene.render();
        let mut levels = Vec::new();
        for column in 0..256 {
            let angle = TAU * f64::from(column) / 256.0 + scene.roll.to_radians();
            let (inner, outer) = (on(truth.pupil, angle, 0.0), on(truth.iris, angle, 0.0));
            levels.extend((3..28).map(|row| sample(&image, inner + (outer - inner) * (f64::from(row) / 32.0))));
        }
        let mean = limbus_numbers::mean(levels.iter().copied()).unwrap();
        levels.iter().map(|level| level - mean).collect::<Vec<_>>()
    };
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let (a, b) = (unwrap(a), unwrap(b));
    dot(&a, &b) / (dot(&a, &a) * dot(&b, &b)).sqrt()
}

#[test]
fn the_texture_is_a_rubber_sheet_that_belongs_to_its_seed() {
    let changed = wide_open().with(|scene| {
        (scene.pupil_ratio, scene.iris_radius, scene.roll) = (0.55, 150.0, -14.0);
        scene.pupil_offset = Point::new(-0.08, 0.05);
    });
    assert!(likeness(&wide_open(), &changed) > 0.95);
    assert!(likeness(&wide_open(), &changed.with(|scene| scene.seed = 9)).abs() < 0.2);
}

#[test]
fn the_visible_share_is_what_the_picture_shows() {
    for (upper_lid, shift) in [(1.2, 0.0), (0.7, 0.0), (0.2, 0.0), (1.2, 280.0)] {
        let eye = wide_open()
            .with(|scene| {
                (scene.upper_lid, scene.offset.x, scene.texture, scene.limbus_width) = (upper_lid, shift, 0.0, 0.0);
                (scene.pupil_level, scene.sclera_level, scene.skin_level, scene.iris_level) = (0.0, 0.0, 0.0, 200.0);
            })
            .render();
        let lit = eye.image.pixels().filter(|pixel| pixel[0] > 90).count() as f64;
        let ring = PI * (eye.truth.iris.r.powi(2) - eye.truth.pupil.r.powi(2));
        assert!((100.0 * lit / ring - eye.truth.visible_percent).abs() < 0.5, "{:?}", eye.truth);
    }
    assert_eq!(EyeScene::default().with(|scene| scene.closed = true).render().truth.visible_percent, 0.0);
}

#[test]
fn a_pair_has_its_inner_corners_toward_the_nose_and_turns_as_one() {
    let pair = EyePairScene::default().with(|scene| (scene.eye.roll, scene.eye.iris_radius) = (7.0, 50.0)).render();
    assert_eq!((pair.right.side, pair.left.side), (Side::Right, Side::Left));
    assert!(pair.right.iris.x < pair.right.inner_corner.x && pair.left.inner_corner.x < pair.left.iris.x);
    let line = pair.left.iris.center() - pair.right.iris.center();
    assert!(((-line.y).atan2(line.x).to_degrees() - 7.0).abs() < 1e-3);
    for pupil in [pair.right.pupil, pair.left.pupil] {
        assert!(sample(&pair.image, on(pupil, PI, -4.0)) < 25.0);
    }
}

#[test]
fn the_head_fills_its_true_outline() {
    let scene = FaceScene::default().with(|scene| {
        (scene.headwear, scene.background, scene.noise) = (Headwear::Bald, [0, 0, 255], 0.0);
        (scene.roll, scene.scale, scene.offset) = (9.0, 0.9, Point::new(40.5, -8.0));
    });
    let face = scene.render();
    let pixel = |image: &RgbImage, at: Point| image.get_pixel(at.x.round() as u32, at.y.round() as u32).0;
    let is_wall = |at: Point| pixel(&face.image, at)[2] > 240;
    let (right, down) = (Point::new(1.0, 0.0).rotated(9.0), Point::new(0.0, 1.0).rotated(9.0));
    assert!(is_wall(face.truth.crown - down * 1.5) && !is_wall(face.truth.crown + down * 1.5));
    let temples = face.truth.left_eye.midpoint(face.truth.right_eye) - down * 50.0;
    for outward in [right, right * -1.0] {
        let edge = temples + outward * (face.truth.head_width / 2.0);
        assert!(is_wall(edge + outward * 1.5) && !is_wall(edge - outward * 1.5));
    }
    assert!(pixel(&face.image, face.truth.left_eye - down * 2.0)[0] < 40, "the pupil is dark");
}

#[test]
fn absurd_scenes_render_without_a_panic() {
    for value in [0.0, -3.0, 1e9, f64::NAN] {
        let eye = EyeScene::default().with(|scene| {
            (scene.width, scene.height, scene.motion_blur.x) = (0, 24, value);
            (scene.iris_radius, scene.pupil_ratio, scene.blur, scene.pixel_aspect) = (value, value, value, value);
        });
        assert_eq!(eye.render().image.dimensions(), (1, 24));
        let face = FaceScene::default().with(|scene| {
            (scene.width, scene.height) = (48, 64);
            (scene.skin_tone, scene.eye_opening, scene.mouth_opening, scene.smile) = (value, value, value, value);
        });
        assert_eq!(face.render().image.dimensions(), (48, 64));
        assert_eq!(face.with(|scene| scene.scale = value).render().image.dimensions(), (48, 64));
    }
}
