//! Saving, listing, exporting and purging.

use std::collections::HashSet;
use std::fs;
use std::time::Duration;

use limbus_store::StoreError;

use super::*;

const DAY: Duration = Duration::from_secs(86_400);

#[test]
fn only_saving_makes_a_store_and_the_notice_comes_once() {
    let desk = Desk::new();
    assert!(matches!(Store::open_existing(&desk.path("store")), Err(StoreError::NotFound { .. })));
    assert!(!desk.path("store").exists());
    assert!(desk.open().notice().unwrap().contains("NOT protect against theft"));
    assert_eq!(desk.open().notice(), None);
    assert!(Store::open_existing(&desk.path("store")).unwrap().save(&package("A")).is_err());
}

#[test]
fn a_store_that_was_copied_file_by_file_is_made_private() {
    let (desk, _store, _) = Desk::with(1);
    let copy = desk.path("copy");
    fs::create_dir(&copy).unwrap();
    for file in files_in(&desk.path("store")) {
        fs::write(copy.join(file.file_name().unwrap()), fs::read(&file).unwrap()).unwrap();
    }
    Store::open(&copy, &[]).unwrap().save(&package("B")).unwrap();
    for path in files_in(&copy).into_iter().chain([copy, desk.path("store")]) {
        assert!(limbus_files::system::is_private(&path).unwrap(), "{}", path.display());
    }
}

#[test]
#[cfg(unix)]
fn only_the_owner_can_read_the_store_even_after_a_careless_restore() {
    use std::fs::Permissions;
    use std::os::unix::fs::PermissionsExt;

    let (desk, _store, _) = Desk::with(1);
    let paths = [vec![desk.path("store")], files_in(&desk.path("store"))].concat();
    let private = || paths.iter().all(|path| path.metadata().unwrap().permissions().mode() & 0o077 == 0);
    assert!(paths.len() == 7 && private());
    paths.iter().for_each(|path| fs::set_permissions(path, Permissions::from_mode(0o755)).unwrap());
    desk.open();
    assert!(private());
}

#[test]
fn a_station_with_only_public_keys_holds_nothing_readable() {
    let (office, _, _) = Desk::with(0);

    let kiosk = Desk::new();
    let store = Store::open(&kiosk.path("store"), &[office.recipient()]).unwrap();
    let mut package = package("Secret Name");
    package.hide_reference = true;
    let id = store.save(&package).unwrap();
    assert_eq!((store.notice(), store.local_key()), (None, None));
    assert_eq!(store.list(None, 9).unwrap()[0].reference, None);
    let disk = bytes_in(&kiosk.path("store"));
    assert!([PICTURE, b"Secret Name", b"AGE-SECRET-KEY"].iter().all(|secret| !holds(&disk, secret)));

    office.export(&store);
    let opened = office.unseal(&id, store.station_key()).package;
    assert_eq!((opened.reference, opened.files), (package.reference, package.files));
}

#[test]
fn a_reference_stays_text_and_out_of_the_export_folder() {
    let (desk, store, _) = Desk::with(0);
    for reference in ["../x", "=1+1", "'); DROP TABLE audit; --", "a\0b\n\u{1B}[2J", "0012", ""] {
        let id = store.save(&package(reference)).unwrap();
        assert_eq!(store.list(None, 1).unwrap()[0].reference.as_deref(), Some(reference));
        desk.export(&store);
        assert_eq!(desk.unseal(&id, store.station_key()).package.reference, reference);
    }
    assert_eq!(files_in(&desk.path("")), [desk.path("out"), desk.path("store")]);
    assert!(!holds(&bytes_in(&desk.path("out")), b"DROP TABLE"));
    assert_eq!(problems(&store), []);
}

#[test]
fn pages_run_newest_first_and_are_not_shifted_by_a_save() {
    let (_desk, store, ids) = Desk::with(5);
    let mut listed = store.list(None, 2).unwrap();
    store.save(&package("later")).unwrap();
    listed.extend(store.list(Some(listed[1].cursor), 99).unwrap());
    assert!(listed.iter().map(|entry| &entry.id).eq(ids.iter().rev()));
    assert_eq!(store.counts().unwrap().stored, 6);
}

