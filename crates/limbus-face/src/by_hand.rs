//! Crops that the clerk has a hand in (C.2.2.4).

use image::DynamicImage;
use limbus_imaging::{Frame, Point};

use crate::crop::{Crop, Solver};
use crate::head::{Angles, Geometry, Marks, Pose};
use crate::judgment::Judgment;
use crate::portrait::cut;
use crate::rules::{CropKind, CropRules, FaceLimits};
use crate::warp::Canvas;

/// A usual head's width for its height. It sizes the crop, and is never reported.
const HEAD_SHAPE: f64 = 0.72;
/// Hair rises this far above the eyes, in distances from the eyes to the crown.
const HAIR_HEIGHT: f64 = 1.15;

/// The crop around four marks, on a frame in which no face was found. Nothing is measured in it.
pub(crate) fn around(marks: &Marks, frame: (u32, u32), shape: &CropRules, limits: &FaceLimits) -> Option<Crop> {
    let (crown, chin, right_eye, left_eye) = (marks.crown?, marks.chin?, marks.right_eye?, marks.left_eye?);
    let pose = Pose { yaw: 0.0, pitch: 0.0, roll: 0.0, uncertainty: Angles::default() };
    let nowhere = Point::default();
    let head_width = HEAD_SHAPE * crown.distance(chin);
    let unmarked = Geometry { right_eye: nowhere, left_eye: nowhere, chin: nowhere, crown: nowhere, head_width, pose };
    let head = marks.applied_to(unmarked, frame);
    let is_sound = head != unmarked
        && [head.crown, head.chin, head.right_eye, head.left_eye] == [crown, chin, right_eye, left_eye];
    let hair_height = HAIR_HEIGHT * crown.distance(head.center());
    let crop = is_sound.then(|| Solver { head: &head, hair_height, frame, shape, limits }.solve())?;
    Some(dragged(crop, marks, frame, shape))
}

/// Moves the crop as far as the frame reaches. A token's place is fixed by the eyes.
pub(crate) fn dragged(mut crop: Crop, marks: &Marks, (width, height): (u32, u32), shape: &CropRules) -> Crop {
    let Some(shift) = marks.crop_shift.filter(|shift| shift.length().is_finite() && shape.kind != CropKind::Token)
    else {
        return crop;
    };
    let corners = crop.corners();
    let within = |wanted: f64, along: fn(&Point) -> f64, size: u32| {
        let room = |to_edge: &dyn Fn(f64) -> f64| corners.iter().map(along).map(to_edge).fold(f64::INFINITY, f64::min);
        wanted.clamp(-room(&|at| at + 0.5).max(0.0), room(&|at| f64::from(size) - 0.5 - at).max(0.0)).trunc()
    };
    let shift = Point::new(within(shift.x, |at| at.x, width), within(shift.y, |at| at.y, height));
    crop.placement.origin = crop.placement.origin + shift;
    crop
}

/// The pixels within the crop, also where that was set by hand and there is no [`portrait`](crate::portrait).
pub fn cropped(frame: &Frame, judgment: &Judgment) -> Option<DynamicImage> {
    Some(cut(&Canvas::new(&frame.image), &judgment.crop?))
}
