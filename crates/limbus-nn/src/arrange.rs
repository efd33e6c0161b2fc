//! Puts pictures in lines where that is faster.
//!
//! In lines, a row holds one channel of all its pixels, then the next channel. There a convolution can pass over
//! weights that are zero, as most of the full-range detector's are, and few channels leave no lane idle.

use std::collections::{HashMap, HashSet};
use std::mem;

use crate::graph::{Activation, Binary, COLORS, Filter, Graph, LineOp, Node, Op, Shape, TensorId};
use crate::kernels::FEWEST_FUSED;

/// A narrower picture would leave most lanes idle. For a pointwise convolution its rows are joined into one.
const NARROWEST: usize = 12;
/// With more channels than this on both sides, a dense convolution runs as fast on pixels.
const FEW_CHANNELS: usize = 16;

pub(crate) fn arrange(mut graph: Graph, lanes: usize) -> Graph {
    let readers = graph.readers();
    let nodes = mem::take(&mut graph.nodes);
    let mut arranger = Arranger { graph, lanes, readers, ..Arranger::default() };
    for node in nodes {
        match arranger.in_lines(&node) {
            Some((op, inputs)) => {
                let shape = arranger.shape_in_lines(node.output);
                arranger.lines.insert(node.output, arranger.graph.add_node(op, &inputs, shape));
                arranger.only_in_lines.insert(node.output);
            }
            None => {
                node.inputs.iter().for_each(|&input| arranger.restore(input));
                arranger.graph.nodes.push(node);
            }
        }
    }
    arranger.graph.outputs.clone().into_iter().for_each(|output| arranger.restore(output));
    arranger.graph.drop_unread();
    arranger.graph
}

#[derive(Default)]
struct Arranger {
    graph: Graph,
    lanes: usize,
    readers: Vec<usize>,
    /// Each tensor's twin in lines and that in pairs of columns, where it has them.
    lines: HashMap<TensorId, TensorId>,
    columns: HashMap<TensorId, TensorId>,
    only_in_lines: HashSet<TensorId>,
}

impl Arranger {
    /// What takes the node's place, with its inputs. `None` where it stays on pixels.
    fn in_lines(&mut self, node: &Node) -> Option<(Op, Vec<TensorId>)> {
        if !self.suits_lines(node.output) {
            return None;
        }
        let (input, output) = (self.graph.shape(node.inputs[0]), self.graph.shape(node.output));
        if let (Op::Conv(filter), &[padded]) = (&node.op, &node.inputs[..])
            && let Some(columns) = self.color_columns(filter, padded, output)
        {
            return Some((Op::Lines(LineOp::Conv(filter.clone())), vec![columns]));
        }
        if !node.inputs.iter().all(|&input| self.suits_lines(input)) {
            return None;
        }
        let is_in_lines = self.lines.contains_key(&node.inputs[0]) && output[2] >= NARROWEST;
        let has_few_channels = input[3].min(output[3]) <= FEW_CHANNELS;
        let halves = is_in_lines && has_few_channels && input[2] == 2 * output[2] && self.fills_lanes(output);
        let op = match &node.op {
            Op::Conv(filter) if (filter.size, filter.stride) == (1, 1) => {
                let has_idle_lanes = !output[3].is_multiple_of(self.lanes) && self.fills_lanes(output);
                let gains = match is_in_lines {
                    true => has_few_channels || has_idle_lanes,
                    false => has_few_channels && has_idle_lanes,
                };
                (gains || filter.is_sparse()).then(|| Op::Lines(LineOp::Conv(filter.clone())))?
            }
            Op::Conv(filter) if (filter.size, filter.stride, node.inputs.len()) == (2, 2, 1) && halves => {
                return Some((Op::Lines(LineOp::Conv(filter.clone())), vec![self.pair_columns(node.inputs[0])]));
            }
            Op::MaxPool if halves => {
                return Some((Op::Lines(LineOp::MaxPool), vec![self.pair_columns(node.inputs[0])]));
            }
            &Op::Depthwise { ref filter, before } if filter.size == 3 && is_in_lines && output[3] >= FEWEST_FUSED => {
                let is_centered = matches!((filter.stride, before[1]), (1, 1) | (2, 0 | 1));
                let op = LineOp::Depthwise { filter: filter.clone(), before, width: output[2] };
                (is_centered && input[2] == filter.stride * output[2]).then_some(Op::Lines(op))?
            }
            Op::Binary(Binary::Add, Activation::None) => {
                let are_alike = node.inputs.iter().all(|&input| self.graph.shape(input) == output);
                let gains =
                    node.inputs.iter().any(|input| self.only_in_lines.contains(input) && self.readers[*input] == 1);
                (are_alike && gains).then(|| node.op.clone())?
            }
            _ => return None,
        };
        Some((op, node.inputs.iter().map(|&input| self.lines_of(input)).collect()))
    }

