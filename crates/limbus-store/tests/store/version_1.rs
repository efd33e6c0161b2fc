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
