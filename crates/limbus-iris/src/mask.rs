//! Which pixels of the iris are hidden, and by what.

use image::GrayImage;
use limbus_numbers::Histogram;

use crate::pyramid::{Plane, Window};
use crate::segment::Segmentation;
use crate::simd::vectorized;
use crate::stats::each_reaching;

/// What a point of the frame shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Region {
    /// Beyond the iris's circle or the frame.
    Outside,
    Pupil,
    /// Iris that nothing hides.
    Iris,
    Eyelid,
    Eyelash,
    Highlight,
}

impl Region {
    /// Whether something lies over the iris here.
    pub fn is_occlusion(self) -> bool {
        matches!(self, Self::Eyelid | Self::Eyelash | Self::Highlight)
    }
}

/// The region of each pixel in the iris's bounding box.
pub(crate) struct Mask {
    pub(crate) window: Window,
    regions: Vec<Region>,
}

impl Mask {
    pub(crate) fn new(image: &GrayImage, eye: &Segmentation) -> Self {
        let window = Window::around(image, (eye.iris.x, eye.iris.y), (eye.iris.r, eye.iris.r));
        let plane = Plane::new(image, &window);
        let mut mask = Self { regions: vec![Region::Outside; plane.width * plane.height], window };
        if !mask.regions.is_empty() {
            mask.draw_geometry(&plane, eye);
            mask.mark_lashes_and_highlights(&plane, eye);
        }
        mask
    }

    #[inline]
    pub(crate) fn at(&self, x: i64, y: i64) -> Region {
        let Window { columns, rows } = &self.window;
        match (usize::try_from(x), usize::try_from(y)) {
            (Ok(x), Ok(y)) if columns.contains(&x) && rows.contains(&y) => {
                self.regions[(y - rows.start) * columns.len() + x - columns.start]
            }
            _ => Region::Outside,
        }
    }

    pub(crate) fn rows(&self) -> impl Iterator<Item = &[Region]> {
        self.regions.chunks_exact(self.window.columns.len().max(1))
    }

    pub(crate) fn count(&self, region: Region) -> usize {
        // Counts that fit a byte vectorize best.
        let in_block = |block: &[Region]| block.iter().fold(0u8, |count, &other| count + u8::from(other == region));
        self.regions.chunks(128).map(|block| usize::from(in_block(block))).sum()
    }

    fn draw_geometry(&mut self, plane: &Plane, eye: &Segmentation) {
        let (left, top) = plane.in_frame(0, 0);
        let columns = (0..plane.width).map(|x| left + x as f32);
        let (uppers, lowers): (Vec<_>, Vec<_>) = columns.map(|x| (eye.lids.upper.y(x), eye.lids.lower.y(x))).unzip();
        for (row, regions) in self.regions.chunks_exact_mut(plane.width).enumerate() {
            let y = top + row as f32;
            let chord = |circle: crate::segment::Outline| {
                let half = (circle.r.powi(2) - (y - circle.y).powi(2)).max(0.0).sqrt();
                let column = |x: f32| ((x - left).ceil() as usize).min(plane.width);
                column(circle.x - half)..column(circle.x + half)
            };
            let across = chord(eye.iris);
            between_lids(y, &uppers[across.clone()], &lowers[across.clone()], &mut regions[across]);
            regions[chord(eye.pupil_circle)].fill(Region::Pupil);
        }
    }

