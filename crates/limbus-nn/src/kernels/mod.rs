//! The arithmetic. Outside `lines`, channels lie next to each other in memory, and vectors run along them.

// Counted loops over small arrays are what the compiler unrolls into registers.
#![allow(clippy::needless_range_loop)]

mod conv;
mod dense;
mod depthwise;
mod elementwise;
mod lines;
mod spatial;

use crate::graph::{Activation, Binary, Op, Shape, volume};
use crate::simd::{Level, Simd, Vectorized};

/// With fewer channels, x86 has no vector that fuses a depthwise convolution's products. So none does, and a
/// detector's scores are the same on all.
pub(crate) const FEWEST_FUSED: usize = 8;

pub(crate) trait Kernel: Send + Sync {
    /// `second` is empty for an operation with one input.
    fn run(&self, first: &[f32], second: &[f32], output: &mut [f32]);
}

impl<F: Fn(&[f32], &[f32], &mut [f32]) + Send + Sync> Kernel for F {
    fn run(&self, first: &[f32], second: &[f32], output: &mut [f32]) {
        self(first, second, output);
    }
}

pub(crate) fn prepare(op: Op, inputs: &[Shape], output: Shape, widest: Level) -> Box<dyn Kernel> {
    let input = inputs[0];
    let level = widest.fitting(output[3]);
    match op {
        Op::Conv(filter) => match dense::Dense::new(&filter, inputs, level) {
            Some(dense) => vectorized(level, dense),
            None => vectorized(level, conv::Conv::new(filter, inputs, output, level)),
        },
        Op::Depthwise { filter, before } => {
            let level = if output[3] < FEWEST_FUSED { Level::Portable.fitting(output[3]) } else { level };
            vectorized(level, depthwise::Depthwise { filter, before, input, output })
        }
        Op::MaxPool => vectorized(level, spatial::MaxPool { input, output }),
        Op::Double { skipped } => vectorized(level, spatial::Double::new(input, skipped)),
        Op::Pad { before } => plain(move |values, _, padded| spatial::pad(values, input, before, padded, output)),
        Op::Activate(activation) => vectorized(level, elementwise::Activate { activation, channels: output[3] }),
        Op::Unary(op) => vectorized(widest, elementwise::Map(op)),
        Op::Binary(op, activation) => combine(op, activation, inputs, output, widest),
        Op::Sum { count, stride: 1, scale } => plain(move |values, _, sums| {
            for (sum, run) in sums.iter_mut().zip(values.chunks_exact(count)) {
                *sum = elementwise::sum(run) * scale;
            }
        }),
        Op::Sum { count, stride, scale } => {
            vectorized(widest.fitting(stride), elementwise::SumRows { count, stride, scale })
        }
        Op::Gather(indices) => gather::<32>(&indices)
            .or_else(|| gather::<2>(&indices))
            .or_else(|| gather::<1>(&indices))
            .expect("runs of one"),
        Op::Concat => plain(|first, second, joined| {
            let (head, tail) = joined.split_at_mut(first.len());
            head.copy_from_slice(first);
            tail.copy_from_slice(second);
        }),
        Op::Lines(op) => lines::prepare(op, inputs, output, widest),
    }
}

fn combine(op: Binary, activation: Activation, inputs: &[Shape], output: Shape, widest: Level) -> Box<dyn Kernel> {
    let columns = output[3];
    let operands = [inputs[0], inputs[1]].map(|shape| elementwise::Operand {
        row_stride: if volume(shape) == shape[3] { 0 } else { shape[3] },
        is_splat: shape[3] == 1,
    });
    vectorized(widest.fitting(columns), elementwise::Combine { op, activation, columns, operands })
}

/// `None` unless the values move in runs of `N`.
fn gather<const N: usize>(indices: &[u32]) -> Option<Box<dyn Kernel>> {
    let (runs, []) = indices.as_chunks::<N>() else { return None };
    let start = |run: &[u32; N]| run.iter().copied().eq(run[0]..run[0] + N as u32).then_some(run[0]);
    let starts: Vec<u32> = runs.iter().map(start).collect::<Option<_>>()?;
    Some(plain(move |values, _, gathered| {
        for (run, &start) in gathered.as_chunks_mut::<N>().0.iter_mut().zip(&starts) {
            run.copy_from_slice(&values[start as usize..start as usize + N]);
        }
    }))
}

fn plain(kernel: impl Fn(&[f32], &[f32], &mut [f32]) + Send + Sync + 'static) -> Box<dyn Kernel> {
    Box::new(kernel)
}

fn vectorized(level: Level, work: impl Vectorized + Send + Sync + 'static) -> Box<dyn Kernel> {
    plain(move |first, second, output| level.run(&work, first, second, output))
}

/// Activates vectors that all start at `channel`.
#[inline(always)]
fn activate<S: Simd, const N: usize>(simd: S, activation: &Activation, channel: usize, vectors: &mut [S::Vector; N]) {
    activate_by::<S, false>(simd, activation, channel, vectors);
}

/// Activates vectors whose lanes all belong to `channel`.
#[inline(always)]
fn activate_channel<S: Simd>(simd: S, activation: &Activation, channel: usize, vectors: &mut [S::Vector]) {
    activate_by::<S, true>(simd, activation, channel, vectors);
}

#[inline(always)]
fn activate_by<S: Simd, const ONE_CHANNEL: bool>(
    simd: S,
    activation: &Activation,
    channel: usize,
    vectors: &mut [S::Vector],
) {
    match activation {
        Activation::None => {}
        Activation::Relu => {
            for x in vectors {
                *x = simd.rectify(*x);
            }
        }
        Activation::Prelu(slopes) => {
            let slope = if ONE_CHANNEL { simd.splat(slopes[channel]) } else { simd.load(&slopes[channel..]) };
            for x in vectors {
                *x = simd.leak(*x, slope);
            }
        }
        Activation::HardSwish => {
            for x in vectors {
                let gate = simd.mul_add(*x, simd.splat(1.0 / 6.0), simd.splat(0.5));
                *x = simd.mul(*x, simd.min(simd.rectify(gate), simd.splat(1.0)));
            }
        }
    }
}
