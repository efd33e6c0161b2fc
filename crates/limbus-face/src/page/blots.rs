//! The connected areas of a page that are not its paper.

use std::cmp::Reverse;

use image::{GrayImage, Luma};
use imageproc::distance_transform::Norm;
use imageproc::morphology::open_mut;
use imageproc::region_labelling::{Connectivity, connected_components};
use limbus_imaging::{Point, Rect};
use limbus_numbers::quantile;

use crate::warp::{Canvas, Placement};

/// The steps from the paper's color that count as faint and as bold, in levels.
const FAINT_STEP: f64 = 3.0;
const BOLD_STEP: u8 = 18;
/// A faint step is also this many times the paper's usual departure from its color.
const NOISE_FACTOR: f64 = 3.0;
/// A print in a corner still leaves this much of the border to the paper.
const LEAST_PAPER_ON_BORDER: f64 = 0.5;
/// A blot that spans fewer of the survey's pixels could show no usable face.
const LEAST_SIDE: usize = 24;

/// A small copy of a part of the page.
pub(super) struct Survey {
    placement: Placement,
    width: usize,
    pixels: Vec<[u8; 3]>,
}

/// The page's color, and how far a pixel may be from it.
#[derive(Clone, Copy)]
pub(super) struct Paper {
    color: [u8; 3],
    step: u8,
}

#[derive(Clone)]
pub(super) struct Blot {
    /// The pixels on its rim, in the page.
    pub rim: Vec<Point>,
    /// The page's pixels for each of the survey's.
    pub step: f64,
    pub touches_border: bool,
}

impl Paper {
    /// The ways to tell the paper from what lies on it. None, if the border has no one color.
    pub(super) fn around(survey: &Survey) -> Vec<Self> {
        let (width, pixels) = (survey.width, &survey.pixels);
        let sides = pixels.chunks(width).flat_map(|row| [&row[0], &row[width - 1]]);
        let border: Vec<_> = sides.chain(&pixels[..width]).chain(&pixels[pixels.len() - width..]).copied().collect();
        let usual = |band: usize| quantile(border.iter().map(|pixel| f64::from(pixel[band])), 0.5).unwrap_or_default();
        let bold = Self { color: [0, 1, 2].map(|band| usual(band) as u8), step: BOLD_STEP };
        let noise = quantile(border.iter().map(|&pixel| f64::from(bold.departure(pixel))), LEAST_PAPER_ON_BORDER);
        match noise.unwrap_or_default() {
            noise if noise > f64::from(BOLD_STEP) => Vec::new(),
            noise if NOISE_FACTOR * noise >= f64::from(BOLD_STEP) => vec![bold],
            noise => vec![Self { step: FAINT_STEP.max(NOISE_FACTOR * noise) as u8, ..bold }, bold],
        }
    }

    fn departure(self, pixel: [u8; 3]) -> u8 {
        (0..3).map(|band| pixel[band].abs_diff(self.color[band])).fold(0, u8::max)
    }
}

impl Survey {
    pub(super) fn of(canvas: &Canvas, window: Rect, longer_side: f64) -> Self {
        let step = (window.width.max(window.height) / longer_side).max(1.0);
        let [width, height] = [window.width, window.height].map(|side| ((side / step) as usize).max(1));
        let middle = Point::new(width as f64 - 1.0, height as f64 - 1.0) * 0.5;
        let placement = Placement::pinned(middle, window.center(), Point::new(step, 0.0));
        Self { placement, width, pixels: canvas.sample(placement, width, height) }
    }

    /// The largest first. What is at most twice `thin` wide is left out.
    pub(super) fn blots(&self, paper: Paper, thin: u8) -> Vec<Blot> {
        let (width, height) = (self.width, self.pixels.len() / self.width);
        let marks = self.pixels.iter().map(|&pixel| if paper.departure(pixel) > paper.step { u8::MAX } else { 0 });
        let mut marks = GrayImage::from_raw(width as u32, height as u32, marks.collect()).expect("one for each pixel");
        if thin > 0 {
            open_mut(&mut marks, Norm::LInf, thin);
        }
        let labels = connected_components(&marks, Connectivity::Eight, Luma([0])).into_raw();
        let empty = Blot { rim: Vec::new(), step: self.placement.scale(), touches_border: false };
        let mut blots = vec![empty; labels.iter().max().map_or(0, |&last| last as usize)];
        for (at, &label) in labels.iter().enumerate().filter(|(_, label)| **label > 0) {
            let (x, y, blot) = (at % width, at / width, &mut blots[label as usize - 1]);
            let on_border = x == 0 || y == 0 || x == width - 1 || y == height - 1;
            blot.touches_border |= on_border;
            if on_border || [at - 1, at + 1, at - width, at + width].iter().any(|&beside| labels[beside] == 0) {
                blot.rim.push(self.placement.to_frame(Point::new(x as f64, y as f64)));
            }
        }
        let shorter_side = |blot: &Blot| (blot.bounds().width.min(blot.bounds().height) / blot.step) as usize;
        blots.retain(|blot| shorter_side(blot) >= LEAST_SIDE);
        blots.sort_by_cached_key(|blot| Reverse(shorter_side(blot)));
        blots
    }
}

impl Blot {
    pub(super) fn bounds(&self) -> Rect {
        let end = |pick: fn(f64, f64) -> f64| {
            self.rim.iter().fold(self.rim[0], |end, point| Point::new(pick(end.x, point.x), pick(end.y, point.y)))
        };
        let (low, high) = (end(f64::min), end(f64::max));
        Rect::around(low.midpoint(high), high.x - low.x + self.step, high.y - low.y + self.step)
    }
}
