use image::DynamicImage;
use limbus_imaging::{ImageError, Rect, codec};

use crate::{Codec, Error, Format};

/// The most that 19794-6:2005 A.1.6 lets lossy coding compress an iris.
pub const IRIS_COMPRESSION_RATIO: f64 = 6.0;

/// The bytes of an image, and what a record's header must say about them.
#[derive(Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct CodedImage {
    pub codec: Codec,
    pub width: u32,
    pub height: u32,
    pub color: bool,
    /// Bits for each sample.
    pub bits: u8,
    pub data: Vec<u8>,
}

opaque_debug!(CodedImage);

impl CodedImage {
    /// Takes JPEG, JPEG-LS, JPEG 2000 or PNG bytes as they are.
    pub fn from_bytes(data: Vec<u8>) -> Result<Self, Error> {
        let codec::Probe { codec, width, height, components, bits, .. } = codec::probe(&data)?;
        Ok(Self { codec, width, height, color: components >= 3, bits, data })
    }

    /// Encodes a picture in at most `budget` bytes. With no budget, lossy codecs keep the loss invisible.
    pub fn encode(picture: &DynamicImage, codec: Codec, budget: Option<usize>) -> Result<Self, Error> {
        let data = codec::encode(picture, codec, budget)?;
        if codec != Codec::Raw {
            return Ok(Self { codec, ..Self::from_bytes(data)? });
        }
        let (width, height, color) = (picture.width(), picture.height(), picture.color().has_color());
        let samples = width as usize * height as usize * if color { 3 } else { 1 };
        Ok(Self { codec, width, height, color, bits: (8 * data.len() / samples) as u8, data })
    }

    /// Encodes a picture as lossy JPEG 2000 in which `region` gets more of the bytes (19794-5 B.3.4).
    pub fn encode_region(picture: &DynamicImage, region: Rect, budget: Option<usize>) -> Result<Self, Error> {
        Self::from_bytes(codec::encode_region(picture, region, budget)?)
    }

    /// Encodes a picture so that a lossy codec compresses it by as close to `ratio` as it can without going past it.
    /// Where even the finest coding goes past it, JPEG 2000 is written without loss. Irises take [`IRIS_COMPRESSION_RATIO`].
    pub fn encode_within_ratio(picture: &DynamicImage, codec: Codec, ratio: f64) -> Result<Self, Error> {
        if !codec.is_lossy() {
            return Self::encode(picture, codec, None);
        }
        let channels = if picture.color().has_color() { 3 } else { 1 };
        let depth = picture.color().bytes_per_pixel() / picture.color().channel_count();
        let depth = if codec == Codec::Jpeg { 1 } else { usize::from(depth) };
        let raw = picture.width() as usize * picture.height() as usize * channels * depth;
        let least = (raw as f64 / ratio.max(1.0)).ceil();
        // An encoder stays under its budget, by a step that only it knows.
        for allowance in [1.02, 1.1, 1.25, 1.6] {
            match Self::encode(picture, codec, Some((least * allowance) as usize)) {
                Ok(image) if image.data.len() as f64 >= least => return Ok(image),
                Ok(_) | Err(Error::Image(ImageError::OverBudget { .. })) => {}
                Err(error) => return Err(error),
            }
        }
        Self::encode(picture, if codec == Codec::Jp2 { Codec::Jp2Lossless } else { codec }, Some(2 * raw + 4096))
    }

    /// The size as a header holds it, if `format` allows this image.
    pub(crate) fn size_in(&self, format: Format) -> Result<(u16, u16), Error> {
        format.check_codec(self.codec)?;
        u16::try_from(self.width).ok().zip(u16::try_from(self.height).ok()).ok_or_else(|| {
            Error::cannot_hold(format, format!("{}x{} is over 65535 pixels a side", self.width, self.height))
        })
    }
}
