//! A quick look at an MJPEG frame's framing, without decoding it.

use std::ops::Range;

pub(crate) const START: [u8; 2] = [0xFF, 0xD8];
const END: u8 = 0xD9;
const START_OF_SCAN: u8 = 0xDA;
const EXIF: u8 = 0xE1;

#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Extent {
    Whole(usize),
    Unfinished,
    /// What lies here cannot belong to this picture, and may begin the next.
    BrokenAt(usize),
}

/// Follows the segments of a JPEG whose bytes may come piece by piece.
#[derive(Default)]
pub(crate) struct Walk {
    at: usize,
    in_scan: bool,
    exif: Option<Range<usize>>,
}

impl Walk {
    /// Goes on where it left off. `bytes` begins with [`START`], and only grows between calls.
    pub(crate) fn advance(&mut self, bytes: &[u8]) -> Extent {
        self.at = self.at.max(START.len());
        loop {
            // This passes over coded data, and over the stray bytes that some cameras put between segments.
            let rest = bytes.get(self.at..).unwrap_or_default();
            self.at += rest.iter().position(|&byte| byte == 0xFF).unwrap_or(rest.len());
            match *bytes.get(self.at..).unwrap_or_default() {
                [_, 0xFF, ..] => self.at += 1,
                [_, END, ..] if self.in_scan => return Extent::Whole(self.at + 2),
                // A stuffed byte, or a restart marker.
                [_, 0x00 | 0xD0..=0xD7, ..] => self.at += 2,
                [_, 0xC0..=0xCF | START_OF_SCAN..=0xFE, ref length @ ..] => {
                    let Some(&length) = length.first_chunk() else { return Extent::Unfinished };
                    let (marker, end) = (bytes[self.at + 1], self.at + 2 + usize::from(u16::from_be_bytes(length)));
                    if marker == EXIF {
                        self.exif.get_or_insert(self.at..end);
                    }
                    (self.at, self.in_scan) = (end, marker == START_OF_SCAN);
                }
                [_, _, ..] => return Extent::BrokenAt(self.at),
                _ => return Extent::Unfinished,
            }
        }
    }
}

/// The length of the whole JPEG at the start of a buffer, or `None` if it is cut short or malformed.
pub(crate) fn complete_length(bytes: &[u8]) -> Option<usize> {
    match bytes.starts_with(&START).then(|| Walk::default().advance(bytes))? {
        Extent::Whole(length) => Some(length),
        _ => None,
    }
}

/// A camera on its side notes that in a still, but not in its live view. Without the note, one mounting fits both.
pub(crate) fn without_exif(mut bytes: Vec<u8>) -> Vec<u8> {
    let mut walk = Walk::default();
    if bytes.starts_with(&START) && matches!(walk.advance(&bytes), Extent::Whole(_)) {
        bytes.drain(walk.exif.unwrap_or_default());
    }
    bytes
}

#[cfg(test)]
pub(crate) mod tests {
    use image::GrayImage;
    use limbus_imaging::codec::{Codec, encode};
    use proptest::prelude::*;

    use super::*;

    /// A 64 x 48 picture that differs from seed to seed.
    pub(crate) fn sample(seed: u32) -> Vec<u8> {
        let image = GrayImage::from_fn(64, 48, |x, y| [((x * 31 + y * 17) * (seed + x) % 200 + 30) as u8].into());
        encode(&image.into(), Codec::Jpeg, None).unwrap()
    }

    #[test]
    fn padding_is_cut_off_and_every_truncation_is_seen() {
        let jpeg = sample(1);
        assert_eq!(complete_length(&[&jpeg[..], &[0; 99]].concat()), Some(jpeg.len()));
        assert!((0..jpeg.len()).all(|length| complete_length(&jpeg[..length]).is_none()));
        assert_eq!(complete_length(&[&jpeg[..jpeg.len() / 2], &jpeg].concat()), None);
    }

    #[test]
    fn a_stray_byte_between_segments_costs_no_frame() {
        let mut jpeg = sample(1);
        let second_segment = 4 + usize::from(u16::from_be_bytes([jpeg[4], jpeg[5]]));
        jpeg.insert(second_segment, 0x5A);
        assert_eq!(complete_length(&jpeg), Some(jpeg.len()));
        assert!(limbus_imaging::codec::decode(&jpeg).is_ok());
    }

    proptest! {
        #![proptest_config(crate::seeded())]

        #[test]
        fn a_length_always_ends_at_an_end_marker(tail in prop::collection::vec(prop::sample::select(&[0xFF, 0xDA, 0xD9, 0xE0, 0, 2][..]), 0..24)) {
            let bytes = [&[0xFF, 0xD8, 0xFF, 0xDA, 0, 2], &tail[..]].concat();
            if let Some(length) = complete_length(&bytes) {
                prop_assert!(bytes[..length].ends_with(&[0xFF, 0xD9]));
            }
        }
    }
}
