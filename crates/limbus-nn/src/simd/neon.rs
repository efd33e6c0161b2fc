//! NEON, which every 64-bit ARM processor has.

use std::arch::aarch64::*;

use super::Simd;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Neon;

macro_rules! methods {
    ($($name:ident($($arg:ident),*) = $value:expr;)*) => {$(
        #[inline(always)]
        fn $name(self, $($arg: float32x4_t),*) -> float32x4_t {
            // SAFETY: the target has the instruction.
            unsafe { $value }
        }
    )*};
}

impl Simd for Neon {
    type Vector = float32x4_t;
    const LANES: usize = 4;
    const REGISTERS: usize = 32;

    #[inline(never)]
    fn enter(self, work: impl FnOnce()) {
        work();
    }

    #[inline(always)]
    fn splat(self, value: f32) -> float32x4_t {
        // SAFETY: the target has the instruction.
        unsafe { vdupq_n_f32(value) }
    }

    #[inline(always)]
    fn load(self, values: &[f32]) -> float32x4_t {
        let values = &values[..Self::LANES];
        // SAFETY: the target has the instruction, and the slice is one vector long.
        unsafe { vld1q_f32(values.as_ptr()) }
    }

    #[inline(always)]
    fn load_or_zero(self, values: &[f32]) -> float32x4_t {
        self.load(&std::array::from_fn::<_, { Self::LANES }, _>(|lane| values.get(lane).copied().unwrap_or(0.0)))
    }

    #[inline(always)]
    fn load_halves(self, halves: &[u16]) -> float32x4_t {
        // SAFETY: the target has the instructions, and the slice is one vector long.
        unsafe { vcvt_f32_f16(vreinterpret_f16_u16(vld1_u16(halves[..Self::LANES].as_ptr()))) }
    }

    #[inline(always)]
    fn store(self, vector: float32x4_t, values: &mut [f32]) {
        let values = &mut values[..Self::LANES];
        // SAFETY: the target has the instruction, and the slice is one vector long.
        unsafe { vst1q_f32(values.as_mut_ptr(), vector) }
    }

    #[inline(always)]
    fn unzip(self, a: float32x4_t, b: float32x4_t) -> [float32x4_t; 2] {
        // SAFETY: the target has the instructions.
        unsafe { [vuzp1q_f32(a, b), vuzp2q_f32(a, b)] }
    }

    #[inline(always)]
    fn zip(self, a: float32x4_t, b: float32x4_t) -> [float32x4_t; 2] {
        // SAFETY: the target has the instructions.
        unsafe { [vzip1q_f32(a, b), vzip2q_f32(a, b)] }
    }

    methods! {
        add(a, b) = vaddq_f32(a, b);
        sub(a, b) = vsubq_f32(a, b);
        mul(a, b) = vmulq_f32(a, b);
        div(a, b) = vdivq_f32(a, b);
        min(a, b) = vminq_f32(a, b);
        max(a, b) = vmaxq_f32(a, b);
        mul_add(a, b, c) = vfmaq_f32(c, a, b);
        lanes_before(previous, vector) = vextq_f32::<3>(previous, vector);
        lanes_after(vector, next) = vextq_f32::<1>(vector, next);
    }
}
