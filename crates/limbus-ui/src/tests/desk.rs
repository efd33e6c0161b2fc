use std::fs;
use std::sync::Arc;

use egui::{Key, vec2};
use limbus_station::{Marks, Phase, Sources, Step};
use limbus_text::Language;
use serde_json::json;

use super::driver::{Driver, WIDE};
use super::sources::{Puppet, empty_booth, good_picture, practice};

#[test]
fn a_whole_enrollment_reaches_the_store_and_leaves_nothing_behind() {
    let mut desk = Driver::desk(practice(Step::ALL));
    desk.fill("Application reference", "../=1+1");
    desk.key(Key::Enter);
    desk.reach(Phase::Review);
    for text in ["Face: Accepted", "Right eye: Accepted", "Left eye: Accepted", "The picture as it will be stored"] {
        desk.see(text);
    }
    desk.press("Record fields");
    desk.press("Sex");
    desk.press("Female");
    desk.press("Glasses");
    desk.fill("Height, cm", "1.72");
    desk.press("Save the enrollment");
    desk.see("Give a whole number");
    assert!(desk.stored().is_empty());
    desk.fill("Height, cm", "172");

    desk.press("Save the enrollment");
    desk.see("What does the portrait show?");
    assert!(desk.stored().is_empty());
    desk.press("Confirm and save");
    desk.reach(Phase::Done);
    let report = desk.snapshot().finished.unwrap().report.clone();
    let subject = &report["subject"];
    assert_eq!(json!([subject["properties_confirmed"], report["warnings"]]), json!([true, []]));
    assert_eq!(json!([subject["sex"], subject["height_cm"], subject["glasses"]]), json!(["female", 172, true]));
    let [entry] = &desk.stored()[..] else { panic!("not one enrollment") };
    assert_eq!(entry.reference.as_deref(), Some("../=1+1"));
    assert!(desk.shows(&entry.id));

    desk.press("Save plain files");
    desk.choose_path(&desk.path("plain"));
    desk.see("The records were written");
    assert!(desk.path("plain").join(&entry.id).join("face.iso").is_file());

    desk.press("Next person");
    desk.see("New enrollment");
    assert_eq!((desk.textures(), desk.find("Application reference").value()), (0, Some(String::new())));
}

#[test]
fn a_retake_replaces_one_picture_and_keys_reach_every_step() {
    let mut desk = Driver::desk(practice(Step::ALL));
    desk.capture_all();
    let kept = |desk: &Driver, before: &limbus_station::Snapshot| {
        let now = desk.snapshot();
        Step::ALL
            .iter()
            .map(|&step| {
                Arc::ptr_eq(&now.capture(step).unwrap().judged.frame, &before.capture(step).unwrap().judged.frame)
            })
            .collect::<Vec<_>>()
    };
    let before = desk.snapshot();
    desk.press("Right eye: Accepted");
    desk.press("Retake");
    desk.reach(Phase::Review);
    assert_eq!(kept(&desk, &before), [true, false, true]);

    let empty = Puppet::showing(empty_booth());
    desk.station().set_sources(Sources::new().with(Step::Face, empty.clone()).with_both_eyes(empty));
    let before = desk.snapshot();
    for (key, &step) in [Key::F1, Key::F2, Key::F3].into_iter().zip(Step::ALL) {
        desk.key(key);
        assert_eq!(desk.snapshot().phase, Phase::Capturing(step));
    }
    desk.key(Key::F4);
    assert_eq!(kept(&desk, &before), [true; 3]);
    desk.key(Key::F5);
    desk.reach(Phase::Done);
}

