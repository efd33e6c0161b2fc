//! `validate`, `inspect`, `extract` and `convert`.

use std::fs;

use image::{DynamicImage, GrayImage, Luma};
use limbus_imaging::codec;
use limbus_records::face2011::{self, ImageType, Representation};
use limbus_records::{Codec, CodedImage, Eye, iris2005};
use serde_json::{Value, json};

use crate::support::{Sandbox, shared};

fn slope(step: u32) -> DynamicImage {
    GrayImage::from_fn(60, 80, |x, y| Luma([(step * x + y) as u8])).into()
}

fn face(kind: ImageType) -> Vec<u8> {
    let mut face = Representation::new(kind, CodedImage::encode(&slope(1), Codec::Png, None).unwrap()).unwrap();
    (face.height_cm, face.sampling_level) = (180, 1);
    face2011::Record::new(vec![face]).to_bytes().unwrap()
}

/// `face.iso`, `iris.iso` with two eyes, and `stale.iso`, which has bytes after its end.
fn with_records() -> Sandbox {
    let sandbox = Sandbox::new();
    let mut iris = iris2005::Record::rectilinear();
    for (eye, step) in [(Eye::RIGHT, 1), (Eye::LEFT, 2)] {
        iris.add(eye, CodedImage::encode(&slope(step), Codec::JpegLs, None).unwrap()).unwrap();
    }
    let face = face(ImageType::FULL_FRONTAL);
    fs::write(sandbox.path("stale.iso"), [&face[..], b"stale"].concat()).unwrap();
    fs::write(sandbox.path("face.iso"), face).unwrap();
    fs::write(sandbox.path("iris.iso"), iris.to_bytes().unwrap()).unwrap();
    sandbox
}

fn picture(sandbox: &Sandbox, name: &str) -> DynamicImage {
    codec::decode(&fs::read(sandbox.path(name)).unwrap()).unwrap()
}

fn findings<'a>(result: &'a Value, severity: &str) -> Vec<&'a str> {
    let findings = result["findings"].as_array().unwrap().iter().filter(|finding| finding["severity"] == severity);
    findings.map(|finding| finding["assertion"].as_str().unwrap()).collect()
}

#[test]
fn validate_gives_each_file_a_result_and_exits_with_the_worst() {
    let sandbox = with_records();
    sandbox.line("validate face.iso iris.iso").exits(0);
    assert!(sandbox.line("validate stale.iso").exits(1).stdout.contains("T-6, record length at offset 8"));

    let results = sandbox.line("validate stale.iso missing.iso iris.iso --json").exits(2).json_lines();
    let size = fs::read(sandbox.path("stale.iso")).unwrap().len();
    let finding = json!({"assertion": "T-6", "severity": "fail", "offset": 8, "field": "record length",
        "expected": size.to_string(), "found": (size - 5).to_string(), "block": "general header"});
    assert_eq!((&results[0]["format"], &results[0]["findings"][0]), (&json!("face-2011"), &finding));
    assert!(results[1]["verdict"] == "error" && results[1]["error"].as_str().unwrap().contains("missing.iso"));
    assert_eq!(results[2], json!({"file": "iris.iso", "format": "iris-2005", "verdict": "pass", "findings": []}));
}

#[test]
fn validate_takes_a_folder_and_leaves_its_reports_alone() {
    let sandbox = with_records();
    fs::write(sandbox.path("report.json"), "{}").unwrap();
    fs::write(sandbox.path("station.pub"), "a key").unwrap();
    assert!(sandbox.line("validate .").exits(1).stderr.contains("2 passed, 1 failed, 0 could not"));
}

#[test]
fn validate_all_lists_what_passed_and_what_did_not_apply() {
    let listing = with_records().line("validate face.iso --all --no-decode").exits(0).stdout;
    assert_eq!(listing.matches(" T-").count(), 146);
    for line in ["pass    T-1,", "n/a     T-146,", "not run image-decodes,"] {
        assert!(listing.contains(line), "{listing}");
    }
}

#[test]
fn level_3_holds_a_picture_to_the_type_that_it_claims() {
    let sandbox = with_records();
    fs::write(sandbox.path("basic.iso"), face(ImageType::BASIC)).unwrap();
    let results = sandbox.line("validate face.iso basic.iso iris.iso --level 3 --json").exits(1).json_lines();
    assert!(findings(&results[0], "fail").contains(&"single_face"));
    assert!(results[1]["verdict"] == "pass" && findings(&results[1], "warn").contains(&"single_face"));
    assert_eq!(findings(&results[2], "fail").iter().filter(|&&id| id == "iris_found").count(), 2);
}

