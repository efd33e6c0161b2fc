//! A scene rendered once, from which frames are cut.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use image::{DynamicImage, GrayImage, RgbImage};
use limbus_imaging::{Circle, Origin, Point};

use crate::face::Solid;
use crate::plane::frame_size;
use crate::{EyePairScene, EyeScene, RenderedFace, Subject, eye, face};

/// Enough for a face, two eyes and a pair, in two sizes.
const KEPT_STAGES: usize = 8;
/// The size that a rendered iris stands for; 19794-6 A.7 gives 9.5 to 13.7 mm.
const IRIS_RADIUS_MM: f64 = 5.9;
/// How far the rendered person sits from the camera.
const FACE_DISTANCE_MM: f64 = 1000.0;

pub(crate) struct Stage {
    /// Holds the frame in its middle.
    canvas: DynamicImage,
    frame: (usize, usize),
    /// Worked out when a face first turns.
    solid: OnceLock<Solid>,
    pub(crate) origin: Arc<Origin>,
    /// Toward the edge of the frame from which the subject comes.
    pub(crate) way_out: Point,
    /// Pixels between the head or iris and that edge.
    pub(crate) room: f32,
    /// The head's or iris's width in pixels.
    pub(crate) subject_width: f32,
}

impl Stage {
    pub(crate) fn of(subject: &Subject) -> Arc<Self> {
        static KEPT: Mutex<Vec<(Subject, Arc<Stage>)>> = Mutex::new(Vec::new());
        let kept = || KEPT.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, stage)) = kept().iter().find(|(known, _)| known == subject) {
            return stage.clone();
        }
        // Rendering runs on rayon, which may take up other work meanwhile: it must not hold the lock.
        let stage = Arc::new(Self::render(subject));
        let mut kept = kept();
        kept.insert(0, (subject.clone(), stage.clone()));
        kept.truncate(KEPT_STAGES);
        stage
    }

    fn render(subject: &Subject) -> Self {
        // A pair comes from below, because at the frame's side one of its eyes would be well placed.
        let way_out = if matches!(subject, Subject::BothEyes(_)) { Point::new(0.0, 1.0) } else { Point::new(1.0, 0.0) };
        let (canvas, frame, outline): (DynamicImage, _, _) = match subject {
            Subject::Face(scene) => {
                let RenderedFace { image, truth } = scene.render();
                let Point { x, y } = truth.left_eye.midpoint(truth.right_eye);
                (image.into(), frame_size(scene.width, scene.height), Circle::new(x, y, truth.head_width / 2.0))
            }
            Subject::Eye(scene) => {
                let eye = with_surroundings(scene, way_out).render();
                (eye.image.into(), frame_size(scene.width, scene.height), eye.truth.iris)
            }
            Subject::BothEyes(scene) => {
                let pair = EyePairScene { eye: with_surroundings(&scene.eye, way_out), ..scene.clone() }.render();
                (pair.image.into(), frame_size(scene.eye.width, scene.eye.height), pair.left.iris)
            }
        };
        let canvas_size = Point::new(canvas.width().into(), canvas.height().into());
        let far_corner = canvas_size.midpoint(Point::new(frame.0 as f64, frame.1 as f64));
        let room = ((far_corner - outline.center()).dot(way_out) - outline.r) as f32;
        Self {
            canvas,
            frame,
            solid: OnceLock::new(),
            origin: Arc::new(origin(subject)),
            way_out,
            room,
            subject_width: 2.0 * outline.r as f32,
        }
    }

    /// The frame with its content moved by whole pixels, and a face turned by `yaw` degrees.
    pub(crate) fn view(&self, subject: &Subject, shift: Point, yaw: f64) -> DynamicImage {
        match (subject, self.canvas.as_rgb8()) {
            (Subject::Face(scene), Some(frontal)) if yaw != 0.0 => {
                let solid = self.solid.get_or_init(|| Solid::of(scene, self.frame));
                self.cut(&solid.turned(frontal, yaw).into(), shift)
            }
            _ => self.cut(&self.canvas, shift),
        }
    }

    /// Beyond the canvas, its border repeats.
    fn cut(&self, canvas: &DynamicImage, shift: Point) -> DynamicImage {
        let (width, height) = self.frame;
        let (canvas_width, canvas_height) = (canvas.width() as usize, canvas.height() as usize);
        let channels = usize::from(canvas.color().channel_count());
        let left =
            (canvas_width - width) as isize / 2 - (shift.x.round() as isize).clamp(-(width as isize), width as isize);
        let top = (canvas_height - height) as isize / 2 - shift.y.round() as isize;
        let inside = |x: isize| x.clamp(0, canvas_width as isize) as usize;
        let (start, end) = (inside(left), inside(left + width as isize));
        let before = left.min(0).unsigned_abs();

        let mut pixels = Vec::with_capacity(width * height * channels);
        for y in 0..height {
            let source = y.saturating_add_signed(top).min(canvas_height - 1);
            let row = &canvas.as_bytes()[source * canvas_width * channels..][..canvas_width * channels];
            pixels.extend(row[..channels].repeat(before));
            pixels.extend_from_slice(&row[start * channels..end * channels]);
            pixels.extend(row[row.len() - channels..].repeat(width - before - (end - start)));
        }
        let image = match channels {
            1 => GrayImage::from_raw(width as u32, height as u32, pixels).map(Into::into),
            _ => RgbImage::from_raw(width as u32, height as u32, pixels).map(Into::into),
        };
        image.expect("every row is as wide as the frame")
    }
}

/// A wider view of the same eye, since skin, unlike a plain wall, cannot be continued by repeating its border.
fn with_surroundings(scene: &EyeScene, way_out: Point) -> EyeScene {
    let (width, height) = frame_size(scene.width, scene.height);
    let grown = |size: usize, along: f64| (size + 2 * (4 + (along * size.min(520) as f64) as usize / 2)) as u32;
    EyeScene { width: grown(width, way_out.x), height: grown(height, way_out.y), ..scene.clone() }
}

/// States the optics that a rendering really has. It has no wavelength or lamp, so those stay unknown.
pub(crate) fn origin(subject: &Subject) -> Origin {
    let (mut origin, pixels_per_mm, pixel_aspect) = match subject {
        Subject::Face(scene) => {
            let mut origin = face::origin();
            let half_field = f64::from(scene.width) / 2.0 / (scene.pixels_per_mm() / scene.scale);
            origin.optics.field_of_view_degrees = Some(2.0 * (half_field / FACE_DISTANCE_MM).atan().to_degrees());
            (origin, scene.pixels_per_mm(), 1.0)
        }
        Subject::Eye(eye) | Subject::BothEyes(EyePairScene { eye, .. }) => {
            (eye::origin(matches!(subject, Subject::BothEyes(_))), eye.iris_radius / IRIS_RADIUS_MM, eye.pixel_aspect)
        }
    };
    origin.optics.pixels_per_mm = Some(pixels_per_mm);
    origin.optics.pixel_aspect = Some(pixel_aspect);
    origin.optics.distortion_percent = Some(0.0);
    origin
}
