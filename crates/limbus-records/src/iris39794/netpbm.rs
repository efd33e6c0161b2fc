//! Binary PGM and PPM: bare samples behind a header of text.

use crate::picture::RawLayout;

pub(super) struct Netpbm<'a> {
    pub(super) width: u16,
    pub(super) height: u16,
    pub(super) color: bool,
    pub(super) bits: u8,
    pub(super) samples: &'a [u8],
}

impl<'a> Netpbm<'a> {
    pub(super) fn read(file: &'a [u8]) -> Option<Self> {
        let [b'P', kind @ (b'5' | b'6'), rest @ ..] = file else { return None };
        let (width, rest) = number(rest)?;
        let (height, rest) = number(rest)?;
        let (greatest, rest) = number(rest)?;
        let bits = (greatest.checked_ilog2()? as u8 + 1).max(8);
        // One blank ends the header.
        Some(Self { width, height, color: *kind == b'6', bits, samples: rest.get(1..)? })
    }

    pub(super) fn layout(&self) -> RawLayout {
        RawLayout::new(self.width, self.height, self.color, self.bits)
    }

    pub(super) fn to_bytes(&self) -> Vec<u8> {
        let Self { width, height, color, bits, samples } = *self;
        let (kind, greatest) = (if color { 6 } else { 5 }, u16::MAX >> 16u8.saturating_sub(bits.max(1)));
        [format!("P{kind}\n{width} {height}\n{greatest}\n").as_bytes(), samples].concat()
    }
}

/// The next number, after blanks and comments, and what follows it.
fn number(text: &[u8]) -> Option<(u16, &[u8])> {
    let mut text = text.trim_ascii_start();
    while text.starts_with(b"#") {
        text = text[text.iter().position(|&byte| byte == b'\n')?..].trim_ascii_start();
    }
    let (digits, rest) = text.split_at(text.iter().position(|byte| !byte.is_ascii_digit())?);
    Some((str::from_utf8(digits).ok()?.parse().ok()?, rest))
}
