//! A graph made ready to run: a kernel for each band, and memory that the tensors take turns in.

use std::cell::RefCell;
use std::collections::HashMap;
use std::ops::Range;

use crate::arrange::arrange;
use crate::bands;
use crate::buffer::Buffer;
use crate::graph::{Graph, Shape, TensorId};
use crate::in_place::share_residuals;
use crate::kernels::{self, Kernel};
use crate::memory::{Home, Layout, Memory, Place};
use crate::simd::{Level, Simd, Task};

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
            memory.end_step();
        }
        Self { kernels, steps, layout: memory.lay_out(), constants, input, outputs, level }
    }

    /// The memory of a new session.
    pub(crate) fn memory(&self) -> Buffer {
        let mut memory = Buffer::zeroed(self.layout.session_len);
        for (place, values) in &self.constants {
            memory[self.locate(place).1].copy_from_slice(values);
        }
        memory
    }

    pub(crate) fn input<'a>(&self, memory: &'a mut [f32]) -> &'a mut [f32] {
        &mut memory[self.locate(&self.input).1]
    }

    pub(crate) fn output<'a>(&self, memory: &'a [f32], index: usize) -> &'a [f32] {
        &memory[self.locate(&self.outputs[index]).1]
    }

    pub(crate) fn run(&self, memory: &mut [f32]) {
        self.with_scratch(|scratch| {
            self.steps.iter().for_each(|step| self.perform(step, &step.inputs, [memory, scratch]))
        });
    }

    /// Each band's samples become numbers just before they are read, and all in one place, which stays in the cache.
    pub(crate) fn run_on(&self, memory: &mut [f32], picture: Samples) {
        assert_eq!(picture.samples.len(), self.input.values.len(), "the model takes a picture of one size");
        self.with_scratch(|scratch| {
            for step in &self.steps {
                let (mut inputs, mut filled) = (step.inputs.clone(), 0);
                for place in inputs.iter_mut().flatten().filter(|place| place.lease == self.input.lease) {
                    let band = Samples { samples: &picture.samples[place.values.clone()], ..picture };
                    place.values = filled..filled + band.samples.len();
                    filled = place.values.end;
                    self.level.perform((band, &mut memory[self.locate(place).1]));
                }
                self.perform(step, &inputs, [memory, scratch]);
            }
        });
    }

    fn with_scratch(&self, work: impl FnOnce(&mut [f32])) {
        thread_local! {
            /// Shared, so that one model finds it in the cache where the last one left it.
            static SCRATCH: RefCell<Buffer> = RefCell::default();
        }
        SCRATCH.with_borrow_mut(|scratch| {
            if scratch.len() < self.layout.scratch_len {
                *scratch = Buffer::zeroed(self.layout.scratch_len);
            }
            work(scratch);
        });
    }

    /// 0 for the session's memory and 1 for the scratch, with the values there.
    fn locate(&self, Place { lease, values }: &Place) -> (usize, Range<usize>) {
        let (memory, start) = match self.layout.homes[*lease] {
            Home::Session(start) => (0, start),
            Home::Scratch(start) => (1, start),
        };
        (memory, start + values.start..start + values.end)
    }

    fn perform(&self, step: &Step, inputs: &[Option<Place>; 2], mut memories: [&mut [f32]; 2]) {
        let (written, values) = self.locate(&step.output);
        memories.swap(0, written);
        let [memory, other] = memories;
        let lease_start = values.start - step.output.values.start;
        memory[lease_start..].copy_within(step.kept.clone(), 0);
        let (before, rest) = memory.split_at_mut(values.start);
        let (output, after) = rest.split_at_mut(values.len());
        let [first, second] = inputs.each_ref().map(|place| match place.as_ref().map(|place| self.locate(place)) {
            None => &[][..],
            Some((read, range)) if read != written => &other[range],
            Some((_, range)) if range.start < values.start => &before[range],
            Some((_, range)) => &after[range.start - values.end..range.end - values.end],
        });
        self.kernels[step.kernel].run(first, second, output);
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
