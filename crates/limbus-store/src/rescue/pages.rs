//! Reads SQLite's pages without SQLite, which gives up on a table at its first bad page. It never writes.
//!
//! The layouts are those of SQLite's "Database File Format": b-tree pages, records, and the rollback journal.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::path::Path;

pub(super) const PAGE: usize = 4096;
/// An overflow page starts with the number of the next.
pub(super) const LINK: usize = 4;
const TABLE_LEAF: u8 = 0x0D;
const LEAF_HEADER: usize = 8;
/// The most and the least of a row that stays in its leaf.
const MAX_LOCAL: usize = PAGE - 35;
const MIN_LOCAL: usize = (PAGE - 12) * 32 / 255 - 23;
/// No table of the store has more.
const MAX_COLUMNS: usize = 6;
const JOURNAL_MAGIC: [u8; 8] = [0xD9, 0xD5, 0x05, 0xF9, 0x20, 0xA1, 0x63, 0xD7];
/// The journal's checksum samples one byte in this many.
const CHECKSUM_STRIDE: usize = 200;

pub(super) struct Pages {
    file: File,
    pub(super) count: u32,
    /// Pages as they were before a change that was cut off.
    undone: HashMap<u32, Vec<u8>>,
}

impl Pages {
    pub(super) fn open(database: &Path, journal: &Path) -> io::Result<Self> {
        let file = File::open(database)?;
        let count = u32::try_from(file.metadata()?.len().div_ceil(PAGE as u64)).unwrap_or(u32::MAX);
        let mut pages = Self { file, count, undone: HashMap::new() };
        // It ends at the first thing that is not a whole record.
        _ = File::open(journal).ok().and_then(|journal| pages.undo(BufReader::new(journal)));
        Ok(pages)
    }

    fn undo(&mut self, mut journal: BufReader<File>) -> Option<()> {
        loop {
            let (start, mut header) = (journal.stream_position().ok()?, [0; 28]);
            journal.read_exact(&mut header).ok().filter(|()| header.starts_with(&JOURNAL_MAGIC))?;
            let [records, nonce, count, sector] = [8, 12, 16, 20].map(|at| word(&header, at).unwrap_or_default());
            let sector = Some(u64::from(sector)).filter(|&sector| sector >= header.len() as u64)?;
            self.count = self.count.min(count);
            journal.seek(SeekFrom::Start(start + sector)).ok()?;
            for _ in 0..records {
                let mut record = [0; 4 + PAGE + 4];
                journal.read_exact(&mut record).ok()?;
                let page = &record[4..4 + PAGE];
                let samples = page.iter().skip(PAGE % CHECKSUM_STRIDE).step_by(CHECKSUM_STRIDE);
                let sum = samples.fold(nonce, |sum, &byte| sum.wrapping_add(byte.into()));
                let number = word(&record, 0).filter(|_| word(&record, 4 + PAGE) == Some(sum))?;
                self.undone.insert(number, page.to_vec());
            }
            let next = journal.stream_position().ok()?.next_multiple_of(sector);
            journal.seek(SeekFrom::Start(next)).ok()?;
        }
    }

    /// Pages count from 1. Where the file ends within one, the rest is zeros.
    pub(super) fn page(&self, number: u32) -> Option<Vec<u8>> {
        let index = number.checked_sub(1).filter(|&index| index < self.count)?;
        self.undone.get(&number).cloned().or_else(|| {
            let (mut file, mut page) = (&self.file, vec![0; PAGE]);
            file.seek(SeekFrom::Start(u64::from(index) * PAGE as u64)).ok()?;
            file.read(&mut page).ok().map(|_| page)
        })
    }

    /// Up to `length` bytes of a chain of overflow pages. `guessing` goes on with the next page where a link is lost,
    /// and is for callers who can check the result.
    pub(super) fn chain(&self, mut number: u32, length: usize, guessing: bool) -> Vec<u8> {
        let mut bytes = Vec::new();
        // A chain that runs in a circle ends here too.
        let length = length.min(self.count as usize * PAGE);
        while bytes.len() < length
            && let Some(page) = self.page(number)
        {
            bytes.extend_from_slice(&page[LINK..]);
            let link = word(&page, 0).filter(|link| (1..=self.count).contains(link));
            number = link.unwrap_or(if guessing { number.saturating_add(1) } else { 0 });
        }
        bytes.truncate(length);
        bytes
    }
}

pub(super) fn word(bytes: &[u8], at: usize) -> Option<u32> {
    Some(u32::from_be_bytes(*bytes.get(at..)?.first_chunk()?))
}

fn varint(bytes: &mut &[u8]) -> Option<u64> {
    let mut value = 0;
    for _ in 0..8 {
        let byte = *bytes.split_off_first()?;
        value = value << 7 | u64::from(byte & 0x7F);
        if byte < 0x80 {
            return Some(value);
        }
    }
    Some(value << 8 | u64::from(*bytes.split_off_first()?))
}

