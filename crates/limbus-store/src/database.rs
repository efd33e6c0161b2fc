//! The schema, and the settings that durability and erasure rest on.

use std::collections::BTreeSet;
use std::io;
use std::path::Path;

use rusqlite::{Connection, OpenFlags, OptionalExtension};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::StoreError;
use crate::error::Fault;
use crate::folder::PATIENCE;

const VERSION: u32 = 2;
/// As in the schema.
pub(crate) const PADDING: usize = 4096;
/// "LMBS".
const APPLICATION_ID: u32 = 0x4C4D_4253;

// An enrollment's `number` is the audit entry that saved it, and `exported` the entry that first exported or
// delivered it.
//
// SQLite keeps the start of a row in a shared page, which it journals and moves about with its neighbors. A page of
// `padding` pushes all that must be erased into pages of the row's own, which `secure_delete` zeroes whole.
const SCHEMA: &str = "
    CREATE TABLE audit (seq INTEGER PRIMARY KEY, entry TEXT NOT NULL, signature BLOB NOT NULL) STRICT;
    CREATE TABLE enrollments (
        number INTEGER PRIMARY KEY,
        id TEXT NOT NULL,
        saved_at INTEGER NOT NULL,
        practice INTEGER NOT NULL,
        bytes INTEGER NOT NULL,
        exported INTEGER
    ) STRICT;
    CREATE TABLE packages (
        number INTEGER PRIMARY KEY,
        padding BLOB NOT NULL DEFAULT (zeroblob(4096)),
        label TEXT NOT NULL,
        sealed BLOB NOT NULL
    ) STRICT;";

const ADDED_IN_VERSION_2: &str = "
    CREATE TABLE deliveries (number INTEGER, destination TEXT, PRIMARY KEY (number, destination)) STRICT, WITHOUT ROWID;
    CREATE TABLE notes (name TEXT PRIMARY KEY, value TEXT NOT NULL) STRICT, WITHOUT ROWID;
    CREATE TABLE search (
        block INTEGER PRIMARY KEY,
        padding BLOB NOT NULL DEFAULT (zeroblob(4096)),
        lines TEXT NOT NULL
    ) STRICT;";

// The journal persists, so that purging can overwrite it. A deleted journal or write-ahead log would leave old pages
// in the file system's free space.
const SETTINGS: &str = "
    PRAGMA page_size = 4096;
    PRAGMA journal_mode = PERSIST;
    PRAGMA synchronous = FULL;
    PRAGMA fullfsync = ON;
    PRAGMA secure_delete = ON;
    PRAGMA temp_store = MEMORY;
    PRAGMA trusted_schema = OFF;";

/// Makes the file ahead of SQLite, which would let others read it. The journal inherits its mode.
pub(crate) fn touch(path: &Path) -> Result<(), StoreError> {
    // Opening a file that exists, even for a moment, would drop the locks that this process holds on it.
    match limbus_files::system::create_private(path) {
        Err(error) if error.kind() != io::ErrorKind::AlreadyExists => Err(StoreError::io(path)(error)),
        _ => Ok(()),
    }
}

/// Also tells whether the database has its tables yet.
pub(crate) fn connect(path: &Path) -> Result<(Connection, bool), Fault> {
    let flags = OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_NO_MUTEX;
    let connection = Connection::open_with_flags(path, flags)?;
    connection.busy_timeout(PATIENCE)?;
    if cfg!(windows) {
        // The first read undoes what a crash left, and in any other mode then deletes the journal. Windows refuses that
        // while another program has the store open.
        connection.execute_batch("PRAGMA locking_mode = EXCLUSIVE")?;
    }
    let (application, version, tables): (u32, u32, u32) = connection.query_row(
        "SELECT *, (SELECT count(*) FROM sqlite_schema) FROM pragma_application_id, pragma_user_version",
        [],
        |row| row.try_into(),
    )?;
    refuse_newer(path, application, version)?;
    let ready = match (application, version, tables) {
        (0, 0, 0) => false,
        (APPLICATION_ID, 1..=VERSION, _) => true,
        _ => return Err(StoreError::Invalid(format!("{} is not a Limbus store", path.display())).into()),
    };
    connection.execute_batch(SETTINGS)?;
    if cfg!(windows) {
        // The lock is let go with the next read.
        connection.execute_batch("PRAGMA locking_mode = NORMAL; PRAGMA user_version")?;
    }
    Ok((connection, ready))
}

pub(crate) fn refuse_newer(path: &Path, application: u32, found: u32) -> Result<(), StoreError> {
    if application == APPLICATION_ID && found > VERSION {
        return Err(StoreError::TooNew { what: path.display().to_string(), found, known: VERSION });
    }
    Ok(())
}

/// Those of version 1. The first write adds the rest, to a new store as to an old one.
pub(crate) fn create_tables(connection: &Connection) -> rusqlite::Result<()> {
    connection.execute_batch(SCHEMA)?;
    connection.pragma_update(None, "application_id", APPLICATION_ID)?;
    connection.pragma_update(None, "user_version", 1)
}

pub(crate) fn add_version_2(connection: &Connection) -> rusqlite::Result<()> {
    connection.execute_batch(ADDED_IN_VERSION_2)?;
    connection.pragma_update(None, "user_version", VERSION)
}

/// Reading changes nothing, so readers must also expect a file without the tables of version 2.
pub(crate) fn is_current(connection: &Connection) -> rusqlite::Result<bool> {
    connection.prepare_cached("PRAGMA user_version")?.query_row([], |row| Ok(row.get::<_, u32>(0)? == VERSION))
}

