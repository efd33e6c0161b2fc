//! TIFF. The `image` crate reads plain gray and RGB; every other color model is read here from its bare samples.

mod bands;
#[cfg(test)]
mod tests;

use image::metadata::Orientation;
use image::{DynamicImage, ImageFormat};

use self::bands::Bands;
use super::directory::{Directory, Entry};
use super::kind::CAMERA_RAW;
use super::stored::{Samples, Stored};
use super::{color, exif};
use crate::{ImageError, codec};

pub(super) const NAME: &str = "TIFF";

mod tag {
    pub(super) const SUBFILE_TYPE: u16 = 254;
    pub(super) const BITS_PER_SAMPLE: u16 = 258;
    pub(super) const COMPRESSION: u16 = 259;
    pub(super) const COLOR_MODEL: u16 = 262;
    pub(super) const ORIENTATION: u16 = 274;
    pub(super) const SAMPLES_PER_PIXEL: u16 = 277;
    pub(super) const COLOR_MAP: u16 = 320;
    pub(super) const SUBDIRECTORIES: u16 = 330;
    pub(super) const EXTRA_SAMPLES: u16 = 338;
    pub(super) const SAMPLE_FORMAT: u16 = 339;
    pub(super) const LUMA_WEIGHTS: u16 = 529;
    pub(super) const SUBSAMPLING: u16 = 530;
    pub(super) const BLACK_AND_WHITE: u16 = 532;
    pub(super) const ICC_PROFILE: u16 = 34675;
    pub(super) const DNG_VERSION: u16 = 50706;
}

mod model {
    pub(super) const WHITE_IS_ZERO: usize = 0;
    pub(super) const BLACK_IS_ZERO: usize = 1;
    pub(super) const RGB: usize = 2;
    pub(super) const PALETTE: usize = 3;
    pub(super) const CMYK: usize = 5;
    pub(super) const YCBCR: usize = 6;
    pub(super) const CIE_LAB: usize = 8;
    pub(super) const ICC_LAB: usize = 9;
    pub(super) const SENSOR_MOSAIC: usize = 32803;
}

const JPEG_COMPRESSION: usize = 7;
/// None, fax group 4, LZW, JPEG, Deflate, PackBits and the older code of Deflate.
const READ_COMPRESSIONS: [usize; 7] = [1, 4, 5, JPEG_COMPRESSION, 8, 32773, 32946];
const UNSIGNED: usize = 1;
const FLOATING: usize = 3;
const PREMULTIPLIED_ALPHA: usize = 1;
const PLAIN_ALPHA: usize = 2;

fn unsupported(what: impl std::fmt::Display) -> ImageError {
    ImageError::unsupported(NAME, format_args!("it uses {what}; save it as an RGB TIFF, or as JPEG or PNG"))
}

pub(super) fn decode(bytes: &[u8]) -> Result<Stored, ImageError> {
    let tags = Directory::first(bytes).ok_or(ImageError::Truncated(NAME))?;
    if is_camera_raw(tags) {
        return Err(ImageError::UnsupportedFormat(CAMERA_RAW));
    }
    let or_one = |tag| tags.number(tag).unwrap_or(1);
    let (compression, bits) = (or_one(tag::COMPRESSION), or_one(tag::BITS_PER_SAMPLE));
    if !READ_COMPRESSIONS.contains(&compression) {
        return Err(unsupported(compression_name(compression)));
    }
    let color_model =
        tags.number(tag::COLOR_MODEL).ok_or_else(|| ImageError::damaged(NAME, "it has no color model"))?;
    let is_plain = match (color_model, or_one(tag::SAMPLE_FORMAT), bits) {
        (model::RGB, UNSIGNED, 8 | 16) | (model::RGB, FLOATING, 32) => true,
        (model::WHITE_IS_ZERO | model::BLACK_IS_ZERO, UNSIGNED, 1 | 8 | 16) => or_one(tag::SAMPLES_PER_PIXEL) == 1,
        (_, UNSIGNED, 1 | 2 | 4 | 8 | 16) => false,
        (_, UNSIGNED, _) => return Err(unsupported(format_args!("{bits}-bit samples"))),
        _ => return Err(unsupported("signed or floating-point samples")),
    };
    let lossy = compression == JPEG_COMPRESSION;
    let is_whole = |entry: Entry<'_>| entry.numbers().all(|step| step == 1);
    if color_model == model::YCBCR && !lossy && !tags.entry(tag::SUBSAMPLING).is_some_and(is_whole) {
        return Err(unsupported("subsampled YCbCr without JPEG compression"));
    }
    let samples = match is_plain {
        true => Samples::Light(codec::decode_with_image_crate(bytes, ImageFormat::Tiff, NAME)?.image),
        false => interpret(&Bands::read(bytes, tags)?, color_model, tags)?,
    };
    let embedded = tags.entry(tag::ICC_PROFILE).and_then(|entry| color::read_profile(entry.bytes));
    let is_srgb_already = matches!(color_model, model::CIE_LAB | model::ICC_LAB);
    let orientation = u8::try_from(or_one(tag::ORIENTATION)).ok().and_then(Orientation::from_exif);
    Ok(Stored {
        samples,
        orientation: orientation.unwrap_or(Orientation::NoTransforms),
        profile: embedded.or_else(|| exif::color_profile(tags)).filter(|_| !is_srgb_already),
        lossy,
    })
}

