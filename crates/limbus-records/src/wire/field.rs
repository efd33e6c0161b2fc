//! The fields as they stand in a file. The conformance tests and `inspect` both work from them.

use std::fmt;

/// How a field's value is shown to people.
#[derive(Clone, Copy)]
pub(crate) enum Show {
    Number,
    Hex,
    Float,
    Meaning(fn(i64) -> String),
    Bits(&'static [(u8, &'static str)]),
    /// The first value, and the names of the values from it on.
    Names(i64, &'static [&'static str]),
    /// Characters, padded with zeros.
    Text,
    /// An image or another run of bytes.
    Data,
}

/// The part of a file that a field belongs to, and its number among its like (0 if it has none).
#[derive(Clone, Copy)]
pub(crate) struct Block(pub(crate) &'static str, pub(crate) usize);

impl fmt::Display for Block {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self(name, 0) => f.write_str(name),
            Self(name, number) => write!(f, "{name} {number}"),
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Field {
    pub(crate) name: &'static str,
    pub(crate) block: Block,
    pub(crate) offset: usize,
    pub(crate) length: usize,
    /// The length, for text and data.
    pub(crate) value: i64,
    pub(crate) show: Show,
}

impl Field {
    pub(crate) fn end(&self) -> usize {
        self.offset + self.length
    }

    pub(crate) fn of<'a>(&self, bytes: &'a [u8]) -> &'a [u8] {
        &bytes[self.offset..self.end()]
    }

    /// Writes `value` the way this field's own value is written.
    pub(crate) fn style(&self, value: i64) -> String {
        match self.show {
            Show::Hex | Show::Bits(_) => format!("0x{value:0width$X}", width = 2 * self.length),
            Show::Float => f32::from_bits(value as u32).to_string(),
            Show::Text | Show::Data => format!("{value} bytes"),
            Show::Number | Show::Meaning(_) | Show::Names(..) => value.to_string(),
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Fields<'a>(pub(crate) &'a [Field]);

impl<'a> Fields<'a> {
    /// `None` when the field is not there, as in a record that was cut short.
    pub(crate) fn get(self, name: &str) -> Option<&'a Field> {
        self.0.iter().find(|field| field.name == name)
    }

    pub(crate) fn value(self, name: &str) -> Option<i64> {
        self.get(name).map(|field| field.value)
    }

    pub(crate) fn all(self, name: &'static str) -> impl Iterator<Item = &'a Field> {
        self.0.iter().filter(move |field| field.name == name)
    }

    /// The runs of fields that each begin with one called `first`.
    pub(crate) fn groups(self, first: &'static str) -> impl Iterator<Item = Self> {
        self.0.chunk_by(move |_, next| next.name != first).filter(move |run| run[0].name == first).map(Self)
    }

    /// How many bytes the fields take up.
    pub(crate) fn size(self) -> usize {
        self.0.iter().map(|field| field.length).sum()
    }
}
