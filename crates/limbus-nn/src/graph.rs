//! A model as a list of operations on tensors, free of the file format.

/// Batch, height, width and channels. Lower ranks are filled up with ones in front.
pub(crate) type Shape = [usize; 4];

/// An index into [`Graph::tensors`].
pub(crate) type TensorId = usize;

#[derive(Clone, Default)]
pub(crate) struct Graph {
    pub(crate) tensors: Vec<Tensor>,
    /// In the order of execution.
    pub(crate) nodes: Vec<Node>,
    pub(crate) input: TensorId,
    pub(crate) outputs: Vec<TensorId>,
}

#[derive(Clone)]
pub(crate) struct Tensor {
    pub(crate) shape: Shape,
    pub(crate) constant: Option<Vec<f32>>,
}

#[derive(Clone)]
pub(crate) struct Node {
    pub(crate) op: Op,
    pub(crate) inputs: Vec<TensorId>,
    pub(crate) output: TensorId,
}

#[derive(Clone)]
pub(crate) enum Op {
    /// Has no padding of its own. Weights are ordered by output channel, row, column and input channel. A second input
    /// is added to the first channels of the result before the activation.
    Conv(Filter),
    /// Weights are ordered by row, column and channel. `before` rows and columns of zeros precede the input.
    Depthwise {
        filter: Filter,
        before: [usize; 2],
    },
    /// Over squares of 2×2 that do not overlap.
    MaxPool,
    /// Bilinear, with pixel centers at halves.
    Resize,
    /// Zeros before the rows and columns, and after them and the channels as the output's shape asks.
    Pad {
        before: [usize; 2],
    },
    Activate(Activation),
    Unary(Unary),
    /// Each input has the output's shape, or one value for each pixel, or one for each channel, or just one.
    Binary(Binary, Activation),
    /// Sums runs of `count` values that lie `stride` apart, and multiplies by `scale`.
    Sum {
        count: usize,
        stride: usize,
        scale: f32,
    },
    /// Each output value is the input value at this index. It serves every operator that only reorders.
    Gather(Vec<u32>),
    /// The values of the inputs, one after the other.
    Concat,
    Strips(StripOp),
}

/// An operation on pictures in strips, whose widths are filled up to whole strips. See [`crate::arrange`].
#[derive(Clone)]
pub(crate) enum StripOp {
    Enter,
    Leave,
    /// As [`Op::Conv`], with a size and a stride of 1.
    Pointwise(Filter),
    /// As [`Op::Depthwise`], with a size of 3. `width` is the output's true one.
    Depthwise {
        filter: Filter,
        before: [usize; 2],
        width: usize,
    },
}

#[derive(Clone)]
pub(crate) struct Filter {
    pub(crate) size: usize,
    pub(crate) stride: usize,
    pub(crate) weights: Vec<f32>,
    pub(crate) bias: Vec<f32>,
    pub(crate) activation: Activation,
}

#[derive(Clone, PartialEq)]
pub(crate) enum Activation {
    None,
    Relu,
    /// With each channel's slope below zero.
    Prelu(Vec<f32>),
    HardSwish,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Unary {
    Logistic,
    Neg,
    Sqrt,
    Rsqrt,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Binary {
    Add,
    Sub,
    Mul,
    Div,
    SquaredDifference,
}

pub(crate) fn volume(shape: Shape) -> usize {
    shape.iter().product()
}

impl Graph {
    pub(crate) fn shape(&self, tensor: TensorId) -> Shape {
        self.tensors[tensor].shape
    }

    pub(crate) fn add_tensor(&mut self, shape: Shape, constant: Option<Vec<f32>>) -> TensorId {
        self.tensors.push(Tensor { shape, constant });
        self.tensors.len() - 1
    }

    /// Appends an operation and returns its result.
    pub(crate) fn add_node(&mut self, op: Op, inputs: &[TensorId], shape: Shape) -> TensorId {
        let output = self.add_tensor(shape, None);
        self.nodes.push(Node { op, inputs: inputs.to_vec(), output });
        output
    }
}
