//! Small shaping functions.

use limbus_numbers::ramp;

pub(crate) fn mix(from: f32, to: f32, share: f32) -> f32 {
    from + (to - from) * share
}

/// Eases from 0 at `start` to 1 at `end`, which may lie on either side.
pub(crate) fn ease(start: f32, end: f32, value: f32) -> f32 {
    let t = ramp(value, start, end);
    t * t * (3.0 - 2.0 * t)
}

/// A bell curve: 1 at zero, 1/e at `width`.
pub(crate) fn bell(value: f32, width: f32) -> f32 {
    let exponent = (value / width).powi(2);
    if exponent > 9.0 { 0.0 } else { (-exponent).exp() }
}

/// How much of a pixel is covered when its center lies `depth` pixels inside an edge.
pub(crate) fn coverage(depth: f32) -> f32 {
    ease(-0.8, 0.8, depth)
}

pub(crate) fn length(x: f32, y: f32) -> f32 {
    (x * x + y * y).sqrt()
}
