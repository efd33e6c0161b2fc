//! What a camera can deliver, and which of that to ask for.

use std::cmp::Reverse;
use std::fmt;

use serde::{Deserialize, Serialize};

use crate::Role;
use crate::profile::ModeWish;

/// Larger modes are not offered, so that a device cannot make us allocate without bound.
pub(crate) const MAX_PIXELS: u64 = 50_000_000;
/// Slower modes are not offered: the time between their frames could not be told from a stall.
const SLOWEST_FPS: f64 = 2.0;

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
}

impl PixelFormat {
    pub const fn is_gray(self) -> bool {
        matches!(self, Self::Grey | Self::Y10 | Self::Y16)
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
    pub fps: f64,
}

impl fmt::Display for Mode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}x{} at {} fps", self.format, self.width, self.height, (self.fps * 100.0).round() / 100.0)
    }
}

impl Mode {
    fn pixels(self) -> u64 {
        u64::from(self.width) * u64::from(self.height)
    }

    pub(crate) fn is_usable(self) -> bool {
        (1..=MAX_PIXELS).contains(&self.pixels()) && self.fps >= SLOWEST_FPS && self.fps.is_finite()
    }

    /// Whether both give the same pixels, at whatever rate.
    pub(crate) fn pictures_like(self, other: Self) -> bool {
        (self.format, self.width, self.height) == (other.format, other.width, other.height)
    }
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
            rate_up_to(wish.min_fps.min(5.0)),
            mode.width.min(mode.height).min(needed_side),
            rate_up_to(wish.min_fps),
            !mode.format.is_compressed(),
            Reverse(mode.pixels().saturating_sub(ample_pixels)),
            mode.pixels(),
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
