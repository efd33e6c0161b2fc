//! The codecs that records use.

mod jp2;
mod jpeg;
mod jpeg_ls;
mod markers;
#[allow(unsafe_code)]
mod openjpeg;
mod png;
mod samples;
#[cfg(test)]
mod tests;

use std::fmt;
use std::str::FromStr;

use image::DynamicImage;
use serde::{Deserialize, Serialize};

use crate::error::check_size;
use crate::{ImageError, Rect};
pub(crate) use samples::Decoded;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Codec {
    /// Bare samples, row by row; 16-bit samples are big-endian.
    Raw,
    Jpeg,
    /// Written without loss.
    JpegLs,
    /// JPEG 2000 with the irreversible wavelet, in a JP2 file.
    Jp2,
    /// JPEG 2000 with the reversible wavelet, in a JP2 file.
    Jp2Lossless,
    Png,
}

impl Codec {
    pub const ALL: &[Self] = &[Self::Raw, Self::Jpeg, Self::JpegLs, Self::Jp2, Self::Jp2Lossless, Self::Png];

    /// The name on the command line and in profiles.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Raw => "raw",
            Self::Jpeg => "jpeg",
            Self::JpegLs => "jpeg-ls",
            Self::Jp2 => "jp2",
            Self::Jp2Lossless => "jp2-lossless",
            Self::Png => "png",
        }
    }

    pub const fn is_lossy(self) -> bool {
        matches!(self, Self::Jpeg | Self::Jp2)
    }
}

impl fmt::Display for Codec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Codec {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        Self::ALL.iter().copied().find(|codec| codec.name().eq_ignore_ascii_case(name)).ok_or_else(|| {
            let names: Vec<_> = Self::ALL.iter().map(|codec| codec.name()).collect();
            format!("unknown codec `{name}`; the codecs are {}", names.join(", "))
        })
    }
}

/// What the headers of a coded image say.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Probe {
    /// JPEG 2000 is [`Codec::Jp2Lossless`] only when its packets show that it holds every bit.
    pub codec: Codec,
    pub width: u32,
    pub height: u32,
    /// Alpha counts; a palette counts as three.
    pub components: u8,
    pub bits: u8,
    /// Whether the coding is shown to keep every sample.
    pub lossless: bool,
    /// JPEG 2000 with the reversible wavelet, whose packets show neither that all is there nor that some is missing.
    pub loss_unknown: bool,
    /// JPEG 2000 whose second component is sampled less finely than its first, which makes it YCbCr.
    pub luma_and_chroma: bool,
    /// A JPEG 2000 codestream outside a JP2 file.
    pub bare_codestream: bool,
    /// Progressive JPEG or interlaced PNG.
    pub progressive: bool,
}

/// Reads the headers, and decodes nothing.
pub fn probe(bytes: &[u8]) -> Result<Probe, ImageError> {
    match bytes {
        [] => Err(ImageError::Empty),
        [0xFF, 0xD8, ..] => markers::probe(bytes),
        _ if bytes.starts_with(png::SIGNATURE) => png::probe(bytes),
        _ if jp2::matches(bytes) => jp2::probe(bytes),
        _ => Err(ImageError::UnknownFormat),
    }
}

/// Whether a coded image holds every bit of its source.
pub fn is_lossless(bytes: &[u8]) -> Result<bool, ImageError> {
    Ok(probe(bytes)?.lossless)
}

/// Decodes JPEG, JPEG-LS, JPEG 2000 or PNG strictly: truncated data is an error.
///
/// The result is gray or RGB, and deep samples fill the 16-bit range. Rotation tags and color profiles are not
/// applied. A JPEG without Huffman tables, as MJPEG cameras send, gets the standard ones.
pub fn decode(bytes: &[u8]) -> Result<DynamicImage, ImageError> {
    Ok(samples::without_alpha(decode_with_metadata(bytes, &probe(bytes)?)?.image))
}

pub(crate) fn decode_with_metadata(bytes: &[u8], probe: &Probe) -> Result<Decoded, ImageError> {
    check_size(probe.codec.name(), probe.width, probe.height)?;
    match probe.codec {
        Codec::Jpeg => jpeg::decode(bytes, probe),
        Codec::JpegLs => jpeg_ls::decode(bytes, probe),
        Codec::Jp2 | Codec::Jp2Lossless => jp2::decode(bytes, probe),
        Codec::Png => samples::decode_with_image_crate(bytes, image::ImageFormat::Png, png::NAME),
        Codec::Raw => Err(ImageError::UnknownFormat),
    }
}

pub(crate) use samples::{decode_with_image_crate, without_alpha};

/// Encodes a gray or RGB picture of 8 or 16 bits, with no metadata. JPEG keeps the upper 8 bits.
///
/// The result never exceeds `budget` bytes. A lossy codec comes as close to the budget as it can; with no budget it
/// codes at a quality where the loss is not visible.
pub fn encode(image: &DynamicImage, codec: Codec, budget: Option<usize>) -> Result<Vec<u8>, ImageError> {
    check_size(codec.name(), image.width(), image.height())?;
    let image = samples::plain(image);
    let bytes = match codec {
        Codec::Raw => samples::big_endian(&image),
        Codec::Jpeg => jpeg::encode(&image, budget)?,
        Codec::JpegLs => jpeg_ls::encode(&image)?,
        Codec::Jp2 => jp2::encode_lossy(&image, budget)?,
        Codec::Jp2Lossless => jp2::encode_lossless(&image)?,
        Codec::Png => png::encode(&image)?,
    };
    within_budget(bytes, codec, budget)
}

/// As [`encode`] with [`Codec::Jp2`], but `region` gets about four times the bytes for each pixel that the rest does.
/// The result is a Part 1 stream like any other.
pub fn encode_region(image: &DynamicImage, region: Rect, budget: Option<usize>) -> Result<Vec<u8>, ImageError> {
    check_size(Codec::Jp2.name(), image.width(), image.height())?;
    within_budget(jp2::encode_region(&samples::plain(image), region, budget)?, Codec::Jp2, budget)
}

fn within_budget(bytes: Vec<u8>, codec: Codec, budget: Option<usize>) -> Result<Vec<u8>, ImageError> {
    match budget {
        Some(budget) if bytes.len() > budget => {
            Err(ImageError::OverBudget { format: codec.name(), budget, needed: bytes.len() })
        }
        _ => Ok(bytes),
    }
}
