//! Opening a store, and its transactions.

use std::cell::{Cell, OnceCell};
use std::fmt;
use std::path::{Path, PathBuf};

use limbus_files::{Existing, write_atomic};
use rusqlite::{Connection, Transaction, TransactionBehavior};

use crate::audit::{self, Appender, Event, Head, Line};
use crate::error::Fault;
use crate::folder::{DATABASE, Folder, HEAD, LOCAL_KEY, STATION_KEY, sync_folder};
use crate::keys::{StationSecret, bad_key};
use crate::rescue::{self, Rescue};
use crate::sealing::{self, Sealing};
use crate::{Identity, Recipient, StationKey, StoreError, database, search};

/// Where the store is unless the settings say otherwise.
pub fn default_dir() -> PathBuf {
    limbus_files::data_dir().join("store")
}

/// How far a long job is, in enrollments.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    pub done: u64,
    pub total: u64,
}

impl Progress {
    pub(crate) fn new(done: usize, total: usize) -> Self {
        Self { done: done as u64, total: total as u64 }
    }
}

/// One connection to a store. Any number of threads and programs may each hold their own.
pub struct Store {
    pub(crate) folder: Folder,
    pub(crate) connection: Connection,
    pub(crate) key: StationKey,
    /// Missing only in a store whose `station.key` was lost, which can still be listed and verified.
    secret: Option<StationSecret>,
    pub(crate) recipients: Vec<Recipient>,
    made_local_key: bool,
    /// Whether the file was found sound before this connection first wrote to it.
    pub(crate) examined: Cell<bool>,
    /// Once set, all reading goes through it, and nothing is written.
    pub(crate) rescue: OnceCell<Rescue>,
}

impl fmt::Debug for Store {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Store").field("folder", &self.dir()).finish_non_exhaustive()
    }
}

impl Store {
    /// Opens the store for saving, and makes it if it is not there.
    ///
    /// With no recipients, packages are encrypted to a key in that folder. Show the [`notice`](Self::notice).
    /// A store that has had recipients refuses that, until it is [relaxed](Self::relax).
    pub fn open(dir: &Path, recipients: &[Recipient]) -> Result<Self, StoreError> {
        Recipient::check_alike(recipients)?;
        let store = Self::open_with_keys(Folder::create(dir)?, recipients).map_err(rescue::with_way_out)?;
        let names = sealing::names(&store.recipients);
        let note = |sealing: &mut Sealing| {
            sealing.recipients = if recipients.is_empty() { Vec::new() } else { names.clone() };
            sealing.local_keys.extend(names.iter().filter(|_| recipients.is_empty()).cloned());
        };
        let before = store.sealing()?;
        let mut after = before.clone();
        note(&mut after);
        if after != before || !store.read(|connection| Ok(database::is_current(connection)?))? {
            store.change_sealing(None, note)?;
        }
        store.folder.keep_reserve();
        Ok(store)
    }

    fn open_with_keys(folder: Folder, recipients: &[Recipient]) -> Result<Self, StoreError> {
        let _lock = folder.lock()?;
        let path = folder.file(DATABASE);
        database::touch(&path)?;
        let mut store = Self::connect(folder, true).map_err(|fault| fault.at(&path))?;
        store.secret()?;
        store.examine()?;
        store.recipients = recipients.to_vec();
        if recipients.is_empty() {
            store.check_local_key_allowed()?;
            let path = store.folder.file(LOCAL_KEY);
            store.made_local_key = !path.try_exists().map_err(StoreError::io(&path))?;
            let identity = if store.made_local_key { Identity::create(&path) } else { Identity::read(&path) };
            store.recipients = identity?.recipients();
        }
        Ok(store)
    }

