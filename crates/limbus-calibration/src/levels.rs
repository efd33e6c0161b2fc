//! A frame's gray levels.

use image::DynamicImage;
use limbus_imaging::{Frame, Point};
use limbus_numbers::mean;

pub(crate) const MAX_PIXELS: u64 = 50_000_000;
/// Levels from here up count as clipped.
pub(crate) const CLIPPED: f64 = 253.5;

/// From 0 to 255, with the fractions of deeper samples kept.
pub(crate) struct Levels {
    pub(crate) width: usize,
    pub(crate) height: usize,
    pub(crate) values: Vec<f32>,
}

impl Levels {
    pub(crate) fn of(frame: &Frame) -> Self {
        let luma = |[red, green, blue]: [f32; 3]| 0.2126 * red + 0.7152 * green + 0.0722 * blue;
        let values = match &frame.image {
            DynamicImage::ImageLuma8(gray) => gray.iter().map(|&level| f32::from(level)).collect(),
            DynamicImage::ImageRgb8(color) => color.pixels().map(|pixel| luma(pixel.0.map(f32::from))).collect(),
            deep => deep.to_luma16().iter().map(|&level| f32::from(level) / 257.0).collect(),
        };
        Self { width: frame.width() as usize, height: frame.height() as usize, values }
    }

    pub(crate) fn center(&self) -> Point {
        Point::new(self.width as f64 - 1.0, self.height as f64 - 1.0) * 0.5
    }

    /// Whether a disc lies wholly in the frame.
    pub(crate) fn holds(&self, center: Point, radius: f64) -> bool {
        let (off, half) = (center - self.center(), self.center());
        off.x.abs() + radius <= half.x && off.y.abs() + radius <= half.y
    }

    /// The pixels of a disc, as far as they are in the frame.
    pub(crate) fn disc(&self, center: Point, radius: f64) -> impl Iterator<Item = (Point, f64)> {
        let span =
            move |middle: f64, size: usize| (middle - radius) as usize..((middle + radius + 1.0) as usize).min(size);
        let pixels = span(center.y, self.height).flat_map(move |y| span(center.x, self.width).map(move |x| (x, y)));
        pixels
            .map(|(x, y)| (Point::new(x as f64, y as f64), f64::from(self.values[y * self.width + x])))
            .filter(move |&(pixel, _)| (pixel - center).dot(pixel - center) <= radius * radius)
    }

    pub(crate) fn mean_around(&self, center: Point, radius: f64) -> Option<f64> {
        mean(self.disc(center, radius.max(0.75)).map(|(_, level)| level))
    }
}

/// Undoes the sRGB curve: light from 0 to 1.
pub(crate) fn light_from_srgb(level: f64) -> f64 {
    let value = level / 255.0;
    if value <= 0.04045 { value / 12.92 } else { ((value + 0.055) / 1.055).powf(2.4) }
}
