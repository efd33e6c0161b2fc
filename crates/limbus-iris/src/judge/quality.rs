//! The 0 to 100 score, in the bands of table A.1. Within its band a picture is placed by its utility.

use limbus_quality::{Check, Status};

use super::checks::Capture;

/// The least diameter, pixels per mm and line pairs per mm of the low, medium and high bands.
const BANDS: [[f64; 3]; 3] = [[100.0, 8.3, 2.0], [150.0, 12.5, 3.0], [200.0, 16.7, 4.0]];

pub(super) fn quality(capture: &Capture, checks: &[Check]) -> f64 {
    let Some(eye) = capture.eye else { return 0.0 };
    let optics = &capture.analysis.origin.optics;
    let known = [Some(2.0 * eye.iris.r), optics.pixels_per_mm, optics.line_pairs_per_mm];
    let reaches = |band: &&[f64; 3]| known.iter().zip(*band).all(|(value, least)| value.is_none_or(|v| v >= *least));
    let band = BANDS.iter().take_while(reaches).count();
    let merit = eye.measurements.utility / 100.0;
    let failures = checks.iter().filter(|check| check.status == Status::Fail).count();
    if failures > 0 || band == 0 {
        25.0 * merit / failures.max(1) as f64
    } else {
        25.0 * band as f64 + 1.0 + 24.0 * merit
    }
}
