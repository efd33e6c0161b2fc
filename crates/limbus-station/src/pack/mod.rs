//! Turns captures into records.

use image::DynamicImage;
use limbus_imaging::{Frame, codec};

use crate::{Capture, Error, FaceOutput, Profile, Step, Subject};

#[derive(Default)]
#[non_exhaustive]
pub struct Packed {
    /// Under the names that the profile gives them.
    pub files: Vec<(String, Vec<u8>)>,
    /// What the formats could not express.
    pub warnings: Vec<String>,
}

/// Writes the profile's records, and reads back and validates each.
pub fn pack(_captures: &[(Step, &Capture)], _subject: &Subject, _profile: &Profile) -> Result<Packed, Error> {
    Err(Error::Pack("packing is not built yet".into()))
}

pub(crate) fn eight_bits(frame: &Frame) -> DynamicImage {
    if frame.is_color() { frame.rgb().into_owned().into() } else { frame.gray().into_owned().into() }
}

pub(crate) fn encode_face(pixels: &DynamicImage, _lossy: bool, output: &FaceOutput) -> Result<Vec<u8>, Error> {
    Ok(codec::encode(pixels, output.codec, None)?)
}
