use std::collections::BTreeSet;
use std::fmt::{self, Display};
use std::ops::RangeInclusive;

use super::{Log, Severity};
use crate::CaptureTime;
use crate::wire::{Field, Fields};

type Allowed = &'static [RangeInclusive<i64>];

/// Assertions that only name a field and its allowed values.
pub(crate) type Table = [(&'static str, &'static str, Allowed)];

/// For assertions that allow all that the field can hold.
pub(crate) const ANY: Allowed = &[0..=i64::MAX];

/// The pixels that are decoded for one file, so that a small file cannot cost hours.
pub(super) const MAX_DECODED_PIXELS: u64 = 1_000_000_000;

/// The operators of the assertion tables. Each does nothing when its field is not in the record.
pub(crate) struct Tester<'a> {
    pub(crate) bytes: &'a [u8],
    pub(crate) log: Log,
    pub(super) decode_images: bool,
    pub(super) pixels_left: u64,
}

impl<'a> Tester<'a> {
    pub(super) fn new(bytes: &'a [u8], log: Log, decode_images: bool) -> Self {
        Self { bytes, log, decode_images, pixels_left: MAX_DECODED_PIXELS }
    }

    pub(crate) fn rate(
        &mut self,
        id: &'static str,
        field: Option<&Field>,
        fault: impl FnOnce(i64) -> Option<Severity>,
        expected: impl Display,
    ) {
        if let Some(field) = field {
            let found = fmt::from_fn(|f| f.write_str(&field.style(field.value)));
            self.log.judge(id, field, fault(field.value), &expected, &found);
        }
    }

    pub(crate) fn holds(
        &mut self,
        id: &'static str,
        field: Option<&Field>,
        ok: impl FnOnce(i64) -> bool,
        expected: impl Display,
    ) {
        self.rate(id, field, |value| (!ok(value)).then_some(Severity::Fail), expected);
    }

    pub(crate) fn should(
        &mut self,
        id: &'static str,
        field: Option<&Field>,
        ok: impl FnOnce(i64) -> bool,
        expected: impl Display,
    ) {
        self.rate(id, field, |value| (!ok(value)).then_some(Severity::Warn), expected);
    }

    pub(crate) fn equals(&mut self, id: &'static str, field: Option<&Field>, expected: usize) {
        self.within(id, field, &[expected as i64..=expected as i64]);
    }

    pub(crate) fn within(&mut self, id: &'static str, field: Option<&Field>, allowed: &[RangeInclusive<i64>]) {
        let Some(shown) = field else { return };
        let describe = |range: &RangeInclusive<i64>| match (*range.start(), *range.end()) {
            (low, high) if low == high => shown.style(low),
            (low, i64::MAX) => format!("at least {}", shown.style(low)),
            (low, high) => format!("{} to {}", shown.style(low), shown.style(high)),
        };
        let expected = fmt::from_fn(|f| f.write_str(&allowed.iter().map(describe).collect::<Vec<_>>().join(" or ")));
        self.holds(id, field, |value| allowed.iter().any(|range| range.contains(&value)), expected);
    }

    /// Lists a table's assertions as not applicable unless they run.
    pub(crate) fn declare(&mut self, table: &Table) {
        self.log.declare(table.iter().map(|&(id, name, _)| (id, name)));
    }

    /// Runs a table on every field that it names.
    pub(crate) fn table(&mut self, fields: Fields<'_>, table: &Table) {
        self.declare(table);
        for &(id, name, allowed) in table {
            fields.all(name).for_each(|field| self.within(id, Some(field), allowed));
        }
    }

    /// The field `length` must give the size of the field `measured`.
    pub(crate) fn measures(&mut self, id: &'static str, fields: Fields<'_>, length: &str, measured: &str) {
        if let Some(measured) = fields.get(measured) {
            self.equals(id, fields.get(length), measured.length);
        }
    }

    /// No algorithm may score a picture twice (19794-5 5.4.10).
    pub(crate) fn distinct_algorithms(&mut self, fields: Fields<'_>, severity: Severity) {
        let mut seen = BTreeSet::new();
        for block in fields.groups("quality score") {
            let fault = |id| (!seen.insert((block.value("quality algorithm vendor"), id))).then_some(severity);
            self.rate("quality-algorithm", block.get("quality algorithm"), fault, "each algorithm once");
        }
    }

    /// The day should exist, and no part should be known where a coarser one is not.
    pub(crate) fn capture_time(&mut self, fields: Fields<'_>) {
        let Some(parts) = fields.groups("capture year").next().and_then(|group| group.0.get(..7)) else { return };
        let time = CaptureTime::from_parts(parts.iter().map(|part| part.value as u16));
        let CaptureTime { year, month, day, hour, minute, second, millisecond } = time;
        self.log.advise(
            "capture-time",
            &Field { name: "capture time", ..parts[0] },
            time == time.sound(),
            "a time that exists, with unknown parts only at its end",
            format_args!("{year:04}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}.{millisecond:03}"),
        );
    }
}
