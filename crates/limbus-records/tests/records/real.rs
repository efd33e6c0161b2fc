//! Records that others wrote.

use std::fs;
use std::path::Path;

use limbus_records::{Format, Record, Verdict};

use crate::support::*;

#[test]
#[ignore = "needs ../shared"]
fn real_records_are_judged_read_and_converted() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared/data/records");
    let truth = fs::read_to_string(folder.join("truth.csv")).unwrap();
    assert!(truth.lines().count() > 30);
    for line in truth.lines().skip(1) {
        let [file, expect, size, ..] = line.split(',').collect::<Vec<_>>()[..] else { panic!("{line}") };
        let bytes = fs::read(folder.join(file)).unwrap();
        let passed = report(&bytes).verdict == Verdict::Pass;
        assert!(expect == "either" || passed == (expect == "pass"), "{file}");
        if size.is_empty() {
            continue;
        }
        let record = Record::read(&bytes).unwrap();
        let first = record.pictures()[0].decode().unwrap();
        assert_eq!(format!("{}x{}", first.width(), first.height()), size, "{file}");
        assert!(!passed || record.to_bytes().unwrap() == bytes, "{file}");
        for &format in Format::ALL.iter().filter(|format| format.is_face() == record.format().is_face()) {
            record.convert(format).unwrap_or_else(|error| panic!("{file} to {format}: {error}"));
        }
    }
}
