//! The 0 to 100 score, in the bands of table A.1.

use limbus_quality::{Check, Status};

use super::checks::Capture;
use crate::stats::ramp;

/// The least diameter, pixels per mm and line pairs per mm of the low, medium and high bands.
const BANDS: [[f64; 3]; 3] = [[100.0, 8.3, 2.0], [150.0, 12.5, 3.0], [200.0, 16.7, 4.0]];

pub(super) fn quality(capture: &Capture, checks: &[Check]) -> f64 {
    let Some(eye) = capture.eye else { return 0.0 };
    let optics = &capture.analysis.origin.optics;
    let known = [Some(2.0 * eye.iris.r), optics.pixels_per_mm, optics.line_pairs_per_mm];
    let reaches = |band: &&[f64; 3]| known.iter().zip(*band).all(|(value, least)| value.is_none_or(|v| v >= *least));
    let band = BANDS.iter().take_while(reaches).count();

    // Within its band, a picture is placed by the factors that A.1.3 names. Focus, visibility and clipping count double.
    let measured = &eye.measurements;
    let factors = [
        (capture.line_pairs_per_mm(), 0.5, 4.0, 2.0),
        (Some(measured.visible_percent), 30.0, 100.0, 2.0),
        (capture.pupil_iris_contrast(), 0.0, 70.0, 1.0),
        (capture.iris_sclera_contrast(), -20.0, 70.0, 0.5),
        (measured.clipped_percent, 20.0, 1.0, 2.0),
        (measured.signal_to_noise_db, 15.0, 40.0, 1.0),
        (measured.gaze_degrees, 60.0, 20.0, 1.0),
        (capture.motion_blur_mm(), 1.0, 0.15, 1.0),
    ];
    let earned = factors.map(|(value, zero, one, weight)| weight * value.map_or(0.5, |v| ramp(v as f32, zero, one)));
    let merit = f64::from(earned.iter().sum::<f32>() / factors.iter().map(|factor| factor.3).sum::<f32>());

    let failures = checks.iter().filter(|check| check.status == Status::Fail).count();
    if failures > 0 || band == 0 {
        25.0 * merit / failures.max(1) as f64
    } else {
        25.0 * band as f64 + 1.0 + 24.0 * merit
    }
}
