//! The passport files DG2 (face) and DG4 (iris): records in CBEFF templates, in BER-TLV.

use crate::record::{conformant, read_unit};
use crate::wire::tlv::{self, Node, element, group};
use crate::wire::{Block, Field, Reader, Show, detect, number_at, stream};
use crate::{Error, Eye, Format, Record, face2005};

const GROUP: usize = 0x7F61;
const COUNT: usize = 0x02;
const TEMPLATE: usize = 0x7F60;
const HEADER: usize = 0xA1;
const DATA_19794: usize = 0x5F2E;
const DATA_39794: usize = 0x7F2E;
const SC37: usize = 0x0101;
/// The first is written. The second is a misprint in the standard that some have followed.
pub(crate) const POLAR_IRIS_TYPES: [usize; 2] = [0x11, 0x0B];
/// How far the last image may run past lengths that are too short.
const MAX_SHORTFALL: usize = 64;

/// The elements of a biometric header template: tag, name and allowed lengths.
const HEADER_ELEMENTS: [(usize, &str, [usize; 2]); 8] = [
    (0x80, "CBEFF header version", [2, 2]),
    (0x81, "biometric type", [1, 3]),
    (0x82, "biometric subtype", [1, 1]),
    (0x83, "creation time", [7, 7]),
    (0x85, "validity period", [8, 8]),
    (0x86, "creator", [2, 4]),
    (0x87, "format owner", [2, 2]),
    (0x88, "format type", [2, 2]),
];

/// A DG2 or DG4 file. It keeps the bytes that it was read from, with any elements that we do not know.
#[derive(Clone, PartialEq)]
pub struct DataGroup {
    format: Format,
    bytes: Vec<u8>,
    records: Vec<Record>,
    /// The optional header elements that [`Self::new`] would not write again.
    pub(crate) extras: Vec<&'static str>,
}

opaque_debug!(DataGroup);

impl DataGroup {
    /// Wraps each record in a template of its own: faces of 19794-5:2005 or 39794-5 as DG2, and irises of
    /// 19794-6:2005 as DG4.
    pub fn new(records: Vec<Record>) -> Result<Self, Error> {
        let format =
            if records.first().is_some_and(|record| record.format().is_face()) { Format::Dg2 } else { Format::Dg4 };
        let count = u8::try_from(records.len()).ok().filter(|count| (1..0x80).contains(count));
        let count = count.ok_or_else(|| Error::cannot_hold(format, "it takes 1 to 127 records"))?;
        let mut parts = vec![element(COUNT, &[count])];
        for record in &records {
            parts.push(template(format, record)?);
        }
        let bytes = conformant(format, element(outer_tag(format), &group(GROUP, parts)))?;
        Ok(Self { format, bytes, records, extras: Vec::new() })
    }

    pub fn format(&self) -> Format {
        self.format
    }

    pub fn records(&self) -> &[Record] {
        &self.records
    }

    /// The file, or a refusal if it does not conform.
    pub fn to_bytes(&self) -> Result<Vec<u8>, Error> {
        conformant(self.format, self.bytes.clone())
    }

    pub(crate) fn read(r: &mut Reader<'_>, format: Format) -> Self {
        let mut this = Self { format, bytes: r.rest().to_vec(), records: Vec::new(), extras: Vec::new() };
        let file_end = r.end;
        r.block = Block("data group", 0);
        let Some(root) = tlv::parse(r, Some(DATA_39794)) else { return this };
        let mut end = root.content.end;
        note_length(r, &root, "data group length");
        if let Some(templates) = required(r, &root, GROUP, "template group (tag 7F61)") {
            note_length(r, templates, "template group length");
            let found = templates.children.iter().filter(|node| node.tag == TEMPLATE);
            if let Some(count) = required(r, templates, COUNT, "number of templates (tag 02)") {
                let (field, expected) = (note(r, count, "number of templates", Show::Number), found.clone().count());
                r.log.require("template-count", &field, field.value == expected as i64, expected, field.value);
                r.log.require("template-count", &field, expected > 0 || format == Format::Dg4, "a face", "no template");
            }
            for (index, template) in found.enumerate() {
                r.block = Block("template", index + 1);
                r.end = file_end;
                end = end.max(this.read_template(r, template, root.content.end).unwrap_or(0));
            }
        }
        (r.at, r.end, r.block) = (end, file_end, Block("data group", 0));
        this
    }

