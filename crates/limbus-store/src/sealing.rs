//! How a store has been sealing, so that a run without the station's settings cannot quietly protect less.

use std::collections::BTreeSet;

use rusqlite::{Connection, OptionalExtension};
use serde::{Deserialize, Serialize};

use crate::audit::{Event, Line};
use crate::database::{self, Label};
use crate::folder::{Folder, LOCAL_KEY};
use crate::{Identity, Recipient, Store, StoreError};

const NOTE: &str = "sealing";

/// Keys go by their short names, as in the log.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Sealing {
    /// Empty while the store seals to its local key.
    pub(crate) recipients: Vec<String>,
    /// Every local key that it has had.
    pub(crate) local_keys: BTreeSet<String>,
    pub(crate) hide_references: bool,
}

/// A protection that a store keeps up once it has had it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Protection {
    Recipients,
    HiddenReferences,
}

impl Sealing {
    pub(crate) fn of(connection: &Connection, folder: &Folder) -> rusqlite::Result<Self> {
        database::note(connection, NOTE)?.map_or_else(|| Self::from_history(connection, folder), Ok)
    }

    /// Version 1 kept no note, so its last enrollment speaks for it.
    fn from_history(connection: &Connection, folder: &Folder) -> rusqlite::Result<Self> {
        let local = local_keys(folder);
        let recipients = match Line::last_saved(connection)?.and_then(|line| line.record()).map(|record| record.event) {
            Some(Event::Saved(saved)) if saved.recipients != local => saved.recipients,
            _ => Vec::new(),
        };
        let query = "SELECT CAST(label AS BLOB) FROM packages ORDER BY number DESC LIMIT 1";
        let label: Option<Vec<u8>> = connection.query_row(query, [], |row| row.get(0)).optional()?;
        let label = label.and_then(|label| serde_json::from_slice::<Label>(&label).ok());
        let hide_references = label.is_some_and(|label| label.reference.is_none());
        Ok(Self { recipients, local_keys: local.into_iter().collect(), hide_references })
    }

    pub(crate) fn keep(&self, connection: &Connection) -> rusqlite::Result<()> {
        database::set_note(connection, NOTE, self)
    }
}

pub(crate) fn names(recipients: &[Recipient]) -> Vec<String> {
    recipients.iter().map(Recipient::short_name).collect()
}

/// Empty if `local.key` is gone or unreadable.
pub(crate) fn local_keys(folder: &Folder) -> Vec<String> {
    Identity::read(&folder.file(LOCAL_KEY)).map(|identity| names(&identity.recipients())).unwrap_or_default()
}

impl Store {
    pub(crate) fn sealing(&self) -> Result<Sealing, StoreError> {
        self.read(|connection| Ok(Sealing::of(connection, &self.folder)?))
    }

    /// The public keys that the store last sealed to, unless that is the key in its folder.
    pub fn outside_recipients(&self) -> Result<Vec<String>, StoreError> {
        let recipients = self.sealing()?.recipients;
        Ok(if recipients == local_keys(&self.folder) { Vec::new() } else { recipients })
    }

    pub(crate) fn check_local_key_allowed(&self) -> Result<(), StoreError> {
        let recipients = self.outside_recipients()?;
        if recipients.is_empty() {
            return Ok(());
        }
        Err(StoreError::Invalid(format!(
            "the store in {0} seals to {1}, and these settings name no `recipients`. Use the station's account, or \
             set `recipients` (other keys may replace these), or restore {LOCAL_KEY} if that was the key. To seal to a \
             local key from now on, run `limbus store relax --local-key --store {0}`",
            self.dir().display(),
            recipients.join(", "),
        )))
    }

    /// Tells the store whether its user hides references. Once one has, a user who does not is refused.
    pub fn expect_hidden_references(&self, hidden: bool) -> Result<(), StoreError> {
        match (self.sealing()?.hide_references, hidden) {
            (true, false) => Err(StoreError::Invalid(format!(
                "the store in {0} hides references, and these settings do not. Use the station's account, or set \
                 `hide_references = true`. To show new references from now on, run \
                 `limbus store relax --show-references --store {0}`",
                self.dir().display()
            ))),
            (false, true) => self.change_sealing(None, |sealing| sealing.hide_references = true),
            _ => Ok(()),
        }
    }

    /// Gives up a protection on purpose, with an entry in the audit log. Returns whether the store had it.
    pub fn relax(&self, protection: Protection) -> Result<bool, StoreError> {
        let give_up = |sealing: &mut Sealing| match protection {
            Protection::Recipients => sealing.recipients.clear(),
            Protection::HiddenReferences => sealing.hide_references = false,
        };
        let before = self.sealing()?;
        let mut after = before.clone();
        give_up(&mut after);
        if after != before {
            self.change_sealing(Some(protection), give_up)?;
        }
        Ok(after != before)
    }

    pub(crate) fn change_sealing(
        &self,
        relaxed: Option<Protection>,
        change: impl Fn(&mut Sealing),
    ) -> Result<(), StoreError> {
        self.write_with_reserve(|log| {
            let mut sealing = Sealing::of(log.connection, &self.folder)?;
            change(&mut sealing);
            if let Some(protection) = relaxed {
                log.append(Event::Relaxed { protection })?;
            }
            Ok(sealing.keep(log.connection)?)
        })
    }
}
