//! The order of the work. Where a picture would not fit the cache, a band of its rows goes through several operations
//! before the next band is begun.

use std::ops::Range;

use crate::graph::{Graph, LineOp, Node, Op, volume};

/// So many values may wait between two operations, and still leave room in the second-level cache.
const CACHED_VALUES: usize = 140_000;
const BAND_VALUES: usize = 16_384;

/// Some rows of a node's output.
pub(crate) struct Band {
    pub(crate) node: usize,
    pub(crate) rows: Range<usize>,
}

/// The input rows that go into an output row.
#[derive(Clone, Copy)]
struct Window {
    size: usize,
    stride: usize,
    before: usize,
    /// So many output rows lie at each place of the window.
    repeats: usize,
}

impl Window {
    const ONE_ROW: Self = Self { size: 1, stride: 1, before: 0, repeats: 1 };

    /// `None` where an operation takes its input whole.
    fn of(graph: &Graph, node: &Node, input: usize) -> Option<Self> {
        let ([batch, height, ..], output) = (graph.shape(node.inputs[input]), graph.shape(node.output));
        match &node.op {
            _ if batch > 1 || output[0] > 1 => None,
            Op::Conv(filter) | Op::Lines(LineOp::Conv(filter)) if input == 0 => {
                Some(Self { size: filter.size, stride: filter.stride, ..Self::ONE_ROW })
            }
            Op::Depthwise { filter, before } | Op::Lines(LineOp::Depthwise { filter, before, .. }) => {
                Some(Self { size: filter.size, stride: filter.stride, before: before[0], repeats: 1 })
            }
            Op::MaxPool | Op::Lines(LineOp::MaxPool) => Some(Self { size: 2, stride: 2, ..Self::ONE_ROW }),
            Op::Pad { before } | Op::Lines(LineOp::ColorColumns { before }) => {
                Some(Self { before: before[0], ..Self::ONE_ROW })
            }
            Op::Double { .. } => Some(Self { size: 2, stride: 1, before: 1, repeats: 2 }),
            Op::Conv(_) | Op::Activate(_) | Op::Unary(_) | Op::Binary(..) | Op::Lines(_) => {
                (height == output[1]).then_some(Self::ONE_ROW)
            }
            Op::Sum { .. } | Op::Gather(_) | Op::Concat => None,
        }
    }
}

impl Band {
    /// The rows that it reads of the node's first or second input.
    pub(crate) fn reads(&self, graph: &Graph, input: usize) -> Range<usize> {
        let node = &graph.nodes[self.node];
        let height = graph.shape(node.inputs[input])[1];
        let Some(Window { size, stride, before, repeats }) = Window::of(graph, node, input) else { return 0..height };
        let inside = |row: usize| row.saturating_sub(before).min(height);
        let top = |row: usize| row.div_ceil(repeats) * stride;
        inside(top(self.rows.start))..inside(top(self.rows.end - 1) + size)
    }

    /// The rows of zeros above those that it reads, or the rows that a doubling of those leaves out.
    pub(crate) fn offset(&self, graph: &Graph) -> usize {
        if matches!(graph.nodes[self.node].op, Op::Double { .. }) {
            return self.rows.start - 2 * self.reads(graph, 0).start;
        }
        let window = Window::of(graph, &graph.nodes[self.node], 0);
        window.map_or(0, |window| window.before.saturating_sub(self.rows.start * window.stride))
    }

    /// The node's operation as it applies to just those rows.
    pub(crate) fn op(&self, graph: &Graph) -> Op {
        let mut op = graph.nodes[self.node].op.clone();
        if let Op::Depthwise { before, .. }
        | Op::Lines(LineOp::Depthwise { before, .. })
        | Op::Pad { before }
        | Op::Lines(LineOp::ColorColumns { before }) = &mut op
        {
            before[0] = self.offset(graph);
        } else if let Op::Double { skipped } = &mut op {
            *skipped = self.offset(graph);
        }
        op
    }
}

pub(crate) fn order(graph: &Graph) -> Vec<Band> {
    let (mut bands, mut first) = (Vec::new(), 0);
    for end in 1..=graph.nodes.len() {
        if !goes_on(graph, first..end) {
            interleave(graph, first..end, &mut bands);
            first = end;
        }
    }
    bands
}

/// Whether the next node can join these, and too much would wait for it otherwise.
fn goes_on(graph: &Graph, nodes: Range<usize>) -> bool {
    let (done, later) = (&graph.nodes[nodes.clone()], &graph.nodes[nodes.end..]);
    let Some(next) = later.first() else { return false };
    let is_read_later = |node: &&Node| later.iter().any(|reader| reader.inputs.contains(&node.output));
    let waiting: usize = done.iter().filter(is_read_later).map(|node| volume(graph.shape(node.output))).sum();
    waiting > CACHED_VALUES && [&done[0], next].iter().all(|node| Window::of(graph, node, 0).is_some())
}

/// In each round, every node makes as much of its next share of rows as its inputs allow.
fn interleave(graph: &Graph, nodes: Range<usize>, bands: &mut Vec<Band>) {
    let shapes = || graph.nodes[nodes.clone()].iter().map(|node| graph.shape(node.output));
    let largest = shapes().map(volume).max().unwrap_or_default();
    let rounds = if nodes.len() == 1 { 1 } else { 1 << (largest / BAND_VALUES).max(1).ilog2() };
    let mut made: Vec<usize> = graph.tensors.iter().map(|tensor| tensor.shape[1]).collect();
    graph.nodes[nodes.clone()].iter().for_each(|node| made[node.output] = 0);
    for round in 1..=rounds {
        for (node, shape) in nodes.clone().zip(shapes()) {
            let Node { inputs, output, .. } = &graph.nodes[node];
            let is_ready =
                |band: &Band| (0..).zip(inputs).all(|(nth, &input)| band.reads(graph, nth).end <= made[input]);
            let ends = made[*output] + 1..=(shape[1] * round).div_ceil(rounds);
            if let Some(band) = ends.rev().map(|end| Band { node, rows: made[*output]..end }).find(is_ready) {
                made[*output] = band.rows.end;
                bands.push(band);
            }
        }
    }
}
