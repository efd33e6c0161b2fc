//! The marker segments that JPEG and JPEG-LS share.

use super::samples::u16_at;
use super::{Codec, Probe};
use crate::ImageError;

pub(super) const HUFFMAN_TABLES: u8 = 0xC4;
const START_OF_SCAN: u8 = 0xDA;
const JPEG_LS_FRAME: u8 = 0xF7;
const NAME: &str = "JPEG";

/// The segments up to and including the first scan's header.
pub(super) struct Headers<'a> {
    pub(super) segments: Vec<(u8, &'a [u8])>,
    /// The coded data that follows them.
    pub(super) scan: &'a [u8],
}

impl<'a> Headers<'a> {
    pub(super) fn read(bytes: &'a [u8]) -> Result<Self, ImageError> {
        let (mut segments, mut at) = (Vec::new(), 2);
        loop {
            match *bytes.get(at..).unwrap_or_default() {
                [] | [_] => return Err(ImageError::Truncated(NAME)),
                [0xFF, 0xD9, ..] => return Err(ImageError::damaged(NAME, "it holds no picture")),
                [0xFF, marker @ (0xC0..=0xCF | 0xDA..=0xFE), ..] => {
                    let length = usize::from(u16_at(bytes, at + 2).ok_or(ImageError::Truncated(NAME))?).max(2);
                    segments.push((marker, bytes.get(at + 4..at + 2 + length).ok_or(ImageError::Truncated(NAME))?));
                    at += 2 + length;
                    if marker == START_OF_SCAN {
                        return Ok(Self { segments, scan: &bytes[at..] });
                    }
                }
                // Fill bytes are legal, and stray ones between segments are common.
                _ => at += 1,
            }
        }
    }

    pub(super) fn find(&self, wanted: impl Fn(u8) -> bool) -> Option<(u8, &'a [u8])> {
        self.segments.iter().copied().find(|&(marker, _)| wanted(marker))
    }

    /// Where the first end marker lies in the coded data, which cannot hold one by chance.
    pub(super) fn end(&self, name: &'static str) -> Result<usize, ImageError> {
        self.scan.windows(2).position(|pair| pair == [0xFF, 0xD9]).ok_or(ImageError::Truncated(name))
    }

    /// The allowed error and the interleave mode of a JPEG-LS scan.
    pub(super) fn jpeg_ls_parameters(&self) -> Option<(u8, u8)> {
        match *self.find(|marker| marker == START_OF_SCAN)?.1 {
            [.., near, interleave, _] => Some((near, interleave)),
            _ => None,
        }
    }
}

pub(super) fn probe(bytes: &[u8]) -> Result<Probe, ImageError> {
    let headers = Headers::read(bytes)?;
    let is_frame = |marker| matches!(marker, 0xC0..=0xC3 | 0xC5..=0xC7 | 0xC9..=0xCB | 0xCD..=0xCF | JPEG_LS_FRAME);
    let Some((marker, &[bits, height_high, height_low, width_high, width_low, components, ..])) =
        headers.find(is_frame)
    else {
        return Err(ImageError::damaged(NAME, "it has no frame header"));
    };
    let jpeg_ls = marker == JPEG_LS_FRAME;
    Ok(Probe {
        codec: if jpeg_ls { Codec::JpegLs } else { Codec::Jpeg },
        width: u16::from_be_bytes([width_high, width_low]).into(),
        height: u16::from_be_bytes([height_high, height_low]).into(),
        components,
        bits,
        lossless: if jpeg_ls { matches!(headers.jpeg_ls_parameters(), Some((0, _))) } else { marker & 3 == 3 },
        loss_unknown: false,
        luma_and_chroma: false,
        bare_codestream: false,
        progressive: !jpeg_ls && marker & 3 == 2,
    })
}
