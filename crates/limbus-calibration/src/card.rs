//! A gray card in the middle of the frame.

use limbus_imaging::{Frame, Point};
use limbus_numbers::mean;

use crate::Problem;
use crate::levels::{CLIPPED, Levels, light_from_srgb};

/// The card must cover a square of this share of the frame's shorter side.
const EXTENT: f64 = 0.2;
/// How far a pixel of an evenly lit card may usually stray from the mean, as a share of it.
const MAX_UNEVENNESS: f64 = 0.08;
const MIN_LEVEL: f64 = 40.0;
/// A surface that needs a greater gain than this is colored, in any usual light.
const MAX_GAIN: f64 = 5.0;

pub(crate) struct Card {
    pub(crate) patches: Vec<Point>,
    pub(crate) patch_radius: f64,
    pub(crate) level: f64,
    /// In linear light, with green at 1.
    pub(crate) gains: [f64; 3],
}

impl Card {
    pub(crate) fn find(frame: &Frame, levels: &Levels) -> Result<Self, Problem> {
        if !frame.is_color() || frame.origin.infrared {
            return Err(Problem::NoColor);
        }
        let patch_radius = EXTENT * levels.width.min(levels.height) as f64 / 10.0;
        let steps = || (-2..=2).map(|step| f64::from(step) * 2.0 * patch_radius);
        let patches: Vec<Point> =
            steps().flat_map(|y| steps().map(move |x| levels.center() + Point::new(x, y))).collect();
        let pixels = || patches.iter().flat_map(|&center| levels.disc(center, patch_radius));

        let level = mean(pixels().map(|(_, level)| level)).ok_or(Problem::NoGrayCard)?;
        if level < MIN_LEVEL {
            return Err(Problem::Underexposed);
        }
        if mean(pixels().map(|(_, other)| (other - level).powi(2)))
            .is_none_or(|variance| variance.sqrt() > MAX_UNEVENNESS * level)
        {
            return Err(Problem::NoGrayCard);
        }
        let color = frame.rgb();
        let channel = |index: usize| {
            let color = &color;
            pixels().map(move |(pixel, _)| f64::from(color.get_pixel(pixel.x as u32, pixel.y as u32)[index]))
        };
        if (0..3).any(|index| mean(channel(index).map(|level| f64::from(level >= CLIPPED))) > Some(0.02)) {
            return Err(Problem::Overexposed);
        }
        let light = [0, 1, 2].map(|index| light_from_srgb(mean(channel(index)).unwrap_or_default()));
        let gains = light.map(|channel| light[1] / channel);
        if !gains.iter().all(|gain| (1.0 / MAX_GAIN..MAX_GAIN).contains(gain)) {
            return Err(Problem::NoGrayCard);
        }
        Ok(Self { patches, patch_radius, level, gains })
    }
}
