//! Signs of a head covering, and of teeth. Both only prompt the clerk or fill a record's mask.

use limbus_imaging::Point;

use super::patch::{CENTER, Patch, UNIT, area, cells, point, within};
use super::scene::Scene;
use crate::color::{self, Tint, gray, stops};
use crate::mesh;
use crate::stats::{percent, quantile, ramp};

/// Natural hair runs from gray through blond to red.
const HAIR_HUES: (f64, f64) = (25.0, 95.0);
const HAIR_CHROMAS: (f64, f64) = (0.0, 42.0);

/// Evidence from 0 to 1 that cloth, not hair or scalp, lies on top of the head.
pub(super) fn head_covering(patch: &Patch, scene: &Scene) -> Option<f64> {
    let top = Point::new(CENTER.x, patch.points[mesh::FOREHEAD_TOP].y);
    let on_head = |&at: &(i32, i32)| scene.is_person(patch.placement.to_frame(point(at))) == Some(true);
    let cap: Vec<_> = cells(area(top, -0.55..0.55, -0.65..-0.3)).step_by(5).filter(on_head).collect();
    if cap.len() < 100 {
        return None;
    }
    let color = color::mean(cap.iter().map(|&at| patch.pixel(at)))?;
    let skin = patch.color(patch.square(mesh::NOSE_BRIDGE, 0.2));
    let (tint, level) = (Tint::of(color), gray(color));
    let scalp = tint.distance(Tint::of(skin)) < 10.0 && stops(gray(skin), level).abs() < 1.8;

    let dyed = ramp(tint.outside(HAIR_HUES, HAIR_CHROMAS), 6.0, 14.0) * ramp(level, 15.0, 35.0);
    // Strands and their sheen make hair rougher than cloth.
    let roughness = cap.iter().map(|&(x, y)| {
        let around = patch.gray(x - 2, y) + patch.gray(x + 2, y) + patch.gray(x, y - 2) + patch.gray(x, y + 2);
        (patch.gray(x, y) - around / 4.0).abs() / (level + 40.0)
    });
    let smooth = if scalp { 0.0 } else { ramp(quantile(roughness, 0.75)?, 0.024, 0.012) };
    Some(dyed.max(smooth).max(brim(patch, scene)))
}

/// A brim reaches out well past the head above the eyes, with nothing under it.
fn brim(patch: &Patch, scene: &Scene) -> f64 {
    let person = |x: f64, y: f64| scene.is_person(patch.placement.to_frame(CENTER + Point::new(x, y) * UNIT));
    let overhang = |x: f64| {
        [-1.4, -1.1, -0.8].into_iter().any(|y| person(x, y) == Some(true)) && person(0.85 * x, 0.3) == Some(false)
    };
    if overhang(-1.85) && overhang(1.85) { 0.8 } else { 0.0 }
}

/// Teeth are brighter than the lips and the dark of the mouth.
pub(super) fn teeth_visible(patch: &Patch) -> bool {
    let opening = patch.outline(mesh::INNER_LIPS);
    let lip = patch.gray_quantile(area(patch.points[mesh::LOWER_LIP_INNER], -0.15..0.15, 0.03..0.1), 0.5);
    let bright: Vec<bool> = within(&opening, 1).map(|at| f64::from(patch.level(at)) > lip).collect();
    bright.len() > 250 && percent(bright).is_some_and(|share| share > 15.0)
}
