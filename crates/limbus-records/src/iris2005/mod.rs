//! Iris records of ISO/IEC 19794-6:2005, rectilinear and polar.
//!
//! ```
//! use limbus_records::iris2005::{Orientation, Record};
//! use limbus_records::{Codec, CodedImage, Eye, Format, IRIS_COMPRESSION_RATIO};
//!
//! let picture = image::DynamicImage::new_luma8(640, 480);
//! let mut record = Record::rectilinear();
//! record.properties.set_orientation(Orientation::BASE, Orientation::BASE);
//! record.set_device_serial("A1234");
//! let image = record.add(Eye::RIGHT, CodedImage::encode_within_ratio(&picture, Codec::Jpeg, IRIS_COMPRESSION_RATIO)?)?;
//! image.quality = 81;
//! image.set_rotation(-2.5, 1.0);
//! let dg4 = record.write_as(Format::Dg4)?.bytes;
//! # Ok::<(), limbus_records::Error>(())
//! ```

mod assertions;
mod clauses;
mod codes;
mod layout;

pub(crate) use assertions::test;
pub use codes::{Fill, ImageFormat, Orientation, Properties, ScanType, Transformation};
pub(crate) use layout::read;

use crate::picture::RawLayout;
use crate::{CodedImage, Error, Eye, Format, Picture, Subject, Written, convert, record};

/// The mark of an undefined rotation or uncertainty.
pub const UNDEFINED_ANGLE: u16 = 0xFFFF;

/// Table 2. Zero means undefined in every number.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Record {
    /// Three digits and a zero.
    pub version: [u8; 4],
    pub device_id: u16,
    pub properties: Properties,
    /// The expected diameter of the iris in pixels; rectilinear only.
    pub iris_diameter: u16,
    pub image_format: ImageFormat,
    pub width: u16,
    pub height: u16,
    /// Bits for each color.
    pub depth: u8,
    pub transformation: Transformation,
    /// See [`Self::set_device_serial`].
    pub device_unique_id: [u8; 16],
    pub eyes: Vec<EyeImages>,
}

/// Table 3.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct EyeImages {
    pub eye: Eye,
    pub images: Vec<Image>,
}

/// Table 4.
#[derive(Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Image {
    /// From 1, for each eye.
    pub number: u16,
    /// 0 to 100, or [`Self::NO_QUALITY`].
    pub quality: u8,
    /// See [`Self::set_rotation`].
    pub rotation: u16,
    pub rotation_uncertainty: u16,
    pub data: Vec<u8>,
}

opaque_debug!(Image);

impl Default for Record {
    fn default() -> Self {
        Self::rectilinear()
    }
}

impl Record {
    /// An empty record with all else undefined.
    pub fn rectilinear() -> Self {
        Self {
            version: *b"010\0",
            device_id: 0,
            properties: Properties(0),
            iris_diameter: 0,
            image_format: ImageFormat(0),
            width: 0,
            height: 0,
            depth: 0,
            transformation: Transformation::UNDEFINED,
            device_unique_id: [0; 16],
            eyes: Vec::new(),
        }
    }

    /// An empty record for upright polar images. `boundaries` says that they run from the pupil's edge to the
    /// iris's (6.3.2.2), and `occlusions` what hidden parts were filled with (6.3.2.4).
    pub fn polar(boundaries: bool, occlusions: Option<Fill>) -> Self {
        let mut properties = Properties::polar(boundaries, occlusions);
        properties.set_orientation(Orientation::BASE, Orientation::BASE);
        Self { properties, transformation: Transformation::STANDARD, ..Self::rectilinear() }
    }

    pub fn is_polar(&self) -> bool {
        self.transformation != Transformation::UNDEFINED
    }

    /// Names the camera by `D` and the last 15 printable ASCII characters of its serial number.
    pub fn set_device_serial(&mut self, serial: &str) {
        let serial: Vec<u8> = serial.bytes().filter(u8::is_ascii_graphic).collect();
        let tail = &serial[serial.len().saturating_sub(15)..];
        self.device_unique_id = [0; 16];
        if !tail.is_empty() {
            self.device_unique_id[0] = b'D';
            self.device_unique_id[1..=tail.len()].copy_from_slice(tail);
        }
    }

