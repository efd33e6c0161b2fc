//! The sizes of prints and of paper.

use std::fmt;
use std::str::FromStr;

use limbus_face::{CropKind, FaceRules};
use limbus_quality::Limit;

use crate::{MAX_TRIM, MM_PER_INCH};

/// A crop is kept up to this resolution, beyond which paper shows no more.
const FINEST_CROP_DPI: f64 = 600.0;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum PhotoSize {
    /// The travel document of 19794-5:2011 B.3.2.
    #[default]
    Mm35x45,
    /// As for United States passports and visas.
    In2x2,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Paper {
    #[default]
    In4x6,
    A4,
    Letter,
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

    /// Whether a picture of this many pixels is close enough to the print's shape to be printed as it is.
    pub fn fits(self, width: u32, height: u32) -> bool {
        let ratio = f64::from(height) / f64::from(width) / self.aspect();
        (1.0 - MAX_TRIM..=1.0 / (1.0 - MAX_TRIM)).contains(&ratio)
    }

    /// A profile's rules, with its crop's shape and head size exchanged for those of this print.
    pub fn rules(self, profile: &FaceRules) -> FaceRules {
        let mut rules = profile.clone();
        rules.crop.kind = CropKind::FullFrontal;
        rules.crop.aspect = self.aspect();
        rules.crop.max_width =
            rules.crop.max_width.max((self.millimeters()[0] / MM_PER_INCH * FINEST_CROP_DPI).round() as u32);
        let (limits, children) = (&mut rules.limits, &mut rules.children);
        limits.aspect = Limit::between(self.aspect() - 0.01, self.aspect() + 0.01);
        match self {
            // B.3.2: the picture is 1.4 to 2 heads wide, and the head takes 70 to 80 % of its height.
            Self::Mm35x45 => {
                limits.head_width = Limit::between(0.5, 1.0 / 1.4);
                limits.head_height = Limit::between(0.7, 0.8);
                children.head_height = Limit::between(0.5, 0.8);
            }
            // The head is 1 to 1⅜ in high, with the eyes 1⅛ to 1⅜ in above the lower edge. Its width is not ruled.
            Self::In2x2 => {
                limits.head_width = Limit::between(0.25, 0.6);
                limits.head_height = Limit::between(0.5, 0.6875);
                limits.center_y = Limit::between(0.3125, 0.4375);
                (children.head_height, children.center_y) = (limits.head_height, limits.center_y);
            }
        }
        rules
    }

    fn aspect(self) -> f64 {
        let [width, height] = self.millimeters();
        height / width
    }
}

impl Paper {
    pub const ALL: &[Self] = &[Self::In4x6, Self::A4, Self::Letter];

    /// The name on the command line.
    pub const fn name(self) -> &'static str {
        match self {
            Self::In4x6 => "4x6in",
            Self::A4 => "a4",
            Self::Letter => "letter",
        }
    }

    /// Width and height.
    pub const fn millimeters(self) -> [f64; 2] {
        match self {
            Self::In4x6 => [4.0 * MM_PER_INCH, 6.0 * MM_PER_INCH],
            Self::A4 => [210.0, 297.0],
            Self::Letter => [8.5 * MM_PER_INCH, 11.0 * MM_PER_INCH],
        }
    }
}

macro_rules! named {
    ($type:ty, $what:literal) => {
        impl fmt::Display for $type {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(self.name())
            }
        }

        /// Takes the name in any case, with or without its unit.
        impl FromStr for $type {
            type Err = String;

            fn from_str(typed: &str) -> Result<Self, String> {
                let plain = typed.to_lowercase().replace('×', "x").replace(' ', "");
                let matches = |name: &str| ["", "mm", "in"].iter().any(|unit| name == format!("{plain}{unit}"));
                Self::ALL.iter().copied().find(|known| matches(known.name())).ok_or_else(|| {
                    let names: Vec<_> = Self::ALL.iter().map(|known| known.name()).collect();
                    format!("unknown {0} `{typed}`; the {0}s are {1}", $what, names.join(", "))
                })
            }
        }
    };
}

named!(PhotoSize, "photo size");
named!(Paper, "paper size");
