//! Runs code with AVX2, and samples gray pictures with it.
#![allow(unsafe_code)]

use std::arch::x86_64::*;

use bytemuck::{cast, cast_slice, pod_read_unaligned};

const LANES: usize = 8;
/// Blocks of points that go through each of three passes together: where to read, the reading, and the blending.
/// Plain loads in a loop of their own beat the gather instructions, which many processors run slowly.
const STRETCH: usize = 8;

/// Proof that the processor has AVX2.
#[derive(Clone, Copy)]
pub(crate) struct Avx2(());

impl Avx2 {
    #[inline]
    pub(crate) fn detect() -> Option<Self> {
        is_x86_feature_detected!("avx2").then_some(Self(()))
    }

    #[inline(always)]
    pub(crate) fn run<T>(self, work: impl FnOnce() -> T) -> T {
        #[inline]
        #[target_feature(enable = "avx2")]
        fn with_avx2<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: `self` exists only where AVX2 was detected.
        unsafe { with_avx2(work) }
    }

    /// Bilinear samples of gray rows that lie `stride` apart, at `(point - origin) * scale`, and NaN outside them.
    /// `None` when there are too few points or pixels for it, or too many pixels.
    pub(crate) fn bilinear(
        self,
        (gray, stride): (&[u8], usize),
        (width, height): (usize, usize),
        (origin, scale): ((f32, f32), f32),
        [xs, ys]: [&[f32]; 2],
        levels: &mut [f32],
    ) -> Option<()> {
        let last_place = i32::try_from(gray.len().checked_sub(stride + 2)?).ok()?;
        let last_block = levels.len().checked_sub(LANES)?;
        // SAFETY: `self` exists only where AVX2 was detected. No place is beyond `last_place`, so two bytes there and
        // two a row below lie within `gray`.
        self.run(move || unsafe {
            let mut places = [_mm256_setzero_si256(); STRETCH];
            let mut fractions = [(_mm256_setzero_ps(), _mm256_setzero_ps()); STRETCH];
            let mut corners = [[[0u16; 2]; LANES]; STRETCH];
            for start in (0..levels.len()).step_by(STRETCH * LANES) {
                let blocks = (levels.len() - start).div_ceil(LANES).min(STRETCH);
                // The last block overlaps the one before it.
                let first = |block: usize| (start + block * LANES).min(last_block);
                for block in 0..blocks {
                    let (column, across, in_columns) = in_pixels(&xs[first(block)..], origin.0, scale, width);
                    let (row, down, in_rows) = in_pixels(&ys[first(block)..], origin.1, scale, height);
                    let place = _mm256_add_epi32(_mm256_mullo_epi32(row, _mm256_set1_epi32(stride as i32)), column);
                    places[block] = _mm256_min_epu32(place, _mm256_set1_epi32(last_place));
                    let inside = _mm256_and_ps(in_columns, in_rows);
                    fractions[block] =
                        (_mm256_and_ps(across, inside), _mm256_blendv_ps(_mm256_set1_ps(f32::NAN), down, inside));
                }
                for (corners, places) in corners.iter_mut().zip(cast_slice::<_, [u32; LANES]>(&places[..blocks])) {
                    for (pairs, &place) in corners.iter_mut().zip(places) {
                        let pair =
                            |below: usize| gray.as_ptr().add(place as usize + below).cast::<u16>().read_unaligned();
                        *pairs = [pair(0), pair(stride)];
                    }
                }
                for block in 0..blocks {
                    let sampled = blended(cast(corners[block]), fractions[block]);
                    levels[first(block)..][..LANES].copy_from_slice(&cast::<_, [f32; LANES]>(sampled));
                }
            }
        });
        Some(())
    }
}

/// For a block of coordinates: the whole pixels, the fractions, and whether a next pixel exists.
#[inline]
#[target_feature(enable = "avx2")]
fn in_pixels(along: &[f32], origin: f32, scale: f32, size: usize) -> (__m256i, __m256, __m256) {
    let along: __m256 = pod_read_unaligned(cast_slice(&along[..LANES]));
    let along = _mm256_mul_ps(_mm256_sub_ps(along, _mm256_set1_ps(origin)), _mm256_set1_ps(scale));
    let past_first = _mm256_cmp_ps::<_CMP_GE_OQ>(along, _mm256_setzero_ps());
    let before_last = _mm256_cmp_ps::<_CMP_LT_OQ>(along, _mm256_set1_ps(size as f32 - 1.0));
    let whole = _mm256_cvttps_epi32(along);
    (whole, _mm256_sub_ps(along, _mm256_cvtepi32_ps(whole)), _mm256_and_ps(past_first, before_last))
}

/// Each lane of `corners` holds the two upper pixels, and then the two lower ones.
#[inline]
#[target_feature(enable = "avx2")]
fn blended(corners: __m256i, (across, down): (__m256, __m256)) -> __m256 {
    let corner = |shifted| _mm256_cvtepi32_ps(_mm256_and_si256(shifted, _mm256_set1_epi32(255)));
    let blend = |from, to, share| _mm256_add_ps(from, _mm256_mul_ps(share, _mm256_sub_ps(to, from)));
    let upper = blend(corner(corners), corner(_mm256_srli_epi32::<8>(corners)), across);
    let lower = blend(corner(_mm256_srli_epi32::<16>(corners)), corner(_mm256_srli_epi32::<24>(corners)), across);
    blend(upper, lower, down)
}
