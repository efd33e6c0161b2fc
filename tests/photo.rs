//! Tests of `photo`, and of the documents' profiles.

use std::fs;

use limbus_imaging::Point;
use limbus_imaging::codec::{self, Codec};
use limbus_practice::{FaceScene, Glasses, Headwear};
use serde_json::Value;

use crate::support::Sandbox;

const WHITE: [u8; 3] = [238; 3];

fn scene(change: impl FnOnce(&mut FaceScene)) -> FaceScene {
    let loose =
        |scene: &mut FaceScene| (scene.width, scene.height, scene.scale, scene.background) = (1200, 1300, 0.75, WHITE);
    FaceScene::default().with(loose).with(change)
}

fn with_photo(change: impl FnOnce(&mut FaceScene)) -> Sandbox {
    let sandbox = Sandbox::new();
    let jpeg = codec::encode(&scene(change).render().image.into(), Codec::Jpeg, None).unwrap();
    fs::write(sandbox.path("in.jpg"), jpeg).unwrap();
    sandbox
}

fn failures(sandbox: &Sandbox, arguments: &str) -> Vec<String> {
    let result = sandbox.line(&format!("check face --json {arguments}")).json_lines().remove(0);
    let failed = result["checks"].as_array().unwrap().iter().filter(|check| check["status"] == "fail");
    failed.map(|check| check["id"].as_str().unwrap().to_owned()).collect()
}

fn point(result: &Value, name: &str) -> Point {
    serde_json::from_value(result[name].clone()).unwrap()
}

#[test]
fn the_written_file_has_the_issuers_pixels_bytes_and_eye_line() {
    let sandbox = with_photo(|_| {});
    for (profile, widths, aspect, bytes, eye_line) in [
        ("us-visa", 600..=1200, 1.0, 54_000..=240_000, 0.56..=0.69),
        ("china-visa", 354..=420, 4.0 / 3.0, 40_960..=120_000, 0.545..=0.7),
        ("finland-passport", 500..=500, 1.306, 0..=250_000, 0.5..=0.6),
    ] {
        sandbox.line(&format!("photo in.jpg --profile {profile} -o out.jpg --overwrite")).exits(0);
        let written = fs::read(sandbox.path("out.jpg")).unwrap();
        let probe = codec::probe(&written).unwrap();
        assert!(
            widths.contains(&probe.width) && bytes.contains(&written.len()),
            "{profile}: {probe:?} {}",
            written.len()
        );
        assert_eq!(f64::from(probe.height), (f64::from(probe.width) * aspect).round());
        let result =
            sandbox.line(&format!("check face out.jpg --as-is --json --profile {profile}")).exits(0).json_lines();
        assert!(eye_line.contains(&(1.0 - point(&result[0], "left_eye").y / f64::from(probe.height))), "{profile}");
    }
    assert!(failures(&sandbox, "out.jpg --as-is --profile india-passport").contains(&"file_width".into()));
}

#[test]
fn tall_hair_counts_as_head_only_where_the_issuer_says_so() {
    let sandbox = with_photo(|scene| scene.headwear = Headwear::TallHair);
    let [with, without] = ["us-visa", "us-passport"].map(|profile| {
        let result = sandbox.line(&format!("check face in.jpg --json --profile {profile}")).json_lines().remove(0);
        let check = result["checks"].as_array().unwrap().iter().find(|check| check["id"] == "head_height").unwrap();
        let corners: [Point; 4] = serde_json::from_value(result["crop"]["corners"].clone()).unwrap();
        check["value"].as_f64().unwrap() * corners[0].distance(corners[3])
    });
    assert!(with > 1.1 * without, "{with} {without}");
}

#[test]
fn a_small_photo_is_never_enlarged() {
    let sandbox = with_photo(|_| {});
    let refused = sandbox.line("photo in.jpg --profile canada-passport -o out.jpg").exits(1);
    assert!(refused.stdout.contains("at its full size") && !sandbox.path("out.jpg").exists(), "{refused:?}");
    sandbox.line("photo in.jpg --profile canada-passport -o out.jpg --force").exits(0);
    assert!(codec::probe(&fs::read(sandbox.path("out.jpg")).unwrap()).unwrap().height <= 1300);
    assert!(sandbox.line("photo in.jpg -o out.png").exits(2).stderr.contains(".jpg"));
}

#[test]
fn an_issuer_who_crops_gets_the_untouched_file_and_no_cropped_one() {
    let sandbox = with_photo(|_| {});
    sandbox.line("photo in.jpg --profile uk-passport -o out.jpg").exits(0);
    assert!(fs::read(sandbox.path("out.jpg")).unwrap() == fs::read(sandbox.path("in.jpg")).unwrap());
    sandbox.line("photo in.jpg --profile schengen-visa -o cropped.jpg").exits(0);
    assert!(failures(&sandbox, "cropped.jpg --as-is --profile uk-passport").contains(&"uncropped".into()));
}

#[test]
fn glasses_a_smile_the_background_and_the_age_count_as_each_issuer_says() {
    type Change = fn(&mut FaceScene);
    let cases: [(Change, &str, &str, &str); 4] = [
        (|scene| scene.glasses = Glasses::Clear, "no_glasses", "us-visa", "us-visa --medical-eyes"),
        (|scene| scene.smile = 1.0, "expression", "us-visa", "us-passport"),
        (|scene| scene.background = [252; 3], "background_color", "france-passport", "schengen-visa"),
        (|scene| scene.eye_opening = 0.0, "eyes_open", "uk-passport --age 1", "uk-passport --age 0"),
    ];
    for (change, check, strict, lenient) in cases {
        let sandbox = with_photo(change);
        let fails = |profile| failures(&sandbox, &format!("in.jpg --profile {profile}")).contains(&check.into());
        assert!(fails(strict) && !fails(lenient), "{check}");
    }
}

#[test]
fn the_list_says_which_rules_are_second_hand() {
    let list = Sandbox::new().line("profiles").exits(0).stdout;
    let is_second_hand = |name| list.lines().find(|line| line.starts_with(name)).unwrap().contains("second-hand");
    assert!(is_second_hand("uk-passport") && !is_second_hand("france-passport"));
}
