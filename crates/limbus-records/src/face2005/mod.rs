//! Face records of ISO/IEC 19794-5:2005, which most passports hold.
//!
//! To make one, build a [`crate::face2011::Record`] and write it as [`Format::Face2005`].

mod checks;
mod layout;

pub(crate) use checks::test;
pub(crate) use layout::read;

use crate::face2011::{EyeColor, HairColor, ImageType, Landmark, Pose, Sex, Technology};
use crate::{Error, Format, Picture, Subject, record};

flags! {
    /// As in 2011 up to bit 9. There is no bit for a head covering.
    Properties(u32, 3) {
        SPECIFIED = 0 "specified",
        GLASSES = 1 "glasses",
        MUSTACHE = 2 "mustache",
        BEARD = 3 "beard",
        TEETH_VISIBLE = 4 "teeth visible",
        BLINK = 5 "blink",
        MOUTH_OPEN = 6 "mouth open",
        LEFT_EYE_PATCH = 7 "left eye patch",
        RIGHT_EYE_PATCH = 8 "right eye patch",
        DARK_GLASSES = 9 "dark glasses",
        MEDICAL_CONDITION = 10 "distorting medical condition",
    }
}

codes! {
    /// One expression, where 2011 has a mask.
    Expression(u16) {
        UNSPECIFIED = 0 "unspecified",
        NEUTRAL = 1 "neutral",
        CLOSED_SMILE = 2 "smile with the mouth closed",
        OPEN_SMILE = 3 "smile with the mouth open",
        RAISED_EYEBROWS = 4 "raised eyebrows",
        LOOKING_AWAY = 5 "looking away",
        SQUINTING = 6 "squinting",
        FROWNING = 7 "frowning",
    }
}

codes! {
    DataType(u8) {
        JPEG = 0 "JPEG",
        JP2 = 1 "JPEG 2000",
    }
}

codes! {
    ColorSpace(u8) {
        UNSPECIFIED = 0 "unspecified",
        RGB24 = 1 "24-bit RGB",
        YUV422 = 2 "YUV422",
        GRAY8 = 3 "8-bit gray",
        OTHER = 4 "other",
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Record {
    pub images: Vec<Image>,
}

impl Record {
    /// Writes exactly these fields, or refuses if they do not conform.
    pub fn to_bytes(&self) -> Result<Vec<u8>, Error> {
        record::conformant(Format::Face2005, layout::write(self)?)
    }

    pub fn pictures(&self) -> Vec<Picture<'_>> {
        self.images.iter().map(|image| Picture::coded(Subject::Face(image.image_type), &image.data)).collect()
    }
}

#[derive(Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Image {
    pub sex: Sex,
    pub eye_color: EyeColor,
    pub hair_color: HairColor,
    pub properties: Properties,
    pub expression: Expression,
    /// Yaw, pitch and roll, and then their uncertainties, as coded; see [`Self::pose`].
    pub pose_bytes: [u8; 6],
    /// Only MPEG-4 points, with `z` zero.
    pub landmarks: Vec<Landmark>,
    pub image_type: ImageType,
    pub data_type: DataType,
    pub width: u16,
    pub height: u16,
    pub color_space: ColorSpace,
    /// As in 2011, and 7 for unknown.
    pub source: Technology,
    pub device_type: u16,
    /// Must be zero.
    pub quality: u16,
    pub data: Vec<u8>,
}

opaque_debug!(Image);

impl Image {
    pub fn pose(&self) -> Pose {
        Pose::from_bytes(self.pose_bytes)
    }
}
