use std::sync::Arc;

use egui::vec2;
use egui_kittest::kittest::Queryable;
use limbus_station::{Ending, Phase, Sources, Step};

use super::driver::{Driver, WIDE};
use super::sources::{Puppet, empty_booth, practice};

#[track_caller]
pub(super) fn assert_fit_for_fingers(kiosk: &Driver) {
    let screen = kiosk.harness.ctx.content_rect();
    for button in kiosk.harness.get_all_by_role(egui::Role::Button) {
        assert!(button.rect().size().min_elem() >= 60.0 && screen.contains_rect(button.rect()), "{button:?}");
    }
}

#[test]
fn a_person_consents_retakes_and_keeps_in_their_own_language() {
    let mut kiosk = Driver::kiosk(vec2(720.0, 1280.0), practice(Step::ALL), 3600);
    kiosk.press("Русский");
    kiosk.press("Отказаться");
    kiosk.see("Pictures for your document");
    assert_eq!(kiosk.snapshot().enrollment, 0);

    kiosk.press("Русский");
    assert_fit_for_fingers(&kiosk);
    kiosk.press("Даю согласие");
    kiosk.reach(Phase::Review);
    assert_fit_for_fingers(&kiosk);
    assert!(!kiosk.shows("вручную") && !kiosk.shows("Настройка"));
    let first = kiosk.snapshot();
    kiosk.press("Переснять: Левый глаз");
    kiosk.reach(Phase::Review);
    assert!(!Arc::ptr_eq(first.capture(Step::LeftEye).unwrap(), kiosk.snapshot().capture(Step::LeftEye).unwrap()));

    kiosk.press("Оставить и завершить");
    kiosk.see("Спасибо");
    assert!(kiosk.shows(&kiosk.stored()[0].receipt.to_string()));
    kiosk.press("Завершить");
    kiosk.see("Pictures for your document");
}

#[test]
fn walking_away_erases_the_pictures_and_starts_over() {
    let mut kiosk = Driver::kiosk(WIDE, practice(&[Step::Face]), 3600);
    kiosk.press("Русский");
    kiosk.press("Даю согласие");
    kiosk.see("Оставить эти снимки?");
    let picture = Arc::downgrade(kiosk.snapshot().capture(Step::Face).unwrap());
    assert_eq!(kiosk.textures(), 1);

    kiosk.station().abandon_after(Some(std::time::Duration::from_secs(1000)));
    kiosk.see("Вы ещё здесь?");
    let deadline = kiosk.snapshot().abandon_at;
    kiosk.press("Я здесь");
    assert!(kiosk.snapshot().abandon_at > deadline);

    kiosk.station().abandon_after(Some(std::time::Duration::ZERO));
    kiosk.see("Pictures for your document");
    assert_eq!((kiosk.snapshot().ending, kiosk.textures(), picture.strong_count()), (Some(Ending::Abandoned), 0, 0));
    assert!(kiosk.stored().is_empty());
}

#[test]
fn the_idle_time_of_the_settings_ends_a_consent_and_an_empty_booth() {
    let mut kiosk = Driver::kiosk(WIDE, Sources::new().with(Step::Face, Puppet::showing(empty_booth())), 3);
    kiosk.press("Русский");
    kiosk.see("Прежде чем начать");
    kiosk.see("Pictures for your document");
    kiosk.station().begin("", Default::default()).unwrap();
    kiosk.until("the time-out", |kiosk| kiosk.snapshot().ending == Some(Ending::Abandoned));
    kiosk.see("Pictures for your document");
}

#[test]
fn a_kiosk_without_a_camera_that_it_was_given_is_out_of_service() {
    let mut kiosk = Driver::open(WIDE, practice(&[Step::RightEye]), |options| options.kiosk = true);
    kiosk.see("Out of service");
    assert!(kiosk.control("English").is_none());
}
