//! Tests of `enroll` and `soak`.

use std::fs;

use limbus_imaging::Side;
use limbus_practice::EyeScene;
use serde_json::{Value, json};

use crate::support::Sandbox;

fn report(sandbox: &Sandbox, folder: &str) -> Value {
    serde_json::from_slice(&fs::read(sandbox.path(folder).join("report.json")).unwrap()).unwrap()
}

fn files(sandbox: &Sandbox, folder: &str) -> Vec<String> {
    let files = limbus_imaging::files_in(&sandbox.path(folder)).unwrap();
    files.iter().map(|file| file.file_name().unwrap().to_string_lossy().into_owned()).collect()
}

#[test]
fn practice_gives_guidance_and_records_that_validate() {
    let sandbox = Sandbox::new();
    let ran = sandbox.line("enroll --face practice --iris practice --out out").exits(0);
    assert!(ran.stderr.contains("Hold still") && ran.stdout.contains("practice"), "{ran:?}");
    assert_eq!(files(&sandbox, "out"), ["face.iso", "iris-polar.iso", "iris.iso", "report.json"]);
    assert_eq!(report(&sandbox, "out")["practice"], true);
    let results = sandbox.line("validate out/face.iso out/iris.iso out/iris-polar.iso --json").exits(0).json_lines();
    assert_eq!(
        results.iter().map(|result| &result["format"]).collect::<Vec<_>>(),
        ["face-2011", "iris-2005", "iris-2005"]
    );
}

#[test]
fn every_built_in_profile_enrolls() {
    let sandbox = Sandbox::with_pictures();
    let expected = [
        ("travel-document", "face.iso iris-polar.iso iris.iso"),
        ("token", "face.iso iris-polar.iso iris.iso"),
        ("annex-a-strict", "face.iso iris-polar.iso iris.iso"),
        ("epassport", "EF.DG2 EF.DG4"),
        ("epassport-39794", "EF.DG2 EF.DG4"),
        ("mosip", "face.iso iris-left.iso iris-right.iso"),
    ];
    for (profile, records) in expected {
        let sources = "--face face.bmp --iris-right right.bmp --iris-left left.bmp";
        sandbox.line(&format!("enroll {sources} --profile {profile} --out {profile}")).exits(0);
        assert_eq!(files(&sandbox, profile).join(" "), format!("{records} report.json"));
        sandbox.line(&format!("validate {profile}/{}", records.replace(' ', &format!(" {profile}/")))).exits(0);
    }
}

#[test]
fn a_step_that_fails_says_why_and_nothing_is_written() {
    let sandbox = Sandbox::with_pictures();
    let ran = sandbox.line("enroll --iris-right right.bmp --iris-left wall.bmp --out out --json").exits(1);
    let result = ran.json_lines().remove(0);
    assert_eq!([&result["step"], &result["kept_failing"][0]["check"]["id"]], ["left_eye", "iris_found"]);
    assert!(ran.stderr.contains("--exception left_eye") && !sandbox.path("out").exists());
}

#[test]
fn one_eye_given_twice_is_refused() {
    let ran = Sandbox::with_pictures().line("enroll --iris right.bmp --out out").exits(1);
    assert!(ran.stdout.contains("other_eye"), "{ran:?}");
}

#[test]
fn an_exception_goes_into_the_report() {
    let sandbox = Sandbox::with_pictures();
    sandbox.line("enroll --iris-left left.bmp --exception right-eye=prosthesis --reference =1+1 --out out").exits(0);
    let report = report(&sandbox, "out");
    assert_eq!(report["exceptions"], json!([{ "step": "right_eye", "reason": "prosthesis" }]));
    assert_eq!((&report["left_out"], &report["reference"]), (&json!(["face"]), &json!("=1+1")));
}

