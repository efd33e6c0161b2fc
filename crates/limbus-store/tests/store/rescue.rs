//! A failing disk: what is whole gets out, what is lost is named, and the file is left as it is.

use std::collections::BTreeSet;
use std::fs;
use std::time::Duration;

use limbus_store::ProblemKind::*;
use limbus_store::StoreError;

use super::*;

const PAGE: usize = 4096;
const DATABASE: &str = "store/store.sqlite";
/// The byte of SQLite's header that says who may write. An unknown value makes the file read-only, even for root.
const WRITE_VERSION_AT: usize = 18;

/// Packages of many lengths, with their sealed bytes. The index and the log each take several pages.
fn filled(count: usize) -> (Desk, Vec<(String, Vec<u8>)>) {
    let (desk, store, _) = Desk::with(0);
    let sized = |index: usize| Package::new(format!("A-{index}")).with_file("a", vec![1; index % 9 * 700]);
    let ids = store.save_all(&(0..count).map(sized).collect::<Vec<_>>()).unwrap();
    fs::remove_file(desk.path("store/reserve")).unwrap();
    let twin = Desk::new();
    copy_folder(&desk.path("store"), &twin.path("store"));
    twin.export(&Store::open_existing(&twin.path("store")).unwrap());
    (desk, ids.into_iter().map(|id| (id.clone(), fs::read(twin.exported(&id)).unwrap())).collect())
}

fn with_database(whole: &Desk, bytes: &[u8]) -> (Desk, Store) {
    let desk = Desk::new();
    copy_folder(&whole.path("store"), &desk.path("store"));
    fs::write(desk.path(DATABASE), bytes).unwrap();
    let store = Store::open_existing(&desk.path("store")).unwrap();
    (desk, store)
}

fn named(problems: &[Problem]) -> BTreeSet<&str> {
    problems.iter().filter(|problem| problem.kind != PackageUnknown).filter_map(|it| it.id.as_deref()).collect()
}

/// Returns how many packages were lost, after checking that exactly those are named.
fn rescue(whole: &Desk, packages: &[(String, Vec<u8>)], bytes: &[u8]) -> usize {
    let (desk, store) = with_database(whole, bytes);
    let exported = desk.export(&store);
    let lost = packages.iter().filter(|(id, sealed)| fs::read(desk.exported(id)).ok().as_ref() != Some(sealed));
    let lost: BTreeSet<_> = lost.map(|(id, _)| id.as_str()).collect();
    assert_eq!(named(&exported.problems), lost);
    assert!(kinds(&exported.problems).contains(&NotMarked));
    assert_eq!(exported.written as usize, packages.len() - lost.len());
    assert!(fs::read(desk.path(DATABASE)).unwrap() == bytes, "the damaged file was written to");
    lost.len()
}

#[test]
fn whichever_page_goes_bad_only_the_package_on_it_is_lost() {
    let (whole, packages) = filled(10);
    let database = fs::read(whole.path(DATABASE)).unwrap();
    // A page of zeros is free.
    for (index, page) in database.chunks(PAGE).enumerate().filter(|(_, page)| *page != [0; PAGE]) {
        let mut bytes = database.clone();
        bytes[index * PAGE..][..PAGE].fill(if index % 2 == 0 { 0 } else { 0xA5 });
        // A page with any of a package's bytes starts with a link, or with the label before them.
        let is_of = |sealed: &[u8]| [&page[4..20], &page[PAGE - 16..]].iter().any(|part| holds(sealed, part));
        let struck = packages.iter().filter(|(_, sealed)| is_of(sealed)).count();
        assert_eq!(rescue(&whole, &packages, &bytes), struck.min(1), "page {}", index + 1);
    }
}

