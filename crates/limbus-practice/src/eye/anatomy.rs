//! The eye's shapes, and the way from the frame's pixels to them.
//!
//! Iris space has the iris as its unit circle. Socket space is upright, in iris radii, with x toward the nose and
//! y down, and stays with the head when the gaze moves.

use std::f32::consts::TAU;

use limbus_imaging::{Point, Side};

use super::EyeScene;
use crate::math::{ease, mix};

pub(super) const INNER_CORNER: (f32, f32) = (2.45, 0.34);
pub(super) const OUTER_CORNER: (f32, f32) = (-2.3, 0.1);
/// From the eyeball's center of rotation to the iris, in iris radii.
const TURNING_RADIUS: f64 = 1.8;

pub(super) struct Anatomy {
    center: Point,
    radius: f32,
    aspect: f32,
    roll: (f32, f32),
    toward_nose: f32,
    /// The gaze's direction in the upright eye, and how much the iris is stretched back along it.
    gaze_axis: (f32, f32),
    unforeshorten: f32,
    iris_in_socket: (f32, f32),
    pub(super) pupil: (f32, f32),
    pub(super) pupil_radius: f32,
    upper_lid: f32,
    lower_lid: f32,
}

impl Anatomy {
    pub(super) fn new(scene: &EyeScene, center: Point) -> Self {
        let gaze = scene.gaze.rotated(-scene.roll);
        let angle = gaze.length().min(80.0).to_radians();
        let axis = if angle > 0.0 { gaze * (1.0 / gaze.length()) } else { Point::new(1.0, 0.0) };
        let shift = axis * (TURNING_RADIUS * angle.sin());
        let lower_lid = if scene.closed { 0.6 } else { scene.lower_lid as f32 };
        Self {
            center,
            radius: scene.iris_radius as f32,
            aspect: scene.pixel_aspect as f32,
            roll: (scene.roll.to_radians() as f32).sin_cos(),
            toward_nose: if scene.side == Side::Right { 1.0 } else { -1.0 },
            gaze_axis: (axis.x as f32, axis.y as f32),
            unforeshorten: (1.0 / angle.cos() - 1.0) as f32,
            iris_in_socket: (shift.x as f32, shift.y as f32),
            pupil: (scene.pupil_offset.x as f32, scene.pupil_offset.y as f32),
            pupil_radius: scene.pupil_ratio as f32,
            upper_lid: if scene.closed { -lower_lid } else { (scene.upper_lid as f32).max(-lower_lid) },
            lower_lid,
        }
    }

    /// A pixel's place from the iris's center, in iris radii, with stretch and roll undone.
    pub(super) fn upright_from_frame(&self, x: f32, y: f32) -> (f32, f32) {
        let (x, y) =
            ((x - self.center.x as f32) / (self.radius * self.aspect), (y - self.center.y as f32) / self.radius);
        let (sin, cos) = self.roll;
        (x * cos - y * sin, y * cos + x * sin)
    }

    fn frame_from_upright(&self, (x, y): (f32, f32)) -> Point {
        let (sin, cos) = self.roll;
        let turned = Point::new(f64::from((x * cos + y * sin) * self.aspect), f64::from(y * cos - x * sin));
        self.center + turned * f64::from(self.radius)
    }

    pub(super) fn iris_from_upright(&self, point: (f32, f32)) -> (f32, f32) {
        self.stretched_along_gaze(point, self.unforeshorten)
    }

    pub(super) fn frame_from_iris(&self, point: (f32, f32)) -> Point {
        self.frame_from_upright(self.stretched_along_gaze(point, 1.0 / (1.0 + self.unforeshorten) - 1.0))
    }

    fn stretched_along_gaze(&self, (x, y): (f32, f32), extra: f32) -> (f32, f32) {
        let along = (x * self.gaze_axis.0 + y * self.gaze_axis.1) * extra;
        (x + along * self.gaze_axis.0, y + along * self.gaze_axis.1)
    }

    pub(super) fn socket_from_upright(&self, (x, y): (f32, f32)) -> (f32, f32) {
        ((x + self.iris_in_socket.0) * self.toward_nose, y + self.iris_in_socket.1)
    }

    pub(super) fn frame_from_socket(&self, (x, y): (f32, f32)) -> Point {
        self.frame_from_upright((x * self.toward_nose - self.iris_in_socket.0, y - self.iris_in_socket.1))
    }

    /// The y of the upper and lower lid's edge. They meet at the corners, and stay together beyond them.
    pub(super) fn lids(&self, x: f32) -> (f32, f32) {
        let corner = if x > 0.0 { INNER_CORNER } else { OUTER_CORNER };
        let toward_corner = (x / corner.0).min(1.0).powi(2);
        // Toward the nose the opening narrows early, into the tear lake.
        let arch = (1.0 - toward_corner) * (1.0 - 0.45 * ease(1.1, 2.3, x));
        (mix(corner.1, -self.upper_lid, arch), mix(corner.1, self.lower_lid, arch))
    }

    /// Inverts the rubber sheet of 19794-6 6.3.2: the turn from six o'clock (0 to 1), and the way from the pupil's
    /// edge (0) to the limbus (1).
    pub(super) fn polar_from_iris(&self, (x, y): (f32, f32)) -> (f32, f32) {
        // The point lies on the circle whose center and radius are that share of the way from pupil to iris.
        let (px, py) = (x - self.pupil.0, y - self.pupil.1);
        let (dx, dy, growth) = (-self.pupil.0, -self.pupil.1, 1.0 - self.pupil_radius);
        let a = (growth * growth - dx * dx - dy * dy).max(1e-6);
        let b = self.pupil_radius * growth + px * dx + py * dy;
        let c = self.pupil_radius * self.pupil_radius - px * px - py * py;
        let share = ((b * b - a * c).max(0.0).sqrt() - b) / a;
        (((px - share * dx).atan2(py - share * dy) / TAU).rem_euclid(1.0), share)
    }
}
