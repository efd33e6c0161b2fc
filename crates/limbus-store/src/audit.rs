//! The audit log. Each entry is signed and holds the hash of the one before. None holds a reference or a picture.

use std::fmt;
use std::io::Write;
use std::path::Path;

use base64::prelude::{BASE64_STANDARD, Engine};
use jiff::Timestamp;
use rusqlite::{Connection, OptionalExtension};
use serde::{Deserialize, Serialize};

use crate::database::Row;
use crate::folder::open_private;
use crate::keys::{StationSecret, sha256};
use crate::{Protection, StationKey, clock};

#[derive(Serialize, Deserialize)]
pub(crate) struct Record {
    pub(crate) seq: i64,
    pub(crate) previous: String,
    pub(crate) time: Timestamp,
    #[serde(flatten)]
    pub(crate) event: Event,
}

#[derive(Serialize, Deserialize)]
#[serde(tag = "event", rename_all = "snake_case")]
pub(crate) enum Event {
    Created {
        station_key: String,
    },
    Saved(Saved),
    Exported {
        number: i64,
        id: String,
    },
    Purged {
        number: i64,
        id: String,
    },
    /// A depot confirmed the package.
    Delivered {
        number: i64,
        id: String,
        to: String,
    },
    Voided {
        number: i64,
        id: String,
        reason: String,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        by: Option<String>,
    },
    Relaxed {
        protection: Protection,
    },
    /// The log did not reach the head that was noted beside it. Without this entry, writing on would hide that.
    Interrupted {
        head: Option<String>,
    },
}

impl Event {
    /// The number of the package, if this says that a copy of it has left the station.
    pub(crate) fn copied(&self) -> Option<i64> {
        match self {
            Self::Exported { number, .. } | Self::Delivered { number, .. } => Some(*number),
            _ => None,
        }
    }
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Saved {
    pub(crate) id: String,
    pub(crate) saved_at: Timestamp,
    pub(crate) practice: bool,
    pub(crate) bytes: i64,
    pub(crate) sha256: String,
    pub(crate) label_sha256: String,
    pub(crate) recipients: Vec<String>,
}

impl Saved {
    /// The row that the index should hold.
    pub(crate) fn row(&self, number: i64, exported: Option<i64>) -> Row {
        let (id, saved_at) = (self.id.clone(), self.saved_at.as_millisecond());
        Row { number, id, saved_at, practice: self.practice, bytes: self.bytes, exported }
    }
}

/// An entry as it is stored.
pub(crate) struct Line {
    pub(crate) seq: i64,
    pub(crate) text: Vec<u8>,
    pub(crate) signature: Vec<u8>,
}

const SELECT_LINES: &str = "SELECT seq, CAST(entry AS BLOB), CAST(signature AS BLOB) FROM audit";

impl Line {
    fn read(row: &rusqlite::Row<'_>) -> rusqlite::Result<Self> {
        Ok(Self { seq: row.get(0)?, text: row.get(1)?, signature: row.get(2)? })
    }

    pub(crate) fn find(connection: &Connection, seq: i64) -> rusqlite::Result<Option<Self>> {
        connection.prepare_cached(&format!("{SELECT_LINES} WHERE seq = ?"))?.query_row([seq], Self::read).optional()
    }

    /// The next few, so that no reader holds up a save for long.
    pub(crate) fn after(connection: &Connection, seq: i64) -> rusqlite::Result<Vec<Self>> {
        let mut statement = connection.prepare_cached(&format!("{SELECT_LINES} WHERE seq > ? ORDER BY 1 LIMIT 512"))?;
        statement.query_map([seq], Self::read)?.collect()
    }

    pub(crate) fn latest(connection: &Connection, count: i64) -> rusqlite::Result<Vec<Self>> {
        let mut statement = connection.prepare_cached(&format!("{SELECT_LINES} ORDER BY 1 DESC LIMIT ?"))?;
        statement.query_map([count], Self::read)?.collect()
    }

