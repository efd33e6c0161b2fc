//! The tag directories that TIFF and EXIF share. What is out of bounds reads as absent.

const ENTRY_BYTES: usize = 12;
const RATIONAL: usize = 5;

#[derive(Clone, Copy)]
pub(super) struct Directory<'a> {
    /// From the byte order mark on.
    bytes: &'a [u8],
    start: usize,
}

/// One tag's values.
pub(super) struct Entry<'a> {
    directory: Directory<'a>,
    kind: usize,
    /// Where they lie in the file.
    pub at: usize,
    pub bytes: &'a [u8],
}

impl<'a> Directory<'a> {
    pub(super) fn first(bytes: &'a [u8]) -> Option<Self> {
        let header = Self { bytes, start: 0 };
        let first = Self { start: header.read(4, 4)?, ..header };
        first.read(first.start, 2).map(|_| first)
    }

    /// The directory that a tag points to.
    pub(super) fn child(self, tag: u16) -> Option<Self> {
        Some(Self { start: self.number(tag)?, ..self })
    }

    pub(super) fn is_little_endian(self) -> bool {
        self.bytes.starts_with(b"II")
    }

    pub(super) fn entry(self, tag: u16) -> Option<Entry<'a>> {
        let mut entries = (0..self.read(self.start, 2)?).map(|index| self.start + 2 + ENTRY_BYTES * index);
        let entry = entries.find(|&entry| self.read(entry, 2) == Some(tag.into()))?;
        let kind = self.read(entry + 2, 2)?;
        let length = self.read(entry + 4, 4)?.checked_mul(value_bytes(kind))?;
        let at = if length <= 4 { entry + 8 } else { self.read(entry + 8, 4)? };
        Some(Entry { directory: self, kind, at, bytes: self.bytes.get(at..)?.get(..length)? })
    }

    /// A tag's first value.
    pub(super) fn number(self, tag: u16) -> Option<usize> {
        self.entry(tag)?.numbers().next()
    }

    pub(super) fn fractions<const COUNT: usize>(self, tag: u16) -> Option<[f32; COUNT]> {
        let parts: Vec<_> = self.entry(tag).filter(|entry| entry.kind == RATIONAL)?.numbers().take(2 * COUNT).collect();
        let fractions: Vec<_> = parts.chunks_exact(2).map(|part| part[0] as f32 / part[1].max(1) as f32).collect();
        fractions.try_into().ok()
    }

    fn read(self, at: usize, length: usize) -> Option<usize> {
        let field = self.bytes.get(at..)?.get(..length)?.iter();
        let append = |number: usize, byte: &u8| number << 8 | usize::from(*byte);
        Some(if self.is_little_endian() { field.rev().fold(0, append) } else { field.fold(0, append) })
    }
}

impl Entry<'_> {
    /// A fraction gives its two parts.
    pub(super) fn numbers(&self) -> impl Iterator<Item = usize> {
        let size = value_bytes(self.kind).min(4);
        (self.at..self.at + self.bytes.len()).step_by(size).filter_map(move |at| self.directory.read(at, size))
    }
}

/// By the field types of TIFF 6.0, section 2.
fn value_bytes(kind: usize) -> usize {
    match kind {
        3 | 8 => 2,
        4 | 9 | 11 | 13 => 4,
        5 | 10 | 12 => 8,
        _ => 1,
    }
}
