//! A picture together with what is known about where it came from.

use std::borrow::Cow;
use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use image::{DynamicImage, GrayImage, RgbImage};
use serde::{Deserialize, Serialize};

use crate::geometry::Point;
use crate::photo_date::PhotoDate;

/// One upright, unmirrored picture. Color is sRGB.
#[derive(Clone)]
#[non_exhaustive]
pub struct Frame {
    /// Gray or RGB, 8 or 16 bits, no alpha. Deep samples fill the 16-bit range.
    pub image: DynamicImage,
    /// Whether the pixels ever went through lossy compression.
    pub lossy: bool,
    /// The samples' size over the size that they came in, for a lossy frame where that is known.
    pub compression_ratio: Option<f64>,
    pub origin: Arc<Origin>,
    /// When the frame reached the program.
    pub received: Instant,
}

impl Frame {
    /// A frame that was never compressed, from an unknown origin.
    pub fn new(image: impl Into<DynamicImage>) -> Self {
        Self {
            image: image.into(),
            lossy: false,
            compression_ratio: None,
            origin: Arc::default(),
            received: Instant::now(),
        }
    }

    /// Other pixels of the same picture, with all that is known about it.
    #[must_use]
    pub fn with_image(&self, image: impl Into<DynamicImage>) -> Self {
        Self { image: image.into(), origin: Arc::clone(&self.origin), ..*self }
    }

    #[must_use]
    pub fn with_origin(self, origin: Arc<Origin>) -> Self {
        Self { origin, ..self }
    }

    #[must_use]
    pub fn with_lossy(self, lossy: bool) -> Self {
        Self { lossy, ..self }
    }

    /// Says how many bytes the frame came in, which for a lossy one gives its compression ratio.
    #[must_use]
    pub fn with_coded_length(self, bytes: usize) -> Self {
        let ratio = self.image.as_bytes().len() as f64 / bytes.max(1) as f64;
        Self { compression_ratio: self.lossy.then_some(ratio), ..self }
    }

    pub fn width(&self) -> u32 {
        self.image.width()
    }

    pub fn height(&self) -> u32 {
        self.image.height()
    }

    pub fn is_color(&self) -> bool {
        self.image.color().has_color()
    }

    pub fn gray(&self) -> Cow<'_, GrayImage> {
        self.image.as_luma8().map_or_else(|| Cow::Owned(self.image.to_luma8()), Cow::Borrowed)
    }

    pub fn rgb(&self) -> Cow<'_, RgbImage> {
        self.image.as_rgb8().map_or_else(|| Cow::Owned(self.image.to_rgb8()), Cow::Borrowed)
    }
}

/// Leaves the pixels out, so that no log can hold them.
impl fmt::Debug for Frame {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Frame({}x{} {:?})", self.width(), self.height(), self.image.color())
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum OriginKind {
    #[default]
    File,
    Camera,
    /// Rendered: shows no real person.
    Practice,
}

/// The equipment behind a frame.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Origin {
    pub kind: OriginKind,
    /// The camera's name and identity, for people.
    pub name: String,
    pub serial: Option<String>,
    /// A near-infrared camera, which may never take a portrait (19794-5 7.4.4).
    pub infrared: bool,
    /// The frame shows both eyes at once.
    pub both_eyes: bool,
    pub optics: Optics,
    /// The length of the file, for a picture that came as one. Nobody can mend such a picture by moving.
    #[serde(skip)]
    pub file_bytes: Option<usize>,
    /// Where a [`FileSource`](crate::FileSource) read the frame. It may hold the person's name, so no report has it.
    #[serde(skip)]
    pub file: Option<PathBuf>,
    /// The date in a picture file's EXIF.
    #[serde(skip)]
    pub photographed: Option<PhotoDate>,
    /// Set when the frame is a paper print that was cut out of a scanned page.
    #[serde(skip)]
    pub print: Option<ScannedPrint>,
}

/// Where a print lay on a scanned page.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ScannedPrint {
    /// In the page's pixels, clockwise from the one nearest to the top left.
    pub corners: [Point; 4],
    /// The page's width and height.
    pub page: (u32, u32),
    /// How many prints of faces the page holds, this one included.
    pub count: usize,
}

impl ScannedPrint {
    pub const fn new(corners: [Point; 4], page: (u32, u32), count: usize) -> Self {
        Self { corners, page, count }
    }
}

impl Origin {
    pub fn new(kind: OriginKind, name: impl Into<String>) -> Self {
        Self { kind, name: name.into(), ..Self::default() }
    }
}

/// What only a camera's profile or calibration can tell. `None` is unknown.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Optics {
    /// Across the upright frame's width.
    pub field_of_view_degrees: Option<f64>,
    pub wavelength_nm: Option<f64>,
    /// Between the illuminator and the optical axis, seen from the eye.
    pub illumination_angle_degrees: Option<f64>,
    /// Whether the illuminator sits above the camera, where brows cast shadows.
    pub illuminator_above: Option<bool>,
    /// Pixels per millimeter across, over pixels per millimeter down.
    pub pixel_aspect: Option<f64>,
    pub pixels_per_mm: Option<f64>,
    /// At 60 % modulation.
    pub line_pairs_per_mm: Option<f64>,
    /// Radial displacement at the frame's corner; negative is barrel.
    pub distortion_percent: Option<f64>,
    pub signal_to_noise_db: Option<f64>,
    /// The red, green and blue gains that would make a gray card gray, with green at 1.
    pub white_balance: Option<[f64; 3]>,
}
