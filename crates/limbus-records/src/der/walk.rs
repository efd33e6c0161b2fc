//! Goes through a record beside the schema, listing its fields and logging where the two differ.

use std::fmt::Display;

use super::schema::{Member, Type};
use crate::Severity;
use crate::wire::tlv::{Node, is_padded};
use crate::wire::{Block, Reader, Show, hex};

/// The name of a field that the schema does not have.
const UNKNOWN: &str = "unknown extension";

/// `profile` is how bad it is to be outside ICAO's profile, where there is one.
pub(crate) fn walk(r: &mut Reader<'_>, root: &Node, (name, kind): &'static Member, profile: Option<Severity>) {
    let mut walker = Walker { r, profile };
    walker.value(root, name, kind);
    if let Some(list) = root.child(0xA1) {
        let count = list.children.len();
        walker.require("missing-element", list, "representationBlocks", count > 0, "a representation", "none");
        walker.profile(list, "representationBlocks", count <= 1, "one representation", count);
    }
}

struct Walker<'r, 'a> {
    r: &'r mut Reader<'a>,
    profile: Option<Severity>,
}

fn context_tag(index: usize, kind: &Type) -> usize {
    let primitive = matches!(kind, Type::Integer(..) | Type::Enumerated(..) | Type::Boolean | Type::Octets);
    index + if primitive { 0x80 } else { 0xA0 }
}

fn member_of(members: &'static [Member], node: &Node) -> Option<(usize, &'static Member)> {
    members.iter().enumerate().find(|(index, member)| context_tag(*index, &member.1) == node.tag)
}

impl Walker<'_, '_> {
    fn require(
        &mut self,
        id: &'static str,
        node: &Node,
        name: &'static str,
        ok: bool,
        expected: impl Display,
        found: impl Display,
    ) {
        let place = self.r.place(name, node.offset);
        self.r.log.require(id, &place, ok, expected, found);
    }

    fn profile(&mut self, node: &Node, name: &'static str, ok: bool, expected: &str, found: impl Display) {
        let place = self.r.place(name, node.offset);
        if let Some(severity) = self.profile {
            self.r.log.judge("icao-profile", &place, (!ok).then_some(severity), &expected, &found);
        }
    }

    /// The reader notes by itself when there are too many fields.
    fn note(&mut self, node: &Node, name: &'static str, value: i64, show: Show) {
        self.r.note(self.r.field(name, node.content.clone(), value, show)).ok();
    }

    fn unexpected(&mut self, node: &Node, name: &'static str, expected: &str) {
        self.require("unexpected-element", node, name, false, expected, format_args!("tag {:02X}", node.tag));
    }

    fn value(&mut self, node: &Node, name: &'static str, kind: &'static Type) {
        self.require("der-encoding", node, name, node.minimal, "the shortest definite length", "another form");
        let content = node.of(self.r.bytes);
        match *kind {
            Type::Integer(low, high) => self.integer(node, name, [low, high], Show::Number),
            Type::Enumerated(low, names) => {
                self.integer(node, name, [low, low + names.len() as i64 - 1], Show::Names(low, names))
            }
            Type::Boolean => {
                self.note(node, name, content.iter().any(|&byte| byte != 0).into(), Show::Names(0, &["false", "true"]));
                let found = std::fmt::from_fn(|f| f.write_str(&hex(&content[..content.len().min(8)])));
                self.require("der-encoding", node, name, matches!(content, [0 | 0xFF]), "00 or FF", found);
            }
            Type::Octets => self.note(node, name, content.len() as i64, Show::Data),
            Type::Sequence(required, members) => self.sequence(node, name, required, members),
            Type::List(item, kind) => self.list(node, item, kind),
            Type::Choice(members) => {
                match self.only_child(node, name).map(|child| (child, member_of(members, child))) {
                    Some((child, Some((_, (name, kind))))) => self.value(child, name, kind),
                    Some((child, None)) => self.unexpected(child, name, "one of its alternatives"),
                    None => {}
                }
            }
            Type::Extensible(code) => self.extensible(node, name, code),
        }
    }

