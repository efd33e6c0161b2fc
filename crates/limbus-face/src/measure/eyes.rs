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

/// Behind `glasses`, a frame could be taken for the iris, so the mesh alone places it.
pub(super) fn measure(patch: &Patch, glasses: bool) -> [Eye; 2] {
    EYES.each_ref().map(|eye| measure_one(patch, eye, glasses))
}

fn measure_one(patch: &Patch, eye: &EyePoints, glasses: bool) -> Eye {
    let radius = patch.points[eye.iris + 1].distance(patch.points[eye.iris + 3]).max(0.15 * UNIT) / 2.0;
    let (upper, lower) = (patch.outline(eye.upper_lid), patch.outline(eye.lower_lid));
    let outline: Vec<Point> = upper.iter().chain(lower.iter().rev()).copied().collect();
    let opening: Vec<_> = within(&outline, 1).collect();
    let guess = patch.points[eye.iris];
    let iris = if glasses { guess } else { locate_iris(patch, &opening, guess, radius) };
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

/// The mesh pulls the iris toward its usual place, above all in height. So a disk is moved about the opening, and
/// where it parts dark from bright clearly better than near the mesh's guess, the iris is there.
fn locate_iris(patch: &Patch, opening: &[(i32, i32)], guess: Point, radius: f64) -> Point {
    /// How much more of the variance in the opening the disk must account for.
    const CLEARLY: f64 = 0.25;
    const NEAR: f64 = 3.0;
    // For each row: its height, its first column, and the running sum of its levels.
    let rows = opening.chunk_by(|a, b| a.1 == b.1).map(|row| {
        let sums = row.iter().scan(0.0, |sum, &at| {
            *sum += f64::from(patch.level(at));
            Some(*sum)
        });
        (point(row[0]), std::iter::once(0.0).chain(sums).collect::<Vec<f64>>())
    });
    let rows: Vec<_> = rows.collect();
    let (count, total) = (opening.len() as f64, rows.iter().map(|(_, sums)| sums[sums.len() - 1]).sum::<f64>());
    let spread: f64 = opening.iter().map(|&at| (f64::from(patch.level(at)) - total / count).powi(2)).sum();
    let separation = |center: Point| {
        let (mut inside, mut sum) = (0.0, 0.0);
        for (start, sums) in &rows {
            let half = (radius * radius - (start.y - center.y).powi(2)).max(0.0).sqrt();
            let [from, to] = [-half, half].map(|side| ((center.x + side - start.x + 1.0) as usize).min(sums.len() - 1));
            inside += (to - from) as f64;
            sum += sums[to] - sums[from];
        }
        count * (total * inside / count - sum).max(0.0).powi(2) / (inside * (count - inside)).max(1.0)
    };
    let shifts = (-5..=5).flat_map(|y| (-7..=7).map(move |x| point((2 * x, 2 * y))));
    let tried: Vec<(Point, f64)> = shifts.map(|shift| (shift, separation(guess + shift))).collect();
    let near = tried.iter().filter(|(shift, _)| shift.length() <= NEAR).map(|tried| tried.1).fold(0.0, f64::max);
    let better = tried.into_iter().filter(|&(_, separation)| separation > near + CLEARLY * spread);
    better.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(guess, |(shift, _)| guess + shift)
}

/// A brown iris is also reddish, but its green lies well above its blue.
fn glows_red(pixel: [u8; 3]) -> bool {
    let [red, green, blue] = pixel.map(f64::from);
    red - green.max(blue) > 50.0 && red > 1.7 * green.max(blue) && red - green > 2.0 * (green - blue)
}
