//! Convolution as a matrix product, on tiles of pixels × output channels that stay in registers.

use std::ops::Range;

use super::activate;
use crate::buffer::Buffer;
use crate::graph::{Activation, Filter, Shape};
use crate::simd::{Simd, Vectorized, vector_starts};

/// All panels go over this many pixels before the next ones, so that the input stays in the first-level cache.
const BLOCK_PIXELS: usize = 48;

pub(super) struct Conv {
    panels: Vec<Panel>,
    bias: Vec<f32>,
    activation: Activation,
    /// Where each output pixel's window starts in the input.
    origins: Vec<u32>,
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
    pub(super) fn new(filter: Filter, inputs: &[Shape], output: Shape, lanes: usize) -> Self {
        let [_, _, input_width, input_channels] = inputs[0];
        let [_, height, width, channels] = output;
        let depth = filter.size * filter.size * input_channels;
        let starts: Vec<_> = vector_starts(channels, lanes).collect();
        // AVX-512 has 32 registers, and the others 16.
        let most_vectors = if lanes == 16 { 4 } else { 3 };
        let vectors = starts.len().div_ceil(starts.len().div_ceil(most_vectors));
        let panels = starts.chunks(vectors).map(|starts| {
            let mut weights = Buffer::zeroed(depth * starts.len() * lanes);
            for (column, channel) in starts.iter().flat_map(|&start| start..start + lanes).enumerate() {
                let packed = weights[column..].iter_mut().step_by(starts.len() * lanes);
                packed.zip(&filter.weights[channel * depth..]).for_each(|(packed, &weight)| *packed = weight);
            }
            Panel { starts: starts.to_vec(), weights }
        });
        let origin = |y: usize, x: usize| ((y * input_width + x) * filter.stride * input_channels) as u32;
        Self {
            panels: panels.collect(),
            origins: (0..height).flat_map(|y| (0..width).map(move |x| origin(y, x))).collect(),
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
        let block = if self.panels.len() == 1 { self.origins.len() } else { BLOCK_PIXELS };
        for first in (0..self.origins.len()).step_by(block) {
            for panel in &self.panels {
                let pixels = first..self.origins.len().min(first + block);
                let pass = Pass { conv: self, panel, input, residual };
                match (panel.starts.len(), S::LANES) {
                    (1, _) => pass.cover::<S, 8, 1>(simd, pixels, output),
                    (2, 16) => pass.cover::<S, 8, 2>(simd, pixels, output),
                    (2, _) => pass.cover::<S, 4, 2>(simd, pixels, output),
                    (4, 16) => pass.cover::<S, 4, 4>(simd, pixels, output),
                    _ => pass.cover::<S, 4, 3>(simd, pixels, output),
                }
            }
        }
    }
}

/// One panel's way over the pixels.
struct Pass<'a> {
    conv: &'a Conv,
    panel: &'a Panel,
    input: &'a [f32],
    residual: &'a [f32],
}

impl Pass<'_> {
    #[inline(always)]
    fn cover<S: Simd, const PIXELS: usize, const VECTORS: usize>(
        &self,
        simd: S,
        pixels: Range<usize>,
        output: &mut [f32],
    ) {
        let rest = pixels.end - pixels.len() % PIXELS;
        simd.enter(
            #[inline(always)]
            || {
                for first in (pixels.start..rest).step_by(PIXELS) {
                    self.tile::<S, PIXELS, VECTORS>(simd, first, output);
                }
                for pixel in rest..pixels.end {
                    self.tile::<S, 1, VECTORS>(simd, pixel, output);
                }
            },
        );
    }

    #[inline(always)]
    fn tile<S: Simd, const PIXELS: usize, const VECTORS: usize>(&self, simd: S, first: usize, output: &mut [f32]) {
        let Conv { run, channels, residual_channels, .. } = *self.conv;
        let starts = &self.panel.starts[..VECTORS];
        let origins = &self.conv.origins[first..][..PIXELS];
        let mut sums = [[simd.splat(0.0); PIXELS]; VECTORS];
        for v in 0..VECTORS {
            sums[v] = [simd.load(&self.conv.bias[starts[v]..]); PIXELS];
        }

        let (mut weights, mut row_start) = (&self.panel.weights[..], 0);
        while let Some(row_weights) = weights.split_off(..run * VECTORS * S::LANES) {
            let mut rows = [&[][..]; PIXELS];
            for p in 0..PIXELS {
                let start = row_start + origins[p] as usize;
                rows[p] = &self.input[start..start + run];
            }
            for (k, weights) in (0..run).zip(row_weights.chunks_exact(VECTORS * S::LANES)) {
                for p in 0..PIXELS {
                    let value = simd.splat(rows[p][k]);
                    for v in 0..VECTORS {
                        sums[v][p] = simd.mul_add(value, simd.load(&weights[v * S::LANES..]), sums[v][p]);
                    }
                }
            }
            row_start += self.conv.input_row;
        }

        let output = &mut output[first * channels..][..PIXELS * channels];
        let residual = &self.residual[first * residual_channels..][..PIXELS * residual_channels];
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
            for p in 0..PIXELS {
                sums[p] = simd.add(sums[p], simd.load(&residual[p * residual_channels + start..]));
            }
        } else if start < residual_channels {
            for p in 0..PIXELS {
                let rest = &residual[p * residual_channels + start..(p + 1) * residual_channels];
                sums[p] = simd.add(sums[p], simd.load_or_zero(rest));
            }
        }
        activate(simd, &self.conv.activation, start, &mut sums);
        for p in 0..PIXELS {
            simd.store(sums[p], &mut output[p * channels + start..]);
        }
    }
}
