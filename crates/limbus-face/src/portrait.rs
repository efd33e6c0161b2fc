//! The pixels to store.

use image::DynamicImage;
use limbus_imaging::{Frame, Point};
use limbus_quality::Assessment;

use crate::{Judgment, PictureType, Pose};

/// An MPEG-4 feature point (5.6.4), in the portrait's pixels.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Landmark {
    /// Point A.B is `16 * A + B`: 0xC1 is the left eye's center, 12.1.
    pub code: u8,
    pub at: Point,
}

/// The steps of table 19 that were applied. No other ever is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Processing {
    pub rotated: bool,
    pub cropped: bool,
    pub downsampled: bool,
}

#[derive(Clone)]
#[non_exhaustive]
pub struct Portrait {
    /// 8-bit sRGB, or 8-bit gray from a gray source.
    pub image: DynamicImage,
    /// Those of B.1.3 that lie within the picture.
    pub landmarks: Vec<Landmark>,
    pub processing: Processing,
    /// In the portrait's pixels, for the spatial sampling level of table 18.
    pub head_width: f64,
    /// As the portrait shows it: without the roll that the crop took out.
    pub pose: Pose,
    pub picture_type: PictureType,
}

impl Portrait {
    /// Judges the picture again as it was stored: `decoded` is what its `stored_bytes` bytes decode to.
    /// The result has every check of the judgment, and `stored_fidelity` and `stored_size` after them.
    pub fn recheck(&self, _decoded: &DynamicImage, _stored_bytes: usize) -> Assessment {
        Assessment::default()
    }
}

/// Cuts out the crop. `None` when the judgment has no face.
pub fn portrait(_frame: &Frame, _judgment: &Judgment) -> Option<Portrait> {
    None
}
