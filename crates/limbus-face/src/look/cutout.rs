//! The face as the encoder sees it: level, and at one size.

use limbus_imaging::Point;
use limbus_nn::Encoder;

use crate::color::luma;
use crate::mesh::Mesh;
use crate::warp::{Canvas, Placement};

/// In the cutout's pixels. The tables were fitted with these, so `fit/faces.py` has them too.
pub(super) const EYE_DISTANCE: f64 = 84.0;
const BETWEEN_EYES: Point = Point::new(111.5, 76.5);
/// A thumbnail's pixel covers this many of the cutout's, each way.
const THUMBNAIL_STEP: usize = 7;

pub(super) fn placement(mesh: &Mesh) -> Placement {
    let axes = mesh.axes();
    Placement::pinned(BETWEEN_EYES, axes.origin, axes.across * (mesh.eye_distance() / axes.scale() / EYE_DISTANCE))
}

pub(super) fn cutout(canvas: &Canvas, mesh: &Mesh) -> Vec<[u8; 3]> {
    canvas.sample(placement(mesh), Encoder::SIDE, Encoder::SIDE)
}

/// Enough of the cutout to tell that it has changed: its levels over their mean.
pub(super) struct Thumbnail(Vec<f32>);

impl Thumbnail {
    pub(super) fn of(canvas: &Canvas, mesh: &Mesh) -> Self {
        let (whole, side) = (placement(mesh), Encoder::SIDE / THUMBNAIL_STEP);
        let first = (THUMBNAIL_STEP / 2) as f64;
        let coarse = Placement {
            origin: whole.to_frame(Point::new(first, first)),
            across: whole.across * THUMBNAIL_STEP as f64,
        };
        let levels: Vec<f32> = canvas.sample(coarse, side, side).into_iter().map(|pixel| luma(pixel).into()).collect();
        let mean = levels.iter().sum::<f32>() / levels.len() as f32 + 1.0;
        Self(levels.into_iter().map(|level| level / mean).collect())
    }

    /// The root of the mean squared difference, which a small thing that comes into view moves too.
    pub(super) fn change(&self, other: &Self) -> f32 {
        (self.0.iter().zip(&other.0).map(|(a, b)| (a - b).powi(2)).sum::<f32>() / self.0.len() as f32).sqrt()
    }
}
