//! Tests of paper prints on scanned pages, and of advice for files.

use image::{Rgb, RgbImage};
use limbus_imaging::Point;
use limbus_practice::FaceScene;
use serde_json::Value;

use crate::support::Sandbox;

/// Checks a page with a print at each center, turned counter-clockwise. Also gives the first one's right eye.
fn check_page(height: u32, prints: &[(Point, f64)]) -> (Value, Point) {
    let size = |scene: &mut FaceScene| (scene.width, scene.height, scene.scale) = (height * 7 / 9, height, 1.0);
    let print = FaceScene::default().with(size).render();
    let middle = Point::new(f64::from(print.image.width() - 1), f64::from(height - 1)) * 0.5;
    let page = RgbImage::from_fn(1500, 1900, |x, y| {
        let mut places =
            prints.iter().map(|&(center, turn)| (Point::new(x.into(), y.into()) - center).rotated(-turn) + middle);
        let color = places.find_map(|at| image::imageops::interpolate_bilinear(&print.image, at.x as f32, at.y as f32));
        color.unwrap_or(Rgb([250; 3]))
    });
    let sandbox = Sandbox::new();
    page.save(sandbox.path("page.bmp")).unwrap();
    let eye = prints[0].0 + (print.truth.right_eye - middle).rotated(prints[0].1);
    (sandbox.line("check face page.bmp --json").json_lines().remove(0), eye)
}

fn check<'a>(result: &'a Value, id: &str) -> &'a Value {
    result["checks"].as_array().unwrap().iter().find(|check| check["id"] == id).unwrap()
}

#[test]
fn a_print_is_leveled_and_its_points_are_those_of_the_turned_page() {
    for (turn, turned) in [(14.0, 0), (167.0, 180)] {
        let (result, eye) = check_page(700, &[(Point::new(520.0, 1300.0), turn)]);
        assert_eq!((&result["verdict"], &result["turned"]), (&"accept".into(), &turned.into()), "{result}");
        let eye = if turned == 0 { eye } else { Point::new(1499.0, 1899.0) - eye };
        assert!(eye.distance(serde_json::from_value(result["right_eye"].clone()).unwrap()) < 5.0, "{eye:?} {result}");
        assert!((result["print"]["skew"].as_f64().unwrap() - (turn - f64::from(turned))).abs() < 0.5);
    }
}

#[test]
fn several_prints_are_named() {
    let (result, _) = check_page(700, &[(Point::new(400.0, 500.0), 3.0), (Point::new(1050.0, 1300.0), -9.0)]);
    assert_eq!((&result["verdict"], &result["faces"]), (&"reject".into(), &2.into()));
    assert!(check(&result, "single_face")["advice"].as_str().unwrap().contains("several prints"));
}

#[test]
fn a_coarse_scan_is_told_to_scan_finer_and_not_to_move() {
    let (result, _) = check_page(300, &[(Point::new(400.0, 500.0), 0.0)]);
    assert!(check(&result, "resolution")["advice"].as_str().unwrap().starts_with("Scan at 600 dpi"), "{result}");
}

#[test]
fn a_head_that_the_edge_cuts_does_not_pass() {
    let (sandbox, face) = (Sandbox::new(), FaceScene::default().render());
    // Just above the crown, through the hair.
    let top = face.truth.crown.y as u32 - 6;
    let cut = image::imageops::crop_imm(&face.image, 0, top, face.image.width(), face.image.height() - top);
    cut.to_image().save(sandbox.path("cut.bmp")).unwrap();
    let result = sandbox.line("check face cut.bmp --json").json_lines().remove(0);
    assert_eq!(check(&result, "head_in_frame")["advice"], "Use a photo with more room above the head");
}
