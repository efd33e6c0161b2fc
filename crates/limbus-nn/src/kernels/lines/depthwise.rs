//! Depthwise convolution over 3×3, on several rows at once so that they share their loads and shifts.

use std::array;

use crate::buffer::Buffer;
use crate::graph::{Filter, Shape};
use crate::kernels::activate_channel;
use crate::simd::{Simd, Vectorized, store_tile};

const SIZE: usize = 3;

pub(super) struct Depthwise {
    filter: Filter,
    /// Channel by channel.
    windows: Vec<[[f32; SIZE]; SIZE]>,
    before: [usize; 2],
    /// The pixels of an output line, without and with its idle lanes.
    width: usize,
    line: usize,
    input_line: usize,
    /// Stands for the rows above and below the input.
    zeros: Buffer,
}

impl Depthwise {
    pub(super) fn new(filter: Filter, before: [usize; 2], width: usize, input: Shape, output: Shape) -> Self {
        let [_, _, input_line, channels] = input;
        let weight = |y: usize, x: usize, channel: usize| filter.weights[(y * SIZE + x) * channels + channel];
        let window = |channel| array::from_fn(|y| array::from_fn(|x| weight(y, x, channel)));
        let (windows, zeros) = ((0..channels).map(window).collect(), Buffer::zeroed(input_line * channels));
        Self { filter, windows, before, width, line: output[2], input_line, zeros }
    }

    /// `LEFT` says whether a column of zeros precedes the input. `READS` is how many rows `TALL` rows take.
    #[inline(always)]
    fn cover<S: Simd, const STRIDE: usize, const LEFT: bool, const TALL: usize, const READS: usize>(
        &self,
        simd: S,
        input: &[f32],
        output: &mut [f32],
    ) {
        simd.enter(
            #[inline(always)]
            || {
                let row = self.windows.len() * self.line;
                let height = output.len() / row;
                let rest = height - height % TALL;
                for y in (0..rest).step_by(TALL) {
                    self.rows::<S, STRIDE, LEFT, TALL, READS>(simd, input, y, &mut output[y * row..]);
                }
                for y in rest..height {
                    self.rows::<S, STRIDE, LEFT, 1, SIZE>(simd, input, y, &mut output[y * row..]);
                }
            },
        );
    }

