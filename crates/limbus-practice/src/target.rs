//! A printed calibration chart before a camera with known faults.
//!
//! The chart is drawn here from its published measures, apart from the code that prints and measures it.

use std::f64::consts::PI;
use std::sync::Arc;

use image::GrayImage;
use limbus_imaging::{Frame, Origin, OriginKind, Point};

use crate::noise::{Field, Random};
use crate::plane::{Plane, frame_center, frame_size};

/// The iris chart, square to a faultless camera, unless fields say otherwise. Every field is ground truth.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TargetScene {
    /// From 1 to 8192, as is the height.
    pub width: u32,
    pub height: u32,
    /// The face chart through an sRGB camera, in place of the iris chart through a linear one.
    pub face_chart: bool,
    /// Down the frame, at its center.
    pub pixels_per_mm: f64,
    /// Pixels per millimeter across, over those down.
    pub pixel_aspect: f64,
    pub distance_mm: f64,
    /// Degrees by which the chart's right side, and its bottom, are turned away from the camera.
    pub tilt: Point,
    /// Degrees, counter-clockwise in the picture.
    pub roll: f64,
    /// From the frame's center to the chart's, in millimeters along the chart.
    pub offset_mm: Point,
    /// How far the sheet is bowed: its sag in millimeters at the frame's side.
    pub bow_mm: f64,
    /// Radial displacement at the frame's corner; negative is barrel.
    pub distortion_percent: f64,
    /// Where the lens's Gaussian blur leaves 60 % modulation.
    pub line_pairs_per_mm: f64,
    pub paper_level: f64,
    pub ink_level: f64,
    /// The share of light lost at the frame's corner.
    pub vignetting: f64,
    /// The paper's own unevenness, as a share of its brightness.
    pub grain: f64,
    /// The sensor noise's standard deviation, in gray levels.
    pub noise: f64,
}

impl Default for TargetScene {
    fn default() -> Self {
        Self {
            width: 640,
            height: 480,
            face_chart: false,
            pixels_per_mm: 19.0,
            pixel_aspect: 1.0,
            distance_mm: 250.0,
            tilt: Point::default(),
            roll: 0.0,
            offset_mm: Point::new(0.4, -0.3),
            bow_mm: 0.0,
            distortion_percent: 0.0,
            line_pairs_per_mm: 4.4,
            paper_level: 205.0,
            ink_level: 30.0,
            vignetting: 0.15,
            grain: 0.02,
            noise: 0.7,
        }
    }
}

impl TargetScene {
    /// The face chart, one meter from a portrait camera.
    pub fn face() -> Self {
        let (pixels_per_mm, distance_mm, line_pairs_per_mm) = (3.0, 1000.0, 0.7);
        Self {
            width: 1920,
            height: 1080,
            face_chart: true,
            pixels_per_mm,
            distance_mm,
            line_pairs_per_mm,
            ..Self::default()
        }
    }

    /// The same scene with some fields changed.
    #[must_use]
    pub fn with(mut self, change: impl FnOnce(&mut Self)) -> Self {
        change(&mut self);
        self
    }

    /// Gray practice frames that differ only in their noise.
    pub fn frames(&self, count: u64) -> Vec<Frame> {
        let size = frame_size(self.width, self.height);
        let (center, paper) = (frame_center(size), Field::new(0, 0));
        let exponent = if self.face_chart { 2.2 } else { 1.0 };
        let (white, black) = (self.paper_level.powf(exponent), self.ink_level.powf(exponent));
        let light = Plane::from_fn(size, |x, y| {
            let from_center = Point::new(x as f64, y as f64) - center;
            let reach = from_center.dot(from_center) / center.dot(center);
            let on_chart = self.chart_from_frame(from_center, reach);
            let fibers = on_chart * (0.6 * self.pixels_per_mm);
            let white = white * (1.0 + self.grain * f64::from(paper.at(fibers.x as f32, fibers.y as f32)));
            ((white + (black - white) * self.ink(on_chart)) * (1.0 - self.vignetting * reach)).powf(1.0 / exponent)
                as f32
        });
        let origin = Arc::new(Origin::new(OriginKind::Practice, "Practice target"));
        let expose = |seed| {
            let pixels = light.digitized(self.noise, Random::new(seed, 0));
            let image = GrayImage::from_raw(size.0 as u32, size.1 as u32, pixels).expect("one byte a pixel");
            Frame::new(image).with_origin(origin.clone())
        };
        (0..count).map(expose).collect()
    }

    /// Follows a pixel's ray to the chart. `reach` is its squared share of the way to the frame's corner.
    fn chart_from_frame(&self, from_center: Point, reach: f64) -> Point {
        let straight = from_center * (1.0 / (self.pixels_per_mm * (1.0 + self.distortion_percent / 100.0 * reach)));
        let side_mm = f64::from(self.width) / 2.0 / self.pixels_per_mm;
        let sag = self.bow_mm * (straight.x / side_mm).powi(2);
        let ray = [straight.x / self.pixel_aspect, straight.y, self.distance_mm - sag];

        let ((sin_x, cos_x), (sin_y, cos_y)) = (self.tilt.x.to_radians().sin_cos(), self.tilt.y.to_radians().sin_cos());
        let across = [cos_x, 0.0, sin_x];
        let down = [-sin_x * sin_y, cos_y, cos_x * sin_y];
        let normal = [-sin_x * cos_y, -sin_y, cos_x * cos_y];
        let dot = |a: [f64; 3], b: [f64; 3]| a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
        let stretch = self.distance_mm * normal[2] / dot(ray, normal);
        let hit = [ray[0] * stretch, ray[1] * stretch, ray[2] * stretch - self.distance_mm];
        Point::new(dot(hit, across), dot(hit, down)).rotated(-self.roll) - self.offset_mm
    }

    /// How much ink shows at a point, from 0 to 1. Beyond the sheet is a darker wall.
    fn ink(&self, mm: Point) -> f64 {
        if mm.x.abs() > 105.0 || mm.y.abs() > 148.5 {
            return 0.55;
        }
        let (pitch, columns, rows) = if self.face_chart { (12.0, 7.0, 8.0) } else { (2.5, 28.0, 16.0) };
        let at = mm * (1.0 / pitch);
        let cell = Point::new(at.x.round().clamp(-columns, columns), at.y.round().clamp(-rows, rows));
        let in_square = at.rotated(-5.0);
        let mut depth = 1.2 - in_square.x.abs().max(in_square.y.abs());
        if self.face_chart {
            depth = depth.min(at.length() - 0.35);
        }
        if cell.x.abs().max(cell.y.abs()) > 1.0 {
            depth = depth.max(0.22 - at.distance(cell));
        }
        let sigma_mm = (-(0.6f64.ln()) / 2.0).sqrt() / (PI * self.line_pairs_per_mm);
        let z = depth * pitch / sigma_mm;
        // The normal distribution's integral, to 0.0002.
        0.5 + 0.5 * ((2.0 / PI).sqrt() * (z + 0.044_715 * z.powi(3))).tanh()
    }
}
