//! The passport files DG2 (face) and DG4 (iris): records in CBEFF templates, in BER-TLV.

mod fields;
mod header;

use self::fields::{note, note_length, required};
use self::header::Header;
use crate::record::{conformant, read_unit};
use crate::wire::tlv::{self, Node, element, group};
use crate::wire::{Block, Reader, Show, detect, stream};
use crate::{Error, Format, Record, face2005};

const GROUP: usize = 0x7F61;
const COUNT: usize = 0x02;
const TEMPLATE: usize = 0x7F60;
const HEADER: usize = 0xA1;
const DATA_19794: usize = 0x5F2E;
const DATA_39794: usize = 0x7F2E;
/// The first is written. The second is a misprint in the standard that some have followed.
pub(crate) const POLAR_IRIS_TYPES: [usize; 2] = [0x11, 0x0B];
/// What each group may hold, with its CBEFF format types and the tag around it.
const EDITIONS: [(Format, Format, &[usize], usize); 4] = [
    (Format::Dg2, Format::Face2005, &[0x08], DATA_19794),
    (Format::Dg2, Format::Face39794, &[0x2A], DATA_39794),
    (Format::Dg4, Format::Iris2005, &[0x09, POLAR_IRIS_TYPES[0], POLAR_IRIS_TYPES[1]], DATA_19794),
    (Format::Dg4, Format::Iris39794, &[0x2C], DATA_39794),
];
/// How far the last image may run past lengths that are too short.
const MAX_SHORTFALL: usize = 64;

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
    /// 19794-6:2005 or 39794-6 as DG4.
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
        let header = header.map(|node| Header::read(r, node, self.format, &mut self.extras)).unwrap_or_default();
        let kind = header.kind;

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
        let edition = EDITIONS.iter().find(|edition| (edition.0, edition.1) == (self.format, inner));
        let (allowed, tag) = edition.map_or((&[][..], data.tag), |edition| (edition.2, edition.3));
        let editions = if self.format == Format::Dg2 { "face-2005 or face-39794" } else { "iris-2005 or iris-39794" };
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
        let record = read_unit(r, inner, span.clone(), Some(kind.map_or(0, |kind| kind.value as usize)));
        header.test_subtype(r, &record);
        self.records.push(record);
        Some(span.end)
    }
}

fn outer_tag(format: Format) -> usize {
    if format == Format::Dg2 { 0x75 } else { 0x76 }
}

fn template(format: Format, record: &Record) -> Result<Vec<u8>, Error> {
    let edition = EDITIONS.iter().find(|edition| (edition.0, edition.1) == (format, record.format()));
    let cause = || format!("passport readers take no {} record", record.format());
    let &(_, _, kinds, tag) = edition.ok_or_else(|| Error::cannot_hold(format, cause()))?;
    let kind = if matches!(record, Record::Iris2005(iris) if iris.is_polar()) { POLAR_IRIS_TYPES[0] } else { kinds[0] };
    let bytes = record.to_bytes()?;
    let data = element(tag, &if tag == DATA_39794 { element(HEADER, &bytes) } else { bytes });
    Ok(group(TEMPLATE, [group(HEADER, header::elements(format, kind, record)), data]))
}
