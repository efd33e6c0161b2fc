//! Judges an eye beside the enrollment's other eye. The eye that came later carries the pair's checks.

use std::sync::{Arc, Weak};

use limbus_imaging::{Frame, OriginKind, Side};
use limbus_quality::{Advice, Check, Limit, Rule, Status};

use super::{Judged, OTHER_EYE};
use crate::Profile;

const EYE_ORDER: &str = "eye_order";
const SAME_SIDE: Rule = Rule::new("iris", "same_side", "19794-6:2005 A.10", "share of texture that differs");
/// The failures that may be the fault of the earlier eye.
pub(crate) const PAIR_CHECKS: [&str; 3] = [EYE_ORDER, SAME_SIDE.id, "pair_upright"];

const MIRROR_IMAGE: Advice = Advice::new("advice-iris-mirror-image");
const MIRRORED_CAMERA: Advice = Advice::new("advice-iris-mirrored-camera");

/// Table A.1 calls a quality up to this unacceptable.
const UNACCEPTABLE: f64 = 25.0;
/// Two eyes look like one side when both lean this far to it.
const PLAINLY_ONE_SIDE: f64 = 0.3;
/// Then their texture must differ by this much more. Another camera or a much changed pupil adds about as much.
const SAME_SIDE_MARGIN: f64 = 0.06;

/// The picture of the other eye that an eye was judged beside. It does not keep the pixels.
#[derive(Clone, Default)]
pub(crate) struct Beside(Option<Weak<Frame>>);

impl Beside {
    pub(crate) fn is(&self, other: Option<&Judged>) -> bool {
        self.0.as_ref().map(Weak::as_ptr) == other.map(|other| Arc::as_ptr(&other.frame))
    }
}

/// A mirrored right eye looks like a left one, so one pair cannot tell a swap from a camera that mirrors. But a swap is
/// a slip, and a camera does it every time. This remembers which camera's last pair looked swapped, and nothing of a person.
#[derive(Default)]
pub(crate) struct SwapHistory {
    /// What the pair under way is judged beside.
    pair: Beside,
    now: Option<String>,
    before: Option<String>,
}

impl SwapHistory {
    /// Takes in a newly judged frame.
    pub(super) fn note(&mut self, judged: &mut Judged, other: &Judged) {
        if !self.pair.is(Some(other)) {
            (self.pair, self.before) = (judged.beside.clone(), self.now.take());
        }
        match judged.assessment.check(EYE_ORDER).map(|check| check.status) {
            Some(Status::Fail) => self.now = camera(judged).map(str::to_owned),
            Some(Status::Pass) => self.now = None,
            _ => {}
        }
        if self.before.is_some() && self.before.as_deref() == camera(judged) {
            let order = judged.assessment.checks.iter_mut().filter(|check| check.rule.id == EYE_ORDER);
            order.for_each(|check| check.advice = check.advice.and(Some(MIRRORED_CAMERA)));
        }
    }
}

fn camera(judged: &Judged) -> Option<&str> {
    let origin = &judged.frame.origin;
    (origin.kind == OriginKind::Camera).then_some(&origin.name)
}

impl Judged {
    /// Whether this eye and the other one fail as swapped, so that [`swap_eyes`](crate::Station::swap_eyes) would mend
    /// them. Not so when the camera is taken to mirror.
    pub fn looks_swapped(&self) -> bool {
        self.assessment.failures().any(|check| check.rule.id == EYE_ORDER && check.advice != Some(MIRRORED_CAMERA))
    }

    /// The same measurements of an eye, judged anew as `side` and beside `other`.
    pub(crate) fn as_eye(&self, side: Side, other: Option<&Self>, profile: &Profile) -> Option<Self> {
        Some(judge_eye(Arc::clone(&self.frame), self.iris_analysis()?.clone(), side, other, profile))
    }
}

pub(super) fn judge_eye(
    frame: Arc<Frame>,
    analysis: limbus_iris::IrisAnalysis,
    side: Side,
    other: Option<&Judged>,
    profile: &Profile,
) -> Judged {
    let assessment = limbus_iris::judge(&analysis, Some(side), &profile.iris);
    let mut judged = Judged::of_eye(frame, analysis, Some(side), assessment);
    if let Some(other) = other {
        let (right, left) = if side == Side::Right { (&judged, other) } else { (other, &judged) };
        let [upright, order] = limbus_iris::judge_pair(right.eye(), left.eye(), &profile.iris);
        let [other_eye, same_side] = texture_checks(&judged, other, side, profile);
        // Right after finding the iris: nothing else is worth mending on the wrong eye.
        let place = judged.assessment.checks.len().min(1);
        judged.assessment.checks.splice(place..place, [other_eye, same_side, upright, order]);
        if !judged.assessment.accepted() {
            judged.assessment.quality = judged.assessment.quality.min(UNACCEPTABLE);
        }
        judged.beside = Beside(Some(Arc::downgrade(&other.frame)));
    }
    judged
}

/// `other_eye`, which no override lifts, and `same_side`, which rests on weaker evidence.
fn texture_checks(judged: &Judged, other: &Judged, side: Side, profile: &Profile) -> [Check; 2] {
    let least = profile.iris.same_eye_distance;
    let switch = Advice::new(if side == Side::Right { "guide-switch-to-right" } else { "guide-switch-to-left" });
    let direct = judged.texture_distance(other);
    let mirrored = judged.signature().zip(other.signature()).and_then(|(this, other)| this.distance(&other.mirrored()));
    let (distance, advice) = match mirrored {
        Some(mirrored) if mirrored < least && direct.is_none_or(|direct| mirrored < direct) => {
            (Some(mirrored), MIRROR_IMAGE)
        }
        _ => (direct, switch),
    };
    let one_side = judged.eye().zip(other.eye()).is_some_and(|(this, other)| {
        let (a, b) = (this.measurements.rightness, other.measurements.rightness);
        this.roll.is_none() && (a.min(b) > PLAINLY_ONE_SIDE || a.max(b) < -PLAINLY_ONE_SIDE)
    });
    [
        OTHER_EYE.judge(distance, &Limit::at_least(least)).remedy(advice),
        SAME_SIDE
            .judge(direct, &if one_side { Limit::at_least(least + SAME_SIDE_MARGIN) } else { Limit::default() })
            .remedy(switch),
    ]
}
