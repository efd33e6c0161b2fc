//! Finds dark round spots, and their centers to a small part of a pixel.

use std::f64::consts::PI;

use image::{GrayImage, Luma};
use imageproc::filter::box_filter;
use imageproc::region_labelling::{Connectivity, connected_components};
use limbus_imaging::Point;

use crate::levels::Levels;

/// Ink is at most this bright, as a share of its neighborhood's mean.
const INK_SHARE: f32 = 0.72;
const MIN_AREA: f64 = 12.0;
/// A spot covers at least this share of the ellipse with its moments.
const MIN_FILL: f64 = 0.88;
/// An ellipse's axis ratio plus its inverse: 2 for a circle, and this for one of 1 by 1.64.
const MAX_ELONGATION: f64 = 2.25;
/// More spots than this are noise or clutter: the largest are kept.
const MAX_SPOTS: usize = 4000;
/// Labeling takes over 20 bytes a pixel, so a frame beyond 4K is searched in every second or third row and column.
const MAX_SEARCHED_PIXELS: f64 = 9e6;
const PAPER: Luma<u8> = Luma([0]);

#[derive(Clone, Copy)]
pub(crate) struct Spot {
    pub(crate) center: Point,
    pub(crate) radius: f64,
}

/// Each pixel is compared with those up to `reach` away. That should be more than a dot's diameter, and small against
/// changes in the light.
pub(crate) fn spots(levels: &Levels, reach: usize) -> Vec<Spot> {
    let step = (levels.values.len() as f64 / MAX_SEARCHED_PIXELS).sqrt().ceil() as usize;
    let labels = connected_components(&ink(levels, step, reach), Connectivity::Four, PAPER);
    let mut regions = vec![Moments::default(); labels.iter().max().map_or(0, |&last| last as usize)];
    for (x, y, &Luma([label])) in labels.enumerate_pixels() {
        if let Some(index) = (label as usize).checked_sub(1) {
            regions[index].add(x.into(), y.into());
        }
    }
    let in_frame = |spot: Spot| Spot { center: spot.center * step as f64, radius: spot.radius * step as f64 };
    let mut spots: Vec<Spot> = regions.iter().filter_map(Moments::spot).map(in_frame).collect();
    spots.sort_by(|a, b| b.radius.total_cmp(&a.radius));
    spots.truncate(MAX_SPOTS);
    spots
}

/// 1 for ink and 0 for paper, at every `step`th pixel.
fn ink(levels: &Levels, step: usize, reach: usize) -> GrayImage {
    let [width, height, reach] = [levels.width, levels.height, reach].map(|pixels| pixels.div_ceil(step) as u32);
    let level = |x: u32, y: u32| levels.values[(y as usize * levels.width + x as usize) * step];
    let gray = GrayImage::from_fn(width, height, |x, y| Luma([(level(x, y) + 0.5) as u8]));
    let around = box_filter(&gray, reach, reach);
    GrayImage::from_fn(width, height, |x, y| Luma([u8::from(level(x, y) < INK_SHARE * f32::from(around[(x, y)][0]))]))
}

/// The sums of 1, x, y, x², xy and y² over a region.
#[derive(Clone, Default)]
struct Moments([f64; 6]);

impl Moments {
    fn add(&mut self, x: f64, y: f64) {
        self.0.iter_mut().zip([1.0, x, y, x * x, x * y, y * y]).for_each(|(sum, term)| *sum += term);
    }

    /// The region, if it is a filled, nearly round ellipse.
    fn spot(&self) -> Option<Spot> {
        let area = self.0[0];
        let [_, x, y, xx, xy, yy] = self.0.map(|sum| sum / area);
        // A pixel is a unit square, which adds a twelfth to each variance.
        let (xx, xy, yy) = (xx - x * x + 1.0 / 12.0, xy - x * y, yy - y * y + 1.0 / 12.0);
        let spread = (xx * yy - xy * xy).sqrt();
        let (filled, round) = (area > MIN_FILL * 4.0 * PI * spread, xx + yy < MAX_ELONGATION * spread);
        (area >= MIN_AREA && filled && round).then(|| Spot { center: Point::new(x, y), radius: (area / PI).sqrt() })
    }
}

/// The dot's center of darkness. The paper around it is taken as a sloping plane, so uneven light does not move it.
pub(crate) fn refine(levels: &Levels, mut center: Point, pitch: f64) -> Option<Point> {
    let (inner, outer) = (0.4 * pitch, 0.54 * pitch);
    for _ in 0..2 {
        if !levels.holds(center, outer) {
            return None;
        }
        let ring: Vec<_> = levels.disc(center, outer).filter(|(pixel, _)| pixel.distance(center) > inner).collect();
        let share = 1.0 / ring.len() as f64;
        let middle = ring.iter().fold(Point::default(), |sum, (pixel, _)| sum + *pixel * share);
        let paper: f64 = ring.iter().map(|(_, level)| level * share).sum();
        let (lean, spread) = ring.iter().fold((Point::default(), 0.0), |(lean, spread), &(pixel, level)| {
            let offset = pixel - middle;
            (lean + offset * (level - paper), spread + offset.dot(offset) / 2.0)
        });
        let slope = lean * (1.0 / spread);

        let (moment, total) =
            levels.disc(center, inner).fold((Point::default(), 0.0), |(moment, total), (pixel, level)| {
                let darkness = 1.0 - level / (paper + slope.dot(pixel - middle));
                (moment + (pixel - center) * darkness, total + darkness)
            });
        let step = moment * (1.0 / total);
        center = (total > 0.0 && step.length() < 0.15 * pitch).then_some(center + step)?;
    }
    Some(center)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_spot_is_found_in_its_place_in_a_frame_too_large_to_search_whole() {
        let (width, height, dot, radius) = (4000, 2400, Point::new(3001.0, 1703.0), 20.0);
        let mut levels = Levels { width, height, values: vec![200.0; width * height] };
        let inked: Vec<_> = levels.disc(dot, radius).collect();
        inked.iter().for_each(|(pixel, _)| levels.values[pixel.y as usize * width + pixel.x as usize] = 30.0);
        let [spot] = spots(&levels, 100)[..] else { panic!("not one spot") };
        assert!(spot.center.distance(dot) < 0.1 && (spot.radius - radius).abs() < 0.5);
    }
}
