//! The CBEFF header of a template.

use jiff::civil::DateTime;

use super::fields::{note, required};
use crate::wire::tlv::{Node, element};
use crate::wire::{Field, Reader, Show, hex};
use crate::{Eye, Format, Record};

const VERSION: usize = 0x80;
const TYPE: usize = 0x81;
const SUBTYPE: usize = 0x82;
const CREATED: usize = 0x83;
const VALIDITY: usize = 0x85;
const CREATOR: usize = 0x86;
const OWNER: usize = 0x87;
const FORMAT_TYPE: usize = 0x88;

/// Tag, name and allowed lengths.
const ELEMENTS: [(usize, &str, [usize; 2]); 8] = [
    (VERSION, "CBEFF header version", [2, 2]),
    (TYPE, "biometric type", [1, 3]),
    (SUBTYPE, "biometric subtype", [1, 1]),
    (CREATED, "creation time", [7, 7]),
    (VALIDITY, "validity period", [8, 8]),
    (CREATOR, "creator", [2, 4]),
    (OWNER, "format owner", [2, 2]),
    (FORMAT_TYPE, "format type", [2, 2]),
];

const SC37: u16 = 0x0101;
const DATE_BYTES: usize = 4;

#[derive(Default)]
pub(super) struct Header {
    /// The format type.
    pub(super) kind: Option<Field>,
    subtype: Option<Field>,
}

impl Header {
    /// `extras` gathers the names of the elements that [`elements`] would not write again.
    pub(super) fn read(r: &mut Reader<'_>, header: &Node, group: Format, extras: &mut Vec<&'static str>) -> Self {
        let mut this = Self::default();
        for node in &header.children {
            let known = ELEMENTS.iter().find(|element| element.0 == node.tag);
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
                TYPE => {
                    let expected = biometric_type(group).into();
                    r.log.advise("biometric-type", &field, field.value == expected, field.style(expected), found);
                }
                OWNER => r.log.require("format-owner", &field, field.value == SC37.into(), "0x0101", found),
                FORMAT_TYPE => this.kind = Some(field),
                SUBTYPE => this.subtype = Some(field),
                VERSION => {}
                _ if extras.contains(&name) => {}
                _ => extras.push(name),
            }
            if matches!(node.tag, CREATED | VALIDITY) && length == most {
                test_dates(r, &field, node.tag);
            }
        }
        required(r, header, OWNER, "format owner (tag 87)");
        required(r, header, FORMAT_TYPE, "format type (tag 88)");
        this
    }

    /// 19794-6 6.1: the subtype names an eye only if the record holds that eye alone.
    pub(super) fn test_subtype(&self, r: &mut Reader<'_>, record: &Record) {
        let Some(field) = &self.subtype else { return };
        let (stated, found) = (Eye(field.value as u8), field.style(field.value));
        let eyes = eyes_in(record);
        if record.format().is_face() || stated.name().is_none() {
            let expected = if record.format().is_face() { "0x00 for a face" } else { "0x00 to 0x02 (6.1)" };
            return r.log.advise("biometric-subtype", field, stated == Eye::UNDEFINED, expected, found);
        }
        let agrees = stated == Eye::UNDEFINED || eyes.iter().all(|&eye| eye == stated || eye == Eye::UNDEFINED);
        let expected = format_args!("0x{:02X}, by the eye labels of the record (6.1)", sole(&eyes).0);
        r.log.require("biometric-subtype", field, agrees, expected, found);
    }
}

/// A time, or the two dates of a period, in binary-coded decimal.
fn test_dates(r: &mut Reader<'_>, field: &Field, tag: usize) {
    let digits = |bytes: &[u8]| hex(bytes).replace(' ', "");
    let time = |bytes: &[u8]| DateTime::strptime("%Y%m%d%H%M%S", format!("{:0<14}", digits(bytes))).ok();
    let bytes = field.of(r.bytes);
    let sound = match tag {
        CREATED => time(bytes).is_some(),
        _ => time(&bytes[..DATE_BYTES]).zip(time(&bytes[DATE_BYTES..])).is_some_and(|(from, until)| from <= until),
    };
    r.log.advise("cbeff-date", field, sound, "dates that exist, in their order", digits(bytes));
}

fn biometric_type(group: Format) -> u8 {
    if group == Format::Dg2 { 0x02 } else { 0x10 }
}

fn eyes_in(record: &Record) -> Vec<Eye> {
    match record {
        Record::Iris2005(record) => record.eyes.iter().map(|images| images.eye).collect(),
        Record::Iris39794(record) => record.content().representations.iter().map(|iris| iris.eye).collect(),
        _ => Vec::new(),
    }
}

fn sole(eyes: &[Eye]) -> Eye {
    eyes.first().copied().filter(|first| eyes.iter().all(|eye| eye == first)).unwrap_or(Eye::UNDEFINED)
}

/// The header's elements for a record of the format type `kind`.
pub(super) fn elements(group: Format, kind: usize, record: &Record) -> [Vec<u8>; 5] {
    [
        element(VERSION, &[1, 1]),
        element(TYPE, &[biometric_type(group)]),
        element(SUBTYPE, &[sole(&eyes_in(record)).0]),
        element(OWNER, &SC37.to_be_bytes()),
        element(FORMAT_TYPE, &(kind as u16).to_be_bytes()),
    ]
}
