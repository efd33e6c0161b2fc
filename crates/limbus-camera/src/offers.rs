//! All that a camera offers, whether it can be used or not.

use serde::Serialize;

use crate::mode::{MAX_PIXELS, Mode, PixelFormat};

/// V4L2's four-letter codes.
pub(crate) const CODES: [(PixelFormat, &[u8; 4]); 9] = [
    (PixelFormat::Grey, b"GREY"),
    (PixelFormat::Y10, b"Y10 "),
    (PixelFormat::Y12, b"Y12 "),
    (PixelFormat::Y16, b"Y16 "),
    (PixelFormat::Yuyv, b"YUYV"),
    (PixelFormat::Uyvy, b"UYVY"),
    (PixelFormat::Nv12, b"NV12"),
    (PixelFormat::Yu12, b"YU12"),
    (PixelFormat::Mjpeg, b"MJPG"),
];
const DEPTH_CODES: [&[u8; 4]; 2] = [b"Z16 ", b"INZI"];

/// A mode that gives no live view.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct UnusableMode {
    /// As the driver names it, such as `H264`.
    pub format: String,
    pub width: u32,
    pub height: u32,
    pub fps: f64,
    pub reason: &'static str,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Offers {
    /// Those that can be read, though some only as stills.
    pub(crate) modes: Vec<Mode>,
    pub(crate) unusable: Vec<UnusableMode>,
    pub(crate) measures_depth: bool,
}

impl Offers {
    #[cfg_attr(not(target_os = "linux"), allow(dead_code))]
    pub(crate) fn add(&mut self, code: &[u8; 4], width: u32, height: u32, fps: f64) {
        if let Some(&(format, _)) = CODES.iter().find(|known| known.1 == code) {
            return self.add_mode(Mode { format, width, height, fps });
        }
        let is_depth = DEPTH_CODES.contains(&code);
        self.measures_depth |= is_depth;
        let reason = if is_depth { "distances, not a picture" } else { "a format that Limbus does not read" };
        let format = code.escape_ascii().to_string().trim().to_owned();
        self.unusable.push(UnusableMode { format, width, height, fps, reason });
    }

    fn add_mode(&mut self, mode: Mode) {
        let Mode { format, width, height, fps } = mode;
        let fits = (1..=MAX_PIXELS).contains(&mode.pixels());
        if fits && fps > 0.0 && !self.modes.contains(&mode) {
            self.modes.push(mode);
        }
        if !fits || !mode.is_live() {
            let reason = if fits { "too slow for a live view" } else { "not between 1 pixel and 50 megapixels" };
            self.unusable.push(UnusableMode { format: format.to_string(), width, height, fps, reason });
        }
    }
}

impl FromIterator<Mode> for Offers {
    fn from_iter<Modes: IntoIterator<Item = Mode>>(modes: Modes) -> Self {
        let mut offers = Self::default();
        modes.into_iter().for_each(|mode| offers.add_mode(mode));
        offers
    }
}
