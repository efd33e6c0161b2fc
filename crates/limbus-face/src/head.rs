//! Where the head is in a frame, and which way it faces.

use limbus_imaging::Point;
use serde::{Deserialize, Serialize};

use crate::warp::roll_of;

/// Degrees, with the signs of 5.5.9.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub struct Angles {
    pub yaw: f64,
    pub pitch: f64,
    pub roll: f64,
}

/// The head's attitude as the camera sees it, in degrees with the signs of 5.5.9.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Pose {
    pub yaw: f64,
    pub pitch: f64,
    pub roll: f64,
    /// How far each angle may be off, either way.
    pub uncertainty: Angles,
}

impl Pose {
    /// Degrees by which the face points away from the camera.
    pub(crate) fn off_axis(&self) -> f64 {
        self.yaw.hypot(self.pitch)
    }

    /// Further off, half of the face is too foreshortened to be measured.
    pub(crate) fn is_frontal(&self) -> bool {
        const WIDEST_DEGREES: f64 = 28.0;
        self.off_axis() < WIDEST_DEGREES
    }
}

/// The head in the frame. Left and right are the subject's.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Geometry {
    pub right_eye: Point,
    pub left_eye: Point,
    pub chin: Point,
    /// The top of the skull, without hair.
    pub crown: Point,
    pub head_width: f64,
    pub pose: Pose,
}

impl Geometry {
    /// The point M of 8.3.2, midway between the eyes.
    pub fn center(&self) -> Point {
        self.right_eye.midpoint(self.left_eye)
    }

    pub fn head_height(&self) -> f64 {
        self.crown.distance(self.chin)
    }
}

/// Marks moved by hand (C.2.2.4), in frame pixels. `None` keeps what was measured.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Marks {
    pub crown: Option<Point>,
    pub chin: Option<Point>,
    pub right_eye: Option<Point>,
    pub left_eye: Option<Point>,
    /// How far the crop is dragged from where the marks put it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub crop_shift: Option<Point>,
}

impl Marks {
    /// Marks that make no upright head, such as a chin above the eyes, are ignored.
    pub(crate) fn applied_to(&self, measured: Geometry, (width, height): (u32, u32)) -> Geometry {
        const LEAST_PIXELS: f64 = 4.0;
        let reach = 2.0 * f64::from(width.max(height));
        let moved = |mark: Option<Point>, found| mark.filter(|mark| mark.length() < reach).unwrap_or(found);
        let mut head = Geometry {
            right_eye: moved(self.right_eye, measured.right_eye),
            left_eye: moved(self.left_eye, measured.left_eye),
            chin: moved(self.chin, measured.chin),
            crown: moved(self.crown, measured.crown),
            ..measured
        };
        let eye_line = head.left_eye - head.right_eye;
        head.pose.roll += roll_of(eye_line) - roll_of(measured.left_eye - measured.right_eye);
        let below = |point: Point| (point - head.center()).dot(eye_line.rotated(-90.0)) / eye_line.length();
        let sound = [eye_line.length(), below(head.chin), -below(head.crown)].iter().all(|&size| size >= LEAST_PIXELS);
        if sound { head } else { measured }
    }
}
