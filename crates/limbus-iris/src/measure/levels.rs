//! The gray levels of pupil, iris and sclera.

use image::GrayImage;
use limbus_numbers::Histogram;

use crate::mask::{Mask, Region};
use crate::pyramid::Window;
use crate::segment::Segmentation;

/// Samples along one iris radius.
const DENSITY: f32 = 40.0;
pub(super) const BURNT: u8 = 253;

#[derive(Default)]
pub(super) struct Levels {
    pub(super) pupil: Histogram,
    pub(super) inner_iris: Histogram,
    pub(super) outer_iris: Histogram,
    pub(super) sclera: Histogram,
    pub(super) burnt_percent: f64,
}

impl Levels {
    pub(super) fn new(image: &GrayImage, eye: &Segmentation, mask: &Mask) -> Self {
        let (pupil, iris) = (eye.pupil_circle, eye.iris);
        let window = Window::around(image, (iris.x, iris.y), (1.2 * iris.r, 1.2 * iris.r));
        let step = (iris.r / DENSITY).ceil() as usize;
        let mut levels = Self::default();
        let (mut open, mut burnt) = (0u32, 0u32);
        for row in window.rows.step_by(step) {
            for column in window.columns.clone().step_by(step) {
                let (x, y, level) = (column as f32, row as f32, image.get_pixel(column as u32, row as u32).0[0]);
                let (from_pupil, from_iris) = (pupil.center_distance(x, y), iris.center_distance(x, y));
                let region = mask.at(column as i64, row as i64);
                let between_lids = || eye.lids.clearance(x, y) > 0.03 * iris.r;
                match region {
                    // Highlights in the pupil are brighter than the iris around it.
                    Region::Pupil if f32::from(level) > eye.pupil.level + eye.pupil.contrast => {}
                    Region::Pupil if from_pupil < 0.8 * pupil.r && between_lids() => levels.pupil.add(level),
                    Region::Iris if from_pupil < 1.1 * pupil.r || from_iris > 0.9 * iris.r => {}
                    Region::Iris if from_pupil - pupil.r < iris.r - from_iris => levels.inner_iris.add(level),
                    Region::Iris => levels.outer_iris.add(level),
                    Region::Outside if (1.1..1.2).contains(&(from_iris / iris.r)) && between_lids() => {
                        levels.sclera.add(level);
                    }
                    _ => {}
                }
                if matches!(region, Region::Iris | Region::Highlight) {
                    open += 1;
                    burnt += u32::from(level >= BURNT);
                }
            }
        }
        Self { burnt_percent: 100.0 * f64::from(burnt) / f64::from(open.max(1)), ..levels }
    }

    fn parts(&self) -> [&Histogram; 4] {
        [&self.pupil, &self.inner_iris, &self.outer_iris, &self.sclera]
    }

    pub(super) fn range_bits(&self) -> Option<f64> {
        let darkest = self.parts().iter().filter_map(|part| part.quantile(0.01)).reduce(f32::min)?;
        let brightest = self.parts().iter().filter_map(|part| part.quantile(0.99)).reduce(f32::max)?;
        Some(f64::from(brightest - darkest + 1.0).log2())
    }

    pub(super) fn clipped_percent(&self) -> Option<f64> {
        let total: u32 = self.parts().iter().map(|part| part.total()).sum();
        let clipped: u32 = self.parts().iter().map(|part| part.count(0..=0) + part.count(255..=255)).sum();
        (total > 0).then(|| 100.0 * f64::from(clipped) / f64::from(total))
    }
}
