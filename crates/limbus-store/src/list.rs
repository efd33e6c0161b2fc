use jiff::Timestamp;
use serde::Serialize;

use crate::database::{Label, Row};
use crate::{Store, StoreError};

/// A place in the list. It stays valid while enrollments are saved and purged.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cursor(i64);

/// What a station can tell of an enrollment without opening it.
#[derive(Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Entry {
    pub id: String,
    /// `None` where the package hides it.
    pub reference: Option<String>,
    pub saved_at: Timestamp,
    pub practice: bool,
    pub bytes: u64,
    pub exported: bool,
    /// Pass it to [`Store::list`] for the entries that follow this one.
    #[serde(skip)]
    pub cursor: Cursor,
}

impl std::fmt::Debug for Entry {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Entry").field("id", &self.id).field("exported", &self.exported).finish_non_exhaustive()
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Counts {
    pub stored: u64,
    /// Of those stored.
    pub exported: u64,
    pub bytes: u64,
}

impl Store {
    /// Up to `limit` enrollments, newest first, from the start or `after` an entry of an earlier page.
    pub fn list(&self, after: Option<Cursor>, limit: usize) -> Result<Vec<Entry>, StoreError> {
        self.read(|connection| {
            let mut statement = connection.prepare_cached(
                "SELECT enrollments.*, CAST(label AS BLOB) AS label FROM enrollments LEFT JOIN packages USING (number)
                 WHERE number < ? ORDER BY number DESC LIMIT ?",
            )?;
            let range = (after.map_or(i64::MAX, |cursor| cursor.0), i64::try_from(limit).unwrap_or(i64::MAX));
            let entries = statement.query_map(range, |row| Ok(entry(Row::read(row)?, row.get("label")?)))?;
            Ok(entries.collect::<Result<_, _>>()?)
        })
    }

    /// Unlike a page of the list, this reads the whole index.
    pub fn counts(&self) -> Result<Counts, StoreError> {
        self.read(|connection| {
            let query = "SELECT count(*), count(exported), total(bytes) FROM enrollments";
            let (stored, exported, bytes): (i64, i64, f64) = connection.query_row(query, [], |row| row.try_into())?;
            Ok(Counts { stored: stored.unsigned_abs(), exported: exported.unsigned_abs(), bytes: bytes as u64 })
        })
    }
}

fn entry(row: Row, label: Option<Vec<u8>>) -> Entry {
    Entry {
        id: row.id,
        reference: label.and_then(|label| serde_json::from_slice::<Label>(&label).ok()?.reference),
        saved_at: Timestamp::from_millisecond(row.saved_at).unwrap_or_default(),
        practice: row.practice,
        bytes: row.bytes.unsigned_abs(),
        exported: row.exported.is_some(),
        cursor: Cursor(row.number),
    }
}
