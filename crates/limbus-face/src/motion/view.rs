//! The face of one frame, level and at one scale.

use limbus_imaging::Point;

use super::plane::Plane;
use crate::color::luma;
use crate::head::Pose;
use crate::mesh::{EYES, INNER_FACE, Mesh};
use crate::warp::{Canvas, Placement};

/// Pixels between the eyes, and along a side of the view.
pub(super) const UNIT: f64 = 48.0;
pub(super) const SIDE: usize = 144;
const BETWEEN_EYES: Point = Point::new(72.0, 48.0);
/// About where the tip of the nose is.
pub(super) const MIDDLE: Point = Point::new(72.0, 72.0);
/// Keeps noise in the black from counting as texture.
const NOISE_FLOOR: f32 = 8.0;
/// The eyes move on their own, even behind holes in a print. Pixels around each iris.
const EYE_RADIUS: f64 = 8.0;
/// The mesh is smoothed over about a third of this many pixels.
const MESH_REACH: f32 = 7.5;

pub(super) struct View {
    pub pose: Pose,
    /// Logarithms of the gray levels, in which dark and light skin have the same contrast.
    pub levels: Plane,
    /// In the view's pixels.
    pub mesh: Mesh,
}

impl View {
    pub(super) fn new(canvas: &Canvas, mesh: &Mesh, pose: Pose) -> Self {
        let axes = mesh.axes();
        let across = axes.across * (mesh.eye_distance() / axes.scale() / UNIT);
        let grid = Placement::pinned(BETWEEN_EYES, axes.origin, across);
        let twice_as_fine = Placement::pinned(Point::new(0.5, 0.5), grid.origin, across * 0.5);
        let pixels = canvas.sample(twice_as_fine, 2 * SIDE, 2 * SIDE);
        let levels = Plane::from_fn(SIDE, |x, y| {
            let corner = 2 * y * 2 * SIDE + 2 * x;
            let four = [0, 1, 2 * SIDE, 2 * SIDE + 1].map(|offset| f32::from(luma(pixels[corner + offset])));
            (four.iter().sum::<f32>() / 4.0 + NOISE_FLOOR).ln()
        });
        Self { pose, levels, mesh: mesh.in_grid(grid) }
    }

    /// Whether what is seen there turns with the skull.
    pub(super) fn is_on_face(&self, at: Point) -> bool {
        let outline = INNER_FACE.map(|point| self.mesh.points[point]);
        let edges = outline.iter().zip(outline.iter().cycle().skip(1));
        let crosses = |(a, b): &(&Point, &Point)| {
            (a.y <= at.y) != (b.y <= at.y) && at.x < a.x + (b.x - a.x) * (at.y - a.y) / (b.y - a.y)
        };
        edges.filter(crosses).count() % 2 == 1
            && EYES.iter().all(|eye| self.mesh.points[eye.iris].distance(at) >= EYE_RADIUS)
    }

    /// Spreads numbers that are known at each point of the mesh's skin over the whole view.
    pub(super) fn spread<const N: usize>(&self, known: impl Fn(usize) -> [f64; N]) -> impl Fn(Point) -> [f32; N] {
        let skin = self.mesh.points[..EYES[0].iris].iter().enumerate();
        let skin: Vec<_> = skin.map(|(nth, at)| (at.x as f32, at.y as f32, known(nth).map(|n| n as f32))).collect();
        move |at| {
            let (mut sums, mut total) = ([0.0; N], 0.0);
            for (x, y, values) in &skin {
                let squared = (x - at.x as f32).powi(2) + (y - at.y as f32).powi(2);
                let weight = (MESH_REACH.powi(2) / (squared + MESH_REACH.powi(2))).powi(4);
                sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += weight * value);
                total += weight;
            }
            sums.map(|sum| sum / total)
        }
    }
}
