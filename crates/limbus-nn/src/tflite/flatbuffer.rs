//! As much of FlatBuffers as a model needs. Every offset is checked.

use super::{Error, Result};

const TRUNCATED: Error = Error::Malformed("an offset points outside the file");

#[derive(Clone, Copy)]
pub(super) struct Table<'a> {
    file: &'a [u8],
    start: usize,
}

fn read<const N: usize>(file: &[u8], at: usize) -> Result<[u8; N]> {
    file.get(at..).and_then(|rest| rest.first_chunk()).copied().ok_or(TRUNCATED)
}

fn follow(file: &[u8], at: usize) -> Result<usize> {
    at.checked_add(u32::from_le_bytes(read(file, at)?) as usize).ok_or(TRUNCATED)
}

impl<'a> Table<'a> {
    pub(super) fn root(file: &'a [u8]) -> Result<Self> {
        Ok(Self { file, start: follow(file, 0)? })
    }

    /// Where a field lies, unless it is left at its default.
    fn locate(self, field: usize) -> Result<Option<usize>> {
        let back = i32::from_le_bytes(read(self.file, self.start)?) as isize;
        let vtable = self.start.checked_sub_signed(back).ok_or(TRUNCATED)?;
        let entry = 4 + 2 * field;
        if entry + 2 > usize::from(u16::from_le_bytes(read(self.file, vtable)?)) {
            return Ok(None);
        }
        let offset = usize::from(u16::from_le_bytes(read(self.file, vtable + entry)?));
        Ok((offset != 0).then_some(self.start + offset))
    }

    pub(super) fn byte(self, field: usize) -> Result<u8> {
        self.locate(field)?.map_or(Ok(0), |at| read(self.file, at).map(u8::from_le_bytes))
    }

    pub(super) fn number_or(self, field: usize, default: usize) -> Result<usize> {
        self.locate(field)?.map_or(Ok(default), |at| read(self.file, at).map(|raw| u32::from_le_bytes(raw) as usize))
    }

    pub(super) fn number(self, field: usize) -> Result<usize> {
        self.number_or(field, 0)
    }

    pub(super) fn table(self, field: usize) -> Result<Option<Self>> {
        self.locate(field)?.map(|at| Ok(Self { file: self.file, start: follow(self.file, at)? })).transpose()
    }

    /// A vector's start, and its elements of `N` bytes each.
    fn vector<const N: usize>(self, field: usize) -> Result<(usize, &'a [[u8; N]])> {
        let Some(at) = self.locate(field)? else { return Ok((0, &[])) };
        let header = follow(self.file, at)?;
        let len = u32::from_le_bytes(read(self.file, header)?) as usize;
        Ok((header + 4, self.file[header + 4..].as_chunks().0.get(..len).ok_or(TRUNCATED)?))
    }

    pub(super) fn elements<const N: usize>(self, field: usize) -> Result<&'a [[u8; N]]> {
        Ok(self.vector(field)?.1)
    }

    pub(super) fn bytes(self, field: usize) -> Result<&'a [u8]> {
        Ok(self.elements::<1>(field)?.as_flattened())
    }

    /// Negative numbers come out too large to be an index or a size.
    pub(super) fn numbers(self, field: usize) -> Result<Vec<usize>> {
        Ok(self.elements(field)?.iter().map(|&raw| u32::from_le_bytes(raw) as usize).collect())
    }

    pub(super) fn tables(self, field: usize) -> Result<Vec<Self>> {
        let (start, offsets) = self.vector::<4>(field)?;
        (0..offsets.len()).map(|nth| Ok(Self { file: self.file, start: follow(self.file, start + 4 * nth)? })).collect()
    }
}
