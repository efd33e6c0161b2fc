use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use limbus_files::FileError;
use rusqlite::{ErrorCode, ffi};

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum StoreError {
    /// Nothing was half written. The same call can be made again once there is room.
    #[error("{}: the disk is full; free some space and try again", path.display())]
    DiskFull { path: PathBuf },
    #[error("there is no store in {}; it is made by the first enrollment that is saved there", path.display())]
    NotFound { path: PathBuf },
    #[error("{}: another program has kept the store busy for too long; try again", path.display())]
    Busy { path: PathBuf },
    #[error("{what} has format version {found}, and this release reads up to {known}; use a newer Limbus")]
    TooNew { what: String, found: u32, known: u32 },
    #[error("{} is damaged: {cause}", path.display())]
    Damaged { path: PathBuf, cause: String },
    #[error("{}: {cause}", path.display())]
    Key { path: PathBuf, cause: String },
    /// What the caller passed cannot be used.
    #[error("{0}")]
    Invalid(String),
    /// A package could not be decrypted, or is not what its station signed.
    #[error("{0}")]
    BadPackage(String),
    #[error("{}: {cause}", path.display())]
    Io { path: PathBuf, cause: io::Error },
}

impl StoreError {
    pub fn is_disk_full(&self) -> bool {
        matches!(self, Self::DiskFull { .. })
    }

    pub(crate) fn io(path: &Path) -> impl Fn(io::Error) -> Self + Copy {
        move |cause| match means_full(&cause) {
            true => Self::DiskFull { path: path.to_owned() },
            false => Self::Io { path: path.to_owned(), cause },
        }
    }

    pub(crate) fn file(path: &Path) -> impl Fn(FileError) -> Self + Copy {
        move |error| match error {
            FileError::Io { path, cause } => Self::io(&path)(cause),
            FileError::TooLarge { .. } => Self::io(path)(io::Error::other("the file is too large to be a key")),
            other => Self::Invalid(other.to_string()),
        }
    }
}

fn means_full(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::StorageFull | ErrorKind::QuotaExceeded | ErrorKind::FileTooLarge)
}

/// An error on its way up to where the database's path is known.
#[derive(Debug)]
pub(crate) enum Fault {
    /// With the system's last error, because SQLite tells a quota from a failing disk in no other way.
    Sql(rusqlite::Error, io::Error),
    Store(StoreError),
}

impl From<rusqlite::Error> for Fault {
    fn from(error: rusqlite::Error) -> Self {
        Self::Sql(error, io::Error::last_os_error())
    }
}

impl From<StoreError> for Fault {
    fn from(error: StoreError) -> Self {
        Self::Store(error)
    }
}

impl Fault {
    pub(crate) fn at(self, database: &Path) -> StoreError {
        let (error, system) = match self {
            Self::Sql(error, system) => (error, system),
            Self::Store(error) => return error,
        };
        let path = database.to_owned();
        let unreadable = [ffi::SQLITE_IOERR_READ, ffi::SQLITE_IOERR_CORRUPTFS, ffi::SQLITE_READONLY_ROLLBACK];
        match error.sqlite_error_code() {
            // A bad sector, or a change that was cut off and cannot be undone on a disk that is now read-only.
            _ if error.sqlite_error().is_some_and(|error| unreadable.contains(&error.extended_code.get())) => {
                StoreError::Damaged { path, cause: error.to_string() }
            }
            Some(ErrorCode::DiskFull) => StoreError::DiskFull { path },
            Some(ErrorCode::SystemIoFailure | ErrorCode::CannotOpen) if means_full(&system) => {
                StoreError::DiskFull { path }
            }
            Some(ErrorCode::DatabaseBusy | ErrorCode::DatabaseLocked) => StoreError::Busy { path },
            // Our statements are fixed, so a missing table or a value of the wrong type is the file's fault.
            None | Some(ErrorCode::DatabaseCorrupt | ErrorCode::NotADatabase | ErrorCode::Unknown) => {
                StoreError::Damaged { path, cause: error.to_string() }
            }
            Some(_) => StoreError::Io { path, cause: io::Error::other(error) },
        }
    }
}
