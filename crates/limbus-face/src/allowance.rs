//! What is not asked of people who cannot do it.

use limbus_quality::{Assessment, Status};
use serde::{Deserialize, Serialize};

use crate::checks::assess;
use crate::rules::FaceRules;

/// Failures of these checks only warn. The picture's type is settled before that, and so stays true.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Allowance {
    /// Under one year: as a young child, and the eyes may be closed.
    Infant,
    /// Under six: any gaze, expression and tilt, but still facing the camera.
    YoungChild,
    /// A disability or an illness: any pose, gaze and expression.
    CannotPose,
}

const EXPRESSION: [&str; 6] = ["gaze", "expression", "mouth_closed", "raised_brows", "roll", "shoulders"];
const POSE: [&str; 2] = ["yaw", "pitch"];

impl Allowance {
    /// The greatest age that it is meant for, in whole years.
    pub const fn oldest(self) -> Option<u8> {
        match self {
            Self::Infant => Some(0),
            Self::YoungChild => Some(5),
            Self::CannotPose => None,
        }
    }

    fn waives(self, check: &str) -> bool {
        EXPRESSION.contains(&check)
            || self == Self::Infant && check == "eyes_open"
            || self == Self::CannotPose && POSE.contains(&check)
    }
}

/// An issuer that has its own rules for children has the last word on them.
pub(crate) fn granted(allowance: Option<Allowance>, rules: &FaceRules, mut assessment: Assessment) -> Assessment {
    let has_own_rules = rules.document.as_ref().is_some_and(|document| document.has_age_bands());
    let Some(allowance) = allowance.filter(|allowance| allowance.oldest().is_none() || !has_own_rules) else {
        return assessment;
    };
    for check in &mut assessment.checks {
        if check.status == Status::Fail && allowance.waives(check.rule.id) {
            (check.status, check.limit.advisory) = (Status::Warn, true);
        }
    }
    assess(assessment.checks)
}
