//! Lets a residual connection add to its input where that lies, which halves what the cache must hold.

use crate::bands::Band;
use crate::graph::{Graph, LineOp, Op};

/// Gives each such operation its second input as its output.
pub(crate) fn share_residuals(graph: &mut Graph, bands: &[Band]) {
    for node in 0..graph.nodes.len() {
        if !can_overwrite(graph, bands, node) {
            continue;
        }
        let (sum, residual) = (graph.nodes[node].output, graph.nodes[node].inputs[1]);
        graph.nodes[node].output = residual;
        let later_inputs = graph.nodes[node..].iter_mut().flat_map(|node| &mut node.inputs);
        later_inputs.filter(|input| **input == sum).for_each(|input| *input = residual);
    }
}

fn can_overwrite(graph: &Graph, bands: &[Band], node: usize) -> bool {
    let (op, output) = (&graph.nodes[node].op, graph.nodes[node].output);
    let (Op::Lines(LineOp::Conv(_)), &[first, residual]) = (op, &graph.nodes[node].inputs[..]) else { return false };
    // Other counts of channels make the kernel compute some of them twice.
    let suits = graph.shape(residual) == graph.shape(output) && graph.shape(output)[3].is_multiple_of(4);
    // The output is not yet known by the residual's name, so whatever reads that wants the old rows.
    let mut overwritten = 0;
    let is_in_time = bands.iter().all(|band| {
        let mut inputs = (0..).zip(&graph.nodes[band.node].inputs);
        let is_in_time = inputs.all(|(nth, &input)| input != residual || band.reads(graph, nth).start >= overwritten);
        if band.node == node {
            overwritten = band.rows.end;
        }
        is_in_time
    });
    suits && first != residual && is_in_time
}
