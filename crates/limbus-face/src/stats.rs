//! Small statistics.

/// The value that this share of the values lies below.
pub(crate) fn quantile(values: impl IntoIterator<Item = f64>, share: f64) -> Option<f64> {
    let mut values: Vec<f64> = values.into_iter().collect();
    let rank = (values.len().checked_sub(1)? as f64 * share).round() as usize;
    Some(*values.select_nth_unstable_by(rank, f64::total_cmp).1)
}

pub(crate) fn average(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let (sum, count) = values.into_iter().fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    (count > 0.0).then(|| sum / count)
}

pub(crate) fn percent(flags: impl IntoIterator<Item = bool>) -> Option<f64> {
    average(flags.into_iter().map(|flag| if flag { 100.0 } else { 0.0 }))
}

/// The largest of the values that could be measured.
pub(crate) fn largest(values: impl IntoIterator<Item = Option<f64>>) -> Option<f64> {
    values.into_iter().flatten().reduce(f64::max)
}

/// Rises from 0 at `from` to 1 at `to`.
pub(crate) fn ramp(value: f64, from: f64, to: f64) -> f64 {
    ((value - from) / (to - from)).clamp(0.0, 1.0)
}

/// Counts of gray levels.
pub(crate) struct Histogram(pub [u32; 256]);

impl Histogram {
    pub(crate) fn of(levels: impl IntoIterator<Item = u8>) -> Self {
        let mut counts = [0; 256];
        levels.into_iter().for_each(|level| counts[usize::from(level)] += 1);
        Self(counts)
    }

    pub(crate) fn quantile(&self, share: f64) -> Option<f64> {
        let rank = (f64::from(self.0.iter().sum::<u32>()) * share) as u32;
        let mut seen = 0;
        let level = self.0.iter().position(|count| {
            seen += count;
            seen > rank
        });
        level.map(|level| level as f64)
    }
}
