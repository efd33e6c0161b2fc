//! Face records of ISO/IEC 39794-5 in DER, in ICAO's profile for passports.
//!
//! To make one, build a [`face2011::Record`] and write it as [`Format::Face39794`].

mod decode;
mod encode;
mod landmarks;
mod schema;

pub(crate) use encode::encode;

use crate::conformance::{Family, Spaces, Tester};
use crate::wire::{Block, Fields, Reader, tlv};
use crate::{Error, Format, Note, Severity, der, face2011, record};

const COLOR_SPACES: &Spaces = &[(2, true, 8), (3, true, 16), (4, true, 8), (5, false, 8), (6, false, 16)];

/// A record keeps the bytes that it was read from, with any extensions that we do not know.
#[derive(Clone, PartialEq)]
pub struct Record {
    der: Vec<u8>,
    content: face2011::Record,
    /// What `content` has no place for.
    pub(crate) unmapped: Vec<Note>,
}

opaque_debug!(Record);

impl Record {
    /// The pictures and their fields, as far as the 2011 edition has a place for them.
    pub fn content(&self) -> &face2011::Record {
        &self.content
    }

    /// The record, or a refusal if it does not conform.
    pub fn to_bytes(&self) -> Result<Vec<u8>, Error> {
        record::conformant(Format::Face39794, self.der.clone())
    }
}

/// ICAO's profile is binding only `in_passport`.
pub(crate) fn read(r: &mut Reader<'_>, in_passport: bool) -> Record {
    let mut record = Record { der: r.rest().to_vec(), content: face2011::Record::default(), unmapped: Vec::new() };
    r.block = Block("faceImageDataBlock", 0);
    let Some(root) = tlv::parse(r, None) else { return record };
    let first = r.fields.len();
    der::walk(r, &root, &schema::FACE_IMAGE_DATA, Some(if in_passport { Severity::Fail } else { Severity::Warn }));
    record.content = decode::decode(&root, r.bytes, Fields(&r.fields[first..]), &mut record.unmapped);
    r.at = root.content.end;
    record
}

/// The structure is tested as it is read; this tests the images.
pub(crate) fn test(t: &mut Tester<'_>, fields: Fields<'_>) {
    for face in fields.groups("representationData2D") {
        let (data, format) = (&face.0[0], face.value("imageDataFormat"));
        let family = format.and_then(|code| {
            [(2, Family::Jpeg), (3, Family::Jpeg2000), (4, Family::Jpeg2000)].into_iter().find(|known| known.0 == code)
        });
        let Some(probe) = t.image(data, family.map(|known| known.1)) else { continue };
        if format == Some(4) {
            t.lossless(data, &probe);
        }
        t.size(["image-size"; 2], face, &probe);
        t.color_space(face.get("imageColourSpace"), &probe, COLOR_SPACES, Severity::Warn);
    }
}
