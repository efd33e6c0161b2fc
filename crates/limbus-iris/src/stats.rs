//! Order statistics and soft thresholds.

/// The value that `share` of the others lie below. Reorders `values`.
pub(crate) fn quantile(values: &mut [f32], share: f32) -> Option<f32> {
    let rank = (values.len().checked_sub(1)? as f32 * share).round() as usize;
    Some(*values.select_nth_unstable_by(rank, f32::total_cmp).1)
}

/// The same for the finite values of a sequence.
pub(crate) fn quantile_of(values: impl IntoIterator<Item = f32>, share: f32) -> Option<f32> {
    quantile(&mut values.into_iter().filter(|value| value.is_finite()).collect::<Vec<_>>(), share)
}

pub(crate) fn mean(values: &[f32]) -> f32 {
    values.iter().sum::<f32>() / values.len() as f32
}

/// 0 at `zero`, 1 at `one`, and level beyond them.
pub(crate) fn ramp(value: f32, zero: f32, one: f32) -> f32 {
    ((value - zero) / (one - zero)).clamp(0.0, 1.0)
}

/// Squeezes a value into -1..1, reaching half way at `knee`, so that no lash or highlight outvotes a faint, long edge.
/// A sample from outside the frame casts no vote.
pub(crate) fn vote(value: f32, knee: f32) -> f32 {
    if value.is_nan() { 0.0 } else { value / (value.abs() + knee) }
}

/// How much brighter one gray level is than another, as a share of their sum. The floor keeps noise in the dark from counting.
pub(crate) fn contrast(level: f32, other: f32) -> f32 {
    const FLOOR: f32 = 20.0;
    (level - other) / (level + other + FLOOR)
}

/// The index and value of the greatest element. NaN never wins.
pub(crate) fn peak(values: impl IntoIterator<Item = f32>) -> (usize, f32) {
    values.into_iter().enumerate().fold((0, f32::MIN), |best, next| if next.1 > best.1 { next } else { best })
}

/// Where the parabola through a peak and its two neighbors has its top, relative to the peak.
pub(crate) fn vertex(before: f32, at: f32, after: f32) -> f32 {
    let bend = 2.0 * at - before - after;
    if bend > 1e-6 { (0.5 * (after - before) / bend).clamp(-0.5, 0.5) } else { 0.0 }
}

/// Counts of the 256 gray levels.
#[derive(Clone)]
pub(crate) struct Histogram([u32; 256]);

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
    pub(crate) fn add(&mut self, level: u8) {
        self.0[usize::from(level)] += 1;
    }

    pub(crate) fn total(&self) -> u32 {
        self.0.iter().sum()
    }

    pub(crate) fn count(&self, levels: std::ops::RangeInclusive<usize>) -> u32 {
        self.0[levels].iter().sum()
    }

    /// Interpolated within its level, so that small values keep their fractions.
    pub(crate) fn quantile(&self, share: f32) -> Option<f32> {
        let mut rest = self.total() as f32 * share;
        for (level, &count) in self.0.iter().enumerate().filter(|(_, count)| **count > 0) {
            if rest <= count as f32 {
                return Some((level as f32 - 0.5 + rest / count as f32).clamp(0.0, 255.0));
            }
            rest -= count as f32;
        }
        None
    }

    pub(crate) fn median(&self) -> Option<f32> {
        self.quantile(0.5)
    }

    pub(crate) fn entropy_bits(&self) -> f64 {
        let total = f64::from(self.total());
        let shares = self.0.iter().filter(|&&count| count > 0).map(|&count| f64::from(count) / total);
        shares.map(|share| -share * share.log2()).sum()
    }
}
