//! Depthwise convolution over 3×3. Each column of the window is summed where it lies, and the sums are then moved
//! sideways, so that no load straddles two strips.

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
                let mut sums = Sums { rows, weights: [[zero; SIZE]; SIZE], starts: [zero, simd.splat(bias), zero] };
                for (weights, window) in sums.weights.iter_mut().zip(window) {
                    *weights = [simd.splat(window[0]), simd.splat(window[1]), simd.splat(window[2])];
                }
                let first = channel * S::LANES;
                let (mut previous_left, mut next) = (zero, sums.of::<STRIDE, LEFT>(simd, first, 0, strip_len));
                for strip in 0..strips {
                    let [left, middle, mut right] = next;
                    if strip + 1 < strips {
                        next = sums.of::<STRIDE, LEFT>(simd, first, strip + 1, strip_len);
                    } else {
                        (next, right) = ([zero; SIZE], simd.mul(right, in_last_strip));
                    }
                    let from_left = if LEFT { simd.lanes_before(previous_left, left) } else { left };
                    let from_right = if RIGHT { simd.lanes_after(right, next[2]) } else { right };
                    let mut total = [simd.add(simd.add(middle, from_left), from_right)];
                    activate_channel(simd, &self.filter.activation, channel, &mut total);
                    simd.store(total[0], &mut output[first + strip * strip_len..]);
                    previous_left = left;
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

/// One channel of three rows, to be summed with each column of its window.
struct Sums<'a, S: Simd> {
    rows: [&'a [f32]; SIZE],
    weights: [[S::Vector; SIZE]; SIZE],
    starts: [S::Vector; SIZE],
}

impl<S: Simd> Sums<'_, S> {
    #[inline(always)]
    fn of<const STRIDE: usize, const LEFT: bool>(
        &self,
        simd: S,
        first: usize,
        strip: usize,
        strip_len: usize,
    ) -> [S::Vector; SIZE] {
        let (mut sums, at) = (self.starts, first + STRIDE * strip * strip_len);
        for y in 0..SIZE {
            let row = self.rows[y];
            let mut columns = [simd.load(&row[at..]); SIZE];
            if STRIDE == 2 {
                // A strip beyond the row's end would only fill idle lanes.
                let second = if at + strip_len < row.len() { at + strip_len } else { at };
                let [evens, odds] = simd.unzip(columns[0], simd.load(&row[second..]));
                columns = if LEFT { [odds, evens, odds] } else { [evens, odds, evens] };
            }
            for x in 0..SIZE {
                sums[x] = simd.mul_add(columns[x], self.weights[y][x], sums[x]);
            }
        }
        sums
    }
}
