//! Plain arrays, which the compiler maps to what every processor of the target has, such as SSE2.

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
    const REGISTERS: usize = 16;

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
    fn load_halves(self, halves: &[u16]) -> [f32; N] {
        halves.first_chunk().expect("a whole vector").map(crate::half::widen)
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
        self.add(self.mul(a, b), c)
    }

    #[inline(always)]
    fn unzip(self, a: [f32; N], b: [f32; N]) -> [[f32; N]; 2] {
        [array::from_fn(|lane| joined(a, b, 2 * lane)), array::from_fn(|lane| joined(a, b, 2 * lane + 1))]
    }

    #[inline(always)]
    fn zip(self, a: [f32; N], b: [f32; N]) -> [[f32; N]; 2] {
        let in_turn = |at: usize| [a, b][at % 2][at / 2];
        [array::from_fn(in_turn), array::from_fn(|lane| in_turn(N + lane))]
    }

    #[inline(always)]
    fn lanes_before(self, previous: [f32; N], vector: [f32; N]) -> [f32; N] {
        array::from_fn(|lane| joined(previous, vector, N + lane - 1))
    }

    #[inline(always)]
    fn lanes_after(self, vector: [f32; N], next: [f32; N]) -> [f32; N] {
        array::from_fn(|lane| joined(vector, next, lane + 1))
    }
}

#[inline(always)]
fn joined<const N: usize>(first: [f32; N], second: [f32; N], lane: usize) -> f32 {
    if lane < N { first[lane] } else { second[lane - N] }
}
