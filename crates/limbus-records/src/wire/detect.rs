//! Tells the format of a record, also when its identifier or version is wrong.

use super::{number_at, passport, stream};
use crate::{Error, Format};

pub(crate) fn format(bytes: &[u8]) -> Result<Format, Error> {
    let identified = |name: &[u8; 4]| {
        let reversed = bytes.iter().take(4).eq(name.iter().rev());
        bytes.starts_with(name) || reversed || bytes.starts_with(&name[..3]) && bytes.get(7) == Some(&0)
    };
    let version = bytes.get(4..8).unwrap_or_default();
    let tag_after_length = |tag: &[u8]| {
        let length_size = bytes.get(1).map_or(1, |&form| 1 + usize::from(form.saturating_sub(0x80)));
        bytes.get(1 + length_size..).is_some_and(|content| content.starts_with(tag))
    };
    match bytes {
        [] => Err(Error::Empty),
        _ if identified(b"FAC\0") => Ok(face(bytes, version)),
        _ if identified(b"IIR\0") => iris(bytes, version),
        [b'F', b'M' | b'I' | b'S', b'R' | b'K' | b'P', 0, ..] => Err(Error::Unsupported("a fingerprint record")),
        [0x75, form, ..] if (0x81..=0x84).contains(form) || tag_after_length(b"\x7F\x61") => Ok(Format::Dg2),
        [0x76, form, ..] if (0x81..=0x84).contains(form) || tag_after_length(b"\x7F\x61") => Ok(Format::Dg4),
        [0x63, ..] if tag_after_length(b"\x7F\x61") => Err(Error::Unsupported("a DG3 file, which holds fingerprints")),
        // The records of 39794 have the tags of DG5 and DG6, and begin with their version where those have a count.
        [0x65, ..] if tag_after_length(b"\xA0") => Ok(Format::Face39794),
        [0x66, ..] if tag_after_length(b"\xA0") => Ok(Format::Iris39794),
        [0x65, 0x81..=0x84, ..] if !tag_after_length(b"\x02\x01") => Ok(Format::Face39794),
        _ if stream::starts_at(bytes, 0) => Err(Error::Unsupported("a picture with no record around it")),
        _ if version == b"030\0" => Ok(Format::Face2011),
        _ if has_iris_2005_header(bytes) && number_at(bytes, 8, 4) == Some(bytes.len()) => Ok(Format::Iris2005),
        _ if version == b"020\0" && fills(bytes, 16) => Ok(Format::Iris2011),
        _ if version == b"010\0" && fills(bytes, 14) => Ok(Format::Face2005),
        _ => Err(passport::other_file(bytes).map_or(Error::Unrecognized, Error::Unsupported)),
    }
}

/// Whether a length at `at` reaches exactly to the end.
fn fills(bytes: &[u8], at: usize) -> bool {
    number_at(bytes, at, 4).is_some_and(|length| length == bytes.len() - at)
}

fn has_iris_2005_header(bytes: &[u8]) -> bool {
    number_at(bytes, 15, 2) == Some(45)
}

fn face(bytes: &[u8], version: &[u8]) -> Format {
    match (fills(bytes, 17), fills(bytes, 14)) {
        (true, false) => Format::Face2011,
        (false, true) => Format::Face2005,
        _ if version == b"010\0" => Format::Face2005,
        _ => Format::Face2011,
    }
}

fn iris(bytes: &[u8], version: &[u8]) -> Result<Format, Error> {
    // IREX has one more byte before the header's length.
    if version == b"015\0" && [15, 16].iter().any(|&at| number_at(bytes, at, 2) == Some(46)) {
        Err(Error::Unsupported("NIST's IREX layout (version 015, 46-byte header), not an ISO/IEC 19794-6 record"))
    } else if !has_iris_2005_header(bytes) && (version == b"020\0" || fills(bytes, 16)) {
        Ok(Format::Iris2011)
    } else {
        Ok(Format::Iris2005)
    }
}
