use std::fs;

use egui::vec2;
use limbus_practice::FaceScene;
use limbus_station::{Profile, SourceNames, Sources, Step};

use super::driver::{Driver, WIDE};
use super::sources::{Puppet, practice};

fn every_document() -> Vec<Profile> {
    let profiles = Profile::names().into_iter().filter_map(|name| Profile::load(&name).ok());
    profiles.filter(|profile| profile.face.document.is_some()).collect()
}

#[test]
fn the_desk_takes_a_square_photo_for_the_chosen_document_and_saves_its_print_and_file() {
    let scene = FaceScene::default()
        .with(|scene| (scene.width, scene.height, scene.scale, scene.background) = (900, 900, 0.75, [238; 3]));
    let camera = Sources::new().with(Step::Face, Puppet::showing(scene.render().image.into()));
    let mut desk = Driver::open(WIDE, camera, |options| options.documents = vec![Profile::load("us-visa").unwrap()]);
    desk.press("Document");
    desk.press("United States visa");
    desk.see("second-hand");
    desk.capture_all();
    assert_eq!(desk.save()["profile"], "us-visa");

    let folder = desk.path("out");
    desk.press("Print sheet");
    for (button, answer) in
        [("Save as PDF", "The sheet is saved"), ("Save digital photo", "The digital photo is saved")]
    {
        desk.press(button);
        desk.choose_path(&folder);
        desk.see(answer);
    }
    let id = desk.stored().remove(0).id;
    assert!(fs::read(folder.join(format!("{id}-2x2in-4x6in.pdf"))).unwrap().starts_with(b"%PDF"));
    let photo = limbus_imaging::read_picture(&folder.join(format!("{id}-us-visa.jpg"))).unwrap();
    assert!(photo.width() == photo.height() && photo.width() >= 600);
}

#[test]
fn the_kiosk_asks_each_person_for_the_document_before_the_consent() {
    for size in [WIDE, vec2(720.0, 1280.0)] {
        let mut kiosk = Driver::first_run(size, |options| {
            (options.kiosk, options.documents, options.settings.kiosk_idle_seconds) = (true, every_document(), 3600);
            options.settings.sources = SourceNames::practice();
        });
        kiosk.press("I understand");
        kiosk.see("Choose your language");
        kiosk.station().set_sources(practice(&[Step::Face]));
        kiosk.press("Русский");
        kiosk.see("Для какого документа");
        if !kiosk.shows("Виза США") {
            kiosk.press("Другие документы");
        }
        kiosk.press("Виза США");
        kiosk.press("Отказаться");
        assert_eq!(kiosk.snapshot().profile.name, "us-visa");
        kiosk.press("English");
        kiosk.see("What is the photo for?");
    }
}
