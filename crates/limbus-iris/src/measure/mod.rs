//! Everything that is measured on one eye. Nothing here knows a limit.

mod color;
mod edge;
mod levels;
mod pattern;
mod pose;
mod side;
mod signal;
mod texture;
mod utility;

use std::f64::consts::PI;

use image::{DynamicImage, GrayImage};

use crate::mask::{Mask, Region};
use crate::pyramid::{Plane, Pyramid, Window};
use crate::segment::{self, Segmentation};

/// One eye's measurements. `None` could not be measured. Gray levels are on a scale of 0 to 255.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Measurements {
    /// The median gray level of the pupil.
    pub pupil_level: Option<f64>,
    /// The median gray level of the iris's half next to the pupil.
    pub inner_iris_level: Option<f64>,
    /// The median gray level of the iris's half next to the sclera.
    pub outer_iris_level: Option<f64>,
    pub sclera_level: Option<f64>,
    /// The gray levels that pupil, iris and sclera span together, in bits.
    pub range_bits: Option<f64>,
    /// The percentage of pupil, iris and sclera at 0 or 255, highlights left out.
    pub clipped_percent: Option<f64>,
    /// The percentage of the iris between the lids that is burnt out.
    pub burnt_percent: f64,
    /// The percentage of the iris that is in the frame and free of lids, lashes and highlights.
    pub visible_percent: f64,
    /// The percentage of the iris that highlights hide.
    pub glare_percent: f64,
    /// The blur of the pupil's edge, as a Gaussian's standard deviation in pixels.
    pub blur: Option<f64>,
    /// The length of the streak that would explain why that blur differs by direction, in pixels.
    pub motion_blur: Option<f64>,
    /// The difference between neighboring rows over that between rows of one field. Above 1 is combing.
    pub interlacing: Option<f64>,
    pub signal_to_noise_db: Option<f64>,
    /// Width over height of the pupil and the limbus.
    pub shape_aspect: Option<f64>,
    /// The angle off the camera's axis that would flatten a round eye this much.
    pub gaze_degrees: Option<f64>,
    /// 0 to 100 (29794-6 6.2.4).
    pub pupil_circularity: Option<f64>,
    /// The entropy of the gray levels (29794-6 6.2.5).
    pub entropy_bits: f64,
    /// 0 to 100 (29794-6 6.2.10).
    pub sharpness: Option<f64>,
    /// From -1, plainly a left eye, to 1, plainly a right eye.
    pub rightness: f64,
    /// From -1, plainly upside down, to 1, plainly upright.
    pub uprightness: Option<f64>,
    /// The slant of the opening between the lids, counter-clockwise. A level head leaves up to about 10 degrees.
    pub slant_degrees: f64,
    /// How far the eye is turned toward one of its corners.
    pub aside_degrees: Option<f64>,
    /// How strongly the iris and its surroundings are colored; 0 in a gray picture.
    pub color_percent: f64,
    /// How far the strongest regular pattern on the iris stands out from its texture.
    pub pattern_db: Option<f64>,
    /// 0 to 100: how well the picture will match other pictures of this eye.
    pub utility: f64,
}

impl Measurements {
    /// `image` is `source` in gray.
    pub(crate) fn new(
        source: &DynamicImage,
        image: &GrayImage,
        pyramid: &Pyramid,
        eye: &Segmentation,
        mask: &Mask,
    ) -> Self {
        let ring_area = PI * f64::from(eye.iris.r.powi(2) - eye.pupil_circle.r.powi(2));
        let percent = |region| (100.0 * mask.count(region) as f64 / ring_area).min(100.0);
        let levels = levels::Levels::new(image, eye, mask);
        let iris = Plane::new(image, &mask.window);
        let view = Plane::new(image, &standard_view(image, eye));
        let corners = segment::corners(pyramid, &eye.opening);
        let slant = pose::slant(&eye.opening, corners);
        let measured = Self {
            pupil_level: levels.pupil.median().map(f64::from),
            inner_iris_level: levels.inner_iris.median().map(f64::from),
            outer_iris_level: levels.outer_iris.median().map(f64::from),
            sclera_level: levels.sclera.median().map(f64::from),
            range_bits: levels.range_bits(),
            clipped_percent: levels.clipped_percent(),
            burnt_percent: levels.burnt_percent,
            visible_percent: percent(Region::Iris),
            glare_percent: percent(Region::Highlight),
            blur: edge::blur(eye),
            motion_blur: edge::motion_blur(eye),
            interlacing: signal::interlacing(&iris),
            signal_to_noise_db: signal::signal_to_noise_db(&iris, mask),
            shape_aspect: pose::shape_aspect(eye),
            gaze_degrees: pose::gaze_degrees(eye),
            pupil_circularity: edge::circularity(eye),
            sharpness: signal::sharpness(&view),
            entropy_bits: signal::entropy_bits(&view),
            rightness: side::rightness(pyramid, eye, slant),
            uprightness: side::uprightness(pyramid, &eye.opening),
            slant_degrees: slant.to_degrees().into(),
            aside_degrees: corners.and_then(pose::aside_degrees),
            color_percent: color::color_percent(source, eye.iris),
            pattern_db: pattern::pattern_db(pyramid, eye, mask),
            utility: 0.0,
        };
        Self { utility: utility::utility(&measured, &texture::Texture::new(pyramid, eye, mask), eye), ..measured }
    }
}

/// 29794-6 measures a one-eye picture of about 640x480. A larger frame is cut down to that around the eye.
fn standard_view(image: &GrayImage, eye: &Segmentation) -> Window {
    let span = |center: f32, wanted: f32, size: u32| {
        let length = (wanted as usize).min(size as usize);
        let start = ((center - wanted / 2.0) as usize).min(size as usize - length);
        start..start + length
    };
    Window {
        columns: span(eye.iris.x, (3.2 * eye.iris.r).max(640.0), image.width()),
        rows: span(eye.iris.y, (2.4 * eye.iris.r).max(480.0), image.height()),
    }
}
