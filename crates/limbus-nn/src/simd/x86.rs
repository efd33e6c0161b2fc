//! AVX2 and AVX-512. The two types can only be had from `detect`, which is what makes their methods safe.

use std::arch::x86_64::*;

use super::Simd;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Avx2(());

#[derive(Clone, Copy, Debug)]
pub(crate) struct Avx512(());

impl Avx2 {
    pub(super) fn detect() -> Option<Self> {
        (is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma")).then_some(Self(()))
    }
}

impl Avx512 {
    pub(super) fn detect() -> Option<Self> {
        Avx2::detect().and(is_x86_feature_detected!("avx512f").then_some(Self(())))
    }
}

macro_rules! methods {
    ($features:literal, $splat:ident, $load:ident, $store:ident, $($name:ident($($arg:ident),*) = $intrinsic:ident),*) => {
        #[inline(always)]
        fn enter(self, work: impl FnOnce()) {
            #[target_feature(enable = $features)]
            #[inline(never)]
            fn with_features(work: impl FnOnce()) {
                work();
            }
            // SAFETY: `self` proves that the processor has the features.
            unsafe { with_features(work) }
        }

        #[inline(always)]
        fn splat(self, value: f32) -> Self::Vector {
            // SAFETY: `self` proves that the processor has the instruction.
            unsafe { $splat(value) }
        }

        #[inline(always)]
        fn load(self, values: &[f32]) -> Self::Vector {
            let values = &values[..Self::LANES];
            // SAFETY: `self` proves that the processor has the instruction, and the slice is one vector long.
            unsafe { $load(values.as_ptr()) }
        }

        #[inline(always)]
        fn store(self, vector: Self::Vector, values: &mut [f32]) {
            let values = &mut values[..Self::LANES];
            // SAFETY: `self` proves that the processor has the instruction, and the slice is one vector long.
            unsafe { $store(values.as_mut_ptr(), vector) }
        }

        $(
            #[inline(always)]
            fn $name(self, $($arg: Self::Vector),*) -> Self::Vector {
                // SAFETY: `self` proves that the processor has the instruction.
                unsafe { $intrinsic($($arg),*) }
            }
        )*
    };
}

impl Simd for Avx2 {
    type Vector = __m256;
    const LANES: usize = 8;

    methods! {
        "avx2,fma", _mm256_set1_ps, _mm256_loadu_ps, _mm256_storeu_ps,
        add(a, b) = _mm256_add_ps, sub(a, b) = _mm256_sub_ps, mul(a, b) = _mm256_mul_ps, div(a, b) = _mm256_div_ps,
        min(a, b) = _mm256_min_ps, max(a, b) = _mm256_max_ps, mul_add(a, b, c) = _mm256_fmadd_ps
    }

    #[inline(always)]
    fn load_or_zero(self, values: &[f32]) -> __m256 {
        let len = values.len().min(Self::LANES) as i32;
        // SAFETY: `self` proves that the processor has the instructions, and only lanes below `len` are read.
        unsafe {
            let mask = _mm256_cmpgt_epi32(_mm256_set1_epi32(len), _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7));
            _mm256_maskload_ps(values.as_ptr(), mask)
        }
    }
}

impl Simd for Avx512 {
    type Vector = __m512;
    const LANES: usize = 16;

    methods! {
        "avx512f,avx2,fma", _mm512_set1_ps, _mm512_loadu_ps, _mm512_storeu_ps,
        add(a, b) = _mm512_add_ps, sub(a, b) = _mm512_sub_ps, mul(a, b) = _mm512_mul_ps, div(a, b) = _mm512_div_ps,
        min(a, b) = _mm512_min_ps, max(a, b) = _mm512_max_ps, mul_add(a, b, c) = _mm512_fmadd_ps
    }

    #[inline(always)]
    fn load_or_zero(self, values: &[f32]) -> __m512 {
        let mask = ((1u32 << values.len().min(Self::LANES)) - 1) as __mmask16;
        // SAFETY: `self` proves that the processor has the instruction, and only lanes inside the slice are read.
        unsafe { _mm512_maskz_loadu_ps(mask, values.as_ptr()) }
    }
}
