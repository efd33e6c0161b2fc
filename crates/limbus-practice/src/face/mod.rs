//! A drawn person before a portrait camera.
//!
//! The figure is laid out in millimeters from the point between the eyes, with y down.

mod body;
mod brush;
mod eyes;
mod hair;
mod head;
mod mouth;
mod turn;

use std::sync::Arc;

use image::RgbImage;
use limbus_imaging::{Frame, Origin, OriginKind, Point};
use rayon::prelude::*;

use crate::math::{ease, mix};
use crate::noise::{Field, Random};
use crate::plane::{Plane, frame_center, frame_size};
use brush::{Brush, Color};
pub(crate) use turn::Solid;

const EYE_DISTANCE_MM: f64 = 63.0;
/// The eye distance at a scale of 1, as a share of the frame's height.
const EYE_DISTANCE_SHARE: f64 = 0.18;
/// How far the eyes are above the frame's center, in eye distances at a scale of 1.
const EYE_LIFT: f64 = 0.22;
/// Gray levels follow light to about this power.
const DISPLAY_EXPONENT: f32 = 1.0 / 2.2;

/// A frontal face with neck and shoulders on a plain background. The default has no fault.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct FaceScene {
    /// From 1 to 8192, as is the height.
    pub width: u32,
    pub height: u32,
    /// From the well-placed position, in pixels.
    pub offset: Point,
    /// At 1 the head suits the frame, whatever its size: in a wide frame the eyes are 18 % of the height apart.
    pub scale: f64,
    /// The head's lean in degrees, counter-clockwise in the picture.
    pub roll: f64,
    /// The shoulders' slope in degrees, counter-clockwise in the picture.
    pub shoulder_tilt: f64,
    /// From 0, the lightest, to 1, the darkest.
    pub skin_tone: f64,
    /// The gap between the lids: 1 is usual, about 0.7 a narrow but open eye, and 0 closed.
    pub eye_opening: f64,
    /// Degrees toward the picture's right and bottom.
    pub gaze: Point,
    pub red_eye: bool,
    /// The gap between the lips, in millimeters.
    pub mouth_opening: f64,
    /// From 0, neutral, to 1.
    pub smile: f64,
    /// How far the brows are raised, in millimeters.
    pub brow_raise: f64,
    pub glasses: Glasses,
    /// A lamp's reflection over each eye. Needs glasses.
    pub glare: bool,
    pub headwear: Headwear,
    /// A second, smaller person behind the subject's shoulder.
    pub bystander: bool,
    /// By how many EV the picture's left cheek is brighter than the other. Negative lights the other side.
    pub side_light: f64,
    /// In EV; positive is brighter.
    pub exposure: f64,
    /// Gains on red, green and blue, for a color cast.
    pub tint: [f64; 3],
    pub background: [u8; 3],
    /// The strength of a pattern on the background, from 0 to 1.
    pub clutter: f64,
    /// Defocus: a Gaussian's standard deviation in pixels.
    pub blur: f64,
    /// The sensor noise's standard deviation, in gray levels.
    pub noise: f64,
    /// Another value gives another exposure of the same scene.
    pub noise_seed: u64,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Glasses {
    #[default]
    None,
    Clear,
    Dark,
}

/// What is on the head. None of it moves the crown, which is the skull's top.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Headwear {
    #[default]
    ShortHair,
    Bald,
    TallHair,
    Turban,
    /// Covers the hair, ears and neck, and leaves the face free.
    Scarf,
}

impl Default for FaceScene {
    fn default() -> Self {
        Self {
            width: 1280,
            height: 720,
            offset: Point::default(),
            scale: 1.0,
            roll: 0.0,
            shoulder_tilt: 0.0,
            skin_tone: 0.35,
            eye_opening: 1.0,
            gaze: Point::default(),
            red_eye: false,
            mouth_opening: 0.0,
            smile: 0.0,
            brow_raise: 0.0,
            glasses: Glasses::None,
            glare: false,
            headwear: Headwear::ShortHair,
            bystander: false,
            side_light: 0.0,
            exposure: 0.0,
            tint: [1.0; 3],
            background: [214, 218, 222],
            clutter: 0.0,
            blur: 0.0,
            noise: 0.6,
            noise_seed: 0,
        }
    }
}

impl FaceScene {
    /// The same scene with some fields changed.
    #[must_use]
    pub fn with(mut self, change: impl FnOnce(&mut Self)) -> Self {
        change(&mut self);
        self
    }

    pub fn render(&self) -> RenderedFace {
        let size = frame_size(self.width, self.height);
        let subject = self.figure();
        let other_scene = Self { skin_tone: (self.skin_tone + 0.4) % 1.0, ..Self::default() };
        let bystander = self.bystander.then(|| Figure {
            scene: &other_scene,
            eyes: subject.eyes + Point::new(98.0, 78.0) * subject.pixels_per_mm,
            pixels_per_mm: 0.36 * subject.pixels_per_mm,
        });

        let mut colors = vec![Color::gray(0.0); size.0 * size.1];
        colors.par_chunks_mut(size.0).enumerate().for_each(|(y, row)| {
            for (x, out) in row.iter_mut().enumerate() {
                let pixel = Point::new(x as f64, y as f64);
                let behind = self.backdrop(subject.mm_from_frame(pixel));
                *out = bystander.iter().chain([&subject]).fold(behind, |behind, figure| figure.paint(pixel, behind));
            }
        });
        RenderedFace { image: self.photograph(&colors, size), truth: subject.truth() }
    }

