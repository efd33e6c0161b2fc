//! Fast resampling for analysis. `imageproc` warps in floats, several times slower, and aliases where it shrinks.

use limbus_imaging::Point;

use super::filters::{Bilinear, Filter, Taps, fixed};
use super::{Canvas, Placement};

/// Above these scales, a grid's pixel is the mean of two taps each way, and of three.
const TWO_TAPS: f64 = 2.0;
const THREE_TAPS: f64 = 6.0;

impl Canvas<'_> {
    /// The grid's pixels, row by row. Outside the picture its edge continues.
    pub(crate) fn sample(&self, placement: Placement, width: usize, height: usize) -> Vec<[u8; 3]> {
        #[cfg(target_arch = "x86_64")]
        if let Some(sampler) = super::avx2::Sampler::new(self, placement, width, height) {
            return match placement.scale() {
                ..=TWO_TAPS => sampler.bilinear(),
                ..=THREE_TAPS => sampler.taps(&Taps::<2>::over(placement)),
                _ => sampler.taps(&Taps::<3>::over(placement)),
            };
        }
        self.sample_portably(placement, width, height)
    }

    fn sample_portably(&self, placement: Placement, width: usize, height: usize) -> Vec<[u8; 3]> {
        match placement.scale() {
            ..=TWO_TAPS => self.walk(placement, width, height, &Bilinear),
            ..=THREE_TAPS => self.shrink(placement, width, height, &Taps::<2>::over(placement)),
            _ => self.shrink(placement, width, height, &Taps::<3>::over(placement)),
        }
    }

    fn shrink<const N: usize>(
        &self,
        placement: Placement,
        width: usize,
        height: usize,
        taps: &Taps<N>,
    ) -> Vec<[u8; 3]> {
        if self.channels == 3 && placement.across.y == 0.0 {
            taps.upright(self, placement, width, height)
        } else {
            self.walk(placement, width, height, taps)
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
            filter.within(self, at(first), step, &mut pixels[first..end]);
            for column in (0..first).chain(end..width) {
                pixels[column] = filter.anywhere(self, at(column));
            }
        }
        grid
    }
}

#[cfg(test)]
mod tests {
    use image::{Rgb, RgbImage};

    use super::*;

    fn plain(canvas: &Canvas, placement: Placement, column: i64, row: usize) -> [u8; 3] {
        let (start, step) = (fixed(placement.to_frame(Point::new(0.0, row as f64))), fixed(placement.across));
        let at = (start.0 + column * step.0, start.1 + column * step.1);
        match placement.scale() {
            ..=TWO_TAPS => Bilinear.anywhere(canvas, at),
            ..=THREE_TAPS => Taps::<2>::over(placement).anywhere(canvas, at),
            _ => Taps::<3>::over(placement).anywhere(canvas, at),
        }
    }

    #[test]
    fn the_fast_ways_give_exactly_what_the_plain_one_does_up_to_the_edges_and_far_beyond() {
        let grain = |x: u32, y: u32| Rgb([x * 37 + y * y, x * y, 255 + x * x * 5 + y * 91].map(|level| level as u8));
        let cases = [
            ((301, 200), 160.3, 150),
            ((301, 200), -9e5, 9),
            ((301, 200), 5e8, 9),
            ((2, 2), 0.4, 33),
            ((1, 9), 0.0, 8),
        ];
        for ((width, height), middle, columns) in cases {
            let picture = RgbImage::from_fn(width, height, grain).into();
            let canvas = Canvas::new(&picture);
            for scale in [0.1, 0.7, 1.9, 2.6, 7.3, 900.0] {
                for across in [0.0, 3.0, 90.0, 200.0].map(|degrees| Point::new(scale, 0.0).rotated(degrees)) {
                    let at = Point::new(middle, 0.7 * middle);
                    let placement = Placement::pinned(Point::new(columns as f64 / 2.0, 50.0), at, across);
                    let rows = (0..100).flat_map(|row| (0..columns as i64).map(move |column| (column, row)));
                    let expected: Vec<_> = rows.map(|(column, row)| plain(&canvas, placement, column, row)).collect();
                    assert!(canvas.sample(placement, columns, 100) == expected, "{placement:?}");
                    assert!(canvas.sample_portably(placement, columns, 100) == expected, "{placement:?}, portably");
                }
            }
        }
    }
}