    /// Adds an image with no quality and no rotation, and keeps the header true of all images. They must share a
    /// format and a depth, and raw ones a size as well.
    pub fn add(&mut self, eye: Eye, image: CodedImage) -> Result<&mut Image, Error> {
        let (size, format) = (image.size_in(Format::Iris2005)?, ImageFormat::of(&image));
        let same_size = size == (self.width, self.height);
        if self.eyes.is_empty() {
            (self.image_format, self.depth, (self.width, self.height)) = (format, image.bits, size);
        } else if (format, image.bits) != (self.image_format, self.depth) || format.is_raw() && !same_size {
            let cause = "its images must have one codec, color and depth, and raw images one size";
            return Err(Error::cannot_hold(Format::Iris2005, cause));
        } else if !same_size {
            (self.width, self.height) = (0, 0);
        }
        let at = self.eyes.iter().position(|known| known.eye == eye).unwrap_or_else(|| {
            self.eyes.push(EyeImages { eye, images: Vec::new() });
            self.eyes.len() - 1
        });
        let images = &mut self.eyes[at].images;
        let last = images.len();
        images.push(Image {
            number: u16::try_from(last + 1).unwrap_or(u16::MAX),
            quality: Image::NO_QUALITY,
            rotation: UNDEFINED_ANGLE,
            rotation_uncertainty: UNDEFINED_ANGLE,
            data: image.data,
        });
        Ok(&mut images[last])
    }

    /// Writes exactly these fields, or refuses if they do not conform.
    pub fn to_bytes(&self) -> Result<Vec<u8>, Error> {
        record::conformant(Format::Iris2005, layout::write(self)?)
    }

    /// Writes the record in any iris format, leaving out what that format cannot hold and saying so.
    pub fn write_as(&self, format: Format) -> Result<Written, Error> {
        convert::iris(&[crate::Record::Iris2005(self.clone())], format, Format::Iris2005, Written::default())
    }

    pub fn pictures(&self) -> Vec<Picture<'_>> {
        self.eyes.iter().flat_map(|eye| eye.images.iter().map(|image| self.picture(eye.eye, &image.data))).collect()
    }

    pub(crate) fn raw_layout(&self) -> RawLayout {
        RawLayout::new(self.width, self.height, self.image_format.is_color(), self.depth)
    }

    pub(crate) fn picture<'a>(&self, eye: Eye, data: &'a [u8]) -> Picture<'a> {
        let subject = if self.is_polar() { Subject::PolarIris(eye) } else { Subject::Iris(eye) };
        Picture::coded_or_raw(subject, data, self.raw_layout(), self.image_format.is_raw())
            .oriented(self.properties.orientation())
    }
}

impl Image {
    /// The code for a quality that was not set.
    pub const NO_QUALITY: u8 = 255;

    /// Sets the roll of a rectilinear image and its greatest error, in degrees (6.3.1.2, 6.3.1.3).
    pub fn set_rotation(&mut self, degrees: f64, uncertainty: f64) {
        // One step below zero would read as undefined.
        let steps = (degrees * 65536.0 / 360.0).round().rem_euclid(65536.0) as u16;
        self.rotation = match steps {
            _ if !degrees.is_finite() => UNDEFINED_ANGLE,
            UNDEFINED_ANGLE => 0,
            steps => steps,
        };
        self.set_rotation_uncertainty(if degrees.is_finite() { uncertainty } else { f64::NAN });
    }

    /// Says of a polar image that its roll was corrected to within so many degrees (6.3.2.8).
    pub fn set_rotation_uncertainty(&mut self, degrees: f64) {
        let steps = (degrees.abs() * 65536.0 / 180.0).round().clamp(1.0, 65534.0);
        self.rotation_uncertainty = if degrees.is_finite() { steps as u16 } else { UNDEFINED_ANGLE };
    }

    /// The roll in degrees, from -180 to 180.
    pub fn rotation_degrees(&self) -> Option<f64> {
        (self.rotation != UNDEFINED_ANGLE).then(|| f64::from(self.rotation.cast_signed()) * 360.0 / 65536.0)
    }
}
