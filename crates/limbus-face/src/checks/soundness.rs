//! Whether the head that was measured is the head as it really is: the right way up, marked where it lies, and lately.

use limbus_imaging::{OriginKind, PhotoDate};
use limbus_quality::{Advice, Check, Limit};

use super::case::{Case, Framed, rule};

/// How far a hand may move each mark from where it was measured, in eye distances. Hair hides the crown, and a beard
/// the chin.
const EYE_FREEDOM: f64 = 0.15;
const CHIN_FREEDOM: f64 = 0.3;
const CROWN_FREEDOM: f64 = 0.5;

/// 7.4.1.2 puts the origin at the top left of an upright picture. No profile can allow otherwise.
pub(super) fn upright(case: &Case) -> Check {
    let advice = if case.origin.kind == OriginKind::Camera { "face-mounting" } else { "face-turn-picture" };
    let turn = case.value(|face| f64::from(face.subject.turn()));
    rule!("upright", "7.4.1.2", "degrees").judge(turn, &Limit::at_most(0.0)).remedy(Advice::new(advice))
}

/// C.2.2.4 lets a clerk correct the marks, and not move them until the crop passes.
pub(super) fn marks(case: &Case) -> Check {
    let check = rule!("marks", "C.2.2.4", "%").judge(case.value(moved), &Limit::at_most(100.0));
    check.remedy(Advice::new("face-marks"))
}

/// 5.4.3 records the date, and a profile may limit it. What a camera sees is of today.
pub(super) fn photo_age(case: &Case) -> Check {
    let days = match case.origin.kind {
        OriginKind::File => case.origin.photographed.map(PhotoDate::age_in_days),
        _ => Some(0.0),
    };
    let check = rule!("photo_age", "5.4.3", "days").judge(case.value(|_| days), &case.limits.photo_age);
    check.remedy(Advice::new("face-newer-photo"))
}

fn moved(face: &Framed) -> f64 {
    let (measured, marked) = (face.subject.geometry, face.head);
    let shares = [
        marked.right_eye.distance(measured.right_eye) / EYE_FREEDOM,
        marked.left_eye.distance(measured.left_eye) / EYE_FREEDOM,
        marked.chin.distance(measured.chin) / CHIN_FREEDOM,
        marked.crown.distance(measured.crown) / CROWN_FREEDOM,
    ];
    100.0 * shares.into_iter().fold(0.0, f64::max) / measured.right_eye.distance(measured.left_eye)
}
