use std::collections::BTreeSet;

use jiff::Timestamp;
use jiff::civil::Date;
use jiff::tz::TimeZone;
use rusqlite::Connection;
use serde::Serialize;
use serde_json::Value;

use crate::database::{self, Label, Row};
use crate::{Receipt, Store, StoreError, search};

const SELECT_ENTRIES: &str =
    "SELECT enrollments.*, CAST(label AS BLOB) AS label FROM enrollments LEFT JOIN packages USING (number)";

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
    /// Whether a copy has left the station, by an export or by delivery.
    pub exported: bool,
    pub delivered: bool,
    pub receipt: Receipt,
    /// See [`Package::summary`](crate::Package::summary). Null where none was saved.
    #[serde(skip)]
    pub summary: Value,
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
        let range = (after.map_or(i64::MAX, |cursor| cursor.0), i64::try_from(limit).unwrap_or(i64::MAX));
        let condition = "number < ? ORDER BY number DESC LIMIT ?";
        self.rescuing(|| self.read(|connection| Ok(entries(connection, condition, range)?)))
    }

    /// Like [`list`](Self::list), of those whose reference, id or receipt code holds `text`, in any letter case.
    ///
    /// A whole receipt code is found however it is spaced. A date, as 2026-12-31, also finds that day's, in UTC.
    pub fn find(&self, text: &str, after: Option<Cursor>, limit: usize) -> Result<Vec<Entry>, StoreError> {
        self.find_in_zone(text, &TimeZone::UTC, after, limit)
    }

    /// As [`find`](Self::find), with the days of this time zone.
    pub fn find_in_zone(
        &self,
        text: &str,
        zone: &TimeZone,
        after: Option<Cursor>,
        limit: usize,
    ) -> Result<Vec<Entry>, StoreError> {
        let day = day_in(text.trim(), zone);
        let (folded, receipt) = (search::fold(text.trim()), text.parse::<Receipt>().ok());
        let could_be_in_receipt = folded.bytes().all(|byte| byte.is_ascii_digit() || byte == b'-');
        let upper = folded.to_ascii_uppercase();
        let by_id = |id: &str| {
            id.to_ascii_uppercase().contains(&upper)
                || match receipt {
                    Some(receipt) => Receipt::of(id) == receipt,
                    None => could_be_in_receipt && Receipt::of(id).to_string().contains(&folded),
                }
        };
        let find = |connection: &Connection| {
            let mut numbers = BTreeSet::from_iter(search::holding(connection, &folded)?);
            numbers.extend(database::numbers_by_id(connection, by_id)?);
            numbers.extend(day.map_or(Ok(Vec::new()), |day| database::numbers_saved_in(connection, day))?);
            let mut found = Vec::new();
            for number in numbers.range(..after.map_or(i64::MAX, |cursor| cursor.0)).rev() {
                if found.len() == limit {
                    break;
                }
                found.extend(entries(connection, "number = ?", [number])?);
            }
            Ok(found)
        };
        self.rescuing(|| self.read(find))
    }

    /// Unlike a page of the list, this reads the whole index.
    pub fn counts(&self) -> Result<Counts, StoreError> {
        let count = |connection: &Connection| {
            let query = "SELECT count(*), count(exported), total(bytes) FROM enrollments";
            let (stored, exported, bytes): (i64, i64, f64) = connection.query_row(query, [], |row| row.try_into())?;
            Ok(Counts { stored: stored.unsigned_abs(), exported: exported.unsigned_abs(), bytes: bytes as u64 })
        };
        self.rescuing(|| self.read(count))
    }
}

/// The first millisecond of the day and of the next.
fn day_in(text: &str, zone: &TimeZone) -> Option<[i64; 2]> {
    let day: Date = text.parse().ok().filter(|day: &Date| day.to_string() == text)?;
    let start = |day: Date| Some(day.to_zoned_datetime(zone.clone()).ok()?.timestamp().as_millisecond());
    Some([start(day)?, start(day.tomorrow().ok()?)?])
}

fn entries(connection: &Connection, condition: &str, values: impl rusqlite::Params) -> rusqlite::Result<Vec<Entry>> {
    let read = |row: &rusqlite::Row<'_>| {
        let (label, row): (Option<Vec<u8>>, _) = (row.get("label")?, Row::read(row)?);
        let label = label.and_then(|label| serde_json::from_slice::<Label>(&label).ok());
        let (reference, summary) = label.map(|label| (label.reference, label.summary)).unwrap_or_default();
        Ok(Entry {
            receipt: Receipt::of(&row.id),
            id: row.id,
            reference,
            summary,
            saved_at: Timestamp::from_millisecond(row.saved_at).unwrap_or_default(),
            practice: row.practice,
            bytes: row.bytes.unsigned_abs(),
            exported: row.exported.is_some(),
            delivered: row.exported.is_some() && !database::deliveries(connection, row.number)?.is_empty(),
            cursor: Cursor(row.number),
        })
    };
    connection.prepare_cached(&format!("{SELECT_ENTRIES} WHERE {condition}"))?.query_map(values, read)?.collect()
}
