//! Reads one package out of the store, and holds it against the log before it leaves.

use rusqlite::Connection;

use crate::audit::{self, Event};
use crate::database::{self, Row};
use crate::keys::sha256;
use crate::package::is_plain_name;
use crate::{Problem, ProblemKind, Store, StoreError};

const AGE_HEADER: &[u8] = b"age-encryption.org/v1\n";

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Selection {
    /// Every package in the store. Copies that are already there are mended if they differ.
    #[default]
    All,
    /// Only those that were never exported, or never sent to this place.
    New,
}

/// What the tables hold under one number.
pub(crate) struct Stored {
    pub(crate) row: Option<Row>,
    pub(crate) contents: Option<(Vec<u8>, Vec<u8>)>,
}

impl Store {
    pub(crate) fn stored(&self, connection: &Connection, number: i64) -> rusqlite::Result<Stored> {
        let contents = match self.rescue() {
            Some(rescue) => rescue.contents(number),
            None => database::contents(connection, number)?,
        };
        Ok(Stored { row: Row::find(connection, number)?, contents })
    }

    /// The id and the sealed bytes, unless the package was erased meanwhile or is not fit to leave.
    pub(crate) fn outgoing(
        &self,
        number: i64,
        problems: &mut Vec<Problem>,
    ) -> Result<Option<(String, Vec<u8>)>, StoreError> {
        let (stored, event) = self.read(|connection| {
            Ok((self.stored(connection, number)?, audit::trusted_event(connection, &self.key, number)?))
        })?;
        let Some(row) = stored.row else { return Ok(None) };
        let (id, kind) = match (event, stored.contents.map(|(_, sealed)| sealed)) {
            (Some(Event::Saved(saved)), sealed) if is_plain_name(&saved.id) => match sealed {
                Some(sealed) if sha256(&sealed) == saved.sha256 => return Ok(Some((saved.id, sealed))),
                Some(_) => (saved.id, ProblemKind::PackageChanged),
                None => (saved.id, ProblemKind::PackageMissing),
            },
            // The damage took its entry. The signature inside will tell whoever opens it.
            (_, Some(sealed)) if self.rescue().is_some() && sealed.starts_with(AGE_HEADER) => {
                let detail = "copied unchecked, since its audit entry is lost; opening it will tell if it is whole";
                problems.push(Problem::of(&row.id, ProblemKind::PackageUnknown, detail));
                return Ok(Some((row.id, sealed)));
            }
            _ if self.rescue().is_some() => (row.id, ProblemKind::PackageMissing),
            _ => (row.id, ProblemKind::PackageUnknown),
        };
        problems.push(self.package_problem(&id, kind, row.exported.is_some()));
        Ok(None)
    }

    /// In a damaged file, a package that is not whole was lost to the damage.
    pub(crate) fn package_problem(&self, id: &str, kind: ProblemKind, exported: bool) -> Problem {
        if self.rescue().is_none() || !matches!(kind, ProblemKind::PackageChanged | ProblemKind::PackageMissing) {
            return Problem::about(id, kind);
        }
        let copy = if exported { "a copy left the station earlier" } else { "no copy is known to have left" };
        Problem::of(id, ProblemKind::Unreadable, format!("the package is lost to the damage; {copy}"))
    }

    pub(crate) fn damage_problem(&self) -> Option<Problem> {
        self.damage().map(|cause| Problem::new(ProblemKind::Unreadable, cause))
    }
}
