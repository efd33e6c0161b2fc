//! Face records of ISO/IEC 19794-5:2011.
//!
//! This edition holds the most, so a face is built here whatever its format will be: see [`Record::write_as`].

mod assertions;
mod codes;
pub(crate) mod frontal;
mod landmark;
mod layout;
mod pose;
pub mod shape;

pub(crate) use assertions::{pose_fault, test};
pub use codes::{
    ColorSpace, DataType, Expression, EyeColor, HairColor, ImageType, PostProcessing, Properties, Sex, Technology,
};
pub use landmark::{Landmark, LandmarkKind};
pub(crate) use layout::{read, write};
pub(crate) use pose::read_pose_bytes;
pub use pose::{Angle, Pose};

use self::shape::Shape;
use crate::{CaptureTime, Codec, CodedImage, Error, Format, Picture, QualityBlock, Subject, Written, convert, record};

/// Table 18: a head that is wider than so many pixels has the next level.
const SAMPLING_STEPS: [u16; 7] = [180, 240, 300, 370, 480, 610, 750];

/// The pictures of one person.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Record {
    /// Table 3: 0 for one representation, 1 to 3 for unrelated, one session and several sessions, and from 4 on the
    /// milliseconds between them.
    pub temporal_semantics: u16,
    pub representations: Vec<Representation>,
}

impl Record {
    /// Several representations are taken to come from one session.
    pub fn new(representations: Vec<Representation>) -> Self {
        Self { temporal_semantics: if representations.len() > 1 { 2 } else { 0 }, representations }
    }

    /// Writes exactly these fields, or refuses if they do not conform.
    pub fn to_bytes(&self) -> Result<Vec<u8>, Error> {
        record::conformant(Format::Face2011, layout::write(self)?)
    }

    /// Writes the record in any face format, leaving out what that format cannot hold and saying so.
    /// [`Format::Dg2`] holds the 2005 edition.
    pub fn write_as(&self, format: Format) -> Result<Written, Error> {
        convert::face(self.clone(), format, Format::Face2005, Written::default())
    }

    /// Writes a DG2 file that holds [`Format::Face2005`] or [`Format::Face39794`].
    pub fn write_dg2(&self, holding: Format) -> Result<Written, Error> {
        convert::face(self.clone(), Format::Dg2, holding, Written::default())
    }

    pub fn pictures(&self) -> Vec<Picture<'_>> {
        let mut pictures = Vec::new();
        for face in &self.representations {
            pictures.push(face.picture());
            pictures.extend(face.shape.iter().flat_map(Shape::pictures));
        }
        pictures
    }
}

/// One picture of the face, and what is known about it. Zero means unspecified in every number.
#[derive(Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Representation {
    pub capture_time: CaptureTime,
    pub technology: Technology,
    pub device_vendor: u16,
    pub device_type: u16,
    pub quality: Vec<QualityBlock>,
    pub sex: Sex,
    pub eye_color: EyeColor,
    pub hair_color: HairColor,
    pub height_cm: u8,
    pub properties: Properties,
    pub expression: Expression,
    pub pose: Pose,
    pub landmarks: Vec<Landmark>,
    pub image_type: ImageType,
    pub data_type: DataType,
    pub width: u16,
    pub height: u16,
    /// Table 18; see [`Self::set_head_width`].
    pub sampling_level: u8,
    pub post_processing: PostProcessing,
    /// For a post-processed picture, the number of its original, counted from 1.
    pub cross_reference: u8,
    pub color_space: ColorSpace,
    pub image: Vec<u8>,
    /// Present in the 3D types, and only there.
    pub shape: Option<Shape>,
}

opaque_debug!(Representation);

impl Representation {
    /// Takes the data type, size and color space from the image, and leaves all else unspecified.
    pub fn new(image_type: ImageType, image: CodedImage) -> Result<Self, Error> {
        let mut face = Self { image_type, color_space: ColorSpace::of(&image), ..Self::default() };
        face.set_image(image)?;
        Ok(face)
    }

    pub(crate) fn set_image(&mut self, image: CodedImage) -> Result<(), Error> {
        (self.width, self.height) = image.size_in(Format::Face2011)?;
        self.data_type = match image.codec {
            Codec::Jpeg => DataType::JPEG,
            Codec::Jp2 => DataType::JP2_LOSSY,
            Codec::Jp2Lossless => DataType::JP2_LOSSLESS,
            _ => DataType::PNG,
        };
        self.image = image.data;
        Ok(())
    }

    /// Sets the sampling level from the head's width in pixels (table 18).
    pub fn set_head_width(&mut self, pixels: f64) {
        self.sampling_level = SAMPLING_STEPS.iter().filter(|&&step| pixels > step.into()).count() as u8;
    }

    pub fn picture(&self) -> Picture<'_> {
        Picture::coded(Subject::Face(self.image_type), &self.image)
    }
}
