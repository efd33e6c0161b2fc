//! What `verify` finds, and what export and purge refuse to act on.

use std::fs;
use std::time::Duration;

use limbus_store::ProblemKind::*;
use limbus_store::StoreError;

use super::*;

const CUT_TAIL: &str =
    "DELETE FROM audit WHERE seq = 4; DELETE FROM enrollments WHERE number = 4; DELETE FROM packages WHERE number = 4";

#[test]
fn each_kind_of_edit_is_named() {
    // Entry 1 makes the store, and 2 to 4 save the packages.
    let cases: &[(&str, &[ProblemKind])] = &[
        ("UPDATE packages SET sealed = CAST(sealed || 'x' AS BLOB) WHERE number = 3", &[PackageChanged]),
        (
            "UPDATE packages SET sealed = (SELECT sealed FROM packages WHERE number = 2) WHERE number = 3",
            &[PackageChanged],
        ),
        ("DELETE FROM packages WHERE number = 3", &[PackageMissing]),
        ("DELETE FROM packages WHERE number = 3; DELETE FROM enrollments WHERE number = 3", &[PackageMissing]),
        ("DELETE FROM enrollments WHERE number = 3", &[IndexChanged]),
        ("UPDATE packages SET label = replace(label, 'A-1', 'A-9')", &[IndexChanged]),
        ("UPDATE enrollments SET practice = 1 WHERE number = 3", &[IndexChanged]),
        ("UPDATE enrollments SET saved_at = 0 WHERE number = 3", &[IndexChanged]),
        ("UPDATE enrollments SET exported = 4 WHERE number = 3", &[IndexChanged]),
        ("INSERT INTO enrollments VALUES (9, 'x', 0, 0, 0, NULL)", &[PackageUnknown]),
        ("INSERT INTO packages (number, label, sealed) VALUES (9, '', x'00')", &[PackageUnknown]),
        ("UPDATE audit SET entry = replace(entry, 'false', 'true') WHERE seq = 3", &[EntryChanged, PackageUnknown]),
        ("UPDATE audit SET signature = x'00' WHERE seq = 1", &[EntryChanged]),
        ("DELETE FROM audit WHERE seq = 3", &[EntryMissing, PackageUnknown]),
        ("INSERT INTO audit SELECT 5, entry, signature FROM audit WHERE seq = 3", &[EntryChanged]),
        (CUT_TAIL, &[LogCutShort]),
        ("DROP TABLE packages", &[Unreadable]),
        ("UPDATE search SET lines = replace(lines, 'a-1', 'a-9')", &[IndexChanged]),
        ("INSERT INTO deliveries VALUES (3, 'somewhere')", &[IndexChanged]),
    ];
    let (whole, store, _) = Desk::with(3);
    assert_eq!(problems(&store), []);
    for (edit, expected) in cases {
        let desk = Desk::new();
        copy_folder(&whole.path("store"), &desk.path("store"));
        desk.sql(edit);
        assert_eq!(problems(&Store::open_existing(&desk.path("store")).unwrap()), *expected, "{edit}");
    }
}

#[test]
fn saving_on_does_not_hide_a_cut_tail() {
    let (desk, store, _) = Desk::with(3);
    desk.sql(CUT_TAIL);
    store.save(&package("later")).unwrap();
    store.save(&package("later")).unwrap();
    assert_eq!(problems(&store), [LogCutShort]);
}

#[test]
fn a_vanished_database_or_head_is_on_record() {
    for file in ["store/store.sqlite", "store/audit.head"] {
        let (desk, _, _) = Desk::with(1);
        fs::remove_file(desk.path(file)).unwrap();
        let store = desk.open();
        assert_eq!(problems(&store), [LogCutShort], "{file}");
        store.save(&package("later")).unwrap();
        assert_eq!(problems(&store), [LogCutShort], "{file}");
    }
}

#[test]
fn an_export_shows_that_the_whole_store_was_put_back() {
    let (desk, store, _) = Desk::with(1);
    copy_folder(&desk.path("store"), &desk.path("earlier"));
    store.save(&package("later")).unwrap();
    desk.export(&store);
    let against = |store: &Store| kinds(&store.verify(Some(&desk.path("out")), |_| {}).unwrap().problems);
    assert_eq!(against(&store), []);

    let earlier = Store::open_existing(&desk.path("earlier")).unwrap();
    assert_eq!(problems(&earlier), []);
    assert_eq!(kinds(&desk.export(&earlier).problems), [LogCutShort]);
    assert_eq!(against(&earlier), [LogCutShort]);
    assert!(earlier.verify(Some(&desk.path("mistyped")), |_| {}).is_err());
}

#[test]
fn a_changed_package_is_not_exported_and_a_forged_mark_purges_nothing() {
    let (desk, store, ids) = Desk::with(2);
    desk.sql("UPDATE packages SET sealed = x'00' WHERE number = 2; UPDATE enrollments SET id = '../x'");
    let exported = desk.export(&store);
    assert_eq!((exported.written, kinds(&exported.problems)), (1, vec![PackageChanged, NotMarked]));
    assert!(!desk.exported(&ids[0]).exists() && desk.exported(&ids[1]).exists());

    desk.sql(&format!(
        "UPDATE enrollments SET exported = 3; UPDATE enrollments SET id = '{}' WHERE number = 2",
        ids[0]
    ));
    let purged = store.purge(Duration::ZERO, |_| {}).unwrap();
    assert_eq!((purged.erased, kinds(&purged.problems)), (0, vec![IndexChanged; 2]));
}

#[test]
fn a_lost_signing_key_stops_saving_but_traps_nothing() {
    let (desk, _, ids) = Desk::with(1);
    fs::remove_file(desk.path("store/station.key")).unwrap();
    assert!(Store::open(&desk.path("store"), &[]).unwrap_err().to_string().contains("restore it"));
    let store = Store::open_existing(&desk.path("store")).unwrap();
    assert_eq!(problems(&store), [KeyMissing]);
    assert_eq!(kinds(&desk.export(&store).problems), [KeyMissing]);
    assert_eq!(desk.unseal(&ids[0], store.station_key()).package.reference, "A-0");

    fs::copy(Desk::with(0).0.path("store/station.key"), desk.path("store/station.key")).unwrap();
    assert!(Store::open(&desk.path("store"), &[]).unwrap_err().to_string().contains("not the key that signed"));
}

#[test]
fn a_newer_or_foreign_database_is_refused_and_left_alone() {
    for (edit, expected) in [("PRAGMA user_version = 3", "newer Limbus"), ("PRAGMA application_id = 7", "not a Limbus")]
    {
        let (desk, _, _) = Desk::with(0);
        desk.sql(edit);
        let before = fs::read(desk.path("store/store.sqlite")).unwrap();
        assert!(Store::open(&desk.path("store"), &[]).unwrap_err().to_string().contains(expected));
        assert_eq!(fs::read(desk.path("store/store.sqlite")).unwrap(), before);
    }
    let (desk, _, _) = Desk::with(0);
    for bytes in [&[1; 5000][..], &[]] {
        fs::write(desk.path("store/store.sqlite"), bytes).unwrap();
        assert!(matches!(Store::open_existing(&desk.path("store")), Err(StoreError::Damaged { .. })));
    }
}