    fn suits_lines(&self, tensor: TensorId) -> bool {
        let shape @ [batch, height, width, channels] = self.graph.shape(tensor);
        let fills_vectors = channels >= self.lanes || matches!(channels, 4 | 8) && self.fills_lanes(shape);
        self.lanes > 1 && batch == 1 && height * width >= NARROWEST && fills_vectors
    }

    fn fills_lanes(&self, [_, _, width, _]: Shape) -> bool {
        width >= NARROWEST && width.is_multiple_of(self.lanes)
    }

    fn shape_in_lines(&self, tensor: TensorId) -> Shape {
        let [batch, height, width, channels] = self.graph.shape(tensor);
        let (height, width) = if width < NARROWEST { (1, height * width) } else { (height, width) };
        [batch, height, width.next_multiple_of(self.lanes), channels]
    }

    fn lines_of(&mut self, tensor: TensorId) -> TensorId {
        let shape = self.shape_in_lines(tensor);
        *self.lines.entry(tensor).or_insert_with(|| self.graph.add_node(Op::Lines(LineOp::Enter), &[tensor], shape))
    }

    fn pair_columns(&mut self, tensor: TensorId) -> TensorId {
        let (lines, [batch, height, width, channels]) = (self.lines_of(tensor), self.graph.shape(tensor));
        let (op, shape) = (Op::Lines(LineOp::PairColumns), [batch, height, width / 2, 2 * channels]);
        *self.columns.entry(tensor).or_insert_with(|| self.graph.add_node(op, &[lines], shape))
    }

    /// For a model's first convolution, which halves a padded color picture.
    fn color_columns(&mut self, filter: &Filter, padded: TensorId, output: Shape) -> Option<TensorId> {
        let padding = self.graph.nodes.iter().find(|node| node.output == padded)?;
        let (Op::Pad { before: before @ [_, 0 | 1] }, picture) = (&padding.op, padding.inputs[0]) else { return None };
        let ([_, _, width, colors], [batch, height, _, depth]) = (self.graph.shape(picture), self.graph.shape(padded));
        let fits = (filter.size, filter.stride, colors, depth) == (3, 2, COLORS, COLORS) && width == 2 * output[2];
        let (op, shape) = (Op::Lines(LineOp::ColorColumns { before: *before }), [batch, height, output[2], 3 * COLORS]);
        (fits && self.fills_lanes(output)).then(|| self.graph.add_node(op, &[picture], shape))
    }

    fn restore(&mut self, tensor: TensorId) {
        if self.only_in_lines.remove(&tensor) {
            // Right after it is made, the picture is still in the cache.
            let lines = self.lines[&tensor];
            let made = self.graph.nodes.iter().position(|node| node.output == lines).expect("a twin has been made");
            self.graph
                .nodes
                .insert(made + 1, Node { op: Op::Lines(LineOp::Leave), inputs: vec![lines], output: tensor });
        }
    }
}
