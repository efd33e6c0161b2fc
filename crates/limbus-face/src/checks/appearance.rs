//! The eyes, the mouth, and what may hide them.

use limbus_imaging::Point;
use limbus_numbers::ramp;
use limbus_quality::{Advice, Assessment, Check, Status};

use super::case::{Case, Framed, rule, soften};
use crate::findings::Observed;
use crate::look::Signs;
use crate::stats::largest;

/// With a squint only one eye can be on the camera. It counts as this many degrees further off than it is.
const SQUINT_ALLOWANCE: f64 = 5.0;
/// A turned head shifts the iris against the corners by only this part of its yaw and pitch.
const GAZE_PER_POSE: Point = Point::new(0.5, 0.4);
/// Sideways, the mesh leaves the iris short of where it is. Its resting height differs from one eye shape to another,
/// so up and down count for less.
const GAZE_GAIN: Point = Point::new(1.35, 0.7);
/// An eye that shows this many points less of its iris than the other begins to count as winking, and the share that
/// it then loses for each further point. Two narrow eyes lose nothing.
const WINK: f64 = 20.0;
const WINK_LOSS: f64 = 0.02;
/// The evidence of a thing in place of an eye at which the iris begins to count less, and counts no more.
const HIDDEN: (f64, f64) = (0.3, 0.7);

/// 7.2.9 to 7.2.13, B.2.5 and B.2.7.
pub(super) fn obstructions(case: &Case) -> [Check; 6] {
    let limits = case.limits;
    let sign = |pick: fn(&Signs) -> f64, full: f64| case.frontal(|face| full * pick(&face.subject.look.signs));
    let covered = rule!("face_covered", "B.2.7", "evidence")
        .judge(case.roughly_frontal(|face| 100.0 * face.subject.look.signs.covered), &limits.face_covered)
        .remedy(Advice::new("face-uncover"));
    // A patch covers the face too.
    let on_an_eye = sign(|signs| signs.eye_hidden, 1.0) > Some(HIDDEN.0);
    [
        if on_an_eye { excuse(case, covered) } else { covered },
        excuse(
            case,
            rule!("hair_over_eyes", "B.2.5", "evidence")
                .judge(sign(|signs| signs.hair, 100.0), &limits.hair_over_eyes)
                .remedy(Advice::new("face-move-hair")),
        ),
        excuse(
            case,
            rule!("dark_glasses", "7.2.9", "evidence")
                .judge(sign(|signs| signs.tinted, 4.0), &limits.dark_glasses)
                .remedy(Advice::new("face-remove-dark-glasses")),
        ),
        excuse(
            case,
            rule!("frames_over_eyes", "7.2.9", "evidence")
                .judge(sign(|signs| signs.frames, 100.0), &limits.frames_over_eyes)
                .remedy(Advice::new("face-adjust-glasses")),
        ),
        rule!("eye_glare", "7.2.12", "evidence")
            .judge(sign(|signs| signs.glare, 100.0), &limits.eye_glare)
            .remedy(Advice::new("face-glare-on-glasses")),
        soften(
            rule!("head_covering", "7.2.10", "evidence")
                .judge(sign(|signs| signs.head_covering, 1.0), &limits.head_covering)
                .remedy(Advice::new("face-head-covering")),
        ),
    ]
}

/// 7.2.3, B.2.4, B.2.5 and 7.3.4.
pub(super) fn expression(case: &Case) -> [Check; 6] {
    let limits = case.limits;
    let strongest = case.frontal(|face| face.subject.expression.smile.max(face.subject.expression.frown));
    [
        excuse(
            case,
            rule!("eyes_open", "7.2.11", "%")
                .judge(case.frontal(eyes_open), &limits.eyes_open)
                .advise(Advice::new("face-open-eyes"), Advice::new("face-relax")),
        ),
        excuse(
            case,
            rule!("gaze", "B.2.4", "degrees")
                .judge(case.frontal(gaze), &limits.gaze)
                .remedy(Advice::new("face-look-at-camera")),
        ),
        rule!("mouth_closed", "B.2.4", "mm")
            .judge(case.roughly_frontal(|face| face.subject.mouth.gap_mm), &limits.mouth_closed)
            .remedy(Advice::new("face-close-mouth")),
        rule!("expression", "B.2.4", "strength").judge(strongest, &limits.expression).remedy(case.either(
            smiles,
            Advice::new("face-no-smile"),
            Advice::new("face-relax"),
        )),
        rule!("raised_brows", "B.2.4", "strength")
            .judge(case.frontal(|face| face.subject.expression.raised_brows), &limits.raised_brows)
            .remedy(Advice::new("face-lower-brows")),
        rule!("red_eye", "7.3.4", "%")
            .judge(case.frontal(red_eye), &limits.red_eye)
            .remedy(Advice::new("face-red-eye")),
    ]
}

fn excuse(case: &Case, check: Check) -> Check {
    if case.options.medical_eyes { soften(check) } else { check }
}

/// B.2.5: the percentage of the iris that shows in the narrower eye.
fn eyes_open(face: &Framed) -> f64 {
    let [right, left] = face.subject.rendition.eyes.map(|eye| eye.visible_iris);
    let winking = (WINK_LOSS * ((right - left).abs() - WINK)).clamp(0.0, 1.0);
    right.min(left) * (1.0 - winking) * ramp(face.subject.look.signs.eye_hidden, HIDDEN.1, HIDDEN.0)
}

fn smiles(face: &Framed) -> bool {
    face.subject.expression.smile >= face.subject.expression.frown
}

/// A gray picture cannot show it.
fn red_eye(face: &Framed) -> Option<f64> {
    let rendition = &face.subject.rendition;
    rendition.light.color_cast.and(largest(rendition.eyes.map(|eye| eye.red)))
}

/// Degrees off the camera.
fn gaze(face: &Framed) -> Option<f64> {
    let pose = face.head.pose;
    let off = |in_head: Point| {
        let (across, down) = (in_head.x + GAZE_PER_POSE.x * pose.yaw, in_head.y + GAZE_PER_POSE.y * pose.pitch);
        (GAZE_GAIN.x * across).hypot(GAZE_GAIN.y * down)
    };
    match face.subject.rendition.eyes.map(|eye| eye.gaze) {
        [Some(right), Some(left)] => Some(off(right.midpoint(left)).min(off(right).min(off(left)) + SQUINT_ALLOWANCE)),
        [right, left] => right.or(left).map(off),
    }
}

pub(super) fn observed(face: &Framed, assessment: &Assessment) -> Observed {
    // What fails is certainly there. What only warns is too uncertain to be written into a record.
    let shows = |id| {
        let check = assessment.check(id).and_then(|check| check.value.map(|value| (value, check.limit)));
        check.is_some_and(|(value, limit)| limit.with_advisory(false).status(value) == Status::Fail)
    };
    let (expression, mouth_open, eye_hidden) = (shows("expression"), shows("mouth_closed"), shows("eyes_open"));
    let raised_brows = shows("raised_brows");
    Observed {
        neutral: !(expression || mouth_open || eye_hidden || raised_brows),
        smile: expression && smiles(face),
        raised_brows,
        looking_away: shows("gaze"),
        frown: expression && !smiles(face),
        teeth_visible: face.subject.mouth.teeth_visible,
        eye_hidden,
        mouth_open,
    }
}
