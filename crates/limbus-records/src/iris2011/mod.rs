//! Iris records of ISO/IEC 19794-6:2011, which ID programs such as MOSIP use.

mod checks;
mod layout;

pub(crate) use checks::{test, test_bounds, test_shape};
pub(crate) use layout::read;

use crate::conformance::Family;
use crate::iris2005::{Orientation, UNDEFINED_ANGLE};
use crate::picture::RawLayout;
use crate::{CaptureTime, CodedImage, Error, Eye, Format, Picture, QualityBlock, Subject, Written, convert, record};

codes! {
    Technology(u8) {
        UNSPECIFIED = 0 "unspecified",
        CMOS_OR_CCD = 1 "CMOS or CCD",
    }
}

codes! {
    ImageType(u8) {
        UNCROPPED = 1 "uncropped",
        VGA = 2 "VGA",
        CROPPED = 3 "cropped",
        CROPPED_AND_MASKED = 7 "cropped and masked",
    }
}

codes! {
    /// All are gray.
    ImageFormat(u8) {
        RAW = 2 "raw",
        JP2 = 10 "JPEG 2000",
        PNG = 14 "PNG",
    }
}

impl ImageFormat {
    fn family(self) -> Option<Family> {
        match self {
            Self::RAW => Some(Family::Raw),
            Self::JP2 => Some(Family::Jpeg2000),
            Self::PNG => Some(Family::Png),
            _ => None,
        }
    }
}

codes! {
    /// The compression that the picture has been through.
    Compression(u8) {
        UNDEFINED = 0 "undefined",
        LOSSLESS = 1 "lossless or none",
        LOSSY = 2 "lossy",
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Record {
    /// 0 if it is not known which eyes are shown, else how many.
    pub eyes: u8,
    pub representations: Vec<Representation>,
}

impl Record {
    /// Numbers the representations and counts the eyes.
    pub fn new(mut representations: Vec<Representation>) -> Self {
        representations.iter_mut().zip(1..=u16::MAX).for_each(|(iris, number)| iris.number = number);
        Self { eyes: eyes_shown(representations.iter().map(|iris| iris.eye)), representations }
    }

    /// Writes exactly these fields, or refuses if they do not conform.
    pub fn to_bytes(&self) -> Result<Vec<u8>, Error> {
        record::conformant(Format::Iris2011, layout::write(self)?)
    }

    /// Writes the record in any iris format, leaving out what that format cannot hold and saying so.
    /// [`Format::Dg4`] holds the 2005 edition.
    pub fn write_as(&self, format: Format) -> Result<Written, Error> {
        convert::iris(&[crate::Record::Iris2011(self.clone())], format, Format::Iris2005, Written::default())
    }

    /// Writes a DG4 file that holds [`Format::Iris2005`] or [`Format::Iris39794`].
    pub fn write_dg4(&self, holding: Format) -> Result<Written, Error> {
        convert::iris(&[crate::Record::Iris2011(self.clone())], Format::Dg4, holding, Written::default())
    }

    pub fn pictures(&self) -> Vec<Picture<'_>> {
        self.representations.iter().map(Representation::picture).collect()
    }
}

fn eyes_shown(eyes: impl Iterator<Item = Eye>) -> u8 {
    let seen = eyes.fold(0u8, |seen, eye| seen | if matches!(eye, Eye::RIGHT | Eye::LEFT) { eye.0 } else { 4 });
    if seen & 4 != 0 { 0 } else { seen.count_ones() as u8 }
}

/// One picture of an eye. Zero means unspecified in every number but the roll and its uncertainty.
#[derive(Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Representation {
    pub capture_time: CaptureTime,
    pub technology: Technology,
    pub device_vendor: u16,
    pub device_type: u16,
    pub quality: Vec<QualityBlock>,
    pub number: u16,
    pub eye: Eye,
    pub image_type: ImageType,
    pub image_format: ImageFormat,
    pub horizontal: Orientation,
    pub vertical: Orientation,
    pub compression: Compression,
    pub width: u16,
    pub height: u16,
    pub depth: u8,
    /// From the camera to the eye, in millimeters.
    pub range: u16,
    /// See [`Self::set_roll`].
    pub roll: u16,
    pub roll_uncertainty: u16,
    /// The least and the greatest that it may be, in pixels.
    pub center_x: [u16; 2],
    pub center_y: [u16; 2],
    pub diameter: [u16; 2],
    pub image: Vec<u8>,
}

