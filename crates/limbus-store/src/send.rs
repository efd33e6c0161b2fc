//! Puts packages and the log into a [`Depot`]. Every step can be repeated, and none holds the store while it waits.

use std::io;

use jiff::Timestamp;
use rusqlite::Connection;
use serde::{Deserialize, Serialize};

use crate::audit::{Appender, Event, Head, Line};
use crate::database::{self, Row};
use crate::depot::{self, LOG, PACKAGES};
use crate::error::Fault;
use crate::package::SUFFIX;
use crate::{Depot, Problem, ProblemKind, Progress, Selection, Store, StoreError};

/// Packages sent between two commits. At most these are sent again after a kill.
const BATCH: i64 = 16;
/// Of the last entry's hash, in a segment's name. A store that was put back thus never overwrites its later self.
const HASH_DIGITS: usize = 16;

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Sent {
    pub packages: u64,
    pub entries: u64,
    /// A package with a problem goes on waiting.
    pub problems: Vec<Problem>,
}

/// What a depot has yet to confirm.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Waiting {
    pub packages: u64,
    /// When the first of them was saved.
    pub since: Option<Timestamp>,
    /// Of the audit log.
    pub entries: u64,
}

/// How far one depot is served.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
struct Served {
    /// No package up to this number waits.
    packages: i64,
    log: i64,
}

impl Served {
    fn of(connection: &Connection, depot: Option<&str>) -> rusqlite::Result<Self> {
        let noted = depot.map(|depot| database::note(connection, &Self::note(depot))).transpose()?;
        Ok(noted.flatten().unwrap_or_default())
    }

    fn note(depot: &str) -> String {
        format!("served {depot}")
    }
}

/// The enrollments after number `?1` that the depot `?2` lacks. With no depot, those that every depot lacks.
fn waiting_rows(connection: &Connection, selection: Selection) -> rusqlite::Result<&'static str> {
    Ok(match selection {
        Selection::New if database::is_current(connection)? => {
            "FROM enrollments WHERE number > ?1 AND NOT EXISTS (SELECT 1 FROM deliveries
             WHERE deliveries.number = enrollments.number AND destination = coalesce(?2, destination))"
        }
        _ => "FROM enrollments WHERE number > ?1 AND ?2 IS ?2",
    })
}

/// How many wait after a number, and the first of them.
fn count(
    connection: &Connection,
    selection: Selection,
    after: i64,
    depot: Option<&str>,
) -> rusqlite::Result<(i64, Option<i64>)> {
    let query = format!("SELECT count(*), min(number) {}", waiting_rows(connection, selection)?);
    connection.prepare_cached(&query)?.query_row((after, depot), |row| row.try_into())
}

impl Store {
    /// What waits for the depot of this [name](Depot::name), or with `None` what has reached no depot.
    pub fn waiting(&self, depot: Option<&str>) -> Result<Waiting, StoreError> {
        self.rescuing(|| {
            self.read(|connection| {
                let served = Served::of(connection, depot)?;
                let (packages, first) = count(connection, Selection::New, served.packages, depot)?;
                let first = first.map(|number| Row::find(connection, number)).transpose()?.flatten();
                Ok(Waiting {
                    packages: packages.unsigned_abs(),
                    since: first.and_then(|row| Timestamp::from_millisecond(row.saved_at).ok()),
                    entries: Head::of(connection)?.seq.saturating_sub(served.log).max(0).unsigned_abs(),
                })
            })
        })
    }

    /// Sends packages oldest first, each before the entry that saved it. A delivered package counts as exported.
    ///
    /// What the depot confirmed before an error stays delivered.
    pub fn send(
        &self,
        depot: &dyn Depot,
        selection: Selection,
        mut progress: impl FnMut(Progress),
    ) -> Result<Sent, StoreError> {
        self.rescuing(|| {
            self.examine_once()?;
            let served = match selection {
                Selection::All => Served::default(),
                Selection::New => self.read(|connection| Ok(Served::of(connection, Some(depot.name()))?))?,
            };
            let sent = Sent { problems: self.damage_problem().into_iter().collect(), ..Sent::default() };
            // A rescued package that has lost its number is given one below zero.
            let tried = if self.rescue().is_some() { i64::MIN } else { served.packages };
            Round { store: self, depot, selection, tried, log: served.log, marking: true, sent }.run(&mut progress)
        })
    }
}

struct Round<'a> {
    store: &'a Store,
    depot: &'a dyn Depot,
    selection: Selection,
    /// The last package and the last entry that this round has dealt with.
    tried: i64,
    log: i64,
    /// False once the store has refused a write. It is still emptied.
    marking: bool,
    sent: Sent,
}

