//! Operations on single values, pairs of values, and sums.

use super::activate;
use crate::graph::{Activation, Binary, Unary};
use crate::simd::{Simd, Vectorized, load_strided, pieces, store_strided, vector_starts};

pub(super) struct Activate {
    pub(super) activation: Activation,
    pub(super) channels: usize,
}

impl Vectorized for Activate {
    #[inline(always)]
    fn run<S: Simd>(&self, simd: S, input: &[f32], _: &[f32], output: &mut [f32]) {
        for (input, output) in input.chunks_exact(self.channels).zip(output.chunks_exact_mut(self.channels)) {
            for start in vector_starts(self.channels, S::LANES) {
                let mut vector = [simd.load(&input[start..])];
                activate(simd, &self.activation, start, &mut vector);
                simd.store(vector[0], &mut output[start..]);
            }
        }
    }
}

/// Plain loops, which the compiler vectorizes for the instruction set that they are inlined into.
pub(super) struct Map(pub(super) Unary);

impl Vectorized for Map {
    #[inline(always)]
    fn run<S: Simd>(&self, _: S, input: &[f32], _: &[f32], output: &mut [f32]) {
        for (y, &x) in output.iter_mut().zip(input) {
            *y = match self.0 {
                Unary::Logistic => 1.0 / (1.0 + exp(-x)),
                Unary::Neg => -x,
                Unary::Sqrt => x.sqrt(),
                Unary::Rsqrt => 1.0 / x.sqrt(),
            };
        }
    }
}

/// e^x as 2^n · e^r with a short Taylor series for the small rest r. Unlike `f32::exp`, it can be vectorized.
#[inline(always)]
fn exp(x: f32) -> f32 {
    // Adding this rounds to a whole number, which is then found in the low bits.
    const ROUNDER: f32 = 12_582_912.0;
    let x = x.clamp(-80.0, 80.0);
    let shifted = x * std::f32::consts::LOG2_E + ROUNDER;
    let r = x - (shifted - ROUNDER) * std::f32::consts::LN_2;
    let series =
        1.0 + r * (1.0 + r * (0.5 + r * (1.0 / 6.0 + r * (1.0 / 24.0 + r * (1.0 / 120.0 + r * (1.0 / 720.0))))));
    series * f32::from_bits(shifted.to_bits().wrapping_add(127) << 23)
}

pub(super) struct Combine {
    pub(super) op: Binary,
    pub(super) activation: Activation,
    pub(super) columns: usize,
    pub(super) operands: [Operand; 2],
}

/// How an input is spread over the output's rows and columns.
#[derive(Clone, Copy)]
pub(super) struct Operand {
    pub(super) row_stride: usize,
    pub(super) is_splat: bool,
}

impl Operand {
    #[inline(always)]
    fn load<S: Simd, const N: usize>(self, simd: S, values: &[f32], row: usize, column: usize) -> [S::Vector; N] {
        let values = &values[row * self.row_stride..];
        if !self.is_splat {
            return load_strided(simd, &values[column..], self.row_stride);
        }
        let mut vectors = [simd.splat(0.0); N];
        for (vector, value) in vectors.iter_mut().zip(pieces::<N>(values, self.row_stride, 1)) {
            *vector = simd.splat(value[0]);
        }
        vectors
    }
}

impl Vectorized for Combine {
    #[inline(always)]
    fn run<S: Simd>(&self, simd: S, first: &[f32], second: &[f32], output: &mut [f32]) {
        const ROWS_AT_ONCE: usize = 4;
        let rows = output.len() / self.columns;
        let rest = rows - rows % ROWS_AT_ONCE;
        for row in (0..rest).step_by(ROWS_AT_ONCE) {
            self.rows::<S, ROWS_AT_ONCE>(simd, [first, second], row, output);
        }
        for row in rest..rows {
            self.rows::<S, 1>(simd, [first, second], row, output);
        }
    }
}

impl Combine {
    #[inline(always)]
    fn rows<S: Simd, const N: usize>(&self, simd: S, inputs: [&[f32]; 2], row: usize, output: &mut [f32]) {
        for column in vector_starts(self.columns, S::LANES) {
            let mut results = self.operands[0].load::<S, N>(simd, inputs[0], row, column);
            let others = self.operands[1].load::<S, N>(simd, inputs[1], row, column);
            for nth in 0..N {
                let (a, b) = (results[nth], others[nth]);
                results[nth] = match self.op {
                    Binary::Add => simd.add(a, b),
                    Binary::Sub => simd.sub(a, b),
                    Binary::Mul => simd.mul(a, b),
                    Binary::Div => simd.div(a, b),
                    Binary::SquaredDifference => simd.mul(simd.sub(a, b), simd.sub(a, b)),
                };
            }
            activate(simd, &self.activation, column, &mut results);
            store_strided(simd, results, &mut output[row * self.columns + column..], self.columns);
        }
    }
}

/// Adds up each `count` rows of `stride` values.
pub(super) struct SumRows {
    pub(super) count: usize,
    pub(super) stride: usize,
    pub(super) scale: f32,
}

impl Vectorized for SumRows {
    #[inline(always)]
    fn run<S: Simd>(&self, simd: S, input: &[f32], _: &[f32], output: &mut [f32]) {
        // Partial sums keep the rounding error of a long sum small.
        const ROWS_AT_ONCE: usize = 32;
        for (rows, sums) in input.chunks_exact(self.count * self.stride).zip(output.chunks_exact_mut(self.stride)) {
            for start in vector_starts(self.stride, S::LANES) {
                let mut total = simd.splat(0.0);
                for rows in rows.chunks(ROWS_AT_ONCE * self.stride) {
                    let mut partial = simd.splat(0.0);
                    for row in rows.chunks(self.stride) {
                        partial = simd.add(partial, simd.load(&row[start..]));
                    }
                    total = simd.add(total, partial);
                }
                simd.store(simd.mul(total, simd.splat(self.scale)), &mut sums[start..]);
            }
        }
    }
}

pub(super) fn sum(values: &[f32]) -> f32 {
    let (chunks, rest) = values.as_chunks::<8>();
    let lanes = chunks.iter().fold([0.0; 8], |sums, chunk| std::array::from_fn(|lane| sums[lane] + chunk[lane]));
    lanes.iter().chain(rest).sum()
}
