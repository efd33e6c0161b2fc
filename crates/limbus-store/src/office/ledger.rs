//! What the office has seen of each station. It holds the stations' logs, and no reference or picture.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use rusqlite::{Connection, OptionalExtension};

use crate::audit::{Event, Line, Record};
use crate::database;
use crate::error::Fault;
use crate::{Problem, ProblemKind, StoreError};

const VERSION: u32 = 1;

// A station that was put back from a backup signs a second entry under one `seq`, so `hash` is part of the key.
// `logged` and `unpacked` are a package's hash by the log and as fetched. `untold` holds what is reported only once.
const SCHEMA: &str = "
    CREATE TABLE stations (station TEXT PRIMARY KEY, whole_to INTEGER NOT NULL) STRICT;
    CREATE TABLE segments (station TEXT, name TEXT, PRIMARY KEY (station, name)) STRICT, WITHOUT ROWID;
    CREATE TABLE entries (
        station TEXT NOT NULL, seq INTEGER NOT NULL, hash TEXT NOT NULL, previous TEXT NOT NULL, line BLOB NOT NULL,
        UNIQUE (station, seq, hash)
    ) STRICT;
    CREATE TABLE packages (
        station TEXT, id TEXT, logged TEXT, unpacked TEXT,
        delivered INTEGER NOT NULL DEFAULT 0, purged INTEGER NOT NULL DEFAULT 0, voided INTEGER NOT NULL DEFAULT 0,
        PRIMARY KEY (station, id)
    ) STRICT, WITHOUT ROWID;
    CREATE INDEX unsettled ON packages (station) WHERE logged IS NOT unpacked AND NOT voided;
    CREATE TABLE untold (station TEXT NOT NULL, id TEXT, detail TEXT NOT NULL) STRICT;";

// Exclusive locking lets the write-ahead log work without shared memory, and so on any file system.
const SETTINGS: &str = "PRAGMA locking_mode = EXCLUSIVE; PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;";

pub(super) struct Ledger {
    connection: Mutex<Connection>,
    path: PathBuf,
}

impl Ledger {
    pub(super) fn open(path: &Path) -> Result<Self, StoreError> {
        database::touch(path)?;
        let connect = || Connection::open(path).and_then(|it| it.execute_batch(SETTINGS).map(|()| it));
        let connection = connect().map_err(|error| Fault::from(error).at(path))?;
        let ledger = Self { connection: Mutex::new(connection), path: path.to_owned() };
        let found = ledger.with("", |Account { connection, .. }| {
            let found: u32 = connection.pragma_query_value(None, "user_version", |row| row.get(0))?;
            if found == 0 {
                connection.execute_batch(SCHEMA)?;
                connection.pragma_update(None, "user_version", VERSION)?;
            }
            Ok(found)
        })?;
        if found > VERSION {
            return Err(StoreError::TooNew { what: path.display().to_string(), found, known: VERSION });
        }
        Ok(ledger)
    }

    /// Runs `work` as one durable transaction.
    pub(super) fn with<T>(
        &self,
        station: &str,
        work: impl FnOnce(Account<'_>) -> rusqlite::Result<T>,
    ) -> Result<T, StoreError> {
        let mut connection = self.connection.lock().unwrap_or_else(PoisonError::into_inner);
        let done = connection.transaction().and_then(|transaction| {
            let result = work(Account { connection: &transaction, station })?;
            transaction.commit().map(|()| result)
        });
        done.map_err(|error| Fault::from(error).at(&self.path))
    }
}

#[derive(Default)]
pub(super) struct Known {
    pub(super) logged: Option<String>,
    pub(super) unpacked: bool,
    pub(super) voided: bool,
}

/// One station's part of the ledger.
#[derive(Clone, Copy)]
pub(super) struct Account<'a> {
    connection: &'a Connection,
    station: &'a str,
}

