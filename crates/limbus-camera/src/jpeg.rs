//! A quick look at an MJPEG frame's framing, without decoding it.

/// The length of the whole JPEG at the start of a buffer, or `None` if it is cut short or malformed.
pub(crate) fn complete_length(bytes: &[u8]) -> Option<usize> {
    const END: u8 = 0xD9;
    const START_OF_SCAN: u8 = 0xDA;
    if !bytes.starts_with(&[0xFF, 0xD8]) {
        return None;
    }
    let (mut at, mut in_scan) = (2, false);
    loop {
        if in_scan {
            at += bytes.get(at..)?.iter().position(|&byte| byte == 0xFF)?;
        }
        let &[0xFF, marker] = bytes.get(at..at + 2)? else { return None };
        match marker {
            0xFF => at += 1,
            // A stuffed byte, or a restart marker.
            0x00 | 0xD0..=0xD7 if in_scan => at += 2,
            END if in_scan => return Some(at + 2),
            0xC0..=0xCF | START_OF_SCAN..=0xFE => {
                in_scan = marker == START_OF_SCAN;
                at += 2 + usize::from(u16::from_be_bytes([*bytes.get(at + 2)?, *bytes.get(at + 3)?]));
            }
            _ => return None,
        }
    }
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
