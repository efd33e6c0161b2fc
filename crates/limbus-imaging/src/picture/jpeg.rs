//! What JPEG files hold that the JPEG in a record does not: inks, EXIF color spaces and rare codings.

use std::iter;

use image::RgbaImage;
use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

use super::directory::Directory;
use super::stored::{Samples, Stored};
use super::{color, exif};
use crate::ImageError;
use crate::codec::{self, Codec, Probe};

const NAME: &str = "JPEG";
const EXIF_SEGMENT: u8 = 0xE1;
const START_OF_SCAN: u8 = 0xDA;
const INKS: u8 = 4;

/// Any of the records' codecs.
pub(super) fn decode_any_codec(bytes: &[u8]) -> Result<Stored, ImageError> {
    let probe = codec::probe(bytes)?;
    let is_jpeg = probe.codec == Codec::Jpeg;
    if let Some(coding) = is_jpeg.then(|| rare_coding(bytes, &probe)).flatten() {
        return Err(ImageError::unsupported(NAME, format_args!("it uses {coding}; save it as an ordinary JPEG")));
    }
    let mut stored = Stored::new(codec::decode_with_metadata(bytes, &probe)?, !probe.lossless);
    if is_jpeg && probe.components == INKS {
        stored.samples = Samples::Inks(inks(bytes, &probe)?);
    } else if is_jpeg && stored.profile.is_none() {
        let mut exif = segments(bytes).filter(|(marker, _)| *marker == EXIF_SEGMENT);
        let exif = exif.find_map(|(_, body)| body.strip_prefix(b"Exif\0\0"));
        stored.profile = exif.and_then(Directory::first).and_then(exif::color_profile);
    }
    Ok(stored)
}

/// The marker and the body of each segment before the coded data.
fn segments(bytes: &[u8]) -> impl Iterator<Item = (u8, &[u8])> {
    let mut rest = bytes.get(2..).unwrap_or_default();
    iter::from_fn(move || {
        let start = rest.windows(2).position(|pair| matches!(pair, [0xFF, 0xC0..=0xFE]))?;
        let ([_, marker, high, low], after) = rest[start..].split_first_chunk()?;
        let body;
        (body, rest) = after.split_at_checked(usize::from(u16::from_be_bytes([*high, *low])).saturating_sub(2))?;
        (*marker != START_OF_SCAN).then_some((*marker, body))
    })
}

/// By the frame markers of ITU-T T.81, table B.1.
fn rare_coding(bytes: &[u8], probe: &Probe) -> Option<&'static str> {
    let by_marker = segments(bytes).find_map(|(marker, _)| match marker {
        0xC9..=0xCF => Some("arithmetic coding"),
        0xC5..=0xC7 => Some("hierarchical coding"),
        0xC3 => Some("lossless coding"),
        _ => None,
    });
    by_marker.or((probe.bits == 12).then_some("12-bit samples"))
}

/// The codec has found the stream sound, but gives only its own guess at the colors.
fn inks(bytes: &[u8], probe: &Probe) -> Result<RgbaImage, ImageError> {
    let damaged = |error| ImageError::damaged(NAME, error);
    let side = usize::from(u16::MAX);
    let options = DecoderOptions::default().set_strict_mode(false).set_max_width(side).set_max_height(side);
    let mut decoder = JpegDecoder::new_with_options(ZCursor::new(bytes), options);
    decoder.decode_headers().map_err(damaged)?;
    let space = decoder.input_colorspace().unwrap_or(ColorSpace::CMYK);
    decoder.set_options(options.jpeg_set_out_colorspace(space));
    let mut samples = decoder.decode().map_err(damaged)?;
    // Adobe's programs store inks inverted, and all others follow them.
    for pixel in samples.as_chunks_mut::<4>().0 {
        let [first, second, third, _] = pixel.map(f32::from);
        *pixel = pixel.map(|sample| !sample);
        if space == ColorSpace::YCCK {
            pixel[..3].copy_from_slice(&color::from_ycbcr([first, second - 128.0, third - 128.0], color::REC_601));
        }
    }
    RgbaImage::from_raw(probe.width, probe.height, samples).ok_or(ImageError::Truncated(NAME))
}
