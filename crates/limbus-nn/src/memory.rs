//! Where the rows of each tensor lie. None is kept after it has been read for the last time.

use std::cmp::Reverse;
use std::collections::VecDeque;
use std::ops::Range;

use crate::bands::Band;
use crate::buffer::CACHE_LINE;
use crate::graph::{Graph, TensorId, volume};

/// Values left free after a lease. Many are whole pages long, and a load waits for any recent store to the same place
/// in another page.
const STAGGER: usize = 19 * CACHE_LINE / size_of::<f32>();

/// Values within a lease.
#[derive(Clone)]
pub(crate) struct Place {
    pub(crate) lease: usize,
    pub(crate) values: Range<usize>,
}

/// Where a lease starts.
#[derive(Clone, Copy)]
pub(crate) enum Home {
    /// In a session's own memory, which holds the input, the outputs and the constants.
    Session(usize),
    /// In the memory that all models on a thread take turns in.
    Scratch(usize),
}

pub(crate) struct Layout {
    /// One for each lease.
    pub(crate) homes: Vec<Home>,
    pub(crate) session_len: usize,
    pub(crate) scratch_len: usize,
}

pub(crate) struct Memory {
    tensors: Vec<Tenant>,
    leases: Vec<Lease>,
    /// Counts the steps.
    now: usize,
}

/// Room for some rows of a tensor, for some time.
struct Lease {
    len: usize,
    time: Range<usize>,
    is_reserved: bool,
}

struct Tenant {
    height: usize,
    row_len: usize,
    /// The first row of each read that is still to come.
    reads: VecDeque<usize>,
    lease: Option<usize>,
    /// The rows in the lease.
    rows: Range<usize>,
    /// It keeps its lease, and all its rows.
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
            Tenant { height, row_len, reads, lease: None, rows: 0..0, is_reserved: false }
        };
        let mut tensors: Vec<_> = (0..graph.tensors.len()).map(tenant).collect();
        for band in bands {
            for (nth, &input) in graph.nodes[band.node].inputs.iter().enumerate() {
                tensors[input].reads.push_back(band.reads(graph, nth).start);
            }
        }
        Self { tensors, leases: Vec::new(), now: 0 }
    }

    /// Keeps a whole tensor in the session, before any band is written.
    pub(crate) fn reserve(&mut self, tensor: TensorId) -> Place {
        self.tensors[tensor].is_reserved = true;
        self.write(tensor, &(0..self.tensors[tensor].height)).0
    }

    /// Where the next rows go, and which values must move to the start of the lease before that.
    pub(crate) fn write(&mut self, tensor: TensorId, rows: &Range<usize>) -> (Place, Range<usize>) {
        let tenant = &mut self.tensors[tensor];
        let first = tenant.first_needed().min(rows.start);
        let slides = tenant.lease.is_some() && first > tenant.rows.start;
        let kept = if slides { tenant.values(&(first..rows.start)) } else { 0..0 };
        tenant.rows = first..rows.end;
        let values = tenant.values(rows);
        let lease = *tenant.lease.get_or_insert_with(|| {
            self.leases.push(Lease { len: 0, time: self.now..self.now, is_reserved: tenant.is_reserved });
            self.leases.len() - 1
        });
        (self.enter(lease, values), kept)
    }

    pub(crate) fn read(&mut self, tensor: TensorId, rows: &Range<usize>) -> Option<Place> {
        let tenant = &mut self.tensors[tensor];
        let held = tenant.lease.filter(|_| !rows.is_empty()).map(|lease| (lease, tenant.values(rows)));
        tenant.reads.pop_front();
        if tenant.first_needed() >= tenant.rows.end {
            tenant.lease = None;
        }
        held.map(|(lease, values)| self.enter(lease, values))
    }

    /// What is used after this may lie where something was used for the last time before it.
    pub(crate) fn end_step(&mut self) {
        self.now += 1;
    }

    fn enter(&mut self, lease: usize, values: Range<usize>) -> Place {
        let Lease { len, time, .. } = &mut self.leases[lease];
        (*len, time.end) = (values.end.next_multiple_of(CACHE_LINE / size_of::<f32>()).max(*len), self.now + 1);
        Place { lease, values }
    }

    /// From the largest lease down, each takes the lowest gap that stays free for its time.
    pub(crate) fn lay_out(&self) -> Layout {
        let mut layout = Layout { homes: vec![Home::Session(0); self.leases.len()], session_len: 0, scratch_len: 0 };
        let mut leases: Vec<_> = self.leases.iter().zip(&mut layout.homes).collect();
        leases.sort_by_key(|(lease, _)| Reverse(lease.len));
        let mut placed: Vec<(usize, &Lease)> = Vec::new();
        for (lease, home) in leases {
            if lease.is_reserved {
                *home = Home::Session(layout.session_len);
                layout.session_len += lease.len;
                continue;
            }
            let mut start = 0;
            for &(at, other) in &placed {
                if other.time.start < lease.time.end && lease.time.start < other.time.end && at < start + lease.len {
                    start = start.max(at + other.len + STAGGER);
                }
            }
            placed.insert(placed.partition_point(|&(at, _)| at < start), (start, lease));
            *home = Home::Scratch(start);
            layout.scratch_len = layout.scratch_len.max(start + lease.len);
        }
        layout
    }
}
