//! Turning, scaling and cutting pictures.

#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
mod avx2;
mod filters;
mod sample;

use std::borrow::Cow;
use std::ops::Range;

use image::DynamicImage;
use limbus_imaging::Point;

use crate::color::luma;

/// Where a grid of pixels lies in a frame: a turn, a scale and a shift.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Placement {
    /// The center of the grid's first pixel.
    pub origin: Point,
    /// One pixel to the right in the grid.
    pub across: Point,
}

impl Placement {
    /// Puts the grid's point `anchor` on the frame's point `at`.
    pub(crate) fn pinned(anchor: Point, at: Point, across: Point) -> Self {
        let unshifted = Self { origin: Point::default(), across };
        Self { origin: at - unshifted.to_frame(anchor), across }
    }

    /// One pixel down in the grid.
    pub(crate) fn down(self) -> Point {
        Point::new(-self.across.y, self.across.x)
    }

    /// Frame pixels for each pixel of the grid.
    pub(crate) fn scale(self) -> f64 {
        self.across.length()
    }

    pub(crate) fn to_frame(self, point: Point) -> Point {
        self.origin + self.across * point.x + self.down() * point.y
    }

    pub(crate) fn to_grid(self, point: Point) -> Point {
        let offset = point - self.origin;
        Point::new(offset.dot(self.across), offset.dot(self.down())) * (1.0 / self.across.dot(self.across))
    }
}

/// The angle of a direction, counter-clockwise in the picture.
pub(crate) fn roll_of(direction: Point) -> f64 {
    (-direction.y).atan2(direction.x).to_degrees() + 0.0
}

/// A picture's 8-bit samples, gray or RGB.
pub(crate) struct Canvas<'a> {
    samples: Cow<'a, [u8]>,
    pub width: usize,
    pub height: usize,
    pub channels: usize,
}

impl<'a> Canvas<'a> {
    pub(crate) fn new(image: &'a DynamicImage) -> Self {
        let (samples, channels) = match image {
            DynamicImage::ImageRgb8(rgb) => (Cow::Borrowed(rgb.as_raw().as_slice()), 3),
            DynamicImage::ImageLuma8(gray) => (Cow::Borrowed(gray.as_raw().as_slice()), 1),
            deep if deep.color().has_color() => (Cow::Owned(deep.to_rgb8().into_raw()), 3),
            deep => (Cow::Owned(deep.to_luma8().into_raw()), 1),
        };
        Self { samples, width: image.width() as usize, height: image.height() as usize, channels }
    }

    pub(crate) fn size(&self) -> (u32, u32) {
        (self.width as u32, self.height as u32)
    }

    #[inline]
    pub(crate) fn contains(&self, point: Point) -> bool {
        (-0.5..=self.width as f64 - 0.5).contains(&point.x) && (-0.5..=self.height as f64 - 0.5).contains(&point.y)
    }

    #[inline]
    pub(crate) fn pixel(&self, x: usize, y: usize) -> [u8; 3] {
        let at = (y * self.width + x) * self.channels;
        if self.channels == 3 {
            let pixel = &self.samples[at..at + 3];
            [pixel[0], pixel[1], pixel[2]]
        } else {
            [self.samples[at]; 3]
        }
    }

    #[inline]
    pub(crate) fn nearest(&self, at: Point) -> [u8; 3] {
        // Processors convert to 32 bits faster.
        let whole = |at: f64, size: usize| ((at + 0.5) as u32 as usize).min(size - 1);
        self.pixel(whole(at.x, self.width), whole(at.y, self.height))
    }

    /// Appends the gray levels of some columns of a row.
    pub(crate) fn read_levels(&self, y: usize, columns: Range<usize>, levels: &mut Vec<u8>) {
        let run = &self.samples[(y * self.width + columns.start) * self.channels..][..columns.len() * self.channels];
        match self.channels {
            3 => levels.extend(run.as_chunks().0.iter().map(|&pixel| luma(pixel))),
            _ => levels.extend(run),
        }
    }

    /// Resamples for storing: a Catmull-Rom filter as wide as the scale, which keeps detail and does not alias.
    /// A grid that falls on whole pixels copies them exactly. `weights` is scratch space.
    pub(crate) fn filtered(&self, at: Point, scale: f64, weights: &mut Vec<(usize, f32)>) -> [u8; 3] {
        let taps = |center: f64, size: usize| {
            let reach = ((center - 2.0 * scale).ceil() as i64)..((center + 2.0 * scale).ceil() as i64);
            let weight = move |i: i64| catmull_rom(((i as f64 - center) / scale) as f32);
            reach.map(move |i| (i.clamp(0, size as i64 - 1) as usize, weight(i))).filter(|tap| tap.1 != 0.0)
        };
        weights.clear();
        weights.extend(taps(at.x, self.width));
        let (mut sum, mut total) = ([0.0_f32; 3], 0.0);
        for (y, down) in taps(at.y, self.height) {
            for &(x, across) in weights.iter() {
                let (pixel, weight) = (self.pixel(x, y), across * down);
                sum = std::array::from_fn(|channel| sum[channel] + weight * f32::from(pixel[channel]));
                total += weight;
            }
        }
        sum.map(|channel| (channel / total + 0.5) as u8)
    }
}

fn catmull_rom(distance: f32) -> f32 {
    match distance.abs() {
        t if t < 1.0 => (1.5 * t - 2.5) * t * t + 1.0,
        t if t < 2.0 => ((2.5 - 0.5 * t) * t - 4.0) * t + 2.0,
        _ => 0.0,
    }
}

#[cfg(test)]
mod tests {
    use image::{GrayImage, Luma, Rgb, RgbImage};

    use super::*;

    #[test]
    fn a_ramp_is_sampled_at_the_right_place_at_every_scale() {
        let ramp = RgbImage::from_fn(250, 250, |x, y| Rgb([x as u8, y as u8, 255])).into();
        let canvas = Canvas::new(&ramp);
        for scale in [0.4, 1.0, 1.7, 3.0, 6.5] {
            let placement =
                Placement::pinned(Point::new(8.0, 8.0), Point::new(120.3, 130.6), Point::new(scale, 0.0).rotated(20.0));
            for (index, pixel) in canvas.sample(placement, 16, 16).into_iter().enumerate() {
                let at = placement.to_frame(Point::new((index % 16) as f64, (index / 16) as f64));
                for [x, y, full] in [pixel, canvas.filtered(at, scale.max(1.0), &mut Vec::new())] {
                    assert!(at.distance(Point::new(f64::from(x), f64::from(y))) < 1.2 && full == 255, "scale {scale}");
                }
            }
        }
    }

    #[test]
    fn storing_copies_whole_pixels_and_does_not_alias() {
        let stripes = GrayImage::from_fn(64, 64, |x, _| Luma([if x % 2 == 0 { 10 } else { 250 }])).into();
        let canvas = Canvas::new(&stripes);
        let level = |x: f64, scale| canvas.filtered(Point::new(x, 30.0), scale, &mut Vec::new())[0];
        assert_eq!([level(30.0, 1.0), level(31.0, 1.0)], [10, 250]);
        assert!(level(30.0, 3.0).abs_diff(130) < 8);
    }
}
