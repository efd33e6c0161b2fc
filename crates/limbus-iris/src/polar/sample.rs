//! Bilinear sampling along the spokes between two circles.

use std::f64::consts::TAU;

use image::{ImageBuffer, Pixel, Primitive};
use limbus_imaging::{Circle, Point};
use rayon::prelude::*;

use super::Buffer;

/// Less work than this is not worth waking another thread for.
const SAMPLES_PER_TASK: usize = 32 * 1024;

/// For each column, where it starts on the inner circle and how far it runs to the outer.
pub(super) struct Spokes {
    pub(super) starts: Vec<Point>,
    pub(super) runs: Vec<Point>,
    rows: usize,
}

impl Spokes {
    /// The first column lies `start` radians from six o'clock; `turn` is 1 for counter-clockwise and -1 for clockwise.
    pub(super) fn new(inner: Circle, outer: Circle, (width, height): (u32, u32), start: f64, turn: f64) -> Self {
        let (sin, cos) = (turn * TAU / f64::from(width)).sin_cos();
        let next = |way: &Point| Some(Point::new(way.x * cos + way.y * sin, way.y * cos - way.x * sin));
        let mut ways = Vec::with_capacity(width as usize);
        ways.extend(std::iter::successors(Some(Point::new(start.sin(), start.cos())), next).take(width as usize));
        Self {
            starts: ways.iter().map(|&way| inner.center() + way * inner.r).collect(),
            runs: ways.iter().map(|&way| outer.center() - inner.center() + way * (outer.r - inner.r)).collect(),
            rows: height as usize,
        }
    }

    pub(super) fn share(&self, row: usize) -> f64 {
        (row as f64 + 0.5) / self.rows as f64
    }

    pub(super) fn point(&self, column: usize, row: usize) -> Point {
        self.starts[column] + self.runs[column] * self.share(row)
    }
}

/// Fills the rows of an image of `length` samples a row, on as many threads as is worth it.
pub(super) fn by_rows<T: Sample>(spokes: &Spokes, length: usize, fill: impl Fn(usize, &mut [T]) + Sync) -> Vec<T> {
    let mut samples = vec![T::DEFAULT_MIN_VALUE; length * spokes.rows];
    let rows = samples.par_chunks_mut(length).with_min_len(SAMPLES_PER_TASK.div_ceil(length));
    rows.enumerate().for_each(|(row, samples)| fill(row, samples));
    samples
}

pub(super) trait Sample: Primitive + Into<f64> + Send + Sync {
    const TOP: f64;

    fn rounded(value: f64) -> Self;

    /// A faster way for one channel, where there is one.
    fn accelerated(_gray: &[Self], _size: (u32, u32), _spokes: &Spokes) -> Option<Vec<Self>> {
        None
    }
}

impl Sample for u8 {
    const TOP: f64 = 255.0;

    fn rounded(value: f64) -> Self {
        (value + 0.5) as Self
    }

    #[cfg(target_arch = "x86_64")]
    fn accelerated(gray: &[Self], size: (u32, u32), spokes: &Spokes) -> Option<Vec<Self>> {
        super::avx2::bilinear(gray, size, spokes)
    }
}

impl Sample for u16 {
    const TOP: f64 = 65_535.0;

    fn rounded(value: f64) -> Self {
        (value + 0.5) as Self
    }
}

/// Whether a point lies on a pixel of the picture.
pub(super) fn covers(width: u32, height: u32, point: Point) -> bool {
    (-0.5..=f64::from(width) - 0.5).contains(&point.x) && (-0.5..=f64::from(height) - 0.5).contains(&point.y)
}

pub(super) fn bilinear<P: Pixel<Subpixel: Sample>>(source: &Buffer<P>, spokes: &Spokes) -> Buffer<P> {
    let (channels, size) = (usize::from(P::CHANNEL_COUNT), source.dimensions());
    let accelerated = (channels == 1).then(|| Sample::accelerated(source.as_raw(), size, spokes)).flatten();
    let samples = accelerated.unwrap_or_else(|| portable(source.as_raw(), size, channels, spokes));
    ImageBuffer::from_raw(spokes.starts.len() as u32, spokes.rows as u32, samples).expect("one sample for each place")
}

fn portable<T: Sample>(source: &[T], (width, height): (u32, u32), channels: usize, spokes: &Spokes) -> Vec<T> {
    let neighbors = |along: f64, size: u32| {
        let first = (along as u32).min(size - 1);
        (first as usize, (first + 1).min(size - 1) as usize, (along - f64::from(first)).max(0.0))
    };
    by_rows(spokes, spokes.starts.len() * channels, |row, samples: &mut [T]| {
        for (column, pixel) in samples.chunks_exact_mut(channels).enumerate() {
            let point = spokes.point(column, row);
            if !covers(width, height, point) {
                continue;
            }
            let ((left, right, across), (top, bottom, down)) = (neighbors(point.x, width), neighbors(point.y, height));
            for (channel, sample) in pixel.iter_mut().enumerate() {
                let at = |x: usize, y: usize| -> f64 { source[(y * width as usize + x) * channels + channel].into() };
                let [upper, lower] = [top, bottom].map(|y| at(left, y) + across * (at(right, y) - at(left, y)));
                *sample = T::rounded(upper + down * (lower - upper));
            }
        }
    })
}
