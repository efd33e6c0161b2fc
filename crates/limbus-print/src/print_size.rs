//! The sizes of prints.

use std::fmt;
use std::str::FromStr;

use limbus_face::{CropKind, FaceRules, Form};
use limbus_quality::Limit;

use crate::{MAX_TRIM, MM_PER_INCH};

/// A crop is kept up to this resolution, beyond which paper shows no more.
const FINEST_CROP_DPI: f64 = 600.0;
/// The shortest and the longest side of a print, as in profiles.
const SIDES_MM: (f64, f64) = (15.0, 150.0);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum PhotoSize {
    /// The travel document of 19794-5:2011 B.3.2.
    #[default]
    Mm35x45,
    /// As for United States passports and visas.
    In2x2,
}

/// One of the usual sizes, or any other that an issuer asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PrintSize {
    Usual(PhotoSize),
    /// From [`PrintSize::from_millimeters`].
    #[non_exhaustive]
    Other {
        tenths_of_mm: [u16; 2],
    },
}

impl PhotoSize {
    pub const ALL: &[Self] = &[Self::Mm35x45, Self::In2x2];

    /// The name on the command line.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Mm35x45 => "35x45mm",
            Self::In2x2 => "2x2in",
        }
    }

    /// Width and height.
    pub const fn millimeters(self) -> [f64; 2] {
        match self {
            Self::Mm35x45 => [35.0, 45.0],
            Self::In2x2 => [2.0 * MM_PER_INCH; 2],
        }
    }

    /// As [`PrintSize::fits`].
    pub fn fits(self, width: u32, height: u32) -> bool {
        PrintSize::Usual(self).fits(width, height)
    }

    /// As [`PrintSize::rules`].
    pub fn rules(self, profile: &FaceRules) -> FaceRules {
        PrintSize::Usual(self).rules(profile)
    }
}

impl Default for PrintSize {
    fn default() -> Self {
        Self::Usual(PhotoSize::default())
    }
}

impl PrintSize {
    /// From a width and a height of 15 to 150 mm, neither over twice the other.
    pub fn from_millimeters(sides: [f64; 2]) -> Option<Self> {
        let sound = sides.iter().all(|side| (SIDES_MM.0..=SIDES_MM.1).contains(side));
        let tenths = |sides: [f64; 2]| sides.map(|side| (10.0 * side).round() as u16);
        let known = PhotoSize::ALL.iter().copied().find(|known| tenths(known.millimeters()) == tenths(sides));
        let size = known.map_or(Self::Other { tenths_of_mm: tenths(sides) }, Self::Usual);
        (sound && (0.5..=2.0).contains(&size.aspect())).then_some(size)
    }

    /// The size that a profile's document is printed in.
    pub fn of_document(profile: &FaceRules) -> Option<Self> {
        Self::from_millimeters(profile.document.as_ref()?.print.as_ref()?.size_mm)
    }

    /// Width and height.
    pub const fn millimeters(self) -> [f64; 2] {
        match self {
            Self::Usual(size) => size.millimeters(),
            Self::Other { tenths_of_mm: [width, height] } => [width as f64 / 10.0, height as f64 / 10.0],
        }
    }

    /// Whether a picture of this many pixels is close enough to the print's shape to be printed as it is.
    pub fn fits(self, width: u32, height: u32) -> bool {
        let ratio = f64::from(height) / f64::from(width) / self.aspect();
        (1.0 - MAX_TRIM..=1.0 / (1.0 - MAX_TRIM)).contains(&ratio)
    }

    /// A profile's rules, with its crop's shape and head size exchanged for those of this print. In its own size, a
    /// document's print has the issuer's.
    pub fn rules(self, profile: &FaceRules) -> FaceRules {
        if Self::of_document(profile) == Some(self) {
            return profile.in_form(Form::Print);
        }
        let mut rules = profile.in_form(Form::Other);
        rules.crop.kind = CropKind::FullFrontal;
        rules.crop.aspect = self.aspect();
        rules.crop.max_width =
            rules.crop.max_width.max((self.millimeters()[0] / MM_PER_INCH * FINEST_CROP_DPI).round() as u32);
        let (limits, children) = (&mut rules.limits, &mut rules.children);
        limits.aspect = Limit::between(self.aspect() - 0.01, self.aspect() + 0.01);
        match self {
            // B.3.2: the picture is 1.4 to 2 heads wide, and the head takes 70 to 80 % of its height.
            Self::Usual(PhotoSize::Mm35x45) => {
                limits.head_width = Limit::between(0.5, 1.0 / 1.4);
                limits.head_height = Limit::between(0.7, 0.8);
                children.head_height = Limit::between(0.5, 0.8);
            }
            // The head is 1 to 1⅜ in high, with the eyes 1⅛ to 1⅜ in above the lower edge. Its width is not ruled.
            Self::Usual(PhotoSize::In2x2) => {
                limits.head_width = Limit::between(0.25, 0.6);
                limits.head_height = Limit::between(0.5, 0.6875);
                limits.center_y = Limit::between(0.3125, 0.4375);
                (children.head_height, children.center_y) = (limits.head_height, limits.center_y);
            }
            // The profile's head height stands. Its head width was meant for another shape.
            Self::Other { .. } => limits.head_width = Limit::between(0.25, 0.9),
        }
        rules
    }

    fn aspect(self) -> f64 {
        let [width, height] = self.millimeters();
        height / width
    }
}

impl fmt::Display for PrintSize {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [width, height] = self.millimeters();
        if let Self::Usual(size) = self { size.fmt(f) } else { f.pad(&format!("{width}x{height}mm")) }
    }
}

impl fmt::Display for PhotoSize {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

pub(crate) fn plain(typed: &str) -> String {
    typed.to_lowercase().replace(['×', 'х', '*'], "x").replace(',', ".").replace(char::is_whitespace, "")
}

/// Takes `WIDTHxHEIGHT` in `mm`, `cm` or `in`. With no unit it is millimeters, except for `2x2`.
impl FromStr for PrintSize {
    type Err = String;

    fn from_str(typed: &str) -> Result<Self, String> {
        let plain = plain(typed);
        let units =
            [("mm", 1.0), ("cm", 10.0), ("in", MM_PER_INCH), ("", if plain == "2x2" { MM_PER_INCH } else { 1.0 })];
        let read = |(unit, millimeters): (&str, f64)| {
            let (width, height) = plain.strip_suffix(unit)?.split_once('x')?;
            Self::from_millimeters([
                width.parse::<f64>().ok()? * millimeters,
                height.parse::<f64>().ok()? * millimeters,
            ])
        };
        units.into_iter().find_map(read).ok_or_else(|| {
            let (least, most) = SIDES_MM;
            format!(
                "unknown photo size `{typed}`; write it like 35x45mm, 2x2in or 3x4cm, with sides of {least} to {most} mm \
                 and neither over twice the other"
            )
        })
    }
}

impl FromStr for PhotoSize {
    type Err = String;

    fn from_str(typed: &str) -> Result<Self, String> {
        match typed.parse() {
            Ok(PrintSize::Usual(size)) => Ok(size),
            _ => Err(format!("unknown photo size `{typed}`; the photo sizes are {}, {}", Self::Mm35x45, Self::In2x2)),
        }
    }
}
