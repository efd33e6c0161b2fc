//! Near-infrared eyes.

mod anatomy;
mod paint;
mod texture;

use std::sync::Arc;

use image::GrayImage;
use limbus_imaging::{Circle, Frame, Origin, OriginKind, Point, Side};

use crate::math::{ease, mix};
use crate::noise::Random;
use crate::plane::{Plane, frame_center, frame_size};
use paint::Painter;

/// One eye before an iris camera. The default meets every number of 19794-6 Annex A.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct EyeScene {
    /// From 1 to 8192, as is the height.
    pub width: u32,
    pub height: u32,
    /// The subject's right eye has its inner corner toward the picture's right.
    pub side: Side,
    /// Whose eye it is: this alone decides the iris texture.
    pub seed: u64,
    /// From the frame's center to the iris's, in pixels.
    pub offset: Point,
    /// In pixels. The whole eye scales with it.
    pub iris_radius: f64,
    /// The pupil's radius over the iris's.
    pub pupil_ratio: f64,
    /// From the iris's center to the pupil's, in iris radii. It turns with the roll.
    pub pupil_offset: Point,
    /// Degrees, counter-clockwise in the picture.
    pub roll: f64,
    /// Degrees toward the picture's right and bottom. The iris is foreshortened, and the lids move the other way.
    pub gaze: Point,
    /// How far the upper lid is above the eye's center, in iris radii; 1 just clears the iris.
    pub upper_lid: f64,
    /// How far the lower lid is below it.
    pub lower_lid: f64,
    pub closed: bool,
    /// How many lashes the upper lid has; the lower has a third as many.
    pub lashes: u32,
    /// How far the upper lashes hang over the eye: from 0, curled up, to 1, pointing down.
    pub lash_droop: f64,
    /// Saturated reflections, in iris radii from the iris's center.
    pub highlights: Vec<Circle>,
    pub pupil_level: f64,
    pub iris_level: f64,
    pub sclera_level: f64,
    pub skin_level: f64,
    /// The iris texture's standard deviation, in gray levels.
    pub texture: f64,
    /// The width of the fade from iris to sclera, in iris radii.
    pub limbus_width: f64,
    /// Defocus: a Gaussian's standard deviation in pixels.
    pub blur: f64,
    /// How far the eye moves during the exposure, in pixels.
    pub motion_blur: Point,
    /// How far the odd rows are shifted against the even ones, in pixels.
    pub interlace: f64,
    /// The sensor noise's standard deviation, in gray levels.
    pub noise: f64,
    /// Another value gives another exposure of the same scene.
    pub noise_seed: u64,
    /// Stretches the picture sideways about the iris.
    pub pixel_aspect: f64,
}

impl Default for EyeScene {
    fn default() -> Self {
        Self::of(Side::Right)
    }
}

impl EyeScene {
    /// The practice subject's right or left eye. The two differ in texture, as real ones do.
    pub fn of(side: Side) -> Self {
        let (seed, toward_nose) = match side {
            Side::Right => (1, 1.0),
            Side::Left => (2, -1.0),
        };
        Self {
            width: 640,
            height: 480,
            side,
            seed,
            offset: Point::new(0.8, 1.1),
            iris_radius: 112.0,
            pupil_ratio: 0.36,
            pupil_offset: Point::new(0.03 * toward_nose, -0.01),
            roll: 0.0,
            gaze: Point::default(),
            upper_lid: 0.86,
            lower_lid: 1.0,
            closed: false,
            lashes: 70,
            lash_droop: 0.0,
            highlights: vec![Circle::new(-0.1, 0.1, 0.042), Circle::new(0.12, 0.1, 0.042)],
            pupil_level: 18.0,
            iris_level: 102.0,
            sclera_level: 204.0,
            skin_level: 164.0,
            texture: 13.0,
            limbus_width: 0.06,
            blur: 0.0,
            motion_blur: Point::default(),
            interlace: 0.0,
            noise: 0.5,
            noise_seed: 0,
            pixel_aspect: 1.0,
        }
    }

    /// The same scene with some fields changed.
    #[must_use]
    pub fn with(mut self, change: impl FnOnce(&mut Self)) -> Self {
        change(&mut self);
        self
    }

    pub fn render(&self) -> RenderedEye {
        let size = frame_size(self.width, self.height);
        let painter = Painter::new(self, frame_center(size) + self.offset, size);
        let light = Plane::from_fn(size, |x, y| painter.light(x, y));
        RenderedEye { image: self.photograph(light), truth: painter.truth() }
    }

