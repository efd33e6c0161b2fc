//! Takes in what is new from one station.

use std::collections::HashSet;
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use limbus_files::{Existing, system, write_atomic};

use super::ledger::{Account, Ledger};
use super::news::News;
use crate::audit::{Line, Record};
use crate::depot::{self, LOG, PACKAGES};
use crate::folder::{sync_file, sync_folder};
use crate::keys::sha256;
use crate::package::{MANIFEST, SUFFIX, is_plain_name};
use crate::{
    Depot, Identity, Listing, Package, Problem, ProblemKind, Receipt, StationKey, StoreError, Unsealed, unseal,
};

const MAX_SEGMENT_BYTES: u64 = 8 << 20;
/// What is gathered for one commit.
const BATCH_ENTRIES: usize = 512;
const BATCH_PACKAGES: usize = 32;
/// Put into the folder of an enrollment that is voided after it was unpacked.
const VOIDED_MARK: &str = "VOIDED.txt";

pub(super) struct Intake<'a> {
    pub(super) depot: &'a dyn Depot,
    pub(super) ledger: &'a Ledger,
    pub(super) identity: &'a Identity,
    pub(super) key: &'a StationKey,
    pub(super) station: &'a str,
    pub(super) out: &'a Path,
    /// Where folders are filled, as `STATION.ID`, before they take their names.
    pub(super) unfinished: &'a Path,
    pub(super) tell: &'a dyn Fn(News) -> Result<(), StoreError>,
}

/// A package whose files are written, and not yet synced.
struct Staged {
    id: String,
    sha256: String,
    practice: bool,
    files: Vec<PathBuf>,
}