    pub(crate) fn pixels_per_mm(&self) -> f64 {
        self.scale * self.usual_eye_distance() / EYE_DISTANCE_MM
    }

    fn usual_eye_distance(&self) -> f64 {
        let (width, height) = frame_size(self.width, self.height);
        EYE_DISTANCE_SHARE * (height as f64).min(width as f64 * 4.0 / 3.0)
    }

    fn figure(&self) -> Figure<'_> {
        let center = frame_center(frame_size(self.width, self.height));
        let eyes = center + self.offset - Point::new(0.0, EYE_LIFT * self.usual_eye_distance());
        Figure { scene: self, eyes, pixels_per_mm: self.pixels_per_mm() }
    }

    fn backdrop(&self, at: Point) -> Color {
        let wall = Color(self.background.map(f32::from));
        if self.clutter == 0.0 {
            return wall;
        }
        let patches = ease(-0.03, 0.03, Field::new(0, 0).at(at.x as f32 / 14.0, at.y as f32 / 22.0));
        wall.toward(Color([70.0, 96.0, 60.0]), self.clutter as f32 * patches)
    }

    fn photograph(&self, colors: &[Color], size: (usize, usize)) -> RgbImage {
        let channels = [0, 1, 2].map(|channel| {
            let gain = ((self.tint[channel] * self.exposure.exp2()) as f32).powf(DISPLAY_EXPONENT);
            let light = Plane::from_fn(size, |x, y| gain * colors[y * size.0 + x].0[channel]);
            light.blurred(self.blur).digitized(self.noise, Random::new(self.noise_seed, channel as u64))
        });
        let pixels = (0..colors.len()).flat_map(|index| channels.each_ref().map(|channel| channel[index])).collect();
        RgbImage::from_raw(size.0 as u32, size.1 as u32, pixels).expect("three bytes a pixel")
    }
}

/// One person's place in the frame.
struct Figure<'a> {
    scene: &'a FaceScene,
    eyes: Point,
    pixels_per_mm: f64,
}

impl Figure<'_> {
    fn mm_from_frame(&self, pixel: Point) -> Point {
        (pixel - self.eyes) * (1.0 / self.pixels_per_mm)
    }

    fn paint(&self, pixel: Point, behind: Color) -> Color {
        let scene = self.scene;
        let at = self.mm_from_frame(pixel);
        let near_head = at.length() < 190.0;
        if at.x.abs() > 400.0 || (!near_head && at.y < 60.0) {
            return behind;
        }
        let mut brush = Brush::new(self.pixels_per_mm as f32);
        // The neck follows the head at its top and the shoulders at its base.
        let lean = mix(scene.roll as f32, scene.shoulder_tilt as f32, ease(70.0, 190.0, at.length() as f32));
        brush.move_to(at.rotated(-f64::from(lean)));
        body::paint(&mut brush, scene);
        if near_head {
            brush.move_to(at.rotated(-scene.roll));
            hair::paint_behind(&mut brush, scene);
            head::paint(&mut brush, scene);
            mouth::paint(&mut brush, scene);
            eyes::paint(&mut brush, scene);
            hair::paint_in_front(&mut brush, scene);
            eyes::paint_glasses(&mut brush, scene);
        }
        // Each cheek is 38 mm from the middle. Light is only taken away, so that the lit side does not clip.
        let stops = scene.side_light as f32;
        let into_shade = (0.5 + stops.signum() * at.x as f32 / 76.0).clamp(0.0, 1.2);
        brush.over(behind, (-stops.abs() * into_shade * DISPLAY_EXPONENT).exp2())
    }

    fn truth(&self) -> FaceTruth {
        let place = |x: f64, y: f32| self.eyes + Point::new(x, y.into()).rotated(self.scene.roll) * self.pixels_per_mm;
        FaceTruth {
            right_eye: place(-EYE_DISTANCE_MM / 2.0, 0.0),
            left_eye: place(EYE_DISTANCE_MM / 2.0, 0.0),
            chin: place(0.0, head::CHIN),
            crown: place(0.0, head::CROWN),
            head_width: 2.0 * f64::from(head::HALF_WIDTH) * self.pixels_per_mm,
            roll: self.scene.roll,
        }
    }
}

/// Where the face really is, in pixels. Left and right are the subject's; yaw and pitch are zero.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct FaceTruth {
    /// The midpoint of the eye's corners.
    pub right_eye: Point,
    pub left_eye: Point,
    pub chin: Point,
    /// The skull's top, hair left out.
    pub crown: Point,
    /// Between the ears.
    pub head_width: f64,
    pub roll: f64,
}

#[derive(Clone)]
#[non_exhaustive]
pub struct RenderedFace {
    pub image: RgbImage,
    pub truth: FaceTruth,
}

impl RenderedFace {
    /// The picture as a practice frame whose optics are unknown.
    pub fn frame(&self) -> Frame {
        Frame::new(self.image.clone()).with_origin(Arc::new(origin()))
    }
}

pub(crate) fn origin() -> Origin {
    Origin::new(OriginKind::Practice, "Practice face")
}
