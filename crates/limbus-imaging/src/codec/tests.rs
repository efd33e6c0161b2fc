use image::{ImageBuffer, Luma, Rgb};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;

/// Smooth shading with grain, as a photograph has.
fn level(x: u32, y: u32, channel: u32) -> u16 {
    let grain = (x * 7919 + y * 104_729 + channel).wrapping_mul(2_654_435_761) >> 21;
    (8000 + x * 200 + y * 150 + channel * 4000 + grain) as u16
}

fn layouts() -> [DynamicImage; 4] {
    let gray = DynamicImage::from(ImageBuffer::from_fn(97, 75, |x, y| Luma([level(x, y, 0)])));
    let color = DynamicImage::from(ImageBuffer::from_fn(97, 75, |x, y| Rgb([0, 1, 2].map(|c| level(x, y, c)))));
    [gray.to_luma8().into(), color.to_rgb8().into(), gray, color]
}

fn mean_error(a: &DynamicImage, b: &DynamicImage) -> f64 {
    let (a, b) = (a.to_rgb8(), b.to_rgb8());
    a.iter().zip(b.iter()).map(|(a, b)| f64::from(a.abs_diff(*b))).sum::<f64>() / a.len() as f64
}

#[test]
fn lossless_codecs_keep_every_sample() {
    for codec in [Codec::JpegLs, Codec::Jp2Lossless, Codec::Png] {
        for image in layouts() {
            let bytes = encode(&image, codec, None).unwrap();
            assert!(decode(&bytes).unwrap() == image, "{codec} {:?}", image.color());
            let probe = probe(&bytes).unwrap();
            assert_eq!((probe.codec, probe.width, probe.height), (codec, 97, 75));
            assert_eq!(u16::from(probe.components * probe.bits), image.color().bits_per_pixel());
            assert!(is_lossless(&bytes).unwrap());
        }
    }
}

#[test]
fn lossy_codecs_keep_to_the_budget() {
    for codec in [Codec::Jpeg, Codec::Jp2] {
        for image in layouts() {
            for budget in [1200, 3000] {
                let bytes = encode(&image, codec, Some(budget)).unwrap();
                assert!((budget / 2..=budget).contains(&bytes.len()), "{codec}: {} of {budget}", bytes.len());
                assert!(mean_error(&decode(&bytes).unwrap(), &image) < 4.0);
                assert!(!is_lossless(&bytes).unwrap());
            }
            assert!(matches!(encode(&image, codec, Some(40)), Err(ImageError::OverBudget { .. })));
        }
    }
}

#[test]
fn a_jpeg_that_lost_data_before_its_end_marker_is_truncated() {
    let bytes = encode(&layouts()[1], Codec::Jpeg, None).unwrap();
    let gapped = [&bytes[..bytes.len() / 2], &[0xFF, 0xD9]].concat();
    assert!(matches!(decode(&gapped), Err(ImageError::Truncated(_))));
}

#[test]
fn stray_bytes_between_jpeg_segments_do_no_harm() {
    let bytes = encode(&layouts()[1], Codec::Jpeg, None).unwrap();
    let strayed = [&bytes[..20], &[0; 5], &bytes[20..]].concat();
    assert!(decode(&strayed).unwrap() == decode(&bytes).unwrap());
}

#[test]
fn deep_raw_samples_are_big_endian() {
    let image = DynamicImage::from(ImageBuffer::from_pixel(1, 1, Luma([0x1234u16])));
    assert_eq!(encode(&image, Codec::Raw, None).unwrap(), [0x12, 0x34]);
    assert!(decode(&encode(&image, Codec::Jp2Lossless, None).unwrap()).unwrap() == image);
}

#[test]
fn a_jpeg_without_huffman_tables_gets_the_standard_ones() {
    let bytes = encode(&layouts()[1], Codec::Jpeg, None).unwrap();
    let headers = markers::Headers::read(&bytes).unwrap();
    let mut stripped = vec![0xFF, 0xD8];
    for (marker, body) in headers.segments.iter().filter(|(marker, _)| *marker != markers::HUFFMAN_TABLES) {
        stripped.extend([&[0xFF, *marker], &(body.len() as u16 + 2).to_be_bytes(), *body].concat());
    }
    stripped.extend(headers.scan);
    assert!(stripped.len() < bytes.len());
    assert!(decode(&stripped).unwrap() == decode(&bytes).unwrap());
}

#[test]
fn an_oversized_header_is_refused_before_decoding() {
    let mut bytes = encode(&layouts()[0], Codec::Png, None).unwrap();
    bytes[16..24].copy_from_slice(&[0, 0, 0x4E, 0x20, 0, 0, 0x4E, 0x20]);
    assert!(matches!(decode(&bytes), Err(ImageError::TooLarge { width: 20_000, height: 20_000 })));
}

proptest! {
    #![proptest_config(Config { cases: 200, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn truncated_data_is_an_error(codec in prop::sample::select(&Codec::ALL[1..]), share in 0.0..0.97) {
        let bytes = encode(&layouts()[0], codec, None).unwrap();
        prop_assert!(decode(&bytes[..(bytes.len() as f64 * share) as usize]).is_err());
    }

    #[test]
    fn changed_headers_give_an_error_or_the_size_that_they_state(
        codec in prop::sample::select(&Codec::ALL[1..]), at in 0..220usize, value: u8,
    ) {
        let mut bytes = encode(&layouts()[1].crop_imm(0, 0, 24, 24), codec, None).unwrap();
        let at = at % bytes.len();
        bytes[at] = value;
        if let (Ok(probe), Ok(image)) = (probe(&bytes), decode(&bytes)) {
            prop_assert_eq!((probe.width, probe.height), (image.width(), image.height()));
        }
    }
}
