//! A graph made ready to run: a kernel for each node, and few buffers that the tensors take turns in.

use std::mem;

use crate::arrange::arrange;
use crate::buffer::Buffer;
use crate::graph::{Graph, volume};
use crate::kernels::{self, Kernel};
use crate::simd::Level;

pub(crate) struct Plan {
    steps: Vec<Step>,
    buffer_lens: Vec<usize>,
    constants: Vec<(Place, Vec<f32>)>,
    input: Place,
    outputs: Vec<Place>,
}

struct Step {
    kernel: Box<dyn Kernel>,
    inputs: [Option<Place>; 2],
    output: Place,
}

/// The start of a buffer.
#[derive(Clone, Copy)]
struct Place {
    buffer: usize,
    len: usize,
}

impl Place {
    fn of(self, buffers: &[Buffer]) -> &[f32] {
        &buffers[self.buffer][..self.len]
    }
}

impl Plan {
    pub(crate) fn new(graph: Graph, level: Level) -> Self {
        let mut graph = arrange(graph, level.lanes());
        let nodes = mem::take(&mut graph.nodes);
        let mut last_reader = vec![None; graph.tensors.len()];
        for (index, node) in nodes.iter().enumerate() {
            node.inputs.iter().for_each(|&tensor| last_reader[tensor] = Some(index));
        }

        let mut buffer_lens = Vec::new();
        let mut constants = Vec::new();
        let mut places = vec![None; graph.tensors.len()];
        for (id, tensor) in graph.tensors.iter_mut().enumerate() {
            let is_output = graph.outputs.contains(&id);
            let is_used_constant = tensor.constant.is_some() && last_reader[id].is_some();
            if id == graph.input || is_output || is_used_constant {
                let place = Place { buffer: buffer_lens.len(), len: volume(tensor.shape) };
                buffer_lens.push(place.len);
                constants.extend(tensor.constant.take().map(|values| (place, values)));
                places[id] = Some(place);
                // These keep their buffers.
                last_reader[id] = None;
            }
        }

        let mut free = Vec::new();
        let mut steps = Vec::new();
        for (index, node) in nodes.into_iter().enumerate() {
            let shape = graph.shape(node.output);
            let output = *places[node.output].get_or_insert_with(|| claim(&mut free, &mut buffer_lens, volume(shape)));
            let inputs = [0, 1].map(|nth| node.inputs.get(nth).and_then(|&tensor| places[tensor]));
            for &tensor in &node.inputs {
                if last_reader[tensor].take_if(|last| *last == index).is_some() {
                    free.extend(places[tensor].map(|place| place.buffer));
                }
            }
            let input_shapes: Vec<_> = node.inputs.iter().map(|&tensor| graph.shape(tensor)).collect();
            steps.push(Step { kernel: kernels::prepare(node.op, &input_shapes, shape, level), inputs, output });
        }

        let place = |tensor: usize| places[tensor].expect("the input and the outputs were placed first");
        let outputs = graph.outputs.iter().map(|&tensor| place(tensor)).collect();
        Self { steps, buffer_lens, constants, input: place(graph.input), outputs }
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
        for step in &self.steps {
            let mut output = mem::take(&mut buffers[step.output.buffer]);
            let [first, second] = step.inputs.map(|place| place.map_or(&[][..], |place| place.of(buffers)));
            step.kernel.run(first, second, &mut output[..step.output.len]);
            buffers[step.output.buffer] = output;
        }
    }
}

/// Prefers the buffer that was freed last, which is the likeliest to be in the cache.
fn claim(free: &mut Vec<usize>, buffer_lens: &mut Vec<usize>, len: usize) -> Place {
    let buffer = match free.iter().rposition(|&buffer| buffer_lens[buffer] >= len) {
        Some(position) => free.remove(position),
        None => free.pop().unwrap_or_else(|| {
            buffer_lens.push(0);
            buffer_lens.len() - 1
        }),
    };
    buffer_lens[buffer] = buffer_lens[buffer].max(len);
    Place { buffer, len }
}
