//! A graph made ready to run: a kernel for each band, and few buffers that the tensors take turns in.

use std::collections::HashMap;
use std::mem;
use std::ops::Range;

use crate::arrange::arrange;
use crate::bands;
use crate::buffer::Buffer;
use crate::graph::{Graph, Shape, TensorId};
use crate::in_place::share_residuals;
use crate::kernels::{self, Kernel};
use crate::memory::{Memory, Place};
use crate::simd::{Level, Simd, Task};

pub(crate) struct Plan {
    kernels: Vec<Box<dyn Kernel>>,
    steps: Vec<Step>,
    buffer_lens: Vec<usize>,
    constants: Vec<(Place, Vec<f32>)>,
    input: Place,
    outputs: Vec<Place>,
    level: Level,
}

struct Step {
    kernel: usize,
    inputs: [Option<Place>; 2],
    output: Place,
    /// Earlier rows of the output that are still needed, and move to the start of its buffer first.
    kept: Range<usize>,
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
            steps.push(Step { kernel, inputs, output, kept });
        }
        Self { kernels, steps, buffer_lens: memory.buffer_lens, constants, input, outputs, level }
    }

    pub(crate) fn buffers(&self) -> Vec<Buffer> {
        let mut buffers: Vec<_> = self.buffer_lens.iter().map(|&len| Buffer::zeroed(len)).collect();
        for (place, values) in &self.constants {
            buffers[place.buffer].copy_from_slice(values);
        }
        buffers
    }

    pub(crate) fn input<'a>(&self, buffers: &'a mut [Buffer]) -> &'a mut [f32] {
        &mut buffers[self.input.buffer]
    }

    pub(crate) fn output<'a>(&self, buffers: &'a [Buffer], index: usize) -> &'a [f32] {
        self.outputs[index].of(buffers)
    }

    pub(crate) fn run(&self, buffers: &mut [Buffer]) {
        self.steps.iter().for_each(|step| self.perform(step, &step.inputs, buffers));
    }

    /// Each band's samples become numbers just before they are read, and all in one place, which stays in the cache.
    pub(crate) fn run_on(&self, buffers: &mut [Buffer], picture: Samples) {
        assert_eq!(picture.samples.len(), self.input.values.len(), "the model takes a picture of one size");
        for step in &self.steps {
            let (mut inputs, mut filled) = (step.inputs.clone(), 0);
            for place in inputs.iter_mut().flatten().filter(|place| place.buffer == self.input.buffer) {
                let band = Samples { samples: &picture.samples[place.values.clone()], ..picture };
                place.values = filled..filled + band.samples.len();
                filled = place.values.end;
                self.level.perform((band, &mut buffers[place.buffer][place.values.clone()]));
            }
            self.perform(step, &inputs, buffers);
        }
    }

    fn perform(&self, step: &Step, inputs: &[Option<Place>; 2], buffers: &mut [Buffer]) {
        let mut output = mem::take(&mut buffers[step.output.buffer]);
        output.copy_within(step.kept.clone(), 0);
        let [first, second] = inputs.each_ref().map(|place| place.as_ref().map_or(&[][..], |it| it.of(buffers)));
        self.kernels[step.kernel].run(first, second, &mut output[step.output.values.clone()]);
        buffers[step.output.buffer] = output;
    }
}

/// A picture's bytes, which stand for the numbers from `black` to 1.
#[derive(Clone, Copy)]
pub(crate) struct Samples<'a> {
    pub(crate) samples: &'a [u8],
    pub(crate) black: f32,
}

impl Task for (Samples<'_>, &mut [f32]) {
    fn perform<S: Simd>(self, simd: S) {
        let (Samples { samples, black }, numbers) = self;
        let gain = (1.0 - black) / 255.0;
        simd.enter(
            #[inline(always)]
            || {
                for (number, &sample) in numbers.iter_mut().zip(samples) {
                    *number = black + gain * f32::from(sample);
                }
            },
        );
    }
}

fn shape_of(graph: &Graph, tensor: TensorId, rows: &Range<usize>) -> Shape {
    let [batch, _, width, channels] = graph.shape(tensor);
    [batch, rows.len(), width, channels]
}
