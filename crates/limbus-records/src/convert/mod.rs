//! Writing a record in another format, and mending one that does not conform.

mod face;
mod face_2005;
mod face_type;
mod images;
mod iris;
mod iris_2005;
mod iris_2011;
mod iris_codes;

use std::fmt;

pub(crate) use face::face;
pub(crate) use iris::iris;
use serde::Serialize;

use crate::{Error, Format, Record, conformance, face2011};

/// A conformant record, and how it differs from what it was made of.
#[derive(Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Written {
    pub bytes: Vec<u8>,
    /// What the record does not hold.
    pub lost: Vec<Note>,
    /// What it holds in another form, such as an image that had to be recoded.
    pub changed: Vec<Note>,
}

opaque_debug!(Written);

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Note {
    pub field: &'static str,
    pub reason: String,
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.field, self.reason)
    }
}

fn add_once(notes: &mut Vec<Note>, field: &'static str, reason: &str) {
    if !notes.iter().any(|note| note.field == field && note.reason == reason) {
        notes.push(Note { field, reason: reason.to_owned() });
    }
}

impl Written {
    pub(crate) const NO_FIELD: &str = "the format has no such field";
    pub(crate) const NO_CODE: &str = "the format has no code for its value";

    pub(crate) fn lose(&mut self, field: &'static str, reason: &str) {
        add_once(&mut self.lost, field, reason);
    }

    pub(crate) fn lose_if(&mut self, lost: bool, field: &'static str, reason: &str) {
        if lost {
            self.lose(field, reason);
        }
    }

    pub(crate) fn change(&mut self, field: &'static str, reason: &str) {
        add_once(&mut self.changed, field, reason);
    }

    /// Replaces a value that the format does not allow with `allowed`.
    fn limit<T: PartialEq>(&mut self, field: &'static str, value: &mut T, allowed: T) {
        self.lose_if(*value != allowed, field, Self::NO_CODE);
        *value = allowed;
    }

    /// Leaves a field unspecified unless its value is `valid`.
    fn keep_if<T: Default + PartialEq>(&mut self, valid: bool, field: &'static str, value: &mut T) {
        if !valid {
            self.limit(field, value, T::default());
        }
    }
}

impl Record {
    /// Writes the record as `format`, which may be its own. Images are copied untouched where the format allows
    /// them, and recoded without loss where it does not. Wrong lengths, sizes and codes are mended.
    ///
    /// A data group holds a record of 39794 if this one is that, and otherwise the 2005 edition.
    pub fn convert(&self, format: Format) -> Result<Written, Error> {
        let [old, new] = match format {
            Format::Dg4 => [Format::Iris2005, Format::Iris39794],
            _ => [Format::Face2005, Format::Face39794],
        };
        self.convert_holding(format, if self.parts().iter().any(|part| part.format() == new) { new } else { old })
    }

    /// Writes the record as a DG2 file that holds [`Format::Face2005`] or [`Format::Face39794`].
    pub fn convert_to_dg2(&self, holding: Format) -> Result<Written, Error> {
        self.convert_holding(Format::Dg2, holding)
    }

    /// Writes the record as a DG4 file that holds [`Format::Iris2005`] or [`Format::Iris39794`].
    pub fn convert_to_dg4(&self, holding: Format) -> Result<Written, Error> {
        self.convert_holding(Format::Dg4, holding)
    }

    /// The records in a data group, or else this one.
    fn parts(&self) -> &[Self] {
        match self {
            Self::DataGroup(group) => group.records(),
            record => std::slice::from_ref(record),
        }
    }

    fn convert_holding(&self, format: Format, holding: Format) -> Result<Written, Error> {
        let mut notes = Written::default();
        let inner = if matches!(format, Format::Dg2 | Format::Dg4) { holding } else { format };
        let same_edition = self.parts().iter().all(|part| part.format() == inner);
        // The writers do not decode, so what only the pixels show is found here, and left to mending.
        let sound = |bytes: &Vec<u8>| conformance::require(format, bytes, true).is_ok();
        let untouched = (same_edition && self.format() == format).then(|| self.to_bytes().ok().filter(sound)).flatten();
        if let Self::DataGroup(group) = self {
            group
                .extras
                .iter()
                .for_each(|name| notes.lose_if(untouched.is_none(), name, "the CBEFF header is not carried over"));
        }
        if let Some(bytes) = untouched.or_else(|| same_edition.then(|| self.rewrapped(format).filter(sound)).flatten())
        {
            return Ok(Written { bytes, ..notes });
        }
        let written = if self.parts().iter().any(|part| part.format().is_face()) {
            face(self.faces(&mut notes), format, holding, notes)?
        } else {
            iris(self.parts(), format, holding, notes)?
        };
        conformance::require(format, &written.bytes, true)?;
        Ok(written)
    }

    /// Puts conformant records into a data group, or takes one out, as they are.
    fn rewrapped(&self, format: Format) -> Option<Vec<u8>> {
        match (format, self.parts()) {
            // DG4 gives each eye a template of its own.
            (Format::Dg4, [Self::Iris2005(iris)]) if iris.eyes.len() > 1 => None,
            (Format::Dg4, [Self::Iris39794(iris)]) if iris.content().eyes > 1 => None,
            (Format::Dg2 | Format::Dg4, parts) => {
                crate::DataGroup::new(parts.to_vec()).ok().filter(|group| group.format() == format)?.to_bytes().ok()
            }
            (_, [only]) => only.to_bytes().ok(),
            _ => None,
        }
    }

    /// All faces, in the 2011 edition's terms.
    fn faces(&self, notes: &mut Written) -> face2011::Record {
        let mut faces = Vec::new();
        for part in self.parts() {
            match part {
                Self::Face2011(record) => faces.extend_from_slice(&record.representations),
                Self::Face2005(record) => {
                    faces.extend(record.images.iter().map(|image| face_2005::upgrade(image, notes)))
                }
                Self::Face39794(record) => {
                    record.unmapped.iter().for_each(|note| notes.lose(note.field, &note.reason));
                    faces.extend_from_slice(&record.content().representations);
                }
                _ => notes.lose("iris", "a face record cannot hold it"),
            }
        }
        faces.iter_mut().for_each(|face| face_type::demote_if_turned(face, notes));
        let unrelated = u16::from(faces.len() > 1);
        let temporal_semantics = if let Self::Face2011(record) = self { record.temporal_semantics } else { unrelated };
        face2011::Record { temporal_semantics, representations: faces }
    }
}
