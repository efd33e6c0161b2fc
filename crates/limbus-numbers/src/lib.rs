//! Means, medians, quantiles, ramps and rounding. A statistic of nothing is `None`.

mod histogram;
mod real;

pub use histogram::Histogram;
pub use real::Real;

pub fn mean(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let (sum, count) = values.into_iter().fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    (count > 0.0).then(|| sum / count)
}

/// The mean of a slice, in its own precision.
#[inline]
pub fn mean_of<T: Real>(values: &[T]) -> Option<T> {
    (!values.is_empty()).then(|| T::mean(values))
}

/// The middle value, or half way between the two middle ones.
pub fn median(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<f64> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    let upper = *values.get(values.len() / 2)?;
    Some(values[(values.len() - 1) / 2].midpoint(upper))
}

/// The value that `share` of the finite values lie below.
pub fn quantile<T: Real>(values: impl IntoIterator<Item = T>, share: T) -> Option<T> {
    let mut values: Vec<T> = values.into_iter().collect();
    values.retain(|value| value.is_finite());
    quantile_in(&mut values, share)
}

/// The value that `share` of the others lie below. Reorders `values`, and allocates nothing.
pub fn quantile_in<T: Real>(values: &mut [T], share: T) -> Option<T> {
    let last = values.len().checked_sub(1)?;
    Some(*values.select_nth_unstable_by(share.share_of(last).min(last), T::order).1)
}

/// 0 at `zero`, 1 at `one`, and level beyond them.
#[inline]
pub fn ramp<T: Real>(value: T, zero: T, one: T) -> T {
    ((value - zero) / (one - zero)).within_unit()
}

/// The nearest number with so many decimal places. Never a negative zero, which would print as "-0".
pub fn rounded(value: f64, decimals: u8) -> f64 {
    let scale = 10f64.powi(decimals.into());
    (value * scale).round() / scale + 0.0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nothing_has_no_statistic() {
        assert_eq!([mean([]), median([]), quantile([f64::NAN], 0.5)], [None; 3]);
        assert_eq!((Histogram::default().level(0.5), Histogram::default().median()), (None, None));
    }

    #[test]
    fn a_median_lies_between_the_middle_values_and_a_quantile_on_one() {
        assert_eq!(median([4.0, 1.0, 3.0, 2.0]), Some(2.5));
        let values = [4.0_f32, f32::NAN, 1.0, 3.0, 2.0];
        assert_eq!([0.0, 0.5, 1.0, 2.0].map(|share| quantile(values, share)), [1.0, 3.0, 4.0, 4.0].map(Some));
    }

    #[test]
    fn a_histogram_gives_whole_levels_and_fractions() {
        let histogram: Histogram = [10, 10, 10, 200].into_iter().collect();
        assert_eq!([0.5, 0.75].map(|share| histogram.level(share)), [Some(10), Some(200)]);
        assert_eq!(histogram.quantile(0.375), Some(10.0));
        assert_eq!(histogram.quantile(0.75), Some(10.5));
    }

    #[test]
    fn a_slice_has_a_mean_and_histograms_merge() {
        assert_eq!([mean_of::<f32>(&[]), mean_of(&[1.0, 2.0])], [None, Some(1.5)]);
        let mut histogram: Histogram = [3, 9].into_iter().collect();
        histogram.merge(&[9].into_iter().collect());
        assert_eq!((histogram.total(), histogram.count(9..=9)), (3, 2));
    }

    #[test]
    fn a_ramp_rises_either_way() {
        assert_eq!([0.0, 3.0, 9.0].map(|value| ramp(value, 2.0, 6.0)), [0.0, 0.25, 1.0]);
        assert_eq!([0.0, 3.0, 9.0].map(|value| ramp(value, 6.0, 2.0)), [1.0, 0.75, 0.0]);
    }

    #[test]
    fn rounding_prints_no_negative_zero() {
        assert_eq!([rounded(-0.001, 2), rounded(1.236, 2)].map(|value| value.to_string()), ["0", "1.24"]);
    }
}
