//! The 3D data of a representation (5.10 and 5.11).

mod assertions;
mod coverage;
mod layout;
mod space;

pub(super) use assertions::{declare, test};
pub(super) use layout::{read, write};

use crate::{Picture, Subject};

/// The checks of clause 12, which bind only the frontal types.
pub(crate) const FRONTAL_CHECKS: [&str; 4] =
    [space::ORIGIN_CHECK, space::POSE_CHECK, space::PROJECTION_CHECK, coverage::CHECK];

codes! {
    /// Table 23.
    CoordinateSystem(u8) {
        CARTESIAN = 0 "Cartesian",
        CYLINDRICAL = 1 "cylindrical",
    }
}

codes! {
    /// Table 26.
    Technology(u8) {
        UNSPECIFIED = 0 "unspecified",
        ACTIVE_STEREO = 1 "active stereoscopic scanner",
        LASER_LINE = 2 "moving laser line",
        STRUCTURED_LIGHT = 3 "structured light",
        COLOR_CODED_LIGHT = 4 "color-coded light",
        TIME_OF_FLIGHT = 5 "time of flight",
        ACTIVE_SHADING = 6 "active shape from shading",
        PASSIVE_STEREO = 0x81 "passive stereoscopic scanner",
        PASSIVE_SHADING = 0x86 "passive shape from shading",
    }
}

codes! {
    /// Table 31.
    TextureType(u8) {
        UNSPECIFIED = 0 "unspecified",
        JPEG = 1 "JPEG",
        JP2 = 2 "JPEG 2000",
        PNG = 3 "PNG",
    }
}

codes! {
    /// Table 32.
    Spectrum(u8) {
        UNSPECIFIED = 0 "unspecified",
        VISIBLE = 1 "visible",
        NEAR_INFRARED = 2 "near infrared",
        SHORT_WAVE_INFRARED = 3 "short-wave infrared",
        OTHER = 4 "other",
    }
}

#[derive(Clone, PartialEq)]
#[non_exhaustive]
pub struct Shape {
    pub coordinate_system: CoordinateSystem,
    /// The 3x4 matrix from millimeters to pixels of the 2D picture, row by row.
    pub projection: [f32; 12],
    /// Millimeters for each step in x, y and z; x is in radians in cylindrical coordinates.
    pub scale: [f32; 3],
    pub offset: [f32; 3],
    pub reserved: u8,
    pub technology: Technology,
    pub device_vendor: u16,
    pub device_type: u16,
    /// Milliseconds from the 2D picture's capture to this one's; `i16::MIN` is unspecified.
    pub delay_after_image: i16,
    pub delay_after_texture: i16,
    /// Milliseconds; `u16::MAX` is unspecified.
    pub duration: u16,
    pub texture_duration: u16,
    pub texture_type: TextureType,
    pub texture_spectrum: Spectrum,
    pub surface: Surface,
    pub texture_map: Option<Vec<u8>>,
}

/// Table 24. The maps are PNG files; an error map is 8-bit gray with the codes of table 35.
#[derive(Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Surface {
    RangeImage {
        sixteen_bits: bool,
        image: Vec<u8>,
        error_map: Option<Vec<u8>>,
    },
    /// 16-bit RGB, holding x, y and z.
    PointMap {
        width: u16,
        height: u16,
        image: Vec<u8>,
        error_map: Option<Vec<u8>>,
    },
    Vertices(Mesh),
}

/// 5.11.6 and 5.11.7. Each optional list has one entry for each vertex.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Mesh {
    pub vertices: Vec<[u16; 3]>,
    pub normals: Option<Vec<[u16; 3]>>,
    pub errors: Option<Vec<u8>>,
    /// Present when there is a texture map, and only then.
    pub texture_coordinates: Option<Vec<[u16; 2]>>,
    /// Indices of vertices, counter-clockwise.
    pub triangles: Vec<[u16; 3]>,
}

opaque_debug!(Shape, Surface, Mesh);

impl Shape {
    /// Cartesian, with the scale and offset that 11.2.2 and 11.3.2 fix, and all else unspecified.
    pub fn new(surface: Surface, projection: [f32; 12]) -> Self {
        Self {
            coordinate_system: CoordinateSystem::CARTESIAN,
            projection,
            scale: [0.02; 3],
            offset: [-655.34; 3],
            reserved: 0,
            technology: Technology::UNSPECIFIED,
            device_vendor: 0,
            device_type: 0,
            delay_after_image: i16::MIN,
            delay_after_texture: i16::MIN,
            duration: u16::MAX,
            texture_duration: u16::MAX,
            texture_type: TextureType::UNSPECIFIED,
            texture_spectrum: Spectrum::UNSPECIFIED,
            surface,
            texture_map: None,
        }
    }

    pub(super) fn pictures(&self) -> impl Iterator<Item = Picture<'_>> {
        let (map, errors) = match &self.surface {
            Surface::RangeImage { image, error_map, .. } => (Some((Subject::RangeImage, image)), error_map.as_ref()),
            Surface::PointMap { image, error_map, .. } => (Some((Subject::PointMap, image)), error_map.as_ref()),
            Surface::Vertices(_) => (None, None),
        };
        let errors = errors.map(|data| (Subject::ErrorMap, data));
        let texture = self.texture_map.as_ref().map(|data| (Subject::TextureMap, data));
        [map, errors, texture].into_iter().flatten().map(|(subject, data)| Picture::coded(subject, data))
    }
}
