//! The convolutions.

use super::operators::activation;
use super::reorder::depth_to_space;
use super::{Call, Importer, Result, fits, supported};
use crate::graph::{Activation, Filter, Op, Shape, TensorId};

const MAX_FILTER_SIZE: usize = 7;

/// How a filter moves over its input, by rows and columns.
struct Window {
    output: [usize; 2],
    padding: [usize; 2],
}

impl Window {
    fn new(call: &Call, input: Shape, filter: &Filter) -> Result<Self> {
        let is_same = call.options()?.byte(0)? == 0;
        let lens = [input[1], input[2]];
        fits(is_same || lens.iter().all(|&len| len >= filter.size))?;
        let output = lens.map(|len| if is_same { len } else { len + 1 - filter.size }.div_ceil(filter.stride));
        let padding = [0, 1].map(|axis| ((output[axis] - 1) * filter.stride + filter.size).saturating_sub(lens[axis]));
        Ok(Self { output, padding })
    }

    fn before(&self) -> [usize; 2] {
        self.padding.map(|padding| padding / 2)
    }
}

impl Importer<'_> {
    /// The first input, which must be a single picture.
    pub(super) fn picture(&mut self, call: &Call) -> Result<(TensorId, Shape)> {
        let (input, shape) = self.input(call, 0)?;
        supported(shape[0] == 1, "batches")?;
        Ok((input, shape))
    }

    /// Both kinds of convolution have the activation in `activation_field` and the two dilations after it.
    fn filter(&self, call: &Call, activation_field: usize) -> Result<(Filter, Shape)> {
        let (options, weights, bias) = (call.options()?, self.declared(call, 1)?, self.declared(call, 2)?.floats()?);
        let (size, stride) = (weights.shape[1], options.number(1)?);
        let is_square = size == weights.shape[2] && stride == options.number(2)?;
        let is_dilated = [1, 2].iter().any(|step| options.number_or(activation_field + step, 1) != Ok(1));
        supported(is_square && !is_dilated && size <= MAX_FILTER_SIZE && matches!(stride, 1 | 2), "this filter")?;
        fits(bias.len() == call.shape[3])?;
        let activation = activation(options, activation_field)?;
        Ok((Filter { size, stride, weights: weights.floats()?, bias, activation }, weights.shape))
    }

    pub(super) fn conv(&mut self, call: &Call) -> Result<TensorId> {
        let (mut input, shape) = self.picture(call)?;
        let (filter, [channels, _, _, input_channels]) = self.filter(call, 3)?;
        fits(input_channels == shape[3])?;
        let window = Window::new(call, shape, &filter)?;
        if window.padding != [0, 0] {
            let padded = [1, shape[1] + window.padding[0], shape[2] + window.padding[1], shape[3]];
            input = self.graph.add_node(Op::Pad { before: window.before() }, &[input], padded);
        }
        self.finish(call, Op::Conv(filter), &[input], [1, window.output[0], window.output[1], channels])
    }

    pub(super) fn depthwise(&mut self, call: &Call) -> Result<TensorId> {
        let (input, shape) = self.picture(call)?;
        let (filter, weights) = self.filter(call, 4)?;
        supported(weights == [1, 3, 3, shape[3]] || weights == [1, 5, 5, shape[3]], "this depthwise filter")?;
        let window = Window::new(call, shape, &filter)?;
        let op = Op::Depthwise { filter, before: window.before() };
        self.finish(call, op, &[input], [1, window.output[0], window.output[1], shape[3]])
    }

    /// With one 2×2 filter and a stride of 2, each input pixel alone makes four output pixels: that is a pointwise
    /// convolution to four channels, which are then spread out.
    pub(super) fn transposed_conv(&mut self, call: &Call, options: &[u8]) -> Result<TensorId> {
        let (input, [_, height, width, channels]) = self.picture(call)?;
        let (weights, bias) = (self.declared(call, 1)?, self.declared(call, 2)?.floats()?);
        let has_stride_two = options.get(4..) == Some(&[2, 0, 0, 0, 2, 0, 0, 0]);
        supported(has_stride_two && weights.shape == [1, 2, 2, channels], "this transposed convolution")?;
        fits(bias.len() == 1 && call.shape == [1, 2 * height, 2 * width, 1])?;
        let (weights, bias) = (weights.floats()?, bias.repeat(4));
        let filter = Filter { size: 1, stride: 1, weights, bias, activation: Activation::None };
        let deep = self.graph.add_node(Op::Conv(filter), &[input], [1, height, width, 4]);
        self.finish(call, depth_to_space([1, height, width, 4]), &[deep], call.shape)
    }
}
