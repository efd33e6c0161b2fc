//! Runs the conformance tests and gathers their findings. Each format keeps its own tests.

mod images;
mod log;
mod report;
mod tester;

pub(crate) use images::{Family, Spaces};
pub(crate) use log::Log;
pub use report::{AssertionResult, AssertionStatus, Finding, Options, Report, Severity, Verdict};
pub(crate) use tester::{ANY, Table, Tester};

use crate::record::examine;
use crate::wire::Fields;
use crate::{Error, Format, face2005, face2011, face39794, iris2005, iris2011, iris39794};

/// Tests a record of any format, and reports every fault.
pub fn validate(bytes: &[u8], options: &Options) -> Report {
    run(bytes, options).unwrap_or_else(Report::of_error)
}

/// Refuses bytes that are not a conformant record of `format`.
pub(crate) fn require(format: Format, bytes: &[u8], decode_images: bool) -> Result<(), Error> {
    let mut findings = run(bytes, &Options { decode_images, ..Options::default() })?.findings;
    findings.retain(|finding| finding.severity == Severity::Fail);
    if findings.is_empty() { Ok(()) } else { Err(Error::NotConformant { format, findings }) }
}

fn run(bytes: &[u8], options: &Options) -> Result<Report, Error> {
    examine(bytes, Log::new(options.list_assertions), |record, r| {
        let mut t = Tester::new(r.bytes, r.log, options.decode_images);
        for unit in &r.units {
            let fields = Fields(&r.fields[unit.fields.clone()]);
            match unit.format {
                Format::Face2011 => face2011::test(&mut t, fields, unit),
                Format::Face2005 => face2005::test(&mut t, fields, unit),
                Format::Face39794 => face39794::test(&mut t, fields),
                Format::Iris2005 => iris2005::test(&mut t, fields, unit),
                Format::Iris39794 => iris39794::test(&mut t, fields),
                Format::Iris2011 => iris2011::test(&mut t, fields, unit),
                // Their structure is tested as it is read.
                Format::Dg2 | Format::Dg4 => {}
            }
        }
        t.log.into_report(record.format())
    })
}
