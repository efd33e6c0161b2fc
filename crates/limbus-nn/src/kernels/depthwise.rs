//! Depthwise convolution, on several neighboring pixels at once so that they share their loads.

use super::activate;
use crate::graph::{Filter, Shape};
use crate::simd::{Simd, Vectorized, load_strided, store_strided, vector_starts};

pub(super) struct Depthwise {
    pub(super) filter: Filter,
    pub(super) before: [usize; 2],
    pub(super) input: Shape,
    pub(super) output: Shape,
}

impl Vectorized for Depthwise {
    #[inline(always)]
    fn run<S: Simd>(&self, simd: S, input: &[f32], _: &[f32], output: &mut [f32]) {
        // The last number is how many input columns a tile reads.
        match (self.filter.size, self.filter.stride, self.output[2]) {
            (3, 1, 8..) => self.cover::<S, 3, 1, 8, 10>(simd, input, output),
            (3, 1, 2..) => self.cover::<S, 3, 1, 2, 4>(simd, input, output),
            (3, 2, 4..) => self.cover::<S, 3, 2, 4, 9>(simd, input, output),
            (5, 1, 8..) => self.cover::<S, 5, 1, 8, 12>(simd, input, output),
            (5, 2, 4..) => self.cover::<S, 5, 2, 4, 11>(simd, input, output),
            (3, ..) => self.cover::<S, 3, 1, 1, 3>(simd, input, output),
            _ => self.cover::<S, 5, 1, 1, 5>(simd, input, output),
        }
    }
}

impl Depthwise {
    #[inline(always)]
    fn cover<S: Simd, const SIZE: usize, const STRIDE: usize, const PIXELS: usize, const COLUMNS: usize>(
        &self,
        simd: S,
        input: &[f32],
        output: &mut [f32],
    ) {
        simd.enter(
            #[inline(always)]
            || {
                let [_, _, width, channels] = self.output;
                for (y, row) in output.chunks_exact_mut(width * channels).enumerate() {
                    for x in vector_starts(width, PIXELS) {
                        let tile = &mut row[x * channels..][..PIXELS * channels];
                        for channel in vector_starts(channels, S::LANES) {
                            let mut sums = self.sums::<S, SIZE, STRIDE, PIXELS, COLUMNS>(simd, input, [y, x, channel]);
                            activate(simd, &self.filter.activation, channel, &mut sums);
                            store_strided(simd, sums, &mut tile[channel..], channels);
                        }
                    }
                }
            },
        );
    }

    #[inline(always)]
    fn sums<S: Simd, const SIZE: usize, const STRIDE: usize, const PIXELS: usize, const COLUMNS: usize>(
        &self,
        simd: S,
        input: &[f32],
        [y, x, channel]: [usize; 3],
    ) -> [S::Vector; PIXELS] {
        let [_, height, width, channels] = self.input;
        // Places in the padding wrap around to huge numbers, so one comparison finds both edges.
        let top = (y * self.filter.stride).wrapping_sub(self.before[0]);
        let left = (x * self.filter.stride).wrapping_sub(self.before[1]);
        let mut sums = [simd.load(&self.filter.bias[channel..]); PIXELS];
        for ky in 0..SIZE {
            let input_y = top.wrapping_add(ky);
            if input_y >= height {
                continue;
            }
            let row = &input[input_y * width * channels + channel..(input_y + 1) * width * channels];
            let Some(last_start) = row.len().checked_sub(S::LANES) else { continue };
            let mut columns = [simd.splat(0.0); COLUMNS];
            let mut start = left.wrapping_mul(channels);
            for column in &mut columns {
                if start <= last_start {
                    *column = simd.load(&row[start..]);
                }
                start = start.wrapping_add(channels);
            }
            let weights = &self.filter.weights[ky * SIZE * channels + channel..];
            let weights = load_strided::<S, SIZE>(simd, weights, channels);
            for kx in 0..SIZE {
                for p in 0..PIXELS {
                    sums[p] = simd.mul_add(columns[p * STRIDE + kx], weights[kx], sums[p]);
                }
            }
        }
        sums
    }
}
