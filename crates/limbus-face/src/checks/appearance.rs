//! The eyes, the mouth, and what may hide them.

use limbus_imaging::Point;
use limbus_quality::{Advice, Assessment, Check, Status};

use super::{Case, Framed, rule, soften};
use crate::judgment::Observed;
use crate::stats::largest;

/// With a squint only one eye can be on the camera. It counts as this many degrees further off than it is.
const SQUINT_ALLOWANCE: f64 = 5.0;

/// 7.2.9 to 7.2.13, B.2.5 and B.2.7.
pub(super) fn obstructions(case: &Case) -> [Check; 6] {
    let limits = case.limits;
    let seen = |pick: fn(&crate::measure::Obstruction) -> f64| case.frontal(|face| pick(&face.subject.obstruction));
    let glare = case.frontal(|face| largest(face.subject.rendition.eyes.map(|eye| eye.glare)));
    let wears_glasses = |face: &Framed| face.subject.obstruction.wears_glasses();
    [
        rule!("face_covered", "B.2.7", "%")
            .judge(seen(|seen| seen.covered), &limits.face_covered)
            .remedy(Advice::new("face-uncover")),
        excuse(
            case,
            rule!("hair_over_eyes", "B.2.5", "%")
                .judge(seen(|seen| seen.hair), &limits.hair_over_eyes)
                .remedy(Advice::new("face-move-hair")),
        ),
        excuse(
            case,
            rule!("dark_glasses", "7.2.9", "EV")
                .judge(seen(|seen| seen.shaded[0].max(seen.shaded[1])), &limits.dark_glasses)
                .remedy(Advice::new("face-remove-dark-glasses")),
        ),
        excuse(
            case,
            rule!("frames_over_eyes", "7.2.9", "%")
                .judge(seen(|seen| seen.frames), &limits.frames_over_eyes)
                .remedy(Advice::new("face-adjust-glasses")),
        ),
        rule!("eye_glare", "7.2.12", "%").judge(glare, &limits.eye_glare).remedy(case.either(
            wears_glasses,
            Advice::new("face-glare-on-glasses"),
            Advice::new("face-glare"),
        )),
        soften(
            rule!("head_covering", "7.2.10", "evidence")
                .judge(case.frontal(|face| face.subject.head_covering), &limits.head_covering)
                .remedy(Advice::new("face-head-covering")),
        ),
    ]
}

/// 7.2.3, B.2.4, B.2.5 and 7.3.4.
pub(super) fn expression(case: &Case) -> [Check; 6] {
    let limits = case.limits;
    let eyes = |face: &Framed| face.subject.rendition.eyes;
    let narrower = case.frontal(|face| eyes(face)[0].visible_iris.min(eyes(face)[1].visible_iris));
    let strongest = case.frontal(|face| face.subject.expression.smile.max(face.subject.expression.frown));
    [
        excuse(
            case,
            rule!("eyes_open", "7.2.11", "%")
                .judge(narrower, &limits.eyes_open)
                .advise(Advice::new("face-open-eyes"), Advice::new("face-relax")),
        ),
        excuse(
            case,
            rule!("gaze", "B.2.4", "degrees")
                .judge(case.frontal(gaze), &limits.gaze)
                .remedy(Advice::new("face-look-at-camera")),
        ),
        rule!("mouth_closed", "B.2.4", "mm")
            .judge(case.frontal(|face| face.subject.mouth.gap_mm), &limits.mouth_closed)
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

fn smiles(face: &Framed) -> bool {
    face.subject.expression.smile >= face.subject.expression.frown
}

/// A gray picture cannot show it.
fn red_eye(face: &Framed) -> Option<f64> {
    let rendition = &face.subject.rendition;
    rendition.light.color_cast.and(largest(rendition.eyes.map(|eye| eye.red)))
}

/// Degrees off the camera. A turned head shifts the iris against the corners by only part of its angle, and the
/// iris's resting height differs from one eye shape to another, so up and down count for less.
fn gaze(face: &Framed) -> Option<f64> {
    let pose = face.head.pose;
    let off = |in_head: Point| (in_head.x + 0.5 * pose.yaw).hypot(0.7 * (in_head.y + 0.4 * pose.pitch));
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
