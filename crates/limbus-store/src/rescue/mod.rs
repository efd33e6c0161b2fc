//! Notices a damaged database, keeps writers off it, and reads around the damage.

mod pages;
mod wreck;

use std::fs;

use rusqlite::Connection;

use self::pages::{Pages, word};
use self::wreck::Wreck;
use crate::error::Fault;
use crate::folder::{DAMAGED, DATABASE, Folder, JOURNAL, open_private};
use crate::{Store, StoreError, database, search};

/// A file up to this size is checked whole before it is written to. Checking a larger one would hold up capture, so
/// that is done only once a reader has met damage.
const CHECKED_BYTES: u64 = 64 << 20;
/// Where the file's header holds `user_version` and `application_id`.
const VERSION_AT: usize = 60;
const APPLICATION_AT: usize = 68;

/// Stands in for a damaged database.
pub(crate) struct Rescue {
    pub(crate) cause: String,
    /// Its `packages` hold labels only.
    pub(crate) memory: Connection,
    wreck: Wreck,
}

impl Rescue {
    /// Passes on any error but damage, and damage that left nothing.
    pub(crate) fn after(error: StoreError, folder: &Folder) -> Result<Self, StoreError> {
        let StoreError::Damaged { path, .. } = &error else { return Err(error) };
        let pages = Pages::open(path, &folder.file(JOURNAL)).map_err(StoreError::io(path))?;
        let header = pages.page(1).unwrap_or_default();
        let [application, version] = [APPLICATION_AT, VERSION_AT].map(|at| word(&header, at).unwrap_or_default());
        database::refuse_newer(path, application, version)?;
        let gather = || Connection::open_in_memory().and_then(|memory| Ok((Wreck::gather(pages, &memory)?, memory)));
        let (Some(wreck), memory) = gather().map_err(|error| Fault::from(error).at(path))? else { return Err(error) };
        // Tells programs that have the store open. A disk that cannot take this takes none of their writes either.
        _ = open_private(&folder.file(DAMAGED));
        Ok(Self { cause: error.to_string(), memory, wreck })
    }

    pub(crate) fn contents(&self, number: i64) -> Option<(Vec<u8>, Vec<u8>)> {
        self.wreck.contents(number)
    }
}

impl Store {
    /// What is wrong with the database, once this connection has met damage and reads around it.
    pub fn damage(&self) -> Option<&str> {
        self.rescue().map(|rescue| rescue.cause.as_str())
    }

    pub(crate) fn rescue(&self) -> Option<&Rescue> {
        self.rescue.get()
    }

    /// Runs `work`, and if that meets damage, runs it again on what can be rescued.
    pub(crate) fn rescuing<T>(&self, mut work: impl FnMut() -> Result<T, StoreError>) -> Result<T, StoreError> {
        match work() {
            Err(error) if self.rescue().is_none() => {
                _ = self.rescue.set(Rescue::after(error, &self.folder)?);
                work()
            }
            result => result,
        }
    }

    /// Looks for damage that is not known yet.
    pub(crate) fn examine(&self) -> Result<(), StoreError> {
        if self.rescue().is_none() {
            self.explain(|| examine(&self.connection, &self.folder))?;
            self.examined.set(true);
        }
        Ok(())
    }

    /// Again only if another program has met damage since.
    pub(crate) fn examine_once(&self) -> Result<(), StoreError> {
        if self.examined.get() && !is_suspect(&self.folder) { Ok(()) } else { self.examine() }
    }

    /// Comes before any change to the store's files.
    pub(crate) fn check_sound(&self) -> Result<(), StoreError> {
        let checked = match self.rescue() {
            Some(_) => Err(StoreError::Damaged { path: self.folder.file(DATABASE), cause: "parts are lost".into() }),
            None => self.examine_once(),
        };
        checked.map_err(with_way_out)
    }
}

fn is_suspect(folder: &Folder) -> bool {
    folder.file(DAMAGED).exists()
}

/// Fails if SQLite finds its file unsound. A suspicion ends when it does not, as after a restore.
fn examine(connection: &Connection, folder: &Folder) -> Result<(), Fault> {
    let path = folder.file(DATABASE);
    if !is_suspect(folder) && fs::metadata(&path).is_ok_and(|file| file.len() > CHECKED_BYTES) {
        return Ok(());
    }
    let verdict: String = connection.query_row("PRAGMA quick_check(1)", [], |row| row.get(0))?;
    if verdict != "ok" {
        return Err(StoreError::Damaged { path, cause: verdict.lines().last().unwrap_or_default().to_owned() }.into());
    }
    if search::has_blanks(connection)? {
        return Err(StoreError::Damaged { path, cause: "a page of the search index is blank".into() }.into());
    }
    _ = fs::remove_file(folder.file(DAMAGED));
    Ok(())
}

/// Tells one who wanted to write what to do instead.
pub(crate) fn with_way_out(error: StoreError) -> StoreError {
    let StoreError::Damaged { path, cause } = error else { return error };
    let cause =
        format!("{cause}. Nothing is written to it: rescue it with `limbus store export`, and use a new folder");
    StoreError::Damaged { path, cause }
}