pub(crate) fn note<T: DeserializeOwned>(connection: &Connection, name: &str) -> rusqlite::Result<Option<T>> {
    if !is_current(connection)? {
        return Ok(None);
    }
    let mut statement = connection.prepare_cached("SELECT value FROM notes WHERE name = ?")?;
    let text: Option<String> = statement.query_row([name], |row| row.get(0)).optional()?;
    Ok(text.and_then(|text| serde_json::from_str(&text).ok()))
}

pub(crate) fn set_note(connection: &Connection, name: &str, value: &impl Serialize) -> rusqlite::Result<()> {
    let text = serde_json::to_string(value).expect("a note holds only text and numbers");
    connection.execute("REPLACE INTO notes VALUES (?, ?)", (name, text)).map(drop)
}

/// What lists show of a package. The log holds its hash, and purging erases the salt that a guess would need.
#[derive(Serialize, Deserialize)]
pub(crate) struct Label {
    pub(crate) reference: Option<String>,
    #[serde(default, skip_serializing_if = "Value::is_null")]
    pub(crate) summary: Value,
    pub(crate) salt: String,
}

impl Label {
    pub(crate) fn reference_in(label: &[u8]) -> Option<String> {
        serde_json::from_slice::<Self>(label).ok()?.reference
    }
}

/// A row of `enrollments`. Nothing in it is trusted until it is held against the log.
#[derive(Debug, PartialEq)]
pub(crate) struct Row {
    pub(crate) number: i64,
    pub(crate) id: String,
    /// Milliseconds since 1970.
    pub(crate) saved_at: i64,
    pub(crate) practice: bool,
    pub(crate) bytes: i64,
    pub(crate) exported: Option<i64>,
}

impl Row {
    pub(crate) fn read(row: &rusqlite::Row<'_>) -> rusqlite::Result<Self> {
        Ok(Self {
            number: row.get("number")?,
            id: row.get("id")?,
            saved_at: row.get("saved_at")?,
            practice: row.get("practice")?,
            bytes: row.get("bytes")?,
            exported: row.get("exported")?,
        })
    }

    pub(crate) fn insert(&self, connection: &Connection) -> rusqlite::Result<()> {
        let values = (self.number, &self.id, self.saved_at, self.practice, self.bytes, self.exported);
        connection.prepare_cached("INSERT INTO enrollments VALUES (?, ?, ?, ?, ?, ?)")?.execute(values).map(drop)
    }

    pub(crate) fn find(connection: &Connection, number: i64) -> rusqlite::Result<Option<Self>> {
        let mut statement = connection.prepare_cached("SELECT * FROM enrollments WHERE number = ?")?;
        statement.query_row([number], Self::read).optional()
    }
}

/// The numbers of the enrollments that meet an SQL condition, oldest first.
pub(crate) fn numbers(connection: &Connection, condition: &str) -> rusqlite::Result<Vec<i64>> {
    let mut statement = connection.prepare(&format!("SELECT number FROM enrollments WHERE {condition} ORDER BY 1"))?;
    statement.query_map([], |row| row.get(0))?.collect()
}

pub(crate) fn numbers_by_id(connection: &Connection, wanted: impl Fn(&str) -> bool) -> rusqlite::Result<Vec<i64>> {
    let mut statement = connection.prepare_cached("SELECT number, id FROM enrollments")?;
    let (mut rows, mut numbers) = (statement.query([])?, Vec::new());
    while let Some(row) = rows.next()? {
        if wanted(row.get_ref(1)?.as_str()?) {
            numbers.push(row.get(0)?);
        }
    }
    Ok(numbers)
}

pub(crate) fn numbers_saved_in(connection: &Connection, [from, to]: [i64; 2]) -> rusqlite::Result<Vec<i64>> {
    numbers(connection, &format!("saved_at >= {from} AND saved_at < {to}"))
}

/// Only the first copy's entry is kept.
pub(crate) fn mark_exported(connection: &Connection, number: i64, seq: i64) -> rusqlite::Result<()> {
    let query = "UPDATE enrollments SET exported = ? WHERE number = ? AND exported IS NULL";
    connection.prepare_cached(query)?.execute((seq, number)).map(drop)
}

/// Whether this is news.
pub(crate) fn add_delivery(connection: &Connection, number: i64, destination: &str) -> rusqlite::Result<bool> {
    Ok(connection.prepare_cached("INSERT OR IGNORE INTO deliveries VALUES (?, ?)")?.execute((number, destination))? > 0)
}

/// Where the package was delivered.
pub(crate) fn deliveries(connection: &Connection, number: i64) -> rusqlite::Result<BTreeSet<String>> {
    if !is_current(connection)? {
        return Ok(BTreeSet::new());
    }
    let mut statement = connection.prepare_cached("SELECT destination FROM deliveries WHERE number = ?")?;
    statement.query_map([number], |row| row.get(0))?.collect()
}

/// Whether the enrollment was there.
pub(crate) fn erase(connection: &Connection, number: i64) -> rusqlite::Result<bool> {
    connection.execute("DELETE FROM packages WHERE number = ?", [number])?;
    connection.execute("DELETE FROM deliveries WHERE number = ?", [number])?;
    Ok(connection.execute("DELETE FROM enrollments WHERE number = ?", [number])? > 0)
}

/// The label and the sealed bytes.
pub(crate) fn contents(connection: &Connection, number: i64) -> rusqlite::Result<Option<(Vec<u8>, Vec<u8>)>> {
    let query = "SELECT CAST(label AS BLOB), CAST(sealed AS BLOB) FROM packages WHERE number = ?";
    connection.prepare_cached(query)?.query_row([number], |row| row.try_into()).optional()
}
