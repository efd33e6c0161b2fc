//! Withdraws one enrollment.

use rusqlite::Connection;

use crate::audit::{Event, Line};
use crate::database::{self, Row};
use crate::error::Fault;
use crate::package::is_plain_name;
use crate::{Receipt, Store, StoreError, search};

const MAX_REASON_CHARS: usize = 500;

impl Store {
    /// Erases the enrollment with this id or receipt code, as purging does, and returns its id.
    ///
    /// The reason stays in the audit log, in the clear, and tells the office. An enrollment that was already purged
    /// can be voided by its id.
    pub fn void(&self, id_or_receipt: &str, reason: &str) -> Result<String, StoreError> {
        self.void_by(id_or_receipt, reason, None)
    }

    /// As [`void`](Self::void), and logs which member of staff answers for it.
    pub fn void_by(&self, id_or_receipt: &str, reason: &str, by: Option<&str>) -> Result<String, StoreError> {
        let reason = reason.trim();
        if reason.is_empty() || reason.chars().count() > MAX_REASON_CHARS {
            return Err(StoreError::Invalid(format!("voiding needs a reason of 1 to {MAX_REASON_CHARS} characters")));
        }
        let voided = self.write_with_reserve(|log| {
            let (number, id) = self.to_void(log.connection, id_or_receipt.trim())?;
            database::erase(log.connection, number)?;
            search::remove(log.connection, number)?;
            log.append(Event::Voided { number, id: id.clone(), reason: reason.to_owned(), by: by.map(str::to_owned) })?;
            Ok(id)
        });
        // Also after a refusal: an earlier try may have been cut off before it wiped.
        if matches!(voided, Ok(_) | Err(StoreError::Invalid(_))) {
            self.wipe_journal()?;
        }
        voided
    }

    fn to_void(&self, connection: &Connection, name: &str) -> Result<(i64, String), Fault> {
        let refusal = |text: String| Err(StoreError::Invalid(text).into());
        let receipt = name.parse::<Receipt>().ok();
        let named = |id: &str| id.eq_ignore_ascii_case(name) || receipt.is_some_and(|code| code == Receipt::of(id));
        match database::numbers_by_id(connection, named)?[..] {
            [] => {}
            [number] => return Ok((number, Row::find(connection, number)?.map(|row| row.id).unwrap_or_default())),
            _ => return refusal(format!("several enrollments have the code {name}; void one by its id")),
        }
        let last = if is_plain_name(name) { Line::last_about(connection, name)? } else { None };
        match last.and_then(|line| line.trusted(&self.key)).map(|record| record.event) {
            Some(Event::Purged { number, id }) => Ok((number, id)),
            Some(Event::Voided { id, .. }) => refusal(format!("{id} is already voided")),
            _ if Receipt::is_mistyped(name) => refusal(format!("a digit of the receipt code {name} is wrong")),
            _ => refusal(format!("{} holds no enrollment {name:?}; `store find` gives the id", self.dir().display())),
        }
    }
}
