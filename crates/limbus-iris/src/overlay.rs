//! Draws an analysis over its frame.

use image::{Rgb, RgbImage};
use imageproc::drawing::draw_antialiased_line_segment_mut;
use imageproc::pixelops::interpolate;
use limbus_imaging::{Circle, Frame, Point};

use crate::{IrisAnalysis, Region};

// Colors that stay apart for color-blind viewers.
const IRIS: Rgb<u8> = Rgb([0, 220, 160]);
const PUPIL: Rgb<u8> = Rgb([86, 180, 255]);
const EYELID: Rgb<u8> = Rgb([255, 170, 0]);
const EYELASH: Rgb<u8> = Rgb([230, 90, 200]);
const HIGHLIGHT: Rgb<u8> = Rgb([255, 60, 0]);
/// Lines gain a pixel of width for this many pixels of the iris's radius.
const RADIUS_PER_PEN: f64 = 80.0;

/// The frame with its circles and eyelids drawn in, and the hidden parts of each iris tinted.
pub fn overlay(frame: &Frame, analysis: &IrisAnalysis) -> RgbImage {
    let mut image = frame.image.to_rgb8();
    for eye in &analysis.eyes {
        for (x, y) in pixels_near(&image, eye.iris.center(), eye.iris.r) {
            let (color, strength) = match eye.region(Point::new(x.into(), y.into())) {
                Region::Eyelid => (EYELID, 0.2),
                Region::Eyelash => (EYELASH, 0.6),
                Region::Highlight => (HIGHLIGHT, 0.6),
                _ => continue,
            };
            image[(x, y)] = interpolate(color, image[(x, y)], strength);
        }
        let pen = (eye.iris.r / RADIUS_PER_PEN).ceil() as i32;
        for (path, color) in [
            (eye.upper_eyelid(), EYELID),
            (eye.lower_eyelid(), EYELID),
            (ring(eye.iris), IRIS),
            (ring(eye.pupil), PUPIL),
        ] {
            draw_path(&mut image, &path, pen, color);
        }
    }
    image
}

fn ring(circle: Circle) -> Vec<Point> {
    (0..=60).map(|step| circle.center() + Point::new(circle.r, 0.0).rotated(6.0 * f64::from(step))).collect()
}

fn pixels_near(image: &RgbImage, center: Point, reach: f64) -> impl Iterator<Item = (u32, u32)> + use<> {
    let span = |center: f64, size: u32| (center - reach) as u32..((center + reach + 1.0) as u32).min(size);
    let columns = span(center.x, image.width());
    span(center.y, image.height()).flat_map(move |y| columns.clone().map(move |x| (x, y)))
}

/// The library's lines are one pixel wide, so a wider pen draws several side by side.
fn draw_path(image: &mut RgbImage, path: &[Point], pen: i32, color: Rgb<u8>) {
    let offsets = || (0..pen).map(|step| f64::from(step) - f64::from(pen - 1) / 2.0);
    for (across, down) in offsets().flat_map(|down| offsets().map(move |across| (across, down))) {
        let pixel = |point: Point| ((point.x + across).round() as i32, (point.y + down).round() as i32);
        for ends in path.windows(2) {
            draw_antialiased_line_segment_mut(image, pixel(ends[0]), pixel(ends[1]), color, interpolate);
        }
    }
}
