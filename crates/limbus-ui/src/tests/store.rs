use limbus_delivery::{AccessError, Courier};
use limbus_station::Sources;
use limbus_store::{Package, Store};

use super::driver::Driver;
use crate::delivery::Delivery;

fn with_two_enrollments() -> Driver {
    let desk = Driver::desk(Sources::new());
    Store::open(&desk.path("store"), &[]).unwrap().save_all(&["A-17", "B-18"].map(Package::new)).unwrap();
    desk
}

#[test]
fn an_enrollment_is_found_and_voided_with_a_reason() {
    let mut desk = with_two_enrollments();
    let receipt = desk.stored()[1].receipt.to_string();
    desk.press("Store");
    desk.see("B-18");
    desk.fill("Search", &receipt.replace('-', ""));
    desk.until("one row", |desk| desk.shows("A-17") && !desk.shows("B-18"));
    desk.press(&format!("Void: {receipt}"));
    desk.see("Void this enrollment?");
    assert!(desk.control("Erase for good").is_none());
    desk.fill("Reason", "wrong person");
    desk.press("Erase for good");
    desk.see("Nothing was found");
    assert!(desk.stored().iter().map(|entry| entry.reference.as_deref()).eq([Some("B-18")]));
}

/// The courier is given no bucket, so it has nowhere to connect to.
#[test]
fn the_desk_shows_how_many_wait_since_when_and_why() {
    let mut desk = with_two_enrollments();
    assert!(!desk.shows("To send") && !desk.shows("All sent"));
    let courier = Courier::start(&desk.path("store"), Err(AccessError::NoCredentials), || {});
    desk.harness.state_mut().as_mut().unwrap().equipment.delivery = Delivery(Some(courier));
    desk.see("To send: 2, since 20");
    desk.press("Store");
    desk.see("AWS_ACCESS_KEY_ID");
}
