//! How the eye is turned.

use crate::segment::{Corner, FINE_RAYS, Opening, Outline, Segmentation};

/// From the eyeball's center of rotation to the iris, in iris radii.
const TURNING_RADIUS: f32 = 1.8;
/// From one corner of an eye to the other, in iris radii.
const USUAL_WIDTH: f32 = 4.4;

/// The pupil's ellipse, if enough of its edge shows to trust it.
fn pupil_ellipse(eye: &Segmentation) -> Option<Outline> {
    (eye.crossings.len() >= FINE_RAYS / 2).then_some(eye.pupil.outline)
}

/// The pupil's and the limbus's departures from a circle, averaged. Optics and gaze flatten both alike,
/// while a pupil that is oval by nature leaves the limbus round.
fn shape(eye: &Segmentation) -> Option<Outline> {
    let pupil = pupil_ellipse(eye)?;
    let limbus = eye.iris_ellipse.unwrap_or(pupil);
    let shared = |part: fn(&Outline) -> f32| (part(&pupil) / pupil.r + part(&limbus) / limbus.r) / 2.0;
    Some(Outline {
        wide: shared(|outline| outline.wide),
        skew: shared(|outline| outline.skew),
        ..Outline::round(0.0, 0.0, 1.0)
    })
}

pub(super) fn shape_aspect(eye: &Segmentation) -> Option<f64> {
    shape(eye).map(|shape| f64::from(shape.aspect()))
}

pub(super) fn gaze_degrees(eye: &Segmentation) -> Option<f64> {
    shape(eye).map(|shape| f64::from(shape.roundness().acos().to_degrees()))
}

/// The slant of the line through both corners, or else of the lids, in radians counter-clockwise.
pub(super) fn slant(opening: &Opening, corners: Option<[Corner; 2]>) -> f32 {
    match corners {
        Some([left, right]) if left.in_frame && right.in_frame => {
            opening.axes.turn - (right.y - left.y).atan2(right.x - left.x)
        }
        _ => opening.slant(),
    }
}

/// The turn of the eyeball that would carry the iris this far from the middle between the corners.
pub(super) fn aside_degrees([left, right]: [Corner; 2]) -> Option<f64> {
    let (near, far) = if -left.x < right.x { (left, right) } else { (right, left) };
    let (to_near, mut to_far) = (near.x.abs(), far.x.abs());
    if !near.in_frame || !far.in_frame && to_far < USUAL_WIDTH / 2.0 {
        return None;
    } else if !far.in_frame {
        // A look aside carries the far corner out of the frame.
        to_far = to_far.max(USUAL_WIDTH - to_near);
    }
    Some(f64::from(((to_far - to_near) / 2.0 / TURNING_RADIUS).min(1.0).asin().to_degrees()))
}
