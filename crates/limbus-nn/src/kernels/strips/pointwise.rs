//! Convolution over one pixel, which passes over the weights that are zero.

use crate::graph::{Activation, Filter, Shape};
use crate::kernels::activate_channel;
use crate::simd::{Simd, Vectorized, load_strided, pieces, store_strided, vector_starts};

/// No more input than this is taken at once, so that it stays in the first-level cache.
const CACHED_VALUES: usize = 6144;

pub(super) struct Pointwise {
    /// For each output channel, where in a strip each input channel that counts starts, and its weight.
    terms: Vec<Vec<(u32, f32)>>,
    bias: Vec<f32>,
    activation: Activation,
    input_channels: usize,
    residual_channels: usize,
}

impl Pointwise {
    pub(super) fn new(filter: Filter, inputs: &[Shape], lanes: usize) -> Self {
        let input_channels = inputs[0][3];
        let terms = |weights: &[f32]| {
            (0..).step_by(lanes).zip(weights.iter().copied()).filter(|&(_, weight)| weight != 0.0).collect()
        };
        Self {
            terms: filter.weights.chunks(input_channels).map(terms).collect(),
            bias: filter.bias,
            activation: filter.activation,
            input_channels,
            residual_channels: inputs.get(1).map_or(0, |residual| residual[3]),
        }
    }

    #[inline(always)]
    fn cover<S: Simd, const N: usize>(&self, simd: S, input: &[f32], residual: &[f32], output: &mut [f32]) {
        let [input_len, residual_len, len] =
            [self.input_channels, self.residual_channels, self.bias.len()].map(|channels| channels * S::LANES);
        simd.enter(
            #[inline(always)]
            || {
                for first in vector_starts(output.len() / len, N) {
                    let strips = pieces::<N>(&input[first * input_len..], input_len, input_len);
                    let (residual, output) = (&residual[first * residual_len..], &mut output[first * len..]);
                    for (channel, (terms, &bias)) in self.terms.iter().zip(&self.bias).enumerate() {
                        let mut sums = [simd.splat(bias); N];
                        for &(start, weight) in terms {
                            let (start, weight) = (start as usize, simd.splat(weight));
                            for n in 0..N {
                                sums[n] = simd.mul_add(simd.load(&strips[n][start..start + S::LANES]), weight, sums[n]);
                            }
                        }
                        if channel < self.residual_channels {
                            let residual = load_strided::<S, N>(simd, &residual[channel * S::LANES..], residual_len);
                            for n in 0..N {
                                sums[n] = simd.add(sums[n], residual[n]);
                            }
                        }
                        activate_channel(simd, &self.activation, channel, &mut sums);
                        store_strided(simd, sums, &mut output[channel * S::LANES..], len);
                    }
                }
            },
        );
    }
}

impl Vectorized for Pointwise {
    #[inline(always)]
    fn run<S: Simd>(&self, simd: S, input: &[f32], residual: &[f32], output: &mut [f32]) {
        let strip_len = self.input_channels * S::LANES;
        let strips = input.len() / strip_len;
        let suits = |count: usize| strips.is_multiple_of(count) && count * strip_len <= CACHED_VALUES;
        match strips {
            _ if suits(8) => self.cover::<S, 8>(simd, input, residual, output),
            _ if suits(6) => self.cover::<S, 6>(simd, input, residual, output),
            4.. => self.cover::<S, 4>(simd, input, residual, output),
            _ => self.cover::<S, 1>(simd, input, residual, output),
        }
    }
}
