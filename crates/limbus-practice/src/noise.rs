//! Seeded randomness that is the same on every machine and in every release.

use crate::math::{ease, mix};

/// The finalizer of SplitMix64.
fn scramble(mut bits: u64) -> u64 {
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
    bits ^ (bits >> 31)
}

const GOLDEN_RATIO: u64 = 0x9E37_79B9_7F4A_7C15;

pub(crate) struct Random(u64);

impl Random {
    /// Each `purpose` draws a sequence of its own from one seed.
    pub(crate) fn new(seed: u64, purpose: u64) -> Self {
        Self(scramble(scramble(seed.wrapping_add(GOLDEN_RATIO)) ^ purpose))
    }

    fn bits(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(GOLDEN_RATIO);
        scramble(self.0)
    }

    pub(crate) fn between(&mut self, low: f32, high: f32) -> f32 {
        mix(low, high, (self.bits() >> 40) as f32 / (1 << 24) as f32)
    }

    /// Close to Gaussian with unit deviation: the sum of four uniform numbers.
    pub(crate) fn normal(&mut self) -> f32 {
        let bits = self.bits();
        let sum: u64 = (0..4).map(|part| (bits >> (16 * part)) & 0xFFFF).sum();
        (sum as f32 / 65535.0 - 2.0) * 3f32.sqrt()
    }
}

/// Smooth noise from -1 to 1 with one random value at each whole coordinate.
#[derive(Clone, Copy)]
pub(crate) struct Field(u64);

impl Field {
    pub(crate) fn new(seed: u64, purpose: u64) -> Self {
        Self(Random::new(seed, purpose).bits())
    }

    pub(crate) fn at(self, x: f32, y: f32) -> f32 {
        self.interpolate(x, y, |column| column)
    }

    /// Repeats every `period` along x.
    pub(crate) fn around(self, x: f32, y: f32, period: i32) -> f32 {
        self.interpolate(x, y, |column| column.rem_euclid(period))
    }

    fn interpolate(self, x: f32, y: f32, wrap: impl Fn(i32) -> i32) -> f32 {
        // Casting is much cheaper than `floor` on processors without SSE 4.1.
        let whole = |value: f32| (value as i32).wrapping_sub(i32::from(value < 0.0));
        let (column, row) = (whole(x), whole(y));
        let (across, down) = (ease(0.0, 1.0, x - column as f32), ease(0.0, 1.0, y - row as f32));
        let (left, right) = (wrap(column), wrap(column.wrapping_add(1)));
        let along = |row| mix(self.node(left, row), self.node(right, row), across);
        mix(along(row), along(row.wrapping_add(1)), down)
    }

    fn node(self, column: i32, row: i32) -> f32 {
        let key = u64::from(column as u32) << 32 | u64::from(row as u32);
        (scramble(self.0 ^ key) >> 40) as i32 as f32 / (1 << 23) as f32 - 1.0
    }
}
