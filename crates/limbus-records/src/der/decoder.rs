//! Takes values out of DER, and keeps count of what it has left.

use crate::wire::Fields;
use crate::wire::tlv::Node;
use crate::{CaptureTime, Note, QualityBlock, Written};

pub(crate) struct Decoder<'a> {
    bytes: &'a [u8],
    /// The offsets of the values that have been taken over.
    taken: Vec<usize>,
}

impl<'a> Decoder<'a> {
    pub(crate) fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, taken: Vec::new() }
    }

    /// The value of a node, if `keep` has a use for it.
    pub(crate) fn take<T>(&mut self, node: Option<&Node>, keep: impl FnOnce(i64) -> Option<T>) -> Option<T> {
        let value = keep(node?.integer(self.bytes)?)?;
        self.taken.push(node?.content.start);
        Some(value)
    }

    pub(crate) fn octets(&mut self, node: &Node) -> &'a [u8] {
        self.taken.push(node.content.start);
        node.of(self.bytes)
    }

    pub(crate) fn number<T: TryFrom<i64>>(&mut self, parent: &Node, path: &[usize]) -> Option<T> {
        self.take(parent.descend(path), |value| value.try_into().ok())
    }

    /// An enumeration, plain or as the fallback of an extension block.
    pub(crate) fn code<T>(&mut self, parent: &Node, path: &[usize], keep: impl FnOnce(i64) -> Option<T>) -> Option<T> {
        let node = parent.descend(path)?;
        self.take(node.child(0x80).or_else(|| node.descend(&[0xA1, 0x80])), keep)
    }

    pub(crate) fn time(&mut self, parent: &Node, tag: usize) -> CaptureTime {
        CaptureTime::from_parts((0x80..0x87).map_while(|part| self.number(parent, &[tag, part])))
    }

    pub(crate) fn quality(&mut self, parent: &Node, tag: usize) -> Vec<QualityBlock> {
        let block = |block: &Node| {
            let score = self
                .number(block, &[0xA1, 0x80])
                .or_else(|| self.code(block, &[0xA1, 0xA1], |_| Some(QualityBlock::FAILED)))?;
            let (vendor, algorithm) = (self.number(block, &[0xA0, 0x80])?, self.number(block, &[0xA0, 0x81])?);
            Some(QualityBlock { score, vendor, algorithm })
        };
        parent.child(tag).into_iter().flat_map(|list| &list.children).filter_map(block).collect()
    }

    /// Names every field that was not taken over.
    pub(crate) fn left_over(mut self, fields: Fields<'_>, reason: &str) -> Vec<Note> {
        self.taken.sort_unstable();
        let mut notes = Written::default();
        for field in fields.0.iter().filter(|field| field.block.0 != "versionBlock" && field.name != "representationId")
        {
            if self.taken.binary_search(&field.offset).is_err() {
                let ambiguous = matches!(field.name, "x" | "y" | "z" | "id" | "organization" | "data" | "score");
                notes.lose(if ambiguous { field.block.0 } else { field.name }, reason);
            }
        }
        notes.lost
    }
}
