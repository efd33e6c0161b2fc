//! Which of a detector's anchors a band serves. Most anchors see no face, and their boxes need not be worked out.

use std::ops::Range;

use crate::bands::Band;
use crate::graph::{Graph, Op, TensorId, volume};

/// The anchors whose boxes depend on a band, if nothing else does. The boxes are output 0, and the scores output 1.
pub(crate) fn anchors_served(graph: &Graph, band: &Band) -> Option<Range<usize>> {
    let &[boxes, scores] = &graph.outputs[..] else { return None };
    let mut tensor = graph.nodes[band.node].output;
    let mut values = values_in(graph, tensor, &band.rows);
    while tensor != boxes {
        let mut readers = graph.nodes.iter().enumerate().filter(|(_, node)| node.inputs.contains(&tensor));
        let (Some((index, node)), None) = (readers.next(), readers.next()) else { return None };
        values = match &node.op {
            _ if node.inputs != [tensor] || tensor == scores => return None,
            Op::Concat => values,
            Op::Gather(indices) => span(indices.iter().map(|&index| values.contains(&(index as usize))))?,
            _ => {
                let reads =
                    |row: usize| values_in(graph, tensor, &Band { node: index, rows: row..row + 1 }.reads(graph, 0));
                let rows = (0..graph.shape(node.output)[1]).map(reads);
                values_in(
                    graph,
                    node.output,
                    &span(rows.map(|read| read.start < values.end && values.start < read.end))?,
                )
            }
        };
        tensor = node.output;
    }
    let for_each = volume(graph.shape(boxes)).checked_div(volume(graph.shape(scores))).filter(|&values| values > 0)?;
    Some(values.start / for_each..values.end.div_ceil(for_each))
}

fn values_in(graph: &Graph, tensor: TensorId, rows: &Range<usize>) -> Range<usize> {
    let row_len = volume(graph.shape(tensor)) / graph.shape(tensor)[1].max(1);
    rows.start * row_len..rows.end * row_len
}

/// From the first that is set to the last.
fn span(mut flags: impl DoubleEndedIterator<Item = bool> + ExactSizeIterator + Clone) -> Option<Range<usize>> {
    Some(flags.clone().position(|flag| flag)?..flags.rposition(|flag| flag)? + 1)
}
