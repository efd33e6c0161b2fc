//! Conversions between sample layouts.

use std::borrow::Cow;
use std::io::{Cursor, ErrorKind};

use image::metadata::Orientation;
use image::{ColorType, DynamicImage, ImageBuffer, ImageDecoder, ImageFormat, ImageReader, Limits};

use crate::error::check_size;
use crate::{ImageError, MAX_FILE_BYTES};

/// Pixels as stored, and what the file says about showing them.
pub(crate) struct Decoded {
    pub(crate) image: DynamicImage,
    pub(crate) orientation: Orientation,
    pub(crate) icc_profile: Option<Vec<u8>>,
}

impl From<DynamicImage> for Decoded {
    fn from(image: DynamicImage) -> Self {
        Self { image, orientation: Orientation::NoTransforms, icc_profile: None }
    }
}

pub(crate) fn decode_with_image_crate(
    bytes: &[u8],
    format: ImageFormat,
    name: &'static str,
) -> Result<Decoded, ImageError> {
    let explain = |error: image::ImageError| match &error {
        image::ImageError::IoError(io) if io.kind() == ErrorKind::UnexpectedEof => ImageError::Truncated(name),
        _ => ImageError::damaged(name, error),
    };
    let mut limits = Limits::no_limits();
    limits.max_alloc = Some(MAX_FILE_BYTES);
    let mut reader = ImageReader::with_format(Cursor::new(bytes), format);
    reader.limits(limits);
    let mut decoder = reader.into_decoder().map_err(explain)?;
    let (width, height) = decoder.dimensions();
    check_size(name, width, height)?;
    let orientation = decoder.orientation().unwrap_or(Orientation::NoTransforms);
    let icc_profile = decoder.icc_profile().ok().flatten();
    Ok(Decoded { image: DynamicImage::from_decoder(decoder).map_err(explain)?, orientation, icc_profile })
}

/// Builds a picture from interleaved samples of `bits` each, stretched to fill 8 or 16 bits.
pub(super) fn assemble(
    (width, height): (u32, u32),
    channels: usize,
    bits: u32,
    samples: impl Iterator<Item = u32>,
) -> Option<DynamicImage> {
    let top = (1u64 << bits) - 1;
    let stretch = |sample: u32, full: u64| {
        let sample = u64::from(sample).min(top);
        if full == top { sample } else { (sample * full + top / 2) / top }
    };
    if bits <= 8 {
        let data: Vec<u8> = samples.map(|sample| stretch(sample, 0xFF) as u8).collect();
        match channels {
            1 => ImageBuffer::from_raw(width, height, data).map(DynamicImage::ImageLuma8),
            2 => ImageBuffer::from_raw(width, height, data).map(DynamicImage::ImageLumaA8),
            3 => ImageBuffer::from_raw(width, height, data).map(DynamicImage::ImageRgb8),
            4 => ImageBuffer::from_raw(width, height, data).map(DynamicImage::ImageRgba8),
            _ => None,
        }
    } else {
        let data: Vec<u16> = samples.map(|sample| stretch(sample, 0xFFFF) as u16).collect();
        match channels {
            1 => ImageBuffer::from_raw(width, height, data).map(DynamicImage::ImageLuma16),
            2 => ImageBuffer::from_raw(width, height, data).map(DynamicImage::ImageLumaA16),
            3 => ImageBuffer::from_raw(width, height, data).map(DynamicImage::ImageRgb16),
            4 => ImageBuffer::from_raw(width, height, data).map(DynamicImage::ImageRgba16),
            _ => None,
        }
    }
}

/// Gray or RGB of 8 or 16 bits. What is transparent shows white, as it does on paper.
pub(crate) fn without_alpha(image: DynamicImage) -> DynamicImage {
    fn on_white<T: Copy + Into<u64>>(samples: &mut [T], channels: usize, full: u64, narrow: fn(u64) -> T) {
        for pixel in samples.chunks_exact_mut(channels) {
            let alpha: u64 = pixel[channels - 1].into();
            if alpha != full {
                for sample in &mut pixel[..channels - 1] {
                    *sample = narrow(((*sample).into() * alpha + full * (full - alpha) + full / 2) / full);
                }
            }
        }
    }
    let mut image = image;
    match &mut image {
        DynamicImage::ImageLumaA8(samples) => on_white(samples, 2, 0xFF, |value| value as u8),
        DynamicImage::ImageRgba8(samples) => on_white(samples, 4, 0xFF, |value| value as u8),
        DynamicImage::ImageLumaA16(samples) => on_white(samples, 2, 0xFFFF, |value| value as u16),
        DynamicImage::ImageRgba16(samples) => on_white(samples, 4, 0xFFFF, |value| value as u16),
        _ => {}
    }
    match image.color() {
        ColorType::L8 | ColorType::Rgb8 | ColorType::L16 | ColorType::Rgb16 => image,
        ColorType::La8 => image.into_luma8().into(),
        ColorType::Rgba8 => image.into_rgb8().into(),
        ColorType::La16 => image.into_luma16().into(),
        _ => image.into_rgb16().into(),
    }
}

pub(super) fn plain(image: &DynamicImage) -> Cow<'_, DynamicImage> {
    match image.color() {
        ColorType::L8 | ColorType::Rgb8 | ColorType::L16 | ColorType::Rgb16 => Cow::Borrowed(image),
        _ => Cow::Owned(without_alpha(image.clone())),
    }
}

pub(super) fn bits(image: &DynamicImage) -> u32 {
    u32::from(image.color().bits_per_pixel()) / u32::from(image.color().channel_count())
}

pub(super) fn big_endian(image: &DynamicImage) -> Vec<u8> {
    match image.as_flat_samples_u16() {
        Some(deep) => deep.samples.iter().flat_map(|sample| sample.to_be_bytes()).collect(),
        None => image.as_bytes().to_vec(),
    }
}

pub(super) fn u16_at(bytes: &[u8], at: usize) -> Option<u16> {
    Some(u16::from_be_bytes(*bytes.get(at..)?.first_chunk()?))
}

pub(super) fn u32_at(bytes: &[u8], at: usize) -> Option<u32> {
    Some(u32::from_be_bytes(*bytes.get(at..)?.first_chunk()?))
}
