//! Operations that change a picture's size.

use crate::graph::Shape;
use crate::simd::{Simd, Vectorized, vector_starts};

pub(super) struct MaxPool {
    pub(super) input: Shape,
    pub(super) output: Shape,
}

impl Vectorized for MaxPool {
    #[inline(always)]
    fn run<S: Simd>(&self, simd: S, input: &[f32], _: &[f32], output: &mut [f32]) {
        let [_, _, width, channels] = self.output;
        let input_row = self.input[2] * channels;
        for (rows, output) in input.chunks_exact(2 * input_row).zip(output.chunks_exact_mut(width * channels)) {
            let (upper, lower) = rows.split_at(input_row);
            let squares = upper.chunks_exact(2 * channels).zip(lower.chunks_exact(2 * channels));
            for ((upper, lower), pixel) in squares.zip(output.chunks_exact_mut(channels)) {
                for start in vector_starts(channels, S::LANES) {
                    let left = simd.max(simd.load(&upper[start..]), simd.load(&lower[start..]));
                    let right = simd.max(simd.load(&upper[channels + start..]), simd.load(&lower[channels + start..]));
                    simd.store(simd.max(left, right), &mut pixel[start..]);
                }
            }
        }
    }
}

pub(super) struct Double {
    rows: Vec<Tap>,
    columns: Vec<Tap>,
    channels: usize,
}

/// Where two neighbors start in the input, and the second one's share.
struct Tap {
    starts: [usize; 2],
    share: f32,
}

impl Double {
    pub(super) fn new([_, height, width, channels]: Shape, skipped: usize) -> Self {
        let taps = |size: usize, stride: usize| {
            (0..2 * size).map(move |index| {
                let place = (index as f32 / 2.0 - 0.25).max(0.0);
                let starts = [0, 1].map(|step| (place as usize + step).min(size - 1) * stride);
                Tap { starts, share: place.fract() }
            })
        };
        let rows = taps(height, width * channels).skip(skipped).collect();
        Self { rows, columns: taps(width, channels).collect(), channels }
    }
}

impl Vectorized for Double {
    #[inline(always)]
    fn run<S: Simd>(&self, simd: S, input: &[f32], _: &[f32], output: &mut [f32]) {
        #[inline(always)]
        fn blend<S: Simd>(simd: S, a: S::Vector, b: S::Vector, share: f32) -> S::Vector {
            simd.mul_add(simd.sub(b, a), simd.splat(share), a)
        }
        for (row, output) in self.rows.iter().zip(output.chunks_exact_mut(self.columns.len() * self.channels)) {
            for start in vector_starts(self.channels, S::LANES) {
                let (upper, lower) = (&input[row.starts[0] + start..], &input[row.starts[1] + start..]);
                for (column, pixel) in self.columns.iter().zip(output.chunks_exact_mut(self.channels)) {
                    let [left, right] = column.starts;
                    let above = blend(simd, simd.load(&upper[left..]), simd.load(&upper[right..]), column.share);
                    let below = blend(simd, simd.load(&lower[left..]), simd.load(&lower[right..]), column.share);
                    simd.store(blend(simd, above, below, row.share), &mut pixel[start..]);
                }
            }
        }
    }
}

pub(super) fn pad(input: &[f32], from: Shape, [top, left]: [usize; 2], output: &mut [f32], to: Shape) {
    let mut input_rows = input.chunks_exact(from[2] * from[3]);
    for (y, row) in output.chunks_exact_mut(to[2] * to[3]).enumerate() {
        let input = (y >= top).then(|| input_rows.next()).flatten().unwrap_or_default();
        let (before, row) = row.split_at_mut(left * to[3]);
        before.fill(0.0);
        if from[3] == to[3] {
            row[..input.len()].copy_from_slice(input);
            row[input.len()..].fill(0.0);
        } else {
            row.fill(0.0);
            for (pixel, input) in row.chunks_exact_mut(to[3]).zip(input.chunks_exact(from[3])) {
                pixel[..input.len()].copy_from_slice(input);
            }
        }
    }
}
