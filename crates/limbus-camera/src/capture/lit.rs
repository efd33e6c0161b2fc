//! Tells the lit frames of an infrared camera from the unlit ones, whatever the emitter's rhythm.

use std::collections::VecDeque;

/// An emitter that lights at least one frame in this many is followed.
const WINDOW: usize = 8;
/// Of the brightest recent frame. Daylight keeps unlit frames well above black.
const LIT_SHARE: f64 = 0.7;
/// A frame in which nearly nothing reaches this level is black.
const BLACK: u8 = 16;
const SAMPLES_A_SIDE: usize = 24;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Light {
    Lit,
    /// Much darker than a frame just before.
    Dimmer,
    Dark,
}

/// Where a frame's light is sampled.
pub(super) fn grid(width: usize, height: usize) -> impl Iterator<Item = (usize, usize)> {
    let along = |length: usize| (0..SAMPLES_A_SIDE).map(move |step| (2 * step + 1) * length / (2 * SAMPLES_A_SIDE));
    along(height).flat_map(move |y| along(width).map(move |x| (x, y)))
}

pub(super) fn mean(levels: &[u8]) -> f64 {
    limbus_numbers::mean(levels.iter().copied().map(f64::from)).unwrap_or(f64::NAN)
}

pub(super) fn is_black(levels: &[u8]) -> bool {
    levels.iter().filter(|&&level| level >= BLACK).count() * 100 < levels.len()
}

#[derive(Default)]
pub(super) struct LitFrames {
    recent_means: VecDeque<f64>,
}

impl LitFrames {
    /// How many frames must be seen before a dim one is likely to be known as such.
    pub(super) const LEAD_IN: u32 = 4;

    /// Takes a frame's levels on the [`grid`].
    pub(super) fn judge(&mut self, levels: &[u8]) -> Light {
        let mean = mean(levels);
        self.recent_means.truncate(WINDOW - 1);
        self.recent_means.push_front(mean);
        if is_black(levels) {
            Light::Dark
        } else if self.recent_means.iter().any(|recent| mean < LIT_SHARE * recent) {
            Light::Dimmer
        } else {
            Light::Lit
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lit(levels: impl IntoIterator<Item = u8>) -> Vec<bool> {
        let mut frames = LitFrames::default();
        levels.into_iter().map(|level| frames.judge(&[level; 16]) == Light::Lit).collect()
    }

    #[test]
    fn every_rhythm_is_followed_in_darkness_and_in_daylight() {
        for rhythm in ["10", "01", "110", "100", "1100", "0001", "10000000", "1"] {
            for ambient in [3, 70] {
                let on: Vec<bool> = rhythm.bytes().cycle().take(32).map(|digit| digit == b'1').collect();
                let judged = lit(on.iter().map(|&on| if on { 120 } else { ambient }));
                assert_eq!(
                    judged[LitFrames::LEAD_IN as usize..],
                    on[LitFrames::LEAD_IN as usize..],
                    "{rhythm} {ambient}"
                );
            }
        }
    }

    #[test]
    fn a_scene_that_gets_darker_is_soon_taken_as_it_is() {
        assert_eq!(lit([200].into_iter().chain([40; WINDOW])).last(), Some(&true));
    }
}
