//! Turns captures into records.

mod face;
mod iris;
mod mosip;

use std::time::SystemTime;

use image::DynamicImage;
use limbus_imaging::OriginKind;
use limbus_records::{CaptureTime, Options, QualityBlock, Record, Severity, Verdict, Written, validate};

pub(crate) use self::face::CodedFace;
use crate::{Capture, Error, Profile, Step, Subject};

#[derive(Default)]
#[non_exhaustive]
pub struct Packed {
    /// Under the names that the profile gives them.
    pub files: Vec<(String, Vec<u8>)>,
    /// What the formats could not express.
    pub warnings: Vec<String>,
}

/// Writes the profile's records, and reads back and validates each. The captures must have been developed under the
/// same profile. A rejected picture is written under a type and a quality that are true of it.
pub fn pack(captures: &[(Step, &Capture)], subject: &Subject, profile: &Profile) -> Result<Packed, Error> {
    profile.check()?;
    let mut packed = Packed::default();
    if let Some((_, capture)) = captures.iter().find(|(step, _)| *step == Step::Face) {
        face::pack(capture, subject, &profile.records, &mut packed)?;
    }
    let mut eyes: Vec<_> = captures.iter().filter_map(|(step, capture)| Some((step.side()?, *capture))).collect();
    eyes.sort_by_key(|(side, _)| *side);
    iris::pack(&eyes, &profile.records, &mut packed)?;
    if profile.records.for_mosip {
        packed.warn_of_mosip()?;
    }
    Ok(packed)
}

/// A picture that a record should hold.
struct Expected<'a> {
    pixels: &'a DynamicImage,
    /// Whether it must come back sample for sample.
    exactly: bool,
}

impl Packed {
    fn warn(&mut self, file: &str, warning: impl std::fmt::Display) {
        self.warnings.push(format!("{file}: {warning}"));
    }

    fn warn_of_mosip(&mut self) -> Result<(), Error> {
        for (file, bytes) in &self.files {
            let objections = mosip::objections(&Record::read(bytes)?).into_iter();
            self.warnings.extend(objections.map(|objection| format!("{file}: MOSIP will refuse this: {objection}")));
        }
        Ok(())
    }

    /// Counts a record as written once it validates and its pictures read back.
    fn add(&mut self, file: &str, written: Written, expected: &[Expected<'_>]) -> Result<(), Error> {
        let broken = |cause: String| Error::Pack(format!("{file} did not read back as it was written: {cause}"));
        let mut options = Options::default();
        // They are decoded below, and compared as well.
        options.decode_images = false;
        let report = validate(&written.bytes, &options);
        if report.verdict != Verdict::Pass {
            let failure = report.findings.iter().find(|finding| finding.severity == Severity::Fail);
            return Err(broken(failure.map(ToString::to_string).or(report.error).unwrap_or_default()));
        }
        let record = Record::read(&written.bytes)?;
        let pictures = record.pictures();
        if pictures.len() != expected.len() {
            return Err(broken(format!("it holds {} pictures instead of {}", pictures.len(), expected.len())));
        }
        for (picture, Expected { pixels, exactly }) in pictures.iter().zip(expected) {
            let found = picture.decode()?;
            let same_size = (found.width(), found.height()) == (pixels.width(), pixels.height());
            if !same_size || *exactly && found.as_bytes() != pixels.as_bytes() {
                return Err(broken("a picture differs".into()));
            }
        }
        written.lost.iter().chain(&written.changed).for_each(|note| self.warn(file, note));
        self.files.push((file.to_owned(), written.bytes));
        Ok(())
    }
}

/// 5.4.3. A file was captured when it says so itself, and without its time zone only the day is known.
fn capture_time(capture: &Capture) -> CaptureTime {
    let of = |time| SystemTime::try_from(time).map_or(CaptureTime::UNKNOWN, CaptureTime::from);
    let origin = &capture.judged.frame.origin;
    match origin.photographed {
        _ if origin.kind != OriginKind::File => of(capture.taken_at),
        Some(date) if date.zoned => CaptureTime { millisecond: CaptureTime::UNKNOWN.millisecond, ..of(date.at) },
        Some(date) => {
            let CaptureTime { year, month, day, .. } = of(date.at);
            CaptureTime { year, month, day, ..CaptureTime::UNKNOWN }
        }
        None => CaptureTime::UNKNOWN,
    }
}

fn quality_blocks(score: u8, records: &crate::Records) -> Vec<QualityBlock> {
    records.quality.iter().map(|id| QualityBlock { score, vendor: id.vendor, algorithm: id.algorithm }).collect()
}
