//! A desk's files open whole. The release wrote the store, its export, the report, the profile and the calibration,
//! from practice frames; the settings and the camera profiles are typed, and name every key that it knew.
//! The keys in `desk` protect nothing else.

use std::fs;
use std::path::Path;

use limbus_station::{Settings, Step, Stored};
use limbus_store::{Identity, Store};
use limbus_text::Language;
use serde_json::{Value, json};

use super::fixture;
use crate::support::Sandbox;

const ID: &str = "20261221T080451Z-9fe02777998583ee";
const STATION: &str = "f8b63f64f98086ac3e01fc0ad629a51e";
const REFERENCE: &str = "Заявка 17/B";
const CAMERA: &str = "1209-0001-A-if0";

fn copy(from: &Path, to: &Path) {
    if from.is_dir() {
        fs::create_dir_all(to).unwrap();
        let names = fs::read_dir(from).unwrap().map(|entry| entry.unwrap().file_name());
        names.for_each(|name| copy(&from.join(&name), &to.join(&name)));
    } else {
        fs::copy(from, to).unwrap();
    }
}

fn desk() -> Sandbox {
    let sandbox = Sandbox::new();
    copy(&fixture("desk"), &sandbox.path(""));
    sandbox
}

fn result(desk: &Sandbox, line: &str) -> Value {
    desk.line(&format!("{line} --json")).exits(0).json_lines().remove(0)
}

fn report() -> Value {
    serde_json::from_slice(&fs::read(fixture("desk/report.json")).unwrap()).unwrap()
}

/// Opens the release's enrollment from an export folder, and holds every file against its report.
fn assert_opens_whole(desk: &Sandbox, export: &str) {
    let keys = format!("-i office.key --station export/station-{STATION}.pub");
    assert_eq!(result(desk, &format!("store open {export}/{ID}.tar.age {keys} -o plain"))["reference"], REFERENCE);
    let read = |name: &str| fs::read(desk.path(name)).unwrap();
    assert!(read(&format!("plain/{ID}/report.json")) == read("report.json"));
    for record in report()["records"].as_array().unwrap() {
        let file = format!("plain/{ID}/{}", record["file"].as_str().unwrap());
        assert_eq!(record["bytes"], read(&file).len());
        assert_eq!(result(desk, &format!("validate {file}"))["verdict"], "pass");
    }
}

#[test]
fn an_exported_package_opens() {
    assert_opens_whole(&desk(), "export");
}

#[test]
fn the_store_takes_a_new_enrollment_and_keeps_the_old_one() {
    let desk = desk();
    let listed = result(&desk, "store list");
    assert_eq!(
        [&listed["id"], &listed["reference"], &listed["exported"]],
        [&json!(ID), &json!(REFERENCE), &json!(true)]
    );
    assert_eq!(result(&desk, "store verify --against export")["copies"], 1);

    assert_eq!(result(&desk, "enroll --iris-right practice --reference later")["profile"], "office");
    assert_eq!(result(&desk, "store find заявка"), listed);
    assert_eq!(result(&desk, "store export -o export")["present"], 1);
    let verified = result(&desk, "store verify --against export");
    assert_eq!([&verified["copies"], &verified["station"]], [&json!(2), &json!(STATION)]);
    assert_eq!(result(&desk, "store export -o again")["written"], 2);
    assert_opens_whole(&desk, "again");
}

#[test]
fn a_stored_enrollment_gives_back_its_pictures_and_its_person() {
    let desk = desk();
    let (store, key) = (Store::open_existing(&desk.path("store")).unwrap(), Identity::read(&desk.path("office.key")));
    let stored = Stored::open(&store, ID, &key.unwrap()).unwrap();
    assert!(stored.pictures.iter().map(|(step, _)| *step).eq([Step::Face, Step::RightEye]));
    assert_eq!(stored.report, report());
    assert_holds(&json!(stored.subject()), &stored.report["subject"], "subject");
}

#[test]
fn its_report_tells_which_files_to_replace() {
    let desk = desk();
    fs::create_dir(desk.path("out")).unwrap();
    copy(&desk.path("report.json"), &desk.path("out/report.json"));
    // No profile knows this name any more.
    fs::remove_dir_all(desk.path("config")).unwrap();
    fs::write(desk.path("out/portrait.iso"), "someone else").unwrap();
    desk.line("enroll --iris-right practice -o out --overwrite").exits(0);
    assert!(!desk.path("out/portrait.iso").exists());
}

#[test]
fn the_settings_keep_every_value() {
    let settings = Settings::read(&fixture("desk/config/limbus/settings.toml")).unwrap();
    assert_eq!((settings.language, settings.kiosk_idle_seconds), (Some(Language::Russian), 45));
    assert_eq!((settings.recipients.len(), settings.hide_references), (1, false));
    let sources = settings.sources;
    let names = [sources.face, sources.iris, sources.iris_right, sources.iris_left].map(Option::unwrap);
    assert_eq!(names, ["practice", "camera:A", "practice", "practice"]);
}

#[track_caller]
fn assert_holds(today: &Value, released: &Value, at: &str) {
    match released.as_object() {
        Some(fields) => fields.iter().for_each(|(key, field)| assert_holds(&today[key], field, &format!("{at}.{key}"))),
        None => assert_eq!(today, released, "{at}"),
    }
}

fn toml_in(desk: &Sandbox, name: &str) -> Value {
    toml::from_str(&fs::read_to_string(desk.path("config/limbus").join(name)).unwrap()).unwrap()
}

#[test]
fn a_profile_with_every_key_keeps_every_value() {
    let desk = desk();
    let today = toml::from_str(&desk.line("profiles office").exits(0).stdout).unwrap();
    assert_holds(&today, &toml_in(&desk, "profiles/office.toml"), "office");
}

#[test]
fn camera_profiles_are_read_and_a_calibration_still_counts() {
    let desk = desk();
    // A program stands in for the camera, under its id. Any profile that cannot be read would stop it.
    let stand_in = format!("role = 'one-eye'\nstream = ['{}']", env!("CARGO_BIN_EXE_limbus"));
    fs::write(desk.path(&format!("config/limbus/cameras/{CAMERA}.toml")), stand_in).unwrap();
    let cameras = desk.line("devices --json").exits(0).json_lines();
    let camera = cameras.iter().find(|camera| camera["id"] == format!("camera:{CAMERA}")).unwrap();
    assert_holds(&camera["calibration"], &toml_in(&desk, &format!("calibrations/{CAMERA}.toml")), "calibration");
    // It was measured turned by a quarter, as only generic-one-eye.toml says that the camera is.
    assert_eq!([&camera["problem"], &camera["calibrated"]], [&Value::Null, &json!(true)]);
}
