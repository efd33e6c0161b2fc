//! Windows. `unix.rs` says what each public function is for.

#[allow(unsafe_code)]
mod access;
#[allow(unsafe_code)]
mod calls;
mod names;

use std::fs::{self, File, OpenOptions};
use std::os::windows::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};
use std::{env, io, thread};

#[cfg(test)]
pub(super) use access::share_with_everyone;
pub use access::{create_private_folder, is_private, make_private};
pub use calls::{account_name, locale};
pub(crate) use names::check_name;
use tempfile::NamedTempFile;
use windows_sys::Win32::Foundation::{
    ERROR_ACCESS_DENIED, ERROR_INVALID_FUNCTION, ERROR_INVALID_PARAMETER, ERROR_LOCK_VIOLATION, ERROR_NOT_SUPPORTED,
    ERROR_SHARING_VIOLATION, ERROR_WRITE_PROTECT, GENERIC_WRITE, WIN32_ERROR,
};
use windows_sys::Win32::Storage::FileSystem::{
    DELETE, FILE_ADD_SUBDIRECTORY, FILE_ATTRIBUTE_HIDDEN, FILE_FLAG_BACKUP_SEMANTICS, FILE_READ_ATTRIBUTES,
};

use super::LOCK_FILE;

pub const HOW_TO_HIDE: &str = "Remove them under Properties, Security.";

const WRITING: u32 = GENERIC_WRITE | FILE_READ_ATTRIBUTES;
/// Virus scanners and indexers open each new file for a moment, and until then it cannot be renamed or replaced.
const PATIENCE: Duration = Duration::from_secs(5);
const POLL: Duration = Duration::from_millis(20);

pub fn create_private(path: &Path) -> io::Result<File> {
    access::create_file(path, WRITING)
}

pub fn rename(from: &Path, to: &Path) -> io::Result<()> {
    patiently(|| match calls::move_durably(from, to, true) {
        // The standard library has a way to replace a file that is being read.
        Err(error) if is_among(&error, &[ERROR_ACCESS_DENIED]) => fs::rename(from, to),
        moved => moved,
    })
}

/// Only a writer may sync.
pub fn sync_file(path: &Path) -> io::Result<()> {
    patiently(|| OpenOptions::new().write(true).open(path))?.sync_all()
}

pub fn sync_folder(path: &Path) -> io::Result<()> {
    // Syncing takes a right to write, and users have this one even at a drive's root.
    let folder =
        OpenOptions::new().access_mode(FILE_ADD_SUBDIRECTORY).custom_flags(FILE_FLAG_BACKUP_SEMANTICS).open(path);
    let cannot = [ERROR_INVALID_FUNCTION, ERROR_NOT_SUPPORTED, ERROR_INVALID_PARAMETER, ERROR_ACCESS_DENIED];
    match folder.and_then(|folder| folder.sync_all()) {
        // As on network drives. Renames are written through by themselves.
        Err(error) if is_among(&error, &cannot) => Ok(()),
        synced => synced,
    }
}

/// A folder cannot be locked, so a hidden file in it is.
pub fn open_lock(folder: &Path) -> io::Result<Option<File>> {
    let path = folder.join(LOCK_FILE);
    let create =
        || OpenOptions::new().append(true).read(true).create(true).attributes(FILE_ATTRIBUTE_HIDDEN).open(&path);
    match patiently(|| File::open(&path)) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => match create() {
            Err(error) if is_among(&error, &[ERROR_ACCESS_DENIED, ERROR_WRITE_PROTECT]) => Ok(None),
            created => created.map(Some),
        },
        opened => opened.map(Some),
    }
}

/// Windows deletes it however the program ends. Where it will not, a kill leaves it behind.
pub(crate) fn create_draft(path: &Path) -> io::Result<File> {
    access::create_file(path, WRITING | DELETE).inspect(|draft| _ = calls::delete_on_close(draft, true))
}

pub(crate) fn name_draft(draft: NamedTempFile, path: &Path, replace: bool) -> io::Result<()> {
    // Should this fail, the draft vanishes, and the rename says so.
    _ = calls::delete_on_close(draft.as_file(), false);
    let closed = draft.into_temp_path();
    if replace { rename(&closed, path) } else { patiently(|| calls::move_durably(&closed, path, false)) }
}

pub(crate) fn config_home() -> PathBuf {
    application_data("APPDATA", "Roaming")
}

/// Not the roaming one, which a domain copies to its server.
pub(crate) fn data_home() -> PathBuf {
    application_data("LOCALAPPDATA", "Local")
}

fn application_data(variable: &str, kind: &str) -> PathBuf {
    let named = env::var_os(variable).map(PathBuf::from).filter(|path| path.is_absolute());
    named.unwrap_or_else(|| env::home_dir().unwrap_or_default().join("AppData").join(kind))
}

/// Waits for another program to close a file.
fn patiently<T>(mut attempt: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    let (began, in_use) = (Instant::now(), [ERROR_ACCESS_DENIED, ERROR_SHARING_VIOLATION, ERROR_LOCK_VIOLATION]);
    loop {
        match attempt() {
            Err(error) if is_among(&error, &in_use) && began.elapsed() < PATIENCE => thread::sleep(POLL),
            Err(error) if is_among(&error, &in_use) => {
                return Err(io::Error::new(error.kind(), format!("{error}; close any program that has it open")));
            }
            outcome => return outcome,
        }
    }
}

fn is_among(error: &io::Error, codes: &[WIN32_ERROR]) -> bool {
    error.raw_os_error().is_some_and(|code| codes.contains(&code.cast_unsigned()))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Existing, write_atomic};

    #[test]
    fn a_file_that_another_program_holds_is_replaced_once_it_lets_go_and_is_kept_if_it_does_not() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("record");
        write_atomic(&path, b"first", Existing::Refuse).unwrap();
        let held = OpenOptions::new().read(true).share_mode(0).open(&path).unwrap();
        let refusal = write_atomic(&path, b"second", Existing::Replace).unwrap_err().to_string();
        assert!(refusal.contains("record") && refusal.contains("close any program"), "{refusal}");
        assert_eq!(io::read_to_string(&held).unwrap(), "first");
        thread::scope(|scope| {
            let writer = scope.spawn(|| write_atomic(&path, b"third", Existing::Replace));
            thread::sleep(10 * POLL);
            drop(held);
            writer.join().unwrap().unwrap();
        });
        assert_eq!(fs::read(&path).unwrap(), b"third");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }

    #[test]
    fn a_draft_vanishes_without_our_help() {
        let folder = tempfile::tempdir().unwrap();
        drop(create_draft(&folder.path().join("draft")).unwrap());
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 0);
    }

    #[test]
    fn a_path_may_be_longer_than_260_letters() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join(["a".repeat(200), "b".repeat(200)].join("/"));
        write_atomic(&path, b"far", Existing::Refuse).unwrap();
        assert!(fs::read(&path).unwrap() == b"far" && is_private(&path).unwrap());
    }
}
