//! Arithmetic on eight coordinates, or eight pixels, at once.

use std::arch::x86_64::*;

use crate::warp::filters::FRACTION;

pub(super) const LANES: usize = 8;

/// A pixel in each lane, with a byte to spare.
pub(super) type Words = __m256i;
/// The even bytes of words and the odd ones, each in 16 bits.
pub(super) type Widened = [__m256i; 2];

/// Coordinates in whole pixels and the rest.
#[derive(Clone, Copy)]
pub(super) struct Places {
    wholes: __m256i,
    fractions: __m256i,
}

impl Places {
    const REST: i64 = (1 << FRACTION) - 1;

    pub(super) fn in_steps(step: i64, count: usize) -> Vec<Self> {
        let lanes = |first: usize, part: fn(i64) -> i64| {
            bytemuck::cast::<[i32; LANES], _>(std::array::from_fn(|lane| part(step * (first + lane) as i64) as i32))
        };
        let block =
            |first| Self { wholes: lanes(first, |at| at >> FRACTION), fractions: lanes(first, |at| at & Self::REST) };
        (0..count).step_by(LANES).map(block).collect()
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    pub(super) fn all_at(at: i64) -> Self {
        Self {
            wholes: _mm256_set1_epi32((at >> FRACTION) as i32),
            fractions: _mm256_set1_epi32((at & Self::REST) as i32),
        }
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    pub(super) fn plus(self, other: Self) -> Self {
        let fractions = _mm256_add_epi32(self.fractions, other.fractions);
        let carries = _mm256_srli_epi32::<{ FRACTION as i32 }>(fractions);
        Self {
            wholes: _mm256_add_epi32(_mm256_add_epi32(self.wholes, other.wholes), carries),
            fractions: _mm256_and_si256(fractions, _mm256_set1_epi32(Self::REST as i32)),
        }
    }

    /// The whole pixels, from 0 to `last`.
    #[inline]
    #[target_feature(enable = "avx2")]
    pub(super) fn within(self, last: usize) -> __m256i {
        _mm256_min_epi32(_mm256_max_epi32(self.wholes, _mm256_setzero_si256()), _mm256_set1_epi32(last as i32))
    }

    /// The first of two neighbors, and the second one's share in 256ths, once for each half of a lane.
    #[inline]
    #[target_feature(enable = "avx2")]
    pub(super) fn between(self, size: usize) -> (__m256i, __m256i) {
        let first = self.within(size - 2);
        let beyond = _mm256_slli_epi32::<8>(_mm256_sub_epi32(self.wholes, first));
        let share = _mm256_add_epi32(beyond, _mm256_srli_epi32::<{ FRACTION as i32 - 8 }>(self.fractions));
        let share = _mm256_min_epi32(_mm256_max_epi32(share, _mm256_setzero_si256()), _mm256_set1_epi32(256));
        (first, _mm256_or_si256(share, _mm256_slli_epi32::<16>(share)))
    }
}

#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn widen(words: Words) -> Widened {
    [_mm256_and_si256(words, _mm256_set1_epi16(255)), _mm256_srli_epi16::<8>(words)]
}

#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn narrow([even, odd]: Widened) -> Words {
    _mm256_or_si256(even, _mm256_slli_epi16::<8>(odd))
}

#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn blend(from: Widened, to: Widened, share: __m256i) -> Widened {
    let half = |nth: usize| {
        let base = _mm256_or_si256(_mm256_slli_epi16::<8>(from[nth]), _mm256_set1_epi16(128));
        _mm256_srli_epi16::<8>(_mm256_add_epi16(base, _mm256_mullo_epi16(_mm256_sub_epi16(to[nth], from[nth]), share)))
    };
    [half(0), half(1)]
}
