use std::borrow::Cow;
use std::fmt;

use image::{DynamicImage, ImageBuffer};
use limbus_imaging::{ImageError, codec};

use crate::face2011::ImageType;
use crate::iris2005::Orientation;
use crate::wire::{jp2, stream};
use crate::{Codec, CodedImage, Error, Eye};

/// What a picture shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Subject {
    Face(ImageType),
    /// An eye as the camera saw it.
    Iris(Eye),
    /// An iris cut out with its least margins.
    CroppedIris(Eye),
    /// A cropped iris with the eyelids and the sclera painted over.
    MaskedIris(Eye),
    PolarIris(Eye),
    RangeImage,
    PointMap,
    ErrorMap,
    TextureMap,
}

impl fmt::Display for Subject {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (eye, form) = match *self {
            Self::Face(kind) => return write!(f, "face ({})", kind.name().unwrap_or("unknown type")),
            Self::RangeImage => return f.write_str("range image"),
            Self::PointMap => return f.write_str("point map"),
            Self::ErrorMap => return f.write_str("error map"),
            Self::TextureMap => return f.write_str("texture map"),
            Self::Iris(eye) => (eye, ""),
            Self::CroppedIris(eye) => (eye, " (cropped)"),
            Self::MaskedIris(eye) => (eye, " (cropped and masked)"),
            Self::PolarIris(eye) => (eye, " (polar)"),
        };
        let side = match eye {
            Eye::RIGHT => "right ",
            Eye::LEFT => "left ",
            _ => "",
        };
        write!(f, "{side}iris{form}")
    }
}

/// What a header says about bare samples.
#[derive(Clone, Copy)]
pub(crate) struct RawLayout {
    width: u16,
    height: u16,
    color: bool,
    bits: u8,
}

impl RawLayout {
    pub(crate) fn new(width: u16, height: u16, color: bool, depth: u8) -> Self {
        // Some writers give the bits of a whole pixel.
        let bits = if color && depth >= 24 { depth / 3 } else { depth };
        Self { width, height, color, bits: bits.max(8) }
    }

    pub(crate) fn size(self) -> usize {
        let pixels = usize::from(self.width) * usize::from(self.height);
        pixels.saturating_mul(usize::from(self.bits.div_ceil(8)) * if self.color { 3 } else { 1 })
    }

    fn decode(self, data: &[u8]) -> Result<DynamicImage, ImageError> {
        let (width, height) = (self.width.into(), self.height.into());
        let unusable = |cause: &str| ImageError::Damaged { format: "raw", cause: cause.to_owned() };
        if self.size() == 0 || self.bits > 16 {
            return Err(unusable("the header gives no size, or more than 16 bits"));
        }
        let data = data.get(..self.size()).ok_or(ImageError::Truncated("raw"))?;
        let top = (1u32 << self.bits) - 1;
        let stretch = |pair: &[u8]| (u32::from(u16::from_be_bytes([pair[0], pair[1]])).min(top) * 0xFFFF / top) as u16;
        let deep = || data.chunks_exact(2).map(stretch).collect();
        let picture = match (self.color, self.bits) {
            (false, 8) => ImageBuffer::from_raw(width, height, data.to_vec()).map(DynamicImage::ImageLuma8),
            (true, 8) => ImageBuffer::from_raw(width, height, data.to_vec()).map(DynamicImage::ImageRgb8),
            (false, _) => ImageBuffer::from_raw(width, height, deep()).map(DynamicImage::ImageLuma16),
            (true, _) => ImageBuffer::from_raw(width, height, deep()).map(DynamicImage::ImageRgb16),
        };
        picture.ok_or_else(|| unusable("the samples do not fill the picture"))
    }
}

/// A picture inside a record. Its codec and size come from its own bytes, whatever the header says.
#[derive(Clone, Copy)]
pub struct Picture<'a> {
    subject: Subject,
    data: &'a [u8],
    raw: Option<RawLayout>,
    /// Horizontal, then vertical.
    orientation: (Orientation, Orientation),
}

impl fmt::Debug for Picture<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Picture").field("subject", &self.subject).finish_non_exhaustive()
    }
}

impl<'a> Picture<'a> {
    pub(crate) fn coded(subject: Subject, data: &'a [u8]) -> Self {
        Self { subject, data, raw: None, orientation: Default::default() }
    }

    /// A picture of a format that also allows bare samples.
    pub(crate) fn coded_or_raw(subject: Subject, data: &'a [u8], layout: RawLayout, declared_raw: bool) -> Self {
        let (fits, coded) = (layout.size() == data.len(), stream::starts_at(data, 0));
        let raw = if declared_raw { fits || !coded } else { fits && !coded && !data.is_empty() };
        Self { raw: raw.then_some(layout), ..Self::coded(subject, data) }
    }

    pub(crate) fn oriented(self, orientation: (Orientation, Orientation)) -> Self {
        Self { orientation, ..self }
    }

    pub fn subject(&self) -> Subject {
        self.subject
    }

    /// The bytes as the record holds them.
    pub fn data(&self) -> &'a [u8] {
        self.data
    }

    pub(crate) fn is_raw(&self) -> bool {
        self.raw.is_some()
    }

    /// The coded image as a strict decoder takes it: closed, and in a JP2 file with boxes that are true of it.
    fn whole_stream(&self) -> Cow<'a, [u8]> {
        let data = self.closed_stream();
        let mended = jp2::find(&data, &[b"jp2c"]).and_then(|_| jp2::mended(&data, &codec::probe(&data).ok()?));
        mended.map_or(data, Cow::Owned)
    }

    /// The coded image without padding, and with its end marker if nothing else was cut off.
    pub(crate) fn closed_stream(&self) -> Cow<'a, [u8]> {
        let data = stream::trimmed(self.data);
        if stream::is_closed(data) || stream::Kind::of(data).is_none_or(|kind| kind == stream::Kind::Png) {
            return data.into();
        }
        let mut closed = [data.strip_suffix(&[0xFF]).unwrap_or(data), stream::END_MARKER].concat();
        if stream::Kind::of(data) == Some(stream::Kind::Jp2) {
            jp2::extend_codestream(&mut closed);
        }
        // A progressive JPEG decodes with whole scans missing.
        let sequential = codec::probe(&closed).is_ok_and(|probe| !probe.progressive);
        if sequential && stream::end(&closed) == Some(closed.len()) { closed.into() } else { data.into() }
    }

    /// The image with its true codec and size, and without any padding after it.
    pub fn to_coded(&self) -> Result<CodedImage, Error> {
        let Some(layout @ RawLayout { width, height, color, bits }) = self.raw else {
            return CodedImage::from_bytes(self.whole_stream().into_owned());
        };
        let data = self.data.get(..layout.size()).ok_or(ImageError::Truncated("raw"))?.to_vec();
        Ok(CodedImage { codec: Codec::Raw, width: width.into(), height: height.into(), color, bits, data })
    }

    /// Gray or RGB pixels. Samples of more than 8 bits fill the 16-bit range.
    pub fn decode(&self) -> Result<DynamicImage, Error> {
        Ok(match self.raw {
            Some(layout) => layout.decode(self.data),
            None => codec::decode(&self.whole_stream()),
        }?)
    }

    /// The pixels, turned back if the header says that they are flipped.
    pub fn decode_upright(&self) -> Result<DynamicImage, Error> {
        let pixels = self.decode()?;
        let pixels = if self.orientation.0 == Orientation::FLIPPED { pixels.fliph() } else { pixels };
        Ok(if self.orientation.1 == Orientation::FLIPPED { pixels.flipv() } else { pixels })
    }
}
