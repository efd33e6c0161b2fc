//! The sizes of paper.

use std::fmt;
use std::str::FromStr;

use crate::MM_PER_INCH;
use crate::print_size::plain;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Paper {
    #[default]
    In4x6,
    A4,
    Letter,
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

impl fmt::Display for Paper {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// Takes the name in any case, with or without its unit.
impl FromStr for Paper {
    type Err = String;

    fn from_str(typed: &str) -> Result<Self, String> {
        let plain = plain(typed);
        let matches = |name: &str| name == plain || name.strip_suffix("in") == Some(&plain);
        Self::ALL.iter().copied().find(|known| matches(known.name())).ok_or_else(|| {
            let names: Vec<_> = Self::ALL.iter().map(|known| known.name()).collect();
            format!("unknown paper size `{typed}`; the paper sizes are {}", names.join(", "))
        })
    }
}
