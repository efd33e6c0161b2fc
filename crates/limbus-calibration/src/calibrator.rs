//! Gathers frames of a target into one set of figures.

use std::collections::VecDeque;

use limbus_imaging::{Frame, Optics, Point};
use limbus_numbers::{mean, median};

use crate::card::Card;
use crate::chart::{BLANK_RADIUS, Chart};
use crate::geometry::{self, Geometry};
use crate::levels::{Levels, MAX_PIXELS};
use crate::noise::Patches;
use crate::sharpness::{self, Sharpness};
use crate::{Problem, Target};

/// In percent. A.6 allows 1 %, and a figure is only worth judging when it is three times finer than that.
pub(crate) const MAX_ASPECT_UNCERTAINTY: f64 = 0.3;
/// In percent of the way to the corner. Distortion grows so fast outward that less would be a guess.
pub(crate) const MIN_COVERAGE: f64 = 60.0;
/// The figures come from at most this many frames, the newest.
const MAX_FRAMES: usize = 64;
/// Frames whose scales differ by more than this share were taken at different distances.
const MAX_SCALE_CHANGE: f64 = 0.05;

/// Takes frames of one target at one distance. One frame gives all but the noise, which needs two of a still target.
pub struct Calibrator {
    gray_card: bool,
    distance_mm: Option<f64>,
    views: VecDeque<View>,
    previous: Option<Patches>,
}

/// What one frame showed.
struct View {
    size: (u32, u32),
    target: Target,
    geometry: Option<Geometry>,
    sharpness: Option<Sharpness>,
    signal_to_noise_db: Option<f64>,
    gains: Option<[f64; 3]>,
}

/// The figures from all frames so far.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Measured {
    pub target: Target,
    pub frames: usize,
    /// Holds only what was measured well enough to be saved.
    pub optics: Optics,
    /// In percent of the pixel aspect.
    pub aspect_uncertainty: Option<f64>,
    /// How far the dots reach from the frame's center toward its corner, in percent.
    pub coverage: Option<f64>,
    /// How far a sharpening filter lifts the modulation above 100 %.
    pub sharpening: Option<f64>,
}

impl Calibrator {
    /// For either printed chart. The frames show which one it is.
    pub fn chart() -> Self {
        Self { gray_card: false, distance_mm: None, views: VecDeque::new(), previous: None }
    }

    /// For a gray card that covers the middle of the frame.
    pub fn gray_card() -> Self {
        Self { gray_card: true, ..Self::chart() }
    }

    /// Gives the distance from the lens to the chart. With it, a tilt is corrected and the field of view is measured.
    #[must_use]
    pub fn with_distance_mm(self, distance: f64) -> Self {
        Self { distance_mm: Some(distance).filter(|distance| distance.is_normal() && *distance > 0.0), ..self }
    }

    /// Measures a frame. One that has a problem leaves the figures as they were.
    pub fn add(&mut self, frame: &Frame) -> Result<(), Problem> {
        if u64::from(frame.width()) * u64::from(frame.height()) > MAX_PIXELS {
            return Err(Problem::TooLarge);
        }
        let size = (frame.width(), frame.height());
        if self.views.back().is_some_and(|earlier| earlier.size != size) {
            return Err(Problem::Changed);
        }
        let levels = Levels::of(frame);
        // Lossy coding smooths noise away, and its own error is the same in both frames: the figure would flatter.
        let noise = |anchor: Point| self.previous.as_ref().filter(|_| !frame.lossy)?.signal_to_noise(&levels, anchor);
        let (view, patches) = if self.gray_card {
            let Card { patches, patch_radius, level, gains } = Card::find(frame, &levels)?;
            let (target, anchor) = (Target::GrayCard, levels.center());
            (
                View {
                    size,
                    target,
                    geometry: None,
                    sharpness: None,
                    signal_to_noise_db: noise(anchor),
                    gains: Some(gains),
                },
                Patches::take(&levels, anchor, &patches, patch_radius, level),
            )
        } else {
            let chart = Chart::find(&levels)?;
            let field_of_view = frame.origin.optics.field_of_view_degrees;
            let view = View {
                size,
                target: chart.target,
                geometry: Some(geometry::measure(&chart, &levels, self.distance_mm, field_of_view)),
                sharpness: sharpness::measure(&chart, &levels),
                signal_to_noise_db: noise(chart.middle),
                gains: None,
            };
            // An iris or a face lies about halfway between ink and paper.
            let signal = (chart.paper_level + chart.ink_level) / 2.0;
            (view, Patches::take(&levels, chart.middle, &chart.blanks, BLANK_RADIUS * chart.pitch, signal))
        };

        if self.views.front().is_some_and(|first| !first.agrees_with(&view)) {
            return Err(Problem::Changed);
        }
        if self.views.len() == MAX_FRAMES {
            self.views.pop_front();
        }
        self.views.push_back(view);
        self.previous = Some(patches).filter(|_| !frame.lossy);
        Ok(())
    }

    /// How many frames the figures rest on.
    pub fn frames(&self) -> usize {
        self.views.len()
    }

    /// Forgets every frame, as after [`Problem::Changed`] on a live camera.
    pub fn reset(&mut self) {
        self.views.clear();
        self.previous = None;
    }

    /// `None` until a frame has shown the target.
    pub fn measured(&self) -> Option<Measured> {
        let target = self.views.front()?.target;
        let geometries = || self.views.iter().filter_map(|view| view.geometry.as_ref());
        let sharpnesses = || self.views.iter().filter_map(|view| view.sharpness.as_ref());
        let square_on = || geometries().filter(|geometry| geometry.aspect_uncertainty <= MAX_ASPECT_UNCERTAINTY);
        let covering = geometries().filter(|geometry| geometry.coverage >= MIN_COVERAGE);
        let gain = |channel: usize| median(self.views.iter().filter_map(|view| Some(view.gains?[channel])));

        let mut optics = Optics::default();
        // A mean, so that a printer's own stretch cancels between pictures with the chart turned by a quarter.
        optics.pixel_aspect = mean(square_on().map(|geometry| geometry.pixel_aspect));
        optics.pixels_per_mm = median(geometries().map(|geometry| geometry.pixels_per_mm));
        optics.field_of_view_degrees = median(geometries().filter_map(|geometry| geometry.field_of_view_degrees));
        optics.distortion_percent = median(covering.map(|geometry| geometry.distortion_percent));
        optics.line_pairs_per_mm = median(sharpnesses().map(|sharpness| sharpness.line_pairs_per_mm));
        optics.signal_to_noise_db = median(self.views.iter().filter_map(|view| view.signal_to_noise_db));
        optics.white_balance = gain(0).zip(gain(2)).map(|(red, blue)| [red, 1.0, blue]);
        let uncertainty = |geometry: &Geometry| geometry.aspect_uncertainty;
        Some(Measured {
            target,
            frames: self.views.len(),
            optics,
            aspect_uncertainty: mean(square_on().map(uncertainty)).or_else(|| median(geometries().map(uncertainty))),
            coverage: geometries().map(|geometry| geometry.coverage).reduce(f64::max),
            sharpening: median(sharpnesses().map(|sharpness| sharpness.overshoot_percent)),
        })
    }
}

impl View {
    fn agrees_with(&self, other: &Self) -> bool {
        let both = self.geometry.as_ref().zip(other.geometry.as_ref());
        self.target == other.target
            && both.is_none_or(|(a, b)| (a.pixels_per_mm / b.pixels_per_mm - 1.0).abs() <= MAX_SCALE_CHANGE)
    }
}
