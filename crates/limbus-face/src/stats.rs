//! Sums up what was seen in several places.

pub(crate) fn percent(flags: impl IntoIterator<Item = bool>) -> Option<f64> {
    let (set, count) = flags.into_iter().fold((0, 0), |(set, count), flag| (set + u32::from(flag), count + 1));
    (count > 0).then(|| 100.0 * f64::from(set) / f64::from(count))
}

/// The largest of the values that could be measured.
pub(crate) fn largest(values: impl IntoIterator<Item = Option<f64>>) -> Option<f64> {
    values.into_iter().flatten().reduce(f64::max)
}
