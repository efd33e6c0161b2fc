//! Signs of a head covering. They only prompt the clerk.

use limbus_imaging::Point;

use super::patch::{CENTER, Patch, UNIT, area, cells, point};
use super::scene::Scene;
use crate::color::{self, Color, Tint, gray};
use crate::mesh;
use crate::stats::{quantile, ramp};

/// Natural hair runs from gray through blond to red.
const HAIR_HUES: (f64, f64) = (25.0, 95.0);
const HAIR_CHROMAS: (f64, f64) = (0.0, 42.0);
const BROWN_CHROMAS: (f64, f64) = (10.0, 42.0);
const FEWEST_SAMPLES: usize = 70;

/// Evidence from 0 to 1 that cloth, not hair or scalp, lies on top of the head.
pub(super) fn head_covering(patch: &Patch, scene: &Scene, blur_mm: Option<f64>) -> Option<f64> {
    let top = Point::new(CENTER.x, patch.points[mesh::FOREHEAD_TOP].y);
    let on_head = |&at: &(i32, i32)| scene.is_person(patch.placement.to_frame(point(at))) == Some(true);
    let skin = patch.color(patch.square(mesh::NOSE_BRIDGE, 0.2));
    let on_top: Vec<_> = cells(area(top, -0.55..0.55, -0.75..-0.3)).step_by(7).filter(on_head).collect();
    // A hem crosses the forehead as one crisp line. A hairline fades, and a fringe is ragged.
    let hem = ramp(quantile(patch.edge_across(area(top, -0.55..0.55, -0.6..0.4), 1), 0.1)?, 0.15, 0.23);
    let brim = brim(patch, scene);
    if on_top.len() < FEWEST_SAMPLES {
        return Some(hem.max(brim)).filter(|&evidence| evidence > 0.0);
    }
    // A high forehead or a bare scalp is no part of the evidence.
    let hue = |[red, green, blue]: Color| [red, blue].map(|channel| (channel + 10.0) / (green + 10.0));
    let is_skin = |&at: &(i32, i32)| {
        let color = patch.pixel(at).map(f64::from);
        (0.5..2.0).contains(&(gray(color) / gray(skin)))
            && hue(color).into_iter().zip(hue(skin)).all(|(here, skin)| (here - skin).abs() < 0.25)
    };
    let cap: Vec<_> = on_top.iter().copied().filter(|at| !is_skin(at)).collect();
    if cap.len() < on_top.len() * 2 / 5 {
        return Some(hem.max(brim));
    }
    let color = color::mean(cap.iter().map(|&at| patch.pixel(at)))?;
    let level = gray(color);
    let dyed = ramp(Tint::of(color).outside(HAIR_HUES, HAIR_CHROMAS), 8.0, 20.0) * ramp(level, 15.0, 35.0);
    // Strands and their sheen make hair rougher than cloth, as long as the picture is sharp enough to show them.
    let roughness = cap.iter().map(|&(x, y)| {
        let around = patch.gray(x - 2, y) + patch.gray(x + 2, y) + patch.gray(x, y - 2) + patch.gray(x, y + 2);
        (patch.gray(x, y) - around / 4.0).abs() / (level + 40.0)
    });
    let smooth = ramp(quantile(roughness, 0.75)?, 0.024, 0.012) * ramp(blur_mm.unwrap_or(f64::MAX), 2.4, 1.8);
    // Rough and brown is hair, however neatly it is cut.
    let brown = ramp(Tint::of(color).outside(HAIR_HUES, BROWN_CHROMAS), 3.0, 0.0);
    Some(dyed.max(smooth).max(brim).max(hem * (1.0 - brown)))
}

/// A brim reaches out well past the head above the eyes, with nothing under it.
fn brim(patch: &Patch, scene: &Scene) -> f64 {
    let person = |x: f64, y: f64| scene.is_person(patch.placement.to_frame(CENTER + Point::new(x, y) * UNIT));
    let overhang = |x: f64| {
        [-1.4, -1.1, -0.8].into_iter().any(|y| person(x, y) == Some(true)) && person(0.85 * x, 0.3) == Some(false)
    };
    if overhang(-1.85) && overhang(1.85) { 0.8 } else { 0.0 }
}
