//! A judged frame as evidence of who is there.

use std::sync::Arc;

use limbus_face::Likeness;
use limbus_quality::{Advice, Check, Limit, Rule};

use super::Judged;
use crate::enrollment::View;
use crate::{Profile, Step};

const ONE_FACE: Rule = Rule::new("face", "same_person", "19794-5:2011 7.2.4", "ratio");
const ONE_EYE: Rule = Rule::new("iris", "same_person", "19794-6:2005 6.5.2", "ratio");
/// Two pictures count as two eyes only this far past the distance under which they count as one.
const EYE_MARGIN: f64 = 0.06;

pub(crate) enum Sight {
    Face(Arc<Likeness>),
    Eye { judged: Arc<Judged>, limit: f64 },
}

impl Sight {
    /// An iris that is not acceptable has too little texture to be compared.
    pub(crate) fn of(judged: &Arc<Judged>, profile: &Profile) -> Option<Self> {
        let eye = || Self::Eye { judged: Arc::clone(judged), limit: profile.iris.same_eye_distance + EYE_MARGIN };
        match judged.face_analysis() {
            Some(analysis) => analysis.likeness().cloned().map(Self::Face),
            None => (judged.assessment.accepted() && judged.signature().is_some()).then(eye),
        }
    }
}

impl View for Sight {
    fn difference(&self, other: &Self) -> Option<f64> {
        match (self, other) {
            (Self::Face(this), Self::Face(other)) => Some(this.difference(other)),
            (Self::Eye { judged, limit }, Self::Eye { judged: other, .. }) => {
                Some(judged.texture_distance(other)? / limit)
            }
            _ => None,
        }
    }

    fn is_clear(&self) -> bool {
        if let Self::Face(likeness) = self { likeness.is_clear() } else { true }
    }
}

/// The check that all of a step's pictures show one person. With nothing to compare, it is unknown.
pub(crate) fn same_person(step: Step, difference: Option<f64>) -> Check {
    let (rule, advice) = if step == Step::Face { (ONE_FACE, "guide-one-person") } else { (ONE_EYE, "guide-one-eye") };
    rule.judge(difference, &Limit::at_most(1.0)).remedy(Advice::new(advice))
}
