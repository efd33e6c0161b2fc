//! How the eye is turned, and which eye it is.

use crate::pyramid::Pyramid;
use crate::segment::{FINE_RAYS, Outline, Segmentation};

/// The pupil's ellipse, if enough of its edge shows to trust it.
fn pupil_ellipse(eye: &Segmentation) -> Option<Outline> {
    (eye.crossings.len() >= FINE_RAYS / 2).then_some(eye.pupil.outline)
}

pub(super) fn shape_aspect(eye: &Segmentation) -> Option<f64> {
    let _ = eye.iris_ellipse;
    pupil_ellipse(eye).map(|pupil| f64::from(pupil.aspect()))
}

pub(super) fn gaze_degrees(eye: &Segmentation) -> Option<f64> {
    pupil_ellipse(eye).map(|pupil| f64::from(pupil.roundness().acos().to_degrees()))
}

pub(super) fn rightness(_: &Pyramid, eye: &Segmentation) -> f64 {
    f64::from(((eye.pupil_circle.x - eye.iris.x) / eye.iris.r / 0.08).tanh())
}

pub(super) fn uprightness(_: &Pyramid, _: &Segmentation) -> Option<f64> {
    None
}