    #[inline(always)]
    fn rows<S: Simd, const STRIDE: usize, const LEFT: bool, const TALL: usize, const READS: usize>(
        &self,
        simd: S,
        input: &[f32],
        y: usize,
        output: &mut [f32],
    ) {
        let Self { line, input_line, .. } = *self;
        let (input_row, output_row, zero) = (self.zeros.len(), self.windows.len() * line, simd.splat(0.0));
        let mut rows = [&self.zeros[..]; READS];
        for (down, row) in rows.iter_mut().enumerate() {
            let start = (y * STRIDE + down).checked_sub(self.before[0]).map(|row| row * input_row);
            // Known to be of one length, the rows share their bounds checks.
            *row = &start.and_then(|start| input.get(start..start + input_row)).unwrap_or(row)[..input_row];
        }
        let last = input_row.checked_sub(S::LANES).expect("a row holds a vector");
        // The last pixel has no neighbor to its right, unless the stride puts one there.
        let with_neighbor = self.width + S::LANES - line - usize::from(STRIDE == 1 || !LEFT);
        let in_last = simd.load_or_zero(&[1.0; 16][..with_neighbor]);
        for (channel, (window, &bias)) in self.windows.iter().zip(&self.filter.bias).enumerate() {
            let mut weights = [[zero; SIZE]; SIZE];
            for (weights, window) in weights.iter_mut().zip(window) {
                *weights = [simd.splat(window[0]), simd.splat(window[1]), simd.splat(window[2])];
            }
            let (first, bias) = (channel * input_line, simd.splat(bias));
            if STRIDE == 1 && S::SHIFTS_SLOWLY && line > S::LANES {
                macro_rules! make {
                    ($x:expr, $is_first:literal, $is_last:literal) => {
                        let mut sums = [[bias]; TALL];
                        add_windows::<S, $is_first, $is_last, TALL, READS>(
                            simd,
                            &rows,
                            first + $x,
                            &weights,
                            &mut sums,
                        );
                        activate_channel(simd, &self.filter.activation, channel, sums.as_flattened_mut());
                        store_tile(simd, sums, output, (channel * line + $x) as u32, output_row);
                    };
                }
                make!(0, true, false);
                for x in (1..line / S::LANES - 1).map(|nth| nth * S::LANES) {
                    make!(x, false, false);
                }
                for weights in &mut weights {
                    weights[2] = simd.mul(weights[2], in_last);
                }
                make!(line - S::LANES, false, true);
                continue;
            }
            let mut previous = [zero; READS];
            for x in (0..line).step_by(S::LANES) {
                // What lies beyond the line's end meets only idle lanes, and weights that are set to zero.
                let at = |nth: usize| (first + STRIDE * x + nth * S::LANES).min(last);
                let [here, second, third] = [at(0), at(1), at(2)];
                if x + S::LANES == line {
                    for weights in &mut weights {
                        weights[2] = simd.mul(weights[2], in_last);
                    }
                }
                let mut sums = [[bias]; TALL];
                for down in 0..READS {
                    let pair = [simd.load(&rows[down][here..]), simd.load(&rows[down][second..])];
                    let [first, second] = if STRIDE == 1 { pair } else { simd.unzip(pair[0], pair[1]) };
                    let columns = match (STRIDE, LEFT) {
                        (1, _) => [simd.lanes_before(previous[down], first), first, simd.lanes_after(first, second)],
                        (_, true) => [simd.lanes_before(previous[down], second), first, second],
                        _ => [first, second, simd.lanes_after(first, simd.load(&rows[down][third..]))],
                    };
                    previous[down] = if STRIDE == 1 { first } else { second };
                    for (y, [sum]) in sums.iter_mut().enumerate() {
                        if let Some(weights) = weights.get(down.wrapping_sub(STRIDE * y)) {
                            for nth in 0..SIZE {
                                *sum = simd.mul_add(columns[nth], weights[nth], *sum);
                            }
                        }
                    }
                }
                activate_channel(simd, &self.filter.activation, channel, sums.as_flattened_mut());
                store_tile(simd, sums, output, (channel * line + x) as u32, output_row);
            }
        }
    }
}

/// With a stride of 1, from a load for each column. Only a line's first and last vectors shift in a zero.
#[inline(always)]
fn add_windows<S: Simd, const FIRST: bool, const LAST: bool, const TALL: usize, const READS: usize>(
    simd: S,
    rows: &[&[f32]; READS],
    at: usize,
    weights: &[[S::Vector; SIZE]; SIZE],
    sums: &mut [[S::Vector; 1]; TALL],
) {
    let (before, after, zero) = (usize::from(!FIRST), usize::from(!LAST), simd.splat(0.0));
    for down in 0..READS {
        let window = &rows[down][at - before..][..before + S::LANES + after];
        let middle = simd.load(&window[before..]);
        let left = if FIRST { simd.lanes_before(zero, middle) } else { simd.load(window) };
        let right = if LAST { simd.lanes_after(middle, zero) } else { simd.load(&window[before + 1..]) };
        for (y, [sum]) in sums.iter_mut().enumerate() {
            if let Some(weights) = weights.get(down.wrapping_sub(y)) {
                for (column, &weight) in [left, middle, right].into_iter().zip(weights) {
                    *sum = simd.mul_add(column, weight, *sum);
                }
            }
        }
    }
}

impl Vectorized for Depthwise {
    #[inline(always)]
    fn run<S: Simd>(&self, simd: S, input: &[f32], _: &[f32], output: &mut [f32]) {
        let height = output.len() / (self.windows.len() * self.line);
        match (self.filter.stride, self.before[1]) {
            (1, _) if height % 3 < height % 4 => self.cover::<S, 1, true, 3, 5>(simd, input, output),
            (1, _) => self.cover::<S, 1, true, 4, 6>(simd, input, output),
            (_, 0) => self.cover::<S, 2, false, 3, 7>(simd, input, output),
            _ => self.cover::<S, 2, true, 3, 7>(simd, input, output),
        }
    }
}
