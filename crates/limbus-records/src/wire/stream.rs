//! Where coded images begin and end, told from their own structure.

use super::number_at;

pub(crate) const JFIF_START: &[u8] = b"\xFF\xD8\xFF\xE0";
pub(crate) const JP2_START: &[u8] = b"\0\0\0\x0CjP  \r\n\x87\n";
pub(crate) const CODESTREAM_START: &[u8] = b"\xFF\x4F\xFF\x51";
pub(crate) const PNG_START: &[u8] = b"\x89PNG\r\n\x1A\n";
pub(crate) const PNG_END: &[u8] = b"IEND\xAE\x42\x60\x82";
/// It ends JPEG, JPEG-LS and JPEG 2000 alike.
pub(crate) const END_MARKER: &[u8] = b"\xFF\xD9";

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    /// JPEG or JPEG-LS.
    Jpeg,
    Jp2,
    Codestream,
    Png,
}

impl Kind {
    pub(crate) fn of(bytes: &[u8]) -> Option<Self> {
        match bytes {
            [0xFF, 0xD8, 0xFF, 0xC0..=0xFF, ..] => Some(Self::Jpeg),
            [0, ..] if bytes.starts_with(JP2_START) => Some(Self::Jp2),
            [0xFF, ..] if bytes.starts_with(CODESTREAM_START) => Some(Self::Codestream),
            [0x89, ..] if bytes.starts_with(PNG_START) => Some(Self::Png),
            _ => None,
        }
    }
}

pub(crate) fn starts_at(bytes: &[u8], at: usize) -> bool {
    bytes.get(at..).and_then(Kind::of).is_some()
}

/// The offset of the first image that begins at or after `from`, and before `limit`.
pub(crate) fn next_start(bytes: &[u8], from: usize, limit: usize) -> Option<usize> {
    (from..limit.min(bytes.len())).find(|&at| starts_at(bytes, at))
}

/// Whether `bytes` begin as an image and end as the same kind does.
pub(crate) fn is_closed(bytes: &[u8]) -> bool {
    Kind::of(bytes).is_some_and(|kind| bytes.ends_with(if kind == Kind::Png { PNG_END } else { END_MARKER }))
}

/// The length of the image that `bytes` begin with; `None` if it is cut short or is no image.
pub(crate) fn end(bytes: &[u8]) -> Option<usize> {
    match Kind::of(bytes)? {
        Kind::Jpeg => jpeg_end(bytes),
        Kind::Jp2 => codestream_end(bytes, codestream_start(bytes)?),
        Kind::Codestream => codestream_end(bytes, 0),
        Kind::Png => png_end(bytes),
    }
}

/// The image without what follows its end.
pub(crate) fn trimmed(bytes: &[u8]) -> &[u8] {
    if is_closed(bytes) { bytes } else { &bytes[..end(bytes).unwrap_or(bytes.len())] }
}

fn jpeg_end(bytes: &[u8]) -> Option<usize> {
    let mut at = 2;
    loop {
        at += bytes.get(at..)?.iter().position(|&byte| byte == 0xFF)?;
        match bytes.get(at + 1)? {
            0xD8 => return None,
            0xD9 => return Some(at + 2),
            // Skipping segments also skips a thumbnail's end marker.
            0xC0..=0xCF | 0xDA..=0xFE => at += 2 + number_at(bytes, at + 2, 2)?,
            _ => at += 1,
        }
    }
}

fn png_end(bytes: &[u8]) -> Option<usize> {
    let mut at = PNG_START.len();
    loop {
        let last = bytes.get(at..)?.get(4..12)? == PNG_END;
        at = at.checked_add(number_at(bytes, at, 4)?)?.checked_add(12)?;
        if last {
            return (at <= bytes.len()).then_some(at);
        }
    }
}

fn codestream_start(bytes: &[u8]) -> Option<usize> {
    let mut at = 0;
    loop {
        let (header, length) = match number_at(bytes, at, 4)? {
            1 => (16, number_at(bytes, at + 12, 4)?),
            length => (8, length),
        };
        if bytes.get(at + 4..at + 8)? == b"jp2c" {
            return Some(at + header);
        }
        at = at.checked_add(length.max(header))?;
    }
}

fn codestream_end(bytes: &[u8], start: usize) -> Option<usize> {
    const TILE_PART: usize = 0xFF90;
    const CODED_DATA: usize = 0xFF93;
    let mut at = start + 2;
    loop {
        at = match number_at(bytes, at, 2)? {
            0xFFD9 => return Some(at + 2),
            // A last tile part may leave its length open. Coded data cannot hold the end marker.
            CODED_DATA => at + super::find(&bytes[at..], END_MARKER)?,
            TILE_PART => at.checked_add(number_at(bytes, at + 6, 4)?.max(12))?,
            0xFF00.. => at + 2 + number_at(bytes, at + 2, 2)?,
            _ => return None,
        };
    }
}
