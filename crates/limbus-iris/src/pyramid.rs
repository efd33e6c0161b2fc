//! A gray picture at halving resolutions, sampled in the frame's own coordinates.

use std::borrow::Cow;
use std::f32::consts::TAU;
use std::ops::Range;

use image::GrayImage;
use limbus_numbers::Histogram;

use crate::simd::{float, tabulate, vectorized};

/// A block of whole pixels inside a frame.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Window {
    pub(crate) columns: Range<usize>,
    pub(crate) rows: Range<usize>,
}

impl Window {
    /// The pixels of `image` within `reach` of `center`, across and down.
    pub(crate) fn around(image: &GrayImage, center: (f32, f32), reach: (f32, f32)) -> Self {
        let span = |center: f32, reach: f32, size: u32| {
            let inside = |at: f32| (at as usize).min(size as usize);
            inside(center - reach)..inside(center + reach + 2.0)
        };
        Self { columns: span(center.0, reach.0, image.width()), rows: span(center.1, reach.1, image.height()) }
    }

    pub(crate) fn whole(image: &GrayImage) -> Self {
        Self { columns: 0..image.width() as usize, rows: 0..image.height() as usize }
    }
}

/// One resolution of a part of the frame.
pub(crate) struct Plane<'a> {
    pixels: Cow<'a, [u8]>,
    stride: usize,
    pub(crate) width: usize,
    pub(crate) height: usize,
    /// The side of a pixel, in frame pixels.
    pub(crate) pitch: f32,
    /// The center of the first pixel, in the frame.
    origin: (f32, f32),
}

impl<'a> Plane<'a> {
    pub(crate) fn new(image: &'a GrayImage, window: &Window) -> Self {
        let stride = image.width() as usize;
        let (left, top) = (window.columns.start, window.rows.start);
        let pixels = Cow::Borrowed(image.as_raw().get(top * stride + left..).unwrap_or_default());
        let (width, height) = (window.columns.len(), window.rows.len());
        let height = if width == 0 { 0 } else { height };
        Self { pixels, stride, width, height, pitch: 1.0, origin: (left as f32, top as f32) }
    }

    #[inline]
    pub(crate) fn row(&self, y: usize) -> &[u8] {
        &self.pixels[y * self.stride..][..self.width]
    }

    pub(crate) fn rows(&self) -> impl Iterator<Item = &[u8]> {
        (0..self.height).map(|y| self.row(y))
    }

    pub(crate) fn in_frame(&self, x: usize, y: usize) -> (f32, f32) {
        (self.origin.0 + x as f32 * self.pitch, self.origin.1 + y as f32 * self.pitch)
    }

    /// Other pixels in the same place.
    pub(crate) fn with_pixels(&self, pixels: Vec<u8>) -> Plane<'static> {
        let Self { width, height, pitch, origin, .. } = *self;
        Plane { pixels: Cow::Owned(pixels), stride: width, width, height, pitch, origin }
    }

    pub(crate) fn halved(&self) -> Plane<'static> {
        let (width, height) = (self.width / 2, self.height / 2);
        let mut pixels = vec![0; width * height];
        for (y, out) in pixels.chunks_exact_mut(width.max(1)).enumerate() {
            let (upper, lower) = (self.row(2 * y).as_chunks::<2>().0, self.row(2 * y + 1).as_chunks::<2>().0);
            halve_rows(upper, lower, out);
        }
        let origin = (self.origin.0 + self.pitch / 2.0, self.origin.1 + self.pitch / 2.0);
        Plane { pixels: Cow::Owned(pixels), stride: width, width, height, pitch: 2.0 * self.pitch, origin }
    }

    /// Of every `STEP`th pixel in every `STEP`th row.
    pub(crate) fn histogram<const STEP: usize>(&self) -> Histogram {
        // Neighbors are alike. Counted apart, they need not wait for each other.
        const APART: usize = 4;
        let mut parts: [Histogram; APART] = Default::default();
        for row in self.rows().step_by(STEP) {
            let blocks = row.chunks_exact(APART * STEP);
            blocks.remainder().iter().step_by(STEP).for_each(|&level| parts[0].add(level));
            for block in blocks {
                parts.iter_mut().enumerate().for_each(|(index, part)| part.add(block[index * STEP]));
            }
        }
        let [mut all, others @ ..] = parts;
        others.iter().for_each(|part| all.merge(part));
        all
    }

    /// Bilinear, at a point of the frame. NaN outside the plane.
    #[inline(always)]
    pub(crate) fn at(&self, x: f32, y: f32) -> f32 {
        let scale = self.pitch.recip();
        let (x, y) = ((x - self.origin.0) * scale, (y - self.origin.1) * scale);
        let (column, row) = (x as i32, y as i32);
        if !(x >= 0.0 && y >= 0.0 && column < self.width as i32 - 1 && row < self.height as i32 - 1) {
            return f32::NAN;
        }
        let block = &self.pixels[row as usize * self.stride + column as usize..][..self.stride + 2];
        let (across, down) = (x - column as f32, y - row as f32);
        let blend = |at: usize| f32::from(block[at]) + across * (f32::from(block[at + 1]) - f32::from(block[at]));
        let upper = blend(0);
        upper + down * (blend(self.stride) - upper)
    }

    /// [`Self::at`] for many points, which is several times as fast.
    pub(crate) fn sample(&self, xs: &[f32], ys: &[f32], levels: &mut [f32]) {
        #[cfg(target_arch = "x86_64")]
        if let Some(avx2) = crate::simd::Avx2::detect() {
            let (size, placing) = ((self.width, self.height), (self.origin, self.pitch.recip()));
            if avx2.bilinear((&self.pixels, self.stride), size, placing, [xs, ys], levels).is_some() {
                return;
            }
        }
        levels.iter_mut().zip(xs.iter().zip(ys)).for_each(|(level, (&x, &y))| *level = self.at(x, y));
    }

    /// The levels at `N` points, given by their index.
    #[inline(always)]
    pub(crate) fn at_each<const N: usize>(&self, point: impl Fn(usize) -> (f32, f32)) -> [f32; N] {
        let (mut xs, mut ys, mut levels) = ([0.0; N], [0.0; N], [0.0; N]);
        for index in 0..N {
            (xs[index], ys[index]) = point(index);
        }
        self.sample(&xs, &ys, &mut levels);
        levels
    }

    /// The levels at the steps 0, 1, 2 and so on of a path.
    #[inline(always)]
    pub(crate) fn along<const N: usize>(&self, path: impl Fn(f32) -> (f32, f32)) -> [f32; N] {
        self.at_each(|step| path(float(step)))
    }
}