#[test]
fn what_an_enrollment_writes_passes_level_3() {
    let sandbox = Sandbox::new();
    sandbox.line("enroll --face practice --iris practice --out out").exits(0);
    let results =
        sandbox.line("validate out/face.iso out/iris.iso out/iris-polar.iso --level 3 --json").exits(0).json_lines();
    assert_eq!(findings(&results[2], "warn"), ["level-3"; 2]);
}

#[test]
fn inspect_shows_every_field_and_mentions_faults() {
    let sandbox = with_records();
    let shown = sandbox.line("inspect stale.iso").exits(0);
    assert!(shown.stdout.contains("(Full Frontal)") && shown.stdout.contains("png, 60x80"), "{shown:?}");
    assert!(shown.stderr.contains("T-6"));

    let result = &sandbox.line("inspect iris.iso --json").exits(0).json_lines()[0];
    let covered: u64 = result["fields"].as_array().unwrap().iter().map(|field| field["length"].as_u64().unwrap()).sum();
    assert_eq!(covered, fs::metadata(sandbox.path("iris.iso")).unwrap().len());
    assert_eq!(result["images"][1]["subject"], "left iris");
    assert_eq!(sandbox.line("inspect missing.iso --json").exits(2).json_lines()[0]["verdict"], "error");
}

#[test]
fn extract_numbers_the_pictures_and_replaces_nothing_unasked() {
    let sandbox = with_records();
    sandbox.line("extract iris.iso -o out").exits(0);
    assert!(picture(&sandbox, "out/1.png") == slope(1) && picture(&sandbox, "out/2.png") == slope(2));
    assert!(sandbox.line("extract stale.iso -o out").exits(2).stderr.contains("already exists"));
    sandbox.line("extract stale.iso -o out --overwrite").exits(0);

    sandbox.line("extract iris.iso -o out --original").exits(0);
    assert!(fs::read(sandbox.path("iris.iso")).unwrap().ends_with(&fs::read(sandbox.path("out/2.jls")).unwrap()));
}

#[test]
fn extract_saves_the_sound_pictures_of_a_damaged_record() {
    let sandbox = with_records();
    let bytes = fs::read(sandbox.path("iris.iso")).unwrap();
    fs::write(sandbox.path("cut.iso"), &bytes[..bytes.len() - 40]).unwrap();
    assert!(sandbox.line("extract cut.iso -o out").exits(2).stderr.contains("image 2"));
    assert!(sandbox.path("out/1.png").exists() && !sandbox.path("out/2.png").exists());
}

#[test]
fn convert_says_what_was_lost_and_changed() {
    let sandbox = with_records();
    let said = sandbox.line("convert face.iso --format dg2 -o dg2.bin").exits(0).stdout;
    assert!(said.contains("lost    subject height") && said.contains("changed image"), "{said}");
    let result =
        &sandbox.line("convert face.iso --format dg2 --holding face-39794 -o new.bin --json").exits(0).json_lines()[0];
    assert_eq!(result["lost"][0]["field"], "spatial sampling level");
    sandbox.line("validate dg2.bin new.bin").exits(0);

    sandbox.line("convert stale.iso --format face-2011 -o mended.iso").exits(0);
    assert_eq!(fs::read(sandbox.path("mended.iso")).unwrap(), face(ImageType::FULL_FRONTAL));
}

#[test]
fn convert_refuses_the_impossible_and_writes_nothing() {
    let sandbox = with_records();
    assert!(sandbox.line("convert face.iso --format dg4 -o out.bin").exits(2).stderr.contains("face.iso"));
    assert!(!sandbox.path("out.bin").exists());
    sandbox.line("convert stale.iso --format face-2011 -o stale.iso").exits(2);
}

#[test]
#[ignore = "needs ../shared"]
fn a_real_record_that_a_text_transfer_mangled_is_named_as_such() {
    let file = shared("records/iris2005/mosip-utf8_mangled.iso");
    let result =
        &Sandbox::new().run(["validate".as_ref(), file.as_os_str(), "--json".as_ref()]).exits(1).json_lines()[0];
    assert_eq!(findings(result, "fail")[0], "text-transfer");
}
