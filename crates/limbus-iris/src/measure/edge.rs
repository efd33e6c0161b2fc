//! What the pupil's edge tells. It is the one sharp step that every eye has, whatever its texture and color.

use std::f32::consts::TAU;

use limbus_numbers::{mean_of, quantile};

use crate::segment::{FINE_RAYS, Segmentation};

/// Lashes, shadows and the pupil's own ruff only ever widen the edge, so its sharper part speaks for the optics.
pub(super) fn blur(eye: &Segmentation) -> Option<f64> {
    quantile(eye.crossings.iter().map(|crossing| crossing.spread), 0.35).map(f64::from)
}

/// A streak of length L adds a variance of L²/12 along itself, on both sides of the pupil, and none across.
pub(super) fn motion_blur(eye: &Segmentation) -> Option<f64> {
    const AXES: usize = 6;
    const PER_SECTOR: usize = FINE_RAYS / AXES / 2;
    let sector = |index: usize| {
        let within = |ray: usize| (ray + PER_SECTOR / 2) % FINE_RAYS / PER_SECTOR == index;
        let spreads = eye.crossings.iter().filter(|crossing| within(crossing.ray)).map(|crossing| crossing.spread);
        (spreads.clone().count() >= 3).then(|| quantile(spreads, 0.5)).flatten()
    };
    let (mut cos_sum, mut sin_sum) = (0.0, 0.0);
    for axis in 0..AXES {
        let spread = [axis, axis + AXES].into_iter().filter_map(sector).reduce(f32::min)?;
        let (sin, cos) = (TAU * axis as f32 / AXES as f32).sin_cos();
        cos_sum += spread * spread * cos;
        sin_sum += spread * spread * sin;
    }
    let swing = 4.0 * f32::hypot(cos_sum, sin_sum) / AXES as f32;
    // A streak's edge is a ramp, which climbs from 15 % to 55 % in 0.4 L and so reads as a spread of 0.344 L.
    Some(f64::from(swing.sqrt() / 0.344))
}

/// 29794-6 6.2.4: 100 less the energy of the boundary's harmonics, with hidden stretches taken from the ellipse.
pub(super) fn circularity(eye: &Segmentation) -> Option<f64> {
    const HARMONICS: usize = 16;
    let outline = eye.pupil.outline;
    let directions: Vec<_> = crate::pyramid::directions(FINE_RAYS).collect();
    let mut radii: Vec<_> = directions.iter().map(|&direction| outline.radius_toward(direction)).collect();
    for crossing in &eye.crossings {
        radii[crossing.ray] = outline.center_distance(crossing.point.x, crossing.point.y);
    }
    let scale = 100.0 / mean_of(&radii)? / FINE_RAYS as f32;
    let energy = |harmonic: usize| {
        let terms = radii.iter().enumerate().map(|(ray, radius)| (radius, directions[ray * harmonic % FINE_RAYS]));
        let (real, imaginary) = terms.fold((0.0, 0.0), |sum, (r, (cos, sin))| (sum.0 + r * cos, sum.1 + r * sin));
        (real * real + imaginary * imaginary) * scale * scale
    };
    let measured = eye.crossings.len() >= FINE_RAYS / 2;
    measured.then(|| f64::from(100.0 - (1..=HARMONICS).map(energy).sum::<f32>()).max(0.0))
}
