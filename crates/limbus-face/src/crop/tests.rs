use limbus_quality::Limit;

use super::solver::LEAST_TURN_DEGREES;
use super::*;
use crate::head::Pose;
use crate::rules::{CropKind, FaceRules};

/// A head this wide and `shape` times as high, with its eyes' midpoint at `center`.
fn head(center: Point, width: f64, shape: f64, roll: f64) -> Geometry {
    let at = |x: f64, y: f64| center + (Point::new(x, y) * width).rotated(roll);
    Geometry {
        right_eye: at(-0.22, 0.0),
        left_eye: at(0.22, 0.0),
        chin: at(0.0, 0.52 * shape),
        crown: at(0.0, -0.48 * shape),
        head_width: width,
        pose: Pose { roll, ..Pose::default() },
    }
}

fn solve(head: &Geometry, hair_height: f64, frame: (u32, u32), rules: &FaceRules) -> Crop {
    Solver { head, hair_height, frame, shape: &rules.crop, limits: &rules.limits }.solve()
}

fn miss(head: &Geometry, crop: &Crop, rules: &FaceRules) -> f64 {
    Solver { head, hair_height: 0.0, frame: (0, 0), shape: &rules.crop, limits: &rules.limits }.miss(crop)
}

fn passport() -> FaceRules {
    let mut rules = FaceRules::default();
    rules.crop.aspect = 45.0 / 35.0;
    rules.limits.head_width = Limit::between(0.5, 0.714);
    rules.limits.head_height = Limit::between(0.7, 0.8);
    rules
}

fn within(crop: &Crop, (width, height): (u32, u32)) -> bool {
    let inside = |at: f64, size: u32| (-1.0..=f64::from(size)).contains(&at);
    crop.corners().iter().all(|corner| inside(corner.x, width) && inside(corner.y, height))
}

#[test]
fn every_shape_of_head_gets_a_crop_that_meets_all_limits() {
    for rules in [FaceRules::default(), passport()] {
        for width in [185.0, 300.0, 450.0, 1100.0] {
            for (shape, roll) in [(1.3, 0.0), (1.5, 0.4), (1.65, -7.0), (1.9, 4.0)] {
                let head = head(Point::new(2000.3, 1700.8), width, shape, roll);
                let crop = solve(&head, width, (4000, 4000), &rules);
                assert_eq!(miss(&head, &crop, &rules), 0.0, "{width} {shape} {roll}");
                assert!(crop.scale() >= 1.0 - 1e-12 && crop.width <= rules.crop.max_width);
                assert!((crop.turn() - roll).abs() < LEAST_TURN_DEGREES);
            }
        }
    }
}

/// Compares the solver with a search through all upright rectangles.
#[test]
fn a_crop_is_found_wherever_one_exists_and_never_leaves_the_frame() {
    let (rules, frame) = (FaceRules::default(), (640, 480));
    let mut solved = 0;
    for (x, y) in (100..330).step_by(23).flat_map(|x| (120..330).step_by(17).map(move |y| (x, y))) {
        let head = head(Point::new(f64::from(x), f64::from(y)), 200.0, 1.6, 3.0);
        let crop = solve(&head, 0.0, frame, &rules);
        assert!(within(&crop, frame));
        let mut rectangles = (272..=360_u32).step_by(4).flat_map(|width| {
            let height = width * 4 / 3;
            let corners =
                (0..=640 - width).step_by(8).flat_map(move |x| (0..=480 - height).step_by(8).map(move |y| (x, y)));
            corners.map(move |(x, y)| Crop {
                width,
                height,
                placement: Placement { origin: Point::new(f64::from(x), f64::from(y)), across: Point::new(1.0, 0.0) },
            })
        });
        let meets = |crop: &Crop| miss(&head, crop, &rules) == 0.0;
        if rectangles.any(|other| meets(&other)) {
            assert!(meets(&crop), "eyes at {x}, {y}");
            solved += 1;
        }
    }
    assert!(solved > 20);
}

#[test]
fn tall_hair_gets_room_as_far_as_the_limits_allow() {
    let (rules, head) = (FaceRules::default(), head(Point::new(1000.0, 1000.0), 400.0, 1.6, 0.0));
    let [short, tall, towering] = [320.0, 500.0, 900.0].map(|hair| {
        let crop = solve(&head, hair, (2000, 2000), &rules);
        assert_eq!(miss(&head, &crop, &rules), 0.0);
        (crop.height, crop.to_portrait(head.center()).y - hair)
    });
    assert!(short.1 > 0.0 && tall.1 > 0.0 && towering.1 < 0.0, "{short:?} {tall:?} {towering:?}");
    assert!(short.0 < tall.0 && tall.0 <= towering.0);
}

#[test]
fn a_token_has_its_eyes_where_table_37_puts_them() {
    let mut rules = FaceRules::default();
    rules.crop.kind = CropKind::Token;
    for (head_width, width) in [(140.0, 240), (265.0, 240), (280.0, 480), (2000.0, 720)] {
        let head = head(Point::new(300.0, 300.0), head_width, 1.6, 5.0);
        let crop = solve(&head, 0.0, (600, 600), &rules);
        let steps = f64::from(width / 240);
        assert_eq!((crop.width, crop.height), (width, width * 4 / 3));
        assert!(crop.to_portrait(head.right_eye).distance(Point::new(90.0, 144.0) * steps) < 1e-6);
        assert!(crop.to_portrait(head.left_eye).distance(Point::new(150.0 * steps - 1.0, 144.0 * steps)) < 1e-6);
    }
    let small = solve(&head(Point::new(300.0, 300.0), 100.0, 1.6, 0.0), 0.0, (600, 600), &rules);
    assert!(small.width < 240 && small.scale() >= 1.0, "a small face is not scaled up");
}
