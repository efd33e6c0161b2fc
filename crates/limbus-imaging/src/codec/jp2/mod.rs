//! JPEG 2000: headers, rate control and sample layout. The library calls are in [`super::openjpeg`].

mod bits;
mod headers;
mod loss;
mod packets;
mod precincts;
mod region;
#[cfg(test)]
mod tests;

use image::DynamicImage;

use self::headers::{CODING_STYLE, START_OF_TILE};
use self::loss::Loss;
use super::openjpeg::{self, Plane, Rate, Space};
use super::samples::{self, u16_at, u32_at};
use super::{Codec, Decoded, Probe};
use crate::{ImageError, Rect};

const NAME: &str = "JPEG 2000";
const FILE_SIGNATURE: &[u8] = b"\0\0\0\x0CjP  \r\n\x87\n";
const CODESTREAM_SIGNATURE: &[u8] = b"\xFF\x4F\xFF\x51";
const DEFAULT_RATIO: usize = 6;
/// The headers alone would use up the share of a tiny picture.
const LEAST_DEFAULT_BYTES: usize = 1024;
/// The decoder allocates several kilobytes for each tile before it reads any.
const MAX_TILES: u64 = 16_384;

pub(super) fn matches(bytes: &[u8]) -> bool {
    bytes.starts_with(FILE_SIGNATURE) || bytes.starts_with(CODESTREAM_SIGNATURE)
}

fn codestream(bytes: &[u8]) -> Option<&[u8]> {
    let mut rest = bytes;
    while !rest.starts_with(CODESTREAM_SIGNATURE) {
        let (header, length) = match u32_at(rest, 0)? {
            1 => (16, u32_at(rest, 12)? as usize),
            length => (8, length as usize),
        };
        rest = rest.get(if rest.get(4..8)? == b"jp2c" { header } else { length.max(header) }..)?;
    }
    Some(rest)
}

pub(super) fn probe(bytes: &[u8]) -> Result<Probe, ImageError> {
    let read = || {
        let stream = codestream(bytes)?;
        let mut at = 2;
        while !matches!(u16_at(stream, at)?, CODING_STYLE | START_OF_TILE) {
            at += 2 + usize::from(u16_at(stream, at + 2)?);
        }
        let reversible = u16_at(stream, at)? == CODING_STYLE && *stream.get(at + 13)? == 1;
        let loss = if reversible { loss::of(stream) } else { Loss::Shown };
        let lossless = loss == Loss::None;
        let step = |component: usize| stream.get(43 + 3 * component..45 + 3 * component);
        Some(Probe {
            codec: if lossless { Codec::Jp2Lossless } else { Codec::Jp2 },
            width: u32_at(stream, 8)?.saturating_sub(u32_at(stream, 16)?),
            height: u32_at(stream, 12)?.saturating_sub(u32_at(stream, 20)?),
            components: u8::try_from(u16_at(stream, 40)?).unwrap_or(u8::MAX),
            bits: (stream.get(42)? & 0x7F) + 1,
            lossless,
            loss_unknown: loss == Loss::Unknown,
            luma_and_chroma: u16_at(stream, 40)? >= 3 && step(0) != step(1),
            bare_codestream: bytes.starts_with(CODESTREAM_SIGNATURE),
            progressive: false,
        })
    };
    read().ok_or(ImageError::Truncated(NAME))
}

fn tile_count(stream: &[u8]) -> Option<u64> {
    let along = |end, size| Some(u64::from(u32_at(stream, end)?.div_ceil(u32_at(stream, size)?.max(1))));
    Some(along(8, 24)? * along(12, 28)?)
}

pub(super) fn decode(bytes: &[u8], probe: &Probe) -> Result<Decoded, ImageError> {
    let stream = codestream(bytes).unwrap_or_default();
    if !(1..=4).contains(&probe.components) || probe.bits > 16 {
        return Err(ImageError::damaged(NAME, "it is neither gray nor RGB of up to 16 bits"));
    }
    if tile_count(stream).is_none_or(|tiles| tiles > MAX_TILES) {
        return Err(ImageError::damaged(NAME, format!("it has more than {MAX_TILES} tiles")));
    }
    let picture = openjpeg::decode(bytes, probe.bare_codestream).map_err(|cause| {
        let ended = stream.windows(2).rev().any(|pair| pair == [0xFF, 0xD9]);
        if ended { ImageError::damaged(NAME, cause) } else { ImageError::Truncated(NAME) }
    })?;
    let image = interleave(&picture.planes(), picture.space(), probe);
    let image = image.ok_or_else(|| ImageError::damaged(NAME, "its components do not form a gray or RGB picture"))?;
    Ok(Decoded { icc_profile: picture.icc_profile(), ..image.into() })
}