/// Most raw formats are TIFFs whose first picture is a thumbnail, which must not be judged in the photo's place.
fn is_camera_raw(tags: Directory<'_>) -> bool {
    let is_thumbnail = tags.number(tag::SUBFILE_TYPE).is_some_and(|flags| flags & 1 == 1);
    tags.entry(tag::DNG_VERSION).is_some()
        || tags.number(tag::COLOR_MODEL) == Some(model::SENSOR_MOSAIC)
        || is_thumbnail && tags.entry(tag::SUBDIRECTORIES).is_some()
}

fn compression_name(code: usize) -> String {
    let name = match code {
        2 | 3 => "fax group 3",
        6 => "the withdrawn kind of JPEG",
        33003 | 33005 | 34712 => "JPEG 2000",
        34925 => "LZMA",
        50000 => "Zstandard",
        50001 => "WebP",
        _ => return format!("compression number {code}"),
    };
    format!("{name} compression")
}

fn interpret(bands: &Bands, color_model: usize, tags: Directory<'_>) -> Result<Samples, ImageError> {
    let level = |pixel: &[u16], band: usize| bands.level(pixel[band]);
    let image: DynamicImage = match (color_model, bands.count) {
        (model::CMYK, 4..) => {
            return Ok(Samples::Inks(bands.map(|pixel| [0, 1, 2, 3].map(|ink| (level(pixel, ink) + 0.5) as u8))));
        }
        (model::WHITE_IS_ZERO | model::BLACK_IS_ZERO, _) => gray(bands, color_model == model::WHITE_IS_ZERO, tags),
        (model::PALETTE, _) => {
            let map = tags.entry(tag::COLOR_MAP).filter(|map| map.bytes.len() == (3 * size_of::<u16>()) << bands.bits);
            let map: Vec<_> =
                map.ok_or_else(|| ImageError::damaged(NAME, "its palette is missing"))?.numbers().collect();
            let color =
                |pixel: &[u16]| [0, 1, 2].map(|band| (map[(band << bands.bits) + usize::from(pixel[0])] >> 8) as u8);
            DynamicImage::ImageRgb8(bands.map(color))
        }
        (model::YCBCR, 3..) => {
            let weights = tags.fractions(tag::LUMA_WEIGHTS).unwrap_or(color::REC_601);
            let ends = tags.fractions(tag::BLACK_AND_WHITE).filter(|_| bands.bits == 8);
            // Some writers leave the differences' black at 0, which no reader takes at its word.
            let ends = ends.filter(|ends| ends[2] > 0.0).unwrap_or([0.0, 255.0, 128.0, 255.0, 128.0, 255.0]);
            let gain = [0, 1, 2].map(|band| [255.0, 127.0, 127.0][band] / (ends[2 * band + 1] - ends[2 * band]));
            DynamicImage::ImageRgb8(bands.map(|pixel| {
                color::from_ycbcr([0, 1, 2].map(|band| (level(pixel, band) - ends[2 * band]) * gain[band]), weights)
            }))
        }
        (model::CIE_LAB | model::ICC_LAB, 3..) if bands.bits >= 8 => DynamicImage::ImageRgb8(bands.map(|pixel| {
            let opponent = |band: usize| {
                let wide = pixel[band] << (16 - bands.bits);
                let signed = if color_model == model::CIE_LAB { wide } else { wide ^ 0x8000 };
                f32::from(signed.cast_signed()) / 256.0
            };
            color::from_lab([level(pixel, 0) / 2.55, opponent(1), opponent(2)])
        })),
        (_, count) => return Err(unsupported(format_args!("color model {color_model} with {count} channels"))),
    };
    Ok(Samples::Light(image))
}

/// What is transparent shows white.
fn gray(bands: &Bands, inverted: bool, tags: Directory<'_>) -> DynamicImage {
    let alpha_kind = tags.number(tag::EXTRA_SAMPLES).filter(|_| bands.count > 1);
    let on_white = |pixel: &[u16]| {
        let level = if inverted { 255.0 - bands.level(pixel[0]) } else { bands.level(pixel[0]) };
        match alpha_kind {
            Some(PREMULTIPLIED_ALPHA) => level + 255.0 - bands.level(pixel[1]),
            Some(PLAIN_ALPHA) => 255.0 - (255.0 - level) * bands.level(pixel[1]) / 255.0,
            _ => level,
        }
    };
    if bands.bits > 8 {
        DynamicImage::ImageLuma16(bands.map(|pixel| [(257.0 * on_white(pixel) + 0.5) as u16]))
    } else {
        DynamicImage::ImageLuma8(bands.map(|pixel| [(on_white(pixel) + 0.5) as u8]))
    }
}
