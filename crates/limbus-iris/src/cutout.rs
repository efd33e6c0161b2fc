//! Rectilinear images of one eye, cut from its frame. What lies outside the frame is 0.

use image::imageops::{self, FilterType};
use image::{DynamicImage, GrayImage, ImageBuffer, Luma};
use imageproc::filter::filter;
use imageproc::kernel::Kernel;
use limbus_imaging::{Circle, Frame, Side};

use crate::analyzer::has_room_for_both;
use crate::polar::on_samples;
use crate::{Eye, IrisAnalysis};

const VGA: (u32, u32) = (640, 480);
/// The sides of an image with margins of 0.6 R and 0.2 R, in iris radii.
const CROPPED: (f64, f64) = (3.2, 2.4);
/// An eye with its corners and lids, in iris radii across: at least, and at most. The height is three quarters of it.
const SURROUNDINGS: (f64, f64) = (4.0, 7.0);
const EYELID_LEVEL: u8 = 128;
const SCLERA_LEVEL: u8 = 200;

/// An image of one eye, with the circles in its own coordinates.
#[derive(Clone)]
#[non_exhaustive]
pub struct Cutout {
    pub image: DynamicImage,
    pub pupil: Circle,
    pub iris: Circle,
}

/// One eye of a view that has room for both, as a one-eye camera would have seen it. Its side and roll stay known.
/// A frame of one eye comes back whole. `None` when that eye was not found.
pub fn one_eye(frame: &Frame, analysis: &IrisAnalysis, side: Side) -> Option<(Frame, IrisAnalysis)> {
    let eye = analysis.eye(Some(side))?;
    if !analysis.both_eyes && !has_room_for_both(frame, eye.iris.r) {
        return Some((frame.clone(), analysis.clone()));
    }
    // Wide enough for the margins of A.7 and for the eye's corners, but never as far as the other iris.
    let others = analysis.eyes.iter().filter(|other| other.side != eye.side);
    let room = others.map(|other| 2.0 * ((other.iris.x - eye.iris.x).abs() - other.iris.r)).fold(f64::MAX, f64::min);
    let wanted = surroundings(eye.iris.r);
    let (width, height) = ((f64::from(wanted.0).min(room) as u32).min(frame.width()), wanted.1.min(frame.height()));
    let (left, top) = (place(eye.iris.x, width, frame.width()), place(eye.iris.y, height, frame.height()));

    let mut origin = (*frame.origin).clone();
    origin.both_eyes = false;
    let mut cut =
        Frame::new(window(&frame.image, left, top, width, height)).with_lossy(frame.lossy).with_origin(origin.into());
    (cut.received, cut.compression_ratio) = (frame.received, frame.compression_ratio);
    let (eyes, origin) = (vec![eye.seen_from(left, top)], cut.origin.clone());
    Some((cut, IrisAnalysis { eyes, width, height, both_eyes: false, origin, ..*analysis }))
}

/// In a view of both eyes where the one on `side` was not found, the part of the frame where it should be.
pub fn missing_eye(frame: &Frame, analysis: &IrisAnalysis, side: Side) -> Option<DynamicImage> {
    if !analysis.both_eyes || analysis.eye(Some(side)).is_some() {
        return None;
    }
    let (half, seen) = (frame.width() / 2, analysis.eye(None).map(|eye| eye.iris));
    let wanted = seen.map_or(VGA, |iris| surroundings(iris.r));
    let (width, height) = (wanted.0.max(VGA.0).min(half), wanted.1.max(VGA.1).min(frame.height()));
    // The face is taken to be in the middle, with this eye opposite the one that was seen.
    let (middle, level) = (f64::from(half), f64::from(frame.height()) / 2.0);
    let (apart, y) = seen.map_or((middle / 2.0, level), |iris| ((iris.x - middle).abs(), iris.y));
    let left = match side {
        Side::Right => place(middle - apart, width, half),
        Side::Left => i64::from(half) + place(apart, width, half),
    };
    Some(window(&frame.image, left, place(y, height, frame.height()), width, height))
}

/// 640x480, unless that would cut into a large eye, or hold much of the face around a small one.
fn surroundings(iris_radius: f64) -> (u32, u32) {
    let width = f64::from(VGA.0).clamp(SURROUNDINGS.0 * iris_radius, SURROUNDINGS.1 * iris_radius) as u32;
    (width, width * VGA.1 / VGA.0)
}

/// The frame at another size, without resampling: cut around the iris where it is larger, and padded where it is smaller.
/// Gray or RGB and the bit depth are kept.
pub fn fitted(frame: &Frame, eye: &Eye, width: u32, height: u32) -> Cutout {
    let (left, top) = (place(eye.iris.x, width, frame.width()), place(eye.iris.y, height, frame.height()));
    cut(&frame.image, eye, (left, top), (width, height))
}

