//! Tests of `check`.

use std::fs;

use limbus_practice::{EyePairScene, EyeScene, FaceScene};
use serde_json::Value;

use crate::support::{Sandbox, shared};

const IRIS_CHECKS: &str = "iris_found diameter resolution focus gray_levels iris_sclera_contrast pupil_iris_contrast \
    visible_iris pixel_aspect margins noise pupil_size gaze";
const FACE_CHECKS: &str = "single_face yaw pitch roll eyes_open mouth_closed expression gaze lighting hot_spots exposure \
    dynamic_range focus color red_eye eye_glare background center_x center_y head_width head_height resolution";

fn status<'a>(result: &'a Value, id: &str) -> &'a str {
    let check = result["checks"].as_array().unwrap().iter().find(|check| check["id"] == id);
    check.unwrap_or_else(|| panic!("no check {id}"))["status"].as_str().unwrap()
}

fn near(found: &Value, expected: f64, within: f64) -> bool {
    (found.as_f64().unwrap() - expected).abs() <= within
}

#[test]
fn an_iris_result_has_the_circles_and_every_check() {
    let sandbox = Sandbox::new();
    let eye = EyeScene::default().render();
    eye.image.save(sandbox.path("eye.png")).unwrap();
    let result = sandbox.line("check iris eye.png --json").exits(0).json_lines().remove(0);
    assert_eq!([&result["file"], &result["modality"], &result["verdict"]], ["eye.png", "iris", "accept"]);
    assert!(near(&result["iris"]["r"], eye.truth.iris.r, 1.0) && near(&result["pupil"]["x"], eye.truth.pupil.x, 1.0));
    assert!(result["quality"].is_u64() && result["analysis_ms"].is_f64());
    assert!(IRIS_CHECKS.split_whitespace().all(|id| status(&result, id) != "fail"));
}

#[test]
fn a_face_result_has_the_geometry_and_every_check() {
    let sandbox = Sandbox::with_pictures();
    let result = sandbox.line("check face face.bmp --json").exits(0).json_lines().remove(0);
    let truth = FaceScene::default().render().truth;
    assert!(near(&result["right_eye"]["x"], truth.right_eye.x, 5.0) && near(&result["pose"]["roll"], 0.0, 2.0));
    assert_eq!(result["faces"], 1);
    assert!(FACE_CHECKS.split_whitespace().all(|id| status(&result, id) != "fail"));
    assert_eq!(
        status(&sandbox.line("check face face.bmp --as-is --json").exits(1).json_lines()[0], "head_width"),
        "fail"
    );
}

#[test]
fn a_wall_has_no_geometry_and_nothing_passes_unmeasured() {
    let sandbox = Sandbox::with_pictures();
    for (modality, geometry, unmeasured) in [("face", "chin", "eyes_open"), ("iris", "pupil", "diameter")] {
        let result = sandbox.run(["check", modality, "wall.bmp", "--json"]).exits(1).json_lines().remove(0);
        assert_eq!((&result[geometry], status(&result, unmeasured)), (&Value::Null, "unknown"));
    }
}

#[test]
fn a_batch_goes_on_past_bad_files_and_keeps_the_order() {
    let sandbox = Sandbox::with_pictures();
    let whole = fs::read(sandbox.path("right.bmp")).unwrap();
    fs::write(sandbox.path("half.bmp"), &whole[..whole.len() / 2]).unwrap();
    fs::write(sandbox.path("empty.jpg"), "").unwrap();
    let results =
        sandbox.line("check iris half.bmp right.bmp missing.png wall.bmp empty.jpg --json").exits(2).json_lines();
    let verdicts: Vec<_> = results.iter().map(|result| &result["verdict"]).collect();
    assert_eq!(verdicts, ["error", "accept", "error", "reject", "error"]);
    for (index, words) in
        [(0, ["half.bmp", "truncated"]), (2, ["missing.png", "No such file"]), (4, ["empty.jpg", "is empty"])]
    {
        assert!(
            words.iter().all(|word| results[index]["error"].as_str().unwrap().contains(word)),
            "{}",
            results[index]
        );
    }
}

#[test]
fn a_picture_of_both_eyes_lists_both() {
    let sandbox = Sandbox::new();
    EyePairScene::default().render().image.save(sandbox.path("both.bmp")).unwrap();
    let result = sandbox.line("check iris both.bmp --json").exits(0).json_lines().remove(0);
    assert_eq!([&result["eyes"][0]["side"], &result["eyes"][1]["side"]], ["right", "left"]);
}

#[test]
fn overlays_of_one_name_do_not_replace_each_other() {
    let sandbox = Sandbox::with_pictures();
    fs::create_dir(sandbox.path("more")).unwrap();
    fs::copy(sandbox.path("left.bmp"), sandbox.path("more/right.bmp")).unwrap();
    sandbox.line("check iris right.bmp more --overlay drawn").exits(0);
    let drawn =
        ["right", "right-2"].map(|name| image::open(sandbox.path(&format!("drawn/{name}.overlay.png"))).unwrap());
    assert!(drawn[0] != drawn[1] && drawn[0].color().has_color());
    assert!(sandbox.line("check iris right.bmp --overlay drawn").exits(2).stderr.contains("already exists"));
}

#[test]
fn a_file_name_cannot_forge_a_line() {
    let sandbox = Sandbox::with_pictures();
    fs::rename(sandbox.path("wall.bmp"), sandbox.path("a\naccept  b.bmp")).unwrap();
    let ran = sandbox.run(["check", "iris", "a\naccept  b.bmp"]).exits(1);
    assert!(ran.stdout.starts_with("reject") && !ran.stdout.contains("\naccept"), "{}", ran.stdout);
}

#[test]
fn every_photo_in_a_folder_gets_a_row_under_a_name_of_its_own() {
    use std::os::unix::ffi::OsStrExt;
    let sandbox = Sandbox::new();
    fs::create_dir(sandbox.path("in")).unwrap();
    for name in [&b"a.HIF"[..], b"b.NEF", b"notes.txt", b"\xC8\xE2.jxl", b"\xCF\xE5.jxl"] {
        fs::write(sandbox.path("in").join(std::ffi::OsStr::from_bytes(name)), "?").unwrap();
    }
    let results = sandbox.line("check face in --json --csv rows.csv").exits(2).json_lines();
    let names = ["in/a.HIF", "in/b.NEF", r"in/\xC8\xE2.jxl", r"in/\xCF\xE5.jxl"];
    assert_eq!(results.iter().map(|result| &result["file"]).collect::<Vec<_>>(), names);
    assert!(results[1]["error"].as_str().unwrap().contains("camera raw"));
    let rows = fs::read_to_string(sandbox.path("rows.csv")).unwrap();
    assert!(names.iter().all(|name| rows.contains(name)), "{rows}");
}

#[test]
#[ignore = "needs ../shared"]
fn real_irises_are_accepted() {
    let eyes = ["mosip_sample_vga.png", "nist_vga.png"].map(|name| shared(&format!("iris/{name}")));
    Sandbox::new().run(["check".into(), "iris".into()].into_iter().chain(eyes)).exits(0);
}
