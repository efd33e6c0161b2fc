//! The head's attitude, from a weighted Procrustes fit of the canonical face to the mesh.
//!
//! Yaw and pitch are measured against the line from the camera to the face, not against the camera's axis,
//! because that line decides which side of the face the portrait shows. 7.2.2 leaves zero pitch undefined: ours is
//! the median of people asked to look straight ahead.

use std::array::from_fn;

use limbus_imaging::Point;
use limbus_nn::canonical_face;
use limbus_numbers::{ramp, rounded};

use crate::head::{Angles, Pose};
use crate::mesh::{EYE_DISTANCE_MM, EYES, Mesh};
use crate::table::{dot as weigh, table};
use crate::warp::roll_of;

type Vector = [f64; 3];
type Matrix = [Vector; 3];

/// Faces differ in shape, and the fit takes some of that for pose. Degrees, for a frontal and well-resolved face.
const UNCERTAINTY: Angles = Angles { yaw: 3.0, pitch: 6.0, roll: 1.0 };
/// It grows on a face with fewer pixels than this between the eyes, and doubles from the first of these angles off
/// the camera to the second.
const WELL_RESOLVED: f64 = 60.0;
const UNCERTAIN_DEGREES: (f64, f64) = (15.0, 45.0);
/// The degrees off the camera over which the fitted pitch, which knows only small angles, gives way to the rigid one.
const HANDOVER: (f64, f64) = (25.0, 40.0);

struct Anchor {
    point: usize,
    at: Vector,
    weight: f64,
}

/// A point of the canonical face, with x to the picture's right, y down and z away from the camera.
fn canonical(point: usize) -> Vector {
    let [x, y, z] = canonical_face().vertices[point].map(f64::from);
    [x, -y, -z]
}

/// A pinhole camera.
#[derive(Clone, Copy)]
pub(crate) struct Lens {
    center: Point,
    focal_length: f64,
}

impl Lens {
    pub(crate) fn new((width, height): (u32, u32), field_of_view_degrees: Option<f64>) -> Option<Self> {
        let half = field_of_view_degrees.filter(|degrees| (1.0..170.0).contains(degrees))?.to_radians() / 2.0;
        let center = Point::new(f64::from(width) - 1.0, f64::from(height) - 1.0) * 0.5;
        Some(Self { center, focal_length: f64::from(width) / 2.0 / half.tan() })
    }

    fn ray(self, point: Point) -> Vector {
        unit([point.x - self.center.x, point.y - self.center.y, self.focal_length])
    }

    /// The mesh as the camera would see it when aimed at the face, which undoes the stretch toward the frame's
    /// edges. Lengths are in units of the distance to the eyes.
    fn aimed(self, mesh: &Mesh) -> Vec<Vector> {
        let forward = self.ray(mesh.axes().origin);
        let right = unit(cross([0.0, 1.0, 0.0], forward));
        let down = cross(forward, right);
        let eye_depth = mesh.depths[EYES[0].outer].midpoint(mesh.depths[EYES[1].outer]);
        let points = mesh.points.iter().zip(&mesh.depths).map(|(&point, depth)| {
            let ray = self.ray(point);
            let depth = (depth - eye_depth) * forward[2].powf(1.5) / self.focal_length;
            [dot(ray, right) / dot(ray, forward), dot(ray, down) / dot(ray, forward), depth]
        });
        points.collect()
    }
}

/// The pose, and with a known lens the distance in meters.
pub(crate) fn estimate(mesh: &Mesh, lens: Option<Lens>) -> (Pose, Option<f64>) {
    let points = lens.map_or_else(|| mesh.in_space(), |lens| lens.aimed(mesh));
    let Angles { yaw, pitch, roll } = rigid(mesh, &points);
    let eyes = EYES.each_ref().map(|eye| from_fn(|axis| points[eye.outer][axis].midpoint(points[eye.inner][axis])));
    let far_off = ramp(yaw.hypot(pitch), HANDOVER.0, HANDOVER.1);
    let pitch = far_off * pitch + (1.0 - far_off) * fitted_pitch(&points, eyes);

    let (from, doubled) = UNCERTAIN_DEGREES;
    let growth =
        (WELL_RESOLVED / mesh.eye_distance()).max(1.0) * (1.0 + (yaw.hypot(pitch) - from).max(0.0) / (doubled - from));
    let tenths = |degrees: f64| rounded(degrees * growth, 1);
    let uncertainty =
        Angles { yaw: tenths(UNCERTAINTY.yaw), pitch: tenths(UNCERTAINTY.pitch), roll: tenths(UNCERTAINTY.roll) };
    let between = from_to(eyes[0], eyes[1]);
    let distance = lens.map(|_| EYE_DISTANCE_MM / 1000.0 / dot(between, between).sqrt());
    let [yaw, pitch, roll] = [yaw, pitch, roll].map(|degrees| rounded(degrees, 2));
    (Pose { yaw, pitch, roll, uncertainty }, distance)
}

/// The attitude of the canonical face that lies closest to the mesh's `points`.
pub(crate) fn rigid(mesh: &Mesh, points: &[Vector]) -> Angles {
    let rotation = fit(points);
    let facing: Vector = from_fn(|axis| -rotation[axis][2]);
    let [right, left] = mesh.eyes();
    let roll = roll_of(left - right);
    // Nodding and turning are told apart along the head's own axes, so that a roll does not mix them.
    let sideways = Point::new(facing[0], facing[1]).rotated(-roll);
    Angles {
        yaw: sideways.x.atan2(-facing[2]).to_degrees(),
        pitch: sideways.y.clamp(-1.0, 1.0).asin().to_degrees(),
        roll,
    }
}

