//! Writes irises in any edition.

use super::{Written, iris_2005, iris_2011};
use crate::iris2011::Representation;
use crate::{DataGroup, Error, Eye, Format, Record, iris2005, iris2011, iris39794, record};

/// DG4 has a template for each, in this order.
const EYES: [Eye; 3] = [Eye::RIGHT, Eye::LEFT, Eye::UNDEFINED];

/// `holding` is the edition inside DG4.
pub(crate) fn iris(parts: &[Record], format: Format, holding: Format, mut notes: Written) -> Result<Written, Error> {
    let (mut old, mut new) = (Vec::new(), Vec::new());
    for part in parts {
        match part {
            Record::Iris2005(record) => old.push(record.clone()),
            Record::Iris2011(record) => new.extend_from_slice(&record.representations),
            Record::Iris39794(record) => {
                record.unmapped.iter().for_each(|note| notes.lose(note.field, &note.reason));
                new.extend_from_slice(&record.content().representations);
            }
            _ => {}
        }
    }
    if new.is_empty() && old.iter().all(|record| record.eyes.iter().all(|eye| eye.images.is_empty())) {
        return Err(Error::cannot_hold(format, "the record has no picture"));
    }
    let bytes = match (format, holding) {
        (Format::Iris2005, _) | (Format::Dg4, Format::Iris2005) => edition_2005(old, &new, format, &mut notes),
        (Format::Iris2011, _) => iris2011::Record::new(iris_2011::gather(&old, new, format, &mut notes)?).to_bytes(),
        (Format::Iris39794, _) | (Format::Dg4, Format::Iris39794) => {
            edition_39794(&iris_2011::gather(&old, new, Format::Iris39794, &mut notes)?, format, &mut notes)
        }
        (Format::Dg4, _) => Err(Error::cannot_hold(format, "it holds iris-2005 or iris-39794")),
        _ => Err(Error::cannot_hold(format, "the record shows an iris")),
    }?;
    Ok(Written { bytes, ..notes })
}

fn edition_2005(
    mut records: Vec<iris2005::Record>,
    newer: &[Representation],
    format: Format,
    notes: &mut Written,
) -> Result<Vec<u8>, Error> {
    for iris in newer {
        records.push(iris_2005::downgrade(iris, notes)?);
    }
    if format != Format::Dg4 {
        return iris_2005::merge(&records, |_| true, notes)?.to_bytes();
    }
    let mut parts = Vec::new();
    for eye in EYES {
        let part = iris_2005::merge(&records, |other| other == eye, notes)?;
        parts.extend((!part.eyes.is_empty()).then_some(Record::Iris2005(part)));
    }
    DataGroup::new(parts)?.to_bytes()
}

fn edition_39794(irises: &[Representation], format: Format, notes: &mut Written) -> Result<Vec<u8>, Error> {
    let mut write =
        |irises: &[&Representation]| record::conformant(Format::Iris39794, iris39794::encode(irises, notes));
    if format != Format::Dg4 {
        return write(&irises.iter().collect::<Vec<_>>());
    }
    let by_eye = EYES.map(|eye| irises.iter().filter(|iris| iris.eye == eye).collect::<Vec<_>>());
    let parts = by_eye.iter().filter(|irises| !irises.is_empty()).map(|irises| Record::read(&write(irises)?));
    DataGroup::new(parts.collect::<Result<_, _>>()?)?.to_bytes()
}
