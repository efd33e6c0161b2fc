//! What the statistics need of `f32` and `f64`.

use std::cmp::Ordering;
use std::ops::{Div, Sub};

mod sealed {
    use std::cmp::Ordering;

    pub trait Operations: Sized {
        fn mean(values: &[Self]) -> Self;
        fn is_finite(&self) -> bool;
        fn order(&self, other: &Self) -> Ordering;
        fn share_of(self, count: usize) -> usize;
        fn within_unit(self) -> Self;
    }
}

/// `f32` or `f64`.
pub trait Real: sealed::Operations + Copy + Sub<Output = Self> + Div<Output = Self> {}

macro_rules! real {
    ($($float:ty),*) => {$(
        impl Real for $float {}

        impl sealed::Operations for $float {
            #[inline]
            fn mean(values: &[Self]) -> Self {
                values.iter().sum::<$float>() / values.len() as $float
            }

            #[inline]
            fn is_finite(&self) -> bool {
                <$float>::is_finite(*self)
            }

            #[inline]
            fn order(&self, other: &Self) -> Ordering {
                self.total_cmp(other)
            }

            #[inline]
            fn share_of(self, count: usize) -> usize {
                (count as $float * self).round() as usize
            }

            #[inline]
            fn within_unit(self) -> Self {
                self.clamp(0.0, 1.0)
            }
        }
    )*};
}

real!(f32, f64);
