//! The head's marks: eyes, chin, crown and width, with the mesh's biases taken out.

use std::ops::RangeInclusive;

use limbus_imaging::Point;
use limbus_numbers::{mean, ramp};

use super::patch::{CENTER, Patch, UNIT, height_at};
use super::scene::Scene;
use crate::color::{Tint, gray};
use crate::head::{Geometry, Pose};
use crate::mesh::{self, Mesh};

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
/// No skull is higher than this share of the estimate.
const HIGHEST_CROWN: f64 = 1.2;
/// A bare scalp goes on from the forehead without darkening by this ratio, over this many eye distances,
/// and keeps the forehead's color to within this many CIELAB units.
const HAIRLINE_STEP: f64 = 1.25;
const SCALP_STRIDE: f64 = 0.08;
const SCALP_TINT: f64 = 9.0;
/// The scalp turns away from the light, and may darken to this share of the forehead.
const SCALP_SHADE: f64 = 0.55;
/// For this many eye distances from its top it mirrors the room and loses its color, and for this many it blends into
/// the background.
const SCALP_SHEEN: f64 = 0.3;
const SCALP_RIM: f64 = 0.1;

/// The columns on either side of the chin's middle, and the rows around the mesh's jaw line, in the patch's pixels.
const CHIN_HALF_WIDTH: i32 = 24;
const CHIN_SHIFTS: RangeInclusive<i32> = -4..=10;
/// The step at which an edge under the chin begins to count and counts fully, and how far it is then trusted.
const CHIN_EDGE: (f64, f64) = (0.02, 0.08);
const CHIN_EDGE_TRUST: f64 = 0.7;

pub(super) fn geometry(mesh: &Mesh, patch: &Patch, scene: &Scene, pose: Pose) -> Geometry {
    let axes = mesh.axes();
    let on_face = |point: usize| axes.to_grid(mesh.points[point]);
    let widths = mesh::EAR_ROOTS.map(|[right, left]| mesh.span(right, left) / axes.scale());
    let width = WIDTH_GAIN * widths[0].midpoint(widths[1]);
    let chin = on_face(mesh::CHIN) + Point::new(0.0, chin_drop(patch));

    // Hair and coverings only ever add to the silhouette, so it can raise the estimate only on a bare scalp.
    let estimate = CROWN_PER_WIDTH * width + CROWN_PER_CHIN * chin.y;
    let silhouette = scene.head_top(axes).map_or(estimate, |top| top - MASK_BLEED);
    let bald = (estimate..HIGHEST_CROWN * estimate).contains(&silhouette) && is_bald(mesh, scene, silhouette);
    let crown = Point::new(0.0, -if bald { silhouette } else { silhouette.clamp(LOWEST_CROWN * estimate, estimate) });
    Geometry {
        right_eye: axes.to_frame(Point::new(-0.5 - EYE_SHIFT.x, EYE_SHIFT.y)),
        left_eye: axes.to_frame(Point::new(0.5 + EYE_SHIFT.x, EYE_SHIFT.y)),
        chin: axes.to_frame(chin),
        crown: axes.to_frame(crown),
        head_width: width * axes.scale(),
        pose,
    }
}

/// Whether the forehead's skin goes on unbroken up to `top`, in eye distances above the eyes.
fn is_bald(mesh: &Mesh, scene: &Scene, top: f64) -> bool {
    let axes = mesh.axes();
    let forehead = -axes.to_grid(mesh.points[mesh::FOREHEAD]).y;
    let heights = (0..).map(|step| forehead + f64::from(step) * SCALP_STRIDE).take_while(|&up| up < top - SCALP_RIM);
    let bands =
        heights.map(|up| Some((up, scene.band_color(axes, up)?))).collect::<Option<Vec<_>>>().unwrap_or_default();
    bands.len() > 1
        && bands.array_windows().all(|&[(_, below), (up, above)]| {
            let skin = bands[0].1;
            gray(above) * HAIRLINE_STEP > gray(below)
                && gray(above) > SCALP_SHADE * gray(skin)
                && (up > top - SCALP_SHEEN || Tint::of(above).distance(Tint::of(skin)) < SCALP_TINT)
        })
}

/// Slides the mesh's jaw line to where the chin gives way to the shadow under it.
fn chin_drop(patch: &Patch) -> f64 {
    let jaw = patch.outline(mesh::CHIN_OUTLINE);
    let middle = patch.points[mesh::CHIN].x as i32;
    let line: Vec<_> = (middle - CHIN_HALF_WIDTH..=middle + CHIN_HALF_WIDTH)
        .step_by(3)
        .map(|x| (x, height_at(&jaw, f64::from(x))))
        .collect();
    let darkening = |shift: i32| {
        let steps = line.iter().map(|&(x, y)| -patch.step_down(x, y.round() as i32 + shift, 2));
        mean(steps).unwrap_or_default().max(0.0)
    };
    let steps: Vec<(f64, f64)> = CHIN_SHIFTS.map(|shift| (f64::from(shift) / UNIT, darkening(shift))).collect();
    let strongest = steps.iter().map(|step| step.1).fold(1e-6, f64::max);
    let weight = |step: &(f64, f64)| (step.1 / strongest).powi(4);
    let edge =
        steps.iter().map(|step| step.0 * weight(step)).sum::<f64>() / steps.iter().map(weight).sum::<f64>().max(1e-6);
    CHIN_DROP + CHIN_EDGE_TRUST * ramp(strongest, CHIN_EDGE.0, CHIN_EDGE.1) * (edge - CHIN_DROP)
}

/// The width at the ears over the size of the face in front of them. A near lens shrinks what lies further back.
pub(super) fn perspective(patch: &Patch) -> f64 {
    let [right, left] = mesh::EAR_ROOTS[0].map(|point| patch.points[point]);
    right.distance(left) / (UNIT * (patch.points[mesh::CHIN].y - CENTER.y).max(1.0)).sqrt()
}
