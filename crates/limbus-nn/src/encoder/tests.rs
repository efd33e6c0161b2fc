use super::*;

/// Every 2053rd feature of [`picture`], from the same checkpoint in 32-bit floats under PyTorch 1.13 and
/// Transformers 4.36.
const REFERENCE: [f32; 96] = [
    2.21, -2.57, 5.23, 2.17, -5.7, -0.71, 2.97, -4.12, -1.69, -0.33, 0.03, 1.3, -0.11, 0.03, 2.85, -1.3, -7.14, 1.76,
    -0.77, -2.79, 1.94, 0.88, -0.05, 0.27, 1.22, 1.48, -0.97, 1.21, 2.38, -1.21, -0.05, -3.22, 7.25, -3.0, 1.41, 2.97,
    -1.72, -1.67, -0.24, 1.08, 0.61, 0.86, -2.9, -2.26, 0.43, -10.59, -1.91, -0.95, -20.82, 0.27, 0.34, 1.13, 0.7,
    0.42, 0.63, 1.94, 4.45, 0.16, -1.8, -1.3, 2.27, 0.68, -1.61, 0.18, 2.9, 0.16, 1.41, 1.64, -11.18, -0.53, 0.61,
    3.35, -15.49, 0.51, 2.72, -2.71, 2.32, 1.42, 1.09, -3.63, -0.85, -1.15, 1.27, 1.95, -0.98, -1.8, 4.17, 4.21, -5.37,
    -6.33, 3.4, 3.35, 1.42, -0.92, 0.85, -2.27,
];

/// A disk and a stripe on a checkered slope, with grain. On flat color the model amplifies any rounding.
fn picture() -> Vec<[u8; 3]> {
    let pixel = |x: usize, y: usize| {
        let from_center = x.abs_diff(120).pow(2) + y.abs_diff(100).pow(2);
        let red = if from_center < 3600 { 200 - from_center / 40 } else { x / 2 + 40 };
        let green = if (x / 20 + y / 28).is_multiple_of(2) { 60 + y / 2 } else { 180 - x / 3 };
        let blue = if x.abs_diff(y) < 12 { 30 } else { (x + y) / 3 + 50 };
        [red, green, blue].map(|level| (level + (x * x * 7 + y * y * 13 + x * y) % 23) as u8)
    };
    (0..SIDE * SIDE).map(|at| pixel(at % SIDE, at / SIDE)).collect()
}

#[test]
fn every_instruction_set_stays_close_to_the_reference_run() {
    let length = |values: &mut dyn Iterator<Item = f32>| values.map(|value| value * value).sum::<f32>().sqrt();
    for level in Level::available().into_iter().skip(1) {
        let mut encoder = Encoder::on(level);
        let features = encoder.describe(&picture()).iter().step_by(2053);
        let error = length(&mut features.zip(REFERENCE).map(|(found, expected)| found - expected));
        let share = error / length(&mut REFERENCE.into_iter());
        assert!(share < 0.1, "{level:?} is off by {share}");
    }
}

#[test]
fn a_run_does_not_depend_on_the_one_before() {
    let mut encoder = Encoder::new();
    let first = encoder.describe(&picture()).to_vec();
    assert!(encoder.describe(&vec![[0; 3]; SIDE * SIDE]).iter().all(|feature| feature.is_finite()));
    assert!(encoder.describe(&picture()) == first);
}
