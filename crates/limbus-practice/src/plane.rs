//! One channel of light, and what a lens and a sensor do to it.

use image::Luma;
use imageproc::definitions::Image;
use imageproc::filter::{horizontal_filter, vertical_filter};
use limbus_imaging::Point;
use rayon::prelude::*;

use crate::math::{length, mix};
use crate::noise::Random;

/// No side of a rendered frame is longer; larger sizes are cut down to it.
const MAX_SIDE: u32 = 8192;

pub(crate) fn frame_size(width: u32, height: u32) -> (usize, usize) {
    (width.clamp(1, MAX_SIDE) as usize, height.clamp(1, MAX_SIDE) as usize)
}

pub(crate) fn frame_center((width, height): (usize, usize)) -> Point {
    Point::new(width as f64 - 1.0, height as f64 - 1.0) * 0.5
}

pub(crate) struct Plane {
    pub(crate) width: usize,
    pub(crate) height: usize,
    pub(crate) values: Vec<f32>,
}

impl Plane {
    pub(crate) fn zeros((width, height): (usize, usize)) -> Self {
        Self { width, height, values: vec![0.0; width * height] }
    }

    pub(crate) fn from_fn(size: (usize, usize), value: impl Fn(usize, usize) -> f32 + Sync) -> Self {
        let mut plane = Self::zeros(size);
        plane.values.par_chunks_mut(size.0).enumerate().for_each(|(y, row)| {
            row.iter_mut().enumerate().for_each(|(x, out)| *out = value(x, y));
        });
        plane
    }

    pub(crate) fn at(&self, x: usize, y: usize) -> f32 {
        self.values[y * self.width + x]
    }

    /// Bilinear; the border repeats outward.
    pub(crate) fn sample(&self, x: f32, y: f32) -> f32 {
        let (x, y) = (x.clamp(0.0, self.width as f32 - 1.0), y.clamp(0.0, self.height as f32 - 1.0));
        let (left, top) = (x as usize, y as usize);
        let (right, bottom) = ((left + 1).min(self.width - 1), (top + 1).min(self.height - 1));
        let along = |row| mix(self.at(left, row), self.at(right, row), x - left as f32);
        mix(along(top), along(bottom), y - top as f32)
    }

    /// Raises the plane to the coverage of a line that is `width` pixels wide. `imageproc`'s smooth lines have neither a
    /// width nor ends between pixels, and a lash needs both.
    pub(crate) fn stroke(&mut self, from: (f32, f32), to: (f32, f32), width: f32) {
        let reach = width / 2.0 + 1.0;
        let span =
            |a: f32, b: f32, size: usize| (a.min(b) - reach) as usize..((a.max(b) + reach + 1.0) as usize).min(size);
        let (dx, dy) = (to.0 - from.0, to.1 - from.1);
        for y in span(from.1, to.1, self.height) {
            for x in span(from.0, to.0, self.width) {
                let (px, py) = (x as f32 - from.0, y as f32 - from.1);
                let along = ((px * dx + py * dy) / (dx * dx + dy * dy + 1e-9)).clamp(0.0, 1.0);
                let distance = length(px - along * dx, py - along * dy);
                let covered = (width / 2.0 + 0.5 - distance).max(0.0).min(width.min(1.0));
                let value = &mut self.values[y * self.width + x];
                *value = value.max(covered);
            }
        }
    }

    fn size(&self) -> (usize, usize) {
        (self.width, self.height)
    }

    /// The kernel reaches three deviations. That of `gaussian_blur_f32` ends at two, and so blurs less than it is told.
    pub(crate) fn blurred(self, sigma: f64) -> Self {
        if sigma.is_nan() || sigma < 0.05 {
            return self;
        }
        let sigma = sigma.min(200.0) as f32;
        let reach = (3.0 * sigma).ceil() as usize;
        let mut kernel: Vec<f32> =
            (0..=2 * reach).map(|tap| (-0.5 * ((tap as f32 - reach as f32) / sigma).powi(2)).exp()).collect();
        let total: f32 = kernel.iter().sum();
        kernel.iter_mut().for_each(|weight| *weight /= total);

        let light = Image::<Luma<f32>>::from_raw(self.width as u32, self.height as u32, self.values);
        let values = horizontal_filter(&vertical_filter(&light.expect("one value a pixel"), &kernel), &kernel);
        Self { values: values.into_raw(), ..self }
    }

    /// Averages along `travel`, centered so that the ground truth stays in place.
    pub(crate) fn smeared(self, travel: Point) -> Self {
        let steps = (travel.length().ceil() as usize).min(400);
        if steps == 0 {
            return self;
        }
        let shifts: Vec<Point> = (0..steps).map(|step| travel * ((step as f64 + 0.5) / steps as f64 - 0.5)).collect();
        Self::from_fn(self.size(), |x, y| {
            let at = |shift: &Point| self.sample(x as f32 + shift.x as f32, y as f32 + shift.y as f32);
            shifts.iter().map(at).sum::<f32>() / steps as f32
        })
    }

    /// Moves the odd and even rows `shift` pixels apart.
    pub(crate) fn interlaced(self, shift: f64) -> Self {
        if shift == 0.0 {
            return self;
        }
        Self::from_fn(self.size(), |x, y| self.sample(x as f32 + shift as f32 * ((y % 2) as f32 - 0.5), y as f32))
    }

    /// Adds sensor noise, rounds and clips.
    pub(crate) fn digitized(&self, noise: f64, mut random: Random) -> Vec<u8> {
        self.values.iter().map(|value| (value + noise as f32 * random.normal() + 0.5) as u8).collect()
    }
}
