//! The arithmetic on pictures in strips, where vectors run along a row of pixels.

mod depthwise;
mod pointwise;
mod transpose;

use super::{Kernel, vectorized};
use crate::graph::{Shape, StripOp};
use crate::simd::Level;

pub(super) fn prepare(op: StripOp, inputs: &[Shape], output: Shape, level: Level) -> Box<dyn Kernel> {
    let lanes = level.lanes();
    match op {
        StripOp::Enter => vectorized(level, transpose::Transpose::<true> { shape: inputs[0] }),
        StripOp::Leave => vectorized(level, transpose::Transpose::<false> { shape: output }),
        StripOp::Pointwise(filter) => vectorized(level, pointwise::Pointwise::new(filter, inputs, lanes)),
        StripOp::Depthwise { filter, before, width } => {
            vectorized(level, depthwise::Depthwise::new(filter, before, width, inputs[0], output))
        }
    }
}
