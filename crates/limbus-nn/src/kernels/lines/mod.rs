//! The arithmetic on pictures in lines, where vectors run along a row of pixels.
//!
//! Each kernel adds in the same order as its twin on pixels, so that a model's answer does not depend on the layout.

mod columns;
mod conv;
mod depthwise;
mod transpose;

use super::{Kernel, vectorized};
use crate::graph::{LineOp, Shape};
use crate::simd::Level;

pub(super) fn prepare(op: LineOp, inputs: &[Shape], output: Shape, level: Level) -> Box<dyn Kernel> {
    match op {
        LineOp::Enter => vectorized(level, transpose::Transpose::<true>::new(inputs[0], output)),
        LineOp::Leave => vectorized(level, transpose::Transpose::<false>::new(output, inputs[0])),
        LineOp::ColorColumns { before } => vectorized(level, columns::ColorColumns { before, line: output[2] }),
        LineOp::PairColumns => vectorized(level, columns::PairColumns { row: output[2] * output[3] }),
        LineOp::MaxPool => vectorized(level, columns::MaxPool { row: output[2] * output[3] }),
        LineOp::Conv(filter) => match conv::channels_at_once(&filter, level) {
            1 => vectorized(level, conv::Conv::<1>::new(filter, inputs)),
            2 => vectorized(level, conv::Conv::<2>::new(filter, inputs)),
            _ => vectorized(level, conv::Conv::<4>::new(filter, inputs)),
        },
        LineOp::Depthwise { filter, before, width } => {
            vectorized(level, depthwise::Depthwise::new(filter, before, width, inputs[0], output))
        }
    }
}
