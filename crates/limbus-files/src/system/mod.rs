//! What differs between operating systems. It is shared by Limbus's own crates, and is no stable interface.

#[cfg_attr(unix, path = "unix.rs")]
#[cfg_attr(windows, path = "windows/mod.rs")]
mod native;

use std::io;
use std::path::Path;

pub use native::{
    HOW_TO_HIDE, account_name, create_private, create_private_folder, is_private, locale, make_private, open_lock,
    rename, sync_file, sync_folder,
};
pub(crate) use native::{check_name, config_home, create_draft, data_home, name_draft};

/// The empty file that stands in for a folder where folders cannot be locked.
pub const LOCK_FILE: &str = ".limbus-lock";

/// Makes the missing folders above it private too, and leaves those that exist as they are.
pub fn create_private_folders(path: &Path) -> io::Result<()> {
    let missing: Vec<_> =
        path.ancestors().take_while(|folder| !folder.as_os_str().is_empty() && !folder.is_dir()).collect();
    missing.into_iter().rev().try_for_each(|folder| match create_private_folder(folder) {
        // Another program may have come first.
        Err(_) if folder.is_dir() => Ok(()),
        created => created,
    })
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    #[test]
    fn what_is_made_private_is_private_and_an_ordinary_file_can_be_made_so() {
        let top = tempfile::tempdir().unwrap();
        let folder = top.path().join("a/b");
        create_private_folders(&folder).unwrap();
        create_private_folders(&folder).unwrap();
        let [secret, ordinary] = ["secret", "ordinary"].map(|name| top.path().join(name));
        create_private(&secret).unwrap();
        assert_eq!(create_private(&secret).unwrap_err().kind(), io::ErrorKind::AlreadyExists);
        assert!([&folder, &top.path().join("a"), &secret].iter().all(|path| is_private(path).unwrap()));

        fs::write(&ordinary, "").unwrap();
        native::share_with_everyone(&ordinary);
        assert!(!is_private(&ordinary).unwrap());
        make_private(&ordinary).unwrap();
        assert!(is_private(&ordinary).unwrap());
        fs::write(&ordinary, "still ours").unwrap();
    }

    #[test]
    fn a_locked_folder_keeps_a_second_locker_out() {
        let folder = tempfile::tempdir().unwrap();
        let [first, second] = [(); 2].map(|()| open_lock(folder.path()).unwrap().unwrap());
        first.try_lock().unwrap();
        assert!(matches!(second.try_lock(), Err(fs::TryLockError::WouldBlock)));
        // Wine reports an error although it has unlocked.
        _ = first.unlock();
        second.try_lock().unwrap();
    }

    #[test]
    fn the_system_names_the_account() {
        assert!(account_name().is_some_and(|name| !name.is_empty() && !name.contains(char::is_control)));
    }
}