#[test]
fn an_interrupted_export_is_finished_by_the_next() {
    let (desk, store, ids) = Desk::with(4);
    fs::create_dir_all(desk.exported(&ids[2])).unwrap();
    assert!(store.export(&desk.path("out"), Selection::All, |_| {}).is_err());
    assert_eq!(store.counts().unwrap().exported, 2);

    fs::remove_dir(desk.exported(&ids[2])).unwrap();
    fs::write(desk.exported(&ids[1]), b"age-encr").unwrap();
    fs::write(desk.path("out/.limbus-export.part"), b"half").unwrap();
    let exported = desk.export(&store);
    assert_eq!((exported.written, exported.present), (3, 1));
    assert_eq!(files_in(&desk.path("out")).len(), 4 + 2);
    assert!(ids.iter().all(|id| desk.unseal(id, store.station_key()).id == *id));

    store.save(&package("later")).unwrap();
    assert_eq!(store.export(&desk.path("other"), Selection::New, |_| {}).unwrap().written, 1);
    assert!(store.export(&desk.path("out/../store"), Selection::All, |_| {}).is_err());
    assert_eq!(problems(&store), []);
}

#[test]
fn purge_takes_only_what_is_both_old_and_exported() {
    let (desk, store, _) = Desk::with(2);
    desk.export(&store);
    let unexported = store.save(&package("new")).unwrap();
    for age in [DAY, Duration::MAX] {
        assert_eq!(store.purge(age, |_| {}).unwrap().erased, 0);
    }
    let planned = store.purgeable(Duration::ZERO).unwrap();
    assert_eq!((planned.erased, planned.kept, store.counts().unwrap().stored), (2, 1, 3));
    assert_eq!(store.purge(Duration::ZERO, |_| {}).unwrap(), planned);
    assert!(store.list(None, 9).unwrap().iter().map(|entry| &entry.id).eq([&unexported]));
    assert_eq!(problems(&store), []);
}

#[test]
fn purge_leaves_no_piece_of_a_package_or_reference_in_any_file() {
    let (desk, store, _) = Desk::with(0);
    // Many sizes, so that rows share pages and SQLite moves them about.
    let sized = |index: usize| Package::new(format!("Gone-{index}")).with_file("a", vec![0; index * 170]);
    let ids = store.save_all(&(0..40).map(sized).collect::<Vec<_>>()).unwrap();
    desk.export(&store);
    store.save(&package("Stays")).unwrap();
    let sealed: Vec<_> = ids.iter().map(|id| fs::read(desk.exported(id)).unwrap()).collect();
    // The first bytes are the same in every `age` file.
    let pieces: HashSet<&[u8]> = sealed.iter().flat_map(|bytes| bytes[32..].chunks_exact(32)).collect();
    let traces = || {
        let disk = bytes_in(&desk.path("store"));
        (
            disk.windows(32).any(|window| window[0] != 0 && pieces.contains(window)),
            holds(&disk.to_ascii_lowercase(), b"gone-"),
        )
    };
    assert_eq!(traces(), (true, true));
    let journal = fs::read(desk.path("store/store.sqlite-journal")).unwrap();
    assert!(!journal.windows(32).any(|window| pieces.contains(window)), "saving copied a neighbor");
    assert_eq!(store.purge(Duration::ZERO, |_| {}).unwrap().erased, 40);
    assert_eq!(traces(), (false, false));
    assert_eq!(problems(&store), []);
}

/// Windows lets no one move or delete an open database.
#[test]
#[cfg(unix)]
fn saving_into_a_deleted_or_replaced_store_fails() {
    let (desk, store, _) = Desk::with(1);
    fs::rename(desk.path("store"), desk.path("moved")).unwrap();
    assert!(store.save(&package("A")).is_err());
    desk.open();
    assert!(store.save(&package("A")).is_err());
    assert_eq!(problems(&desk.open()), []);
}
