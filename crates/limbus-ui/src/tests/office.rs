//! The desk in an office: references, staff, allowances, and finding an enrollment again.

use egui::{Event, Key};
use limbus_station::{Operators, Phase, Role, Sources, Step};
use limbus_store::Identity;
use serde_json::json;

use super::driver::{Driver, WIDE};
use super::sources::{Puppet, empty_booth, good_picture, practice};
use crate::Options;

const EYE: &[Step] = &[Step::RightEye];

/// Ana is an operator, and Bo a supervisor.
pub(super) fn list_staff(options: &Options) {
    let operators = Operators::beside(options.settings_file.as_ref().unwrap());
    operators.set("Ana", Role::Operator, "111111").unwrap();
    operators.set("Bo", Role::Supervisor, "222222").unwrap();
}

impl Driver {
    /// As a scanner does: to whatever has the keyboard.
    pub(super) fn scan(&mut self, text: &str) {
        self.harness.run_steps(3);
        self.harness.input_mut().events.push(Event::Text(text.into()));
        self.key(Key::Enter);
    }

    pub(super) fn give_pin(&mut self, pin: &str) {
        self.find("PIN");
        self.scan(pin);
    }
}

#[test]
fn a_scan_starts_the_next_person_and_a_doubtful_reference_waits_for_the_clerk() {
    let mut desk = Driver::desk(Sources::new().with(Step::RightEye, Puppet::showing(good_picture(Step::RightEye))));
    desk.press("Start");
    desk.see("There is no reference");
    desk.press("Go back");
    desk.scan("A-1024");
    desk.reach(Phase::Review);
    assert_eq!(desk.save()["operator"]["known_by"], "account");
    assert!(desk.shows(&desk.stored()[0].receipt.to_string()));

    desk.scan("a-1024");
    desk.see("This reference is already used");
    desk.key(Key::Enter);
    assert_eq!(desk.snapshot().phase, Phase::Idle);
    desk.press("Start anyway");
    desk.reach(Phase::Review);
    desk.save();

    desk.scan("B-7");
    desk.until("the next person", |desk| desk.snapshot().reference == "B-7");
}

#[test]
fn staff_sign_in_and_a_supervisor_approves_an_override_and_a_voiding() {
    let mut desk = Driver::first_run(WIDE, |options| {
        list_staff(options);
        options.settings.require_supervisor = true;
    });
    desk.press("I understand");
    desk.give_pin("222222");
    desk.see("The name or the PIN is wrong");
    assert!(!desk.shows("Store"));
    desk.give_pin("111111");
    desk.see("camera:absent");
    desk.station().set_sources(Sources::new().with(Step::Face, Puppet::showing(empty_booth())));
    desk.fill("Application reference", "A-1");
    desk.press("Start");
    desk.press("Capture now");
    desk.reach(Phase::Review);

    desk.press("Place the marks");
    desk.until("a crop", |desk| desk.snapshot().capture(Step::Face).unwrap().judged.outline.crop.is_some());
    let face = desk.snapshot().capture(Step::Face).unwrap().clone();
    assert!(face.picture.width() < face.picture.height() && !face.assessment.accepted());
    desk.press("Finish adjusting");

    desk.key(Key::F7);
    desk.press("Medical reason");
    desk.press("Store it anyway");
    desk.see("A supervisor must approve this");
    desk.press("Cancel");
    assert!(desk.snapshot().obstacle.is_some());
    desk.press("Store it anyway");
    desk.give_pin("222222");
    desk.see("Overridden");
    let report = desk.save();
    assert_eq!([&report["operator"]["name"], &report["supervisor"]["name"]], ["Ana", "Bo"]);
    let entry = desk.stored().remove(0);
    assert_eq!(entry.summary["overrides"], json!([{ "step": "face" }]));

    desk.press("Store");
    desk.press(&format!("Void: {}", entry.receipt));
    desk.fill("Reason", "Twice");
    desk.press("Erase for good");
    desk.see("A supervisor must approve this");
    assert_eq!(desk.stored().len(), 1);
    desk.give_pin("222222");
    desk.see("voided and erased");
}

#[test]
fn a_stored_enrollment_is_found_by_its_day_and_shown_and_printed_again() {
    let mut desk = Driver::desk(practice(&[Step::Face, Step::RightEye]));
    desk.capture_all();
    let operator = desk.save()["operator"]["name"].as_str().unwrap().to_owned();
    desk.press("Next person");
    let entry = desk.stored().remove(0);
    desk.press("Store");
    desk.fill("Search", "1999-01-01");
    desk.see("Nothing was found");
    desk.fill("Search", &entry.saved_at.to_zoned_datetime(jiff::tz::TimeZone::system()).date().to_string());
    desk.press(&format!("Open: {}", entry.receipt));
    desk.see("Accepted");
    assert!(desk.shows(&operator) && desk.textures() == 0);

    desk.press("Show the pictures");
    desk.until("both pictures", |desk| desk.textures() == 2);
    desk.press("Print sheet");
    desk.see("The sheet as it will be printed");
    desk.press("Save as PDF");
    desk.choose_path(&desk.path("again"));
    desk.see("The sheet is saved");
    assert!(desk.path(&format!("again/{}-35x45mm-4x6in.pdf", entry.id)).exists());
    desk.press("Close");
    desk.press("Close");
    assert_eq!(desk.textures(), 0);
}

#[test]
fn the_first_start_backs_up_a_key_that_opens_the_store() {
    let mut desk = Driver::first_run(WIDE, |_| {});
    desk.press("Back up the key");
    desk.choose_path(&desk.path("drive"));
    desk.see("The key is backed up");
    desk.press("I understand");
    desk.see("camera:absent");
    desk.station().set_sources(practice(EYE));
    desk.capture_all();
    desk.save();
    let copy = std::fs::read_dir(desk.path("drive")).unwrap().next().unwrap().unwrap().path();
    let store = limbus_store::Store::open_existing(&desk.path("store")).unwrap();
    let manifest = store.unseal(&desk.stored()[0].id, &Identity::read(&copy).unwrap()).unwrap().package.details;
    assert_eq!(manifest["operator"]["known_by"], "account");
}

#[test]
fn a_kiosk_lets_nobody_copy_its_new_key() {
    let mut kiosk = Driver::first_run(WIDE, |options| options.kiosk = true);
    kiosk.see("local.key");
    kiosk.harness.run_steps(4);
    assert!(kiosk.control("I understand").is_some() && kiosk.control("Back up the key").is_none());
}

#[test]
fn no_controls_overlap_at_1024_by_768_and_150_percent() {
    let mut desk = Driver::desk(practice(Step::ALL));
    desk.capture_all();
    desk.harness.set_size(egui::vec2(1024.0, 768.0) / 1.5);
    desk.harness.run_steps(4);
    let buttons =
        ["Retake", "Adjust the crop", "From a file", "Save the enrollment", "Discard", "Done", "Setup", "Русский"];
    let places = buttons.map(|label| desk.control(label).expect(label).rect().shrink(1.0));
    for (index, place) in places.iter().enumerate() {
        assert!(places[..index].iter().all(|other| !other.intersects(*place)), "{}", buttons[index]);
    }
}