#[test]
fn a_file_cut_short_still_lists_verifies_and_exports() {
    let (whole, packages) = filled(30);
    let database = fs::read(whole.path(DATABASE)).unwrap();
    for cut in [PAGE, 10_000, 40_000] {
        let bytes = &database[..database.len() - cut];
        let lost = rescue(&whole, &packages, bytes);
        assert!(lost <= cut.div_ceil(2 * PAGE) + 1, "{lost} lost to {cut} bytes");

        let (desk, store) = with_database(&whole, bytes);
        assert_eq!((store.list(None, 99).unwrap().len(), store.find("a-7", None, 9).unwrap().len()), (30, 1));
        let verified = store.verify(None, |_| {}).unwrap();
        assert_eq!((verified.packages, verified.problems[0].kind), (30, Unreadable));
        assert!(store.purge(Duration::ZERO, |_| {}).is_err() && store.void(&packages[0].0, "why").is_err());
        assert!(Store::open(&desk.path("store"), &[]).unwrap_err().to_string().contains("limbus store export"));
        assert!(fs::read(desk.path(DATABASE)).unwrap() == bytes);
    }
}

#[test]
fn packages_outlive_the_loss_of_every_table() {
    let (whole, mut packages) = filled(12);
    let mut bytes = fs::read(whole.path(DATABASE)).unwrap();
    // One package in 256 ends in a zero, like the unused rest of its last page.
    for (zeros, (_, sealed)) in packages.iter_mut().enumerate().take(4) {
        let tail = sealed.last_chunk_mut::<16>().unwrap();
        let at = bytes.windows(16).position(|window| window == tail).unwrap();
        tail[16 - zeros..].fill(0);
        bytes[at..][..16].copy_from_slice(tail);
    }
    // All b-tree pages. Those that only carry on a long row start with zero.
    bytes.chunks_mut(PAGE).filter(|page| page[0] != 0).for_each(|page| page.fill(0));
    let (desk, store) = with_database(&whole, &bytes);
    assert_eq!(desk.export(&store).written, 12);
    let copies: Vec<_> = files_in(&desk.path("out")).iter().map(|file| fs::read(file).unwrap()).collect();
    assert!(packages.iter().all(|(_, sealed)| copies.contains(sealed)));
}

#[test]
fn damage_found_by_one_program_stops_another_until_the_file_is_restored() {
    let (desk, running, _) = Desk::with(3);
    let whole = fs::read(desk.path(DATABASE)).unwrap();
    let mut bytes = whole.clone();
    bytes[PAGE..2 * PAGE].fill(0xFF);
    // The count of changes, by which other connections know to read anew.
    bytes[24..28].fill(0x11);
    fs::write(desk.path(DATABASE), &bytes).unwrap();
    assert_eq!(Store::open_existing(&desk.path("store")).unwrap().verify(None, |_| {}).unwrap().packages, 3);
    assert!(matches!(running.save(&package("A")), Err(StoreError::Damaged { .. })));
    fs::write(desk.path(DATABASE), whole).unwrap();
    running.save(&package("A")).unwrap();
    assert_eq!(problems(&desk.open()), []);
}

#[test]
fn a_read_only_store_gives_up_everything_and_says_that_nothing_is_marked() {
    let (whole, _) = filled(70);
    let mut bytes = fs::read(whole.path(DATABASE)).unwrap();
    bytes[WRITE_VERSION_AT] = 3;
    let (desk, store) = with_database(&whole, &bytes);
    let exported = desk.export(&store);
    assert_eq!((exported.written, kinds(&exported.problems)), (70, vec![NotMarked]));
    assert_eq!((files_in(&desk.path("out")).len(), store.counts().unwrap().exported), (70 + 2, 0));
    assert_eq!(store.verify(Some(&desk.path("out")), |_| {}).unwrap().copies, 70);
}

#[test]
fn a_file_too_large_to_check_first_is_rescued_when_the_damage_is_met() {
    let (whole, packages) = filled(30);
    whole.sql("CREATE TABLE ballast AS SELECT zeroblob(65 << 20)");
    let mut bytes = fs::read(whole.path(DATABASE)).unwrap();
    let entry = bytes.windows(9).position(|window| window == br#""seq":20,"#).unwrap();
    bytes[entry - entry % PAGE..][..PAGE].fill(0xA5);
    assert_eq!(rescue(&whole, &packages, &bytes), 0);
}
