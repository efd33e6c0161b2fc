//! Keeps the two eyes judged beside each other, whichever of them changes.

use std::sync::Arc;

use limbus_imaging::Side;

use super::state::Visit;
use super::{Snapshot, Station};
use crate::judge::PAIR_CHECKS;
use crate::{Capture, Error, Judged, Profile, Refusal, Step};

const SIDES: [Side; 2] = [Side::Right, Side::Left];

/// The right and the left eye.
type Eyes = [Option<Arc<Capture>>; 2];

/// Captured eyes whose checks no longer speak of the pair that would be stored.
pub(super) struct Pairing {
    eyes: Eyes,
    swap: bool,
}

impl Station {
    /// Exchanges the pictures of the right and the left eye, and judges both anew. Their overrides lapse.
    pub fn swap_eyes(&self) -> Result<(), Refusal> {
        self.edit(|visit| {
            for step in SIDES.map(Step::eye) {
                visit.enrollment.capture(step).ok_or(Refusal::Incomplete(step))?;
            }
            visit.swapping = !visit.swapping;
            Ok(())
        })
    }
}

impl Snapshot {
    /// Where to try again when `step` is stuck. If it failed as one of a pair, the fault may lie with the eye that was
    /// taken first, and then no picture of this one could pass. Retaking that eye leads on to `step`.
    pub fn step_to_retry(&self, step: Step) -> Step {
        let as_pair = self.kept_failing.first().is_some_and(|failing| PAIR_CHECKS.contains(&failing.check.rule.id));
        step.side().filter(|_| as_pair && self.capture(step).is_none()).map_or(step, |side| Step::eye(side.other()))
    }
}

fn judged(eye: &Option<Arc<Capture>>) -> Option<&Judged> {
    eye.as_ref().map(|capture| &*capture.judged)
}

impl Visit {
    fn eyes(&self) -> Eyes {
        SIDES.map(|side| self.enrollment.capture(Step::eye(side)).cloned())
    }

    pub(super) fn pairing(&self) -> Option<Pairing> {
        let eyes = self.eyes();
        let settled = match eyes.each_ref().map(judged) {
            [Some(right), Some(left)] => {
                [(right, left), (left, right)].iter().any(|(a, b)| a.beside.is(None) && b.beside.is(Some(a)))
            }
            lone => lone.iter().flatten().all(|eye| eye.beside.is(None)),
        };
        (self.swapping || !settled).then_some(Pairing { eyes, swap: self.swapping })
    }

    /// Takes the result of [`Pairing::judge`], unless the eyes have changed since.
    pub(super) fn keep_pair(&mut self, pairing: &Pairing, judged: Result<Eyes, Error>) {
        let addresses = |eyes: &Eyes| eyes.each_ref().map(|eye| eye.as_ref().map(Arc::as_ptr));
        if addresses(&self.eyes()) != addresses(&pairing.eyes) || self.swapping != pairing.swap {
            return;
        }
        self.swapping = false;
        let eyes = match judged {
            Ok(eyes) => eyes,
            Err(error) => {
                // A pair that cannot be judged must not be saved.
                SIDES.map(Step::eye).into_iter().for_each(|step| self.enrollment.discard(step));
                return (self.error, self.saving) = (Some(error.to_string()), false);
            }
        };
        for (step, capture) in SIDES.map(Step::eye).into_iter().zip(eyes) {
            let (Some(capture), Some(before)) = (capture, self.steps().into_iter().find(|state| state.step == step))
            else {
                continue;
            };
            // A reason stands for the failures that the clerk saw on that picture, and for no others.
            let seen = |id| {
                before.capture.as_ref().is_some_and(|old| old.assessment.failures().any(|check| check.rule.id == id))
            };
            let stands = !pairing.swap
                && capture
                    .assessment
                    .failures()
                    .all(|check| seen(check.rule.id) && !PAIR_CHECKS.contains(&check.rule.id));
            let unchanged = before.capture.as_ref().is_some_and(|old| Arc::ptr_eq(old, &capture));
            if !unchanged {
                self.enrollment.revise(step, capture);
                if let Some(reason) = before.override_reason.as_ref().filter(|_| stands) {
                    self.enrollment.override_checks(step, reason).ok();
                }
            }
        }
    }
}

impl Pairing {
    /// One eye alone, and the other beside it. An eye that was judged just so stays as it is.
    pub(super) fn judge(&self, profile: &Profile) -> Result<Eyes, Error> {
        let [right, left] = &self.eyes;
        // An eye may have been excepted since the swap was asked for.
        let swap = self.swap && right.is_some() && left.is_some();
        let (right, left) = if swap { (left, right) } else { (right, left) };
        let anew = |eye: &Option<Arc<Capture>>, side: Side, other: Option<&Judged>| {
            let Some(old) = eye else { return Ok(None) };
            let stale = swap || !old.judged.beside.is(other);
            let Some(judged) = stale.then(|| old.judged.as_eye(side, other, profile)).flatten() else {
                return Ok(eye.clone());
            };
            Ok::<_, Error>(Some(Arc::new(old.rejudged(judged, profile)?)))
        };
        let right_came_later = !swap && judged(right).is_some_and(|right| right.beside.is(judged(left)));
        Ok(if right_came_later {
            [anew(right, Side::Right, judged(left))?, anew(left, Side::Left, None)?]
        } else {
            [anew(right, Side::Right, None)?, anew(left, Side::Left, judged(right))?]
        })
    }
}
