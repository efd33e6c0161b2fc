//! Opening a store, and saving into it.

use std::fmt;
use std::path::{Path, PathBuf};

use limbus_files::{Existing, write_atomic};
use rusqlite::{Connection, Transaction, TransactionBehavior};

use crate::audit::{self, Appender, Event, Head, Saved};
use crate::database::{self, Label};
use crate::error::Fault;
use crate::folder::{DATABASE, Folder, HEAD, LOCAL_KEY, STATION_KEY, sync_folder};
use crate::keys::{StationSecret, bad_key, random, sha256};
use crate::{Identity, Package, Recipient, StationKey, StoreError};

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
    recipients: Vec<Recipient>,
    made_local_key: bool,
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
    pub fn open(dir: &Path, recipients: &[Recipient]) -> Result<Self, StoreError> {
        Recipient::check_alike(recipients)?;
        let folder = Folder::create(dir)?;
        let _lock = folder.lock()?;
        let path = folder.file(DATABASE);
        database::touch(&path)?;
        let mut store = Self::connect(folder, true).map_err(|fault| fault.at(&path))?;
        store.secret()?;
        store.recipients = recipients.to_vec();
        if recipients.is_empty() {
            let path = store.folder.file(LOCAL_KEY);
            store.made_local_key = !path.try_exists().map_err(StoreError::io(&path))?;
            let identity = if store.made_local_key { Identity::create(&path) } else { Identity::read(&path) };
            store.recipients = identity?.recipients();
        }
        store.folder.keep_reserve();
        Ok(store)
    }

    /// Opens a store to list, verify, export or purge. It makes nothing, and cannot save.
    pub fn open_existing(dir: &Path) -> Result<Self, StoreError> {
        let folder = Folder::new(dir)?;
        let path = folder.file(DATABASE);
        if dir.is_file() || !path.try_exists().map_err(StoreError::io(dir))? {
            return Err(StoreError::NotFound { path: dir.to_owned() });
        }
        let _lock = folder.lock()?;
        Self::connect(folder, false).map_err(|fault| fault.at(&path))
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
        let (key, secret) = match (audit::founding_key(&connection)?, StationSecret::read(&folder.file(STATION_KEY))) {
            (Some(key), secret) => (key, secret.ok().filter(|secret| secret.public() == key)),
            // Verifying reports the first entry as changed.
            (None, Ok(secret)) => (secret.public(), Some(secret)),
            (None, Err(error)) => return Err(error.into()),
        };
        Ok(Self { folder, connection, key, secret, recipients: Vec::new(), made_local_key: false })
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

    /// Signs, encrypts and stores the package, and returns its id once that is durable.
    ///
    /// On an error nothing is stored, and the same package can be saved again.
    pub fn save(&self, package: &Package) -> Result<String, StoreError> {
        Ok(self.save_all(std::slice::from_ref(package))?.remove(0))
    }

    /// Saves all the packages or none.
    pub fn save_all(&self, packages: &[Package]) -> Result<Vec<String>, StoreError> {
        if self.recipients.is_empty() {
            return Err(StoreError::Invalid("this store was not opened for saving".into()));
        }
        let prepare = |package: &Package| {
            let reference = (!package.hide_reference).then(|| package.reference.clone());
            let label = Label { reference, salt: hex::encode(random::<16>()?) };
            let label = serde_json::to_string(&label).expect("a label holds only text");
            let sealed = package.seal(self.secret()?, &self.recipients)?;
            let saved = Saved {
                id: sealed.id,
                saved_at: sealed.saved_at,
                practice: package.practice,
                bytes: sealed.bytes.len() as i64,
                sha256: sha256(&sealed.bytes),
                label_sha256: sha256(label.as_bytes()),
                recipients: self.recipients.iter().map(Recipient::short_name).collect(),
            };
            Ok((saved, label, sealed.bytes))
        };
        let prepared = packages.iter().map(prepare).collect::<Result<Vec<_>, StoreError>>()?;
        self.write(|log| {
            let mut index = log.connection.prepare_cached("INSERT INTO enrollments VALUES (?, ?, ?, ?, ?, NULL)")?;
            let mut contents =
                log.connection.prepare_cached("INSERT INTO packages (number, label, sealed) VALUES (?, ?, ?)")?;
            let mut ids = Vec::new();
            for (saved, label, sealed) in prepared {
                let row = saved.row(0, None);
                let number = log.append(Event::Saved(saved))?;
                index.execute((number, &row.id, row.saved_at, row.practice, row.bytes))?;
                contents.execute((number, label, sealed))?;
                ids.push(row.id);
            }
            Ok(ids)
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
        self.explain(|| work(&*self.connection.unchecked_transaction()?))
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
