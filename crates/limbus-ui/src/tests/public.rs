//! The kiosk as an office deploys it.

use egui::{Vec2, vec2};
use limbus_codes::Qr;
use limbus_station::{Consent, Phase, ReferenceInput, SourceNames, Sources, Step};
use limbus_text::Language;

use super::driver::{Driver, WIDE};
use super::kiosk::assert_fit_for_fingers;
use super::office::list_staff;
use super::sources::{Puppet, good_picture, practice};
use crate::Options;
use crate::kiosk::Voice;
use crate::window::Front;

const TALL: Vec2 = vec2(720.0, 1280.0);

fn kiosk(size: Vec2, sources: Sources, adapt: impl FnOnce(&mut Options)) -> Driver {
    let mut kiosk = Driver::first_run(size, |options| {
        (options.kiosk, options.settings.kiosk_idle_seconds) = (true, 3600);
        options.settings.sources = SourceNames::practice();
        options.settings.reference_pattern = Some(r"A-\d+".to_owned().try_into().unwrap());
        adapt(options);
    });
    kiosk.press("I understand");
    kiosk.see("Choose your language");
    kiosk.station().set_sources(sources);
    kiosk
}

#[test]
fn a_reference_is_scanned_or_typed_and_the_consent_is_recorded_in_arabic() {
    let arabic = |key| Language::Arabic.text(key);
    for size in [WIDE, TALL] {
        let mut kiosk = kiosk(size, practice(&[Step::RightEye]), |options| {
            options.settings.kiosk_reference = vec![ReferenceInput::Scanner, ReferenceInput::Keypad];
        });
        kiosk.press("العربية");
        let lines = ["ui-consent-eyes", "ui-consent-kept", "ui-consent-erased", "ui-consent-prepare"].map(arabic);
        lines.iter().for_each(|line| kiosk.see(line));
        kiosk.press(&arabic("ui-consent-agree"));
        kiosk.scan("B-1");
        kiosk.see(&arabic("ui-kiosk-reference-unfit"));
        assert_fit_for_fingers(&kiosk);
        assert_eq!(kiosk.snapshot().phase, Phase::Idle);
        if size == WIDE {
            kiosk.scan("A-7");
        } else {
            ["A", "-", "8", &arabic("ui-keypad-erase"), "7"].iter().for_each(|key| kiosk.press(key));
            kiosk.press(&arabic("ui-kiosk-continue"));
        }
        kiosk.press(&arabic("ui-kiosk-keep"));
        kiosk.reach(Phase::Done);
        let report = kiosk.snapshot().finished.unwrap().report.clone();
        assert_eq!([&report["reference"], &report["consent"]["language"]], ["A-7", "ar"]);
        assert_eq!(report["consent"]["text_sha256"], Consent::to(&lines.join("\n"), Language::Arabic).text_sha256);
    }
}

#[test]
fn a_code_held_up_to_the_camera_is_offered_and_nothing_is_taken_before_it_is_confirmed() {
    let camera = Puppet::showing(Qr::of("A-1024").unwrap().picture(6).into());
    let mut kiosk = kiosk(WIDE, Sources::new().with(Step::Face, camera.clone()), |options| {
        options.settings.kiosk_reference = vec![ReferenceInput::Camera];
        // The puppet cannot turn its head.
        options.settings.live_head = Some(false);
    });
    kiosk.press("English");
    kiosk.press("I agree");
    kiosk.see("A-1024");
    camera.show(Some(good_picture(Step::Face)));
    kiosk.until("the face", |kiosk| kiosk.snapshot().preview.is_some_and(|frame| frame.is_color()));
    assert!(kiosk.snapshot().live.is_none());
    kiosk.press("Continue");
    kiosk.reach(Phase::Review);
    assert_eq!(kiosk.snapshot().reference, "A-1024");
}

#[test]
fn staff_take_over_for_a_person_with_one_eye_and_keep_the_pictures() {
    let sources =
        practice(&[Step::RightEye]).with(Step::LeftEye, Puppet::showing(image::DynamicImage::new_luma8(64, 48)));
    let mut kiosk = kiosk(WIDE, sources, |options| list_staff(options));
    kiosk.press("Français");
    kiosk.press("J’accepte");
    kiosk.until("the right eye", |kiosk| kiosk.snapshot().capture(Step::RightEye).is_some());
    let taken_at = kiosk.snapshot().capture(Step::RightEye).unwrap().taken_at;
    kiosk.press("Personnel");
    kiosk.give_pin("111111");
    kiosk.press("Exception");
    assert!(!kiosk.shows("Setup"));
    kiosk.press("The eye is missing");
    kiosk.press("Record the exception");
    kiosk.press("Save the enrollment");
    kiosk.see("Merci");
    let saved = kiosk.snapshot();
    let report = &saved.finished.as_ref().unwrap().report;
    assert_eq!([&report["operator"]["name"], &report["exceptions"][0]["step"]], ["Ana", "left_eye"]);
    assert!(saved.capture(Step::RightEye).unwrap().taken_at == taken_at && saved.abandon_at.is_some());
}

#[test]
fn the_kiosk_speaks_and_lowers_its_controls() {
    let mut kiosk = kiosk(
        TALL,
        Sources::new().with(Step::LeftEye, Puppet::showing(image::DynamicImage::new_luma8(64, 48))),
        |_| {},
    );
    let heard = kiosk.path("heard");
    let speaker = ["sh", "-c", r#"echo "$1 $(cat)" >>"$0""#, heard.to_str().unwrap()].map(String::from);
    let Front::Kiosk(front) = &mut kiosk.harness.state_mut().as_mut().unwrap().front else { unreachable!() };
    front.voice = Voice::new(Some(speaker.into()));
    let heard = &heard;
    let hears =
        |words: &'static str| move |_: &Driver| std::fs::read_to_string(heard).is_ok_and(|text| text.contains(words));

    kiosk.press("Move the buttons down or up");
    assert!(kiosk.find("English").rect().top() > 0.6 * TALL.y);
    kiosk.press("English");
    kiosk.until("the consent", hears("Take off your glasses"));
    assert!(kiosk.find("I agree").rect().top() > 0.8 * TALL.y);
    kiosk.press("I agree");
    kiosk.until("the eye", hears("en Look into the eye camera with your left eye"));
    assert!(kiosk.find("Cancel").rect().top() > 0.8 * TALL.y);
    assert!(!std::fs::read_to_string(heard).unwrap().contains("exposure"));
}
