//! What keeps a careless run from protecting less, or from erasing the last copy.

use std::fs;
use std::time::Duration;

use limbus_store::ProblemKind::*;
use limbus_store::Protection;

use super::*;

#[test]
fn a_store_with_recipients_refuses_the_local_key_until_it_is_relaxed() {
    let (desk, folder) = (Desk::new(), "store");
    Store::open(&desk.path(folder), &[Desk::with(0).0.recipient()]).unwrap();
    let refusal = Store::open(&desk.path(folder), &[]).unwrap_err().to_string();
    assert!(refusal.contains("store relax --local-key") && !desk.path("store/local.key").exists(), "{refusal}");

    let store = Store::open(&desk.path(folder), &[Desk::with(0).0.recipient()]).unwrap();
    assert_eq!([true, false], [(); 2].map(|()| store.relax(Protection::Recipients).unwrap()));
    desk.open().save(&package("A")).unwrap();
    assert_eq!(problems(&store), []);
}

#[test]
fn a_store_that_hides_references_refuses_to_show_them_until_it_is_relaxed() {
    let (desk, store, _) = Desk::with(0);
    store.expect_hidden_references(true).unwrap();
    assert!(desk.open().expect_hidden_references(false).unwrap_err().to_string().contains("--show-references"));
    assert!(store.relax(Protection::HiddenReferences).unwrap());
    desk.open().expect_hidden_references(false).unwrap();
}

#[test]
fn a_lost_local_key_is_reported_even_after_a_new_one_is_made() {
    let (desk, store, _) = Desk::with(1);
    fs::rename(desk.path("store/local.key"), desk.path("backup")).unwrap();
    assert_eq!(problems(&store), [KeyMissing]);
    assert_eq!(problems(&desk.open()), [KeyMissing]);
    fs::rename(desk.path("backup"), desk.path("store/local.key")).unwrap();
    assert_eq!(problems(&store), []);
}

#[test]
fn a_deleted_or_damaged_copy_is_named_and_keeps_its_original() {
    let (desk, store, ids) = Desk::with(3);
    desk.export(&store);
    store.save(&package("not exported yet")).unwrap();
    fs::remove_file(desk.exported(&ids[0])).unwrap();
    let mut bytes = fs::read(desk.exported(&ids[1])).unwrap();
    bytes[500] ^= 1;
    fs::write(desk.exported(&ids[1]), bytes).unwrap();

    let verified = store.verify(Some(&desk.path("out")), |_| {}).unwrap();
    assert_eq!((verified.copies, kinds(&verified.problems)), (1, vec![CopyMissing, CopyChanged]));
    assert!(verified.problems.iter().map(|problem| problem.id.as_ref().unwrap()).eq(&ids[..2]));
    let purged = store.purge_against(Duration::ZERO, &desk.path("out"), |_| {}).unwrap();
    assert_eq!((purged.erased, purged.kept, purged.problems), (1, 1, verified.problems));
    assert!(store.purge_against(Duration::ZERO, &desk.path("mistyped"), |_| {}).is_err());

    store.export(&desk.path("out"), Selection::New, |_| {}).unwrap();
    assert_eq!(kinds(&store.verify(Some(&desk.path("out")), |_| {}).unwrap().problems), [CopyMissing, CopyChanged]);
    assert_eq!(desk.export(&store).written, 2);
    assert_eq!(store.purge_against(Duration::ZERO, &desk.path("out"), |_| {}).unwrap().erased, 3);
    fs::write(desk.exported(&ids[2]), "the last copy").unwrap();
    assert_eq!(kinds(&store.verify(Some(&desk.path("out")), |_| {}).unwrap().problems), [CopyChanged]);
}

#[test]
fn what_went_to_another_drive_is_not_missed_on_this_one() {
    let (desk, store, _) = Desk::with(0);
    for drive in ["monday", "tuesday", "monday"] {
        store.save(&package("A")).unwrap();
        store.export(&desk.path(drive), Selection::New, |_| {}).unwrap();
    }
    for (drive, copies) in [("monday", 2), ("tuesday", 1)] {
        let verified = store.verify(Some(&desk.path(drive)), |_| {}).unwrap();
        assert_eq!((verified.copies, verified.problems), (copies, vec![]));
    }
    let purged = store.purge_against(Duration::ZERO, &desk.path("monday"), |_| {}).unwrap();
    assert_eq!((purged.erased, purged.kept, purged.problems), (2, 1, vec![]));
}
