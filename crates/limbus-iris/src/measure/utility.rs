//! How well a picture will match: the usable share of the iris, times a factor from 0 to 1 for each thing that spoils it.

use limbus_numbers::ramp;

use super::Measurements;
use super::levels::BURNT;
use super::texture::Texture;
use crate::segment::Segmentation;

/// The texture's contrast at which its factor is 0.71, where there is no noise.
const FAINT_TEXTURE: f32 = 0.009;
/// What noise of deviation 1 adds to the texture's contrast, between interpolated samples.
const NOISE_IN_TEXTURE: f32 = 0.6;
/// The blur at which its factor is 0.71, in iris radii, and the blur that pixels themselves add, in pixels.
const SOFT_BLUR: f32 = 0.035;
const PIXEL_BLUR: f32 = 0.6;
/// The pupil's radius over the iris's that lies closest to all others, and what a departure costs, squared.
const USUAL_DILATION: f32 = 0.38;
const DILATION_COST: f32 = 2.0;
/// Degrees at which nothing is left, and up to which nothing is lost. Matchers try about 20 degrees of roll.
const SLANT: (f32, f32) = (45.0, 12.0);
const ASIDE: (f32, f32) = (55.0, 18.0);
/// What stands in for a gaze that could not be measured: the flattening of a usual pupil, in degrees.
const USUAL_GAZE: f64 = 15.0;
/// The factor for a burnt-out sclera. It hides no texture, but the frame has no room left for the brightest of it (A.2).
const OVEREXPOSED: f32 = 0.94;

pub(super) fn utility(measured: &Measurements, texture: &Texture, eye: &Segmentation) -> f64 {
    let noise =
        measured.signal_to_noise_db.map_or(0.0, |db| 10f32.powf(-db as f32 / 20.0)) * NOISE_IN_TEXTURE / texture.pitch;
    let signal = (texture.contrast.powi(2) - noise.powi(2)).max(0.0).sqrt();
    let blur = measured.blur.map_or(SOFT_BLUR, |blur| (blur as f32).hypot(PIXEL_BLUR) / eye.iris.r);
    let factors = [
        texture.usable,
        signal / texture.contrast.hypot(FAINT_TEXTURE),
        SOFT_BLUR / blur.hypot(SOFT_BLUR),
        1.0 - DILATION_COST * (eye.pupil_circle.r / eye.iris.r - USUAL_DILATION).powi(2),
        measured.gaze_degrees.unwrap_or(USUAL_GAZE).to_radians().cos() as f32,
        ramp(measured.aside_degrees.unwrap_or(0.0) as f32, ASIDE.0, ASIDE.1),
        ramp(measured.slant_degrees.abs() as f32, SLANT.0, SLANT.1),
        if measured.sclera_level.is_some_and(|level| level >= BURNT.into()) { OVEREXPOSED } else { 1.0 },
        eye.confidence.sqrt(),
    ];
    100.0 * f64::from(factors.iter().map(|factor| factor.clamp(0.0, 1.0)).product::<f32>())
}
