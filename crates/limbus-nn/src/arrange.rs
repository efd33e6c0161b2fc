//! Puts pictures in strips where that is faster.
//!
//! A strip is as many pixels of a row as a vector has lanes, stored channel by channel. There a convolution can pass
//! over weights that are zero, as most of the full-range detector's are, and few channels leave no lane idle.

use std::collections::{HashMap, HashSet};
use std::mem;

use crate::graph::{Graph, Node, Op, Shape, StripOp, TensorId};

/// With more of its weights in use than this, a convolution runs faster with vectors along the channels.
const DENSEST: f32 = 0.4;
/// Narrower pictures have so many channels that their strips leave the first-level cache.
const NARROWEST: usize = 12;

pub(crate) fn arrange(mut graph: Graph, lanes: usize) -> Graph {
    let nodes = mem::take(&mut graph.nodes);
    let mut arranger = Arranger { graph, lanes, strips: HashMap::new(), only_in_strips: HashSet::new() };
    for node in nodes {
        match arranger.in_strips(&node) {
            Some(op) => {
                let inputs: Vec<_> = node.inputs.iter().map(|&input| arranger.strips_of(input)).collect();
                let shape = arranger.padded(node.output);
                arranger.strips.insert(node.output, arranger.graph.add_node(Op::Strips(op), &inputs, shape));
                arranger.only_in_strips.insert(node.output);
            }
            None => {
                node.inputs.iter().for_each(|&input| arranger.restore(input));
                arranger.graph.nodes.push(node);
            }
        }
    }
    arranger.graph.outputs.clone().into_iter().for_each(|output| arranger.restore(output));
    arranger.graph
}

struct Arranger {
    graph: Graph,
    lanes: usize,
    /// Each tensor's twin in strips, where it has one.
    strips: HashMap<TensorId, TensorId>,
    only_in_strips: HashSet<TensorId>,
}

impl Arranger {
    fn in_strips(&self, node: &Node) -> Option<StripOp> {
        if !node.inputs.iter().chain([&node.output]).all(|&tensor| self.suits_strips(self.graph.shape(tensor))) {
            return None;
        }
        let (input, output) = (self.graph.shape(node.inputs[0]), self.graph.shape(node.output));
        let is_in_strips = self.strips.contains_key(&node.inputs[0]);
        match &node.op {
            Op::Conv(filter) if (filter.size, filter.stride) == (1, 1) => {
                let in_use = filter.weights.iter().filter(|&&weight| weight != 0.0).count();
                let is_sparse = in_use as f32 <= DENSEST * filter.weights.len() as f32;
                let is_narrow = output[3] < self.lanes || is_in_strips && input[3] < self.lanes;
                (is_sparse || is_narrow).then(|| StripOp::Pointwise(filter.clone()))
            }
            &Op::Depthwise { ref filter, before } if filter.size == 3 && is_in_strips => {
                let is_centered = matches!((filter.stride, before[1]), (1, 1) | (2, 0 | 1));
                (is_centered && input[2] == filter.stride * output[2]).then(|| StripOp::Depthwise {
                    filter: filter.clone(),
                    before,
                    width: output[2],
                })
            }
            _ => None,
        }
    }

    fn suits_strips(&self, [batch, _, width, channels]: Shape) -> bool {
        let fills_vectors = channels >= self.lanes || matches!(channels, 4 | 8) && width.is_multiple_of(self.lanes);
        self.lanes > 1 && batch == 1 && width >= NARROWEST && fills_vectors
    }

    fn padded(&self, tensor: TensorId) -> Shape {
        let [batch, height, width, channels] = self.graph.shape(tensor);
        [batch, height, width.next_multiple_of(self.lanes), channels]
    }

    fn strips_of(&mut self, tensor: TensorId) -> TensorId {
        let shape = self.padded(tensor);
        *self.strips.entry(tensor).or_insert_with(|| self.graph.add_node(Op::Strips(StripOp::Enter), &[tensor], shape))
    }

    fn restore(&mut self, tensor: TensorId) {
        if self.only_in_strips.remove(&tensor) {
            let inputs = vec![self.strips[&tensor]];
            self.graph.nodes.push(Node { op: Op::Strips(StripOp::Leave), inputs, output: tensor });
        }
    }
}
