//! AVX2 and AVX-512. The two types can only be had from `detect`, which is what makes their methods safe.

use std::arch::x86_64::*;

use super::Simd;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Avx2(());

#[derive(Clone, Copy, Debug)]
pub(crate) struct Avx512(());

impl Avx2 {
    pub(super) fn detect() -> Option<Self> {
        (is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma") && is_x86_feature_detected!("f16c"))
            .then_some(Self(()))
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
    const REGISTERS: usize = 16;
    const SHIFTS_SLOWLY: bool = true;

    methods! {
        "avx2,fma,f16c", _mm256_set1_ps, _mm256_loadu_ps, _mm256_storeu_ps,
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

    #[inline(always)]
    fn load_halves(self, halves: &[u16]) -> __m256 {
        // SAFETY: `self` proves that the processor has the instructions, and the slice is one vector long.
        unsafe { _mm256_cvtph_ps(_mm_loadu_si128(halves[..Self::LANES].as_ptr().cast())) }
    }

    #[inline(always)]
    fn rectify(self, vector: __m256) -> __m256 {
        // SAFETY: `self` proves that the processor has the instructions.
        unsafe { _mm256_castsi256_ps(_mm256_max_epi32(_mm256_castps_si256(vector), _mm256_setzero_si256())) }
    }

    #[inline(always)]
    fn leak(self, vector: __m256, slope: __m256) -> __m256 {
        // SAFETY: `self` proves that the processor has the instructions.
        unsafe { _mm256_blendv_ps(vector, _mm256_mul_ps(vector, slope), vector) }
    }

    #[inline(always)]
    fn unzip(self, a: __m256, b: __m256) -> [__m256; 2] {
        // SAFETY: `self` proves that the processor has the instructions.
        unsafe {
            let (low, high) = (_mm256_permute2f128_ps::<0x20>(a, b), _mm256_permute2f128_ps::<0x31>(a, b));
            [_mm256_shuffle_ps::<0b10_00_10_00>(low, high), _mm256_shuffle_ps::<0b11_01_11_01>(low, high)]
        }
    }

    #[inline(always)]
    fn zip(self, a: __m256, b: __m256) -> [__m256; 2] {
        // SAFETY: `self` proves that the processor has the instructions.
        unsafe {
            let (low, high) = (_mm256_unpacklo_ps(a, b), _mm256_unpackhi_ps(a, b));
            [_mm256_permute2f128_ps::<0x20>(low, high), _mm256_permute2f128_ps::<0x31>(low, high)]
        }
    }

    #[inline(always)]
    fn lanes_before(self, previous: __m256, vector: __m256) -> __m256 {
        // SAFETY: `self` proves that the processor has the instructions.
        unsafe {
            let across = _mm256_castps_si256(_mm256_permute2f128_ps::<0x21>(previous, vector));
            _mm256_castsi256_ps(_mm256_alignr_epi8::<12>(_mm256_castps_si256(vector), across))
        }
    }

    #[inline(always)]
    fn lanes_after(self, vector: __m256, next: __m256) -> __m256 {
        // SAFETY: `self` proves that the processor has the instructions.
        unsafe {
            let across = _mm256_castps_si256(_mm256_permute2f128_ps::<0x21>(vector, next));
            _mm256_castsi256_ps(_mm256_alignr_epi8::<4>(across, _mm256_castps_si256(vector)))
        }
    }
}

impl Simd for Avx512 {
    type Vector = __m512;
    const LANES: usize = 16;
    const REGISTERS: usize = 32;

    methods! {
        "avx512f,avx2,fma,f16c", _mm512_set1_ps, _mm512_loadu_ps, _mm512_storeu_ps,
        add(a, b) = _mm512_add_ps, sub(a, b) = _mm512_sub_ps, mul(a, b) = _mm512_mul_ps, div(a, b) = _mm512_div_ps,
        min(a, b) = _mm512_min_ps, max(a, b) = _mm512_max_ps, mul_add(a, b, c) = _mm512_fmadd_ps
    }

    #[inline(always)]
    fn load_or_zero(self, values: &[f32]) -> __m512 {
        let mask = ((1u32 << values.len().min(Self::LANES)) - 1) as __mmask16;
        // SAFETY: `self` proves that the processor has the instruction, and only lanes inside the slice are read.
        unsafe { _mm512_maskz_loadu_ps(mask, values.as_ptr()) }
    }

    #[inline(always)]
    fn load_halves(self, halves: &[u16]) -> __m512 {
        // SAFETY: `self` proves that the processor has the instructions, and the slice is one vector long.
        unsafe { _mm512_cvtph_ps(_mm256_loadu_si256(halves[..Self::LANES].as_ptr().cast())) }
    }

    #[inline(always)]
    fn rectify(self, vector: __m512) -> __m512 {
        // SAFETY: `self` proves that the processor has the instructions.
        unsafe { _mm512_castsi512_ps(_mm512_max_epi32(_mm512_castps_si512(vector), _mm512_setzero_si512())) }
    }

    #[inline(always)]
    fn leak(self, vector: __m512, slope: __m512) -> __m512 {
        // SAFETY: `self` proves that the processor has the instructions.
        unsafe {
            let negative = _mm512_cmplt_epi32_mask(_mm512_castps_si512(vector), _mm512_setzero_si512());
            _mm512_mask_mul_ps(vector, negative, vector, slope)
        }
    }

    #[inline(always)]
    fn unzip(self, a: __m512, b: __m512) -> [__m512; 2] {
        // SAFETY: `self` proves that the processor has the instructions.
        unsafe {
            let evens = _mm512_setr_epi32(0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30);
            let odds = _mm512_add_epi32(evens, _mm512_set1_epi32(1));
            [_mm512_permutex2var_ps(a, evens, b), _mm512_permutex2var_ps(a, odds, b)]
        }
    }

    #[inline(always)]
    fn zip(self, a: __m512, b: __m512) -> [__m512; 2] {
        // SAFETY: `self` proves that the processor has the instructions.
        unsafe {
            let low = _mm512_setr_epi32(0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
            let high = _mm512_add_epi32(low, _mm512_set1_epi32(8));
            [_mm512_permutex2var_ps(a, low, b), _mm512_permutex2var_ps(a, high, b)]
        }
    }

    #[inline(always)]
    fn lanes_before(self, previous: __m512, vector: __m512) -> __m512 {
        // SAFETY: `self` proves that the processor has the instructions.
        unsafe {
            _mm512_castsi512_ps(_mm512_alignr_epi32::<15>(_mm512_castps_si512(vector), _mm512_castps_si512(previous)))
        }
    }

    #[inline(always)]
    fn lanes_after(self, vector: __m512, next: __m512) -> __m512 {
        // SAFETY: `self` proves that the processor has the instructions.
        unsafe { _mm512_castsi512_ps(_mm512_alignr_epi32::<1>(_mm512_castps_si512(next), _mm512_castps_si512(vector))) }
    }
}
