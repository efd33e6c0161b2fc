//! Linux and its relatives.

use std::env;
use std::fs::{self, DirBuilder, File, OpenOptions, Permissions};
use std::io;
use std::os::unix::fs::{DirBuilderExt, OpenOptionsExt, PermissionsExt};
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::NamedTempFile;

/// Tells a user how to make a file private.
pub const HOW_TO_HIDE: &str = "Run `chmod 600` on it.";

const OWNER_FILE: u32 = 0o600;
const OWNER_ALL: u32 = 0o700;
const OTHERS_ALL: u32 = 0o077;

/// A new file, open for writing, that only its owner can read.
pub fn create_private(path: &Path) -> io::Result<File> {
    OpenOptions::new().write(true).create_new(true).mode(OWNER_FILE).open(path)
}

pub fn create_private_folder(path: &Path) -> io::Result<()> {
    DirBuilder::new().mode(OWNER_ALL).create(path)
}

/// Whether no other user has any right to it.
pub fn is_private(path: &Path) -> io::Result<bool> {
    Ok(fs::metadata(path)?.permissions().mode() & OTHERS_ALL == 0)
}

pub fn make_private(path: &Path) -> io::Result<()> {
    fs::set_permissions(path, Permissions::from_mode(fs::metadata(path)?.permissions().mode() & OWNER_ALL))
}

/// Replaces a file in one step. The new name is durable after [`sync_folder`].
pub fn rename(from: &Path, to: &Path) -> io::Result<()> {
    fs::rename(from, to)
}

pub fn sync_file(path: &Path) -> io::Result<()> {
    File::open(path)?.sync_all()
}

/// Makes the names in a folder durable.
pub fn sync_folder(path: &Path) -> io::Result<()> {
    match sync_file(path) {
        // Some network and removable file systems cannot sync a folder.
        Err(error) if error.kind() == io::ErrorKind::InvalidInput => Ok(()),
        synced => synced,
    }
}

/// What must be locked to hold a folder. `None` where there is nothing to lock, and nothing can be written either.
pub fn open_lock(folder: &Path) -> io::Result<Option<File>> {
    File::open(folder).map(Some)
}

pub(crate) fn create_draft(path: &Path) -> io::Result<File> {
    create_private(path)
}

pub(crate) fn name_draft(draft: NamedTempFile, path: &Path, replace: bool) -> io::Result<()> {
    Ok(if replace { draft.persist(path) } else { draft.persist_noclobber(path) }.map(drop)?)
}

/// Every name will do.
pub(crate) fn check_name(_: &Path) -> io::Result<()> {
    Ok(())
}

pub(crate) fn config_home() -> PathBuf {
    env::home_dir().unwrap_or_default().join(".config")
}

pub(crate) fn data_home() -> PathBuf {
    env::home_dir().unwrap_or_default().join(".local/share")
}

/// Asked of the system, since anyone can set a variable.
pub fn account_name() -> Option<String> {
    let answer = Command::new("/usr/bin/id").arg("-un").output().ok()?;
    Some(String::from_utf8_lossy(&answer.stdout).trim().to_owned())
}

/// The user's language, where no variable names one.
pub fn locale() -> Option<String> {
    None
}

#[cfg(test)]
pub(super) fn share_with_everyone(path: &Path) {
    fs::set_permissions(path, Permissions::from_mode(0o644)).unwrap();
}
