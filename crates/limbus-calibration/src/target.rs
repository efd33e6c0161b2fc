//! The targets' layout.
//!
//! A chart is a square grid of dots. A slanted square takes the place of the middle nine. Lengths are in pitches of
//! that grid, so one analysis serves both charts. Printed charts must stay usable: never change these numbers.

use serde::Serialize;

pub(crate) const DOT_RADIUS: f64 = 0.22;
pub(crate) const SQUARE_HALF_SIDE: f64 = 1.2;
/// Counter-clockwise. The slant lets an edge cross the pixels at every phase.
pub(crate) const SQUARE_SLANT_DEGREES: f64 = 5.0;
/// A hole in the square tells the face chart from the iris chart.
pub(crate) const HOLE_RADIUS: f64 = 0.35;

/// What is held before the camera.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Target {
    /// The chart with dots 2.5 mm apart.
    Iris,
    /// The chart with dots 12 mm apart.
    Face,
    /// A photographer's gray card, which cannot be printed.
    GrayCard,
}

pub(crate) struct Layout {
    pub(crate) pitch_mm: f64,
    /// Dots to each side of the middle: across and down.
    pub(crate) reach: (i32, i32),
    /// The distances at which such a chart can be taken to be, when nothing else is known.
    pub(crate) plausible_distance_mm: (f64, f64),
}

pub(crate) const IRIS_CHART: Layout = Layout { pitch_mm: 2.5, reach: (28, 16), plausible_distance_mm: (40.0, 700.0) };
pub(crate) const FACE_CHART: Layout = Layout { pitch_mm: 12.0, reach: (7, 8), plausible_distance_mm: (300.0, 2500.0) };

impl Target {
    /// The targets that [`Target::pdf`] can print.
    pub const CHARTS: &[Self] = &[Self::Iris, Self::Face];

    pub const fn name(self) -> &'static str {
        match self {
            Self::Iris => "iris",
            Self::Face => "face",
            Self::GrayCard => "gray-card",
        }
    }

    /// One page at true size, which fits both A4 and Letter paper. `None` for the gray card.
    pub fn pdf(self) -> Option<Vec<u8>> {
        match self {
            Self::Iris => Some(crate::sheet::pdf(self, &IRIS_CHART)),
            Self::Face => Some(crate::sheet::pdf(self, &FACE_CHART)),
            Self::GrayCard => None,
        }
    }
}

pub(crate) fn is_under_square((column, row): (i32, i32)) -> bool {
    column.abs() <= 1 && row.abs() <= 1
}
