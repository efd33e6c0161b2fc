//! The checks of 19794-6:2005 A.10 that one eye leaves in doubt, and two settle.

use limbus_imaging::Side;
use limbus_quality::{Check, Rule};

use super::advice::{SWAPPED, UPSIDE_DOWN};
use crate::{Eye, IrisRules};

/// No single eye is believed more than this.
const SUREST: f64 = 0.99;

/// `pair_upright` and `eye_order`, for the eyes that were given as one person's right and left.
/// Both are unknown unless both eyes were found.
pub fn judge_pair(right: Option<&Eye>, left: Option<&Eye>, rules: &IrisRules) -> [Check; 2] {
    let eyes = right.zip(left);
    let upright =
        eyes.and_then(|(right, left)| Some(together(right.measurements.uprightness?, left.measurements.uprightness?)));
    let order = eyes.map(|(right, left)| together(right.looks_like(Side::Right), left.looks_like(Side::Left)));
    let rule = |id| Rule::new("iris", id, "19794-6:2005 A.10", "score");
    [
        rule("pair_upright").judge(upright, &rules.limits.pair_upright).remedy(UPSIDE_DOWN),
        rule("eye_order").judge(order, &rules.limits.eye_order).remedy(SWAPPED),
    ]
}

/// The mean of the evidence behind two scores from -1 to 1, on their scale.
fn together(a: f64, b: f64) -> f64 {
    let evidence = |score: f64| score.clamp(-SUREST, SUREST).atanh();
    evidence(a).midpoint(evidence(b)).tanh()
}