    /// Opens a store to list, verify, export or purge. It makes no store, and cannot save.
    ///
    /// A damaged one opens too, with all that is left of it: see [`damage`](Self::damage).
    pub fn open_existing(dir: &Path) -> Result<Self, StoreError> {
        let folder = Folder::new(dir)?;
        let path = folder.file(DATABASE);
        if dir.is_file() || !path.try_exists().map_err(StoreError::io(dir))? {
            return Err(StoreError::NotFound { path: dir.to_owned() });
        }
        let _lock = folder.lock()?;
        Self::connect(folder.clone(), false).or_else(|fault| {
            let rescue = Rescue::after(fault.at(&path), &folder)?;
            let unused = Connection::open_in_memory().map_err(Fault::from);
            unused.and_then(|unused| Self::new(folder, unused, rescue.into())).map_err(|fault| fault.at(&path))
        })
    }

    fn connect(folder: Folder, may_create: bool) -> Result<Self, Fault> {
        let (connection, ready) = database::connect(&folder.file(DATABASE))?;
        if !ready && !may_create {
            return Err(match Head::read(&folder.file(HEAD)) {
                Some(head) if head.seq > 0 => {
                    StoreError::Damaged { path: folder.file(DATABASE), cause: "it was emptied".into() }.into()
                }
                _ => StoreError::NotFound { path: folder.path().to_owned() }.into(),
            });
        }
        if may_create {
            folder.make_private()?;
        }
        if !ready {
            found(&folder, &connection)?;
        }
        folder.keep_journal_private();
        Self::new(folder, connection, OnceCell::new())
    }

    fn new(folder: Folder, connection: Connection, rescue: OnceCell<Rescue>) -> Result<Self, Fault> {
        let founding_key = audit::founding_key(rescue.get().map_or(&connection, |rescue| &rescue.memory))?;
        let (key, secret) = match (founding_key, StationSecret::read(&folder.file(STATION_KEY))) {
            (Some(key), secret) => (key, secret.ok().filter(|secret| secret.public() == key)),
            // Verifying reports the first entry as changed.
            (None, Ok(secret)) => (secret.public(), Some(secret)),
            (None, Err(error)) => return Err(error.into()),
        };
        let examined = Cell::new(false);
        Ok(Self { folder, connection, key, secret, recipients: Vec::new(), made_local_key: false, examined, rescue })
    }

    pub fn dir(&self) -> &Path {
        self.folder.path()
    }

    pub fn station_key(&self) -> StationKey {
        self.key
    }

    /// The secret key in the store's own folder, if there is one.
    pub fn local_key(&self) -> Option<PathBuf> {
        Some(self.folder.file(LOCAL_KEY)).filter(|path| path.exists())
    }

    /// Whether this very [`open`](Self::open) made the local key.
    pub fn made_local_key(&self) -> bool {
        self.made_local_key
    }

    /// What to tell the user when the local key has just been made, in English.
    pub fn notice(&self) -> Option<String> {
        self.made_local_key.then(|| {
            format!(
                "No recipients are set, so enrollments are encrypted to a new local key: {}\n\
                 It protects exported packages. It does NOT protect against theft of this computer, because it lies \
                 beside the store: for that, set `recipients` in the settings to a public key from `age-keygen`.\n\
                 Back the key up. Without it, no one can open these enrollments.",
                self.folder.file(LOCAL_KEY).display()
            )
        })
    }

    pub(crate) fn secret(&self) -> Result<&StationSecret, StoreError> {
        self.secret.as_ref().ok_or_else(|| {
            let path = self.folder.file(STATION_KEY);
            let foreign = || bad_key(&path, "this is not the key that signed the store; restore that from the backup");
            StationSecret::read(&path).err().unwrap_or_else(foreign)
        })
    }

    pub(crate) fn explain<T>(&self, work: impl FnOnce() -> Result<T, Fault>) -> Result<T, StoreError> {
        work().map_err(|fault| fault.at(&self.folder.file(DATABASE)))
    }

