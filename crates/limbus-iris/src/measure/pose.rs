//! How the eye is turned, and which eye it is.

use std::ops::RangeInclusive;

use crate::pyramid::Pyramid;
use crate::segment::{FINE_RAYS, Lid, Outline, Segmentation};
use crate::stats::mean;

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

/// Toward the nose, the pupil sits off center, the lower lid runs down to the tear duct, and the lashes thin out.
/// A right eye has the nose on the picture's right.
pub(super) fn rightness(pyramid: &Pyramid, eye: &Segmentation) -> f64 {
    let pupil_offset = (eye.pupil_circle.x - eye.iris.x) / eye.iris.r;
    let [left, right] = [-1.6..=-0.9, 0.9..=1.6].map(|span| LashLine::along(pyramid, eye, &eye.lids.upper, span));
    let lashes = left.zip(right).map_or(0.0, |(left, right)| (right.level / left.level).ln().clamp(-0.5, 0.5));
    f64::from((15.0 * pupil_offset + 1.5 * eye.lids.lower.tilt + 0.8 * lashes).tanh())
}

/// The upper lid's lashes are darker and thicker than the lower's.
pub(super) fn uprightness(pyramid: &Pyramid, eye: &Segmentation) -> Option<f64> {
    let [upper, lower] = [&eye.lids.upper, &eye.lids.lower].map(|lid| LashLine::along(pyramid, eye, lid, -1.2..=1.2));
    let (upper, lower) = upper.zip(lower)?;
    Some(f64::from(((lower.level / upper.level).ln() + 0.5 * (upper.roughness / lower.roughness).ln()).tanh()))
}

/// The looks of a strip along a lid's margin.
struct LashLine {
    /// The mean of the darkest level in each column.
    level: f32,
    /// The mean contrast between neighbors across.
    roughness: f32,
}

impl LashLine {
    /// `span` is in iris radii from the center. `None` when most of it is outside the frame.
    fn along(pyramid: &Pyramid, eye: &Segmentation, lid: &Lid, span: RangeInclusive<f32>) -> Option<Self> {
        const COLUMNS: usize = 24;
        /// Keeps ratios of nearly black or nearly smooth strips in bounds.
        const FLOORS: (f32, f32) = (10.0, 0.003);
        let (r, plane) = (eye.iris.r, pyramid.level(eye.iris.r / 50.0));
        let (mut darkest, mut contrasts) = (Vec::new(), Vec::new());
        for column in 0..COLUMNS {
            let x = eye.iris.x + r * (span.start() + (span.end() - span.start()) * column as f32 / COLUMNS as f32);
            let rows = (-5..=5).map(|row| lid.y(x) + 0.04 * r * row as f32);
            let pairs = rows.map(|y| (plane.at(x, y), plane.at(x + 0.03 * r, y))).filter(|(a, b)| (a + b).is_finite());
            let pairs: Vec<_> = pairs.collect();
            darkest.extend(pairs.iter().map(|pair| pair.0).reduce(f32::min));
            contrasts.extend(pairs.iter().map(|(a, b)| (a - b).abs() / (a + b + FLOORS.0)));
        }
        (darkest.len() > COLUMNS / 3)
            .then(|| Self { level: mean(&darkest) + FLOORS.0, roughness: mean(&contrasts) + FLOORS.1 })
    }
}
