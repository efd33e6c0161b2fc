//! A picture as its file holds it, and its way to upright sRGB.

use image::metadata::Orientation;
use image::{DynamicImage, RgbaImage};
use moxcms::ColorProfile;

use super::{color, turn};
use crate::ImageError;
use crate::codec::{self, Decoded};

pub(super) enum Samples {
    Light(DynamicImage),
    /// Cyan, magenta, yellow and black, where 0 is no ink.
    Inks(RgbaImage),
}

pub(super) struct Stored {
    pub samples: Samples,
    pub orientation: Orientation,
    /// `None` also where the file's profile is unreadable: the samples then count as sRGB, as in browsers.
    pub profile: Option<ColorProfile>,
    pub lossy: bool,
}

impl Stored {
    pub(super) fn new(Decoded { image, orientation, icc_profile, .. }: Decoded, lossy: bool) -> Self {
        let profile = icc_profile.as_deref().and_then(color::read_profile);
        Self { samples: Samples::Light(image), orientation, profile, lossy }
    }

    pub(super) fn plain(samples: Samples, lossy: bool) -> Self {
        Self { samples, orientation: Orientation::NoTransforms, profile: None, lossy }
    }

    pub(super) fn develop(self) -> Result<DynamicImage, ImageError> {
        let image = match self.samples {
            Samples::Inks(inks) => color::inks_to_srgb(&inks, self.profile.as_ref())?.into(),
            Samples::Light(image) => {
                let mut image = codec::without_alpha(image);
                self.profile.inspect(|profile| color::convert_to_srgb(&mut image, profile));
                image
            }
        };
        Ok(turn::upright(image, self.orientation))
    }
}
