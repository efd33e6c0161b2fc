//! Output that appears whole or not at all.

use std::fs;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use crate::draft::Draft;
use crate::{FileError, system};

/// What to do when the file is already there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Existing {
    Refuse,
    Replace,
}

impl Existing {
    /// From an `--overwrite` flag.
    pub const fn replace_if(overwrite: bool) -> Self {
        if overwrite { Self::Replace } else { Self::Refuse }
    }

    /// Fails early, before work is spent on output that could not be written.
    pub fn check(self, path: &Path) -> Result<(), FileError> {
        system::check_name(path).map_err(FileError::io(path))?;
        match fs::symlink_metadata(path) {
            Ok(found) if found.is_dir() => Err(FileError::io(path)(io::ErrorKind::IsADirectory.into())),
            Ok(_) if self == Self::Refuse => Err(FileError::Exists { path: path.to_owned() }),
            _ => Ok(()),
        }
    }
}

/// A file that takes its name on [`commit`](Self::commit), and vanishes if dropped before. Only its owner can read it.
pub struct AtomicFile {
    draft: BufWriter<Draft>,
    path: PathBuf,
    existing: Existing,
}

impl AtomicFile {
    /// Creates missing folders too.
    pub fn create(path: &Path, existing: Existing) -> Result<Self, FileError> {
        existing.check(path)?;
        let folder = folder_of(path);
        fs::create_dir_all(folder).map_err(FileError::io(folder))?;
        // The draft's random name would only confuse.
        let draft = Draft::create(folder).map_err(|error| FileError::io(path)(error.kind().into()))?;
        Ok(Self { draft: BufWriter::new(draft), path: path.to_owned(), existing })
    }

    /// Returns once the file is on the disk under its name.
    pub fn commit(self) -> Result<(), FileError> {
        let failed = FileError::io(&self.path);
        let draft = self.draft.into_inner().map_err(|error| failed(error.into_error()))?;
        draft.file().sync_all().map_err(failed)?;
        draft.name(&self.path, self.existing == Existing::Replace).map_err(|error| match error.kind() {
            io::ErrorKind::AlreadyExists => FileError::Exists { path: self.path.clone() },
            _ => failed(error),
        })?;
        system::sync_folder(folder_of(&self.path)).map_err(failed)
    }
}

impl Write for AtomicFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.draft.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.draft.flush()
    }
}

pub fn write_atomic(path: &Path, bytes: &[u8], existing: Existing) -> Result<(), FileError> {
    let mut file = AtomicFile::create(path, existing)?;
    file.write_all(bytes).map_err(FileError::io(path))?;
    file.commit()
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nothing_is_replaced_unasked_even_if_it_appears_meanwhile() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("new/record");
        let slow = AtomicFile::create(&path, Existing::Refuse).unwrap();
        write_atomic(&path, b"first", Existing::Refuse).unwrap();
        assert!(matches!(slow.commit(), Err(FileError::Exists { .. })));
        assert_eq!(fs::read(&path).unwrap(), b"first");
        write_atomic(&path, b"second", Existing::Replace).unwrap();
        assert_eq!(fs::read(&path).unwrap(), b"second");
        assert_eq!(fs::read_dir(path.parent().unwrap()).unwrap().count(), 1);
    }

    /// Not every file system has nameless files, but this one does.
    #[test]
    #[cfg(target_os = "linux")]
    fn a_draft_has_no_name_that_a_kill_could_leave() {
        let folder = tempfile::tempdir_in("/dev/shm").unwrap();
        let mut draft = AtomicFile::create(&folder.path().join("face.iso"), Existing::Refuse).unwrap();
        draft.write_all(b"a face").and_then(|()| draft.flush()).unwrap();
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 0);
        draft.commit().unwrap();
        assert_eq!(fs::read(folder.path().join("face.iso")).unwrap(), b"a face");
    }
}
