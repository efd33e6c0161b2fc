//! A convolution whose window is the whole picture. It uses each weight once and so waits for memory, which weights of
//! 16 bits halve.

use super::activate;
use crate::graph::{Activation, Filter, Shape};
use crate::half;
use crate::simd::{Level, Simd, Vectorized, load_strided, store_strided, vector_starts};

/// The vectors of output channels that are summed at once.
const VECTORS: usize = 8;

pub(super) struct Dense {
    /// In the order that they are read.
    weights: Vec<u16>,
    bias: Vec<f32>,
    activation: Activation,
}

impl Dense {
    /// `None` for any other convolution, for few channels, and for weights that 16 bits do not hold.
    pub(super) fn new(filter: &Filter, inputs: &[Shape], level: Level) -> Option<Self> {
        let (&[[_, height, width, _]], panel) = (inputs, VECTORS * level.lanes()) else { return None };
        if [height, width] != [filter.size; 2] || filter.bias.len() < panel {
            return None;
        }
        let halves: Vec<u16> = filter.weights.iter().map(|&weight| half::narrow(weight)).collect::<Option<_>>()?;
        let (depth, mut weights) = (halves.len() / filter.bias.len(), Vec::new());
        for first in vector_starts(filter.bias.len(), panel) {
            for k in 0..depth {
                weights.extend((first..first + panel).map(|channel| halves[channel * depth + k]));
            }
        }
        Some(Self { weights, bias: filter.bias.clone(), activation: filter.activation.clone() })
    }
}

impl Vectorized for Dense {
    #[inline(always)]
    fn run<S: Simd>(&self, simd: S, input: &[f32], _: &[f32], output: &mut [f32]) {
        let panel = VECTORS * S::LANES;
        for (first, weights) in vector_starts(output.len(), panel).zip(self.weights.chunks_exact(input.len() * panel)) {
            let mut sums = load_strided::<S, VECTORS>(simd, &self.bias[first..], S::LANES);
            for (&value, weights) in input.iter().zip(weights.chunks_exact(panel)) {
                for v in 0..VECTORS {
                    sums[v] = simd.mul_add(simd.splat(value), simd.load_halves(&weights[v * S::LANES..]), sums[v]);
                }
            }
            store_strided(simd, sums, &mut output[first..], S::LANES);
            for start in (first..first + panel).step_by(S::LANES) {
                let mut vector = [simd.load(&output[start..])];
                activate(simd, &self.activation, start, &mut vector);
                simd.store(vector[0], &mut output[start..]);
            }
        }
    }
}
