//! Turns a rendered head, by moving each of its pixels as far as its depth demands.

use image::RgbImage;
use limbus_imaging::Point;

use super::{FaceScene, head};
use crate::math::mix;

/// The head is painted shallower than it is: this puts the cheeks 75 mm before the axis that it turns about.
const DEEPENING: f32 = 1.45;
/// No part of the face is further from the point between the eyes, in millimeters.
const REACH: f64 = 125.0;

/// How far each pixel of a scene's face stands out.
pub(crate) struct Solid {
    left: usize,
    top: usize,
    middle: f32,
    /// In pixels, as is the greatest of them.
    heights: Vec<Vec<f32>>,
    highest: f32,
}

impl Solid {
    /// `size` is that of the scene's rendering.
    pub(crate) fn of(scene: &FaceScene, (width, height): (usize, usize)) -> Self {
        let figure = scene.figure();
        let reach = REACH * figure.pixels_per_mm;
        let span =
            |middle: f64, size: usize| ((middle - reach) as usize).min(size)..((middle + reach) as usize).min(size);
        let (columns, rows) = (span(figure.eyes.x, width), span(figure.eyes.y, height));
        let stands_out = |x: usize, y: usize| {
            let at = figure.mm_from_frame(Point::new(x as f64, y as f64)).rotated(-scene.roll);
            DEEPENING * head::relief(at.x as f32, at.y as f32).max(0.0) * figure.pixels_per_mm as f32
        };
        let heights: Vec<Vec<f32>> =
            rows.clone().map(|y| columns.clone().map(|x| stands_out(x, y)).collect()).collect();
        let highest = heights.iter().flatten().copied().fold(f32::EPSILON, f32::max);
        Self { left: columns.start, top: rows.start, middle: figure.eyes.x as f32, heights, highest }
    }

    /// The rendering with its nose turned toward the picture's right.
    pub(crate) fn turned(&self, frontal: &RgbImage, degrees: f64) -> RgbImage {
        let (sin, cos) = (degrees.to_radians() as f32).sin_cos();
        let mut turned = frontal.clone();
        for (y, heights) in (self.top as u32..).zip(&self.heights) {
            // A head is round, so its outline stays in place while its front narrows.
            let place = |nth: usize| {
                let x = (self.left + nth) as f32;
                x + heights[nth] * sin + (x - self.middle) * (cos - 1.0) * (heights[nth] / self.highest).sqrt()
            };
            for step in 1..heights.len() {
                // What is nearer comes later, and covers what it has moved in front of.
                let nth = if sin > 0.0 { heights.len() - step } else { step };
                let (from, to) = (place(nth - 1), place(nth));
                let [before, after] = [nth - 1, nth].map(|nth| frontal.get_pixel((self.left + nth) as u32, y).0);
                for x in from.ceil() as u32..(to.ceil() as u32).min(frontal.width()) {
                    let share = (x as f32 - from) / (to - from);
                    turned.get_pixel_mut(x, y).0 = [0, 1, 2]
                        .map(|channel| (mix(before[channel].into(), after[channel].into(), share) + 0.5) as u8);
                }
            }
        }
        turned
    }
}
