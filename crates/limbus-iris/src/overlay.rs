//! Draws an analysis over its frame.

use image::{Pixel, Rgb, RgbImage};
use limbus_imaging::{Circle, Frame, Point};

use crate::{IrisAnalysis, Region};

// Colors that stay apart for color-blind viewers.
const IRIS: Rgb<u8> = Rgb([0, 220, 160]);
const PUPIL: Rgb<u8> = Rgb([86, 180, 255]);
const EYELID: Rgb<u8> = Rgb([255, 170, 0]);
const EYELASH: Rgb<u8> = Rgb([230, 90, 200]);
const HIGHLIGHT: Rgb<u8> = Rgb([255, 60, 0]);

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
            tint(&mut image[(x, y)], color, strength);
        }
        let pen = (eye.iris.r / 120.0).max(0.9);
        for (path, color) in [
            (eye.upper_eyelid(), EYELID),
            (eye.lower_eyelid(), EYELID),
            (ring(eye.iris), IRIS),
            (ring(eye.pupil), PUPIL),
        ] {
            path.windows(2).for_each(|ends| line(&mut image, ends[0], ends[1], pen, color));
        }
    }
    image
}

fn ring(circle: Circle) -> Vec<Point> {
    (0..=120).map(|step| circle.center() + Point::new(circle.r, 0.0).rotated(3.0 * f64::from(step))).collect()
}

fn pixels_near(image: &RgbImage, center: Point, reach: f64) -> impl Iterator<Item = (u32, u32)> + use<> {
    let span = |center: f64, size: u32| (center - reach) as u32..((center + reach + 1.0) as u32).min(size);
    let columns = span(center.x, image.width());
    span(center.y, image.height()).flat_map(move |y| columns.clone().map(move |x| (x, y)))
}

fn line(image: &mut RgbImage, from: Point, to: Point, pen: f64, color: Rgb<u8>) {
    let run = to - from;
    for (x, y) in pixels_near(image, from.midpoint(to), run.length() / 2.0 + pen + 1.0) {
        let offset = Point::new(x.into(), y.into()) - from;
        let distance = offset.distance(run * (offset.dot(run) / run.dot(run)).clamp(0.0, 1.0));
        if distance < pen + 0.5 {
            tint(&mut image[(x, y)], color, (pen + 0.5 - distance).min(1.0));
        }
    }
}

fn tint(pixel: &mut Rgb<u8>, color: Rgb<u8>, strength: f64) {
    pixel.apply2(&color, |old, new| (f64::from(old) + strength * (f64::from(new) - f64::from(old))).round() as u8);
}
