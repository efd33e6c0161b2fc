use std::fmt;

use limbus_quality::Advice;
use limbus_text::Language;

/// Why a frame was of no use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Problem {
    /// Over 50 megapixels.
    TooLarge,
    NoChart,
    /// The dots were found, but not the whole square with the dots around it.
    NoSquare,
    /// The dots do not fit a flat sheet.
    NotFlat,
    Overexposed,
    Underexposed,
    /// The frame differs from the earlier ones in size, chart or distance.
    Changed,
    NoGrayCard,
    /// A frame without color cannot show white balance.
    NoColor,
}

impl Problem {
    pub const fn advice(self) -> Advice {
        Advice::new(match self {
            Self::TooLarge => "calibration-too-large",
            Self::NoChart => "calibration-no-chart",
            Self::NoSquare => "calibration-no-square",
            Self::NotFlat => "calibration-not-flat",
            Self::Overexposed => "calibration-overexposed",
            Self::Underexposed => "calibration-underexposed",
            Self::Changed => "calibration-changed",
            Self::NoGrayCard => "calibration-no-gray-card",
            Self::NoColor => "calibration-no-color",
        })
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.advice().text(Language::English))
    }
}

impl std::error::Error for Problem {}
