//! Meters the light on the face or the iris.

use std::time::Instant;

use image::{DynamicImage, GenericImageView};
use limbus_imaging::{Point, Rect};
use limbus_numbers::Histogram;

use crate::kinds::Purpose;

/// Enough to put some hundred samples on a small iris.
const SAMPLES_ACROSS: u32 = 160;

/// Only the subject's highlights are placed, and anywhere within a wide band. Pulling its mean to a fixed gray would
/// lighten dark skin and darken light skin.
const HIGHLIGHTS: (f64, f64) = (140.0, 240.0);
/// How far inside the band a correction aims, so that the exposure does not hunt at the edge.
const MARGIN: f64 = 20.0;
/// The largest step. A step down must not look like an unlit frame.
const STEP: (f64, f64) = (0.75, 1.5);

pub(super) struct Reading {
    /// By how much the exposure should be multiplied.
    pub(super) factor: f64,
    /// Whether this was metered on a subject, rather than on the middle of an empty scene.
    pub(super) on_subject: bool,
    pub(super) frame_received: Instant,
}

/// The brightest channel of every `pitch`th pixel.
pub(super) struct Thumbnail {
    levels: Vec<u8>,
    columns: usize,
    pitch: u32,
    frame: Rect,
    received: Instant,
}

impl Thumbnail {
    pub(super) fn of(image: &DynamicImage, received: Instant) -> Self {
        let (width, height) = image.dimensions();
        let pitch = width.div_ceil(SAMPLES_ACROSS).max(1);
        let along = |length: u32| (0..length).step_by(pitch as usize);
        let level = |x, y| {
            let [red, green, blue, _] = image.get_pixel(x, y).0;
            red.max(green).max(blue)
        };
        let levels = along(height).flat_map(|y| along(width).map(move |x| level(x, y))).collect();
        let frame = Rect::new(0.0, 0.0, width.into(), height.into());
        Self { levels, columns: along(width).count(), pitch, frame, received }
    }

    pub(super) fn meter(&self, subject: Option<Rect>, purpose: Purpose) -> Reading {
        let scaled =
            |rect: Rect, across: f64, down: f64| Rect::around(rect.center(), rect.width * across, rect.height * down);
        let on_subject = subject.and_then(|subject| match purpose {
            // The corners of a face's box are background. The top 2 % are left to glasses and teeth.
            Purpose::Portrait => self.highlight(scaled(subject, 0.7, 0.7), 0.98),
            // The sclera beside the iris clips first. The top 5 % are left to the emitter's reflections.
            Purpose::Iris => self.highlight(scaled(subject, 1.5, 0.6), 0.95),
        });
        let factor = match on_subject.or_else(|| self.highlight(scaled(self.frame, 0.5, 0.5), 0.95)) {
            // How far beyond white it is cannot be seen.
            Some(250.0..) => STEP.0,
            Some(level) if level > HIGHLIGHTS.1 => (HIGHLIGHTS.1 - MARGIN) / level,
            Some(level) if level < HIGHLIGHTS.0 => ((HIGHLIGHTS.0 + MARGIN) / level).min(STEP.1),
            _ => 1.0,
        };
        Reading { factor, on_subject: on_subject.is_some(), frame_received: self.received }
    }

    /// The level below which `share` of the region lies.
    fn highlight(&self, region: Rect, share: f64) -> Option<f64> {
        let place = |index: usize| f64::from(index as u32 * self.pitch);
        let rows = self.levels.chunks(self.columns).enumerate();
        let rows = rows.filter(|&(y, _)| (region.y..=region.y + region.height).contains(&place(y)));
        let inside: Histogram = rows
            .flat_map(|(y, row)| {
                row.iter().enumerate().filter(move |&(x, _)| region.contains(Point::new(place(x), place(y))))
            })
            .map(|(_, &level)| level)
            .collect();
        inside.level(share).map(f64::from)
    }
}

#[cfg(test)]
mod tests {
    use image::GrayImage;

    use super::*;

    const FACE: Rect = Rect::new(20.0, 20.0, 40.0, 60.0);

    fn factor(skin: u8, background: u8, subject: Rect) -> (f64, bool) {
        let level = |x: u32, y: u32| if FACE.contains(Point::new(x.into(), y.into())) { skin } else { background };
        let image = GrayImage::from_fn(200, 100, |x, y| [level(x, y)].into());
        let reading = Thumbnail::of(&image.into(), Instant::now()).meter(Some(subject), Purpose::Portrait);
        (reading.factor, reading.on_subject)
    }

    #[test]
    fn the_background_has_no_say() {
        assert!(factor(60, 255, FACE).0 > 1.0 && factor(255, 10, FACE).0 < 1.0);
    }

    #[test]
    fn dark_and_light_skin_are_both_left_as_they_are() {
        assert_eq!([factor(145, 255, FACE), factor(235, 0, FACE)], [(1.0, true); 2]);
    }

    #[test]
    fn a_box_outside_the_frame_is_no_subject() {
        assert!(
            !factor(60, 200, Rect::new(900.0, 0.0, 9.0, 9.0)).1
                && !factor(60, 200, Rect::new(f64::NAN, 0.0, 9.0, 9.0)).1
        );
    }
}
