//! A file on its way to its name.

use std::fs::File;
use std::io::{self, Write};
use std::path::Path;

use tempfile::{Builder, NamedTempFile};

use crate::system;

const PREFIX: &str = ".limbus-";

pub(crate) enum Draft {
    /// Vanishes however the program ends.
    #[cfg(target_os = "linux")]
    Nameless(File),
    /// Where the file system has no nameless files. A kill leaves it behind, except on Windows.
    Hidden(NamedTempFile),
}

impl Draft {
    pub(crate) fn create(folder: &Path) -> io::Result<Self> {
        #[cfg(target_os = "linux")]
        if let Some(file) = nameless::create(folder) {
            return Ok(Self::Nameless(file));
        }
        Builder::new().prefix(PREFIX).make_in(folder, system::create_draft).map(Self::Hidden)
    }

    pub(crate) fn file(&self) -> &File {
        match self {
            #[cfg(target_os = "linux")]
            Self::Nameless(file) => file,
            Self::Hidden(file) => file.as_file(),
        }
    }

    pub(crate) fn name(self, path: &Path, replace: bool) -> io::Result<()> {
        match self {
            #[cfg(target_os = "linux")]
            Self::Nameless(file) => match nameless::link(&file, path) {
                // Only renaming replaces in one step.
                Err(error) if replace && error.kind() == io::ErrorKind::AlreadyExists => {
                    let folder = path.parent().unwrap_or(Path::new(""));
                    let hidden = Builder::new().prefix(PREFIX).make_in(folder, |name| nameless::link(&file, name))?;
                    Ok(hidden.persist(path)?)
                }
                linked => linked,
            },
            Self::Hidden(file) => system::name_draft(file, path, replace),
        }
    }
}

impl Write for Draft {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file().flush()
    }
}

#[cfg(target_os = "linux")]
mod nameless {
    use std::fs::File;
    use std::io;
    use std::os::fd::AsRawFd;
    use std::path::{Path, PathBuf};

    use rustix::fs::{AtFlags, CWD, Mode, OFlags};

    /// `None` also where it could not be named later, for lack of `/proc`.
    pub(super) fn create(folder: &Path) -> Option<File> {
        let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
        let file = rustix::fs::open(folder, flags, Mode::RUSR | Mode::WUSR).ok()?.into();
        Some(file).filter(|file| handle(file).exists())
    }

    pub(super) fn link(file: &File, path: &Path) -> io::Result<()> {
        Ok(rustix::fs::linkat(CWD, handle(file), CWD, path, AtFlags::SYMLINK_FOLLOW)?)
    }

    fn handle(file: &File) -> PathBuf {
        format!("/proc/self/fd/{}", file.as_raw_fd()).into()
    }
}
