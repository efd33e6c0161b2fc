//! Fast resampling for analysis. A pixel's channels lie in 16-bit lanes of one word, so that one multiplication
//! weighs all three.

use limbus_imaging::Point;

use super::{Canvas, Placement};

/// Bits after the point in a fixed-point coordinate.
const FRACTION: u32 = 20;
/// Red, blue and green, from the lowest lane up.
const LANES: u64 = 0x00FF_00FF_00FF;
const HALVES: u64 = 0x0080_0080_0080;

type Fixed = (i64, i64);

impl Canvas<'_> {
    /// The grid's pixels, row by row. Outside the picture its edge continues.
    pub(crate) fn sample(&self, placement: Placement, width: usize, height: usize) -> Vec<[u8; 3]> {
        match placement.scale() {
            ..=2.0 => self.walk(placement, width, height, &Bilinear),
            ..=6.0 => self.walk(placement, width, height, &Taps::<4>::over(placement)),
            _ => self.walk(placement, width, height, &Taps::<9>::over(placement)),
        }
    }

    fn walk(&self, placement: Placement, width: usize, height: usize, filter: &impl Filter) -> Vec<[u8; 3]> {
        let mut grid = vec![[0; 3]; width * height];
        let step = fixed(placement.across);
        let margin = placement.scale() + 2.0;
        let inner = |at: Point| {
            (margin..self.width as f64 - margin).contains(&at.x)
                && (margin..self.height as f64 - margin).contains(&at.y)
        };
        for (row, pixels) in grid.chunks_mut(width).enumerate() {
            let place = |column: usize| placement.to_frame(Point::new(column as f64, row as f64));
            let is_inner = |column: &usize| self.channels == 3 && inner(place(*column));
            let first = (0..width).find(is_inner).unwrap_or(width);
            let end = (first..width).rfind(is_inner).map_or(first, |last| last + 1);
            let start = fixed(place(0));
            let at = |column: usize| (start.0 + step.0 * column as i64, start.1 + step.1 * column as i64);
            let inside = Inner { samples: &self.samples, row_length: 3 * self.width };
            fill(&mut pixels[..first], start, step, filter, self);
            fill(&mut pixels[first..end], at(first), step, filter, inside);
            fill(&mut pixels[end..], at(end), step, filter, self);
        }
        grid
    }
}

#[inline(never)]
fn fill(pixels: &mut [[u8; 3]], mut at: Fixed, step: Fixed, filter: &impl Filter, source: impl Source) {
    for pixel in pixels {
        let lanes = filter.at(at, source);
        *pixel = [lanes as u8, (lanes >> 32) as u8, (lanes >> 16) as u8];
        at = (at.0 + step.0, at.1 + step.1);
    }
}

fn fixed(point: Point) -> Fixed {
    let convert = |value: f64| (value.clamp(-1e7, 1e7) * f64::from(1 << FRACTION)) as i64;
    (convert(point.x), convert(point.y))
}

trait Source: Copy {
    fn lanes(self, x: i64, y: i64) -> u64;
}

impl Source for &Canvas<'_> {
    #[inline(always)]
    fn lanes(self, x: i64, y: i64) -> u64 {
        let [red, green, blue] =
            self.pixel(x.max(0).min(self.width as i64 - 1) as usize, y.max(0).min(self.height as i64 - 1) as usize);
        u64::from(red) | u64::from(blue) << 16 | u64::from(green) << 32
    }
}

/// An RGB picture away from its edges, where a pixel can be read as one word.
#[derive(Clone, Copy)]
struct Inner<'a> {
    samples: &'a [u8],
    row_length: usize,
}

impl Source for Inner<'_> {
    #[inline(always)]
    fn lanes(self, x: i64, y: i64) -> u64 {
        let at = y as usize * self.row_length + 3 * x as usize;
        let bytes = &self.samples[at..][..4];
        let word = u64::from(u32::from_le_bytes([bytes[0], bytes[1], bytes[2], bytes[3]]));
        (word | word << 24) & LANES
    }
}

trait Filter {
    fn at(&self, at: Fixed, source: impl Source) -> u64;
}

struct Bilinear;

impl Filter for Bilinear {
    #[inline(always)]
    fn at(&self, (x, y): Fixed, source: impl Source) -> u64 {
        let (column, row) = (x >> FRACTION, y >> FRACTION);
        let upper = blend(source.lanes(column, row), source.lanes(column + 1, row), x);
        let lower = blend(source.lanes(column, row + 1), source.lanes(column + 1, row + 1), x);
        blend(upper, lower, y)
    }
}

#[inline(always)]
fn blend(from: u64, to: u64, at: i64) -> u64 {
    let share = (at >> (FRACTION - 8)) as u64 & 255;
    ((from * (256 - share) + to * share + HALVES) >> 8) & LANES
}

/// The mean of a square number of pixels, spread over the area that a grid pixel covers.
struct Taps<const N: usize>([Fixed; N]);

impl<const N: usize> Taps<N> {
    fn over(placement: Placement) -> Self {
        let side = N.isqrt();
        let spread = |tap: usize| (tap as f64 + 0.5) / side as f64 - 0.5;
        let offset = |tap: usize| placement.across * spread(tap % side) + placement.down() * spread(tap / side);
        Self(std::array::from_fn(|tap| fixed(offset(tap) + Point::new(0.5, 0.5))))
    }
}

impl<const N: usize> Filter for Taps<N> {
    #[inline(always)]
    fn at(&self, (x, y): Fixed, source: impl Source) -> u64 {
        let mut sum = 0;
        for &(dx, dy) in &self.0 {
            sum += source.lanes((x + dx) >> FRACTION, (y + dy) >> FRACTION);
        }
        let mean = |lane: u32| (((sum >> lane) & 0xFFFF) + N as u64 / 2) / N as u64;
        mean(0) | mean(16) << 16 | mean(32) << 32
    }
}
