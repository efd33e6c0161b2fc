//! Convolution as a matrix product, on tiles of pixels × output channels that stay in registers.

use super::activate;
use crate::buffer::Buffer;
use crate::graph::{Activation, Filter, Shape};
use crate::simd::{Level, Simd, Vectorized, load_strided, pieces, store_strided, vector_starts};

/// All panels go over this many pixels before the next ones, so that the input stays in the first-level cache.
const BLOCK_PIXELS: usize = 48;

pub(super) struct Conv {
    panels: Vec<Panel>,
    bias: Vec<f32>,
    activation: Activation,
    /// The output's height and width. A pointwise convolution sees the picture as one long row.
    rows: usize,
    width: usize,
    stride: usize,
    input_channels: usize,
    /// The values in one row of the window, which lie next to each other.
    run: usize,
    input_row: usize,
    channels: usize,
    residual_channels: usize,
}

/// The weights for a few vectors of output channels, in the order that they are read.
struct Panel {
    starts: Vec<usize>,
    weights: Buffer,
}

impl Conv {
    pub(super) fn new(filter: Filter, inputs: &[Shape], output: Shape, level: Level) -> Self {
        let lanes = level.lanes();
        let [_, _, input_width, input_channels] = inputs[0];
        let [_, height, width, channels] = output;
        let depth = filter.size * filter.size * input_channels;
        let starts: Vec<_> = vector_starts(channels, lanes).collect();
        let most_vectors = if level.registers() == 32 { 4 } else { 2 };
        let vectors = starts.len().div_ceil(starts.len().div_ceil(most_vectors));
        let panels = starts.chunks(vectors).map(|starts| {
            let mut weights = Buffer::zeroed(depth * starts.len() * lanes);
            for (column, channel) in starts.iter().flat_map(|&start| start..start + lanes).enumerate() {
                let packed = weights[column..].iter_mut().step_by(starts.len() * lanes);
                packed.zip(&filter.weights[channel * depth..]).for_each(|(packed, &weight)| *packed = weight);
            }
            Panel { starts: starts.to_vec(), weights }
        });
        let (rows, width) = if (filter.size, filter.stride) == (1, 1) { (1, height * width) } else { (height, width) };
        Self {
            panels: panels.collect(),
            rows,
            width,
            stride: filter.stride,
            input_channels,
            run: filter.size * input_channels,
            input_row: input_width * input_channels,
            channels,
            residual_channels: inputs.get(1).map_or(0, |residual| residual[3]),
            bias: filter.bias,
            activation: filter.activation,
        }
    }
}

impl Vectorized for Conv {
    #[inline(always)]
    fn run<S: Simd>(&self, simd: S, input: &[f32], residual: &[f32], output: &mut [f32]) {
        let block = if self.panels.len() == 1 { self.width } else { BLOCK_PIXELS };
        for y in 0..self.rows {
            for x in (0..self.width).step_by(block) {
                let first = y * self.width + x;
                let input = &input[(y * self.input_row + x * self.input_channels) * self.stride..];
                let residual = &residual[first * self.residual_channels..];
                let output = &mut output[first * self.channels..];
                for panel in &self.panels {
                    let pass = Pass { conv: self, panel, input, residual, pixels: block.min(self.width - x) };
                    match (panel.starts.len(), S::REGISTERS) {
                        (1, _) => pass.cover::<S, 8, 1>(simd, output),
                        (2, 32) => pass.cover::<S, 8, 2>(simd, output),
                        (3, 32) => pass.cover::<S, 4, 3>(simd, output),
                        (4, 32) => pass.cover::<S, 4, 4>(simd, output),
                        _ => pass.cover::<S, 6, 2>(simd, output),
                    }
                }
            }
        }
    }
}

/// One panel's way along some pixels of a row. The slices start at the first of them.
struct Pass<'a> {
    conv: &'a Conv,
    panel: &'a Panel,
    input: &'a [f32],
    residual: &'a [f32],
    pixels: usize,
}

impl Pass<'_> {
    #[inline(always)]
    fn cover<S: Simd, const PIXELS: usize, const VECTORS: usize>(&self, simd: S, output: &mut [f32]) {
        simd.enter(
            #[inline(always)]
            || {
                let rest = self.pixels - self.pixels % PIXELS;
                for first in (0..rest).step_by(PIXELS) {
                    self.tile::<S, PIXELS, VECTORS>(simd, first, output);
                }
                for first in (rest..self.pixels - 1).step_by(2) {
                    self.tile::<S, 2, VECTORS>(simd, first, output);
                }
                if self.pixels % 2 == 1 {
                    self.tile::<S, 1, VECTORS>(simd, self.pixels - 1, output);
                }
            },
        );
    }

    #[inline(always)]
    fn tile<S: Simd, const PIXELS: usize, const VECTORS: usize>(&self, simd: S, first: usize, output: &mut [f32]) {
        let Conv { run, channels, residual_channels, .. } = *self.conv;
        let step = self.conv.stride * self.conv.input_channels;
        let starts = &self.panel.starts[..VECTORS];
        let mut sums = [[simd.splat(0.0); PIXELS]; VECTORS];
        for v in 0..VECTORS {
            sums[v] = [simd.load(&self.conv.bias[starts[v]..]); PIXELS];
        }

        let (mut weights, mut row_start) = (&self.panel.weights[..], first * step);
        while let Some(row_weights) = weights.split_off(..run * VECTORS * S::LANES) {
            let rows = pieces::<PIXELS>(&self.input[row_start..], step, run);
            for (k, weights) in (0..run).zip(row_weights.chunks_exact(VECTORS * S::LANES)) {
                let weights = load_strided::<S, VECTORS>(simd, weights, S::LANES);
                for p in 0..PIXELS {
                    let value = simd.splat(rows[p][k]);
                    for v in 0..VECTORS {
                        sums[v][p] = simd.mul_add(value, weights[v], sums[v][p]);
                    }
                }
            }
            row_start += self.conv.input_row;
        }

        let (output, residual) = (&mut output[first * channels..], &self.residual[first * residual_channels..]);
        // Spelled out, because a loop this long would not be unrolled and `sums` would move to memory.
        macro_rules! finish {
            ($($v:literal)*) => {$(
                if let Some(&sums) = sums.get($v) {
                    self.finish(simd, sums, starts[$v], residual, output);
                }
            )*};
        }
        finish!(0 1 2 3);
    }

    #[inline(always)]
    fn finish<S: Simd, const PIXELS: usize>(
        &self,
        simd: S,
        mut sums: [S::Vector; PIXELS],
        start: usize,
        residual: &[f32],
        output: &mut [f32],
    ) {
        let Conv { channels, residual_channels, .. } = *self.conv;
        if start + S::LANES <= residual_channels {
            let residual = load_strided::<S, PIXELS>(simd, &residual[start..], residual_channels);
            for p in 0..PIXELS {
                sums[p] = simd.add(sums[p], residual[p]);
            }
        } else if start < residual_channels {
            let rests = pieces::<PIXELS>(&residual[start..], residual_channels, residual_channels - start);
            for p in 0..PIXELS {
                sums[p] = simd.add(sums[p], simd.load_or_zero(rests[p]));
            }
        }
        activate(simd, &self.conv.activation, start, &mut sums);
        store_strided(simd, sums, &mut output[start..], channels);
    }
}