/// The rigid fit takes a long nose or a receding chin for a nod. This weighs each point by how much it moves with a
/// nod and how little from one person to the next: see `fit/pitch.py`.
fn fitted_pitch(points: &[Vector], [right, left]: [Vector; 2]) -> f64 {
    let (offset, weights) = table!("pitch").split_first().expect("the table begins with its offset");
    let (between, middle) = (from_to(right, left), from_fn(|axis| right[axis].midpoint(left[axis])));
    let (across, size) = (unit(between), dot(between, between).sqrt());
    let down = unit(cross([0.0, 0.0, 1.0], across));
    let axes = [across, down, cross(across, down)];
    let shape = points.iter().flat_map(|&point| axes.map(|axis| (dot(from_to(middle, point), axis) / size) as f32));
    f64::from(offset + weigh(&shape.take(weights.len()).collect::<Vec<_>>(), weights))
}

/// The rotation that takes the anchors closest to their points.
fn fit(points: &[Vector]) -> Matrix {
    let anchor = |&(point, weight): &(usize, f32)| Anchor { point, at: canonical(point), weight: weight.into() };
    let anchors: Vec<Anchor> = canonical_face().procrustes_weights.iter().map(anchor).collect();
    let sum = |term: &dyn Fn(&Anchor) -> f64| anchors.iter().map(|anchor| anchor.weight * term(anchor)).sum::<f64>();
    let center: Vector = from_fn(|axis| sum(&|anchor| anchor.at[axis]) / sum(&|_| 1.0));
    let mut matrix: Matrix = from_fn(|row| {
        from_fn(|column| sum(&|anchor| points[anchor.point][row] * (anchor.at[column] - center[column])))
    });
    // Newton's iteration for the polar decomposition: average the matrix with its inverse transpose.
    for _ in 0..12 {
        let cofactors: Matrix = from_fn(|row| cross(matrix[(row + 1) % 3], matrix[(row + 2) % 3]));
        let determinant = dot(matrix[0], cofactors[0]);
        let scale = determinant.abs().cbrt();
        let next =
            |row: usize, column: usize| matrix[row][column] / scale + cofactors[row][column] * scale / determinant;
        matrix = from_fn(|row| from_fn(|column| next(row, column) / 2.0));
    }
    matrix
}

fn from_to(from: Vector, to: Vector) -> Vector {
    from_fn(|axis| to[axis] - from[axis])
}

fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

fn cross(a: Vector, b: Vector) -> Vector {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

fn unit(vector: Vector) -> Vector {
    vector.map(|part| part / dot(vector, vector).sqrt())
}

#[cfg(test)]
mod tests {
    use super::*;

    const NOSE_TIP: usize = 4;
    const FRAME: (u32, u32) = (1920, 1080);

    /// The canonical face 80 cm from a 70° camera, `aside` degrees off its axis, posed against the line of sight.
    fn photographed(yaw: f64, pitch: f64, roll: f64, aside: f64) -> (Mesh, Lens) {
        let lens = Lens::new(FRAME, Some(70.0)).unwrap();
        let turn = |at: &mut Vector, from: usize, toward: usize, degrees: f64| {
            let (sin, cos) = degrees.to_radians().sin_cos();
            (at[from], at[toward]) = (at[from] * cos - at[toward] * sin, at[from] * sin + at[toward] * cos);
        };
        let eye = canonical(EYES[0].inner);
        let (mut points, mut depths) = (Vec::new(), Vec::new());
        for point in 0..468 {
            let mut at: Vector = from_fn(|axis| canonical(point)[axis] - if axis == 0 { 0.0 } else { eye[axis] });
            turn(&mut at, 1, 2, pitch);
            turn(&mut at, 0, 2, yaw);
            turn(&mut at, 1, 0, roll);
            depths.push(at[2] * lens.focal_length / 80.0 / aside.to_radians().cos().powf(1.5));
            at[2] += 80.0;
            turn(&mut at, 2, 0, aside);
            points.push(lens.center + Point::new(at[0], at[1]) * (lens.focal_length / at[2]));
        }
        (Mesh { points, depths }, lens)
    }

    #[test]
    fn angles_have_the_signs_of_the_standard_wherever_the_face_is() {
        for aside in [0.0, 25.0, -25.0] {
            for (yaw, pitch, roll) in [(0.0, 0.0, 0.0), (15.0, 0.0, 0.0), (0.0, 12.0, 0.0), (-10.0, 0.0, 18.0)] {
                let (mesh, lens) = photographed(yaw, pitch, roll, aside);
                let (pose, (_, distance)) = (rigid(&mesh, &lens.aimed(&mesh)), estimate(&mesh, Some(lens)));
                let errors = [pose.yaw - yaw, pose.pitch - pitch, pose.roll - roll];
                assert!(errors.iter().all(|error| error.abs() < 2.0), "{errors:?} at {aside}");
                assert!((distance.unwrap() - 0.8).abs() < 0.03, "{distance:?} at {aside}");
            }
        }
        let pitch = |degrees| estimate(&photographed(0.0, degrees, 0.0, 0.0).0, None).0.pitch;
        assert!((8.0..16.0).contains(&(pitch(6.0) - pitch(-6.0))), "{} to {}", pitch(-6.0), pitch(6.0));
        let nose = |(mesh, _): (Mesh, Lens)| mesh.points[NOSE_TIP];
        let straight = nose(photographed(0.0, 0.0, 0.0, 0.0));
        assert!(nose(photographed(15.0, 0.0, 0.0, 0.0)).x > straight.x, "positive yaw points the nose right");
        assert!(nose(photographed(0.0, 15.0, 0.0, 0.0)).y > straight.y, "positive pitch points it down");
    }
}