#[test]
fn a_folder_gives_each_eye_its_best_frame() {
    let sandbox = Sandbox::new();
    fs::create_dir(sandbox.path("frames")).unwrap();
    let frames =
        [(Side::Right, 60.0), (Side::Right, 112.0), (Side::Right, 30.0), (Side::Left, 120.0), (Side::Left, 70.0)];
    for (number, (side, radius)) in frames.into_iter().enumerate() {
        let eye = EyeScene::of(side).with(|scene| scene.iris_radius = radius).render();
        eye.image.save(sandbox.path(&format!("frames/{number}.bmp"))).unwrap();
    }
    fs::write(sandbox.path("frames/0.jpg"), "broken").unwrap();
    sandbox.line("enroll --iris frames --out out").exits(0);
    let captures = &report(&sandbox, "out")["captures"];
    let radius = |step: &str| captures[step]["iris"]["r"].as_f64().unwrap().round();
    assert!((radius("right_eye") - 112.0).abs() <= 1.0 && (radius("left_eye") - 120.0).abs() <= 1.0, "{captures}");
    assert_eq!(captures["right_eye"]["dropped_frames"], 1);
}

#[test]
fn a_folder_never_mixes_two_enrollments() {
    let sandbox = Sandbox::with_pictures();
    sandbox.line("enroll --iris-right right.bmp --out out").exits(0);
    assert!(sandbox.line("enroll --face face.bmp --out out").exits(2).stderr.contains("--overwrite"));
    sandbox.line("enroll --face face.bmp --out out --overwrite").exits(0);
    assert_eq!(files(&sandbox, "out"), ["face.iso", "report.json"]);
}

#[test]
fn a_source_that_cannot_be_read_is_an_error() {
    let sandbox = Sandbox::new();
    fs::write(sandbox.path("text.png"), "not a picture").unwrap();
    for source in ["text.png", "missing.png"] {
        assert!(sandbox.run(["enroll", "--face", source, "--out", "out"]).exits(2).stderr.contains(source));
    }
}

#[test]
fn a_store_takes_the_place_of_plain_files() {
    let sandbox = Sandbox::with_pictures();
    let id = sandbox.line("enroll --iris-right right.bmp --store vault --json").exits(0).json_lines()[0]["id"].clone();
    assert_eq!(sandbox.line("store list --store vault --json").exits(0).json_lines()[0]["id"], id);
    for file in files(&sandbox, "vault") {
        let bytes = fs::read(sandbox.path("vault").join(&file)).unwrap_or_default();
        assert!(!bytes.windows(8).any(|window| window == b"IIR\x00010\x00"), "{file}");
    }
}

#[test]
fn a_short_soak_seals_every_enrollment_through_faults() {
    let ran = Sandbox::new().line("soak --count 10 --json");
    let result = ran.json_lines().pop().unwrap_or_else(|| panic!("{ran:?}"));
    assert!(result["enrollments"] == 10 && result["faults"].as_u64() > Some(0), "{result}");
    assert_eq!(result["early"]["file_handles"], result["late"]["file_handles"]);
}

#[test]
#[ignore = "needs ../shared"]
fn a_real_face_and_two_real_irises_enroll() {
    let sandbox = Sandbox::new();
    let truth = fs::read_to_string(crate::support::shared("portraits/truth.csv")).unwrap();
    let neutral = truth.lines().find(|row| row.contains(",front,neutral,")).unwrap().split(',').next().unwrap();
    let files =
        [&format!("portraits/{neutral}"), "iris/mosip_sample_vga.png", "iris/nist_vga.png"].map(crate::support::shared);
    let [face, right, left] = [0, 1, 2].map(|index| files[index].to_str().unwrap());
    sandbox.run(["enroll", "--face", face, "--iris-right", right, "--iris-left", left, "--out", "out"]).exits(0);
    sandbox.line("validate out/face.iso out/iris.iso out/iris-polar.iso").exits(0);
    assert_eq!(report(&sandbox, "out")["practice"], false);
}
