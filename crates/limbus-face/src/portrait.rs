//! The pixels to store.

use std::fmt;
use std::sync::Arc;

use image::{DynamicImage, GrayImage, RgbImage};
use limbus_imaging::{Frame, Origin, Point};
use limbus_numbers::mean;
use limbus_quality::{Assessment, Status};
use rayon::prelude::*;

use crate::checks::{assess, rendition_checks, reword_for_files, stored_checks};
use crate::color::luma;
use crate::crop::Crop;
use crate::findings::PictureType;
use crate::head::Pose;
use crate::judgment::Judgment;
use crate::measure::Rendition;
use crate::mesh::{Mesh, RECORDED};
use crate::rules::FaceRules;
use crate::warp::Canvas;

/// 9.2.5: the one color of a token's pixels that the frame does not reach.
const PADDING: [u8; 3] = [128; 3];
/// What an exact copy scores, in dB.
const EXACT: f64 = 99.0;

/// An MPEG-4 feature point (5.6.4), in the portrait's pixels.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Landmark {
    /// Point A.B is `16 * A + B`: 0xC1 is the left eye's center, 12.1.
    pub code: u8,
    pub at: Point,
}

/// The steps of table 19 that were applied. No other ever is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Processing {
    pub rotated: bool,
    pub cropped: bool,
    pub downsampled: bool,
}

#[derive(Clone)]
#[non_exhaustive]
pub struct Portrait {
    /// 8-bit sRGB, or 8-bit gray from a gray source.
    pub image: DynamicImage,
    /// Those of B.1.3 that lie within the picture.
    pub landmarks: Vec<Landmark>,
    pub processing: Processing,
    /// In the portrait's pixels, for the spatial sampling level of table 18.
    pub head_width: f64,
    /// As the portrait shows it: without the roll that the crop took out.
    pub pose: Pose,
    pub picture_type: PictureType,
    mesh: Mesh,
    assessment: Assessment,
    rules: Arc<FaceRules>,
    origin: Arc<Origin>,
}

/// Leaves the pixels and the landmarks out, so that no log can hold them.
impl fmt::Debug for Portrait {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Portrait({}x{} {:?})", self.image.width(), self.image.height(), self.picture_type)
    }
}

impl Portrait {
    /// Judges the picture again as it was stored: `decoded` is what its `stored_bytes` bytes decode to.
    /// The result has every check of the judgment, and `stored_fidelity` and `stored_size` after them.
    pub fn recheck(&self, decoded: &DynamicImage, stored_bytes: usize) -> Assessment {
        let (original, stored) = (Canvas::new(&self.image), Canvas::new(decoded));
        let same_size = (original.width, original.height) == (stored.width, stored.height);
        let fidelity = if same_size { self.fidelity(&original, &stored) } else { 0.0 };
        let mut checks = self.assessment.checks.clone();
        // An exact copy holds what was judged, and measuring it anew could only add noise to the verdict.
        if same_size && fidelity < EXACT {
            let rendition = Rendition::measure(&stored, &self.mesh);
            for again in rendition_checks(Some(&rendition), &self.rules.limits, self.rules.allow_gray) {
                // Compression cannot mend a fault, though it may hide one.
                let first = checks.iter_mut().find(|first| first.rule == again.rule);
                if let Some(first) = first.filter(|first| first.advice.is_none() || again.status == Status::Fail) {
                    *first = again;
                }
            }
        }
        reword_for_files(&self.origin, &mut checks);
        checks.extend(stored_checks(fidelity, stored_bytes, &self.rules.limits));
        assess(checks)
    }

    /// The peak signal-to-noise ratio of the face's brightness. A plain background would only flatter it.
    fn fidelity(&self, original: &Canvas, stored: &Canvas) -> f64 {
        let span = |pick: fn(&Point) -> f64, size: usize| {
            let ends = self.mesh.points.iter().map(|point| (pick(point) as usize).min(size - 1));
            ends.clone().min().unwrap_or(0)..=ends.max().unwrap_or(0)
        };
        let (columns, rows) = (span(|point| point.x, stored.width), span(|point| point.y, stored.height));
        let errors = rows.flat_map(|y| columns.clone().map(move |x| (x, y)));
        let errors =
            errors.map(|(x, y)| f64::from(luma(original.pixel(x, y)).abs_diff(luma(stored.pixel(x, y)))).powi(2));
        (10.0 * (255.0 * 255.0 / mean(errors).unwrap_or_default()).log10()).min(EXACT)
    }
}

/// Cuts out the crop. `None` when the judgment has no face.
pub fn portrait(frame: &Frame, judgment: &Judgment) -> Option<Portrait> {
    let (subject, head, crop) = (judgment.analysis.subject.as_ref()?, judgment.geometry?, judgment.crop?);
    let mesh = subject.mesh.in_grid(crop.placement);
    let eyes = [(0xC1, head.left_eye), (0xC2, head.right_eye)].map(|(code, eye)| (code, crop.to_portrait(eye)));
    let last = Point::new(f64::from(crop.width - 1), f64::from(crop.height - 1));
    let landmarks = eyes.into_iter().chain(RECORDED.map(|(code, point)| (code, mesh.points[point])));
    let landmarks = landmarks.filter(|(_, at)| (0.0..=last.x).contains(&at.x) && (0.0..=last.y).contains(&at.y));
    let (right, bottom) = (f64::from(frame.width() - 1), f64::from(frame.height() - 1));
    let frame_corners = [(0.0, 0.0), (right, 0.0), (0.0, bottom), (right, bottom)];
    let print = frame.origin.print;
    Some(Portrait {
        image: cut(&Canvas::new(&frame.image), &crop),
        landmarks: landmarks.map(|(code, at)| Landmark { code, at }).collect(),
        processing: Processing {
            rotated: crop.turn() != 0.0 || print.is_some_and(|print| print.corners[0].y != print.corners[1].y),
            cropped: print.is_some() || frame_corners.into_iter().any(|(x, y)| !crop.contains(Point::new(x, y))),
            downsampled: crop.scale() > 1.0 + 1e-9,
        },
        head_width: head.head_width / crop.scale(),
        pose: Pose { roll: head.pose.roll - crop.turn(), ..head.pose },
        picture_type: judgment.picture_type,
        mesh,
        assessment: judgment.assessment.clone(),
        rules: judgment.rules.clone(),
        origin: frame.origin.clone(),
    })
}

pub(crate) fn cut(canvas: &Canvas, crop: &Crop) -> DynamicImage {
    let (row_length, scale) = (crop.width as usize * canvas.channels, crop.scale().max(1.0));
    let mut samples = vec![0; row_length * crop.height as usize];
    samples.par_chunks_mut(row_length).enumerate().for_each(|(y, row)| {
        let mut weights = Vec::new();
        for (x, pixel) in row.chunks_mut(canvas.channels).enumerate() {
            let at = crop.to_frame(Point::new(x as f64, y as f64));
            let color = if canvas.contains(at) { canvas.filtered(at, scale, &mut weights) } else { PADDING };
            pixel.copy_from_slice(&color[..canvas.channels]);
        }
    });
    let image = match canvas.channels {
        1 => GrayImage::from_raw(crop.width, crop.height, samples).map(DynamicImage::from),
        _ => RgbImage::from_raw(crop.width, crop.height, samples).map(DynamicImage::from),
    };
    image.expect("the buffer was made to the crop's size")
}