/// A column's type, with its length in bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Column {
    Null,
    /// The integers 0 and 1 take no bytes.
    Flag(bool),
    Integer(usize),
    Text(usize),
    Blob(usize),
}

impl Column {
    fn of(serial_type: u64) -> Option<Self> {
        Some(match usize::try_from(serial_type).ok()? {
            0 => Self::Null,
            bytes @ 1..=4 => Self::Integer(bytes),
            5 => Self::Integer(6),
            6 => Self::Integer(8),
            flag @ (8 | 9) => Self::Flag(flag == 9),
            blob @ 12.. if blob % 2 == 0 => Self::Blob((blob - 12) / 2),
            text @ 13.. => Self::Text((text - 13) / 2),
            _ => return None,
        })
    }

    fn length(self) -> usize {
        match self {
            Self::Null | Self::Flag(_) => 0,
            Self::Integer(length) | Self::Text(length) | Self::Blob(length) => length,
        }
    }

    /// Takes this column's bytes off the front of `values`.
    pub(super) fn take<'a>(self, values: &mut &'a [u8]) -> Option<&'a [u8]> {
        values.split_off(..self.length())
    }

    pub(super) fn take_integer(self, values: &mut &[u8]) -> Option<i64> {
        match (self, self.take(values)?) {
            (Self::Flag(flag), _) => Some(flag.into()),
            (Self::Integer(_), [first, rest @ ..]) => {
                Some(rest.iter().fold(first.cast_signed().into(), |value: i64, &byte| value << 8 | i64::from(byte)))
            }
            _ => None,
        }
    }
}

/// One row of some table.
pub(super) struct Cell<'a> {
    pub(super) rowid: i64,
    pub(super) columns: Vec<Column>,
    /// The start of the columns' values.
    pub(super) local: &'a [u8],
    /// The page where they go on, or 0, and how many bytes are there.
    pub(super) overflow: (u32, usize),
}

/// The rows that add up, if the page is a table's leaf.
pub(super) fn cells(page: &[u8]) -> impl Iterator<Item = Cell<'_>> {
    let count = match page {
        [TABLE_LEAF, _, _, high, low, ..] => u16::from_be_bytes([*high, *low]),
        _ => 0,
    };
    let pointers = page.get(LEAF_HEADER..).unwrap_or_default().as_chunks().0.iter().take(count.into());
    pointers.filter_map(|&pointer| cell(page.get(u16::from_be_bytes(pointer).into()..)?))
}

fn cell(mut bytes: &[u8]) -> Option<Cell<'_>> {
    let (length, rowid) = (usize::try_from(varint(&mut bytes)?).ok()?, varint(&mut bytes)?.cast_signed());
    let kept = match length {
        ..=MAX_LOCAL => length,
        _ => Some(MIN_LOCAL + (length - MIN_LOCAL) % (PAGE - LINK)).filter(|&k| k <= MAX_LOCAL).unwrap_or(MIN_LOCAL),
    };
    let overflow = (if kept < length { word(bytes, kept)? } else { 0 }, length - kept);
    let record = bytes.get(..kept)?;
    let header_length = usize::try_from(varint(&mut &record[..])?).ok()?;
    let (mut header, local) = record.split_at_checked(header_length)?;
    varint(&mut header)?;
    let mut columns = Vec::new();
    while !header.is_empty() && columns.len() < MAX_COLUMNS {
        columns.push(Column::of(varint(&mut header)?)?);
    }
    let stated = columns.iter().try_fold(header_length, |sum, column| sum.checked_add(column.length()))?;
    (stated == length).then_some(Cell { rowid, columns, local, overflow })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    /// As when a disk turns read-only in the middle of a purge, and SQLite cannot roll it back.
    #[test]
    fn a_change_that_was_cut_off_is_read_as_never_begun() {
        let folder = tempfile::tempdir().unwrap();
        let [database, journal] = ["db", "db-journal"].map(|name| folder.path().join(name));
        let connection = rusqlite::Connection::open(&database).unwrap();
        connection.execute_batch("CREATE TABLE t AS SELECT randomblob(300000) AS b").unwrap();
        let before = std::fs::read(&database).unwrap();
        // The small cache makes it write to the file before the commit.
        connection.execute_batch("PRAGMA secure_delete = ON; PRAGMA cache_size = 12; BEGIN; DELETE FROM t").unwrap();
        assert!(std::fs::read(&database).unwrap() != before);
        let pages = Pages::open(&database, &journal).unwrap();
        assert!((1..=pages.count).flat_map(|number| pages.page(number).unwrap()).eq(before));
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn a_cell_is_taken_only_if_its_columns_fill_it(
            bytes in proptest::collection::vec(prop_oneof![0..16_u8, 0xF0..=0xFF_u8], 0..40),
        ) {
            if let Some(Cell { columns, mut local, overflow: (_, 0), .. }) = cell(&bytes) {
                prop_assert!(columns.iter().all(|column| column.take(&mut local).is_some()));
                prop_assert!(local.is_empty());
            }
        }
    }
}
