//! One picture of a PDF (ISO 32000-1, 8.9).

use std::borrow::Cow;
use std::io::Read;

use flate2::bufread::ZlibDecoder;
use hayro_syntax::Filter;
use hayro_syntax::object::{Array, Name, Object, Stream};
use image::{DynamicImage, ImageBuffer};
use moxcms::ColorProfile;

use super::{NAME, unsupported};
use crate::error::check_size;
use crate::picture::stored::{Samples, Stored};
use crate::picture::{color, jpeg};
use crate::{ImageError, MAX_FILE_BYTES};

#[derive(Default)]
struct Space {
    channels: usize,
    profile: Option<ColorProfile>,
    palette: Option<Vec<u8>>,
}

pub(super) fn decode(stream: &Stream<'_>, size: (u32, u32)) -> Result<Stored, ImageError> {
    check_size(NAME, size.0, size.1)?;
    let keys = stream.dict();
    let space = keys.get::<Object<'_>>("ColorSpace").and_then(|space| read_space(space, true));
    let mut inverted =
        keys.get::<Vec<f64>>("Decode").is_some_and(|ends| matches!(ends[..], [low, high, ..] if low > high));
    let mut stored = match &stream.filters()[..] {
        [wrappers @ .., Filter::DctDecode | Filter::JpxDecode] => {
            let stored = jpeg::decode_any_codec(&unwrapped(stream, wrappers)?)?;
            // The JPEG reader has inverted the inks once already.
            inverted ^= matches!(stored.samples, Samples::Inks(_));
            stored
        }
        [.., Filter::CcittFaxDecode | Filter::Jbig2Decode] => {
            return Err(unsupported("it was scanned in black and white; scan again in color"));
        }
        _ => {
            let space = space.as_ref().ok_or_else(|| unsupported("its colors are not gray, RGB or CMYK"))?;
            Stored::plain(bare_samples(stream, size, space)?, false)
        }
    };
    stored.profile = space.and_then(|space| space.profile).or(stored.profile);
    match &mut stored.samples {
        Samples::Light(image) if inverted => image.invert(),
        Samples::Inks(inks) if inverted => inks.iter_mut().for_each(|ink| *ink = !*ink),
        _ => {}
    }
    Ok(stored)
}

fn read_space(space: Object<'_>, may_be_indexed: bool) -> Option<Space> {
    let parts: Vec<_> = match space {
        Object::Array(parts) => Array::iter::<Object<'_>>(&parts).take(4).collect(),
        name => vec![name],
    };
    let plain = |channels| Some(Space { channels, ..Space::default() });
    let family: Name<'_> = parts.first()?.clone().into_name()?;
    match (family.as_str(), &parts[1..]) {
        ("DeviceGray" | "CalGray", _) => plain(1),
        ("DeviceRGB" | "CalRGB", _) => plain(3),
        ("DeviceCMYK", _) => plain(4),
        ("ICCBased", [Object::Stream(icc)]) => {
            let profile = icc.decoded().ok().and_then(|icc| color::read_profile(&icc));
            Some(Space { profile, ..plain(icc.dict().get("N").filter(|count| [1, 3, 4].contains(count))?)? })
        }
        ("Indexed", [base, _, table]) if may_be_indexed => {
            let palette = match table {
                Object::String(table) => table.as_bytes().to_vec(),
                Object::Stream(table) => table.decoded().ok()?.into_owned(),
                _ => return None,
            };
            Some(Space { palette: Some(palette), ..read_space(base.clone(), false)? })
        }
        _ => None,
    }
}

fn bare_samples(stream: &Stream<'_>, (width, height): (u32, u32), space: &Space) -> Result<Samples, ImageError> {
    let bits: usize = stream.dict().get("BitsPerComponent").unwrap_or(0);
    if !matches!((bits, &space.palette), (8, _) | (16, None)) {
        return Err(unsupported(format_args!("it was scanned with {bits} bits a sample; scan again in color")));
    }
    let data = stream.decoded().map_err(|_| ImageError::damaged(NAME, "its picture cannot be unpacked"))?;
    let length = width as usize * height as usize * space.channels;
    let samples: Vec<u8> = match &space.palette {
        Some(palette) => {
            let color = |index: &u8| palette.chunks_exact(space.channels).nth(usize::from(*index));
            data.iter().map_while(color).flatten().copied().take(length).collect()
        }
        None => data.iter().step_by(bits / 8).copied().take(length).collect(),
    };
    let samples = match space.channels {
        1 => ImageBuffer::from_raw(width, height, samples).map(DynamicImage::ImageLuma8).map(Samples::Light),
        3 => ImageBuffer::from_raw(width, height, samples).map(DynamicImage::ImageRgb8).map(Samples::Light),
        _ => ImageBuffer::from_raw(width, height, samples).map(Samples::Inks),
    };
    samples.ok_or(ImageError::Truncated(NAME))
}

/// The JPEG within the filters that some writers put around it.
fn unwrapped<'a>(stream: &Stream<'a>, wrappers: &[Filter]) -> Result<Cow<'a, [u8]>, ImageError> {
    wrappers.iter().try_fold(stream.raw_data(), |data, filter| match filter {
        Filter::Ascii85Decode => Ok(from_base_85(&data).into()),
        Filter::FlateDecode => {
            let mut inflated = Vec::new();
            let read = ZlibDecoder::new(&data[..]).take(MAX_FILE_BYTES).read_to_end(&mut inflated);
            read.map(|_| inflated.into()).map_err(|error| ImageError::damaged(NAME, error))
        }
        _ => Err(unsupported(format_args!("its picture is packed with {filter:?}; save it as JPEG"))),
    })
}

/// ISO 32000-1, 7.4.3.
fn from_base_85(text: &[u8]) -> Vec<u8> {
    const HIGHEST: u8 = 84;
    let mut digits = Vec::new();
    for &letter in text.iter().take_while(|&&letter| letter != b'~') {
        match letter {
            b'z' => digits.extend([0; 5]),
            b'!'..=b'u' => digits.push(letter - b'!'),
            _ => {}
        }
    }
    let group = |digits: &[u8]| {
        let padded = digits.iter().copied().chain([HIGHEST; 5]).take(5);
        let value = padded.fold(0_u32, |value, digit| value.wrapping_mul(85).wrapping_add(digit.into()));
        value.to_be_bytes().into_iter().take(digits.len() - 1)
    };
    digits.chunks(5).flat_map(group).collect()
}
