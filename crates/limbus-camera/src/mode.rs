//! What a camera can deliver, and which of that to ask for.

use std::cmp::Reverse;
use std::fmt;

use serde::{Deserialize, Serialize};

use crate::kinds::Role;

/// Larger modes are not offered, so that a device cannot make us allocate without bound.
pub(crate) const MAX_PIXELS: u64 = 50_000_000;
/// Slower modes give no live view: the time between their frames could not be told from a stall.
const SLOWEST_FPS: f64 = 2.0;
/// Below this rate, a live view is hard to follow.
const FLUENT_FPS: f64 = 5.0;
/// A still is worth the wait only if it has this many times the pixels of the live view.
const STILL_GAIN: f64 = 1.5;

/// In the order of preference among modes that are otherwise alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum PixelFormat {
    #[serde(alias = "GREY", alias = "gray")]
    Grey,
    #[serde(alias = "Y10")]
    Y10,
    #[serde(alias = "Y16")]
    Y16,
    #[serde(alias = "YUYV")]
    Yuyv,
    #[serde(alias = "NV12")]
    Nv12,
    #[serde(alias = "MJPEG", alias = "MJPG")]
    Mjpeg,
    #[serde(alias = "Y12")]
    Y12,
    #[serde(alias = "UYVY")]
    Uyvy,
    /// Planar 4:2:0, which programs usually feed to v4l2loopback.
    #[serde(alias = "YU12")]
    Yu12,
    /// Binary PGM or PPM, from another program.
    Pnm,
}

impl PixelFormat {
    pub const fn is_gray(self) -> bool {
        matches!(self, Self::Grey | Self::Y10 | Self::Y12 | Self::Y16)
    }

    /// Whether each frame is a picture file, which tells its own size.
    pub(crate) const fn is_file(self) -> bool {
        matches!(self, Self::Mjpeg | Self::Pnm)
    }

    pub const fn is_compressed(self) -> bool {
        matches!(self, Self::Mjpeg)
    }
}

impl fmt::Display for PixelFormat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_uppercase())
    }
}

/// A size as the sensor delivers it, before any rotation.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Mode {
    pub format: PixelFormat,
    pub width: u32,
    pub height: u32,
    /// 0 for the frames of another program, which announces no rate.
    pub fps: f64,
}

impl fmt::Display for Mode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}x{}", self.format, self.width, self.height)?;
        if self.fps > 0.0 { write!(f, " at {} fps", limbus_numbers::rounded(self.fps, 2)) } else { Ok(()) }
    }
}

impl Mode {
    pub(crate) fn pixels(self) -> u64 {
        u64::from(self.width) * u64::from(self.height)
    }

    pub(crate) fn is_live(self) -> bool {
        self.fps >= SLOWEST_FPS
    }

