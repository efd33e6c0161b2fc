//! A head that turns is told from a picture of one.

use std::fs;

use image::{RgbImage, imageops};
use limbus_imaging::{Pace, Point};
use limbus_practice::{FaceScene, Glasses, PracticeSource, Subject};
use serde_json::{Value, json};

use crate::support::{Sandbox, shared};

/// How far a sheet lies behind its middle. Lengths are in widths of the sheet.
type Bend = fn(Point) -> f64;

const BENDS: [(&str, Bend); 6] = [
    ("flat", |_| 0.0),
    ("rolled", |at| 1.8 * at.x * at.x),
    ("arched", |at| 1.2 * at.y * at.y),
    ("skewed", |at| 1.5 * (0.8 * at.x + 0.6 * at.y).powi(2)),
    ("folded", |at| 0.5 * at.x.abs()),
    ("domed", |at| at.dot(at)),
];
const TILTS: [f64; 9] = [0.0, 8.0, 16.0, 26.0, 10.0, -4.0, -12.0, -20.0, -30.0];
const YAWS: [f64; 7] = [0.0, 7.0, 14.0, 18.0, 4.0, -8.0, -16.0];

/// What a camera two widths away sees of a square print that is bent, and turned about its upright axis.
fn held_up(print: &RgbImage, bend: Bend, degrees: f64) -> RgbImage {
    const DISTANCE: f64 = 2.0;
    const SIDE: u32 = 360;
    let (sin, cos) = degrees.to_radians().sin_cos();
    RgbImage::from_fn(SIDE, SIDE, |x, y| {
        let ray = (Point::new(x.into(), y.into()) * (1.0 / f64::from(SIDE)) - Point::new(0.5, 0.5)) * (1.0 / DISTANCE);
        let (mut range, mut at) = (DISTANCE, Point::default());
        for _ in 0..12 {
            let (across, away) = (ray.x * range, range - DISTANCE);
            at = Point::new(across * cos + away * sin, ray.y * range);
            range += 0.7 * (bend(at).min(0.4) - (away * cos - across * sin));
        }
        let [u, v] = [at.x, at.y].map(|along| (along + 0.5).clamp(0.0, 1.0) as f32);
        imageops::sample_bilinear(print, u, v).unwrap()
    })
}

fn record(sandbox: &Sandbox, folder: &str, frames: impl IntoIterator<Item = RgbImage>) {
    fs::create_dir(sandbox.path(folder)).unwrap();
    for (nth, frame) in frames.into_iter().enumerate() {
        frame.save(sandbox.path(&format!("{folder}/{nth}.bmp"))).unwrap();
    }
}

fn record_head(sandbox: &Sandbox, folder: &str, scene: FaceScene, yaws: &[f64]) {
    let source = PracticeSource::new(Subject::Face(scene), Pace::Recorded).settled();
    record(sandbox, folder, yaws.iter().map(|&yaw| source.turned_frame_at(0, yaw).image.into_rgb8()));
}

/// One result for each of the ways to bend the print.
fn check_sheets(print: &RgbImage) -> Vec<Value> {
    let sandbox = Sandbox::new();
    for (name, bend) in BENDS {
        record(&sandbox, name, TILTS.map(|degrees| held_up(print, bend, degrees)));
    }
    let results = sandbox.run(["check", "live", "--json"].into_iter().chain(BENDS.map(|(name, _)| name))).json_lines();
    assert_eq!(results.len(), BENDS.len());
    // The mesh alone would be fooled.
    let ends = sandbox.line("check face rolled/3.bmp rolled/8.bmp --json").json_lines();
    let [left, right] = [0, 1].map(|nth| ends[nth]["pose"]["yaw"].as_f64().unwrap());
    assert!((left - right).abs() > 20.0, "{left} to {right}");
    results
}

fn live_head(report: &Value) -> (&Value, &str) {
    let face = &report["captures"]["face"];
    let check = face["checks"].as_array().unwrap().iter().find(|check| check["id"] == "live_head").unwrap();
    (&face["live_head"], check["status"].as_str().unwrap())
}

