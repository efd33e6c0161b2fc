//! Merges operations, so that a tensor is finished in registers instead of passing through memory several times.

use std::mem;

use crate::graph::{Activation, Binary, Graph, Node, Op, TensorId};

pub(crate) fn fuse(mut graph: Graph) -> Graph {
    let readers = graph.readers();
    let nodes = mem::take(&mut graph.nodes);
    let mut fuser = Fuser { graph, readers };
    for node in nodes {
        let node = fuser.absorb_producers(node);
        fuser.graph.nodes.push(node);
    }
    double_late(&mut fuser.graph);
    fuser.graph
}

/// Doubles each picture just before it is first read, so that it can go through in bands.
fn double_late(graph: &mut Graph) {
    for index in (0..graph.nodes.len()).rev() {
        let Node { op: Op::Double { .. }, output, .. } = graph.nodes[index] else { continue };
        if let Some(reader) = graph.nodes.iter().position(|node| node.inputs.contains(&output)) {
            graph.nodes[index..reader].rotate_left(1);
        }
    }
}

struct Fuser {
    graph: Graph,
    readers: Vec<usize>,
}

impl Fuser {
    /// Removes and returns the node that makes `tensor`, if it is `wanted` and the tensor has only one reader.
    fn take_producer(&mut self, tensor: TensorId, wanted: impl Fn(&Graph, &Node) -> bool) -> Option<Node> {
        let index = self.graph.nodes.iter().rposition(|node| node.output == tensor)?;
        (self.readers[tensor] == 1 && wanted(&self.graph, &self.graph.nodes[index]))
            .then(|| self.graph.nodes.remove(index))
    }

    fn absorb_producers(&mut self, node: Node) -> Node {
        let fused = match &node.op {
            Op::Activate(activation) => self.activation_into_producer(&node, activation),
            Op::Binary(Binary::Add, activation) => self.sum_into_conv(&node, activation),
            Op::Depthwise { .. } => self.padding_into_depthwise(&node),
            Op::Conv(filter) if filter.size == 1 && filter.stride == 1 && filter.activation == Activation::None => {
                self.conv_before_resize(&node)
            }
            Op::Sum { .. } => self.mean_of_sum(&node),
            _ => None,
        };
        fused.unwrap_or(node)
    }

    fn activation_into_producer(&mut self, node: &Node, activation: &Activation) -> Option<Node> {
        let mut producer = self.take_producer(node.inputs[0], |_, producer| match &producer.op {
            Op::Conv(filter) | Op::Depthwise { filter, .. } => filter.activation == Activation::None,
            Op::Binary(_, own) => *own == Activation::None,
            _ => false,
        })?;
        if let Op::Conv(filter) | Op::Depthwise { filter, .. } = &mut producer.op {
            filter.activation = activation.clone();
        } else if let Op::Binary(_, own) = &mut producer.op {
            *own = activation.clone();
        }
        Some(Node { output: node.output, ..producer })
    }

    /// A residual connection, with the padding of its channels if it has any.
    fn sum_into_conv(&mut self, node: &Node, activation: &Activation) -> Option<Node> {
        if self.graph.shape(node.inputs[0]) != self.graph.shape(node.inputs[1]) {
            return None;
        }
        let is_plain_conv = |_: &Graph, producer: &Node| {
            producer.inputs.len() == 1
                && matches!(&producer.op, Op::Conv(filter) if filter.activation == Activation::None)
        };
        let (mut conv, residual) = [(1, 0), (0, 1)].into_iter().find_map(|(conv, other)| {
            Some((self.take_producer(node.inputs[conv], is_plain_conv)?, node.inputs[other]))
        })?;
        let padding = self.take_producer(residual, |graph, producer| {
            matches!(producer.op, Op::Pad { .. }) && graph.shape(producer.inputs[0])[..3] == graph.shape(residual)[..3]
        });
        conv.inputs.push(padding.map_or(residual, |padding| padding.inputs[0]));
        if let Op::Conv(filter) = &mut conv.op {
            filter.activation = activation.clone();
        }
        Some(Node { output: node.output, ..conv })
    }

    fn padding_into_depthwise(&mut self, node: &Node) -> Option<Node> {
        let padding = self.take_producer(node.inputs[0], |graph, producer| {
            matches!(producer.op, Op::Pad { .. })
                && graph.shape(producer.inputs[0])[3] == graph.shape(producer.output)[3]
        })?;
        let mut op = node.op.clone();
        if let (Op::Depthwise { before, .. }, Op::Pad { before: [top, left] }) = (&mut op, padding.op) {
            *before = [before[0] + top, before[1] + left];
        }
        Some(Node { op, inputs: padding.inputs, output: node.output })
    }

    /// The mean of two pictures' sum is the sum of their means, and doubling a picture leaves its mean as it is.
    fn mean_of_sum(&mut self, node: &Node) -> Option<Node> {
        let (shape @ [_, height, width, channels], small) =
            (self.graph.shape(node.inputs[0]), self.graph.shape(node.output));
        let Op::Sum { count, stride, scale } = node.op else { return None };
        let sum = self.take_producer(node.inputs[0], |graph, producer| {
            matches!(producer.op, Op::Binary(Binary::Add, Activation::None))
                && producer.inputs.iter().all(|&input| graph.shape(input) == shape)
                && (count, stride) == (height * width, channels)
        })?;
        let mut mean = |input: TensorId| {
            let doubling =
                self.graph.nodes.iter().find(|node| node.output == input && matches!(node.op, Op::Double { .. }));
            let (input, times) = doubling.map_or((input, 1), |doubling| (doubling.inputs[0], 4));
            self.readers[input] += 1;
            self.readers.push(1);
            self.graph.add_node(Op::Sum { count: count / times, stride, scale: scale * times as f32 }, &[input], small)
        };
        Some(Node { inputs: vec![mean(sum.inputs[0]), mean(sum.inputs[1])], output: node.output, ..sum })
    }

    /// Both are linear, so the convolution may as well see the picture before it is enlarged.
    fn conv_before_resize(&mut self, node: &Node) -> Option<Node> {
        let resize = self.take_producer(node.inputs[0], |_, producer| matches!(producer.op, Op::Double { .. }))?;
        let mut shape = self.graph.shape(resize.inputs[0]);
        shape[3] = self.graph.shape(node.output)[3];
        let small = self.graph.add_node(node.op.clone(), &resize.inputs, shape);
        self.readers.push(1);
        Some(Node { op: resize.op, inputs: vec![small], output: node.output })
    }
}
