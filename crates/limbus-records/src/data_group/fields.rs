//! Lists TLV elements as fields.

use crate::wire::tlv::Node;
use crate::wire::{Field, Reader, Show, number_at};

pub(super) fn required<'n>(r: &mut Reader<'_>, parent: &'n Node, tag: usize, name: &'static str) -> Option<&'n Node> {
    let (child, place) = (parent.child(tag), r.place(name, parent.content.start));
    r.log.require("missing-element", &place, child.is_some(), "this element", "none");
    child
}

/// Lists an element's content as a field. The reader notes by itself when there are too many.
pub(super) fn note(r: &mut Reader<'_>, node: &Node, name: &'static str, show: Show) -> Field {
    let (value, show) = match node.content.len() {
        length @ 1..=4 => (number_at(r.bytes, node.content.start, length).unwrap_or_default(), show),
        length => (length, Show::Data),
    };
    let field = r.field(name, node.content.clone(), value as i64, show);
    r.note(field).ok();
    field
}

/// Lists an element's tag and length as a field.
pub(super) fn note_length(r: &mut Reader<'_>, node: &Node, name: &'static str) -> Field {
    let field = r.field(name, node.offset..node.content.start, node.content.len() as i64, Show::Number);
    r.note(field).ok();
    field
}