    fn mark_lashes_and_highlights(&mut self, plane: &Plane, eye: &Segmentation) {
        let (left, top) = plane.in_frame(0, 0);
        let gap = (0.03 * eye.iris.r).round().max(2.0) as usize;
        let mut grooves = Grooves::new(plane.width, gap);

        // The iris below the pupil's center shows what its own texture looks like.
        let (mut levels, mut depths) = (Histogram::default(), Histogram::default());
        for (row, regions) in plane.rows().zip(self.rows()).skip((eye.pupil_circle.y - top) as usize).step_by(2) {
            let grooves = grooves.of(row);
            for x in (0..plane.width).step_by(2).filter(|&x| regions[x] == Region::Iris) {
                levels.add(row[x]);
                depths.add(grooves[x]);
            }
        }
        let [Some(low), Some(middle), Some(high)] = [0.1, 0.5, 0.85].map(|share| levels.quantile(share)) else {
            return;
        };
        let contrast = (middle - eye.pupil.level).max(1.0);
        let bright = (high + (3.0 * (high - middle)).max(0.8 * contrast)).min(250.0) as u8;
        let dark = (low - (middle - low)).min(middle - 0.55 * contrast).max(eye.pupil.level + 0.15 * contrast) as u8;
        let deep = (1.5 * depths.quantile(0.97).unwrap_or(0.0)).max(0.12 * contrast) as u8;

        let lash_reach: Vec<_> =
            (0..plane.width).map(|x| eye.lids.upper.y(left + x as f32) + 0.45 * eye.iris.r).collect();
        let lowest_lash = lash_reach.iter().copied().fold(f32::MIN, f32::max);
        let (mut highlights, mut suspects) = (Vec::new(), vec![0; plane.width]);
        for (y, (row, regions)) in plane.rows().zip(self.regions.chunks_exact_mut(plane.width)).enumerate() {
            let down = top + y as f32;
            let (grooves, near_lashes) = (grooves.of(row), down < lowest_lash);
            let like_lash = |level: u8, groove: u8| (level < dark) | (groove > deep);
            for (((suspect, &region), &level), &groove) in suspects.iter_mut().zip(&*regions).zip(row).zip(grooves) {
                let stands_out = (level > bright) | (near_lashes & like_lash(level, groove));
                *suspect = u8::from((region == Region::Iris) & stands_out);
            }
            each_reaching(&suspects, 1, |x| {
                // Next to either circle, the sclera and the pupil would pass for highlights and lashes.
                let clear_of_sclera = || eye.iris.center_distance(left + x as f32, down) < 0.93 * eye.iris.r;
                let clear_of_pupil = || eye.pupil.outline.offset(left + x as f32, down).0 > gap as f32;
                if row[x] > bright && (row[x] > 250 || clear_of_sclera()) {
                    highlights.push((x, y));
                } else if down < lash_reach[x] && like_lash(row[x], grooves[x]) && clear_of_pupil() {
                    regions[x] = Region::Eyelash;
                }
            });
        }
        // A highlight's glow reaches a pixel past its core.
        for (x, y) in highlights {
            for row in self.regions.chunks_exact_mut(plane.width).take(y + 2).skip(y.saturating_sub(1)) {
                let near = row[x.saturating_sub(1)..(x + 2).min(plane.width)].iter_mut();
                near.filter(|region| **region == Region::Iris).for_each(|region| *region = Region::Highlight);
            }
        }
    }
}

/// Marks a stretch of the row `y` as iris or lid, given where the lids are in each of its columns.
fn between_lids(y: f32, uppers: &[f32], lowers: &[f32], regions: &mut [Region]) {
    vectorized!({
        for ((region, &upper), &lower) in regions.iter_mut().zip(uppers).zip(lowers) {
            *region = if (y < upper) | (y > lower) { Region::Eyelid } else { Region::Iris };
        }
    })
}

/// How much darker each pixel of a row is than both of its neighbors across: lashes hang down.
struct Grooves {
    /// From a pixel to its neighbors.
    gap: usize,
    padded: Vec<u8>,
    depths: Vec<u8>,
}

impl Grooves {
    fn new(width: usize, gap: usize) -> Self {
        Self { gap, padded: vec![0; width + 2 * gap], depths: vec![0; width] }
    }

    fn of(&mut self, row: &[u8]) -> &[u8] {
        let Self { gap, ref mut padded, ref mut depths } = *self;
        padded[..gap].fill(row[0]);
        padded[gap..][..row.len()].copy_from_slice(row);
        padded[gap + row.len()..].fill(row[row.len() - 1]);
        for (((depth, &level), &left), &right) in depths.iter_mut().zip(row).zip(&*padded).zip(&padded[2 * gap..]) {
            *depth = left.min(right).saturating_sub(level);
        }
        depths
    }
}
