//! Modulation transfer from the square's slanted edges.

use std::f64::consts::{PI, TAU};

use limbus_imaging::Point;
use limbus_numbers::ramp;

use crate::Target;
use crate::chart::Chart;
use crate::levels::{Levels, light_from_srgb};
use crate::target::{SQUARE_HALF_SIDE, SQUARE_SLANT_DEGREES};

/// 19794-6 A.1.
const MODULATION: f64 = 0.6;
const BINS_PER_PIXEL: f64 = 4.0;
/// The strip of each edge that is read, in pitches: clear of the dots, the hole and the corners.
const HALF_DEPTH: f64 = 0.42;
const HALF_LENGTH: f64 = 0.85;
/// Steps up to the frequency that the pixels can still show.
const FREQUENCIES: usize = 100;

pub(crate) struct Sharpness {
    /// In the worse of the two directions, since astigmatism blurs only one.
    pub(crate) line_pairs_per_mm: f64,
    /// How far the modulation rises above 100 %, which only a sharpening filter can cause.
    pub(crate) overshoot_percent: f64,
}

/// `None` when the chart is turned so that its edges run along the pixels.
pub(crate) fn measure(chart: &Chart, levels: &Levels) -> Option<Sharpness> {
    let direction = |degrees: f64| {
        let outward = Point::new(1.0, 0.0).rotated(SQUARE_SLANT_DEGREES + degrees);
        let [one, other] = [outward, outward * -1.0].map(|normal| edge_profile(chart, levels, normal).map(transfer));
        Some(one?.into_iter().zip(other?).map(|(one, other)| (one + other) / 2.0).collect::<Vec<f64>>())
    };
    let curves = [direction(0.0)?, direction(90.0)?];
    let cycles_per_pixel = curves.iter().map(|curve| crossing(curve)).fold(f64::INFINITY, f64::min);
    Some(Sharpness {
        line_pairs_per_mm: cycles_per_pixel * chart.pitch / chart.layout.pitch_mm,
        overshoot_percent: 100.0 * (curves.iter().flatten().copied().fold(1.0, f64::max) - 1.0),
    })
}

/// The light across one edge, in bins of a quarter pixel.
fn edge_profile(chart: &Chart, levels: &Levels, outward: Point) -> Option<Vec<f64>> {
    let bins_per_pitch = BINS_PER_PIXEL * chart.pitch;
    let count = (2.0 * HALF_DEPTH * bins_per_pitch) as usize;
    let center = chart.projection.frame_from_chart(outward * SQUARE_HALF_SIDE, chart.middle);
    let along = outward.rotated(90.0);
    // For each bin: how many pixels, and the sums of their places and their light.
    let mut bins = vec![(0.0, 0.0, 0.0); count];
    for (pixel, level) in levels.disc(center, 1.4 * chart.pitch) {
        let on_chart = chart.projection.chart_from_frame(pixel);
        let place = (on_chart.dot(outward) - SQUARE_HALF_SIDE + HALF_DEPTH) * bins_per_pitch;
        if let Some(bin) =
            bins.get_mut(place as usize).filter(|_| place >= 0.0 && on_chart.dot(along).abs() < HALF_LENGTH)
        {
            // Portrait cameras deliver sRGB. An iris camera's levels are judged as they come.
            let light = if chart.target == Target::Face { light_from_srgb(level) } else { level };
            *bin = (bin.0 + 1.0, bin.1 + place, bin.2 + light);
        }
    }
    let filled: Vec<(f64, f64)> =
        bins.iter().filter(|bin| bin.0 > 0.0).map(|bin| (bin.1 / bin.0, bin.2 / bin.0)).collect();
    if filled.len() < (count * 9 / 10).max(8) {
        return None;
    }
    let at_center = |bin: usize| {
        let place = bin as f64 + 0.5;
        let after = filled.partition_point(|sample| sample.0 < place).clamp(1, filled.len() - 1);
        let (a, b) = (filled[after - 1], filled[after]);
        a.1 + (b.1 - a.1) * ramp(place, a.0, b.0)
    };
    Some((0..count).map(at_center).collect())
}

/// The modulation from zero to half a cycle a pixel.
fn transfer(profile: Vec<f64>) -> Vec<f64> {
    let last = (profile.len() - 2) as f64;
    // Flat in the middle, so that the window itself takes nothing from a blurred edge.
    let window = |index: usize| (4.0 * (index as f64 / last).min(1.0 - index as f64 / last)).min(1.0);
    let spread: Vec<f64> =
        profile.windows(2).enumerate().map(|(index, pair)| (pair[1] - pair[0]) * window(index)).collect();
    let total: f64 = spread.iter().sum();
    let modulation = |step: usize| {
        let cycles_per_bin = 0.5 * step as f64 / FREQUENCIES as f64 / BINS_PER_PIXEL;
        let sum = spread.iter().enumerate().fold(Point::default(), |sum, (index, &value)| {
            let (sin, cos) = (TAU * cycles_per_bin * index as f64).sin_cos();
            sum + Point::new(cos, sin) * value
        });
        // Binning and differencing each blur like a box of one bin.
        let box_loss = if step == 0 { 1.0 } else { (PI * cycles_per_bin).sin() / (PI * cycles_per_bin) };
        sum.length() / total / (box_loss * box_loss)
    };
    (0..=FREQUENCIES).map(modulation).collect()
}

/// Cycles a pixel at which the curve first falls below 60 %.
fn crossing(curve: &[f64]) -> f64 {
    let step = curve.windows(2).position(|pair| pair[1] < MODULATION).map_or(FREQUENCIES as f64, |index| {
        index as f64 + (curve[index] - MODULATION) / (curve[index] - curve[index + 1])
    });
    0.5 * step / FREQUENCIES as f64
}
