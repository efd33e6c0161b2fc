use std::ops::Range;

use crate::conformance::{self, Log};
use crate::wire::{Reader, Unit, detect, transfer};
use crate::{
    DataGroup, Error, Format, MAX_RECORD_BYTES, Picture, face2005, face2011, face39794, iris2005, iris2011, iris39794,
};

/// A record in any of the formats.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Record {
    Face2011(face2011::Record),
    Face2005(face2005::Record),
    Face39794(face39794::Record),
    Iris2005(iris2005::Record),
    Iris2011(iris2011::Record),
    DataGroup(DataGroup),
    Iris39794(iris39794::Record),
}

impl Record {
    /// Reads a record of any format, known by its content. Faults do not stop it as long as a picture can be
    /// reached; [`crate::validate`] names them.
    pub fn read(bytes: &[u8]) -> Result<Self, Error> {
        examine(bytes, Log::default(), |record, r| match r.log.first_failure() {
            Some(finding) if record.pictures().is_empty() => {
                Err(Error::Unreadable { format: record.format(), cause: finding.to_string() })
            }
            _ => Ok(record),
        })?
    }

    pub fn format(&self) -> Format {
        match self {
            Self::Face2011(_) => Format::Face2011,
            Self::Face2005(_) => Format::Face2005,
            Self::Face39794(_) => Format::Face39794,
            Self::Iris2005(_) => Format::Iris2005,
            Self::Iris2011(_) => Format::Iris2011,
            Self::Iris39794(_) => Format::Iris39794,
            Self::DataGroup(group) => group.format(),
        }
    }

    /// Writes the record in its own format, or refuses if it does not conform. A conformant record that was read
    /// comes out with the same bytes.
    pub fn to_bytes(&self) -> Result<Vec<u8>, Error> {
        match self {
            Self::Face2011(record) => record.to_bytes(),
            Self::Face2005(record) => record.to_bytes(),
            Self::Face39794(record) => record.to_bytes(),
            Self::Iris2005(record) => record.to_bytes(),
            Self::Iris2011(record) => record.to_bytes(),
            Self::Iris39794(record) => record.to_bytes(),
            Self::DataGroup(group) => group.to_bytes(),
        }
    }

    /// Every picture, in the order of the file.
    pub fn pictures(&self) -> Vec<Picture<'_>> {
        match self {
            Self::Face2011(record) => record.pictures(),
            Self::Face2005(record) => record.pictures(),
            Self::Face39794(record) => record.content().pictures(),
            Self::Iris2005(record) => record.pictures(),
            Self::Iris2011(record) => record.pictures(),
            Self::Iris39794(record) => record.content().pictures(),
            Self::DataGroup(group) => group.records().iter().flat_map(Self::pictures).collect(),
        }
    }
}

/// Reads a file and hands over the record with the reader, which holds its fields and faults.
pub(crate) fn examine<T>(file: &[u8], log: Log, then: impl FnOnce(Record, Reader<'_>) -> T) -> Result<T, Error> {
    if file.len() > MAX_RECORD_BYTES {
        return Err(Error::TooLarge);
    }
    let arrival = transfer::receive(file);
    let lost_its_length = matches!(*arrival.bytes, [0x65 | 0x66 | 0x75 | 0x76, 0xC2 | 0xE2 | 0xEF | b'?' | 1..=4, ..]);
    let format = match (detect::format(&arrival.bytes[arrival.start..]), &arrival.faults[..]) {
        (Err(Error::Unrecognized), [.., ("text-transfer", _)]) if lost_its_length => {
            Err(Error::Unsupported("a record that a text transfer has destroyed; get it again, as binary"))
        }
        (format, _) => format,
    }?;
    let mut r = Reader::new(&arrival.bytes, log);
    for &(check, found) in &arrival.faults {
        let place = r.place("whole file", 0);
        r.log.fail(check, &place, "a binary record", found);
    }
    let record = read_unit(&mut r, format, arrival.start..arrival.bytes.len(), None);
    r.refusal.take().map_or_else(|| Ok(then(record, r)), Err)
}

pub(crate) fn read_unit(r: &mut Reader<'_>, format: Format, span: Range<usize>, cbeff_type: Option<usize>) -> Record {
    let first = r.fields.len();
    (r.at, r.end) = (span.start, span.end);
    let (record, complete) = match format {
        Format::Face2011 => partial(r, face2011::read, Record::Face2011),
        Format::Face2005 => partial(r, face2005::read, Record::Face2005),
        Format::Iris2005 => partial(r, iris2005::read, Record::Iris2005),
        Format::Iris2011 => partial(r, iris2011::read, Record::Iris2011),
        Format::Face39794 => (Record::Face39794(face39794::read(r, cbeff_type.is_some())), true),
        Format::Iris39794 => (Record::Iris39794(iris39794::read(r)), true),
        Format::Dg2 | Format::Dg4 => (Record::DataGroup(DataGroup::read(r, format)), true),
    };
    if complete {
        let (place, extra) = (r.place("end of the data", r.at), span.end - r.at);
        r.log.require("trailing-bytes", &place, extra == 0, "nothing more", format_args!("{extra} more bytes"));
    }
    r.units.push(Unit { format, span, fields: first..r.fields.len(), cbeff_type });
    record
}

/// Keeps what `read` got before it had to stop, and tells whether it got to the end.
fn partial<T: Default, E>(
    r: &mut Reader<'_>,
    read: fn(&mut Reader<'_>, &mut T) -> Result<(), E>,
    wrap: fn(T) -> Record,
) -> (Record, bool) {
    let mut record = T::default();
    let complete = read(r, &mut record).is_ok();
    (wrap(record), complete)
}

/// The last step of every writer.
pub(crate) fn conformant(format: Format, bytes: Vec<u8>) -> Result<Vec<u8>, Error> {
    conformance::require(format, &bytes, false)?;
    Ok(bytes)
}
