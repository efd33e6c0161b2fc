use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::{model, tag};
use crate::codec::{self, Codec};
use crate::decode_picture;

/// Two pixels side by side. Every tag is a list of 16-bit numbers, and a later one replaces a default.
fn tiff(color_model: usize, channels: u16, data: &[u8], more: &[(u16, &[u16])]) -> Vec<u8> {
    let defaults =
        [(256, 2), (257, 1), (258, 8), (262, color_model as u16), (273, 8), (277, channels), (279, data.len() as u16)];
    let mut tags: std::collections::BTreeMap<_, _> = defaults.map(|(tag, value)| (tag, vec![value])).into();
    tags.extend(more.iter().map(|(tag, values)| (*tag, values.to_vec())));
    let (mut file, mut directory) = ([b"MM\0*\0\0\0\0", data].concat(), (tags.len() as u16).to_be_bytes().to_vec());
    for (tag, values) in tags {
        let mut bytes: Vec<_> = values.iter().flat_map(|value| value.to_be_bytes()).collect();
        if bytes.len() > 4 {
            let at = (file.len() as u32).to_be_bytes().to_vec();
            file.append(&mut std::mem::replace(&mut bytes, at));
        }
        bytes.resize(4, 0);
        directory.extend([&tag.to_be_bytes()[..], &[0, 3], &(values.len() as u32).to_be_bytes(), &bytes].concat());
    }
    let start = (file.len() as u32).to_be_bytes();
    file[4..8].copy_from_slice(&start);
    [file, directory, vec![0; 4]].concat()
}

/// Each shows a brick red and then white.
fn color_models() -> Vec<Vec<u8>> {
    let pair = image::RgbImage::from_raw(2, 1, vec![200, 60, 60, 255, 255, 255]).unwrap();
    let jpeg = codec::encode(&pair.into(), Codec::Jpeg, Some(usize::MAX)).unwrap();
    let palette = [200, 255, 60, 255, 60, 255].map(|level| level * 257);
    vec![
        tiff(model::YCBCR, 3, &[102, 104, 198, 255, 128, 128], &[(tag::SUBSAMPLING, &[1, 1])]),
        tiff(model::YCBCR, 3, &jpeg, &[(tag::COMPRESSION, &[7])]),
        tiff(model::PALETTE, 1, &[0b0100_0000], &[(tag::BITS_PER_SAMPLE, &[1]), (tag::COLOR_MAP, &palette)]),
        tiff(model::CIE_LAB, 3, &[121, 56, 33, 255, 0, 0], &[]),
        tiff(model::ICC_LAB, 3, &[121, 184, 161, 255, 128, 128], &[]),
        tiff(model::CMYK, 4, &[55, 195, 195, 0, 0, 0, 0, 0], &[]),
        tiff(model::CMYK, 4, &[55, 0, 195, 0, 195, 0, 0, 0], &[(284, &[2]), (273, &[8, 10, 12, 14]), (279, &[2; 4])]),
    ]
}

#[test]
fn every_color_model_gives_the_same_colors() {
    for (index, bytes) in color_models().iter().enumerate() {
        let found = decode_picture(bytes).unwrap().rgb().to_vec();
        let near = found.iter().zip([200, 60, 60, 255, 255, 255]).all(|(found, wanted)| found.abs_diff(wanted) <= 3);
        assert!(near, "{index}: {found:?}");
    }
}

#[test]
fn transparent_gray_shows_white() {
    let bytes = tiff(model::BLACK_IS_ZERO, 2, &[40, 255, 40, 0], &[(tag::EXTRA_SAMPLES, &[2])]);
    assert_eq!(decode_picture(&bytes).unwrap().image.as_bytes(), [40, 255]);
}

#[test]
fn a_sound_file_that_is_not_read_is_not_called_damaged() {
    for (bytes, cause) in [
        (tiff(model::RGB, 3, &[0; 6], &[(tag::COMPRESSION, &[50000])]), "Zstandard"),
        (tiff(model::RGB, 3, &[0; 9], &[(tag::BITS_PER_SAMPLE, &[12])]), "12-bit"),
        (tiff(model::YCBCR, 3, &[0; 6], &[(tag::SUBSAMPLING, &[2, 1])]), "subsampled"),
        (tiff(model::RGB, 3, &[0; 6], &[(tag::DNG_VERSION, &[1])]), "camera raw"),
    ] {
        let message = decode_picture(&bytes).unwrap_err().to_string();
        assert!(message.contains(cause) && !message.contains("damaged"), "{message}");
    }
}

proptest! {
    #![proptest_config(Config { cases: 500, rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_changed_byte_never_panics(mut bytes in prop::sample::select(color_models()), place: prop::sample::Index, byte in 0..20_u8) {
        *place.get_mut(&mut bytes) = byte;
        prop_assert!(decode_picture(&bytes).ok().is_none_or(|frame| frame.width() > 0));
    }
}
