//! The encoder's arithmetic in floats. The loops are written so that the compiler turns them into vectors.

use crate::layout::{TOKENS, WIDTH};
use crate::simd::{Simd, load_strided, pieces, store_strided};

/// The tokens, and idle rows up to a whole number of every tile.
pub(super) const ROWS: usize = TOKENS.next_multiple_of(12);
/// Adding this leaves a float's nearest whole number in the low bits of the sum.
pub(super) const ROUNDER: f32 = 12_582_912.0;
/// Reductions keep this many partial results, which fills the widest vector.
pub(super) const PARTS: usize = 16;

/// Folds values, whose count is a multiple of [`PARTS`], with `step`, and then the partial results with `join`.
#[inline(always)]
pub(super) fn reduce(
    values: &[f32],
    start: f32,
    step: impl Fn(f32, f32) -> f32,
    join: impl Fn(f32, f32) -> f32,
) -> f32 {
    let mut parts = [start; PARTS];
    for chunk in values.as_chunks::<PARTS>().0 {
        for lane in 0..PARTS {
            parts[lane] = step(parts[lane], chunk[lane]);
        }
    }
    // Seeing the last fold, the compiler would split the vectors of the first.
    std::hint::black_box(parts).into_iter().fold(start, join)
}

#[inline(always)]
pub(super) fn add(a: f32, b: f32) -> f32 {
    a + b
}

/// Unlike `f32::max`, this is one instruction.
#[inline(always)]
pub(super) fn larger(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

/// Two to the power of `x`, to one part in 10,000.
#[inline(always)]
pub(super) fn exp2(x: f32) -> f32 {
    /// Keeps the result, and its products with others, far from the slow subnormal numbers.
    const WIDEST: f32 = 60.0;
    let x = -larger(-larger(x, -WIDEST), -WIDEST);
    let rounded = x + ROUNDER;
    let rest = x - (rounded - ROUNDER);
    let power = 1.0 + rest * (0.693_282_9 + rest * (0.242_211 + rest * 0.055_008_93));
    f32::from_bits(power.to_bits().wrapping_add(rounded.to_bits() << 23))
}

/// Its error is a tenth of what the 8 bits that follow can show.
#[inline(always)]
pub(super) fn gelu(x: f32) -> f32 {
    x / (1.0 + exp2(x * (-2.304_85 - 0.101_805 * x * x)))
}

/// Gives each token a mean of 0 and a variance of 1.
#[inline(always)]
pub(super) fn normalize<S: Simd>(simd: S, tokens: &[f32], normal: &mut [f32]) {
    const LEAST_VARIANCE: f32 = 1e-6;
    simd.enter(
        #[inline(always)]
        || {
            for (token, normal) in tokens.chunks_exact(WIDTH).zip(normal.chunks_exact_mut(WIDTH)) {
                let mean = reduce(token, 0.0, add, add) / WIDTH as f32;
                let variance = reduce(token, 0.0, |sum, value| sum + (value - mean) * (value - mean), add);
                let gain = (variance / WIDTH as f32 + LEAST_VARIANCE).sqrt().recip();
                normal.iter_mut().zip(token).for_each(|(normal, value)| *normal = (value - mean) * gain);
            }
        },
    );
}

/// The product of [`ROWS`] rows on the left with the matrix on the right, which has `columns` in use. Each matrix
/// comes with the distance between its rows.
#[inline(always)]
pub(super) fn multiply<S: Simd>(
    simd: S,
    left: (&[f32], usize),
    right: (&[f32], usize),
    product: (&mut [f32], usize),
    columns: usize,
) {
    simd.enter(
        #[inline(always)]
        || match S::REGISTERS {
            32 => in_tiles::<S, 12>(simd, left, right, product, columns),
            _ => in_tiles::<S, 6>(simd, left, right, product, columns),
        },
    );
}

#[inline(always)]
fn in_tiles<S: Simd, const TALL: usize>(
    simd: S,
    (left, left_stride): (&[f32], usize),
    (right, right_stride): (&[f32], usize),
    (product, stride): (&mut [f32], usize),
    columns: usize,
) {
    let depth = right.len() / right_stride;
    for column in (0..columns).step_by(2 * S::LANES) {
        for top in (0..ROWS).step_by(TALL) {
            let rows = pieces::<TALL>(&left[top * left_stride..], left_stride, depth);
            let mut sums = [[simd.splat(0.0); TALL]; 2];
            for (k, line) in (0..depth).zip(right.chunks_exact(right_stride)) {
                let factors = load_strided::<S, 2>(simd, &line[column..], S::LANES);
                for row in 0..TALL {
                    let value = simd.splat(rows[row][k]);
                    for half in 0..2 {
                        sums[half][row] = simd.mul_add(value, factors[half], sums[half][row]);
                    }
                }
            }
            store_strided(simd, sums[0], &mut product[top * stride + column..], stride);
            store_strided(simd, sums[1], &mut product[top * stride + column + S::LANES..], stride);
        }
    }
}
