//! Tests of `calibrate` on pictures.

use std::fs;

use limbus_practice::{EyeScene, TargetScene};
use serde_json::Value;

use crate::support::Sandbox;

/// A sandbox with two frames of the scene in the folder `shots`.
fn with_shots(change: impl FnOnce(&mut TargetScene)) -> Sandbox {
    let sandbox = Sandbox::new();
    fs::create_dir(sandbox.path("shots")).unwrap();
    for (index, frame) in TargetScene::default().with(change).frames(2).iter().enumerate() {
        frame.image.save(sandbox.path(&format!("shots/{index}.bmp"))).unwrap();
    }
    sandbox
}

fn check<'a>(result: &'a Value, id: &str) -> &'a Value {
    result["checks"].as_array().unwrap().iter().find(|check| check["id"] == id).unwrap()
}

#[test]
fn practice_passes_every_check_and_saves_nothing() {
    let sandbox = Sandbox::new();
    let ran = sandbox.line("calibrate practice").exits(0);
    assert_eq!(ran.stdout.lines().filter(|line| line.starts_with("  pass ")).count(), 8, "{}", ran.stdout);
    assert!(ran.stderr.contains("Practice") && ran.stdout.contains("Not saved") && !sandbox.path("config").exists());
}

#[test]
fn stretched_pixels_are_rejected_even_behind_a_tilt() {
    let sandbox = with_shots(|scene| (scene.pixel_aspect, scene.tilt.x) = (1.015, 10.0));
    let unsure = &sandbox.line("calibrate shots --json").exits(0).json_lines()[0];
    assert_eq!(check(unsure, "pixel_aspect")["status"], "unknown");
    assert!(check(unsure, "aspect_uncertainty")["advice"].as_str().unwrap().contains("distance"));

    let result = &sandbox.line("calibrate shots --distance 250 --json").exits(1).json_lines()[0];
    assert_eq!(
        (&result["verdict"], &result["target"], &result["frames"]),
        (&"reject".into(), &"iris".into(), &2.into())
    );
    assert!((result["optics"]["pixel_aspect"].as_f64().unwrap() - 1.015).abs() < 0.001);
    assert_eq!(check(result, "pixel_aspect")["clause"], "19794-6:2005 A.6");
}

#[test]
fn the_profile_decides_whether_noise_rejects() {
    let sandbox = with_shots(|scene| scene.noise = 3.0);
    assert!(sandbox.line("calibrate shots").exits(0).stdout.contains("warn    noise"));
    assert!(sandbox.line("calibrate shots --profile annex-a-strict").exits(1).stdout.contains("fail    noise"));
}

#[test]
fn a_picture_of_no_use_is_named_and_the_rest_are_measured() {
    let sandbox = with_shots(|_| {});
    EyeScene::default().render().image.save(sandbox.path("eye.bmp")).unwrap();
    fs::write(sandbox.path("empty.png"), "").unwrap();
    let lines = sandbox.line("calibrate eye.bmp empty.png missing.png shots --json").exits(2).json_lines();
    assert_eq!(
        lines.iter().map(|line| line["verdict"].as_str().unwrap()).collect::<Vec<_>>(),
        ["error", "error", "error", "accept"]
    );
    assert_eq!(lines[1]["file"], "empty.png");
    assert!(sandbox.line("calibrate eye.bmp").exits(2).stderr.contains("eye.bmp: No calibration target is in view"));
}

#[test]
fn a_gray_card_shows_a_cast() {
    let sandbox = Sandbox::new();
    image::RgbImage::from_pixel(320, 240, image::Rgb([137, 118, 99])).save(sandbox.path("card.bmp")).unwrap();
    let ran = sandbox.line("calibrate --gray-card card.bmp").exits(1);
    assert!(ran.stdout.contains("too yellow or red") && ran.stdout.contains("red × 0.72"), "{}", ran.stdout);
}

#[test]
fn a_missing_camera_is_said_plainly() {
    let sandbox = with_shots(|_| {});
    for line in ["calibrate camera:NO-SUCH-SERIAL", "calibrate shots --save-for camera:NO-SUCH-SERIAL"] {
        assert!(sandbox.line(line).exits(2).stderr.contains("NO-SUCH-SERIAL"));
    }
    let no_cameras = sandbox.line("devices --json").stdout.is_empty();
    let ran = sandbox.line("calibrate --timeout 1").exits(2);
    assert_eq!(ran.stderr.contains("no camera is connected"), no_cameras, "{}", ran.stderr);
}

#[test]
fn targets_are_written_but_not_over_other_files() {
    let sandbox = Sandbox::new();
    fs::create_dir(sandbox.path("old")).unwrap();
    fs::write(sandbox.path("old/face.pdf"), "kept").unwrap();
    assert!(sandbox.line("calibrate --write-targets old").exits(2).stderr.contains("already exists"));
    assert!(!sandbox.path("old/iris.pdf").exists());
    sandbox.line("calibrate --write-targets old --overwrite").exits(0);
    sandbox.line("calibrate --write-targets new/targets").exits(0);
    for name in ["old/face.pdf", "new/targets/iris.pdf"] {
        assert!(fs::read(sandbox.path(name)).unwrap().starts_with(b"%PDF"));
    }
}