impl Intake<'_> {
    /// The log comes first: a station sends a package before its entry, so all that is logged will then be listed.
    pub(super) fn run(&self, folders: &[String]) -> Result<(), StoreError> {
        folders.iter().try_for_each(|folder| self.take_log(&format!("{folder}{LOG}/")))?;
        self.tell_once()?;
        let mut refused = HashSet::new();
        folders.iter().try_for_each(|folder| self.take_packages(&format!("{folder}{PACKAGES}/"), &mut refused))?;
        let mut problems = self.account(|account| Ok([account.gaps()?, account.unsettled()?].concat()))?;
        problems.retain(|problem| problem.id.as_ref().is_none_or(|id| !refused.contains(id)));
        problems.into_iter().try_for_each(|problem| (self.tell)(News::Problem(problem)))
    }

    fn account<T>(&self, work: impl FnOnce(Account<'_>) -> rusqlite::Result<T>) -> Result<T, StoreError> {
        self.ledger.with(self.station, work)
    }

    fn files(&self, folder: &str) -> Result<Vec<(String, u64)>, StoreError> {
        match list(self.depot, folder)? {
            Ok(listing) => Ok(listing.files),
            Err(problem) => (self.tell)(News::Problem(problem)).map(|()| Vec::new()),
        }
    }

    /// `None` if it has gone since it was listed.
    fn fetch(&self, folder: &str, name: &str) -> Result<Option<Vec<u8>>, StoreError> {
        match self.depot.get(&format!("{folder}{name}")) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
            fetched => fetched.map(Some).map_err(depot::failure(self.depot)),
        }
    }

    fn take_log(&self, folder: &str) -> Result<(), StoreError> {
        let (mut entries, mut segments) = (Vec::new(), Vec::new());
        for (name, length) in self.files(folder)?.into_iter().filter(|(name, _)| is_plain_name(name)) {
            if self.account(|account| account.has_segment(&name))? {
                continue;
            }
            let text = if length <= MAX_SEGMENT_BYTES { self.fetch(folder, &name)? } else { Some(Vec::new()) };
            let Some(text) = text else { continue };
            // What is signed counts even in a damaged segment, which is fetched again until it is mended.
            let mut whole = !text.is_empty();
            for line in text.split_inclusive(|&byte| byte == b'\n') {
                let signed = Line::parse(line).and_then(|line| Some((line.trusted(self.key)?, line)));
                whole &= signed.is_some();
                entries.extend(signed);
            }
            if whole {
                segments.push(name);
            } else {
                let detail = format!("{folder}{name} is damaged, or holds entries that the station did not sign");
                (self.tell)(News::Problem(Problem::new(ProblemKind::EntryChanged, detail)))?;
            }
            if entries.len() >= BATCH_ENTRIES {
                self.keep_log(&mut entries, &mut segments)?;
            }
        }
        self.keep_log(&mut entries, &mut segments)
    }

    fn keep_log(&self, entries: &mut Vec<(Record, Line)>, segments: &mut Vec<String>) -> Result<(), StoreError> {
        self.account(|account| {
            entries.drain(..).try_for_each(|(record, line)| account.add_entry(&line, &record))?;
            segments.drain(..).try_for_each(|name| account.add_segment(&name))
        })
    }

    /// They are forgotten only after they were told, so a run that is stopped here tells them again.
    fn tell_once(&self) -> Result<(), StoreError> {
        for (voided, detail) in self.account(|account| account.untold())? {
            (self.tell)(match voided {
                None => News::Problem(Problem::new(ProblemKind::LogCutShort, detail)),
                Some(id) => {
                    let unpacked = self.account(|account| account.known(&id))?.unpacked;
                    if unpacked && self.out.join(&id).is_dir() {
                        let mark = self.out.join(&id).join(VOIDED_MARK);
                        let text = format!("{detail}\n");
                        write_atomic(&mark, text.as_bytes(), Existing::Replace).map_err(StoreError::file(&mark))?;
                    }
                    News::Voided { id, reason: detail, unpacked }
                }
            })?;
        }
        self.account(|account| account.forget_untold())
    }

    fn take_packages(&self, folder: &str, refused: &mut HashSet<String>) -> Result<(), StoreError> {
        let mut staged = Vec::new();
        let taking = self.files(folder)?.into_iter().try_for_each(|(name, length)| {
            let Some(id) = name.strip_suffix(SUFFIX).filter(|id| is_plain_name(id)) else { return Ok(()) };
            let known = self.account(|account| account.known(id))?;
            if known.unpacked || known.voided {
                return Ok(());
            }
            let opened = if length > Package::MAX_SEALED_BYTES {
                Err(Problem::of(id, ProblemKind::PackageChanged, "this is larger than any package"))
            } else {
                let Some(sealed) = self.fetch(folder, &name)? else { return Ok(()) };
                self.open(id, &sealed, known.logged)
            };
            match opened {
                Ok((unsealed, sha256)) => staged.extend(self.stage(&unsealed, sha256, &staged)?),
                Err(problem) => {
                    refused.insert(id.to_owned());
                    (self.tell)(News::Problem(problem))?;
                }
            }
            if staged.len() >= BATCH_PACKAGES { self.publish(&mut staged) } else { Ok(()) }
        });
        taking.and(self.publish(&mut staged))
    }

    /// A package proves itself, so one whose entry has not come is opened all the same.
    fn open(&self, id: &str, sealed: &[u8], logged: Option<String>) -> Result<(Unsealed, String), Problem> {
        let hash = sha256(sealed);
        if logged.is_some_and(|logged| logged != hash) {
            return Err(Problem::about(id, ProblemKind::PackageChanged));
        }
        let unsealed = unseal(sealed, self.identity, self.key);
        let unsealed = unsealed.map_err(|error| Problem::of(id, ProblemKind::Unreadable, error.to_string()))?;
        // `store open` may have unpacked the same enrollment here before.
        let folder = self.out.join(&unsealed.id);
        let is_there = |(name, bytes): &(String, Vec<u8>)| {
            limbus_files::read_limited(&folder.join(name), bytes.len() as u64).is_ok_and(|file| file == *bytes)
        };
        if folder.exists() && !unsealed.proof.iter().chain(&unsealed.package.files).all(is_there) {
            let detail = format!("{} is in the way; move it aside", folder.display());
            return Err(Problem::of(id, ProblemKind::Refused, detail));
        }
        Ok((unsealed, hash))
    }

    fn staging(&self, id: &str) -> PathBuf {
        self.unfinished.join(format!("{}.{id}", self.station))
    }

    /// The manifest's id counts, not the object's name. `None` if that enrollment needs no unpacking.
    fn stage(&self, unsealed: &Unsealed, sha256: String, staged: &[Staged]) -> Result<Option<Staged>, StoreError> {
        let id = unsealed.id.clone();
        let known = self.account(|account| account.known(&id))?;
        if known.unpacked || known.voided || staged.iter().any(|other| other.id == id) {
            return Ok(None);
        }
        let (folder, mut files) = (self.staging(&id), Vec::new());
        system::create_private_folder(&folder).map_err(StoreError::io(&folder))?;
        for (name, bytes) in unsealed.package.files.iter().chain(&unsealed.proof) {
            let path = folder.join(name);
            let written = system::create_private(&path).and_then(|mut file| file.write_all(bytes));
            written.map_err(StoreError::io(&path))?;
            files.push(path);
        }
        Ok(Some(Staged { id, sha256, practice: unsealed.package.practice, files }))
    }

    /// The ledger is told between the sync and the naming, so that each folder appears once, wherever a run is stopped.
    fn publish(&self, staged: &mut Vec<Staged>) -> Result<(), StoreError> {
        let staged = std::mem::take(staged);
        if staged.is_empty() {
            return Ok(());
        }
        for package in &staged {
            package.files.iter().try_for_each(|path| sync_file(path))?;
            sync_folder(&self.staging(&package.id))?;
        }
        sync_folder(self.unfinished)?;
        self.account(|account| staged.iter().try_for_each(|it| account.set_unpacked(&it.id, &it.sha256)))?;
        for Staged { id, practice, .. } in staged {
            name_folder(&self.staging(&id), &self.out.join(&id))?;
            (self.tell)(News::Unpacked { receipt: Receipt::of(&id), id, practice })?;
        }
        sync_folder(self.out)
    }
}

/// What one station has put into its folder must not stop the others.
pub(super) fn list(depot: &dyn Depot, folder: &str) -> Result<Result<Listing, Problem>, StoreError> {
    match depot.list(folder) {
        Err(error) if error.kind() == io::ErrorKind::InvalidData => {
            Ok(Err(Problem::new(ProblemKind::Unreadable, format!("{folder:?} cannot be listed: {error}"))))
        }
        listed => listed.map(Ok).map_err(depot::failure(depot)),
    }
}

pub(super) fn name_folder(staged: &Path, folder: &Path) -> Result<(), StoreError> {
    let manifest = |folder: &Path| fs::read(folder.join(MANIFEST)).ok();
    let is_twin = folder.exists() && manifest(folder) == manifest(staged);
    if is_twin { fs::remove_dir_all(staged) } else { system::rename(staged, folder) }.map_err(StoreError::io(folder))
}
