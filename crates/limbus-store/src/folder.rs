//! The store's folder: its files, their permissions and the lock on them.

use std::fs::{self, File, OpenOptions, TryLockError};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::thread;
use std::time::{Duration, Instant};

use limbus_files::system::{self, LOCK_FILE, create_private};

use crate::StoreError;

pub(crate) const DATABASE: &str = "store.sqlite";
pub(crate) const JOURNAL: &str = "store.sqlite-journal";
pub(crate) const STATION_KEY: &str = "station.key";
pub(crate) const LOCAL_KEY: &str = "local.key";
pub(crate) const HEAD: &str = "audit.head";
pub(crate) const RESERVE: &str = "reserve";
/// An empty file, there since a reader met damage.
pub(crate) const DAMAGED: &str = "damaged";
const FILES: [&str; 8] = [DATABASE, JOURNAL, STATION_KEY, LOCAL_KEY, HEAD, RESERVE, DAMAGED, LOCK_FILE];

const RESERVE_BYTES: u64 = 8 << 20;
pub(crate) const PATIENCE: Duration = Duration::from_secs(30);
/// How often a waiting program tries the lock.
pub(crate) const LOCK_POLL: Duration = Duration::from_millis(1);

#[derive(Clone, Debug)]
pub(crate) struct Folder(PathBuf);

impl Folder {
    pub(crate) fn new(path: &Path) -> Result<Self, StoreError> {
        // An absolute path survives a change of directory, and SQLite cannot take it for a `file:` URI.
        std::path::absolute(path).map(Self).map_err(StoreError::io(path))
    }

    pub(crate) fn create(path: &Path) -> Result<Self, StoreError> {
        let folder = Self::new(path)?;
        let missing = folder.0.ancestors().take_while(|ancestor| !ancestor.exists()).count();
        system::create_private_folders(&folder.0).map_err(StoreError::io(path))?;
        folder.0.ancestors().skip(1).take(missing).try_for_each(sync_folder)?;
        Ok(folder)
    }

    pub(crate) fn path(&self) -> &Path {
        &self.0
    }

    pub(crate) fn file(&self, name: &str) -> PathBuf {
        self.0.join(name)
    }

    /// Keeps other threads and programs out until the returned file is dropped, or its process dies.
    pub(crate) fn lock(&self) -> Result<Lock, StoreError> {
        let Some(handle) = system::open_lock(&self.0).map_err(StoreError::io(&self.0))? else { return Ok(Lock(None)) };
        let start = Instant::now();
        loop {
            match handle.try_lock() {
                Ok(()) => return Ok(Lock(Some(handle))),
                Err(TryLockError::WouldBlock) if start.elapsed() < PATIENCE => thread::sleep(LOCK_POLL),
                Err(TryLockError::WouldBlock) => return Err(StoreError::Busy { path: self.0.clone() }),
                Err(TryLockError::Error(error)) => return Err(StoreError::io(&self.0)(error)),
            }
        }
    }

    /// Takes away what a copy or a restore granted to others. A folder that has other uses keeps its own mode.
    pub(crate) fn make_private(&self) -> Result<(), StoreError> {
        let mut entries = fs::read_dir(&self.0).map_err(StoreError::io(&self.0))?.flatten();
        let ours_alone = entries.all(|entry| FILES.iter().any(|name| entry.file_name() == *name));
        for path in FILES.iter().map(|name| self.file(name)).chain(ours_alone.then(|| self.0.clone())) {
            if path.exists() && !system::is_private(&path).unwrap_or(false) {
                system::make_private(&path).map_err(|error| {
                    let cause = format!("others can read this, and its permissions cannot be changed: {error}");
                    StoreError::io(&path)(io::Error::other(cause))
                })?;
            }
        }
        Ok(())
    }

    /// On Windows, a journal that SQLite makes has the folder's permissions and not the database's.
    pub(crate) fn keep_journal_private(&self) {
        if cfg!(windows) {
            let path = self.file(JOURNAL);
            // A store that cannot be written to makes no journal either.
            if create_private(&path).is_err() && !system::is_private(&path).unwrap_or(true) {
                _ = system::make_private(&path);
            }
        }
    }

    /// Sets space aside, if there is any. Exporting and purging are the way out of a full disk, and both must write.
    pub(crate) fn keep_reserve(&self) {
        let path = self.file(RESERVE);
        if let Ok(mut file) = create_private(&path)
            && write_zeros(&mut file, RESERVE_BYTES).is_err()
        {
            self.release_reserve();
        }
    }

    /// Whether there was space to give back.
    pub(crate) fn release_reserve(&self) -> bool {
        fs::remove_file(self.file(RESERVE)).is_ok()
    }
}

pub(crate) struct Lock(Option<File>);

impl Drop for Lock {
    fn drop(&mut self) {
        // Closing is not enough while a child that another thread has just forked still shares the descriptor.
        _ = self.0.as_ref().map(File::unlock);
    }
}

/// Opens a file to write over it in place. A missing one is made, as a private one.
pub(crate) fn open_private(path: &Path) -> io::Result<File> {
    match OpenOptions::new().write(true).open(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => create_private(path),
        opened => opened,
    }
}

pub(crate) fn write_zeros(file: &mut File, length: u64) -> io::Result<()> {
    io::copy(&mut io::repeat(0).take(length), file).map(drop)
}

/// Makes the names in a folder durable.
pub(crate) fn sync_folder(path: &Path) -> Result<(), StoreError> {
    system::sync_folder(path).map_err(StoreError::io(path))
}

pub(crate) fn sync_file(path: &Path) -> Result<(), StoreError> {
    system::sync_file(path).map_err(StoreError::io(path))
}
