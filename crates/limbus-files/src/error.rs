use std::io;
use std::path::{Path, PathBuf};

/// Every message names the file and the cause.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum FileError {
    #[error("{}: {cause}", path.display())]
    Io { path: PathBuf, cause: io::Error },
    #[error("{} already exists; choose another name, or allow replacing it with --overwrite", path.display())]
    Exists { path: PathBuf },
    #[error("{}: the file is larger than the limit of {limit} bytes", path.display())]
    TooLarge { path: PathBuf, limit: u64 },
    #[error("{name}{}: {cause}", line.map_or(String::new(), |line| format!(", line {line}")))]
    Invalid { name: String, line: Option<usize>, cause: String },
}

impl FileError {
    pub(crate) fn io(path: &Path) -> impl Fn(io::Error) -> Self + Copy {
        move |cause| Self::Io { path: path.to_owned(), cause }
    }

    pub fn is_not_found(&self) -> bool {
        matches!(self, Self::Io { cause, .. } if cause.kind() == io::ErrorKind::NotFound)
    }
}
