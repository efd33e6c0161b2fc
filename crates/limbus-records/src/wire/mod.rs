//! Bytes in and out: the parts that know no particular record.

pub(crate) mod density;
pub(crate) mod detect;
mod field;
pub(crate) mod jp2;
mod passport;
mod reader;
pub(crate) mod stream;
pub(crate) mod tlv;
pub(crate) mod transfer;
mod writer;

pub(crate) use field::{Block, Field, Fields, Show};
pub(crate) use reader::{Reader, Stop, Unit};
pub(crate) use writer::Writer;

/// A big-endian value of up to four bytes.
pub(crate) trait Wire: Copy {
    const SIZE: usize;
    const SHOW: Show = Show::Number;

    fn from_wire(value: u32) -> Self;
    fn to_wire(self) -> u32;
}

macro_rules! unsigned {
    ($($int:ty),*) => {$(
        impl Wire for $int {
            const SIZE: usize = size_of::<$int>();

            fn from_wire(value: u32) -> Self {
                value as Self
            }

            fn to_wire(self) -> u32 {
                self.into()
            }
        }
    )*};
}

unsigned!(u8, u16, u32);

impl Wire for i16 {
    const SIZE: usize = 2;
    const SHOW: Show = Show::Meaning(|value| (value as i16).to_string());

    fn from_wire(value: u32) -> Self {
        value as Self
    }

    fn to_wire(self) -> u32 {
        self.cast_unsigned().into()
    }
}

impl Wire for f32 {
    const SIZE: usize = 4;
    const SHOW: Show = Show::Float;

    fn from_wire(value: u32) -> Self {
        Self::from_bits(value)
    }

    fn to_wire(self) -> u32 {
        self.to_bits()
    }
}

/// The unsigned number of `size` bytes at `at`.
pub(crate) fn number_at(bytes: &[u8], at: usize, size: usize) -> Option<usize> {
    Some(bytes.get(at..)?.get(..size)?.iter().fold(0, |value, &byte| value << 8 | usize::from(byte)))
}

pub(crate) fn find(bytes: &[u8], wanted: &[u8]) -> Option<usize> {
    bytes.windows(wanted.len()).position(|window| window == wanted)
}

pub(crate) fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02X}")).collect::<Vec<_>>().join(" ")
}
