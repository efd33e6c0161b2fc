//! Holds an analysis against a profile's limits.

mod advice;
mod checks;
mod pair;
mod quality;

use limbus_imaging::Side;
use limbus_quality::Assessment;

pub use self::pair::judge_pair;
use crate::{IrisAnalysis, IrisRules};

/// Every check on the eye that [`IrisAnalysis::eye`] gives for `expected`, in the order to mend them.
/// What could not be measured is there too, as unknown.
pub fn judge(analysis: &IrisAnalysis, expected: Option<Side>, rules: &IrisRules) -> Assessment {
    let capture = checks::Capture { analysis, eye: analysis.eye(expected), expected, limits: &rules.limits };
    let checks = capture.checks();
    let quality = quality::quality(&capture, &checks);
    Assessment::new(checks, quality)
}
