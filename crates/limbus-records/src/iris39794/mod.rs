//! Iris records of ISO/IEC 39794-6 in DER, which new passports hold in DG4.
//!
//! To make one, build an [`iris2011::Record`] and write it as [`Format::Iris39794`].

mod checks;
mod decode;
mod encode;
mod netpbm;
mod schema;

pub(crate) use checks::test;
pub(crate) use encode::encode;

use crate::wire::{Block, Fields, Reader, tlv};
use crate::{Error, Format, Note, der, iris2011, record};

/// A record keeps the bytes that it was read from, with any extensions that we do not know.
#[derive(Clone, PartialEq)]
pub struct Record {
    der: Vec<u8>,
    content: iris2011::Record,
    /// What `content` has no place for.
    pub(crate) unmapped: Vec<Note>,
}

opaque_debug!(Record);

impl Record {
    /// The pictures and their fields, as far as the 2011 edition has a place for them. A PGM is there as raw
    /// samples, and a PPM as a PNG.
    pub fn content(&self) -> &iris2011::Record {
        &self.content
    }

    /// The record, or a refusal if it does not conform.
    pub fn to_bytes(&self) -> Result<Vec<u8>, Error> {
        record::conformant(Format::Iris39794, self.der.clone())
    }
}

pub(crate) fn read(r: &mut Reader<'_>) -> Record {
    let der = r.rest().to_vec();
    r.block = Block(schema::IRIS_IMAGE_DATA.0, 0);
    let Some(root) = tlv::parse(r, None) else {
        return Record { der, content: iris2011::Record::default(), unmapped: Vec::new() };
    };
    let first = r.fields.len();
    der::walk(r, &root, &schema::IRIS_IMAGE_DATA, None);
    r.at = root.content.end;
    let (content, unmapped) = decode::decode(&root, r.bytes, Fields(&r.fields[first..]));
    Record { der, content, unmapped }
}