/// 19794-6:2011 type 2: 640x480 gray. Only an iris too large for its margins is scaled down.
pub fn vga(frame: &Frame, eye: &Eye) -> Cutout {
    let shrink = (CROPPED.0 * eye.iris.r / f64::from(VGA.0)).max(1.0);
    // Whole multiples of 4x3 keep the pixels square.
    let units = (shrink * f64::from(VGA.0 / 4)).ceil() as u32;
    let Cutout { image, pupil, iris } = fitted(frame, eye, 4 * units, 3 * units);
    let scale = f64::from(VGA.0) / f64::from(image.width());
    let scaled = |c: Circle| Circle::new((c.x + 0.5) * scale - 0.5, (c.y + 0.5) * scale - 0.5, c.r * scale);
    let image = if scale < 1.0 { image.resize_exact(VGA.0, VGA.1, FilterType::CatmullRom) } else { image };
    Cutout { image: gray(image), pupil: scaled(pupil), iris: scaled(iris) }
}

/// 19794-6:2011 type 3: gray, with the iris in the middle and margins of 0.6 R and 0.2 R.
pub fn cropped(frame: &Frame, eye: &Eye) -> Cutout {
    let (corner, size) = cropped_window(eye);
    let cutout = cut(&frame.image, eye, corner, size);
    Cutout { image: gray(cutout.image), ..cutout }
}

/// 19794-6:2011 type 7: as type 3 in 8 bits, with eyelids and sclera painted over and their borders smoothed.
pub fn masked(frame: &Frame, eye: &Eye) -> Cutout {
    let ((left, top), _) = cropped_window(eye);
    let (cutout, eye) = (cropped(frame, eye), eye.seen_from(left, top));
    let mut image = cutout.image.into_luma8();
    let paint = GrayImage::from_fn(image.width(), image.height(), |x, y| {
        let beyond_iris = (f64::from(x) - eye.iris.x).hypot(f64::from(y) - eye.iris.y) > eye.iris.r;
        let under_lid = eye.lids.clearance(x as f32, y as f32) < 0.0;
        Luma([if under_lid {
            EYELID_LEVEL
        } else if beyond_iris {
            SCLERA_LEVEL
        } else {
            0
        }])
    });
    image.iter_mut().zip(paint.iter()).filter(|(_, paint)| **paint != 0).for_each(|(level, paint)| *level = *paint);
    Cutout { image: smoothed_borders(&image, &paint).into(), ..cutout }
}

/// A 7x7 binomial filter, wherever its window holds more than one kind of paint.
fn smoothed_borders(image: &GrayImage, paint: &GrayImage) -> GrayImage {
    const BINOMIAL: [u32; 7] = [1, 6, 15, 20, 15, 6, 1];
    let taps = BINOMIAL.map(|down| BINOMIAL.map(|across| down * across));
    let smoothed: GrayImage = filter(image, Kernel::new(taps.as_flattened(), 7, 7), |sum| ((sum + 2048) / 4096) as u8);
    GrayImage::from_fn(image.width(), image.height(), |x, y| {
        let near = |i: u32, j: u32| {
            ((x + i).saturating_sub(3).min(image.width() - 1), (y + j).saturating_sub(3).min(image.height() - 1))
        };
        // The painted shapes are far larger than the window, so a border that enters it crosses its rim.
        let mut rim = (0..7).flat_map(|n| [near(n, 0), near(n, 6), near(0, n), near(6, n)]);
        if rim.all(|at| paint[at] == paint[(x, y)]) { image[(x, y)] } else { smoothed[(x, y)] }
    })
}

fn cropped_window(eye: &Eye) -> ((i64, i64), (u32, u32)) {
    let (width, height) = ((CROPPED.0 * eye.iris.r).ceil() as u32, (CROPPED.1 * eye.iris.r).ceil() as u32);
    ((centered(eye.iris.x, width), centered(eye.iris.y, height)), (width, height))
}

fn centered(center: f64, length: u32) -> i64 {
    (center - (f64::from(length) - 1.0) / 2.0).round() as i64
}

/// Where a span starts that is as nearly centered as it can be while it wastes none of the `available` pixels.
fn place(center: f64, length: u32, available: u32) -> i64 {
    let slack = i64::from(available) - i64::from(length);
    centered(center, length).clamp(slack.min(0), slack.max(0))
}

fn cut(image: &DynamicImage, eye: &Eye, (left, top): (i64, i64), (width, height): (u32, u32)) -> Cutout {
    let Eye { pupil, iris, .. } = eye.seen_from(left, top);
    Cutout { image: window(image, left, top, width, height), pupil, iris }
}

fn window(image: &DynamicImage, left: i64, top: i64, width: u32, height: u32) -> DynamicImage {
    on_samples!(image, |source| {
        let mut canvas = ImageBuffer::new(width, height);
        imageops::replace(&mut canvas, source, -left, -top);
        canvas
    })
}

fn gray(image: DynamicImage) -> DynamicImage {
    if image.color().has_color() { image.grayscale() } else { image }
}
