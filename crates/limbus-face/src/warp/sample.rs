//! Fast resampling for analysis. `imageproc` warps in floats, several times slower, and aliases where it shrinks.

use limbus_imaging::Point;

use super::filters::{Bilinear, Filter, Taps, fixed};
use super::{Canvas, Placement};

impl Canvas<'_> {
    /// The grid's pixels, row by row. Outside the picture its edge continues.
    pub(crate) fn sample(&self, placement: Placement, width: usize, height: usize) -> Vec<[u8; 3]> {
        match placement.scale() {
            ..=2.0 => self.walk(placement, width, height, &Bilinear),
            ..=6.0 => self.shrink(placement, width, height, &Taps::<2>::over(placement)),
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

    #[test]
    fn the_fast_ways_give_exactly_what_the_plain_one_does() {
        let grain = |x: u32, y: u32| Rgb([x * 37 + y * y, x * y, x * x * 5 + y * 91].map(|level| level as u8));
        let picture = RgbImage::from_fn(301, 200, grain).into();
        let canvas = Canvas::new(&picture);
        for scale in [0.7, 1.9, 2.6, 7.3] {
            for degrees in [0.0, 3.0, 90.0, 200.0] {
                let across = Point::new(scale, 0.0).rotated(degrees);
                let placement = Placement::pinned(Point::new(75.0, 50.0), Point::new(160.3, 110.6), across);
                for (index, pixel) in canvas.sample(placement, 150, 100).into_iter().enumerate() {
                    let (column, step) = ((index % 150) as i64, fixed(across));
                    let start = fixed(placement.to_frame(Point::new(0.0, (index / 150) as f64)));
                    let at = (start.0 + column * step.0, start.1 + column * step.1);
                    let plain = match scale {
                        ..2.0 => Bilinear.anywhere(&canvas, at),
                        ..6.0 => Taps::<2>::over(placement).anywhere(&canvas, at),
                        _ => Taps::<3>::over(placement).anywhere(&canvas, at),
                    };
                    assert_eq!(pixel, plain, "pixel {index} at a scale of {scale}, turned by {degrees}");
                }
            }
        }
    }
}
