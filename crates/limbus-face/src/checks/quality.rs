//! One figure that ranks frames. It never decides the verdict.

use limbus_numbers::ramp;
use limbus_quality::{Assessment, Check, Status};

/// For each check that tells good frames apart: its best value, a poor one, and the points between them.
const SCALES: [(&str, f64, f64, f64); 10] = [
    ("focus", 1.0, 3.0, 20.0),
    ("yaw", 0.0, 12.0, 12.0),
    ("pitch", 0.0, 15.0, 10.0),
    ("roll", 0.0, 12.0, 5.0),
    // Only what looks like a blink costs points, so that a narrow eye scores like a round one.
    ("eyes_open", 55.0, 30.0, 12.0),
    ("gaze", 3.0, 18.0, 9.0),
    ("expression", 0.1, 0.7, 7.0),
    ("mouth_closed", 1.0, 4.0, 5.0),
    ("face_shadow", 0.3, 2.0, 10.0),
    ("resolution", 300.0, 150.0, 10.0),
];
/// A crop that the frame's edge has pushed this far off center loses these points: a print of another shape may not
/// fit there at all.
const OFF_CENTER: (f64, f64) = (0.05, 10.0);
const WARNING_POINTS: f64 = 4.0;

/// An accepted picture scores 51 to 100, a rejected one up to 49, and a picture without a face 0.
pub(crate) fn assess(checks: Vec<Check>) -> Assessment {
    let count = |status| checks.iter().filter(|check| check.status == status).count() as f64;
    let value = |id| checks.iter().find(|check| check.rule.id == id).and_then(|check| check.value);
    let lost = SCALES
        .iter()
        .map(|&(id, best, poor, points)| points * value(id).map_or(1.0, |value| ramp(value.abs(), best, poor)));
    let lost = lost.chain(value("center_x").map(|center| OFF_CENTER.1 * ramp((center - 0.5).abs(), 0.0, OFF_CENTER.0)));
    let kept = (1.0 - (lost.sum::<f64>() + WARNING_POINTS * count(Status::Warn)) / 100.0).max(0.0);
    let failures = count(Status::Fail);
    let quality = if failures == 0.0 { 51.0 + 49.0 * kept } else { 49.0 * kept * 0.8_f64.powf(failures - 1.0) };
    Assessment::new(checks, quality)
}