#[test]
fn the_crop_and_the_checks_follow_a_dragged_mark() {
    let mut desk = Driver::desk(practice(&[Step::Face]));
    desk.capture_all();
    let face = |desk: &Driver| Arc::clone(desk.snapshot().capture(Step::Face).unwrap());
    let measured = face(&desk);
    desk.press("Adjust the crop");
    let from = desk.find("Chin").rect().center();
    desk.harness.drag_at(from);
    desk.harness.hover_at(from + vec2(0.0, 15.0));
    desk.harness.hover_at(from + vec2(0.0, 30.0));
    desk.harness.drop_at(from + vec2(0.0, 30.0));
    desk.reach(Phase::Review);

    let (moved, chin) = (face(&desk), desk.snapshot().marks.chin.unwrap());
    assert!(chin.y > measured.judged.outline.marks.chin.unwrap().y + 10.0);
    assert!(desk.find("Chin").rect().center().distance(from + vec2(0.0, 30.0)) < 1.0);
    assert_ne!(moved.judged.outline.crop, measured.judged.outline.crop);
    assert_ne!(moved.assessment.checks, measured.assessment.checks);

    desk.key(Key::ArrowUp);
    assert!((desk.snapshot().marks.chin.unwrap().y - (chin.y - 1.0)).abs() < 0.01);
    desk.reach(Phase::Review);
    let (before, inside) = (face(&desk).judged.outline.clone(), from - vec2(60.0, 60.0));
    desk.harness.drag_at(inside);
    desk.harness.hover_at(inside + vec2(12.0, 0.0));
    desk.harness.drop_at(inside + vec2(12.0, 0.0));
    desk.reach(Phase::Review);
    let after = face(&desk).judged.outline.clone();
    assert!(after.crop.unwrap()[0].x > before.crop.unwrap()[0].x + 5.0 && after.marks == before.marks);
    desk.press("Put the marks back");
    desk.reach(Phase::Review);
    assert_eq!(
        (desk.snapshot().marks, face(&desk).judged.outline.crop),
        (Marks::default(), measured.judged.outline.crop)
    );
}

#[test]
fn an_override_and_an_exception_demand_reasons_that_reach_the_report() {
    let empty = Puppet::showing(empty_booth());
    let mut desk = Driver::desk(Sources::new().with(Step::Face, empty.clone()).with(Step::LeftEye, empty));
    desk.start();
    desk.find("Capture now");
    desk.key(Key::Space);
    desk.reach(Phase::Capturing(Step::LeftEye));
    desk.press("Exception");
    desk.press("Covered by a bandage");
    desk.press("Record the exception");
    desk.see("Face: Rejected");
    assert!(desk.control("Save the enrollment").is_none());

    desk.press("Override");
    desk.fill("Reason", "   ");
    desk.key(Key::Enter);
    assert!(desk.shows("Store it anyway") && desk.control("Store it anyway").is_none());
    desk.fill("Reason", "Cannot sit up");
    desk.press("Store it anyway");
    desk.see("Face: Overridden");
    let report = desk.save();
    assert_eq!(report["overrides"], json!([{ "step": "face", "reason": "Cannot sit up" }]));
    assert_eq!(report["exceptions"], json!([{ "step": "left_eye", "reason": "Covered by a bandage" }]));
}

#[test]
fn swapped_eyes_are_mended_with_one_press() {
    let mut desk = Driver::desk(practice(&[Step::RightEye, Step::LeftEye]));
    desk.start();
    desk.reach(Phase::Review);
    desk.station().swap_eyes().unwrap();
    desk.see("Left eye: Rejected");
    desk.press("Swap the eyes");
    desk.see("Left eye: Accepted");
    assert_eq!(desk.save()["verdict"], "accept");
}

#[test]
fn a_lost_camera_is_a_banner_and_capture_goes_on_when_it_is_back() {
    let camera = Puppet::showing(empty_booth());
    let mut desk = Driver::desk(practice(&[Step::Face]).with(Step::RightEye, camera.clone()));
    desk.start();
    desk.reach(Phase::Capturing(Step::RightEye));
    desk.see("Live view, mirrored");
    camera.show(None);
    desk.see("The camera was disconnected");
    assert!(desk.shows("Puppet was unplugged") && !desk.shows("Live view") && desk.control("Capture now").is_none());
    assert!(desk.control("Choose a camera").is_some() && desk.control("From a file").is_some());

    camera.show(Some(good_picture(Step::RightEye)));
    desk.see("Right eye: Accepted");
    assert!(desk.shows("Face: Accepted") && !desk.shows("disconnected"));
}

