use limbus_station::{Phase, Sources, Step};

use super::driver::{Driver, WIDE};
use super::sources::{Puppet, empty_booth, good_picture};

fn held_up_photo() -> Sources {
    Sources::new().with(Step::Face, Puppet::showing(good_picture(Step::Face)))
}

#[test]
fn a_kiosk_with_a_live_camera_asks_for_the_turn() {
    let mut kiosk = Driver::kiosk(WIDE, held_up_photo(), 3600);
    kiosk.station().begin("", Default::default()).unwrap();
    kiosk.see("Turn your head a little to your");
    assert!(kiosk.snapshot().capture(Step::Face).is_none() && kiosk.control("Waive the head turn").is_none());
}

#[test]
fn a_kiosk_says_where_to_look_until_it_asks_for_the_turn() {
    let camera = Puppet::showing(empty_booth());
    let mut kiosk = Driver::kiosk(WIDE, Sources::new().with(Step::Face, camera.clone()), 3600);
    kiosk.station().begin("", Default::default()).unwrap();
    kiosk.see("Look into the face camera");
    camera.show(Some(good_picture(Step::Face)));
    kiosk.see("Turn your head a little to your");
    assert!(!kiosk.shows("Look into the face camera"));
}

#[test]
fn a_desk_that_is_set_to_ask_can_waive_it() {
    let mut desk = Driver::open(WIDE, held_up_photo(), |options| options.settings.live_head = Some(true));
    desk.station().begin("", Default::default()).unwrap();
    desk.press("Waive the head turn");
    desk.reach(Phase::Review);
}
