//! Plain arrays, which the compiler maps to what every processor of the target has, such as SSE2 or NEON.

use std::array;

use super::Simd;

#[derive(Clone, Copy)]
pub(super) struct Portable<const N: usize>;

macro_rules! lanewise {
    ($($name:ident: |$a:ident, $b:ident| $value:expr;)*) => {$(
        #[inline(always)]
        fn $name(self, a: [f32; N], b: [f32; N]) -> [f32; N] {
            array::from_fn(|lane| {
                let ($a, $b) = (a[lane], b[lane]);
                $value
            })
        }
    )*};
}

impl<const N: usize> Simd for Portable<N> {
    type Vector = [f32; N];
    const LANES: usize = N;

    #[inline(never)]
    fn enter(self, work: impl FnOnce()) {
        work();
    }

    #[inline(always)]
    fn splat(self, value: f32) -> [f32; N] {
        [value; N]
    }

    #[inline(always)]
    fn load(self, values: &[f32]) -> [f32; N] {
        *values.first_chunk().expect("a whole vector")
    }

    #[inline(always)]
    fn load_or_zero(self, values: &[f32]) -> [f32; N] {
        array::from_fn(|lane| values.get(lane).copied().unwrap_or(0.0))
    }

    #[inline(always)]
    fn store(self, vector: [f32; N], values: &mut [f32]) {
        values[..N].copy_from_slice(&vector);
    }

    lanewise! {
        add: |a, b| a + b;
        sub: |a, b| a - b;
        mul: |a, b| a * b;
        div: |a, b| a / b;
        min: |a, b| if a < b { a } else { b };
        max: |a, b| if a > b { a } else { b };
    }

    #[inline(always)]
    fn mul_add(self, a: [f32; N], b: [f32; N], c: [f32; N]) -> [f32; N] {
        // Where the fused instruction is not a given, `f32::mul_add` is a slow library call.
        if cfg!(target_arch = "aarch64") {
            array::from_fn(|lane| a[lane].mul_add(b[lane], c[lane]))
        } else {
            self.add(self.mul(a, b), c)
        }
    }
}