#[test]
fn a_failed_save_keeps_the_pictures_and_can_be_tried_again() {
    let mut desk = Driver::desk(practice(&[Step::RightEye]));
    desk.capture_all();
    let database = rusqlite::Connection::open(desk.path("store/store.sqlite")).unwrap();
    let refusal = "CREATE TRIGGER full BEFORE INSERT ON packages BEGIN SELECT RAISE(ABORT, 'the disk is full'); END";
    database.execute_batch(refusal).unwrap();
    desk.press("Save the enrollment");
    desk.see("Not saved");
    assert!(desk.shows("disk is full") && desk.shows("Right eye: Accepted") && !desk.shows("is saved"));
    assert!(desk.stored().is_empty());

    database.execute_batch("DROP TRIGGER full").unwrap();
    desk.press("Try saving again");
    desk.see("The enrollment is saved");
    assert_eq!(desk.stored().len(), 1);
}

#[test]
fn the_first_run_explains_its_key_and_offers_practice() {
    let mut desk = Driver::first_run(WIDE, |_| {});
    desk.see("A thief who takes this computer has the key too");
    desk.press("I understand");
    desk.see("No camera is connected");
    desk.press("Start practice");
    desk.see("Practice frames");
    assert!(desk.control("Start").is_some() && !desk.path("settings.toml").exists());
}

#[test]
fn the_applicant_sees_the_mirror_and_the_instruction() {
    let mut desk = Driver::desk(Sources::new().with(Step::Face, Puppet::showing(empty_booth())));
    desk.press("Applicant's window");
    desk.see("Welcome");
    desk.station().begin("A-1", Default::default()).unwrap();
    let count = |desk: &Driver, part: &str| desk.texts().iter().filter(|text| text.contains(part)).count();
    desk.until("two mirrors under one instruction", |desk| {
        let instruction = desk.snapshot().guidance.map(|advice| advice.text(Language::English)).unwrap_or_default();
        (count(desk, "Live view"), count(desk, &instruction), count(desk, "Quality")) == (2, 2, 1)
    });
}

#[test]
fn photos_are_imported_by_dropping_or_opening_and_bad_files_are_named() {
    let mut desk = Driver::desk(Sources::new());
    fs::write(desk.path("notes.png"), "not a picture").unwrap();
    desk.drop_file(&desk.path("notes.png"));
    desk.see("notes.png");
    assert_eq!(desk.snapshot().phase, Phase::Idle);

    empty_booth().save(desk.path("empty.png")).unwrap();
    desk.drop_file(&desk.path("empty.png"));
    desk.see("Face: Rejected");
    good_picture(Step::Face).save(desk.path("photo.bmp")).unwrap();
    desk.press("From a file");
    desk.choose_path(desk.folder.path().to_owned().as_path());
    desk.press("photo.bmp");
    desk.see("Face: Accepted");

    desk.press("Discard");
    desk.press("Go back");
    assert_eq!(desk.snapshot().phase, Phase::Review);
    desk.press("Discard");
    desk.press("Erase the pictures");
    desk.see("No camera is connected");
    assert_eq!(desk.textures(), 0);
}

#[test]
fn a_step_that_times_out_says_why_and_offers_ways_on() {
    let camera = Puppet::showing(empty_booth());
    let sources = Sources::new().with(Step::RightEye, camera.clone());
    let mut desk = Driver::open(WIDE, sources, |options| options.profile.timing.timeout_seconds = 0.3);
    desk.start();
    desk.see("What failed most often");
    assert!(desk.control("Use the best frame").is_some());
    camera.show(Some(good_picture(Step::RightEye)));
    desk.press("Try again");
    desk.see("Right eye: Accepted");
}

#[test]
fn a_window_at_rest_asks_for_no_more_frames() {
    let mut desk = Driver::desk(practice(&[Step::RightEye]));
    let rest = |desk: &mut Driver| {
        desk.harness.remove_cursor();
        desk.until("rest", |desk| {
            desk.harness
                .output()
                .viewport_output
                .values()
                .all(|viewport| viewport.repaint_delay == std::time::Duration::MAX)
        });
    };
    desk.see("New enrollment");
    rest(&mut desk);
    desk.capture_all();
    rest(&mut desk);
}