    pub(crate) fn last_saved(connection: &Connection) -> rusqlite::Result<Option<Self>> {
        Self::last_with(connection, r#""event":"saved""#)
    }

    pub(crate) fn last_about(connection: &Connection, id: &str) -> rusqlite::Result<Option<Self>> {
        Self::last_with(connection, &format!(r#""id":"{id}""#))
    }

    fn last_with(connection: &Connection, field: &str) -> rusqlite::Result<Option<Self>> {
        let query = format!("{SELECT_LINES} WHERE instr(entry, ?) ORDER BY 1 DESC LIMIT 1");
        connection.query_row(&query, [field], Self::read).optional()
    }

    /// As a line of a file: the signature in Base64, a space, and the entry.
    pub(crate) fn to_text(&self) -> Vec<u8> {
        [BASE64_STANDARD.encode(&self.signature).as_bytes(), b" ", &self.text, b"\n"].concat()
    }

    pub(crate) fn parse(line: &[u8]) -> Option<Self> {
        let (signature, text) = str::from_utf8(line).ok()?.trim_end().split_once(' ')?;
        let seq = serde_json::from_str::<Record>(text).ok()?.seq;
        Some(Self { seq, text: text.into(), signature: BASE64_STANDARD.decode(signature).ok()? })
    }

    /// What the entry says, whoever wrote it.
    pub(crate) fn record(&self) -> Option<Record> {
        serde_json::from_slice(&self.text).ok()
    }

    /// What the entry says, if the station signed it for this place in the log.
    pub(crate) fn trusted(&self, key: &StationKey) -> Option<Record> {
        let record = self.record()?;
        (record.seq == self.seq && key.signed(&self.text, &self.signature)).then_some(record)
    }

    pub(crate) fn head(&self) -> Head {
        Head { seq: self.seq, hash: sha256(&self.text) }
    }
}

pub(crate) fn trusted_event(connection: &Connection, key: &StationKey, seq: i64) -> rusqlite::Result<Option<Event>> {
    Ok(Line::find(connection, seq)?.and_then(|line| line.trusted(key)).map(|record| record.event))
}

/// The key that the first entry names and is signed with.
pub(crate) fn founding_key(connection: &Connection) -> rusqlite::Result<Option<StationKey>> {
    Ok(Line::find(connection, 1)?.and_then(|line| {
        let Event::Created { station_key } = line.record()?.event else {
            return None;
        };
        StationKey::from_pem(&station_key).filter(|key| line.trusted(key).is_some())
    }))
}

/// The end of the log at some time. A chain cannot show that its own tail was cut off; a head kept elsewhere can.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Head {
    pub(crate) seq: i64,
    pub(crate) hash: String,
}

impl fmt::Display for Head {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{:020} {}", self.seq, self.hash)
    }
}

impl Head {
    pub(crate) fn empty() -> Self {
        Self { seq: 0, hash: "0".repeat(64) }
    }

    pub(crate) fn of(connection: &Connection) -> rusqlite::Result<Self> {
        Ok(Line::latest(connection, 1)?.first().map_or_else(Self::empty, Line::head))
    }

    pub(crate) fn read(path: &Path) -> Option<Self> {
        let text = limbus_files::read_text(path).ok()?;
        let (seq, hash) = text.lines().next()?.split_once(' ')?;
        Some(Self { seq: seq.parse().ok()?, hash: hash.to_owned() }).filter(|_| hex::decode(hash).is_ok())
    }

    /// Overwrites one sector in place, which needs no free space. A head that lags after a crash is still true.
    pub(crate) fn note(&self, path: &Path) -> std::io::Result<()> {
        open_private(path)?.write_all(format!("{self}\n").as_bytes())
    }

    pub(crate) fn is_in(&self, connection: &Connection) -> rusqlite::Result<bool> {
        Ok(*self == Line::find(connection, self.seq)?.map_or_else(Self::empty, |line| line.head()))
    }
}

/// Adds entries within a transaction.
pub(crate) struct Appender<'a> {
    pub(crate) connection: &'a Connection,
    pub(crate) secret: &'a StationSecret,
    pub(crate) head: Head,
}

impl Appender<'_> {
    /// Returns the entry's `seq`.
    pub(crate) fn append(&mut self, event: Event) -> rusqlite::Result<i64> {
        let seq = self.head.seq.saturating_add(1);
        let record = Record { seq, previous: self.head.hash.clone(), time: clock::now(), event };
        let text = serde_json::to_string(&record).expect("a record holds only text and numbers");
        let signature = self.secret.sign(text.as_bytes());
        self.connection.prepare_cached("INSERT INTO audit VALUES (?, ?, ?)")?.execute((seq, &text, &signature[..]))?;
        self.head = Head { seq, hash: sha256(text.as_bytes()) };
        Ok(seq)
    }
}
