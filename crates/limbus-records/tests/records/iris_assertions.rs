//! 29109-6 tables 2 and 3: each assertion that can fail is made to fail.

use std::collections::BTreeSet;

use image::DynamicImage;
use limbus_records::{AssertionStatus, Codec, Eye, Format, Verdict, iris2005};

use crate::samples;
use crate::support::*;

const BOTH: &[(&str, &str, i64)] = &[
    ("1", "format identifier", 0x5858_5858),
    ("1.1", "format identifier", 0x0052_4949),
    ("3", "record length", 59),
    ("3.1", "record length", 1_000_000),
    ("3.2", "image length", 5),
    ("5", "number of eyes", 3),
    ("5.1", "number of eyes", 0),
    ("6", "record header length", 46),
    ("7", "image properties", 459),
    ("7.1", "image properties", 3),
    ("7.2", "image properties", 12),
    ("14", "eye", 3),
    ("15", "number of images", 0),
    ("15.1", "number of images", 3),
    ("16", "image number", 0),
    ("16.1", "image number", 3),
    ("17", "quality", 101),
    ("20", "image length", 0),
    ("20.1", "image length", 1_000_000),
];

/// `unfailing` have the operator NONE, or allow every value of their bits.
fn check_table(bytes: &[u8], own: &[(&'static str, &str, i64)], unfailing: &[&'static str]) {
    let mut covered: BTreeSet<&str> = unfailing.iter().copied().collect();
    for &(assertion, name, value) in BOTH.iter().chain(own) {
        assert_fails(&set(bytes, name, value), assertion);
        covered.insert(assertion);
    }
    let listed = report(bytes)
        .assertions
        .into_iter()
        .filter(|result| result.assertion.starts_with(|first: char| first.is_ascii_digit()));
    let passed: BTreeSet<_> = listed
        .inspect(|result| assert_eq!(result.status, AssertionStatus::Pass))
        .map(|result| result.assertion)
        .collect();
    assert_eq!(passed, covered);
}

#[test]
fn each_assertion_of_table_2_that_can_fail_does() {
    let own = [("9", "image format", 5), ("9.1", "image format", 14)];
    check_table(&sample("iris-2005_jpeg"), &own, &["2", "2.1", "4", "7.3", "8", "10", "11", "12", "13", "18", "19"]);
}

#[test]
fn each_assertion_of_table_3_that_can_fail_does() {
    let own = [
        ("8", "image format", 5),
        ("8.1", "image format", 6),
        ("12", "image transformation", 2),
        ("18", "rotation angle", 0),
    ];
    let unfailing = ["2", "2.1", "4", "7.3", "7.4", "7.5", "7.6", "9", "10", "11", "13", "19"];
    check_table(&samples::polar(Codec::Jp2Lossless).to_bytes().unwrap(), &own, &unfailing);
}

#[test]
fn the_rulings_hold() {
    let mut tiny = iris2005::Record::rectilinear();
    tiny.add(Eye::UNDEFINED, samples::coded(&DynamicImage::new_luma8(1, 1), Codec::Raw)).unwrap();
    assert_eq!(tiny.to_bytes().unwrap().len(), 60);
    assert_only_warns(&tiny.to_bytes().unwrap(), "3");

    let bytes = sample("iris-2005_raw");
    assert_passes(&patch(&bytes, 4, b"013"));
    assert_passes(&patch(&bytes, 4, b"020"));
    assert_fails(&patch(&bytes, 4, b"01x"), "version");
    let irex = report(&[b"IIR\x00015\x00\x01", &set(&bytes, "record header length", 46)[8..]].concat());
    assert!(irex.verdict == Verdict::Error && irex.error.unwrap().contains("IREX"));

    let polar = sample("dg4_polar");
    assert_eq!(field(&polar, "format type").number, Some(0x11));
    assert_passes(&set(&polar, "format type", 0x0B));
}

#[test]
fn our_own_checks_catch_what_the_tables_leave_out() {
    let [raw, jpeg] = ["iris-2005_raw", "iris-2005_jpeg"].map(sample);
    assert_fails(&set(&jpeg, "image format", 10), "image-codec");
    assert_fails(&set(&jpeg, "image format", 2), "image-codec");
    assert_fails(&set(&raw, "image format", 6), "image-codec");
    assert_fails(&set(&jpeg, "width", 63), "image-size");
    assert_fails(&set(&raw, "height", 47), "image-size");
    assert_passes(&set(&set(&jpeg, "width", 0), "height", 0));
    assert_fails(&set(&jpeg, "image format", 8), "image-color");
    assert_only_warns(&set(&jpeg, "intensity depth", 24), "image-depth");
    assert_only_warns(&set(&jpeg, "image properties", 0x115), "properties");
    assert_fails(&set(&jpeg, "eye", 2), "eye-label");

    let mut lossy = samples::polar(Codec::Jpeg);
    assert!(lossy.write_as(Format::Iris2005).is_err());
    lossy.properties = iris2005::Record::polar(true, None).properties;
    assert_fails(&set(&lossy.to_bytes().unwrap(), "image properties", 0x1C5), "lossless-claim");
}