fn interleave(planes: &[Plane<'_>], space: Space, probe: &Probe) -> Option<DynamicImage> {
    let bits = planes.first()?.bits;
    let usable = |plane: &Plane<'_>| !plane.samples.is_empty() && (1..=16).contains(&plane.bits);
    if planes.len() > 4 || space == Space::Other || !planes.iter().all(usable) {
        return None;
    }
    let (width, height) = (probe.width as usize, probe.height as usize);
    let luma_and_chroma = planes.len() >= 3 && (space == Space::Ycc || planes[1].step != planes[0].step);
    let values = (0..height).flat_map(|y| (0..width).map(move |x| (x, y))).flat_map(|(x, y)| {
        let mut pixel = [0; 4];
        for (value, plane) in pixel.iter_mut().zip(planes) {
            *value = (i64::from(plane.unsigned_at(x, y)) << bits >> plane.bits) as i32;
        }
        if luma_and_chroma {
            let [luma, blue, red] =
                [pixel[0], pixel[1] - (1 << (bits - 1)), pixel[2] - (1 << (bits - 1))].map(f64::from);
            let rgb = [luma + 1.402 * red, luma - 0.344_136 * blue - 0.714_136 * red, luma + 1.772 * blue];
            pixel[..3].copy_from_slice(&rgb.map(|value| value.round() as i32));
        }
        pixel.into_iter().take(planes.len()).map(|value| value.max(0) as u32)
    });
    samples::assemble((probe.width, probe.height), planes.len(), bits, values)
}

pub(super) fn encode_lossless(image: &DynamicImage) -> Result<Vec<u8>, ImageError> {
    encode(image, Rate::Lossless)
}

pub(super) fn encode_lossy(image: &DynamicImage, budget: Option<usize>) -> Result<Vec<u8>, ImageError> {
    let raw = image.as_bytes().len();
    let mut target = budget.unwrap_or(raw.div_ceil(DEFAULT_RATIO));
    let mut tries = 0;
    // The encoder's rate control can overshoot.
    loop {
        let bytes = encode(image, Rate::Lossy { ratio: raw as f32 / target.max(1) as f32 })?;
        let excess = budget.map_or(0, |budget| bytes.len().saturating_sub(budget));
        if excess == 0 || target == 0 || tries == 8 {
            return Ok(bytes);
        }
        target = target.saturating_sub(excess + (16 << tries));
        tries += 1;
    }
}

pub(super) fn encode_region(image: &DynamicImage, inner: Rect, budget: Option<usize>) -> Result<Vec<u8>, ImageError> {
    let raw = image.as_bytes().len();
    let target = budget.unwrap_or(raw.div_ceil(DEFAULT_RATIO).max(LEAST_DEFAULT_BYTES));
    let layered = encode(image, region::layers(raw as f32 / target.max(1) as f32))?;
    let start = codestream(&layered).map(|stream| layered.len() - stream.len());
    let cut = start.and_then(|start| region::cut(&layered, start, inner, target));
    cut.ok_or_else(|| ImageError::unencodable(NAME, "the encoder's packets could not be read"))
}

fn encode(image: &DynamicImage, rate: Rate) -> Result<Vec<u8>, ImageError> {
    let channels = usize::from(image.color().channel_count());
    let deep = image.as_flat_samples_u16();
    let fill = |channel: usize, plane: &mut [i32]| {
        for (pixel, value) in plane.iter_mut().enumerate() {
            let at = pixel * channels + channel;
            *value = deep.as_ref().map_or_else(|| image.as_bytes()[at].into(), |deep| deep.samples[at].into());
        }
    };
    openjpeg::encode((image.width(), image.height()), channels, samples::bits(image), rate, fill)
        .map_err(|cause| ImageError::unencodable(NAME, cause))
}
