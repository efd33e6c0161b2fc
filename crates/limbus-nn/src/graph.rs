//! A model as a list of operations on tensors, free of the file format.

/// Batch, height, width and channels. Lower ranks are filled up with ones in front.
pub(crate) type Shape = [usize; 4];

/// The channels of a picture as it goes into a model.
pub(crate) const COLORS: usize = 3;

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
    /// Twice the height and width: bilinear, with pixel centers at halves. A band leaves out the first rows.
    Double {
        skipped: usize,
    },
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
    Lines(LineOp),
}

/// An operation on pictures in lines, whose widths are filled up to whole vectors. See [`crate::arrange`].
#[derive(Clone)]
pub(crate) enum LineOp {
    Enter,
    Leave,
    /// From a color picture in pixels, padded as by [`Op::Pad`]: the lines under each column of a window of 3 with a
    /// stride of 2.
    ColorColumns {
        before: [usize; 2],
    },
    /// The lines of the even columns, then those of the odd ones.
    PairColumns,
    /// As [`Op::Conv`], on an input that has lines for each column of the window.
    Conv(Filter),
    /// As [`Op::MaxPool`], on pairs of columns.
    MaxPool,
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

impl Filter {
    /// Whether so many of its weights are zero that it pays to pass over them.
    pub(crate) fn is_sparse(&self) -> bool {
        const DENSEST: f32 = 0.4;
        self.weights.iter().filter(|&&weight| weight != 0.0).count() as f32 <= DENSEST * self.weights.len() as f32
    }
}

/// Kernels look at its tag in their inner loops, where a plain byte is the quickest to read.
#[derive(Clone, PartialEq)]
#[repr(u8)]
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

    /// How often each tensor is an operation's input or the model's output.
    pub(crate) fn readers(&self) -> Vec<usize> {
        let mut readers = vec![0; self.tensors.len()];
        for &tensor in self.nodes.iter().flat_map(|node| &node.inputs).chain(&self.outputs) {
            readers[tensor] += 1;
        }
        readers
    }

    /// Removes the operations whose results nothing takes.
    pub(crate) fn drop_unread(&mut self) {
        let readers = self.readers();
        self.nodes.retain(|node| readers[node.output] > 0);
    }
}
