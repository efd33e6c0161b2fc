use std::io::Cursor;

use image::{DynamicImage, Rgb, RgbImage, Rgba, RgbaImage};
use jpeg_encoder::{ColorType, Encoder};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;

const FORMATS: &[ImageFormat] =
    &[ImageFormat::Png, ImageFormat::Bmp, ImageFormat::Tiff, ImageFormat::WebP, ImageFormat::Pnm];

/// Red on the left, blue on the right.
fn halves() -> RgbImage {
    RgbImage::from_fn(32, 16, |x, _| if x < 16 { Rgb([200, 60, 60]) } else { Rgb([60, 60, 200]) })
}

fn saved(image: impl Into<DynamicImage>, format: ImageFormat) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    image.into().write_to(&mut bytes, format).unwrap();
    bytes.into_inner()
}

fn jpeg(samples: &[u8], color: ColorType, prepare: impl FnOnce(&mut Encoder<&mut Vec<u8>>)) -> Frame {
    let mut bytes = Vec::new();
    let mut encoder = Encoder::new(&mut bytes, 98);
    prepare(&mut encoder);
    encoder.encode(samples, 32, 16, color).unwrap();
    decode_picture(&bytes).unwrap()
}

#[track_caller]
fn assert_color(frame: &Frame, (x, y): (u32, u32), expected: [u8; 3]) {
    let found = frame.rgb().get_pixel(x, y).0;
    assert!(found.iter().zip(expected).all(|(found, expected)| found.abs_diff(expected) <= 4), "{found:?}");
}

#[test]
fn lossless_formats_read_exactly() {
    for &format in FORMATS {
        let frame = decode_picture(&saved(halves(), format)).unwrap();
        assert!(*frame.rgb() == halves() && !frame.lossy, "{format:?}");
    }
}

#[test]
fn a_phone_photo_is_turned_upright() {
    let turn_clockwise = b"MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0\x06\0\0\0\0\0\0";
    let frame = jpeg(&halves(), ColorType::Rgb, |encoder| encoder.add_exif_metadata(turn_clockwise).unwrap());
    assert_eq!((frame.width(), frame.height(), frame.lossy), (16, 32, true));
    assert_color(&frame, (8, 4), [200, 60, 60]);
}

#[test]
fn progressive_and_cmyk_jpegs_keep_their_colors() {
    assert_color(&jpeg(&halves(), ColorType::Rgb, |encoder| encoder.set_progressive(true)), (4, 4), [200, 60, 60]);
    let inks: Vec<u8> = halves().pixels().flat_map(|&Rgb([r, g, b])| [255 - r, 255 - g, 255 - b, 0]).collect();
    for layout in [ColorType::Cmyk, ColorType::CmykAsYcck] {
        assert_color(&jpeg(&inks, layout, |_| {}), (4, 4), [200, 60, 60]);
    }
}

#[test]
fn a_wide_gamut_photo_becomes_srgb() {
    let with_profile = |profile: moxcms::ColorProfile| {
        jpeg(&halves(), ColorType::Rgb, |encoder| encoder.add_icc_profile(&profile.encode().unwrap()).unwrap())
    };
    assert_color(&with_profile(moxcms::ColorProfile::new_display_p3()), (4, 4), [217, 42, 52]);
    assert!(with_profile(moxcms::ColorProfile::new_srgb()).image == jpeg(&halves(), ColorType::Rgb, |_| {}).image);
}

#[test]
fn transparent_pixels_show_white() {
    let frame = decode_picture(&saved(RgbaImage::from_pixel(2, 2, Rgba([9, 9, 9, 0])), ImageFormat::Png)).unwrap();
    assert_eq!(frame.image.as_bytes(), [255; 12]);
}

#[test]
fn errors_name_the_file_and_the_cause() {
    let folder = tempfile::tempdir().unwrap();
    let cases: [(&[u8], &str); 5] = [
        (b"", "empty"),
        (b"not a picture", "known format"),
        (b"\0\0\0\x18ftypheic", "HEIC"),
        (b"\xFF\xD8\xFF\xE0\0\x10JFIF", "truncated"),
        (b"P5 20000 20000 255 ", "100 megapixels"),
    ];
    for (bytes, cause) in cases {
        std::fs::write(folder.path().join("photo.jpg"), bytes).unwrap();
        let message = read_picture(&folder.path().join("photo.jpg")).unwrap_err().to_string();
        assert!(message.contains("photo.jpg") && message.contains(cause), "{message}");
    }
}

proptest! {
    #![proptest_config(Config { cases: 200, rng_seed: RngSeed::Fixed(2), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_truncated_file_never_gives_another_picture(format in prop::sample::select(FORMATS), share in 0.0..1.0) {
        let bytes = saved(halves(), format);
        if let Ok(frame) = decode_picture(&bytes[..(bytes.len() as f64 * share) as usize]) {
            prop_assert!(*frame.rgb() == halves());
        }
    }
}
