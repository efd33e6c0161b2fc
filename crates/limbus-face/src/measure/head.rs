//! The head's marks: eyes, chin, crown and width, with the mesh's biases taken out.

use limbus_imaging::Point;

use super::patch::{CENTER, Patch, UNIT, height_at};
use super::scene::Scene;
use crate::judgment::{Geometry, Pose};
use crate::mesh::{self, Mesh};
use crate::stats::{average, ramp};

/// The mesh sets the eyes slightly too close together and too high. Outward and down, in eye distances.
const EYE_SHIFT: Point = Point::new(0.007, 0.002);
/// The mesh's outline runs just outside the roots of the ears.
const WIDTH_GAIN: f64 = 0.984;
/// The mesh's chin lies above the real one, by more where the jaw's edge is faint. In eye distances.
const CHIN_DROP: f64 = 0.015;
/// The skull's top above the eyes, from the two sizes of the head that hair cannot change.
const CROWN_PER_WIDTH: f64 = 0.49;
const CROWN_PER_CHIN: f64 = 0.30;
/// The mask reaches this far past a bare scalp, in eye distances.
const MASK_BLEED: f64 = 0.025;
/// A silhouette lower than this share of the estimate is a fault of the mask.
const LOWEST_CROWN: f64 = 0.85;

pub(super) fn geometry(mesh: &Mesh, patch: &Patch, scene: &Scene, pose: Pose) -> Geometry {
    let axes = mesh.axes();
    let on_face = |point: usize| axes.to_grid(mesh.points[point]);
    let widths = mesh::EAR_ROOTS.map(|[right, left]| mesh.span(right, left) / axes.scale());
    let width = WIDTH_GAIN * widths[0].midpoint(widths[1]);
    let chin = on_face(mesh::CHIN) + Point::new(0.0, chin_drop(patch));

    // Hair and coverings only ever add to the silhouette, so it can lower the estimate and never raise it.
    let estimate = CROWN_PER_WIDTH * width + CROWN_PER_CHIN * chin.y;
    let silhouette = scene.head_top(axes).map_or(estimate, |top| top - MASK_BLEED);
    let crown = Point::new(0.0, -silhouette.min(estimate).max(LOWEST_CROWN * estimate));
    Geometry {
        right_eye: axes.to_frame(Point::new(-0.5 - EYE_SHIFT.x, EYE_SHIFT.y)),
        left_eye: axes.to_frame(Point::new(0.5 + EYE_SHIFT.x, EYE_SHIFT.y)),
        chin: axes.to_frame(chin),
        crown: axes.to_frame(crown),
        head_width: width * axes.scale(),
        pose,
    }
}

/// Slides the mesh's jaw line to where the chin gives way to the shadow under it.
fn chin_drop(patch: &Patch) -> f64 {
    let jaw = patch.outline(mesh::CHIN_OUTLINE);
    let middle = patch.points[mesh::CHIN].x as i32;
    let line: Vec<_> = (middle - 24..=middle + 24).step_by(3).map(|x| (x, height_at(&jaw, f64::from(x)))).collect();
    let darkening = |shift: i32| {
        let steps = line.iter().map(|&(x, y)| -patch.step_down(x, y.round() as i32 + shift, 2));
        average(steps).unwrap_or_default().max(0.0)
    };
    let steps: Vec<(f64, f64)> = (-4..=10).map(|shift| (f64::from(shift) / UNIT, darkening(shift))).collect();
    let strongest = steps.iter().map(|step| step.1).fold(1e-6, f64::max);
    let weight = |step: &(f64, f64)| (step.1 / strongest).powi(4);
    let edge =
        steps.iter().map(|step| step.0 * weight(step)).sum::<f64>() / steps.iter().map(weight).sum::<f64>().max(1e-6);
    CHIN_DROP + 0.7 * ramp(strongest, 0.02, 0.08) * (edge - CHIN_DROP)
}

/// The width at the ears over the size of the face in front of them. A near lens shrinks what lies further back.
pub(super) fn perspective(patch: &Patch) -> f64 {
    let [right, left] = mesh::EAR_ROOTS[0].map(|point| patch.points[point]);
    right.distance(left) / (UNIT * (patch.points[mesh::CHIN].y - CENTER.y).max(1.0)).sqrt()
}
