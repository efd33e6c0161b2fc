//! Who is in the picture, where, and which way they face.

use limbus_quality::{Advice, Arrow, Check, Limit, Status};

use super::{Case, Framed, rule, soften};
use crate::crop::token_geometry;
use crate::rules::{CropKind, TOKEN_STEP};

const CLOSER: Advice = Advice::toward("face-move-closer", Arrow::Closer);
const BACK: Advice = Advice::toward("face-move-back", Arrow::Back);
const LEFT: Advice = Advice::toward("face-move-left", Arrow::Left);
const RIGHT: Advice = Advice::toward("face-move-right", Arrow::Right);
const UP: Advice = Advice::toward("face-move-up", Arrow::Up);
const DOWN: Advice = Advice::toward("face-move-down", Arrow::Down);
const MORE_PIXELS: Advice = Advice::new("face-more-pixels");
const CROP_TIGHTER: Advice = Advice::new("face-crop-tighter");
const CROP_WIDER: Advice = Advice::new("face-crop-wider");

/// A face outside the crop that is at least this share of the subject's size could be the one who was meant.
const RIVAL_SIZE: f64 = 0.45;
/// How far a token's eyes may lie from table 37, in percent of their distance: the error of finding them.
const TOKEN_EYES: Limit = Limit::at_most(4.0).with_tolerance(2.0);

/// 7.2.4: no other face in the portrait. Someone far behind and outside the crop only warns.
pub(super) fn single_face(case: &Case) -> Check {
    let count = case.others.len() + usize::from(case.face.is_some());
    let check = rule!("single_face", "7.2.4", "faces").judge(count as f64, &Limit::between(1.0, 1.0));
    let check = check.advise(Advice::new("face-none"), Advice::new("face-one-person"));
    let Some(face) = &case.face else { return check };
    let intrudes = case.others.iter().any(|other| {
        other.corners().into_iter().any(|corner| face.crop.contains(corner))
            || other.size >= RIVAL_SIZE * face.head.head_width
    });
    if intrudes { check } else { soften(check) }
}

/// 7.3.6, 8.3 and 8.4.1. The crop has already done what it can, so what fails here is the person's to mend.
pub(super) fn placement(case: &Case) -> Vec<Check> {
    let limits = case.limits;
    let pick = |live, finished| if case.options.as_is { finished } else { live };
    let (larger, smaller) = (pick(CLOSER, CROP_TIGHTER), pick(BACK, CROP_WIDER));
    let pixels = case.value(|face| face.head.head_width / face.crop.scale());
    let least_width = f64::from(case.rules.crop.min_width);
    let width = case.value(|face| f64::from(face.crop.width));
    let head_room = rule!("head_in_frame", "8.3.1", "share")
        .judge(case.value(|face| head_room(case, face).0), &Limit::at_least(0.0))
        .remedy(case.face.as_ref().map_or(smaller, |face| pick(head_room(case, face).1, CROP_WIDER)));

    let mut checks =
        vec![
            rule!("camera_distance", "7.3.6", "m")
                .judge(case.value(|face| face.subject.distance), &limits.camera_distance)
                .advise(BACK, CLOSER),
            rule!("head_width", "8.3.4", "share")
                .judge(case.value(|face| face.layout.head_width), &limits.head_width)
                .advise(larger, smaller),
            rule!("head_height", "8.3.5", "share")
                .judge(case.value(|face| face.layout.head_height), &limits.head_height)
                .advise(larger, smaller),
            // The frame is not mirrored: someone at its left edge stands too far to their own right.
            rule!("center_x", "8.3.2", "share")
                .judge(case.value(|face| face.layout.center.x), &limits.center_x)
                .advise(pick(LEFT, Advice::new("face-crop-left")), pick(RIGHT, Advice::new("face-crop-right"))),
            rule!("center_y", "8.3.3", "share")
                .judge(case.value(|face| face.layout.center.y), &limits.center_y)
                .advise(pick(DOWN, Advice::new("face-crop-higher")), pick(UP, Advice::new("face-crop-lower"))),
            head_room,
            rule!("resolution", "8.4.1", "px")
                .judge(pixels, &limits.resolution)
                .advise(for_more_pixels(case, pixels, limits.resolution.min), smaller),
            rule!("picture_width", "B.3.1.1", "px")
                .judge(width, &Limit::at_least(least_width))
                .remedy(for_more_pixels(case, width, Some(least_width))),
            rule!("aspect", "B.3.2.2", "ratio")
                .judge(case.value(aspect), &limits.aspect)
                .advise(Advice::new("face-crop-taller"), Advice::new("face-crop-shorter")),
            rule!("perspective", "B.2.15", "ratio")
                .judge(case.frontal(|face| face.subject.perspective), &limits.perspective)
                .remedy(BACK),
        ];
    if case.rules.crop.kind == CropKind::Token {
        let check = rule!("token_geometry", "9.2.3", "%").judge(case.value(token_error), &TOKEN_EYES);
        checks.push(check.remedy(pick(CLOSER, Advice::new("face-crop-token"))));
    }
    checks
}

