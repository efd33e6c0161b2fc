//! Decides which of a stream's frames are used: only new, lit and settled ones.

use std::time::{Duration, Instant};

use image::{DynamicImage, GenericImageView, Pixel};

use super::lit::{self, Light, LitFrames};
use crate::pixels::Layout;

/// A camera may begin with a frame that it kept from its last use, or with a corrupt one.
const FIRST_FRAMES: u32 = 2;
/// After a pause, every buffer of the driver may hold a frame as old as the pause. One more may wait in the camera.
const BUFFERED_FRAMES: u32 = 5;
/// A camera's automatics may need this many frames, but are given no longer than this.
const SETTLING: (u32, Duration) = (25, Duration::from_millis(2500));
/// The brightness has settled once this many frames lie within this share of each other.
const STEADY: (usize, f64) = (3, 0.015);

pub(super) struct Shot {
    pub(super) bytes: Vec<u8>,
    pub(super) layout: Layout,
    pub(super) received: Instant,
    /// Kept, where the sieve had to decode the frame to see its light.
    pub(super) decoded: Option<DynamicImage>,
}

impl Shot {
    pub(super) fn take_image(&mut self, gray: bool) -> Option<DynamicImage> {
        self.decoded.take().or_else(|| self.layout.decode(&self.bytes, gray))
    }

    /// The brightness on a grid, or `None` if the frame is corrupt.
    fn levels(&mut self, gray: bool) -> Option<Vec<u8>> {
        let grid = lit::grid(self.layout.width, self.layout.height);
        if !self.layout.format.is_file() {
            return Some(grid.map(|(x, y)| self.layout.luma(&self.bytes, x, y)).collect());
        }
        let image = self.decoded.insert(self.layout.decode(&self.bytes, gray)?);
        Some(grid.map(|(x, y)| image.get_pixel(x as u32, y as u32).to_luma()[0]).collect())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Sifted {
    Good,
    Stale,
    Unlit,
    Broken,
}

pub(super) struct Sieve {
    lit_frames: Option<LitFrames>,
    to_skip: u32,
    frames: u32,
    first: Option<Instant>,
    /// The mean levels of the frames so far, for as long as they have not settled.
    unsettled: Option<Vec<f64>>,
    /// Whether the last frame of an infrared camera was black.
    pub(super) in_darkness: bool,
}

impl Sieve {
    /// Another program's frames are not `from_driver`: they are new, and settling is that program's business.
    pub(super) fn new(infrared: bool, from_driver: bool) -> Self {
        let first_frames = if from_driver { FIRST_FRAMES } else { 0 };
        Self {
            lit_frames: infrared.then(LitFrames::default),
            to_skip: if infrared { LitFrames::LEAD_IN } else { first_frames },
            frames: 0,
            first: None,
            unsettled: from_driver.then(Vec::new),
            in_darkness: false,
        }
    }

    /// Passes over every frame that may have been exposed by now.
    pub(super) fn flush(&mut self) {
        self.to_skip = BUFFERED_FRAMES;
    }

    /// Whether the camera's automatics may still be at work, however steady the picture looks.
    pub(super) fn is_young(&self) -> bool {
        self.frames <= SETTLING.0 && self.first.is_none_or(|first| first.elapsed() < SETTLING.1)
    }

    pub(super) fn sift(&mut self, shot: &mut Shot) -> Sifted {
        self.frames = self.frames.saturating_add(1);
        self.first.get_or_insert(shot.received);
        if !self.is_young() {
            self.unsettled = None;
        }
        let mut lit = true;
        if self.lit_frames.is_some() || self.unsettled.is_some() {
            let Some(levels) = shot.levels(self.lit_frames.is_some()) else { return Sifted::Broken };
            let light = self.lit_frames.as_mut().map(|frames| frames.judge(&levels));
            (lit, self.in_darkness) = (light.is_none_or(|light| light == Light::Lit), light == Some(Light::Dark));
            if lit && !lit::is_black(&levels) {
                self.unsettled.take_if(|means| has_settled(means, lit::mean(&levels)));
            }
        }
        if self.to_skip > 0 {
            self.to_skip -= 1;
            Sifted::Stale
        } else if !lit {
            Sifted::Unlit
        } else if self.unsettled.is_some() {
            Sifted::Stale
        } else {
            Sifted::Good
        }
    }
}

fn has_settled(means: &mut Vec<f64>, mean: f64) -> bool {
    means.push(mean);
    let is_near = |earlier: &f64| (earlier - mean).abs() <= STEADY.1 * mean;
    means.last_chunk::<{ STEADY.0 }>().is_some_and(|latest| latest.iter().all(is_near))
}
