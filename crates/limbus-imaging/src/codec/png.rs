use image::DynamicImage;
use image::codecs::png::{CompressionType, FilterType, PngEncoder};

use super::samples::u32_at;
use super::{Codec, Probe};
use crate::ImageError;

pub(super) const NAME: &str = "PNG";
pub(super) const SIGNATURE: &[u8] = b"\x89PNG\r\n\x1a\n";

pub(super) fn probe(bytes: &[u8]) -> Result<Probe, ImageError> {
    let (Some(width), Some(height), Some(&[bits, color, _, _, interlace])) =
        (u32_at(bytes, 16), u32_at(bytes, 20), bytes.get(24..29))
    else {
        return Err(ImageError::Truncated(NAME));
    };
    let (components, bits) = match (&bytes[12..16], color) {
        (b"IHDR", 0) => (1, bits),
        (b"IHDR", 2) => (3, bits),
        (b"IHDR", 3) => (3, 8),
        (b"IHDR", 4) => (2, bits),
        (b"IHDR", 6) => (4, bits),
        _ => return Err(ImageError::damaged(NAME, "its header is not valid")),
    };
    let progressive = interlace != 0;
    Ok(Probe {
        codec: Codec::Png,
        width,
        height,
        components,
        bits,
        lossless: true,
        loss_unknown: false,
        luma_and_chroma: false,
        bare_codestream: false,
        progressive,
    })
}

pub(super) fn encode(image: &DynamicImage) -> Result<Vec<u8>, ImageError> {
    let mut bytes = Vec::new();
    // Photographs gain little from a longer search, which takes several times as long.
    let encoder = PngEncoder::new_with_quality(&mut bytes, CompressionType::Fast, FilterType::Adaptive);
    image.write_with_encoder(encoder).map_err(|error| ImageError::unencodable(NAME, error))?;
    Ok(bytes)
}