    /// Whether both give the same pixels, at whatever rate.
    pub(crate) fn pictures_like(self, other: Self) -> bool {
        (self.format, self.width, self.height) == (other.format, other.width, other.height)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Range {
    Full,
    /// Black is 16 and white is 235.
    Limited,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct ModeWish {
    pub(crate) format: Option<PixelFormat>,
    pub(crate) width: Option<u32>,
    pub(crate) height: Option<u32>,
    pub(crate) fps: Option<f64>,
    /// What counts as fast enough.
    pub(crate) min_fps: f64,
    pub(crate) range: Option<Range>,
    /// How many of the low bits of Y10, Y12 or Y16 hold the sample.
    pub(crate) bits: Option<u32>,
}

impl Default for ModeWish {
    fn default() -> Self {
        Self { format: None, width: None, height: None, fps: None, min_fps: 15.0, range: None, bits: None }
    }
}

/// The modes in which a portrait would be better than in the live one, the best first. A size in the profile holds for
/// the portrait too.
pub(crate) fn for_stills(modes: impl IntoIterator<Item = Mode>, live: Mode, wish: &ModeWish) -> Vec<Mode> {
    let allowed = |mode: &Mode| {
        wish.width.or(wish.height).is_none()
            && wish.format.is_none_or(|format| format == mode.format)
            && mode.pixels() as f64 >= STILL_GAIN * live.pixels() as f64
    };
    let mut larger: Vec<Mode> = modes.into_iter().filter(allowed).collect();
    // The person waits for several frames, so a mode that crawls loses to a compressed one.
    let merit =
        |mode: &Mode| (mode.pixels(), mode.fps.min(FLUENT_FPS) as u32, !mode.format.is_compressed(), mode.fps as u32);
    larger.sort_by_key(|mode| Reverse(merit(mode)));
    larger.dedup_by(|a, b| a.pictures_like(*b));
    larger
}

/// The best of the modes that the profile allows.
pub(crate) fn choose(modes: impl IntoIterator<Item = Mode>, role: Role, wish: &ModeWish) -> Option<Mode> {
    // The shorter side that the role needs, and the count of pixels past which more only cost time.
    let (needed_side, ample_pixels) = match role {
        Role::Face => (720, 2_400_000),
        Role::OneEye => (480, 2_400_000),
        Role::BothEyes => (720, 8_400_000),
    };
    let allowed = |mode: &Mode| {
        wish.format.is_none_or(|format| format == mode.format)
            && wish.width.is_none_or(|width| width == mode.width)
            && wish.height.is_none_or(|height| height == mode.height)
            && wish.fps.is_none_or(|fps| (fps - mode.fps).abs() < 0.1)
    };
    modes.into_iter().filter(allowed).max_by_key(|mode| {
        let rate_up_to = |enough: f64| (mode.fps.min(enough) * 10.0).round() as u32;
        (
            rate_up_to(wish.min_fps.min(FLUENT_FPS)),
            mode.width.min(mode.height).min(needed_side),
            rate_up_to(wish.min_fps),
            !mode.format.is_compressed(),
            Reverse(mode.pixels().saturating_sub(ample_pixels)),
            mode.pixels(),
            mode.format.is_gray(),
            Reverse(mode.format),
            rate_up_to(30.0),
            Reverse(rate_up_to(f64::MAX)),
        )
    })
}

#[cfg(test)]
pub(crate) mod tests {
    use super::PixelFormat::*;
    use super::*;

    pub(crate) fn mode(format: PixelFormat, width: u32, height: u32, fps: f64) -> Mode {
        Mode { format, width, height, fps }
    }

    fn best(modes: &[Mode], role: Role) -> Mode {
        choose(modes.iter().copied(), role, &ModeWish::default()).unwrap()
    }

    #[test]
    fn uncompressed_wins_when_it_is_fast_and_large_enough() {
        let mut modes = vec![mode(Yuyv, 640, 480, 30.0), mode(Yuyv, 1920, 1080, 5.0), mode(Mjpeg, 1920, 1080, 30.0)];
        assert_eq!(best(&modes, Role::Face), modes[2]);
        assert_eq!(best(&modes, Role::OneEye), modes[0]);
        let patient = ModeWish { min_fps: 5.0, ..ModeWish::default() };
        assert_eq!(choose(modes.clone(), Role::Face, &patient), Some(modes[1]));
        modes.push(mode(Nv12, 1920, 1080, 15.0));
        assert_eq!(best(&modes, Role::Face), modes[3]);
    }

    #[test]
    fn more_pixels_and_frames_than_needed_are_left_alone() {
        let modes = [(3840, 2160, 30.0), (1920, 1080, 60.0), (1920, 1080, 30.0), (1280, 720, 30.0)];
        let modes = modes.map(|(width, height, fps)| mode(Mjpeg, width, height, fps));
        assert_eq!(best(&modes, Role::Face), modes[2]);
        assert_eq!(best(&modes, Role::BothEyes), modes[0]);
    }

    #[test]
    fn a_slow_camera_is_used_unless_the_profile_asks_for_what_it_lacks() {
        let modes = [mode(Grey, 640, 480, 7.5)];
        assert_eq!(best(&modes, Role::OneEye), modes[0]);
        assert_eq!(choose(modes, Role::OneEye, &ModeWish { format: Some(Y16), ..ModeWish::default() }), None);
    }
}
