use serde::Serialize;

use crate::conformance::Log;
use crate::record::examine;
use crate::wire::{Field, Show, hex};
use crate::{Error, Record};

/// A record, and every field of it as the file has it.
#[non_exhaustive]
pub struct Inspection {
    pub record: Record,
    pub fields: Vec<InspectedField>,
}

#[derive(Clone, Serialize)]
#[non_exhaustive]
pub struct InspectedField {
    pub offset: usize,
    pub length: usize,
    /// The part of the file, such as `representation 2`.
    pub block: String,
    #[serde(rename = "field")]
    pub name: &'static str,
    pub value: String,
    /// The value as an integer, where it is one.
    pub number: Option<i64>,
    /// What a code or a mask stands for.
    pub meaning: Option<String>,
}

opaque_debug!(Inspection, InspectedField);

/// Lists the fields of a record, as far as it can be read.
pub fn inspect(bytes: &[u8]) -> Result<Inspection, Error> {
    examine(bytes, Log::default(), |record, r| Inspection {
        record,
        fields: r.fields.iter().map(|field| describe(field, field.of(r.bytes))).collect(),
    })
}

fn describe(field: &Field, bytes: &[u8]) -> InspectedField {
    let text =
        || bytes[..bytes.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1)].escape_ascii().to_string();
    let value = match field.show {
        Show::Text => text(),
        Show::Data if (1..=16).contains(&bytes.len()) => hex(bytes),
        _ => field.style(field.value),
    };
    let meaning = match field.show {
        Show::Hex if matches!(field.name, "format identifier" | "version") => Some(text()),
        Show::Meaning(explain) => Some(explain(field.value)),
        Show::Bits(names) => {
            let set = names.iter().filter(|&&(bit, _)| field.value >> bit & 1 == 1).map(|&(_, name)| name);
            Some(set.collect::<Vec<_>>().join(", "))
        }
        Show::Names(first, names) => {
            let index = field.value.checked_sub(first).and_then(|index| usize::try_from(index).ok());
            index.and_then(|index| names.get(index)).map(|&name| name.to_owned())
        }
        _ => None,
    };
    InspectedField {
        offset: field.offset,
        length: field.length,
        block: field.block.to_string(),
        name: field.name,
        value,
        number: (!matches!(field.show, Show::Text | Show::Data | Show::Float)).then_some(field.value),
        meaning: meaning.filter(|meaning| !meaning.is_empty()),
    }
}
