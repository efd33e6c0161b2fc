//! Copies packages, still encrypted, to a folder. Every step can be repeated.

use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use base64::prelude::{BASE64_STANDARD, Engine};
use serde::Serialize;

use crate::audit::{self, Event, Head, Line, Record};
use crate::database;
use crate::folder::{Folder, owner_only, sync_folder};
use crate::keys::sha256;
use crate::package::is_plain_name;
use crate::verify::Stored;
use crate::{Problem, ProblemKind, Progress, Store, StoreError};

/// Packages copied between two commits.
const BATCH: usize = 32;
/// One fixed name, so that the next export clears away what an interrupted one left.
const DRAFT: &str = ".limbus-export.part";
/// More than any entry of the log takes.
const TAIL_BYTES: u64 = 1 << 20;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Selection {
    /// Every package in the store. Copies that are already there are checked, and mended if they differ.
    #[default]
    All,
    /// Only those that were never exported.
    New,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Exported {
    pub written: u64,
    /// Whole copies that the folder already held.
    pub present: u64,
    /// A package with a problem is neither copied nor marked as exported.
    pub problems: Vec<Problem>,
}

impl Store {
    /// Writes each package as `ID.tar.age`, with the station's public key and a copy of the audit log.
    ///
    /// A package counts as exported only once its copy is durable.
    pub fn export(
        &self,
        to: &Path,
        selection: Selection,
        mut progress: impl FnMut(Progress),
    ) -> Result<Exported, StoreError> {
        let target = Folder::create(to)?;
        let real = |path: &Path| path.canonicalize().map_err(StoreError::io(path));
        if real(to)? == real(self.dir())? {
            return Err(StoreError::Invalid(format!("{} is the store itself; export to another folder", to.display())));
        }
        let _lock = match target.lock() {
            // Some network file systems have no locks.
            Err(StoreError::Io { .. }) => None,
            lock => Some(lock?),
        };
        let key = target.file(&format!("station-{}.pub", self.key.fingerprint()));
        replace(&key, |file| file.write_all(self.key.to_pem().as_bytes()).map_err(StoreError::io(&key)))?;

        let condition = if selection == Selection::New { "exported IS NULL" } else { "true" };
        let numbers = self.read(|connection| Ok(database::numbers(connection, condition)?))?;
        let (mut exported, mut done) = (Exported::default(), 0);
        for batch in numbers.chunks(BATCH) {
            let mut copied = Vec::new();
            let copying = batch.iter().try_for_each(|&number| {
                copied.extend(self.copy(number, &target, &mut exported)?.map(|id| (number, id)));
                done += 1;
                progress(Progress::new(done, numbers.len()));
                Ok::<_, StoreError>(())
            });
            // What fitted before the target filled up is marked, so that the rest can go to another drive.
            sync_folder(target.path())?;
            self.mark(&copied)?;
            copying?;
        }
        if let Err(error) = self.secret() {
            let detail = format!("nothing was marked as exported: {error}");
            exported.problems.push(Problem::new(ProblemKind::KeyMissing, detail));
        }
        exported.problems.extend(self.copy_log(to)?);
        sync_folder(target.path())?;
        Ok(exported)
    }

    /// Returns the id once the target holds a whole copy.
    fn copy(&self, number: i64, target: &Folder, exported: &mut Exported) -> Result<Option<String>, StoreError> {
        let found = self.read(|connection| {
            Ok((Stored::find(connection, number)?, audit::trusted_event(connection, &self.key, number)?))
        });
        let problem = match found {
            // Purged meanwhile.
            Ok((Stored { row: None, .. }, _)) => return Ok(None),
            Ok((stored, Some(Event::Saved(saved)))) if is_plain_name(&saved.id) => match stored.contents {
                Some((_, sealed)) if sha256(&sealed) == saved.sha256 => {
                    let written = put(&target.file(&format!("{}.tar.age", saved.id)), &sealed)?;
                    *(if written { &mut exported.written } else { &mut exported.present }) += 1;
                    return Ok(Some(saved.id));
                }
                Some(_) => Problem::about(&saved.id, ProblemKind::PackageChanged),
                None => Problem::about(&saved.id, ProblemKind::PackageMissing),
            },
            Ok((Stored { row: Some(row), .. }, _)) => Problem::about(&row.id, ProblemKind::PackageUnknown),
            // One bad page must not trap all the other packages.
            Err(StoreError::Damaged { cause, .. }) => {
                Problem::new(ProblemKind::Unreadable, format!("the package of audit entry {number}: {cause}"))
            }
            Err(error) => return Err(error),
        };
        exported.problems.push(problem);
        Ok(None)
    }

    fn mark(&self, copied: &[(i64, String)]) -> Result<(), StoreError> {
        if copied.is_empty() || self.secret().is_err() {
            return Ok(());
        }
        self.write_with_reserve(|log| {
            for (number, id) in copied {
                if database::Row::find(log.connection, *number)?.is_some_and(|row| row.exported.is_none()) {
                    let seq = log.append(Event::Exported { number: *number, id: id.clone() })?;
                    log.connection.execute("UPDATE enrollments SET exported = ? WHERE number = ?", (seq, number))?;
                }
            }
            Ok(())
        })
    }

    fn log_copy(&self, folder: &Path) -> PathBuf {
        folder.join(format!("audit-{}.log", self.key.fingerprint()))
    }

    /// An earlier copy that the log no longer bears out is evidence, and is left as it is.
    fn copy_log(&self, folder: &Path) -> Result<Option<Problem>, StoreError> {
        let path = self.log_copy(folder);
        if let Some(head) = self.exported_head(folder)?
            && let Some(problem) = self.reaches(&head, &path.display().to_string())?
        {
            return Ok(Some(problem));
        }
        replace(&path, |file| {
            let mut seq = 0;
            loop {
                let lines = self.read(|connection| Ok(Line::after(connection, seq)?))?;
                let Some(last) = lines.last() else { return Ok(()) };
                seq = last.seq;
                for line in &lines {
                    let signature = BASE64_STANDARD.encode(&line.signature);
                    let text = [signature.as_bytes(), b" ", &line.text, b"\n"].concat();
                    file.write_all(&text).map_err(StoreError::io(&path))?;
                }
            }
        })?;
        Ok(None)
    }

    /// Where the copy of the log in an export ends.
    pub(crate) fn exported_head(&self, folder: &Path) -> Result<Option<Head>, StoreError> {
        let path = self.log_copy(folder);
        let mut tail = Vec::new();
        let read = File::open(&path).and_then(|mut file| {
            file.seek(SeekFrom::Start(file.metadata()?.len().saturating_sub(TAIL_BYTES)))?;
            file.take(TAIL_BYTES).read_to_end(&mut tail)
        });
        match read {
            Err(error) if error.kind() != io::ErrorKind::NotFound => Err(StoreError::io(&path)(error)),
            _ => Ok(String::from_utf8_lossy(&tail).lines().rev().find_map(|line| {
                let text = line.split_once(' ')?.1;
                Some(Head { seq: serde_json::from_str::<Record>(text).ok()?.seq, hash: sha256(text.as_bytes()) })
            })),
        }
    }
}

/// Whether the file had to be written.
fn put(path: &Path, sealed: &[u8]) -> Result<bool, StoreError> {
    if limbus_files::read_limited(path, sealed.len() as u64).is_ok_and(|copy| copy == sealed) {
        // Whoever put it there may not have waited for the disk.
        File::open(path).and_then(|copy| copy.sync_all()).map_err(StoreError::io(path))?;
        return Ok(false);
    }
    replace(path, |file| file.write_all(sealed).map_err(StoreError::io(path))).map(|()| true)
}

/// The name is durable only after the folder is synced.
fn replace(path: &Path, fill: impl FnOnce(&mut dyn Write) -> Result<(), StoreError>) -> Result<(), StoreError> {
    let (draft, failed) = (path.with_file_name(DRAFT), StoreError::io(path));
    _ = fs::remove_file(&draft);
    let mut file = BufWriter::new(owner_only().create_new(true).open(&draft).map_err(failed)?);
    let written = fill(&mut file).and_then(|()| {
        file.flush().and_then(|()| file.get_ref().sync_all()).and_then(|()| fs::rename(&draft, path)).map_err(failed)
    });
    written.inspect_err(|_| _ = fs::remove_file(&draft))
}
