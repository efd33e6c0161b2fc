//! The encoder's large matrices, multiplied in whole numbers.

use super::floats::{ROUNDER, larger, reduce};
use crate::layout::{HIDDEN, LARGEST, PANEL, TOKENS};
use crate::simd::{Products, Simd, Spill, TILE_ROWS, ZERO};

const ROWS: usize = TOKENS.next_multiple_of(TILE_ROWS);

/// Tokens in 8 bits, each with a step of its own.
pub(super) struct Quantized {
    products: Products,
    levels: Vec<u8>,
    spills: [Spill; ROWS],
    steps: [f32; ROWS],
    width: usize,
}

impl Quantized {
    pub(super) fn new(products: Products) -> Self {
        let spills = std::array::from_fn(|_| Spill::default());
        Self { products, levels: vec![0; ROWS * HIDDEN], spills, steps: [0.0; ROWS], width: 0 }
    }

    #[inline(always)]
    pub(super) fn fill<S: Simd>(&mut self, simd: S, tokens: &[f32], width: usize) {
        const LEAST_RANGE: f32 = 1e-6;
        self.width = width;
        let rows = tokens.chunks_exact(width).zip(self.levels.chunks_exact_mut(width)).zip(&mut self.steps);
        simd.enter(
            #[inline(always)]
            || {
                for (((token, levels), step), spill) in rows.zip(&mut self.spills) {
                    *step = reduce(token, LEAST_RANGE, |most, value| larger(most, value.abs()), larger) / LARGEST;
                    let gain = step.recip();
                    for (level, value) in levels.iter_mut().zip(token) {
                        *level = (value * gain + (ROUNDER + f32::from(ZERO))).to_bits() as u8;
                    }
                    self.products.prepare(levels, spill);
                }
            },
        );
    }
}

/// The vectors hold one number for each output.
pub(super) struct Linear {
    pub(super) panels: &'static [u8],
    pub(super) steps: Vec<f32>,
    pub(super) bias: Vec<f32>,
    /// Of the output's whole weights.
    pub(super) sums: Vec<f32>,
}

impl Linear {
    /// Replaces each value of `output` with what `finish` makes of it and the product.
    #[inline(always)]
    pub(super) fn apply<S: Simd>(
        &self,
        simd: S,
        input: &Quantized,
        output: &mut [f32],
        finish: impl Fn(f32, f32) -> f32,
    ) {
        let outputs = self.steps.len();
        simd.enter(
            #[inline(always)]
            || {
                let mut tile = [[0; PANEL]; TILE_ROWS];
                for (nth, panel) in self.panels.chunks_exact(PANEL * input.width).enumerate() {
                    let [steps, bias, sums] =
                        [&self.steps, &self.bias, &self.sums].map(|all| all.as_chunks::<PANEL>().0[nth]);
                    let sums = sums.map(|sum| sum as i32);
                    for top in (0..ROWS).step_by(TILE_ROWS) {
                        let rows = &input.levels[top * input.width..][..TILE_ROWS * input.width];
                        input.products.tile(rows, &input.spills[top..][..TILE_ROWS], panel, &sums, &mut tile);
                        for (row, whole) in (top..).zip(&tile) {
                            let (output, step) =
                                (&mut output[row * outputs + nth * PANEL..][..PANEL], input.steps[row]);
                            for at in 0..PANEL {
                                output[at] = finish(output[at], whole[at] as f32 * step * steps[at] + bias[at]);
                            }
                        }
                    }
                }
            },
        );
    }
}
