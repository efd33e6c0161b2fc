//! An export folder, as one station sees it: the copies of its packages and of its log.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, BufWriter, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use limbus_files::system;

use crate::audit::{Head, Line, Saved};
use crate::folder::sync_file;
use crate::keys::sha256;
use crate::package::{SUFFIX, is_plain_name};
use crate::{Problem, ProblemKind, StationKey, StoreError};

/// One fixed name, so that the next export clears away what an interrupted one left.
const DRAFT: &str = ".limbus-export.part";
/// More than any entry of the log takes.
const TAIL_BYTES: u64 = 1 << 20;

pub(crate) struct Copies {
    pub(crate) folder: PathBuf,
    station: String,
}

impl Copies {
    pub(crate) fn new(folder: &Path, station: &StationKey) -> Self {
        Self { folder: folder.to_owned(), station: station.fingerprint() }
    }

    pub(crate) fn package(&self, id: &str) -> PathBuf {
        self.folder.join(format!("{id}{SUFFIX}"))
    }

    pub(crate) fn key(&self) -> PathBuf {
        self.folder.join(format!("station-{}.pub", self.station))
    }

    pub(crate) fn log(&self) -> PathBuf {
        self.folder.join(format!("audit-{}.log", self.station))
    }

    fn elsewhere_list(&self) -> PathBuf {
        self.folder.join(format!("elsewhere-{}.txt", self.station))
    }

    /// Where the copy of the log ends.
    pub(crate) fn head(&self) -> Result<Option<Head>, StoreError> {
        let (path, mut tail) = (self.log(), Vec::new());
        let read = File::open(&path).and_then(|mut file| {
            file.seek(SeekFrom::Start(file.metadata()?.len().saturating_sub(TAIL_BYTES)))?;
            file.take(TAIL_BYTES).read_to_end(&mut tail)
        });
        match read {
            Err(error) if error.kind() != io::ErrorKind::NotFound => Err(StoreError::io(&path)(error)),
            _ => Ok(tail.rsplit(|&byte| byte == b'\n').find_map(Line::parse).map(|line| line.head())),
        }
    }

    /// Like [`head`](Self::head), where a folder without this station's log is a mistake.
    pub(crate) fn required_head(&self) -> Result<Head, StoreError> {
        let (folder, station) = (self.folder.display(), &self.station);
        self.head()?.ok_or_else(|| StoreError::Invalid(format!("{folder} holds no audit log of the station {station}")))
    }

    /// The packages that left by another way, and so are not missed here.
    pub(crate) fn elsewhere(&self) -> HashSet<String> {
        let lines = File::open(self.elsewhere_list()).map(|file| BufReader::new(file).lines().map_while(Result::ok));
        lines.map(Iterator::collect).unwrap_or_default()
    }

    pub(crate) fn set_elsewhere(&self, ids: &[String]) -> Result<(), StoreError> {
        let path = self.elsewhere_list();
        if ids.is_empty() {
            _ = fs::remove_file(path);
            return Ok(());
        }
        replace(&path, |file| ids.iter().try_for_each(|id| writeln!(file, "{id}")).map_err(StoreError::io(&path)))
    }

    /// Reads the copy, and holds it against the log's hash.
    pub(crate) fn check(&self, saved: &Saved) -> Option<Problem> {
        let (path, folder) = (self.package(&saved.id), self.folder.display());
        let (kind, detail) = match limbus_files::read_limited(&path, saved.bytes.unsigned_abs()) {
            Ok(copy) if is_plain_name(&saved.id) && sha256(&copy) == saved.sha256 => return None,
            Err(error) if error.is_not_found() => {
                (ProblemKind::CopyMissing, format!("its copy in {folder} is missing"))
            }
            _ => (ProblemKind::CopyChanged, format!("its copy in {folder} is damaged")),
        };
        Some(Problem::of(&saved.id, kind, detail))
    }

    /// Whether the file had to be written.
    pub(crate) fn put(&self, id: &str, sealed: &[u8]) -> Result<bool, StoreError> {
        let path = self.package(id);
        if limbus_files::read_limited(&path, sealed.len() as u64).is_ok_and(|copy| copy == sealed) {
            // Whoever put it there may not have waited for the disk.
            sync_file(&path)?;
            return Ok(false);
        }
        replace(&path, |file| file.write_all(sealed).map_err(StoreError::io(&path))).map(|()| true)
    }
}

/// The name is durable only after the folder is synced.
pub(crate) fn replace(
    path: &Path,
    fill: impl FnOnce(&mut dyn Write) -> Result<(), StoreError>,
) -> Result<(), StoreError> {
    let (draft, failed) = (path.with_file_name(DRAFT), StoreError::io(path));
    _ = fs::remove_file(&draft);
    let mut file = BufWriter::new(system::create_private(&draft).map_err(failed)?);
    let written = fill(&mut file).and_then(|()| {
        file.flush().and_then(|()| file.get_ref().sync_all()).map_err(failed)?;
        drop(file);
        system::rename(&draft, path).map_err(failed)
    });
    written.inspect_err(|_| _ = fs::remove_file(&draft))
}
