//! What the first release stored must open in every later one. The sample's keys protect nothing else.

use super::*;

const ID: &str = "20261220T083449Z-ff41408efd4eea01";

#[test]
fn a_version_1_store_verifies_exports_and_takes_more() {
    let sample = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/version-1");
    let desk = Desk::new();
    copy_folder(&sample.join("store"), &desk.path("store"));
    copy_folder(&sample.join("export"), &desk.path("out"));
    let station = files_in(&desk.path("out")).pop().unwrap();
    assert_eq!(desk.unseal(ID, StationKey::read(&station).unwrap()).package.reference, "purged");

    let store = desk.open();
    let listed = store.list(None, 9).unwrap();
    assert_eq!((listed.len(), listed[0].reference.as_deref()), (1, Some("kept")));
    store.save(&package("later")).unwrap();
    assert_eq!(store.verify(Some(&desk.path("out")), |_| {}).unwrap().problems, []);
    assert_eq!(desk.export(&store).written, 2);
    let kept = desk.unseal(&listed[0].id, store.station_key()).package;
    assert_eq!((kept.files, &kept.details["profile"]), (vec![("report.json".into(), b"{}".into())], &"iso".into()));
}

fn sample_store() -> Desk {
    let desk = Desk::new();
    copy_folder(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/version-1/store"), &desk.path("store"));
    desk
}

#[test]
fn reading_changes_nothing_and_the_first_write_loses_nothing() {
    let desk = sample_store();
    let database = || std::fs::read(desk.path("store/store.sqlite")).unwrap();
    let (before, reader) = (database(), Store::open_existing(&desk.path("store")).unwrap());
    let read = || (reader.find("KEP", None, 9).unwrap(), reader.waiting(Some("depot")).unwrap(), problems(&reader));
    let old = read();
    assert_eq!((old.0.len(), old.1.packages, database() == before), (1, 1, true));
    desk.open();
    assert_eq!((read(), database() == before), (old, false));
    assert_eq!(reader.void(ID, "purged before, and voided now").unwrap(), ID);
}

#[test]
fn its_last_enrollment_tells_what_a_version_1_store_sealed_to() {
    let desk = sample_store();
    std::fs::rename(desk.path("store/local.key"), desk.path("backup")).unwrap();
    assert!(Store::open(&desk.path("store"), &[]).unwrap_err().to_string().contains("restore local.key"));
    std::fs::rename(desk.path("backup"), desk.path("store/local.key")).unwrap();
    desk.sql(r#"UPDATE packages SET label = replace(label, '"kept"', 'null')"#);
    assert!(desk.open().expect_hidden_references(false).is_err());
}
