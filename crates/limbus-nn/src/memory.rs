//! Which buffer holds which rows of a tensor. It holds none that has been read for the last time.

use std::collections::VecDeque;
use std::ops::Range;

use crate::bands::Band;
use crate::buffer::Buffer;
use crate::graph::{Graph, TensorId, volume};

#[derive(Clone)]
pub(crate) struct Place {
    pub(crate) buffer: usize,
    pub(crate) values: Range<usize>,
}

impl Place {
    pub(crate) fn of<'a>(&self, buffers: &'a [Buffer]) -> &'a [f32] {
        &buffers[self.buffer][self.values.clone()]
    }
}

pub(crate) struct Memory {
    tensors: Vec<Tenant>,
    pub(crate) buffer_lens: Vec<usize>,
    free: Vec<usize>,
}

struct Tenant {
    height: usize,
    row_len: usize,
    /// The first row of each read that is still to come.
    reads: VecDeque<usize>,
    buffer: Option<usize>,
    /// The rows in the buffer.
    rows: Range<usize>,
    /// It keeps its buffer, and all its rows.
    is_reserved: bool,
}

impl Tenant {
    fn first_needed(&self) -> usize {
        if self.is_reserved { 0 } else { self.reads.iter().copied().min().unwrap_or(self.height) }
    }

    fn values(&self, rows: &Range<usize>) -> Range<usize> {
        (rows.start - self.rows.start) * self.row_len..(rows.end - self.rows.start) * self.row_len
    }
}

impl Memory {
    /// The bands must then be written and read in their order.
    pub(crate) fn new(graph: &Graph, bands: &[Band]) -> Self {
        let tenant = |id| {
            let (height, reads) = (graph.shape(id)[1], VecDeque::new());
            let row_len = volume(graph.shape(id)) / height.max(1);
            Tenant { height, row_len, reads, buffer: None, rows: 0..0, is_reserved: false }
        };
        let mut tensors: Vec<_> = (0..graph.tensors.len()).map(tenant).collect();
        for band in bands {
            for (nth, &input) in graph.nodes[band.node].inputs.iter().enumerate() {
                tensors[input].reads.push_back(band.reads(graph, nth).start);
            }
        }
        Self { tensors, buffer_lens: Vec::new(), free: Vec::new() }
    }

    /// Gives a tensor a buffer of its own, before any band is written.
    pub(crate) fn reserve(&mut self, tensor: TensorId) -> Place {
        self.tensors[tensor].is_reserved = true;
        self.write(tensor, &(0..self.tensors[tensor].height)).0
    }

    /// Where the next rows go, and which values must move to the start of the buffer before that.
    pub(crate) fn write(&mut self, tensor: TensorId, rows: &Range<usize>) -> (Place, Range<usize>) {
        let tenant = &mut self.tensors[tensor];
        let first = tenant.first_needed().min(rows.start);
        let slides = tenant.buffer.is_some() && first > tenant.rows.start;
        let kept = if slides { tenant.values(&(first..rows.start)) } else { 0..0 };
        tenant.rows = first..rows.end;
        let values = tenant.values(rows);
        let buffer = *tenant.buffer.get_or_insert_with(|| claim(&mut self.free, &mut self.buffer_lens, values.end));
        self.buffer_lens[buffer] = self.buffer_lens[buffer].max(values.end);
        (Place { buffer, values }, kept)
    }

    pub(crate) fn read(&mut self, tensor: TensorId, rows: &Range<usize>) -> Option<Place> {
        let tenant = &mut self.tensors[tensor];
        let place =
            tenant.buffer.filter(|_| !rows.is_empty()).map(|buffer| Place { buffer, values: tenant.values(rows) });
        tenant.reads.pop_front();
        if tenant.first_needed() >= tenant.rows.end {
            self.free.extend(tenant.buffer.take());
        }
        place
    }
}

/// Prefers the buffer that was freed last, which is the likeliest to be in the cache.
fn claim(free: &mut Vec<usize>, buffer_lens: &mut Vec<usize>, len: usize) -> usize {
    match free.iter().rposition(|&buffer| buffer_lens[buffer] >= len) {
        Some(position) => free.remove(position),
        None => free.pop().unwrap_or_else(|| {
            buffer_lens.push(0);
            buffer_lens.len() - 1
        }),
    }
}