    /// Returns where the record ends.
    fn read_template(&mut self, r: &mut Reader<'_>, template: &Node, group_end: usize) -> Option<usize> {
        note_length(r, template, "template length");
        // Some writers count the header's tag up from one template to the next.
        let header = template.children.iter().find(|node| (HEADER..0xB0).contains(&node.tag));
        let place = r.place("biometric header template", header.map_or(template.content.start, |node| node.offset));
        r.log.require("missing-element", &place, header.is_some(), "tag A1", "none");
        r.log.advise("cbeff-header", &place, header.is_none_or(|node| node.tag == HEADER), "tag A1", "another tag");
        let kind = header.and_then(|header| self.read_header(r, header));

        let data = template
            .child(DATA_39794)
            .or_else(|| required(r, template, DATA_19794, "data block (tag 5F2E or 7F2E)"))?;
        let place = note_length(r, data, "data block length");
        let mut span = data.content.clone();
        if data.tag == DATA_39794 {
            let wrapped = r.bytes[span.clone()].starts_with(&[HEADER as u8]);
            r.log.require("missing-element", &place, wrapped, "tag A1 around the 39794 record", "none");
            (r.at, r.end) = (span.start, span.end);
            span = if wrapped { tlv::parse(r, Some(HEADER))?.content } else { span };
        } else if span.end == group_end && !r.bytes[span.clone()].ends_with(stream::END_MARKER) {
            let after = &r.bytes[span.end - 1..r.end.min(span.end + MAX_SHORTFALL)];
            span.end += crate::wire::find(after, stream::END_MARKER).map_or(0, |at| at + 1);
            r.log.require("tlv-length", &place, span == data.content, span.len(), data.content.len());
        }
        if self.format == Format::Dg4 && data.tag == DATA_39794 && r.bytes[span.clone()].starts_with(&[0x66]) {
            r.refusal =
                Some(Error::Unsupported("a DG4 file with an iris record of ISO/IEC 39794-6, which cannot be read"));
        }
        if self.format == Format::Dg2 && stream::starts_at(&r.bytes[span.clone()], 0) {
            // Some passports hold the picture alone.
            r.note(r.field("image data", span.clone(), span.len() as i64, Show::Data)).ok();
            let image = face2005::Image { data: r.bytes[span.clone()].to_vec(), ..Default::default() };
            self.records.push(Record::Face2005(face2005::Record { images: vec![image] }));
        }
        let inner = match detect::format(&r.bytes[span.clone()]) {
            Ok(Format::Dg2 | Format::Dg4) => Err(Error::Unsupported("another data group")),
            other => other,
        };
        let inner = inner.map_err(|error| r.log.fail("data-block", &place, "a face or iris record", error)).ok()?;
        let (allowed, tag) = match (self.format, inner) {
            (Format::Dg2, Format::Face2005) => (&[0x08][..], DATA_19794),
            (Format::Dg2, Format::Face39794) => (&[0x2A][..], DATA_39794),
            (Format::Dg4, Format::Iris2005) => (&[0x09, POLAR_IRIS_TYPES[0], POLAR_IRIS_TYPES[1]][..], DATA_19794),
            _ => (&[][..], data.tag),
        };
        let editions = if self.format == Format::Dg2 { "face-2005 or face-39794" } else { "iris-2005" };
        r.log.require("data-block", &place, !allowed.is_empty(), editions, inner);
        r.log.require(
            "data-block",
            &place,
            tag == data.tag,
            format_args!("tag {tag:X}"),
            format_args!("tag {:X}", data.tag),
        );
        if let Some((kind, expected)) = kind.zip(allowed.first()) {
            let (ok, found) = (allowed.contains(&(kind.value as usize)), kind.style(kind.value));
            r.log.require("format-type", &kind, ok, format_args!("0x{expected:04X} for {inner}"), found);
        }
        self.records.push(read_unit(r, inner, span.clone(), Some(kind.map_or(0, |kind| kind.value as usize))));
        Some(span.end)
    }

