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
fn adobe_rgb_that_only_exif_names_becomes_srgb() {
    let exif = |color_space: &[u8]| {
        let first = b"MM\0*\0\0\0\x08\0\x01\x87\x69\0\x04\0\0\0\x01\0\0\0\x1A\0\0\0\0";
        let space = b"\0\x02\xA0\x01\0\x03\0\0\0\x01";
        let pointer = b"\0\0\xA0\x05\0\x04\0\0\0\x01\0\0\0\x38\0\0\0\0";
        let index = b"\0\x01\0\x01\0\x02\0\0\0\x04R03\0\0\0\0\0";
        let exif = [&first[..], space, color_space, pointer, index].concat();
        jpeg(&halves(), ColorType::Rgb, |encoder| encoder.add_exif_metadata(&exif).unwrap())
    };
    assert_color(&exif(b"\xFF\xFF"), (4, 4), [231, 57, 57]);
    assert_color(&exif(b"\0\x01"), (4, 4), [200, 60, 60]);
}

#[test]
fn a_cmyk_photo_is_converted_by_its_profile() {
    let press = std::fs::read("/usr/share/color/icc/ghostscript/default_cmyk.icc").expect("from libgs-common");
    let inks = [150, 40, 110, 0].repeat(32 * 16);
    for layout in [ColorType::Cmyk, ColorType::CmykAsYcck] {
        // What Little CMS makes of these inks. Without the profile they would be 105, 215, 145.
        assert_color(&jpeg(&inks, layout, |encoder| encoder.add_icc_profile(&press).unwrap()), (4, 4), [111, 173, 157]);
    }
}

#[test]
fn heic_and_avif_are_read_whole_or_not_at_all() {
    let folder = tempfile::tempdir().unwrap();
    let source = folder.path().join("source.png");
    image::imageops::resize(&halves(), 128, 64, image::imageops::Nearest).save(&source).unwrap();
    for (name, flags) in [("photo.heic", &[][..]), ("photo.avif", &["--avif"][..])] {
        let file = folder.path().join(name);
        let mut encoder = std::process::Command::new("heif-enc");
        let encoded = encoder.args(flags).args(["-q", "90", "-o"]).args([&file, &source]).output();
        assert!(encoded.expect("heif-enc, from libheif-examples").status.success());
        let (frame, bytes) = (read_picture(&file).unwrap(), std::fs::read(&file).unwrap());
        assert_eq!((frame.width(), frame.height(), frame.lossy), (128, 64, true));
        assert_color(&frame, (20, 30), [200, 60, 60]);
        assert!((0..bytes.len()).step_by(7).all(|length| decode_picture(&bytes[..length]).is_err()), "{name}");
    }
}

#[test]
fn photos_count_as_pictures_even_if_they_are_not_read_and_videos_do_not() {
    let folder = tempfile::tempdir().unwrap();
    let cases: [(&str, &[u8], bool); 6] = [
        ("a.HIF", b"", true),
        ("b.nef", b"?", true),
        ("c.pdf", b"?", true),
        ("no ending", b"\xFF\x0A", true),
        ("d.mov", b"\0\0\0\x14ftypqt  \0\0\0\0qt  ", false),
        ("e.xmp", b"<?xml", false),
    ];
    for (name, bytes, expected) in cases {
        std::fs::write(folder.path().join(name), bytes).unwrap();
        assert_eq!(is_picture(&folder.path().join(name)), expected, "{name}");
    }
}

#[test]
fn transparent_pixels_show_white() {
    let frame = decode_picture(&saved(RgbaImage::from_pixel(2, 2, Rgba([9, 9, 9, 0])), ImageFormat::Png)).unwrap();
    assert_eq!(frame.image.as_bytes(), [255; 12]);
}

#[test]
fn errors_name_the_file_and_the_cause() {
    let folder = tempfile::tempdir().unwrap();
    let cases: [(&[u8], &str); 8] = [
        (b"\xFF\x0A\0\0", "JPEG XL"),
        (b"\0\0\0\x18ftypcrx ", "camera raw"),
        (b"\xFF\xD8\xFF\xC9\0\x0B\x08\0\x08\0\x08\x01\x01\x11\0\xFF\xDA\0\x02\xFF\xD9", "arithmetic coding"),
        (b"", "empty"),
        (b"not a picture", "known format"),
        (b"\0\0\0\x18ftypheic", "HEIC"),
        (b"\xFF\xD8\xFF\xE0\0\x10JFIF", "truncated"),
        (b"P5 20000 20000 255 ", "250 megapixels"),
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