    fn photograph(&self, light: Plane) -> GrayImage {
        let sensed = light.blurred(self.blur).smeared(self.motion_blur).interlaced(self.interlace);
        let pixels = sensed.digitized(self.noise, Random::new(self.noise_seed, self.seed));
        GrayImage::from_raw(sensed.width as u32, sensed.height as u32, pixels).expect("one byte a pixel")
    }
}

/// Both eyes in one frame, the subject's right eye on the picture's left.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct EyePairScene {
    /// The frame, the right eye, and all that the eyes share. Its offset places the point between the eyes, and its
    /// roll turns the whole head about that point.
    pub eye: EyeScene,
    /// Whose the left eye is.
    pub left_seed: u64,
    /// Between the irises' centers, in iris radii.
    pub eye_distance: f64,
    /// Closes one eye only.
    pub closed: Option<Side>,
}

impl Default for EyePairScene {
    fn default() -> Self {
        let eye = EyeScene { width: 1920, height: 720, ..EyeScene::default() };
        Self { eye, left_seed: EyeScene::of(Side::Left).seed, eye_distance: 10.6, closed: None }
    }
}

impl EyePairScene {
    /// The same scene with some fields changed.
    #[must_use]
    pub fn with(mut self, change: impl FnOnce(&mut Self)) -> Self {
        change(&mut self);
        self
    }

    pub fn render(&self) -> RenderedEyePair {
        let size = frame_size(self.eye.width, self.eye.height);
        let middle = frame_center(size) + self.eye.offset;
        let mut to_left = Point::new(self.eye_distance * self.eye.iris_radius / 2.0, 0.0).rotated(self.eye.roll);
        to_left.x *= self.eye.pixel_aspect;

        let (right_scene, left_scene) = (self.scene_of(Side::Right), self.scene_of(Side::Left));
        let right = Painter::new(&right_scene, middle - to_left, size);
        let left = Painter::new(&left_scene, middle + to_left, size);
        let light = Plane::from_fn(size, |x, y| {
            let toward_left = (Point::new(x as f64, y as f64) - middle).dot(to_left) / to_left.dot(to_left);
            // The two eyes' skin is blended across the bridge of the nose.
            match ease(-0.15, 0.15, toward_left as f32) {
                0.0 => right.light(x, y),
                1.0 => left.light(x, y),
                share => mix(right.light(x, y), left.light(x, y), share),
            }
        });
        RenderedEyePair { image: self.eye.photograph(light), right: right.truth(), left: left.truth() }
    }

    fn scene_of(&self, side: Side) -> EyeScene {
        let mut scene = EyeScene { side, closed: self.eye.closed || self.closed == Some(side), ..self.eye.clone() };
        if side == Side::Left {
            scene.seed = self.left_seed;
            scene.pupil_offset.x *= -1.0;
        }
        scene
    }
}

/// Where the eye really is. Under a gaze or a pixel aspect the outlines are ellipses about these centers.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct EyeTruth {
    pub side: Side,
    pub pupil: Circle,
    pub iris: Circle,
    pub inner_corner: Point,
    pub outer_corner: Point,
    /// The share of the ring between pupil and limbus that is inside the frame and between the lids.
    pub visible_percent: f64,
    /// The same, less what lashes and highlights cover.
    pub unobstructed_percent: f64,
}

#[derive(Clone)]
#[non_exhaustive]
pub struct RenderedEye {
    pub image: GrayImage,
    pub truth: EyeTruth,
}

impl RenderedEye {
    /// The picture as a practice frame whose optics are unknown.
    pub fn frame(&self) -> Frame {
        Frame::new(self.image.clone()).with_origin(Arc::new(origin(false)))
    }
}

#[derive(Clone)]
#[non_exhaustive]
pub struct RenderedEyePair {
    pub image: GrayImage,
    pub right: EyeTruth,
    pub left: EyeTruth,
}

impl RenderedEyePair {
    /// The picture as a practice frame whose optics are unknown.
    pub fn frame(&self) -> Frame {
        Frame::new(self.image.clone()).with_origin(Arc::new(origin(true)))
    }
}

pub(crate) fn origin(both_eyes: bool) -> Origin {
    let mut origin = Origin::new(OriginKind::Practice, if both_eyes { "Practice eyes" } else { "Practice eye" });
    origin.infrared = true;
    origin.both_eyes = both_eyes;
    origin
}
