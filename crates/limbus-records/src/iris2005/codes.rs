use crate::CodedImage;
use crate::conformance::Family;
use crate::wire::{Show, Wire};

codes! {
    Orientation(u8) {
        UNDEFINED = 0 "undefined",
        BASE = 1 "base",
        FLIPPED = 2 "flipped",
    }
}

codes! {
    ScanType(u8) {
        CORRECTED = 0 "corrected",
        PROGRESSIVE = 1 "progressive",
        INTERLACED_FRAME = 2 "interlaced frame",
        INTERLACED_FIELD = 3 "interlaced field",
    }
}

/// The value that marks hidden parts of a polar image.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fill {
    Zero,
    Maximum,
}

/// The bit field of table 2, with the bits where 29109-6 table 4 has them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Properties(pub u16);

impl Properties {
    pub(crate) const POLAR_ONLY: u16 = Self::OCCLUSIONS | Self::UNIT_FILL | Self::BOUNDARIES;
    const OCCLUSIONS: u16 = 0x40;
    const UNIT_FILL: u16 = 0x80;
    const BOUNDARIES: u16 = 0x100;

    pub(super) fn polar(boundaries: bool, occlusions: Option<Fill>) -> Self {
        let fill = match occlusions {
            None => 0,
            Some(Fill::Zero) => Self::OCCLUSIONS,
            Some(Fill::Maximum) => Self::OCCLUSIONS | Self::UNIT_FILL,
        };
        Self(fill | if boundaries { Self::BOUNDARIES } else { 0 })
    }

    /// Horizontal, then vertical.
    pub const fn orientation(self) -> (Orientation, Orientation) {
        (Orientation(self.0 as u8 & 3), Orientation(self.0 as u8 >> 2 & 3))
    }

    pub fn set_orientation(&mut self, horizontal: Orientation, vertical: Orientation) {
        self.0 = self.0 & !0xF | u16::from(horizontal.0 & 3 | (vertical.0 & 3) << 2);
    }

    pub const fn scan_type(self) -> ScanType {
        ScanType(self.0 as u8 >> 4 & 3)
    }

    /// Rectilinear only.
    pub fn set_scan_type(&mut self, scan_type: ScanType) {
        self.0 = self.0 & !0x30 | u16::from(scan_type.0 & 3) << 4;
    }

    pub const fn occlusions(self) -> Option<Fill> {
        match (self.0 & Self::OCCLUSIONS, self.0 & Self::UNIT_FILL) {
            (0, _) => None,
            (_, 0) => Some(Fill::Zero),
            _ => Some(Fill::Maximum),
        }
    }

    /// Whether a fill is named for occlusions that were not looked for.
    pub(super) const fn fills_nothing(self) -> bool {
        self.0 & (Self::OCCLUSIONS | Self::UNIT_FILL) == Self::UNIT_FILL
    }

    pub const fn has_boundaries(self) -> bool {
        self.0 & Self::BOUNDARIES != 0
    }

    fn describe(self) -> String {
        let (horizontal, vertical) = self.orientation();
        let [horizontal, vertical, scan] =
            [horizontal.name(), vertical.name(), self.scan_type().name()].map(|name| name.unwrap_or("unknown"));
        let occlusions = match self.occlusions() {
            None => "",
            Some(Fill::Zero) => ", occlusions filled with zero",
            Some(Fill::Maximum) => ", occlusions filled with the maximum",
        };
        let boundaries = if self.has_boundaries() { ", boundaries extracted" } else { "" };
        format!("horizontal {horizontal}, vertical {vertical}, scan {scan}{occlusions}{boundaries}")
    }
}

impl Wire for Properties {
    const SIZE: usize = 2;
    const SHOW: Show = Show::Meaning(|value| Self(value as u16).describe());

    fn from_wire(value: u32) -> Self {
        Self(value as u16)
    }

    fn to_wire(self) -> u32 {
        self.0.into()
    }
}

codes! {
    ImageFormat(u16) {
        MONO_RAW = 2 "gray, raw",
        RGB_RAW = 4 "RGB, raw",
        MONO_JPEG = 6 "gray, JPEG",
        RGB_JPEG = 8 "RGB, JPEG",
        MONO_JPEG_LS = 10 "gray, JPEG-LS",
        RGB_JPEG_LS = 12 "RGB, JPEG-LS",
        MONO_JP2 = 14 "gray, JPEG 2000",
        RGB_JP2 = 16 "RGB, JPEG 2000",
    }
}

impl ImageFormat {
    const FAMILIES: [Family; 4] = [Family::Raw, Family::Jpeg, Family::JpegLs, Family::Jpeg2000];

    pub(super) fn of(image: &CodedImage) -> Self {
        let family = Self::FAMILIES.iter().position(|&family| family == Family::of(image.codec));
        Self(family.map_or(0, |index| 4 * index as u16 + if image.color { 4 } else { 2 }))
    }

    pub(super) fn family(self) -> Option<Family> {
        self.name().map(|_| Self::FAMILIES[usize::from(self.0 - 2) / 4])
    }

    pub(super) fn is_raw(self) -> bool {
        self.family() == Some(Family::Raw)
    }

    pub const fn is_color(self) -> bool {
        matches!(self.0, 4 | 8 | 12 | 16)
    }
}

codes! {
    Transformation(u8) {
        UNDEFINED = 0 "none (rectilinear)",
        STANDARD = 1 "standard polar",
    }
}
