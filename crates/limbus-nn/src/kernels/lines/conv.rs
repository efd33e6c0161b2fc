//! Convolution, where each output line is a weighted sum of input lines. It passes over the weights that are zero.

use std::array;

use crate::graph::{Activation, Filter, Shape};
use crate::kernels::activate_channel;
use crate::simd::{Level, Simd, Vectorized, load_tile, store_tile, vector_starts};

/// Dense channels share their loads. Sparse ones have few inputs in common.
pub(super) fn channels_at_once(filter: &Filter, level: Level) -> usize {
    if filter.is_sparse() { 1 } else { level.registers() / 8 }
}

/// Makes `G` output channels at once. A residual that is not passed lies in the output.
pub(super) struct Conv<const G: usize> {
    groups: Vec<Group<G>>,
    /// For one group after another: where each line that counts starts in the window, and its weights.
    terms: Vec<(u32, [f32; G])>,
    activation: Activation,
    line: usize,
    /// How far each moves from one output row to the next.
    input_step: usize,
    residual_row: usize,
    output_row: usize,
}

struct Group<const G: usize> {
    first_channel: usize,
    /// Where that channel starts in a row.
    start: usize,
    bias: [f32; G],
    terms: usize,
}

impl<const G: usize> Conv<G> {
    pub(super) fn new(filter: Filter, inputs: &[Shape]) -> Self {
        let ([_, _, line, input_lines], channels) = (inputs[0], filter.bias.len());
        let depth = filter.size * input_lines;
        let terms_from = |first: usize| {
            let term = |k: usize| ((k * line) as u32, array::from_fn(|g| filter.weights[(first + g) * depth + k]));
            (first, (0..depth).map(term).filter(|(_, weights)| *weights != [0.0; G]).collect::<Vec<_>>())
        };
        let mut lists: Vec<_> = vector_starts(channels, G).map(terms_from).collect();
        // Lists of like length in a row let the processor foresee where each ends.
        lists.sort_by_key(|(_, terms)| terms.len());
        let group = |(first_channel, terms): &(usize, Vec<_>)| Group {
            first_channel: *first_channel,
            start: first_channel * line,
            bias: array::from_fn(|g| filter.bias[first_channel + g]),
            terms: terms.len(),
        };
        Self {
            groups: lists.iter().map(group).collect(),
            terms: lists.into_iter().flat_map(|(_, terms)| terms).collect(),
            line,
            input_step: filter.stride * input_lines * line,
            residual_row: inputs.get(1).map_or(0, |residual| residual[3] * line),
            output_row: channels * line,
            activation: filter.activation,
        }
    }

    /// In tiles of `TALL` rows of `WIDE` vectors, and the last rows one by one.
    #[inline(always)]
    fn cover<S: Simd, const TALL: usize, const WIDE: usize>(&self, simd: S, inputs: [&[f32]; 2], output: &mut [f32]) {
        simd.enter(
            #[inline(always)]
            || {
                let height = output.len() / self.output_row;
                let rest = height - height % TALL;
                for y in (0..rest).step_by(TALL) {
                    self.rows::<S, TALL, WIDE>(simd, inputs, y, output);
                }
                for y in rest..height {
                    self.rows::<S, 1, WIDE>(simd, inputs, y, output);
                }
            },
        );
    }

    #[inline(always)]
    fn rows<S: Simd, const TALL: usize, const WIDE: usize>(
        &self,
        simd: S,
        [input, residual]: [&[f32]; 2],
        y: usize,
        output: &mut [f32],
    ) {
        let Self { line, input_step, residual_row, output_row, .. } = *self;
        for x in (0..line).step_by(WIDE * S::LANES) {
            let (input, mut terms) = (&input[y * input_step + x..], &self.terms[..]);
            for group in &self.groups {
                let mut sums = [[[simd.splat(0.0); WIDE]; TALL]; G];
                for g in 0..G {
                    sums[g] = [[simd.splat(group.bias[g]); WIDE]; TALL];
                }
                for &(start, weights) in terms.split_off(..group.terms).unwrap_or_default() {
                    let values = load_tile::<S, TALL, WIDE>(simd, input, start, input_step);
                    for (nth, &value) in values.as_flattened().iter().enumerate() {
                        for g in 0..G {
                            let sum = &mut sums[g].as_flattened_mut()[nth];
                            *sum = simd.mul_add(value, simd.splat(weights[g]), *sum);
                        }
                    }
                }
                // Spelled out, because a loop this long would not be unrolled and `sums` would move to memory.
                macro_rules! finish {
                    ($($g:literal)*) => {$(
                        if let Some(&(mut sums)) = sums.get($g) {
                            let channel = group.first_channel + $g;
                            let start = group.start + $g * line + x;
                            if start < residual_row {
                                let start = (y * residual_row + start) as u32;
                                let residual = if residual.is_empty() { &*output } else { residual };
                                let values = load_tile::<S, TALL, WIDE>(simd, residual, start, residual_row);
                                for (sum, &value) in sums.as_flattened_mut().iter_mut().zip(values.as_flattened()) {
                                    *sum = simd.add(*sum, value);
                                }
                            }
                            activate_channel(simd, &self.activation, channel, sums.as_flattened_mut());
                            store_tile(simd, sums, output, (y * output_row + start) as u32, output_row);
                        }
                    )*};
                }
                finish!(0 1 2 3);
            }
        }
    }
}

impl<const G: usize> Vectorized for Conv<G> {
    #[inline(always)]
    fn run<S: Simd>(&self, simd: S, input: &[f32], residual: &[f32], output: &mut [f32]) {
        if const { S::LANES == 1 || G > 1 && G != S::REGISTERS / 8 } {
            unreachable!("no such kernel is prepared");
        }
        let (vectors, inputs) = (self.line / S::LANES, [input, residual]);
        match [6, 4, 3, 2, 5].into_iter().find(|&wide| vectors.is_multiple_of(wide)) {
            Some(6) => self.cover::<S, 1, 6>(simd, inputs, output),
            Some(5) => self.cover::<S, 1, 5>(simd, inputs, output),
            Some(4) if const { G == 1 } => self.cover::<S, 2, 4>(simd, inputs, output),
            Some(4) => self.cover::<S, 1, 4>(simd, inputs, output),
            Some(3) => self.cover::<S, 2, 3>(simd, inputs, output),
            Some(_) => self.cover::<S, 3, 2>(simd, inputs, output),
            None => self.cover::<S, 6, 1>(simd, inputs, output),
        }
    }
}