/// The mean of each block of 2x2 pixels.
fn halve_rows(upper: &[[u8; 2]], lower: &[[u8; 2]], out: &mut [u8]) {
    vectorized!({
        for ((out, &upper), &lower) in out.iter_mut().zip(upper).zip(lower) {
            let (upper, lower) = (u16::from_le_bytes(upper), u16::from_le_bytes(lower));
            *out = (((upper & 255) + (upper >> 8) + (lower & 255) + (lower >> 8) + 2) >> 2) as u8;
        }
    })
}

pub(crate) struct Pyramid<'a> {
    levels: Vec<Plane<'a>>,
}

impl<'a> Pyramid<'a> {
    pub(crate) fn new(image: &'a GrayImage, window: &Window) -> Self {
        let halve = |plane: &Plane<'a>| (plane.width.min(plane.height) >= 32).then(|| plane.halved());
        Self { levels: std::iter::successors(Some(Plane::new(image, window)), halve).collect() }
    }

    /// The coarsest level whose pixels are no larger than `pitch`.
    pub(crate) fn level(&self, pitch: f32) -> &Plane<'a> {
        self.levels.iter().rfind(|level| level.pitch <= pitch).unwrap_or(&self.levels[0])
    }
}

/// `count` unit vectors, evenly spread from three o'clock through six o'clock.
pub(crate) fn directions(count: usize) -> impl Iterator<Item = (f32, f32)> + Clone {
    let (sin, cos) = (TAU / count as f32).sin_cos();
    std::iter::successors(Some((1.0, 0.0)), move |&(x, y)| Some((x * cos - y * sin, x * sin + y * cos))).take(count)
}

/// The same as a table.
pub(crate) fn compass<const N: usize>() -> [(f32, f32); N] {
    let mut directions = directions(N);
    tabulate(|_| directions.next().unwrap_or_default())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_level_of_a_window_keeps_the_frame_coordinates() {
        let slope = GrayImage::from_fn(120, 100, |x, y| image::Luma([(x + y) as u8]));
        let pyramid = Pyramid::new(&slope, &Window { columns: 13..120, rows: 7..100 });
        for pitch in [1.0, 2.0, 4.0] {
            assert_eq!(pyramid.level(pitch).pitch, pitch);
            assert!((pyramid.level(pitch).at(60.25, 40.5) - 100.75).abs() < 0.01);
            assert!(pyramid.level(pitch).at(12.0, 40.0).is_nan());
        }
    }

    #[test]
    fn many_points_at_once_get_the_very_numbers_that_each_gets_alone() {
        let speckle = GrayImage::from_fn(70, 66, |x, y| image::Luma([((x * 7919 + y * y * 613) % 256) as u8]));
        let odd = [f32::NAN, f32::INFINITY, -1e30, 1e30, 0.0, 3.0, 64.999, 65.0, 68.999, 69.0];
        let along: Vec<f32> = (0..51).map(|step| 1.47 * step as f32 - 2.0).chain(odd).collect();
        for (columns, rows) in [(0..70, 0..66), (3..70, 3..66), (69..70, 65..66), (70..70, 66..66)] {
            let pyramid = Pyramid::new(&speckle, &Window { columns, rows });
            for (plane, turn) in pyramid.levels.iter().flat_map(|plane| (0..along.len()).map(move |turn| (plane, turn)))
            {
                let point = |index: usize| (along[index], along[(index + turn) % along.len()]);
                let alone: [f32; 61] = tabulate(|index| plane.at(point(index).0, point(index).1));
                assert_eq!(plane.at_each::<61>(point).map(f32::to_bits), alone.map(f32::to_bits));
            }
        }
    }

    #[test]
    fn a_histogram_counts_to_the_end_of_each_row() {
        let ramp = GrayImage::from_fn(13, 3, |x, _| image::Luma([x as u8]));
        let histogram = Plane::new(&ramp, &Window::whole(&ramp)).histogram::<2>();
        assert_eq!(histogram.counts()[..14], [2, 0, 2, 0, 2, 0, 2, 0, 2, 0, 2, 0, 2, 0]);
    }
}
