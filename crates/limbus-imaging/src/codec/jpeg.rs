use std::borrow::Cow;
use std::panic;

use image::metadata::Orientation;
use image::{DynamicImage, GrayImage, RgbImage};
use jpeg_encoder::{ColorType, Encoder, SamplingFactor};
use zune_jpeg::JpegDecoder;
use zune_jpeg::errors::DecodeErrors;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

use super::markers::{HUFFMAN_TABLES, Headers};
use super::{Decoded, Probe};
use crate::ImageError;

const NAME: &str = "JPEG";
const DEFAULT_QUALITY: u8 = 95;

/// The segment by which a Motion JPEG frame says that it uses the standard Huffman tables.
const MOTION_JPEG_SEGMENT: &[u8] = b"\xFF\xE0\x00\x10AVI1\0\0\0\0\0\0\0\0\0\0";
/// More than the decoder reads ahead.
const PADDING: [u8; 16] = [0; 16];

pub(super) fn decode(bytes: &[u8], probe: &Probe) -> Result<Decoded, ImageError> {
    let stream = tidied(bytes, probe)?;
    // The decoder has panicked on broken camera frames.
    panic::catch_unwind(|| decode_complete(&stream))
        .unwrap_or_else(|_| Err(ImageError::damaged(NAME, "its segments contradict each other")))
}

/// The stream without stray bytes between its segments, which strict decoding would refuse, and with Huffman tables.
fn tidied(bytes: &[u8], probe: &Probe) -> Result<Vec<u8>, ImageError> {
    let headers = Headers::read(bytes)?;
    let end = headers.end(NAME)?;
    let mut stream = Vec::with_capacity(bytes.len() + MOTION_JPEG_SEGMENT.len() + PADDING.len());
    stream.extend(&bytes[..2]);
    if headers.find(|marker| marker == HUFFMAN_TABLES).is_none() {
        stream.extend(MOTION_JPEG_SEGMENT);
    }
    for (marker, body) in &headers.segments {
        stream.extend([0xFF, *marker]);
        stream.extend((body.len() as u16 + 2).to_be_bytes());
        stream.extend(*body);
    }
    let one_scan = headers.segments.last().and_then(|(_, scan)| scan.first()) == Some(&probe.components);
    if one_scan && !probe.progressive {
        // Past an end marker the decoder invents data, but past the end of its input it fails. Without the marker,
        // a frame that lost packets on the way is therefore an error.
        stream.extend(&headers.scan[..end]);
        stream.extend(PADDING);
    } else {
        stream.extend(headers.scan);
    }
    Ok(stream)
}

fn decode_complete(bytes: &[u8]) -> Result<Decoded, ImageError> {
    let damaged = |error| match error {
        DecodeErrors::ExhaustedData | DecodeErrors::FormatStatic("Premature end of buffer") => {
            ImageError::Truncated(NAME)
        }
        error => ImageError::damaged(NAME, error.to_string().replace('"', "")),
    };
    let side = usize::from(u16::MAX);
    let options = DecoderOptions::default().set_strict_mode(true).set_max_width(side).set_max_height(side);
    let mut decoder = JpegDecoder::new_with_options(ZCursor::new(bytes), options);
    decoder.decode_headers().map_err(damaged)?;
    let gray = decoder.input_colorspace() == Some(ColorSpace::Luma);
    decoder.set_options(options.jpeg_set_out_colorspace(if gray { ColorSpace::Luma } else { ColorSpace::RGB }));
    let samples = decoder.decode().map_err(damaged)?;
    let (width, height) = decoder.dimensions().map_or((0, 0), |(width, height)| (width as u32, height as u32));
    let image = if gray {
        GrayImage::from_raw(width, height, samples).map(DynamicImage::from)
    } else {
        RgbImage::from_raw(width, height, samples).map(DynamicImage::from)
    };
    let orientation = decoder.exif().and_then(|exif| Orientation::from_exif_chunk(exif));
    Ok(Decoded {
        image: image.ok_or(ImageError::Truncated(NAME))?,
        orientation: orientation.unwrap_or(Orientation::NoTransforms),
        icc_profile: decoder.icc_profile(),
    })
}

/// The best quality that fits the budget, or else the smallest file.
pub(super) fn encode(image: &DynamicImage, budget: Option<usize>) -> Result<Vec<u8>, ImageError> {
    let narrow: Cow<'_, DynamicImage> = match image {
        DynamicImage::ImageLuma16(_) => Cow::Owned(image.to_luma8().into()),
        DynamicImage::ImageRgb16(_) => Cow::Owned(image.to_rgb8().into()),
        _ => Cow::Borrowed(image),
    };
    let Some(budget) = budget else { return encode_at(&narrow, DEFAULT_QUALITY) };
    let (mut low, mut high, mut best) = (1, 100, None);
    while low <= high {
        let quality = u8::midpoint(low, high);
        let bytes = encode_at(&narrow, quality)?;
        if bytes.len() <= budget {
            (low, best) = (quality + 1, Some(bytes));
        } else {
            high = quality - 1;
        }
    }
    best.map_or_else(|| encode_at(&narrow, 1), Ok)
}

fn encode_at(image: &DynamicImage, quality: u8) -> Result<Vec<u8>, ImageError> {
    let (Ok(width), Ok(height)) = (u16::try_from(image.width()), u16::try_from(image.height())) else {
        return Err(ImageError::unencodable(NAME, "a side is longer than 65535 pixels"));
    };
    let mut bytes = Vec::new();
    // Optimized tables would make this encoder write one scan for each component, which many readers refuse.
    let mut encoder = Encoder::new(&mut bytes, quality);
    encoder.set_sampling_factor(if quality >= 90 { SamplingFactor::R_4_4_4 } else { SamplingFactor::R_4_2_0 });
    let color = if image.color().has_color() { ColorType::Rgb } else { ColorType::Luma };
    encoder.encode(image.as_bytes(), width, height, color).map_err(|error| ImageError::unencodable(NAME, error))?;
    Ok(bytes)
}
