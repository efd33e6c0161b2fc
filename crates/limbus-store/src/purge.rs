//! Erases what was exported and has grown old.

use std::fs::OpenOptions;
use std::path::Path;
use std::time::Duration;
use std::{io, thread};

use jiff::Timestamp;
use rusqlite::{Connection, Transaction, TransactionBehavior};
use serde::Serialize;

use crate::audit::{self, Event, Saved};
use crate::copies::Copies;
use crate::database::{self, Row};
use crate::folder::{JOURNAL, LOCK_POLL, write_zeros};
use crate::{Problem, ProblemKind, Progress, Store, StoreError, clock, search};

/// The journal of one commit must fit in the reserve.
const BATCH_BYTES: i64 = 2 << 20;
/// What a package takes beyond its own bytes.
const ROW_BYTES: i64 = 16 << 10;

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Purged {
    pub erased: u64,
    /// Old enough, but kept because they were never exported, or not to the folder that is checked.
    pub kept: u64,
    /// Kept because they were saved by a wrong clock, and no later entry dates them yet.
    pub undated: u64,
    /// A package with a problem is not erased.
    pub problems: Vec<Problem>,
}

impl Store {
    /// What [`purge`](Self::purge) would do.
    pub fn purgeable(&self, older_than: Duration) -> Result<Purged, StoreError> {
        Ok(self.plan(older_than, None)?.1)
    }

    /// What [`purge_against`](Self::purge_against) would do.
    pub fn purgeable_against(&self, older_than: Duration, export: &Path) -> Result<Purged, StoreError> {
        Ok(self.plan(older_than, Some(export))?.1)
    }

    /// Overwrites the packages and references that were saved at least this long ago and have been exported.
    pub fn purge(&self, older_than: Duration, progress: impl FnMut(Progress)) -> Result<Purged, StoreError> {
        self.carry_out(self.plan(older_than, None)?, progress)
    }

    /// Like [`purge`](Self::purge), but only those whose copy it has just read whole in the folder `export`.
    pub fn purge_against(
        &self,
        older_than: Duration,
        export: &Path,
        progress: impl FnMut(Progress),
    ) -> Result<Purged, StoreError> {
        self.carry_out(self.plan(older_than, Some(export))?, progress)
    }

    fn carry_out(&self, plan: (Vec<Row>, Purged), mut progress: impl FnMut(Progress)) -> Result<Purged, StoreError> {
        let (rows, planned) = plan;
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

    fn plan(&self, older_than: Duration, export: Option<&Path>) -> Result<(Vec<Row>, Purged), StoreError> {
        self.check_sound()?;
        let copies = export.map(|folder| Copies::new(folder, &self.key));
        copies.as_ref().map(Copies::required_head).transpose()?;
        let elsewhere = copies.as_ref().map(Copies::elsewhere).unwrap_or_default();
        let (mut rows, mut planned) = (Vec::new(), Purged::default());
        let numbers = if older_than.is_zero() {
            self.read(|connection| Ok(database::numbers(connection, "true")?))?
        } else {
            let ages = self.ages(clock::now().checked_sub(older_than).unwrap_or(Timestamp::MIN))?;
            planned.undated = ages.unknown.len() as u64;
            ages.old.into_iter().collect()
        };
        for number in numbers {
            let found = self.read(|connection| {
                let row = Row::find(connection, number)?;
                Ok(row.map(|row| self.log_bears_out(connection, &row).map(|saved| (row, saved))).transpose()?)
            })?;
            match found {
                None => {}
                Some((Row { exported: None, .. }, _)) => planned.kept += 1,
                Some((row, None)) => planned.problems.push(Problem::about(&row.id, ProblemKind::IndexChanged)),
                Some((row, Some(saved))) => match copies.as_ref().and_then(|copies| copies.check(&saved)) {
                    None => rows.push(row),
                    Some(_) if elsewhere.contains(&row.id) => planned.kept += 1,
                    Some(problem) => planned.problems.push(problem),
                },
            }
        }
        planned.erased = rows.len() as u64;
        Ok((rows, planned))
    }

    /// Only signed entries prove an age and an export; the index could have been edited.
    fn log_bears_out(&self, connection: &Connection, row: &Row) -> rusqlite::Result<Option<Saved>> {
        let Some(exported) = row.exported else { return Ok(None) };
        let event = |seq: i64| audit::trusted_event(connection, &self.key, seq);
        Ok(match (event(row.number)?, event(exported)?) {
            (Some(Event::Saved(saved)), Some(Event::Exported { id, .. } | Event::Delivered { id, .. })) => {
                Some(saved).filter(|saved| id == row.id && saved.row(row.number, row.exported) == *row)
            }
            _ => None,
        })
    }

    fn erase(&self, rows: &[Row]) -> Result<u64, StoreError> {
        self.write_with_reserve(|log| {
            let mut erased = 0;
            for Row { number, id, .. } in rows {
                // Another purge may have come first.
                if database::erase(log.connection, *number)? {
                    search::remove(log.connection, *number)?;
                    log.append(Event::Purged { number: *number, id: id.clone() })?;
                    erased += 1;
                }
            }
            Ok(erased)
        })
    }

    /// The journal holds the pages as they were before they were zeroed.
    pub(crate) fn wipe_journal(&self) -> Result<(), StoreError> {
        let path = self.folder.file(JOURNAL);
        let _lock = self.folder.lock()?;
        self.explain(|| {
            // Beginning rolls back what a crash left, and shuts out other writers: then no one needs the journal.
            let _idle = Transaction::new_unchecked(&self.connection, TransactionBehavior::Immediate)?;
            let wiped = OpenOptions::new().write(true).open(&path).and_then(|mut journal| {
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