    /// Runs `work` on one consistent view. Saves wait meanwhile, so keep it short.
    pub(crate) fn read<T>(&self, work: impl FnOnce(&Connection) -> Result<T, Fault>) -> Result<T, StoreError> {
        let connection = self.rescue().map_or(&self.connection, |rescue| &rescue.memory);
        self.explain(|| work(&*connection.unchecked_transaction()?))
    }

    /// Visits the entries after `seq`, and holds up no save for long.
    pub(crate) fn each_line(
        &self,
        mut seq: i64,
        mut visit: impl FnMut(&Line) -> Result<(), StoreError>,
    ) -> Result<(), StoreError> {
        loop {
            let lines = self.read(|connection| Ok(Line::after(connection, seq)?))?;
            let Some(last) = lines.last() else { return Ok(()) };
            seq = last.seq;
            lines.iter().try_for_each(&mut visit)?;
        }
    }

    /// Commits all that `work` changes and logs, or nothing.
    pub(crate) fn write<T>(&self, work: impl FnOnce(&mut Appender<'_>) -> Result<T, Fault>) -> Result<T, StoreError> {
        let secret = self.secret()?;
        let _lock = self.folder.lock()?;
        // SQLite would go on writing to a file that was deleted or replaced, where no one would find the enrollment.
        let path = self.folder.file(DATABASE);
        if !path.exists() {
            return Err(StoreError::NotFound { path: self.dir().to_owned() });
        }
        self.check_sound()?;
        self.explain(|| commit(&self.folder, &self.connection, secret, work))
    }

    /// Like [`write`](Self::write), but gives up the reserve when the disk is full.
    pub(crate) fn write_with_reserve<T>(
        &self,
        work: impl Fn(&mut Appender<'_>) -> Result<T, Fault>,
    ) -> Result<T, StoreError> {
        match self.write(&work) {
            Err(error) if error.is_disk_full() && self.folder.release_reserve() => self.write(&work),
            result => result,
        }
    }
}

/// Makes the key, the head and the tables. Each step can be repeated after a crash.
fn found(folder: &Folder, connection: &Connection) -> Result<(), Fault> {
    let (key, head) = (folder.file(STATION_KEY), folder.file(HEAD));
    let secret = if key.exists() { StationSecret::read(&key) } else { StationSecret::create(&key) }?;
    if !head.exists() {
        let text = format!("{}\n", Head::empty());
        write_atomic(&head, text.as_bytes(), Existing::Refuse).map_err(StoreError::file(&head))?;
    }
    let transaction = Transaction::new_unchecked(connection, TransactionBehavior::Immediate)?;
    database::create_tables(connection)?;
    let mut log = Appender { connection, secret: &secret, head: Head::empty() };
    log.append(Event::Created { station_key: secret.public().to_pem() })?;
    transaction.commit()?;
    sync_folder(folder.path())?;
    // Notes the head, and logs it if an earlier database has vanished from this folder.
    commit(folder, connection, &secret, |_| Ok(()))
}

/// The caller holds the folder's lock.
fn commit<T>(
    folder: &Folder,
    connection: &Connection,
    secret: &StationSecret,
    work: impl FnOnce(&mut Appender<'_>) -> Result<T, Fault>,
) -> Result<T, Fault> {
    let transaction = Transaction::new_unchecked(connection, TransactionBehavior::Immediate)?;
    if !database::is_current(connection)? {
        let sealing = Sealing::of(connection, folder)?;
        database::add_version_2(connection)?;
        sealing.keep(connection)?;
        search::fill(connection)?;
    }
    let mut log = Appender { connection, secret, head: Head::of(connection)? };
    match Head::read(&folder.file(HEAD)) {
        Some(noted) if noted.is_in(connection)? => {}
        noted => _ = log.append(Event::Interrupted { head: noted.map(|head| head.to_string()) })?,
    }
    let result = work(&mut log)?;
    transaction.commit()?;
    // The work is durable now, so an error here must not make the caller do it twice.
    _ = log.head.note(&folder.file(HEAD));
    Ok(result)
}
