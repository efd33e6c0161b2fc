//! A graph made ready to run: a kernel for each band, and memory that the tensors take turns in.

mod run;

use std::collections::HashMap;
use std::ops::Range;

pub(crate) use self::run::Samples;
use crate::arrange::arrange;
use crate::bands;
use crate::demand::anchors_served;
use crate::graph::{Graph, Shape, TensorId};
use crate::in_place::share_residuals;
use crate::kernels::{self, Kernel};
use crate::memory::{Layout, Memory, Place};
use crate::simd::Level;

pub(crate) struct Plan {
    kernels: Vec<Box<dyn Kernel>>,
    steps: Vec<Step>,
    layout: Layout,
    constants: Vec<(Place, Vec<f32>)>,
    input: Place,
    outputs: Vec<Place>,
    level: Level,
}

struct Step {
    kernel: usize,
    inputs: [Option<Place>; 2],
    output: Place,
    /// Earlier rows of the output that are still needed, and move to the start of its lease first.
    kept: Range<usize>,
    /// The anchors of a detector that alone need this step, once their scores are known.
    serves: Option<Range<usize>>,
}

impl Plan {
    pub(crate) fn new(graph: Graph, level: Level) -> Self {
        let mut graph = arrange(graph, level.lanes());
        let bands = bands::order(&graph);
        share_residuals(&mut graph, &bands);
        let mut memory = Memory::new(&graph, &bands);
        let input = memory.reserve(graph.input);
        let outputs = graph.outputs.iter().map(|&tensor| memory.reserve(tensor)).collect();
        let used =
            (0..graph.tensors.len()).filter(|tensor| graph.nodes.iter().any(|node| node.inputs.contains(tensor)));
        let constants =
            used.filter_map(|id| graph.tensors[id].constant.clone().map(|values| (memory.reserve(id), values)));
        let constants = constants.collect();

        let (mut kernels, mut prepared, mut steps) = (Vec::new(), HashMap::new(), Vec::new());
        let last_band = |tensor| bands.iter().rposition(|band| graph.nodes[band.node].output == tensor);
        let scores_known_after = graph.outputs.get(1).and_then(|&scores| last_band(scores)).unwrap_or(bands.len());
        for band in &bands {
            let node = &graph.nodes[band.node];
            let reads: Vec<_> = (0..).zip(&node.inputs).map(|(nth, &input)| (input, band.reads(&graph, nth))).collect();
            let input_shapes: Vec<_> = reads.iter().map(|(input, rows)| shape_of(&graph, *input, rows)).collect();
            let shape = shape_of(&graph, node.output, &band.rows);
            // Most bands of a node are alike.
            let kernel =
                *prepared.entry((band.node, band.offset(&graph), input_shapes[0], shape)).or_insert_with(|| {
                    kernels.push(kernels::prepare(band.op(&graph), &input_shapes, shape, level));
                    kernels.len() - 1
                });
            let written = (node.inputs.get(1) != Some(&node.output)).then(|| memory.write(node.output, &band.rows));
            let mut inputs = [0, 1].map(|nth| reads.get(nth).and_then(|(input, rows)| memory.read(*input, rows)));
            let (output, kept) = written.unwrap_or_else(|| (inputs[1].take().expect("a band has rows"), 0..0));
            let serves = (steps.len() > scores_known_after).then(|| anchors_served(&graph, band)).flatten();
            steps.push(Step { kernel, inputs, output, kept, serves });
            memory.end_step();
        }
        Self { kernels, steps, layout: memory.lay_out(), constants, input, outputs, level }
    }
}

fn shape_of(graph: &Graph, tensor: TensorId, rows: &Range<usize>) -> Shape {
    let [batch, _, width, channels] = graph.shape(tensor);
    [batch, rows.len(), width, channels]
}
