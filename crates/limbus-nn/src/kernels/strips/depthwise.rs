//! Depthwise convolution over 3×3. It adds in the same order as the one on pixels, so that a model's answer does not
//! depend on the processor's width.

use crate::buffer::Buffer;
use crate::graph::{Filter, Shape};
use crate::kernels::activate_channel;
use crate::simd::{Simd, Vectorized};

const SIZE: usize = 3;

pub(super) struct Depthwise {
    filter: Filter,
    /// Channel by channel.
    windows: Vec<[[f32; SIZE]; SIZE]>,
    before: [usize; 2],
    /// The pixels of an output row, without the idle lanes of its last strip.
    width: usize,
    output_row: usize,
    /// Stands for the rows above and below the input.
    zeros: Buffer,
}

impl Depthwise {
    pub(super) fn new(filter: Filter, before: [usize; 2], width: usize, input: Shape, output: Shape) -> Self {
        let channels = input[3];
        let weight = |y: usize, x: usize, channel: usize| filter.weights[(y * SIZE + x) * channels + channel];
        let window = |channel| std::array::from_fn(|y| std::array::from_fn(|x| weight(y, x, channel)));
        let (windows, zeros) = ((0..channels).map(window).collect(), Buffer::zeroed(input[2] * channels));
        Self { filter, windows, before, width, output_row: output[2] * channels, zeros }
    }

    /// `LEFT` and `RIGHT` say whether the window's outer columns lie a lane away from its middle one.
    #[inline(always)]
    fn cover<S: Simd, const STRIDE: usize, const LEFT: bool, const RIGHT: bool>(
        &self,
        simd: S,
        input: &[f32],
        output: &mut [f32],
    ) {
        let (input_row, strip_len, zero) = (self.zeros.len(), self.windows.len() * S::LANES, simd.splat(0.0));
        let strips = self.output_row / strip_len;
        let in_last_strip = simd.load_or_zero(&[1.0; 16][..self.width - (strips - 1) * S::LANES]);
        for (y, output) in output.chunks_exact_mut(self.output_row).enumerate() {
            let rows = [0, 1, 2].map(|down| {
                let start = (y * STRIDE + down).checked_sub(self.before[0]).map(|row| row * input_row);
                &start.and_then(|start| input.get(start..start + input_row)).unwrap_or(&self.zeros)[..input_row]
            });
            for (channel, (window, &bias)) in self.windows.iter().zip(&self.filter.bias).enumerate() {
                let mut weights = [[zero; SIZE]; SIZE];
                for (weights, window) in weights.iter_mut().zip(window) {
                    *weights = [simd.splat(window[0]), simd.splat(window[1]), simd.splat(window[2])];
                }
                let (first, bias) = (channel * S::LANES, simd.splat(bias));
                let mut previous = [[zero; SIZE]; SIZE];
                let mut next = windows::<S, STRIDE, LEFT>(simd, rows, first, strip_len);
                for strip in 0..strips {
                    let mut here = next;
                    if strip + 1 < strips {
                        next =
                            windows::<S, STRIDE, LEFT>(simd, rows, first + STRIDE * (strip + 1) * strip_len, strip_len);
                    } else {
                        next = [[zero; SIZE]; SIZE];
                        for y in 0..SIZE {
                            here[y][2] = simd.mul(here[y][2], in_last_strip);
                        }
                    }
                    let mut sum = [bias];
                    for y in 0..SIZE {
                        let [left, middle, right] = here[y];
                        let left = if LEFT { simd.lanes_before(previous[y][0], left) } else { left };
                        let right = if RIGHT { simd.lanes_after(right, next[y][2]) } else { right };
                        for (value, weight) in [left, middle, right].into_iter().zip(weights[y]) {
                            sum[0] = simd.mul_add(value, weight, sum[0]);
                        }
                    }
                    activate_channel(simd, &self.filter.activation, channel, &mut sum);
                    simd.store(sum[0], &mut output[first + strip * strip_len..]);
                    previous = here;
                }
            }
        }
    }
}

impl Vectorized for Depthwise {
    #[inline(always)]
    fn run<S: Simd>(&self, simd: S, input: &[f32], _: &[f32], output: &mut [f32]) {
        match (self.filter.stride, self.before[1]) {
            (1, _) => self.cover::<S, 1, true, true>(simd, input, output),
            (_, 0) => self.cover::<S, 2, false, true>(simd, input, output),
            _ => self.cover::<S, 2, true, false>(simd, input, output),
        }
    }
}

/// What each row and column of a strip's windows takes, before it is moved sideways.
#[inline(always)]
fn windows<S: Simd, const STRIDE: usize, const LEFT: bool>(
    simd: S,
    rows: [&[f32]; SIZE],
    at: usize,
    strip_len: usize,
) -> [[S::Vector; SIZE]; SIZE] {
    let mut windows = [[simd.splat(0.0); SIZE]; SIZE];
    for (columns, row) in windows.iter_mut().zip(rows) {
        *columns = [simd.load(&row[at..]); SIZE];
        if STRIDE == 2 {
            // A strip beyond the row's end would only fill idle lanes.
            let second = if at + strip_len < row.len() { at + strip_len } else { at };
            let [evens, odds] = simd.unzip(columns[0], simd.load(&row[second..]));
            *columns = if LEFT { [odds, evens, odds] } else { [evens, odds, evens] };
        }
    }
    windows
}
