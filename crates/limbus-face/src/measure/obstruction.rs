//! What lies on the face: glasses, hair, a mask or a hand.

use limbus_imaging::{Point, Rect};

use super::patch::{Patch, UNIT, area, height_at, spans};
use crate::color::{Tint, gray, stops};
use crate::mesh::{self, EYES, EyePoints};
use crate::stats::{average, percent, quantile, ramp};

/// Skin that a mask hides and a beard does not.
const MASKED_SKIN: [usize; 5] = [mesh::NOSE_TIP, 36, 266, 205, 425];
/// Skin that stays free under a mask: between the brows and below the inner corners of the eyes.
const FREE_SKIN: [usize; 3] = [mesh::NOSE_ROOT, 232, 452];

#[derive(Clone, Copy, Debug)]
pub(crate) struct Obstruction {
    /// Evidence from 0 to 1.
    pub glasses: f64,
    /// Stops of light lost around the right and the left eye.
    pub shaded: [f64; 2],
    /// Percent of the worse eye's width.
    pub hair: f64,
    pub frames: f64,
    /// Percent of the nose, cheeks and mouth.
    pub covered: f64,
}

impl Obstruction {
    pub(crate) fn wears_glasses(&self) -> bool {
        self.glasses > 0.5
    }
}

pub(super) fn measure(patch: &Patch) -> Obstruction {
    let line = |region, reach| quantile(patch.edge_across(region, reach), 0.3).unwrap_or_default();
    let bridge = line(area(patch.points[mesh::NOSE_ROOT], -0.13..0.13, -0.16..0.24), 1);
    let rims = EYES.each_ref().map(|eye| line(area(center(patch, eye), -0.22..0.22, 0.17..0.55), 2));
    // Thin frames need both a bridge and lower rims. A bold bridge is enough, since some glasses have no rims.
    let thin = ramp(bridge, 0.035, 0.06).min(ramp(rims[0].midpoint(rims[1]), 0.02, 0.05));
    let glasses = thin.max(ramp(bridge, 0.08, 0.16));
    let worse = |measure: fn(&Patch, &EyePoints) -> f64| measure(patch, &EYES[0]).max(measure(patch, &EYES[1]));
    Obstruction {
        glasses,
        shaded: EYES.each_ref().map(|eye| shaded(patch, eye)),
        hair: worse(hair),
        frames: if glasses > 0.5 { worse(frames) } else { 0.0 },
        covered: covered(patch),
    }
}

fn center(patch: &Patch, eye: &EyePoints) -> Point {
    patch.points[eye.outer].midpoint(patch.points[eye.inner])
}

/// A dark lens or a patch dims even the brightest skin around the eye, against the cheek and nose below it.
fn shaded(patch: &Patch, eye: &EyePoints) -> f64 {
    let cheek = patch.gray_quantile(area(center(patch, eye), -0.2..0.2, 0.55..0.8), 0.5);
    let nose = patch.gray_quantile(patch.square(mesh::NOSE_TIP, 0.25), 0.4);
    let around = patch.gray_quantile(area(center(patch, eye), -0.25..0.25, -0.1..0.2), 0.75);
    stops(cheek.midpoint(nose), around).max(0.0)
}

/// B.2.5 b. Hair over the eye comes down from the forehead, which tells it from lashes, liner and a low brow.
fn hair(patch: &Patch, eye: &EyePoints) -> f64 {
    let lid = patch.outline(eye.upper_lid);
    let skin = patch.gray_quantile(area(center(patch, eye), -0.3..0.3, 0.25..0.7), 0.6);
    let (columns, _) = spans(area(center(patch, eye), -0.22..0.22, 0.0..0.0));
    let hidden = columns.step_by(2).map(|x| {
        let top = Point::new(f64::from(x), height_at(&lid, f64::from(x)));
        let dark = |from: f64, to: f64| stops(skin, patch.gray_quantile(area(top, -0.01..0.01, from..to), 0.85)) > 2.2;
        dark(-0.2, 0.0) && dark(-0.5, -0.3) || strands(patch, area(top, -0.04..0.04, -0.14..-0.02)) > 0.07
    });
    percent(hidden).unwrap_or_default()
}

/// The contrast of upright streaks. Lids and brows have level ones.
fn strands(patch: &Patch, region: Rect) -> f64 {
    let (columns, rows) = spans(region);
    let column = |x| rows.clone().map(|y| patch.gray(x, y) + 10.0).sum::<f64>().max(1.0);
    let sums: Vec<f64> = (columns.start - 2..columns.end + 2).map(column).collect();
    let ridges = sums.windows(5).map(|five| (five[0] + five[4] - 2.0 * five[2]).abs() / (five[0] + five[4]));
    average(ridges).unwrap_or_default()
}

/// B.2.5 c. A lid's edge ends at the corners of the eye; a rim runs on past both.
fn frames(patch: &Patch, eye: &EyePoints) -> f64 {
    let (top, bottom) = (patch.points[eye.upper_lid[4]].y, patch.points[eye.lower_lid[4]].y);
    let middle = Point::new(center(patch, eye).x, top);
    let band = area(middle, -0.36..0.36, -0.02..(bottom - top).max(0.0) / UNIT + 0.02);
    let edge = patch.edge_across(band, 2);
    let parts = edge.chunks(edge.len().div_ceil(6).max(1));
    parts.filter_map(|part| percent(part.iter().map(|&step| step > 0.15))).reduce(f64::min).unwrap_or_default()
}

/// Half of the figure is the skin of the nose and cheeks, and half the line between the lips.
fn covered(patch: &Patch) -> f64 {
    let color = |point| patch.color(patch.square(point, 0.12));
    let free = FREE_SKIN.map(color);
    let foreign = MASKED_SKIN.map(color).map(|zone| {
        let alike =
            |skin: &[f64; 3]| Tint::of(zone).distance(Tint::of(*skin)) < 13.0 && stops(gray(*skin), gray(zone)) < 2.5;
        // Clipped skin has lost its color, which `exposure` reports.
        !free.iter().any(alike) && (zone[0] < 250.0 || free.iter().all(|skin| skin[0] < 235.0))
    });
    let lips = patch.points[mesh::UPPER_LIP_INNER].midpoint(patch.points[mesh::LOWER_LIP_INNER]);
    let lip_line = quantile(patch.edge_across(area(lips, -0.25..0.25, -0.12..0.12), 4), 0.5).unwrap_or_default();
    percent(foreign).unwrap_or_default() / 2.0 + 50.0 * ramp(lip_line, 0.06, 0.03)
}