impl Round<'_> {
    fn run(mut self, progress: &mut impl FnMut(Progress)) -> Result<Sent, StoreError> {
        let (store, name) = (self.store, Some(self.depot.name()));
        let total = store.read(|connection| Ok(count(connection, self.selection, self.tried, name)?))?.0 as usize;
        let mut done = 0;
        loop {
            let (batch, head) = store.read(|connection| {
                let rows = waiting_rows(connection, self.selection)?;
                let mut statement = connection.prepare_cached(&format!("SELECT number {rows} ORDER BY 1 LIMIT ?3"))?;
                let numbers = statement.query_map((self.tried, name, BATCH), |row| row.get(0))?;
                Ok((numbers.collect::<Result<Vec<i64>, _>>()?, Head::of(connection)?))
            })?;
            let Some(&last) = batch.last() else { return self.send_log(head.seq).map(|()| self.sent) };
            let mut confirmed = Vec::new();
            let sending = batch.iter().try_for_each(|&number| {
                confirmed.extend(self.send_package(number)?.map(|id| (number, id)));
                done += 1;
                progress(Progress::new(done, total.max(done)));
                Ok(())
            });
            if !matches!(sending, Err(StoreError::Damaged { .. })) {
                self.mark(&confirmed);
            }
            sending?;
            self.tried = last;
            // Through a long backlog, the log keeps up.
            if batch.len() as i64 == BATCH {
                self.send_log(last)?;
            }
        }
    }

    /// Returns the id once the depot has confirmed the package.
    fn send_package(&mut self, number: i64) -> Result<Option<String>, StoreError> {
        let Some((id, sealed)) = self.store.outgoing(number, &mut self.sent.problems)? else { return Ok(None) };
        match self.depot.put(&format!("{}/{PACKAGES}/{id}{SUFFIX}", self.store.key.fingerprint()), sealed) {
            Ok(()) => {
                self.sent.packages += 1;
                Ok(Some(id))
            }
            // It must not hold up those behind it.
            Err(error) if error.kind() == io::ErrorKind::FileTooLarge => {
                self.sent.problems.push(Problem::of(&id, ProblemKind::Refused, error.to_string()));
                Ok(None)
            }
            Err(error) => Err(depot::failure(self.depot)(error)),
        }
    }

    fn mark(&mut self, confirmed: &[(i64, String)]) {
        if confirmed.is_empty() {
            return;
        }
        let to = self.depot.name();
        self.record(|log| {
            for &(number, ref id) in confirmed {
                // It may have been voided, or sent by another program, meanwhile.
                if Row::find(log.connection, number)?.is_some() && database::add_delivery(log.connection, number, to)? {
                    let seq = log.append(Event::Delivered { number, id: id.clone(), to: to.to_owned() })?;
                    database::mark_exported(log.connection, number, seq)?;
                }
            }
            Ok(())
        });
    }

    fn send_log(&mut self, last: i64) -> Result<(), StoreError> {
        let name = self.depot.name();
        loop {
            let mut lines = self.store.read(|connection| Ok(Line::after(connection, self.log)?))?;
            lines.retain(|line| line.seq <= last);
            let (Some(first), Some(end)) = (lines.first(), lines.last().map(Line::head)) else { return Ok(()) };
            let (station, hash) = (self.store.key.fingerprint(), &end.hash[..HASH_DIGITS]);
            let segment = format!("{station}/{LOG}/{:012}-{:012}-{hash}.log", first.seq, end.seq);
            let text = lines.iter().flat_map(Line::to_text).collect();
            self.depot.put(&segment, text).map_err(depot::failure(self.depot))?;
            (self.log, self.sent.entries) = (end.seq, self.sent.entries + lines.len() as u64);
            self.record(|log| {
                let before = Served::of(log.connection, Some(name))?;
                let query = format!("SELECT min(number) {}", waiting_rows(log.connection, Selection::New)?);
                let first: Option<i64> = log.connection.query_row(&query, (before.packages, name), |row| row.get(0))?;
                let packages = first.map_or(log.head.seq, |first| first - 1);
                let served = Served { packages, log: before.log.max(end.seq) };
                Ok(database::set_note(log.connection, &Served::note(name), &served)?)
            });
        }
    }

    fn record(&mut self, work: impl Fn(&mut Appender<'_>) -> Result<(), Fault>) {
        if self.marking
            && let Err(error) = self.store.write_with_reserve(work)
        {
            self.marking = false;
            let detail = format!("what was sent could not be marked as delivered: {error}");
            self.sent.problems.push(Problem::new(ProblemKind::NotMarked, detail));
        }
    }
}
