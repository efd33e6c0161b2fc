//! The eyes: how much of the iris shows, where it points, and what shines in it.

use limbus_imaging::Point;

use super::patch::{Patch, UNIT, height_at, point, within};
use crate::color::{self, Color};
use crate::mesh::{EYE_DISTANCE_MM, EYES, EyePoints};
use crate::stats::{Histogram, largest, percent, ramp};

/// From the center that the eyeball turns about to the iris.
const EYEBALL_RADIUS_MM: f64 = 10.5;
/// Where the iris rests when it looks straight ahead, from the midpoint of the corners: outward and up.
const REST_MM: Point = Point::new(1.3, 2.3);

#[derive(Clone, Copy, Debug)]
pub(crate) struct Eye {
    /// Percent of the iris's height between the lids.
    pub visible_iris: f64,
    /// Degrees within the head: toward the subject's left, and down.
    pub gaze: Option<Point>,
    /// Percent of the eye under a reflection.
    pub glare: Option<f64>,
    /// Percent of the pupil that glows red.
    pub red: Option<f64>,
    pub white: Option<Color>,
}

pub(super) fn measure(patch: &Patch) -> [Eye; 2] {
    EYES.each_ref().map(|eye| measure_one(patch, eye))
}

fn measure_one(patch: &Patch, eye: &EyePoints) -> Eye {
    let iris = patch.points[eye.iris];
    let radius = patch.points[eye.iris + 1].distance(patch.points[eye.iris + 3]).max(0.15 * UNIT) / 2.0;
    let (upper, lower) = (patch.outline(eye.upper_lid), patch.outline(eye.lower_lid));
    let outline: Vec<Point> = upper.iter().chain(lower.iter().rev()).copied().collect();
    let opening: Vec<_> = within(&outline, 1).collect();
    let ring = |from: f64, to: f64| {
        opening.iter().copied().filter(move |&at| (from..to).contains(&(point(at).distance(iris) / radius)))
    };
    let levels = |from, to| Histogram::of(ring(from, to).map(|at| patch.level(at)));

    // The mesh draws an open eye on anything, so the pixels must show an iris that is darker than the white.
    let (dark, white) = (levels(0.0, 0.9).quantile(0.25), levels(1.1, f64::MAX).quantile(0.8));
    let contrast = dark.zip(white).map_or(0.0, |(dark, white)| 1.0 - (dark + 2.0) / (white + 2.0));
    let free = height_at(&lower, iris.x).min(iris.y + radius) - height_at(&upper, iris.x).max(iris.y - radius);
    let visible_iris = 100.0 * (free / (2.0 * radius)).max(0.0) * ramp(contrast, 0.1, 0.3);
    let seen = visible_iris > 25.0;

    let corners = patch.points[eye.outer].midpoint(patch.points[eye.inner]);
    let outward = (patch.points[eye.outer].x - corners.x).signum();
    let shift = (iris - corners) * (EYE_DISTANCE_MM / UNIT) - Point::new(outward * REST_MM.x, -REST_MM.y);
    let angle = |millimeters: f64| (millimeters / EYEBALL_RADIUS_MM).clamp(-1.0, 1.0).asin().to_degrees();

    // A reflection is clipped, or else veils the iris until it is brighter than the cheek.
    let veil = (1.15 * color::gray(patch.color(patch.square(eye.cheek, 0.2)))).clamp(190.0, 245.0);
    let clipped = percent(opening.iter().map(|&at| patch.level(at) >= 248));
    let veiled = percent(ring(0.0, 0.85).map(|at| f64::from(patch.level(at)) >= veil));
    // A lamp's own small image on the cornea is no glare.
    let glare = largest([clipped, veiled.map(|share| share / 2.0)]);

    let bright = ring(1.1, f64::MAX).filter(|&at| Some(f64::from(patch.level(at))) >= white);
    Eye {
        visible_iris,
        gaze: seen.then(|| Point::new(angle(shift.x), angle(shift.y))),
        glare,
        red: percent(ring(0.0, 0.45).map(|at| glows_red(patch.pixel(at)))),
        white: color::mean(bright.map(|at| patch.pixel(at))).filter(|_| seen),
    }
}

/// A brown iris is also reddish, but its green lies well above its blue.
fn glows_red(pixel: [u8; 3]) -> bool {
    let [red, green, blue] = pixel.map(f64::from);
    red - green.max(blue) > 50.0 && red > 1.7 * green.max(blue) && red - green > 2.0 * (green - blue)
}