impl Account<'_> {
    fn execute(self, query: &str, values: impl rusqlite::Params) -> rusqlite::Result<usize> {
        self.connection.prepare_cached(query)?.execute(values)
    }

    pub(super) fn has_segment(self, name: &str) -> rusqlite::Result<bool> {
        let query = "SELECT 1 FROM segments WHERE station = ? AND name = ?";
        self.connection.prepare_cached(query)?.exists((self.station, name))
    }

    pub(super) fn add_segment(self, name: &str) -> rusqlite::Result<()> {
        self.execute("INSERT OR IGNORE INTO segments VALUES (?, ?)", (self.station, name)).map(drop)
    }

    pub(super) fn known(self, id: &str) -> rusqlite::Result<Known> {
        let query = "SELECT logged, unpacked IS NOT NULL, voided FROM packages WHERE station = ? AND id = ?";
        let read =
            |row: &rusqlite::Row<'_>| Ok(Known { logged: row.get(0)?, unpacked: row.get(1)?, voided: row.get(2)? });
        Ok(self.connection.prepare_cached(query)?.query_row((self.station, id), read).optional()?.unwrap_or_default())
    }

    fn set(self, id: &str, column: &str, value: impl rusqlite::ToSql) -> rusqlite::Result<()> {
        let query = format!(
            "INSERT INTO packages (station, id, {column}) VALUES (?1, ?2, ?3) ON CONFLICT DO UPDATE SET {column} = ?3"
        );
        self.execute(&query, (self.station, id, value)).map(drop)
    }

    pub(super) fn set_unpacked(self, id: &str, sha256: &str) -> rusqlite::Result<()> {
        self.set(id, "unpacked", sha256)
    }

    /// Takes an entry whose signature holds. Entries may come twice, and in any order.
    pub(super) fn add_entry(self, line: &Line, record: &Record) -> rusqlite::Result<()> {
        let (seq, hash) = (line.seq, line.head().hash);
        let entry = (self.station, seq, &hash, &record.previous, line.to_text());
        if self.execute("INSERT OR IGNORE INTO entries VALUES (?, ?, ?, ?, ?)", entry)? == 0 {
            return Ok(());
        }
        if self.forks_at(seq, &hash, &record.previous)? {
            self.keep_untold(None, &format!("its log was put back or rewritten, and has two versions at entry {seq}"))?;
        }
        match &record.event {
            Event::Saved(saved) => self.set(&saved.id, "logged", &saved.sha256),
            Event::Delivered { id, .. } => self.set(id, "delivered", true),
            Event::Purged { id, .. } => self.set(id, "purged", true),
            Event::Voided { id, reason, .. } => self.set(id, "voided", true).and(self.keep_untold(Some(id), reason)),
            Event::Interrupted { .. } => self.keep_untold(None, &format!("its log was cut short before entry {seq}")),
            Event::Created { .. } | Event::Exported { .. } | Event::Relaxed { .. } => Ok(()),
        }
    }

    /// Whether another entry follows the same one, or a neighbor does not link up with this one or a twin of it.
    fn forks_at(self, seq: i64, hash: &str, previous: &str) -> rusqlite::Result<bool> {
        let query = "SELECT
            EXISTS (SELECT 1 FROM entries WHERE station = ?1 AND seq = ?2 AND hash != ?3 AND previous = ?4)
            OR (SELECT coalesce(NOT max(hash = ?4), 0) FROM entries WHERE station = ?1 AND seq = ?2 - 1)
            OR EXISTS (SELECT 1 FROM entries WHERE station = ?1 AND seq = ?2 + 1
                AND previous NOT IN (SELECT hash FROM entries WHERE station = ?1 AND seq = ?2))";
        self.connection.prepare_cached(query)?.query_row((self.station, seq, hash, previous), |row| row.get(0))
    }

    fn keep_untold(self, voided: Option<&str>, detail: &str) -> rusqlite::Result<()> {
        self.execute("INSERT INTO untold VALUES (?, ?, ?)", (self.station, voided, detail)).map(drop)
    }

    /// Voided ids with their reasons, and breaks in the log, which have no id.
    pub(super) fn untold(self) -> rusqlite::Result<Vec<(Option<String>, String)>> {
        let mut statement = self.connection.prepare_cached("SELECT id, detail FROM untold WHERE station = ?")?;
        statement.query_map([self.station], |row| row.try_into())?.collect()
    }

    pub(super) fn forget_untold(self) -> rusqlite::Result<()> {
        self.execute("DELETE FROM untold WHERE station = ?", [self.station]).map(drop)
    }

    /// Looks only beyond where the log was whole the last time.
    pub(super) fn gaps(self) -> rusqlite::Result<Vec<Problem>> {
        let query = "SELECT coalesce(max(whole_to), 0) FROM stations WHERE station = ?";
        let before: i64 = self.connection.prepare_cached(query)?.query_row([self.station], |row| row.get(0))?;
        let query = "SELECT DISTINCT seq FROM entries WHERE station = ? AND seq > ? ORDER BY 1";
        let (mut gaps, mut last, mut whole_to) = (Vec::new(), before, before);
        for seq in self.connection.prepare_cached(query)?.query_map((self.station, before), |row| row.get(0))? {
            let seq: i64 = seq?;
            if seq - 1 > last {
                let detail = format!("its log has a gap: entries {} to {} are missing", last + 1, seq - 1);
                gaps.push(Problem::new(ProblemKind::EntryMissing, detail));
            }
            (last, whole_to) = (seq, if gaps.is_empty() { seq } else { whole_to });
        }
        if whole_to > before {
            self.execute("REPLACE INTO stations VALUES (?, ?)", (self.station, whole_to))?;
        }
        Ok(gaps)
    }

    /// Where the log and the packages disagree. One that was purged without ever being sent has left on a drive.
    pub(super) fn unsettled(self) -> rusqlite::Result<Vec<Problem>> {
        let query = "SELECT id, logged IS NOT NULL, unpacked IS NOT NULL FROM packages INDEXED BY unsettled
            WHERE station = ? AND logged IS NOT unpacked AND NOT voided
            AND (unpacked IS NOT NULL OR delivered OR NOT purged)";
        let read = |row: &rusqlite::Row<'_>| {
            let (id, logged, unpacked): (String, bool, bool) = row.try_into()?;
            let (kind, detail) = match (logged, unpacked) {
                (true, true) => {
                    (ProblemKind::PackageChanged, "what was unpacked is not the package that its log names")
                }
                (false, _) => (ProblemKind::PackageUnknown, "signed and unpacked, but its log entry is missing"),
                (_, false) => (ProblemKind::PackageMissing, "the log names this package, and it is missing"),
            };
            Ok(Problem::of(&id, kind, detail))
        };
        self.connection.prepare_cached(query)?.query_map([self.station], read)?.collect()
    }
}