opaque_debug!(Representation);

impl Representation {
    /// Takes the format, size and compression from a gray image, and leaves all else unspecified. A picture that was
    /// lossy before this coding needs `compression` set to say so.
    pub fn new(eye: Eye, image_type: ImageType, image: CodedImage) -> Result<Self, Error> {
        let compression = if image.codec.is_lossy() { Compression::LOSSY } else { Compression::LOSSLESS };
        let (roll, roll_uncertainty) = (UNDEFINED_ANGLE, UNDEFINED_ANGLE);
        let mut iris = Self { eye, image_type, compression, roll, roll_uncertainty, number: 1, ..Self::default() };
        iris.set_image(image)?;
        Ok(iris)
    }

    pub(crate) fn set_image(&mut self, image: CodedImage) -> Result<(), Error> {
        (self.width, self.height) = image.size_in(Format::Iris2011)?;
        if image.color {
            return Err(Error::cannot_hold(Format::Iris2011, "the image is in color, and it holds only gray"));
        }
        self.image_format = match Family::of(image.codec) {
            Family::Raw => ImageFormat::RAW,
            Family::Png => ImageFormat::PNG,
            _ => ImageFormat::JP2,
        };
        (self.depth, self.image) = (image.bits, image.data);
        Ok(())
    }

    /// Sets the roll and its greatest error, in degrees.
    pub fn set_roll(&mut self, degrees: f64, uncertainty: f64) {
        let steps = |degrees: f64, full: f64| degrees.is_finite().then(|| (degrees * 65535.0 / full).round());
        self.roll = steps(degrees, 360.0).map_or(UNDEFINED_ANGLE, |steps| steps.rem_euclid(65535.0) as u16);
        self.roll_uncertainty =
            steps(uncertainty, 180.0).map_or(UNDEFINED_ANGLE, |steps| steps.abs().min(65534.0) as u16);
    }

    /// The roll in degrees, from -180 to 180.
    pub fn roll_degrees(&self) -> Option<f64> {
        (self.roll != UNDEFINED_ANGLE).then(|| (f64::from(self.roll) * 360.0 / 65535.0 + 180.0) % 360.0 - 180.0)
    }

    /// Says where the iris is in the image, to within `tolerance` pixels.
    pub fn set_iris(&mut self, center: crate::Point, diameter: f64, tolerance: f64) {
        let range =
            |value: f64| [(value - tolerance).floor(), (value + tolerance).ceil()].map(|end| end.max(1.0) as u16);
        (self.center_x, self.center_y, self.diameter) = (range(center.x), range(center.y), range(diameter));
    }

    fn raw_layout(&self) -> RawLayout {
        RawLayout::new(self.width, self.height, false, self.depth)
    }

    fn picture_of<'a>(&self, data: &'a [u8]) -> Picture<'a> {
        let subject = match self.image_type {
            ImageType::CROPPED => Subject::CroppedIris(self.eye),
            ImageType::CROPPED_AND_MASKED => Subject::MaskedIris(self.eye),
            _ => Subject::Iris(self.eye),
        };
        Picture::coded_or_raw(subject, data, self.raw_layout(), self.image_format == ImageFormat::RAW)
            .oriented((self.horizontal, self.vertical))
    }

    pub fn picture(&self) -> Picture<'_> {
        self.picture_of(&self.image)
    }
}
