//! An iris record holds the eye that it names, the right way up, and nothing else.

use std::fs;

use image::{DynamicImage, GrayImage, Luma, imageops};
use limbus_imaging::Side;
use limbus_practice::{EyePairScene, EyeScene};
use serde_json::Value;

use crate::support::Sandbox;

fn derive(sandbox: &Sandbox, from: &str, to: &str, change: impl FnOnce(DynamicImage) -> DynamicImage) {
    change(image::open(sandbox.path(from)).unwrap()).save(sandbox.path(to)).unwrap();
}

/// Neither `enroll` nor `pack` writes the pair, and both name this check first. Returns its advice.
#[track_caller]
fn refused(sandbox: &Sandbox, right: &str, left: &str, check: &str) -> String {
    let enrolled = sandbox.line(&format!("enroll --iris-right {right} --iris-left {left} --out out --json")).exits(1);
    let failing = enrolled.json_lines()[0]["kept_failing"][0]["check"].clone();
    let packed = sandbox.line(&format!("pack iris --right {right} --left {left} -o iris.iso --json")).exits(1);
    let pictures = packed.json_lines()[0]["pictures"].as_array().unwrap().clone();
    let mut checks = pictures.iter().flat_map(|picture| picture["checks"].as_array().unwrap());
    let first = checks.find(|check| check["status"] == "fail").unwrap();
    assert_eq!([&failing["id"], &first["id"]], [check; 2]);
    assert!(!sandbox.path("out").exists() && !sandbox.path("iris.iso").exists());
    failing["advice_id"].as_str().unwrap().to_owned()
}

#[test]
fn swapped_eyes_are_refused() {
    assert_eq!(refused(&Sandbox::with_pictures(), "left.bmp", "right.bmp", "eye_order"), "advice-iris-swapped");
}

#[test]
fn an_eye_beside_its_mirror_image_is_refused() {
    let sandbox = Sandbox::with_pictures();
    derive(&sandbox, "right.bmp", "mirror.bmp", |eye| eye.fliph());
    for (right, left) in [("right.bmp", "mirror.bmp"), ("mirror.bmp", "right.bmp")] {
        assert_eq!(refused(&sandbox, right, left, "other_eye"), "advice-iris-mirror-image");
    }
}

#[test]
fn eyes_that_are_upside_down_are_refused() {
    let sandbox = Sandbox::with_pictures();
    derive(&sandbox, "right.bmp", "a.bmp", |eye| eye.rotate180());
    derive(&sandbox, "left.bmp", "b.bmp", |eye| eye.rotate180());
    imageops::rotate180(&EyePairScene::default().render().image).save(sandbox.path("both.bmp")).unwrap();
    for (right, left) in [("a.bmp", "b.bmp"), ("b.bmp", "a.bmp"), ("both.bmp", "both.bmp")] {
        assert_eq!(refused(&sandbox, right, left, "pair_upright"), "advice-iris-upside-down");
    }
}

#[test]
fn one_eye_is_known_again_with_a_much_wider_pupil() {
    let sandbox = Sandbox::new();
    for (name, ratio) in [("narrow.bmp", 0.22), ("wide.bmp", 0.62)] {
        EyeScene::default().with(|eye| eye.pupil_ratio = ratio).render().image.save(sandbox.path(name)).unwrap();
    }
    refused(&sandbox, "narrow.bmp", "wide.bmp", "other_eye");
}

#[test]
fn a_color_photo_needs_a_profile_that_asks_for_visible_light() {
    let sandbox = Sandbox::with_pictures();
    derive(&sandbox, "right.bmp", "photo.bmp", |eye| {
        let mut photo = eye.into_rgb8();
        photo.pixels_mut().for_each(|pixel| pixel[2] -= pixel[2] / 3);
        photo.into()
    });
    assert_eq!(refused(&sandbox, "photo.bmp", "left.bmp", "color"), "advice-iris-color");
    fs::write(sandbox.path("visible.toml"), "[iris.limits]\nwavelength = { min = 400, max = 700 }").unwrap();
    sandbox.line("enroll --iris-right photo.bmp --profile visible.toml --out out").exits(0);
}

#[test]
fn a_lone_eye_in_a_view_of_both_is_labeled_by_its_place_and_cut_out() {
    for (hidden, seen, flag, wrong_flag) in
        [(Side::Right, "left", "--left", "--right"), (Side::Left, "right", "--right", "--left")]
    {
        let sandbox = Sandbox::new();
        let view = EyePairScene::default().with(|scene| scene.closed = Some(hidden)).render().image;
        view.save(sandbox.path("view.bmp")).unwrap();
        assert_eq!(sandbox.line("check iris view.bmp --json").exits(0).json_lines()[0]["side"], seen);
        sandbox.line(&format!("pack iris {wrong_flag} view.bmp -o wrong.iso")).exits(1);
        sandbox.line(&format!("enroll --iris{} view.bmp --out out", &wrong_flag[1..])).exits(1);

        // Even a forced record of the hidden eye holds neither the other eye nor the face.
        for (arguments, code, folder) in [(flag.to_owned(), 0, "seen"), (format!("--force {wrong_flag}"), 1, "hidden")]
        {
            sandbox.line(&format!("pack iris {arguments} view.bmp -o {folder}.iso")).exits(code);
            sandbox.line(&format!("extract {folder}.iso -o {folder}")).exits(0);
            assert_eq!(image::image_dimensions(sandbox.path(&format!("{folder}/1.png"))).unwrap(), (640, 480));
            sandbox.line(&format!("check iris {folder}/1.png")).exits(code);
        }
    }
}

#[test]
fn a_small_eye_in_the_middle_of_a_large_picture_is_stored_without_the_rest() {
    let sandbox = Sandbox::new();
    let mut large = GrayImage::from_pixel(1600, 1200, Luma([160]));
    imageops::replace(&mut large, &EyeScene::default().with(|eye| eye.iris_radius = 60.0).render().image, 480, 360);
    large.save(sandbox.path("large.bmp")).unwrap();
    sandbox.line("pack iris --right large.bmp -o iris.iso").exits(0);
    sandbox.line("extract iris.iso -o stored").exits(0);
    assert!(image::image_dimensions(sandbox.path("stored/1.png")).unwrap().0 < 450);
}

#[test]
fn utility_chooses_the_frame_even_against_the_quality_band() {
    let sandbox = Sandbox::new();
    fs::create_dir(sandbox.path("frames")).unwrap();
    for (name, radius, upper_lid) in [("frames/1.bmp", 112.0, 0.5), ("frames/2.bmp", 95.0, 1.0)] {
        let eye = EyeScene::default().with(|eye| (eye.iris_radius, eye.upper_lid) = (radius, upper_lid));
        eye.render().image.save(sandbox.path(name)).unwrap();
    }
    let results = sandbox.line("check iris frames --json").exits(0).json_lines();
    let of = |result: &Value, key: &str| result[key].as_f64().unwrap();
    assert!(of(&results[0], "quality") > of(&results[1], "quality"));
    assert!(of(&results[0], "utility") < of(&results[1], "utility"));
    let report = sandbox.line("enroll --iris-right frames --out out --json").exits(0).json_lines().remove(0);
    assert_eq!(report["captures"]["right_eye"]["utility"], results[1]["utility"]);
}
