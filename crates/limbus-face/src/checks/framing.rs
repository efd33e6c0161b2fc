//! Who is in the picture, where, and which way they face.

use limbus_quality::{Advice, Arrow, Check, Limit, Status};

use super::case::{Case, Framed, rule, soften};
use super::issuer;
use crate::crop::{BOTTOM, Crop, Layout, TOP, token_geometry};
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
/// The crown is an estimate. Where the edge hides the top of the head, it may lie this share of the head higher.
const HIDDEN_CROWN: f64 = 0.03;
/// An ear stands out by up to this share of the head's width.
const EAR: f64 = 0.1;

/// 7.2.4: no other face in the portrait. Someone far behind and outside the crop only warns.
pub(super) fn single_face(case: &Case) -> Check {
    let other_prints = case.origin.print.map_or(0, |print| print.count.saturating_sub(1));
    let count = case.others.len() + usize::from(case.face.is_some()) + other_prints;
    let check = rule!("single_face", "7.2.4", "faces").judge(count as f64, &Limit::between(1.0, 1.0));
    if other_prints > 0 {
        return check.remedy(Advice::new("file-several-prints"));
    }
    let check = check.advise(Advice::new("face-none"), Advice::new("face-one-person"));
    let Some(face) = &case.face else { return check };
    let is_uncropped = case.rules.file_rules().is_some_and(|file| file.uncropped);
    let intrudes = case.others.iter().any(|other| {
        is_uncropped
            || other.corners().into_iter().any(|corner| face.crop.contains(corner))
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
    let head_room = head_in_frame(case);
    let (higher, lower) = (pick(DOWN, Advice::new("face-crop-higher")), pick(UP, Advice::new("face-crop-lower")));

    let mut checks =
        vec![
            rule!("camera_distance", "7.3.6", "m")
                .judge(case.value(|face| face.subject.distance), &limits.camera_distance)
                .advise(BACK, CLOSER),
            rule!("head_width", "8.3.4", "share")
                .judge(case.value(|face| face.layout.head_width), &limits.head_width)
                .advise(larger, smaller),
            rule!("head_height", "8.3.5", "share")
                .judge(case.value(|face| as_ruled(case, face).head_height), &limits.head_height)
                .advise(larger, smaller),
            // The frame is not mirrored: someone at its left edge stands too far to their own right.
            rule!("center_x", "8.3.2", "share")
                .judge(case.value(|face| face.layout.center.x), &limits.center_x)
                .advise(pick(LEFT, Advice::new("face-crop-left")), pick(RIGHT, Advice::new("face-crop-right"))),
            rule!("center_y", "8.3.3", "share")
                .judge(case.value(|face| face.layout.center.y), &limits.center_y)
                .advise(higher, lower),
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
    let stated = case.rules.crop.issued.head;
    let margins = [
        ("top_margin", stated.top_margin, TOP, higher, lower),
        ("bottom_margin", stated.bottom_margin, BOTTOM, lower, higher),
    ];
    checks.extend(margins.into_iter().filter_map(|(id, limit, side, too_narrow, too_wide)| {
        let room = case.value(|face| as_ruled(case, face).room[side]);
        Some(issuer::rule(id, "share").judge(room, &limit?).advise(too_narrow, too_wide))
    }));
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

/// The layout with the head's top where the limits put it.
fn as_ruled(case: &Case, face: &Framed) -> Layout {
    let counts_hair = case.rules.crop.issued.head.hair;
    if counts_hair { face.layout.with_hair(face.silhouette.hair_height, &face.crop) } else { face.layout }
}

/// The least room around the head. A token is padded, so there the frame's edge counts. Hair or an ear that runs off
/// the frame near the skull warns, since what the edge hides was not measured.
fn head_in_frame(case: &Case) -> Check {
    let (rule, limit) = (rule!("head_in_frame", "8.3.1", "share"), Limit::at_least(0.0));
    let Some(face) = &case.face else { return rule.judge(None, &limit) };
    let in_frame = Layout::of(&face.head, &Crop::whole(case.frame_size));
    let [left, right, top] = face.silhouette.cut;
    let ear = EAR * in_frame.head_width;
    let skull_near_top = top && in_frame.room[TOP] < 2.0 * HIDDEN_CROWN * in_frame.head_height;
    let cut = [left && in_frame.room[0] < ear, right && in_frame.room[1] < ear, skull_near_top, false];
    let mut room = if case.rules.crop.kind == CropKind::Token { in_frame.room } else { as_ruled(case, face).room };
    if top {
        room[TOP] = room[TOP].min(in_frame.room[TOP] - HIDDEN_CROWN * in_frame.head_height);
    }
    let tightest = (0..4).min_by(|&a, &b| room[a].total_cmp(&room[b])).expect("a picture has four sides");
    let (mut check, mut side) = (rule.judge(room[tightest], &limit), tightest);
    if let (Status::Pass, Some(cut_side)) = (check.status, cut.iter().position(|&cut| cut)) {
        (check.status, side) = (Status::Warn, cut_side);
    }
    check.remedy(match [LEFT, RIGHT, DOWN, UP][side] {
        _ if case.options.as_is => CROP_WIDER,
        _ if room[0] + room[1] < 0.0 || room[TOP] + room[BOTTOM] < 0.0 => BACK,
        way => way,
    })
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
