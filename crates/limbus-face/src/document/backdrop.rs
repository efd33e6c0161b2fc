//! The colors that issuers name for the background. They give no numbers, so these are ours.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Backdrop {
    White,
    OffWhite,
    Cream,
    LightGray,
    Gray,
    LightBlue,
    /// Any pale color, white included.
    Light,
}

/// Ranges in CIELAB.
pub(crate) struct Region {
    pub lightness: (f64, f64),
    pub hues: (f64, f64),
    pub chromas: (f64, f64),
}

impl Backdrop {
    pub(crate) fn region(self) -> Region {
        const ANY_HUE: (f64, f64) = (-180.0, 180.0);
        const YELLOWS: (f64, f64) = (55.0, 115.0);
        const BLUES: (f64, f64) = (-160.0, -70.0);
        let (lightness, hues, chromas) = match self {
            Self::White => ((88.0, 100.0), ANY_HUE, (0.0, 5.0)),
            Self::OffWhite => ((82.0, 100.0), ANY_HUE, (0.0, 8.0)),
            Self::Cream => ((78.0, 98.0), YELLOWS, (5.0, 18.0)),
            Self::LightGray => ((68.0, 92.0), ANY_HUE, (0.0, 6.0)),
            Self::Gray => ((45.0, 92.0), ANY_HUE, (0.0, 6.0)),
            Self::LightBlue => ((65.0, 94.0), BLUES, (5.0, 32.0)),
            Self::Light => ((65.0, 100.0), ANY_HUE, (0.0, 25.0)),
        };
        Region { lightness, hues, chromas }
    }
}
