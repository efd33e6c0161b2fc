//! Operators that only move values. Each becomes a table of where every output value comes from.

use super::{Call, Error, Importer, Result, fits, supported};
use crate::graph::{Op, Shape, TensorId, volume};

/// Counts through `lens` from the first axis to the last, moving by each axis's stride.
fn gather(start: usize, lens: &[usize], strides: &[usize]) -> Op {
    let indices = lens.iter().zip(strides).fold(vec![start as u32], |outer, (&len, &stride)| {
        outer.iter().flat_map(|&base| (0..len).map(move |step| base + (step * stride) as u32)).collect()
    });
    Op::Gather(indices)
}

fn strides(shape: Shape) -> [usize; 4] {
    std::array::from_fn(|axis| shape[axis + 1..].iter().product())
}

/// Spreads each pixel's channels over a square of 2×2 pixels.
pub(super) fn depth_to_space([_, height, width, channels]: Shape) -> Op {
    gather(0, &[height, 2, width, channels / 2], &[width * channels, channels / 2, channels, 1])
}

impl Importer<'_> {
    pub(super) fn depth_to_space(&mut self, call: &Call) -> Result<TensorId> {
        let (input, shape) = self.picture(call)?;
        supported(call.options()?.number(0)? == 2 && shape[3] % 4 == 0, "this block size")?;
        self.finish(call, depth_to_space(shape), &[input], [1, 2 * shape[1], 2 * shape[2], shape[3] / 4])
    }

    pub(super) fn transpose(&mut self, call: &Call) -> Result<TensorId> {
        let (input, shape) = self.input(call, 0)?;
        supported(self.declared(call, 1)?.integers()? == [0, 1, 3, 2], "transposing other axes than the last two")?;
        let swap = |[a, b, c, d]: [usize; 4]| [a, b, d, c];
        self.finish(call, gather(0, &swap(shape), &swap(strides(shape))), &[input], swap(shape))
    }

    pub(super) fn strided_slice(&mut self, call: &Call) -> Result<TensorId> {
        let (input, shape) = self.input(call, 0)?;
        let (options, rank) = (call.options()?, self.declared(call, 0)?.rank);
        let [begins, ends, steps] = [1, 2, 3].map(|position| self.declared(call, position)?.integers());
        let (begins, ends) = (begins?, ends?);
        fits(begins.len() == rank && ends.len() == rank)?;
        supported(steps? == vec![1; rank] && options.number(2)? == 0 && options.number(3)? == 0, "this slice")?;
        let (mut start, mut lens) = (0, shape);
        for (nth, axis) in (4 - rank..4).enumerate() {
            let bound = |bounds: &[i32], mask_field, open| match options.number(mask_field)? >> nth & 1 {
                0 => usize::try_from(bounds[nth]).map_err(|_| Error::Unsupported("a slice counted from the end")),
                _ => Ok(open),
            };
            let (begin, end) = (bound(&begins, 0, 0)?, bound(&ends, 1, shape[axis])?);
            fits(begin < end && end <= shape[axis])?;
            start += begin * strides(shape)[axis];
            lens[axis] = end - begin;
        }
        // The slice may drop axes of length one.
        fits(volume(lens) == volume(call.shape))?;
        self.finish(call, gather(start, &lens, &strides(shape)), &[input], call.shape)
    }
}