/// Height over width, to the two places that B.3.2.2 gives its limits in.
fn aspect(face: &Framed) -> f64 {
    (100.0 * f64::from(face.crop.height) / f64::from(face.crop.width)).round() / 100.0
}

/// The least room around the head, and the way to gain some. A token is padded, so there the frame's edge counts.
fn head_room(case: &Case, face: &Framed) -> (f64, Advice) {
    let room = match case.rules.crop.kind {
        CropKind::FullFrontal => face.layout.room,
        CropKind::Token => crate::crop::Layout::of(&face.head, &crate::Crop::whole(case.frame_size)).room,
    };
    let least = room.into_iter().zip([LEFT, RIGHT, DOWN, UP]).min_by(|a, b| a.0.total_cmp(&b.0));
    let (least, way) = least.expect("a picture has four sides");
    (least, if room[0] + room[1] < 0.0 || room[2] + room[3] < 0.0 { BACK } else { way })
}

/// Coming closer helps only while the crop still fits the frame and the camera is not too near.
fn for_more_pixels(case: &Case, found: Option<f64>, needed: Option<f64>) -> Advice {
    let growth = found.zip(needed).map_or(1.0, |(found, needed)| needed / found);
    let helps = |face: &Framed| {
        let too_near = |meters: f64| case.limits.camera_distance.status(meters / growth) == Status::Fail;
        let tallest = case.limits.head_height.max.unwrap_or(1.0);
        !case.options.as_is
            && growth * face.head.head_height() <= tallest * f64::from(case.frame_size.1)
            && !face.subject.distance.is_some_and(too_near)
    };
    case.either(helps, CLOSER, MORE_PIXELS)
}

/// The worst departure from table 37, of either eye or the height, in percent of the eye distance.
fn token_error(face: &Framed) -> f64 {
    let (height, [right, left]) = token_geometry(face.crop.width);
    let off = |eye, place| face.crop.to_portrait(eye).distance(place);
    let eyes = off(face.head.right_eye, right).max(off(face.head.left_eye, left));
    100.0 * eyes.max(f64::from(face.crop.height.abs_diff(height))) / (0.25 * f64::from(face.crop.width))
}

/// 7.2.2 and 7.2.5.
pub(super) fn pose(case: &Case) -> [Check; 4] {
    let limits = case.limits;
    [
        rule!("yaw", "7.2.2", "degrees").judge(case.value(|face| face.head.pose.yaw), &limits.yaw).advise(
            Advice::toward("face-turn-left", Arrow::TurnLeft),
            Advice::toward("face-turn-right", Arrow::TurnRight),
        ),
        rule!("pitch", "7.2.2", "degrees")
            .judge(case.value(|face| face.head.pose.pitch), &limits.pitch)
            .advise(Advice::toward("face-chin-down", Arrow::Down), Advice::toward("face-chin-up", Arrow::Up)),
        rule!("roll", "7.2.2", "degrees").judge(case.value(|face| face.head.pose.roll), &limits.roll).advise(
            Advice::toward("face-tilt-right", Arrow::TiltRight),
            Advice::toward("face-tilt-left", Arrow::TiltLeft),
        ),
        rule!("shoulders", "7.2.5", "eye distances")
            .judge(case.value(|face| face.subject.shoulder_drop.map(f64::abs)), &limits.shoulders)
            .remedy(Advice::new("face-square-shoulders")),
    ]
}

/// 7.2.2 within the pose's uncertainty, and table 36 with 8.4.1, or 9.2.
pub(super) fn meets_standard(face: &Framed, kind: CropKind, child: bool) -> bool {
    let (pose, layout) = (face.head.pose, face.layout);
    let frontal = pose.yaw.abs() <= 5.0 + pose.uncertainty.yaw
        && pose.pitch.abs() <= 5.0 + pose.uncertainty.pitch
        && (pose.roll - face.crop.turn()).abs() <= 8.0 + pose.uncertainty.roll;
    frontal
        && match kind {
            CropKind::Token => face.crop.width >= TOKEN_STEP && TOKEN_EYES.status(token_error(face)) != Status::Fail,
            CropKind::FullFrontal => {
                (0.45..=0.55).contains(&layout.center.x)
                    && (0.3..=if child { 0.6 } else { 0.5 }).contains(&layout.center.y)
                    && (0.5..=0.75).contains(&layout.head_width)
                    && (if child { 0.5 } else { 0.6 }..=0.9).contains(&layout.head_height)
                    && face.head.head_width / face.crop.scale() >= 180.0
            }
        }
}
