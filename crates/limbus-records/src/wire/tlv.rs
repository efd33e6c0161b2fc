//! BER tag-length-value, read with offsets and in spite of wrong lengths.

use std::ops::Range;

use super::{Reader, number_at};
use crate::{Error, MAX_FIELDS};

const MAX_DEPTH: usize = 32;
const CONSTRUCTED: u8 = 0x20;

pub(crate) struct Node {
    /// The tag's bytes as one number, such as 0x7F61.
    pub(crate) tag: usize,
    pub(crate) offset: usize,
    pub(crate) content: Range<usize>,
    /// Whether the length is definite and as short as it can be, which DER asks for.
    pub(crate) minimal: bool,
    pub(crate) children: Vec<Node>,
}

impl Node {
    pub(crate) fn child(&self, tag: usize) -> Option<&Self> {
        self.children.iter().find(|child| child.tag == tag)
    }

    pub(crate) fn descend(&self, tags: &[usize]) -> Option<&Self> {
        tags.iter().try_fold(self, |node, &tag| node.child(tag))
    }

    pub(crate) fn of<'a>(&self, bytes: &'a [u8]) -> &'a [u8] {
        &bytes[self.content.clone()]
    }

    /// The content as a signed integer, if it fits 64 bits.
    pub(crate) fn integer(&self, bytes: &[u8]) -> Option<i64> {
        let (&first, rest) = self.of(bytes).split_first().filter(|(_, rest)| rest.len() < 8)?;
        Some(rest.iter().fold(first.cast_signed().into(), |value: i64, &byte| value << 8 | i64::from(byte)))
    }
}

/// Reads the element at the cursor, and logs wrong lengths. The content of `opaque` is not read.
pub(crate) fn parse(r: &mut Reader<'_>, opaque: Option<usize>) -> Option<Node> {
    let start = r.at;
    Parser { r, opaque, nodes: 0 }.node(start, 0)
}

struct Parser<'r, 'a> {
    r: &'r mut Reader<'a>,
    opaque: Option<usize>,
    nodes: usize,
}

impl Parser<'_, '_> {
    fn node(&mut self, offset: usize, depth: usize) -> Option<Node> {
        let bytes = &self.r.bytes[..self.r.end];
        self.nodes += 1;
        if self.nodes > MAX_FIELDS {
            self.r.refusal = Some(Error::TooManyFields);
            return None;
        }
        let Some(Header { tag, length_at, start, declared }) = Header::at(bytes, offset).filter(|_| depth < MAX_DEPTH)
        else {
            let (place, found) =
                (self.r.place("element", offset), super::hex(&bytes[offset..bytes.len().min(offset + 6)]));
            self.r.log.fail("tlv-header", &place, format_args!("a tag and a length, under {MAX_DEPTH} deep"), found);
            return None;
        };
        let limit = declared.map_or(bytes.len(), |length| start.saturating_add(length).min(bytes.len()));
        let (mut children, mut end) = (Vec::new(), limit);
        if bytes[offset] & CONSTRUCTED != 0 && Some(tag) != self.opaque {
            // A child's own length is believed even where it runs past its parent.
            let mut at = start;
            while at < limit && (declared.is_some() || !bytes[at..].starts_with(&[0, 0])) {
                let Some(child) = self.node(at, depth + 1) else { break };
                at = child.content.end;
                children.push(child);
            }
            end = if declared.is_none() { (at + 2).min(limit) } else { at.max(limit) };
        }
        let place = self.r.place("length", length_at);
        let found = std::fmt::from_fn(|f| match declared {
            Some(length) => write!(f, "{length} for tag {tag:02X}"),
            None => write!(f, "no definite length for tag {tag:02X}"),
        });
        self.r.log.require("tlv-length", &place, declared == Some(end - start), end - start, found);
        let minimal = declared.is_some_and(|length| length_size(length) == start - length_at);
        Some(Node { tag, offset, content: start..end, minimal, children })
    }
}

struct Header {
    tag: usize,
    length_at: usize,
    start: usize,
    declared: Option<usize>,
}

impl Header {
    fn at(bytes: &[u8], offset: usize) -> Option<Self> {
        let tag_size = match bytes.get(offset).filter(|&&first| first != 0)? & 0x1F {
            0x1F => 2 + bytes[offset + 1..].iter().take(3).position(|byte| byte & 0x80 == 0)?,
            _ => 1,
        };
        let length_at = offset + tag_size;
        let (more, declared) = match usize::from(*bytes.get(length_at)?) {
            length @ ..0x80 => (0, Some(length)),
            0x80 => (0, None),
            form @ ..=0x84 => (form - 0x80, Some(number_at(bytes, length_at + 1, form - 0x80)?)),
            _ => return None,
        };
        Some(Self { tag: number_at(bytes, offset, tag_size)?, length_at, start: length_at + 1 + more, declared })
    }
}

fn significant_bytes(value: usize) -> usize {
    (usize::BITS - value.leading_zeros()).div_ceil(8).max(1) as usize
}

fn length_size(length: usize) -> usize {
    if length < 0x80 { 1 } else { 1 + significant_bytes(length) }
}

/// One element in DER.
pub(crate) fn element(tag: usize, content: &[u8]) -> Vec<u8> {
    let trimmed = |value: usize| value.to_be_bytes()[size_of::<usize>() - significant_bytes(value)..].to_vec();
    let mut bytes = trimmed(tag);
    if content.len() >= 0x80 {
        bytes.push(0x80 | significant_bytes(content.len()) as u8);
    }
    bytes.extend(trimmed(content.len()));
    bytes.extend_from_slice(content);
    bytes
}

/// A constructed element, or nothing when all of its parts are empty.
pub(crate) fn group(tag: usize, parts: impl IntoIterator<Item = Vec<u8>>) -> Vec<u8> {
    let content = parts.into_iter().collect::<Vec<_>>().concat();
    if content.is_empty() { content } else { element(tag, &content) }
}

/// Whether an integer's first byte could be left out.
pub(crate) fn is_padded(integer: &[u8]) -> bool {
    matches!(integer, [0, ..0x80, ..] | [0xFF, 0x80..=0xFF, ..])
}

pub(crate) fn integer(tag: usize, value: impl Into<i64>) -> Vec<u8> {
    let bytes = value.into().to_be_bytes();
    let start = (0..8).find(|&at| !is_padded(&bytes[at..])).unwrap_or(7);
    element(tag, &bytes[start..])
}