    fn integer(&mut self, node: &Node, name: &'static str, [low, high]: [i64; 2], show: Show) {
        let content = node.of(self.r.bytes);
        let shortest = !content.is_empty() && !is_padded(content);
        self.require(
            "der-encoding",
            node,
            name,
            shortest,
            "an integer in the fewest bytes",
            format_args!("{} bytes", content.len()),
        );
        let Some(value) = node.integer(self.r.bytes) else {
            let fits = content.is_empty() || high == i64::MAX && content[0] < 0x80;
            self.require("value-range", node, name, fits, format_args!("{low} to {high}"), "a number over 64 bits");
            return self.note(node, name, content.len() as i64, Show::Data);
        };
        self.note(node, name, value, show);
        self.require("value-range", node, name, (low..=high).contains(&value), format_args!("{low} to {high}"), value);
    }

    fn sequence(&mut self, node: &Node, name: &'static str, required: usize, members: &'static [Member]) {
        let (outer, mut next) = (self.r.block, 0);
        // A list has already named and numbered its item.
        if outer.0 != name {
            self.r.block = Block(name, 0);
        }
        for child in &node.children {
            match member_of(members, child) {
                Some((index, (name, kind))) => {
                    self.require(
                        "unexpected-element",
                        child,
                        name,
                        index >= next,
                        "each member once, in order",
                        "one out of place",
                    );
                    next = next.max(index + 1);
                    self.value(child, name, kind);
                }
                // A later edition may add members after those that we know.
                None if child.tag > 0xFF || child.tag & 0xC0 == 0x80 && child.tag & 0x1F >= members.len() => {
                    next = members.len();
                    self.note(child, UNKNOWN, child.content.len() as i64, Show::Data);
                }
                None => self.unexpected(child, name, "one of its members"),
            }
        }
        for (index, (member, kind)) in members[..required].iter().enumerate() {
            let present = node.child(context_tag(index, kind)).is_some();
            self.require("missing-element", node, member, present, "this element", "none");
        }
        self.r.block = outer;
    }

    fn list(&mut self, node: &Node, item: &'static str, kind: &'static Type) {
        let outer = self.r.block;
        for (index, child) in node.children.iter().enumerate() {
            self.r.block = Block(item, index + 1);
            if child.tag == if matches!(kind, Type::Octets) { 0x04 } else { 0x30 } {
                self.value(child, item, kind);
            } else {
                self.unexpected(child, item, "an item of the list");
            }
        }
        self.r.block = outer;
    }

    fn only_child<'n>(&mut self, node: &'n Node, name: &'static str) -> Option<&'n Node> {
        let count = node.children.len();
        let id = if count == 0 { "missing-element" } else { "unexpected-element" };
        self.require(id, node, name, count == 1, "one alternative", count);
        node.children.first()
    }

    fn extensible(&mut self, node: &Node, name: &'static str, code: &'static Type) {
        let Some(child) = self.only_child(node, name) else { return };
        self.profile(child, name, child.tag != 0x80, "the code inside an extension block", "the plain code");
        match (child.tag, child.children.split_first()) {
            (0x80, _) => match *code {
                // Outside the profile an enumeration has more values than we know.
                Type::Enumerated(low, names) => self.integer(child, name, [0, i64::MAX], Show::Names(low, names)),
                _ => self.value(child, name, code),
            },
            (0xA1, Some((fallback, extensions))) if fallback.tag == 0x80 => {
                self.require(
                    "der-encoding",
                    child,
                    name,
                    child.minimal,
                    "the shortest definite length",
                    "another form",
                );
                self.value(fallback, name, code);
                extensions.iter().for_each(|node| self.note(node, UNKNOWN, node.content.len() as i64, Show::Data));
            }
            _ => self.unexpected(child, name, "an extension block with a fallback code"),
        }
    }
}