#[test]
fn a_head_that_turns_is_accepted_in_every_skin_tone_and_one_that_holds_still_is_not() {
    let sandbox = Sandbox::new();
    for (name, tone, glasses) in
        [("light", 0.0, Glasses::None), ("dark", 1.0, Glasses::None), ("glasses", 0.7, Glasses::Clear)]
    {
        let scene = FaceScene::default().with(|scene| (scene.skin_tone, scene.glasses) = (tone, glasses));
        record_head(&sandbox, name, scene, &YAWS);
    }
    let results = sandbox.line("check live light dark glasses --json").exits(0).json_lines();
    assert!(results.len() == 3 && results.iter().all(|result| result["checks"][0]["id"] == "live_head"));

    record_head(&sandbox, "still", FaceScene::default(), &[0.0, 2.0, -2.0]);
    assert!(sandbox.line("check live still").exits(1).stdout.starts_with("reject  still"));
}

#[test]
fn a_print_is_rejected_however_it_is_bent() {
    let print = FaceScene::default().with(|scene| (scene.width, scene.height, scene.scale) = (480, 480, 1.3));
    for result in check_sheets(&print.render().image) {
        assert_eq!(result["verdict"], "reject", "{result}");
    }
}

#[test]
#[ignore = "needs the shared portraits"]
fn prints_of_real_portraits_are_rejected() {
    let files = limbus_imaging::files_in(&shared("portraits/london")).unwrap();
    let frontal: Vec<_> = files.iter().filter(|file| file.to_string_lossy().ends_with("_03.jpg")).collect();
    assert!(frontal.len() > 8);
    for file in frontal.into_iter().skip(1).step_by(20) {
        let portrait = image::open(file).unwrap();
        let (side, margin) = (portrait.width() * 3 / 4, portrait.width() / 8);
        let print = portrait.crop_imm(margin, margin, side, side).thumbnail(480, 480).into_rgb8();
        for result in check_sheets(&print) {
            println!("{} {}", result["file"], result["checks"][0]["value"]);
            assert_eq!(result["verdict"], "reject", "{}: {result}", file.display());
        }
    }
}

#[test]
fn what_is_no_recording_is_an_error_and_the_batch_goes_on() {
    let sandbox = Sandbox::with_pictures();
    record(&sandbox, "empty", []);
    record(&sandbox, "broken", []);
    fs::write(sandbox.path("broken/1.png"), "text").unwrap();
    record(&sandbox, "wall", [RgbImage::new(64, 64)]);
    let results = sandbox.line("check live missing face.bmp empty broken wall --json").exits(2).json_lines();
    let verdicts: Vec<_> = results.iter().map(|result| result["verdict"].as_str().unwrap()).collect();
    assert_eq!(verdicts, ["error", "error", "error", "error", "reject"]);
    assert!(results[1]["error"].as_str().unwrap().starts_with("face.bmp: "));
}

#[test]
fn the_practice_face_turns_when_asked_and_the_report_says_whether_it_was() {
    let sandbox = Sandbox::new();
    let asked = sandbox.line("enroll --face practice --live-head --out asked --json").exits(0).json_lines();
    assert_eq!(live_head(&asked[0]), (&json!({ "asked": true, "result": "seen" }), "pass"));
    let plain = sandbox.line("enroll --face practice --out plain --json").exits(0).json_lines();
    assert_eq!(live_head(&plain[0]), (&json!({ "asked": false, "result": "not_asked" }), "unknown"));
}

#[test]
fn a_photo_cannot_turn_and_is_not_stored() {
    let sandbox = Sandbox::with_pictures();
    let refused = sandbox.line("enroll --face face.bmp --live-head --out out --json").exits(1).json_lines();
    assert_eq!(refused[0]["kept_failing"][0]["check"]["id"], "live_head");
    assert!(!sandbox.path("out").exists());
}
