//! Erases what was exported and has grown old.

use std::time::Duration;
use std::{io, thread};

use jiff::Timestamp;
use rusqlite::{Connection, Transaction, TransactionBehavior};
use serde::Serialize;

use crate::audit::{self, Event};
use crate::database::{self, Row};
use crate::folder::{JOURNAL, LOCK_POLL, owner_only, write_zeros};
use crate::{Problem, ProblemKind, Progress, Store, StoreError};

/// The journal of one commit must fit in the reserve.
const BATCH_BYTES: i64 = 2 << 20;
/// What a package takes beyond its own bytes.
const ROW_BYTES: i64 = 16 << 10;

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Purged {
    pub erased: u64,
    /// Old enough, but kept because they were never exported.
    pub kept: u64,
    /// A package with a problem is not erased.
    pub problems: Vec<Problem>,
}

impl Store {
    /// What [`purge`](Self::purge) would do.
    pub fn purgeable(&self, older_than: Duration) -> Result<Purged, StoreError> {
        Ok(self.plan(older_than)?.1)
    }

    /// Overwrites the packages and references that were saved at least this long ago and have been exported.
    pub fn purge(&self, older_than: Duration, mut progress: impl FnMut(Progress)) -> Result<Purged, StoreError> {
        let (rows, planned) = self.plan(older_than)?;
        let mut purged = Purged { erased: 0, ..planned };
        let mut rest = &rows[..];
        // Even with nothing to erase: an earlier purge may have been cut off before it wiped.
        self.wipe_journal()?;
        while !rest.is_empty() {
            let mut bytes = 0;
            let fitting = rest.iter().take_while(|row| {
                bytes += row.bytes + ROW_BYTES;
                bytes <= BATCH_BYTES
            });
            let batch;
            (batch, rest) = rest.split_at(fitting.count().max(1));
            purged.erased += self.erase(batch)?;
            self.wipe_journal()?;
            progress(Progress::new(rows.len() - rest.len(), rows.len()));
            // Lets a waiting save in.
            thread::sleep(2 * LOCK_POLL);
        }
        Ok(purged)
    }

    fn plan(&self, older_than: Duration) -> Result<(Vec<Row>, Purged), StoreError> {
        let age = i64::try_from(older_than.as_millis()).unwrap_or(i64::MAX);
        let old = format!("saved_at <= {}", Timestamp::now().as_millisecond().saturating_sub(age));
        let (mut rows, mut planned) = (Vec::new(), Purged::default());
        for number in self.read(|connection| Ok(database::numbers(connection, &old)?))? {
            self.read(|connection| {
                match Row::find(connection, number)? {
                    None => {}
                    Some(Row { exported: None, .. }) => planned.kept += 1,
                    Some(row) if self.log_bears_out(connection, &row)? => rows.push(row),
                    Some(row) => planned.problems.push(Problem::about(&row.id, ProblemKind::IndexChanged)),
                }
                Ok(())
            })?;
        }
        planned.erased = rows.len() as u64;
        Ok((rows, planned))
    }

    /// Only signed entries prove an age and an export; the index could have been edited.
    fn log_bears_out(&self, connection: &Connection, row: &Row) -> rusqlite::Result<bool> {
        let event = |seq: i64| audit::trusted_event(connection, &self.key, seq);
        Ok(match (event(row.number)?, event(row.exported.unwrap_or_default())?) {
            (Some(Event::Saved(saved)), Some(Event::Exported { id, .. })) => {
                id == row.id && saved.row(row.number, row.exported) == *row
            }
            _ => false,
        })
    }

    fn erase(&self, rows: &[Row]) -> Result<u64, StoreError> {
        self.write_with_reserve(|log| {
            let mut erased = 0;
            for Row { number, id, .. } in rows {
                // Another purge may have come first.
                if log.connection.execute("DELETE FROM enrollments WHERE number = ?", [number])? > 0 {
                    log.connection.execute("DELETE FROM packages WHERE number = ?", [number])?;
                    log.append(Event::Purged { number: *number, id: id.clone() })?;
                    erased += 1;
                }
            }
            Ok(erased)
        })
    }

    /// The journal holds the pages as they were before they were zeroed.
    fn wipe_journal(&self) -> Result<(), StoreError> {
        let path = self.folder.file(JOURNAL);
        let _lock = self.folder.lock()?;
        self.explain(|| {
            // Beginning rolls back what a crash left, and shuts out other writers: then no one needs the journal.
            let _idle = Transaction::new_unchecked(&self.connection, TransactionBehavior::Immediate)?;
            let wiped = owner_only().open(&path).and_then(|mut journal| {
                let length = journal.metadata()?.len();
                write_zeros(&mut journal, length)?;
                journal.sync_all()
            });
            match wiped {
                Err(error) if error.kind() != io::ErrorKind::NotFound => Err(StoreError::io(&path)(error).into()),
                _ => Ok(()),
            }
        })
    }
}
