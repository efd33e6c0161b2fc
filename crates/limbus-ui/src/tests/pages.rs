use std::fs;

use limbus_station::{Settings, Sources, Step};
use limbus_text::Language;

use super::driver::{Driver, WIDE};
use super::sources::practice;

fn saved(step: Step) -> Driver {
    let mut desk = Driver::desk(practice(&[step]));
    desk.fill("Application reference", "A-17");
    desk.capture_all();
    desk.save();
    desk
}

#[test]
fn the_store_lists_verifies_exports_and_purges_only_what_was_exported() {
    let mut desk = saved(Step::RightEye);
    desk.press("Store");
    desk.see("A-17");
    desk.press("Verify");
    desk.see("Packages checked: 1");
    assert!(desk.shows("no problems"));

    desk.press("Purge");
    desk.fill("Older than, in days", "0");
    desk.see("To be erased: 0. Kept because they were never exported: 1");
    assert!(desk.control("Erase for good").is_none());
    desk.press("Cancel");

    desk.press("Export");
    desk.choose_path(&desk.path("copies"));
    desk.see("Exported: 1");
    assert!(desk.path("copies").join(format!("{}.tar.age", desk.stored()[0].id)).is_file());
    desk.press("Purge");
    desk.fill("Older than, in days", "0");
    desk.press("Erase for good");
    desk.see("Nothing is stored");
    assert!(desk.stored().is_empty());
}

#[test]
fn a_missing_package_is_reported() {
    let mut desk = saved(Step::RightEye);
    rusqlite::Connection::open(desk.path("store/store.sqlite")).unwrap().execute_batch("DELETE FROM packages").unwrap();
    desk.press("Store");
    desk.press("Verify");
    desk.see("Problems found: 1");
}

#[test]
fn the_viewer_shows_fields_pictures_and_findings() {
    let mut desk = saved(Step::LeftEye);
    let finished = desk.snapshot().finished.unwrap();
    let mut record = finished.files.iter().find(|(name, _)| name == "iris.iso").unwrap().1.clone();
    fs::write(desk.path("good.iso"), &record).unwrap();
    record[11] ^= 1;
    fs::write(desk.path("bad.iso"), &record).unwrap();
    fs::write(desk.path("junk.iso"), "junk").unwrap();

    desk.press("Records");
    desk.press("Open a record");
    desk.choose_path(&desk.path("good.iso"));
    desk.see("Conformant");
    assert!(desk.shows("format identifier"));
    desk.find("Zoom in");
    desk.drop_file(&desk.path("bad.iso"));
    desk.see("Not conformant");
    assert!(desk.shows("record length") && desk.shows("at byte 8"));
    desk.drop_file(&desk.path("junk.iso"));
    desk.see("The record could not be read");
    assert!(desk.shows("junk.iso") && desk.textures() == 0);
}

#[test]
fn a_print_sheet_is_saved_and_never_overwritten() {
    let mut desk = saved(Step::Face);
    desk.press("Print sheet");
    for expected in ["The sheet is saved", "The sheet was not made"] {
        desk.press("Save as PDF");
        desk.choose_path(&desk.path("sheets"));
        desk.see(expected);
    }
    let sheet = fs::read_dir(desk.path("sheets")).unwrap().next().unwrap().unwrap().path();
    assert!(fs::read(sheet).unwrap().starts_with(b"%PDF"));
}

#[test]
fn the_profile_and_the_language_are_remembered_but_not_practice() {
    let mut desk = Driver::desk(Sources::new());
    desk.press("Setup");
    desk.press("Face");
    desk.press("Practice frames");
    desk.until("the source", |desk| desk.snapshot().sources.len() == 1);
    desk.press("Profile");
    desk.press("token");
    desk.until("the profile", |desk| desk.snapshot().profile.name == "token");
    desk.press("Русский");
    desk.see("Хранилище");
    let remembered = |desk: &Driver| Settings::read(&desk.path("settings.toml")).unwrap_or_default();
    desk.until("the settings", |desk| {
        remembered(desk).language == Some(Language::Russian) && remembered(desk).profile == "token"
    });
    assert!(remembered(&desk).sources.is_empty() && remembered(&desk).store.is_none());
}

#[test]
fn a_practice_calibration_measures_but_cannot_be_saved() {
    let mut desk = Driver::desk(Sources::new());
    desk.press("Setup");
    desk.press("Practice calibrating");
    desk.see("Pixel aspect. Passed");
    desk.see("Signal to noise. Passed");
    assert!(desk.control("Save the figures").is_none());
}

#[test]
fn a_store_that_cannot_be_opened_is_named_and_can_be_tried_again() {
    let mut desk = Driver::first_run(WIDE, |options| fs::write(options.settings.store_dir(None), "a file").unwrap());
    desk.see("The store cannot be opened");
    fs::remove_file(desk.path("store")).unwrap();
    desk.press("Try again");
    desk.see("A local key was made");
}
