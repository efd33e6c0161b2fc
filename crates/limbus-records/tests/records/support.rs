use std::collections::BTreeSet;
use std::sync::LazyLock;

use image::DynamicImage;
use limbus_records::{InspectedField, Options, Record, Report, Severity, Verdict, inspect, validate};

pub(crate) static SAMPLES: LazyLock<Vec<(String, Vec<u8>)>> = LazyLock::new(crate::samples::all);

pub(crate) fn sample(name: &str) -> Vec<u8> {
    SAMPLES.iter().find(|sample| sample.0 == name).unwrap_or_else(|| panic!("no sample {name}")).1.clone()
}

#[track_caller]
pub(crate) fn nth_field(bytes: &[u8], name: &str, index: usize) -> InspectedField {
    let mut fields = inspect(bytes).unwrap().fields.into_iter().filter(|field| field.name == name);
    fields.nth(index).unwrap_or_else(|| panic!("no field {name}"))
}

#[track_caller]
pub(crate) fn field(bytes: &[u8], name: &str) -> InspectedField {
    nth_field(bytes, name, 0)
}

pub(crate) fn patch(bytes: &[u8], offset: usize, with: &[u8]) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    bytes[offset..offset + with.len()].copy_from_slice(with);
    bytes
}

#[track_caller]
pub(crate) fn set_nth(bytes: &[u8], name: &str, index: usize, value: i64) -> Vec<u8> {
    let field = nth_field(bytes, name, index);
    patch(bytes, field.offset, &value.to_be_bytes()[8 - field.length..])
}

/// The record with another value in the first field of that name.
#[track_caller]
pub(crate) fn set(bytes: &[u8], name: &str, value: i64) -> Vec<u8> {
    set_nth(bytes, name, 0, value)
}

#[track_caller]
pub(crate) fn shift(bytes: &[u8], name: &str, by: i64) -> Vec<u8> {
    set(bytes, name, field(bytes, name).number.unwrap() + by)
}

/// The record with the first byte of a field changed.
#[track_caller]
pub(crate) fn spoil(bytes: &[u8], name: &str) -> Vec<u8> {
    patch(bytes, field(bytes, name).offset, &[0x42])
}

/// Without the two warnings that every face among the samples earns by being so small.
pub(crate) fn report(bytes: &[u8]) -> Report {
    let mut options = Options::default();
    options.list_assertions = true;
    let mut report = validate(bytes, &options);
    report.findings.retain(|finding| !["frontal-size", "sampling-level"].contains(&finding.assertion.as_str()));
    report
}

pub(crate) fn found(bytes: &[u8], severity: Severity) -> BTreeSet<String> {
    let findings = report(bytes).findings.into_iter().filter(|finding| finding.severity == severity);
    findings.map(|finding| finding.assertion).collect()
}

#[track_caller]
pub(crate) fn assert_fails(bytes: &[u8], assertion: &str) {
    assert!(found(bytes, Severity::Fail).contains(assertion), "{assertion} did not fail: {:?}", report(bytes).findings);
    assert_eq!(report(bytes).verdict, Verdict::Fail);
}

#[track_caller]
pub(crate) fn assert_only_warns(bytes: &[u8], assertion: &str) {
    let warned = found(bytes, Severity::Warn).contains(assertion);
    assert!(warned && report(bytes).verdict == Verdict::Pass, "{assertion}: {:?}", report(bytes).findings);
}

#[track_caller]
pub(crate) fn assert_passes(bytes: &[u8]) {
    let report = report(bytes);
    assert_eq!(report.verdict, Verdict::Pass, "{:?} {:?}", report.error, report.findings);
}

#[track_caller]
pub(crate) fn pictures(bytes: &[u8]) -> Vec<DynamicImage> {
    Record::read(bytes).unwrap().pictures().iter().map(|picture| picture.decode().unwrap()).collect()
}
