//! The receiving end of a [`Depot`]: fetches what is new from all stations, verifies it and unpacks it.

mod intake;
mod ledger;
mod news;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::{fs, io, thread};

use self::intake::{Intake, list, name_folder};
use self::ledger::Ledger;
pub use self::news::{News, Received};
use crate::depot::{LOG, PACKAGES};
use crate::folder::Folder;
use crate::keys::FINGERPRINT_BYTES;
use crate::{Depot, Identity, Problem, ProblemKind, StationKey, StoreError};

/// The office's own files, within the folder that it unpacks into.
const OWN_FOLDER: &str = ".limbus";
const LEDGER: &str = "ledger.sqlite";
const UNFINISHED: &str = "unfinished";
/// Stations served at once. Most of the time goes in waiting for the network and the disk.
const WORKERS: usize = 8;
/// How many folders may lie between the office's prefix and a station's own.
const MAX_DEPTH: usize = 6;
const KEY_EXTENSIONS: [&str; 2] = ["pub", "pem"];

pub struct Office {
    identity: Identity,
    /// By fingerprint.
    stations: BTreeMap<String, StationKey>,
    out: PathBuf,
}

impl Office {
    /// Trusts the stations whose public keys are the `.pub` and `.pem` files in `stations`, and unpacks into `out`.
    pub fn new(identity: Identity, stations: &Path, out: &Path) -> Result<Self, StoreError> {
        let mut keys = BTreeMap::new();
        for entry in fs::read_dir(stations).map_err(StoreError::io(stations))? {
            let path = entry.map_err(StoreError::io(stations))?.path();
            let hidden = path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
            let extension = path.extension().unwrap_or_default();
            if !hidden && KEY_EXTENSIONS.iter().any(|known| extension.eq_ignore_ascii_case(known)) {
                let key = StationKey::read(&path)?;
                keys.insert(key.fingerprint(), key);
            }
        }
        Ok(Self { identity, stations: keys, out: out.to_owned() })
    }

    /// Unpacks each new enrollment into `ID/`, which appears whole and only once, even if it is then moved away.
    ///
    /// `tell` gets each piece of news with its station's fingerprint, if there is one, and an error from it stops the run. A voided
    /// enrollment and a break in a log are told once; other problems on every run, until they are mended. A run can be
    /// stopped anywhere, and the next goes on from there.
    pub fn receive(
        &self,
        depot: &dyn Depot,
        tell: impl FnMut(&str, &News) -> io::Result<()> + Send,
    ) -> Result<Received, StoreError> {
        let own = Folder::create(&self.out.join(OWN_FOLDER))?;
        let _lock = own.lock()?;
        let unfinished = Folder::create(&own.file(UNFINISHED))?;
        let ledger = Ledger::open(&own.file(LEDGER))?;
        self.clear_unfinished(&ledger, unfinished.path())?;

        let mut found = BTreeMap::new();
        let unlisted = find_stations(depot, "", 0, &mut found)?;
        let listener = Mutex::new((Received { stations: found.len() as u64, ..Received::default() }, tell));
        let tell = |station: &str, news: News| {
            let (received, tell) = &mut *locked(&listener);
            received.count(&news);
            tell(station, &news).map_err(StoreError::io(Path::new("the report")))
        };
        unlisted.into_iter().try_for_each(|problem| tell("", News::Problem(problem)))?;
        let serve = |station: &str, folders: &[String]| {
            let tell = |news| tell(station, news);
            let Some(key) = self.stations.get(station) else {
                let detail = format!("unknown station: the office holds no key for {}", folders[0].escape_debug());
                return tell(News::Problem(Problem::new(ProblemKind::UnknownStation, detail)));
            };
            let (identity, out, unfinished) = (&self.identity, &self.out, unfinished.path());
            Intake { depot, ledger: &ledger, identity, key, station, out, unfinished, tell: &tell }.run(folders)
        };
        // The first error stops the handing out of stations.
        let queue = Mutex::new((found.iter(), Ok(())));
        let next = || Some(locked(&queue)).filter(|queue| queue.1.is_ok()).and_then(|mut queue| queue.0.next());
        thread::scope(|scope| {
            for _ in 0..WORKERS.min(found.len()) {
                scope.spawn(|| {
                    while let Some((station, folders)) = next() {
                        if let Err(error) = serve(station, folders) {
                            locked(&queue).1 = Err(error);
                        }
                    }
                });
            }
        });
        let outcome = std::mem::replace(&mut locked(&queue).1, Ok(()));
        outcome.and(self.clear_unfinished(&ledger, unfinished.path()))?;
        Ok(locked(&listener).0)
    }

    /// Names the folders that the ledger knows to be whole, and removes the others.
    fn clear_unfinished(&self, ledger: &Ledger, unfinished: &Path) -> Result<(), StoreError> {
        for entry in fs::read_dir(unfinished).map_err(StoreError::io(unfinished))? {
            let entry = entry.map_err(StoreError::io(unfinished))?;
            let (path, name) = (entry.path(), entry.file_name().to_string_lossy().into_owned());
            let Some((station, id)) = name.split_once('.').filter(|_| path.is_dir()) else { continue };
            if ledger.with(station, |account| account.known(id))?.unpacked {
                name_folder(&path, &self.out.join(id))?;
            } else {
                fs::remove_dir_all(&path).map_err(StoreError::io(&path))?;
            }
        }
        Ok(())
    }
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Gathers the folders that are named by a fingerprint. A station that has moved has several. Returns what could not
/// be listed.
fn find_stations(
    depot: &dyn Depot,
    folder: &str,
    depth: usize,
    found: &mut BTreeMap<String, Vec<String>>,
) -> Result<Vec<Problem>, StoreError> {
    let names = match list(depot, folder)? {
        Ok(listing) => listing.folders,
        Err(problem) => return Ok(vec![problem]),
    };
    let last = folder.rsplit('/').nth(1).unwrap_or_default();
    // A prefix can look like a fingerprint too, so the contents decide.
    let is_fingerprint = hex::decode(last).is_ok_and(|bytes| bytes.len() == FINGERPRINT_BYTES);
    let (own, others): (Vec<_>, _) =
        names.into_iter().partition(|name| is_fingerprint && [LOG, PACKAGES].contains(&name.as_str()));
    if !own.is_empty() {
        found.entry(last.to_owned()).or_default().push(folder.to_owned());
    }
    let mut unlisted = Vec::new();
    for name in others.iter().filter(|_| depth <= MAX_DEPTH) {
        unlisted.extend(find_stations(depot, &format!("{folder}{name}/"), depth + 1, found)?);
    }
    Ok(unlisted)
}
