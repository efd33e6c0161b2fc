//! Saving and listing must take no more than twice as long at 100,000 enrollments as at 1,000.
//!
//! The large store is filled with the smallest packages, and takes about 1 GB under `target/tmp` while this runs.

use divan::Bencher;
use limbus_store::{Package, Store};

const SIZES: [usize; 2] = [1_000, 100_000];
const PAGE: usize = 50;
/// A face and two irises with their polar images.
const ENROLLMENT_BYTES: usize = 500 << 10;

fn folder(size: usize) -> String {
    format!("{}/bench-stores/{size}", env!("CARGO_TARGET_TMPDIR"))
}

/// The store with at least `size` enrollments, filled at the first call.
fn filled(size: usize) -> Store {
    let store = Store::open(folder(size).as_ref(), &[]).unwrap();
    let batch = vec![Package::new("A-1024"); 1_000];
    for _ in store.counts().unwrap().stored as usize / batch.len()..size / batch.len() {
        store.save_all(&batch).unwrap();
    }
    store
}

fn main() {
    let clear = || SIZES.map(|size| std::fs::remove_dir_all(folder(size)).is_ok());
    clear();
    divan::main();
    clear();
}

/// Signing, encrypting and the durable commit.
#[divan::bench(args = SIZES)]
fn save(bencher: Bencher, size: usize) {
    let (store, package) = (filled(size), Package::new("A-1024").with_file("face.iso", vec![7; ENROLLMENT_BYTES]));
    bencher.bench_local(|| store.save(&package).unwrap());
}

#[divan::bench(args = SIZES)]
fn list_first_page(bencher: Bencher, size: usize) {
    let store = filled(size);
    bencher.bench_local(|| store.list(None, PAGE).unwrap());
}

#[divan::bench(args = SIZES)]
fn list_middle_page(bencher: Bencher, size: usize) {
    let store = filled(size);
    let middle = store.list(None, size / 2).unwrap().last().map(|entry| entry.cursor);
    bencher.bench_local(|| store.list(middle, PAGE).unwrap());
}

/// Reads every id and reference, so this does grow with the store.
#[divan::bench(args = SIZES, sample_count = 10)]
fn open_and_find_a_reference(bencher: Bencher, size: usize) {
    let store = filled(size);
    bencher.bench_local(|| Store::open_existing(store.dir()).unwrap().find("B-2048", None, PAGE).unwrap());
}

#[divan::bench(args = SIZES, sample_count = 10)]
fn open_and_find_a_receipt(bencher: Bencher, size: usize) {
    let store = filled(size);
    let receipt = store.list(None, 1).unwrap()[0].receipt.to_string();
    bencher.bench_local(|| Store::open_existing(store.dir()).unwrap().find(&receipt, None, PAGE).unwrap());
}

/// What `limbus store list --limit 50` does, with none of SQLite's pages cached.
#[divan::bench(args = SIZES)]
fn open_and_list(bencher: Bencher, size: usize) {
    let store = filled(size);
    bencher.bench_local(|| Store::open_existing(store.dir()).unwrap().list(None, PAGE).unwrap());
}
