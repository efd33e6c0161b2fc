//! Order statistics of gray levels, by counting.

use std::ops::RangeInclusive;

/// Counts of the 256 gray levels.
#[derive(Clone, Debug)]
pub struct Histogram([u32; 256]);

impl Default for Histogram {
    fn default() -> Self {
        Self([0; 256])
    }
}

impl FromIterator<u8> for Histogram {
    fn from_iter<I: IntoIterator<Item = u8>>(levels: I) -> Self {
        let mut histogram = Self::default();
        levels.into_iter().for_each(|level| histogram.add(level));
        histogram
    }
}

impl Histogram {
    #[inline]
    pub fn add(&mut self, level: u8) {
        self.0[usize::from(level)] += 1;
    }

    pub fn merge(&mut self, other: &Self) {
        self.0.iter_mut().zip(&other.0).for_each(|(count, more)| *count += more);
    }

    pub fn counts(&self) -> &[u32; 256] {
        &self.0
    }

    pub fn total(&self) -> u32 {
        self.0.iter().sum()
    }

    pub fn count(&self, levels: RangeInclusive<usize>) -> u32 {
        self.0[levels].iter().sum()
    }

    /// The lowest level that more than `share` of the pixels do not exceed.
    pub fn level(&self, share: f64) -> Option<u8> {
        let rank = (f64::from(self.total()) * share) as u32;
        let mut seen = 0;
        (0..=u8::MAX).find(|&level| {
            seen += self.0[usize::from(level)];
            seen > rank
        })
    }

    /// Interpolated within its level, so that small values keep their fractions.
    pub fn quantile(&self, share: f32) -> Option<f32> {
        let mut rest = self.total() as f32 * share;
        for (level, &count) in self.0.iter().enumerate().filter(|(_, count)| **count > 0) {
            if rest <= count as f32 {
                return Some((level as f32 - 0.5 + rest / count as f32).clamp(0.0, 255.0));
            }
            rest -= count as f32;
        }
        None
    }

    pub fn median(&self) -> Option<f32> {
        self.quantile(0.5)
    }

    pub fn entropy_bits(&self) -> f64 {
        let total = f64::from(self.total());
        let shares = self.0.iter().filter(|&&count| count > 0).map(|&count| f64::from(count) / total);
        shares.map(|share| -share * share.log2()).sum()
    }
}
