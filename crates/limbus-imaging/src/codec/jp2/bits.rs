//! The bits of packet headers, read and written (ISO/IEC 15444-1 B.10.1 and B.10.2).

/// The byte after this one holds only seven bits, so that no header can look like a marker.
const STUFFED: u8 = 0xFF;
/// Table B.4: the widths of the fields of a number of passes. A field of all ones says that another follows.
const PASS_FIELDS: [u32; 5] = [1, 1, 2, 5, 7];

pub(super) struct BitReader<'a> {
    data: &'a [u8],
    /// How many bytes have been begun.
    taken: usize,
    bits_left: u32,
}

impl<'a> BitReader<'a> {
    pub(super) fn new(data: &'a [u8]) -> Self {
        Self { data, taken: 0, bits_left: 0 }
    }

    fn after_stuffed(&self) -> bool {
        self.data[..self.taken].last() == Some(&STUFFED)
    }

    pub(super) fn bit(&mut self) -> Option<bool> {
        if self.bits_left == 0 {
            self.data.get(self.taken)?;
            self.bits_left = 8 - u32::from(self.after_stuffed());
            self.taken += 1;
        }
        self.bits_left -= 1;
        Some(self.data[self.taken - 1] >> self.bits_left & 1 == 1)
    }

    pub(super) fn number(&mut self, width: u32) -> Option<u32> {
        (width <= u32::BITS).then_some(())?;
        (0..width).try_fold(0, |value, _| Some(value << 1 | u32::from(self.bit()?)))
    }

    pub(super) fn passes(&mut self) -> Option<u32> {
        let mut count = 1;
        for width in PASS_FIELDS {
            let more = self.number(width)?;
            count += more;
            if more != (1 << width) - 1 {
                break;
            }
        }
        Some(count)
    }

    /// The header's length in bytes.
    pub(super) fn length(&self) -> usize {
        self.taken + usize::from(self.after_stuffed())
    }
}

#[derive(Default)]
pub(super) struct BitWriter {
    bytes: Vec<u8>,
    bits_left: u32,
}

impl BitWriter {
    pub(super) fn bit(&mut self, set: bool) {
        if self.bits_left == 0 {
            self.bits_left = 8 - u32::from(self.bytes.last() == Some(&STUFFED));
            self.bytes.push(0);
        }
        self.bits_left -= 1;
        let last = self.bytes.len() - 1;
        self.bytes[last] |= u8::from(set) << self.bits_left;
    }

    pub(super) fn number(&mut self, value: u32, width: u32) {
        (0..width).rev().for_each(|bit| self.bit(value >> bit & 1 == 1));
    }

    pub(super) fn passes(&mut self, count: u32) {
        let mut left = count - 1;
        for width in PASS_FIELDS {
            let full = (1 << width) - 1;
            self.number(left.min(full), width);
            let Some(more) = left.checked_sub(full) else { break };
            left = more;
        }
    }

    pub(super) fn finish(mut self) -> Vec<u8> {
        if self.bytes.last() == Some(&STUFFED) {
            self.bytes.push(0);
        }
        self.bytes
    }
}

#[derive(Clone, Copy, Default)]
struct Node {
    /// The least that the value can be, by the bits so far.
    bound: u32,
    known: bool,
    /// Only a writer has it.
    value: u32,
}

/// A number for each code block of a band. Each node holds the least of those below it.
pub(super) struct TagTree {
    size: [usize; 2],
    nodes: Vec<Node>,
}

impl TagTree {
    pub(super) fn new(size: [usize; 2]) -> Self {
        let count = levels(size).map(|(_, [width, height])| width * height).sum();
        Self { size, nodes: vec![Node { value: u32::MAX, ..Node::default() }; count] }
    }

    pub(super) fn holding(size: [usize; 2], values: impl Iterator<Item = u32>) -> Self {
        let mut tree = Self::new(size);
        for (leaf, value) in values.enumerate() {
            path(size, leaf).for_each(|node| tree.nodes[node].value = tree.nodes[node].value.min(value));
        }
        tree
    }

    /// The leaf's value, or `threshold` if it is not below that.
    pub(super) fn read(&mut self, leaf: usize, threshold: u32, bits: &mut BitReader<'_>) -> Option<u32> {
        self.descend(leaf, threshold, |_| bits.bit())
    }

    pub(super) fn write(&mut self, leaf: usize, threshold: u32, bits: &mut BitWriter) {
        self.descend(leaf, threshold, |node| {
            bits.bit(node.bound == node.value);
            Some(node.bound == node.value)
        });
    }

    /// `reached` tells whether a node's bound is its value.
    fn descend(&mut self, leaf: usize, threshold: u32, mut reached: impl FnMut(&Node) -> Option<bool>) -> Option<u32> {
        path(self.size, leaf).try_fold(0, |bound: u32, node| {
            let node = &mut self.nodes[node];
            node.bound = node.bound.max(bound);
            while !node.known && node.bound < threshold {
                node.known = reached(node)?;
                node.bound += u32::from(!node.known);
            }
            Some(node.bound)
        })
    }
}

/// Each level's height above the leaves and its size, from the root down.
fn levels(size: [usize; 2]) -> impl Iterator<Item = (u32, [usize; 2])> {
    let depth = size[0].max(size[1]).next_power_of_two().ilog2();
    (0..=depth).rev().map(move |level| (level, size.map(|side| side.div_ceil(1 << level))))
}

/// The nodes from the root to a leaf.
fn path(size: [usize; 2], leaf: usize) -> impl Iterator<Item = usize> {
    let (x, y) = (leaf % size[0], leaf / size[0]);
    levels(size).scan(0, move |start, (level, [width, height])| {
        let node = *start + (y >> level) * width + (x >> level);
        *start += width * height;
        Some(node)
    })
}
