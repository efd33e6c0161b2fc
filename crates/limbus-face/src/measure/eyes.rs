//! The eyes: how much of the iris shows, where it points, and whether the pupil glows.

use std::ops::Range;

use limbus_imaging::Point;
use limbus_numbers::{Histogram, ramp};

use super::patch::{Patch, UNIT, height_at, point, within};
use crate::color::{self, Color};
use crate::mesh::{EYE_DISTANCE_MM, EYES, EyePoints};
use crate::stats::percent;

/// From the center that the eyeball turns about to the iris.
const EYEBALL_RADIUS_MM: f64 = 10.5;
/// Where the iris rests when it looks straight ahead, from the midpoint of the corners: outward and up.
const REST_MM: Point = Point::new(1.3, 2.3);
/// In eye distances. The mesh shrinks the iris of a closing eye.
const LEAST_IRIS: f64 = 0.15;
/// Parts of the opening, in iris radii from its center.
const PUPIL: Range<f64> = 0.0..0.45;
const IRIS: Range<f64> = 0.0..0.9;
const WHITE: Range<f64> = 1.1..f64::MAX;
/// The ranks of the levels that stand for the iris and the white, clear of highlights and lashes.
const IRIS_RANK: f64 = 0.25;
const WHITE_RANK: f64 = 0.8;
/// The contrast between them at which an iris begins to count, and counts fully.
const IRIS_CONTRAST: (f64, f64) = (0.1, 0.3);
/// With less of the iris in view, in percent, neither its place nor the white can be read.
const LEAST_VISIBLE: f64 = 25.0;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Eye {
    /// Percent of the iris's height between the lids.
    pub visible_iris: f64,
    /// Degrees within the head: toward the subject's left, and down.
    pub gaze: Option<Point>,
    /// Percent of the pupil that glows red.
    pub red: Option<f64>,
    pub white: Option<Color>,
}

/// With `trust_mesh`, the mesh alone places the iris.
pub(super) fn measure(patch: &Patch, trust_mesh: bool) -> [Eye; 2] {
    EYES.each_ref().map(|eye| measure_one(patch, eye, trust_mesh))
}

fn measure_one(patch: &Patch, eye: &EyePoints, trust_mesh: bool) -> Eye {
    let [right, left] = eye.iris_rim().map(|point| patch.points[point]);
    let radius = right.distance(left).max(LEAST_IRIS * UNIT) / 2.0;
    let (upper, lower) = (patch.outline(eye.upper_lid), patch.outline(eye.lower_lid));
    let outline: Vec<Point> = upper.iter().chain(lower.iter().rev()).copied().collect();
    let opening: Vec<_> = within(&outline, 1).collect();
    let guess = patch.points[eye.iris];
    let iris = if trust_mesh { guess } else { locate_iris(patch, &opening, guess, radius) };
    let radii: Vec<f64> = opening.iter().map(|&at| point(at).distance(iris) / radius).collect();
    let ring =
        |part: Range<f64>| opening.iter().zip(&radii).filter(move |(_, radii)| part.contains(radii)).map(|(&at, _)| at);
    let levels = |part| Histogram::from_iter(ring(part).map(|at| patch.level(at)));

    // The mesh draws an open eye on anything, so the pixels must show an iris that is darker than the white.
    let (dark, white) = (levels(IRIS).level(IRIS_RANK), levels(WHITE).level(WHITE_RANK));
    let contrast =
        dark.zip(white).map_or(0.0, |(dark, white)| 1.0 - (f64::from(dark) + 2.0) / (f64::from(white) + 2.0));
    // The shadow of a heavy lid draws the disk upward, so a narrow eye gets the better of both places.
    let free_at = |at: Point| height_at(&lower, at.x).min(at.y + radius) - height_at(&upper, at.x).max(at.y - radius);
    let free = free_at(iris).max(free_at(guess));
    let visible_iris = 100.0 * (free / (2.0 * radius)).max(0.0) * ramp(contrast, IRIS_CONTRAST.0, IRIS_CONTRAST.1);
    let seen = visible_iris > LEAST_VISIBLE;

    let corners = patch.points[eye.outer].midpoint(patch.points[eye.inner]);
    let outward = (patch.points[eye.outer].x - corners.x).signum();
    let shift = (iris - corners) * (EYE_DISTANCE_MM / UNIT) - Point::new(outward * REST_MM.x, -REST_MM.y);
    let angle = |millimeters: f64| (millimeters / EYEBALL_RADIUS_MM).clamp(-1.0, 1.0).asin().to_degrees();

    let bright = ring(WHITE).filter(|&at| Some(patch.level(at)) >= white);
    Eye {
        visible_iris,
        gaze: seen.then(|| Point::new(angle(shift.x), angle(shift.y))),
        red: percent(ring(PUPIL).map(|at| glows_red(patch.pixel(at)))),
        white: color::mean(bright.map(|at| patch.pixel(at))).filter(|_| seen),
    }
}

/// The mesh pulls the iris toward its usual place, above all in height. So a disk is moved about the opening, and
/// where it parts dark from bright clearly better than near the mesh's guess, the iris is there.
fn locate_iris(patch: &Patch, opening: &[(i32, i32)], guess: Point, radius: f64) -> Point {
    /// How much more of the variance in the opening the disk must account for.
    const CLEARLY: f64 = 0.25;
    /// In the patch's pixels: what is near the guess, and how far the disk is moved across and down.
    const NEAR: f64 = 3.0;
    const REACH: (i32, i32) = (14, 10);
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
    let shifts =
        (-REACH.1..=REACH.1).step_by(2).flat_map(|y| (-REACH.0..=REACH.0).step_by(2).map(move |x| point((x, y))));
    let tried: Vec<(Point, f64)> = shifts.map(|shift| (shift, separation(guess + shift))).collect();
    let near = tried.iter().filter(|(shift, _)| shift.length() <= NEAR).map(|tried| tried.1).fold(0.0, f64::max);
    let better = tried.into_iter().filter(|&(_, separation)| separation > near + CLEARLY * spread);
    better.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(guess, |(shift, _)| guess + shift)
}

/// A brown iris is also reddish, but its green lies well above its blue.
fn glows_red(pixel: [u8; 3]) -> bool {
    /// By how many levels, and how many times, red exceeds the other channels.
    const LEAD: f64 = 50.0;
    const RATIO: f64 = 1.7;
    let [red, green, blue] = pixel.map(f64::from);
    red - green.max(blue) > LEAD && red > RATIO * green.max(blue) && red - green > 2.0 * (green - blue)
}