    /// Returns the format type.
    fn read_header(&mut self, r: &mut Reader<'_>, header: &Node) -> Option<Field> {
        let mut kind = None;
        for node in &header.children {
            let known = HEADER_ELEMENTS.iter().find(|element| element.0 == node.tag);
            let &(_, name, [least, most]) = known.unwrap_or(&(0, "other header element", [0, usize::MAX]));
            let (field, length) = (note(r, node, name, Show::Hex), node.content.len());
            r.log.require(
                "cbeff-header",
                &field,
                (least..=most).contains(&length),
                format_args!("{most} bytes"),
                length,
            );
            let found = field.style(field.value);
            match node.tag {
                0x81 => {
                    let expected = biometric_type(self.format);
                    r.log.advise(
                        "biometric-type",
                        &field,
                        field.value == expected.into(),
                        field.style(expected.into()),
                        found,
                    );
                }
                0x87 => r.log.require("format-owner", &field, field.value == SC37 as i64, "0x0101", found),
                0x88 => kind = Some(field),
                0x80 | 0x82 => {}
                _ if self.extras.contains(&name) => {}
                _ => self.extras.push(name),
            }
        }
        required(r, header, 0x87, "format owner (tag 87)");
        required(r, header, 0x88, "format type (tag 88)");
        kind
    }
}

fn outer_tag(format: Format) -> usize {
    if format == Format::Dg2 { 0x75 } else { 0x76 }
}

fn biometric_type(format: Format) -> u8 {
    if format == Format::Dg2 { 0x02 } else { 0x10 }
}

fn template(format: Format, record: &Record) -> Result<Vec<u8>, Error> {
    let (kind, eye) = match (format, record) {
        (Format::Dg2, Record::Face2005(_)) => (0x08, Eye::UNDEFINED),
        (Format::Dg2, Record::Face39794(_)) => (0x2A, Eye::UNDEFINED),
        (Format::Dg4, Record::Iris2005(iris)) => (
            if iris.is_polar() { POLAR_IRIS_TYPES[0] as u8 } else { 0x09 },
            if let [only] = &iris.eyes[..] { only.eye } else { Eye::UNDEFINED },
        ),
        _ => return Err(Error::cannot_hold(format, format!("passport readers take no {} record", record.format()))),
    };
    let header = [
        element(0x80, &[1, 1]),
        element(0x81, &[biometric_type(format)]),
        element(0x82, &[eye.0]),
        element(0x87, &(SC37 as u16).to_be_bytes()),
        element(0x88, &[0, kind]),
    ];
    let data = match record {
        Record::Face39794(_) => element(DATA_39794, &element(HEADER, &record.to_bytes()?)),
        _ => element(DATA_19794, &record.to_bytes()?),
    };
    Ok(group(TEMPLATE, [group(HEADER, header), data]))
}

fn required<'n>(r: &mut Reader<'_>, parent: &'n Node, tag: usize, name: &'static str) -> Option<&'n Node> {
    let (child, place) = (parent.child(tag), r.place(name, parent.content.start));
    r.log.require("missing-element", &place, child.is_some(), "this element", "none");
    child
}

/// Lists an element's content as a field. The reader notes by itself when there are too many.
fn note(r: &mut Reader<'_>, node: &Node, name: &'static str, show: Show) -> Field {
    let (value, show) = match node.content.len() {
        length @ 1..=4 => (number_at(r.bytes, node.content.start, length).unwrap_or_default(), show),
        length => (length, Show::Data),
    };
    let field = r.field(name, node.content.clone(), value as i64, show);
    r.note(field).ok();
    field
}

/// Lists an element's tag and length as a field.
fn note_length(r: &mut Reader<'_>, node: &Node, name: &'static str) -> Field {
    let field = r.field(name, node.offset..node.content.start, node.content.len() as i64, Show::Number);
    r.note(field).ok();
    field
}
