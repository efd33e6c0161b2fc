//! Replays the log, and holds every package against it. Needs no secret key.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use rusqlite::Connection;
use serde::Serialize;

use crate::audit::{Event, Head, Line, Saved};
use crate::database::{self, Row};
use crate::folder::HEAD;
use crate::keys::sha256;
use crate::{Problem, ProblemKind, Progress, StationKey, Store, StoreError};

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Verified {
    /// How many were checked.
    pub packages: u64,
    pub entries: u64,
    /// Empty when all is well.
    pub problems: Vec<Problem>,
}

impl Store {
    /// Finds changed and missing packages and log entries. Other programs may go on saving meanwhile.
    ///
    /// `export` is a folder that this store was exported to. The log must still hold all that was copied there, which
    /// shows even a whole store that was put back to an earlier state.
    pub fn verify(&self, export: Option<&Path>, mut progress: impl FnMut(Progress)) -> Result<Verified, StoreError> {
        let mut replay = Replay::new(self.key);
        if let Some(folder) = export {
            let Some(head) = self.exported_head(folder)? else {
                let (folder, station) = (folder.display(), self.key.fingerprint());
                return Err(StoreError::Invalid(format!("{folder} holds no audit log of the station {station}")));
            };
            replay.found.problems.extend(self.reaches(&head, &format!("the copy in {}", folder.display()))?);
        }
        if let Err(error) = self.secret() {
            replay.report(ProblemKind::KeyMissing, error.to_string());
        }
        match self.walk(&mut replay, &mut progress) {
            Err(error @ StoreError::Damaged { .. }) => replay.report(ProblemKind::Unreadable, error.to_string()),
            other => other?,
        }
        Ok(replay.found)
    }

    fn walk(&self, replay: &mut Replay, progress: &mut impl FnMut(Progress)) -> Result<(), StoreError> {
        match self.folder.lock().map(|_lock| Head::read(&self.folder.file(HEAD)))? {
            Some(head) => replay.found.problems.extend(self.reaches(&head, HEAD)?),
            None => replay.report(ProblemKind::LogCutShort, format!("{HEAD}, which marks the log's end, is missing")),
        }
        while replay.follow(self.read(|connection| Ok(Line::after(connection, replay.head.seq)?))?) {}

        let mut numbers: BTreeSet<i64> = replay.kept.keys().copied().collect();
        self.read(|connection| {
            let mut strays = connection.prepare("SELECT number FROM packages EXCEPT SELECT number FROM enrollments")?;
            numbers.extend(strays.query_map([], |row| row.get(0))?.collect::<Result<Vec<i64>, _>>()?);
            numbers.extend(database::numbers(connection, "true")?);
            Ok(())
        })?;
        for (done, &number) in numbers.iter().enumerate() {
            // Catching up in the same view keeps another program's export or purge from looking like tampering.
            let stored = self.read(|connection| {
                while replay.follow(Line::after(connection, replay.head.seq)?) {}
                Ok(Stored::find(connection, number)?)
            });
            match stored {
                Ok(stored) => replay.compare(number, &stored),
                Err(StoreError::Damaged { cause, .. }) => {
                    let id = replay.kept.get(&number).map(|kept| kept.saved.id.clone());
                    let detail = format!("the package cannot be read: {cause}");
                    replay.found.problems.push(Problem { kind: ProblemKind::Unreadable, id, detail });
                }
                Err(error) => return Err(error),
            }
            progress(Progress::new(done + 1, numbers.len()));
        }
        Ok(())
    }

    /// The problem, if the log does not hold the entry at which `witness` saw it end.
    pub(crate) fn reaches(&self, head: &Head, witness: &str) -> Result<Option<Problem>, StoreError> {
        let detail = format!("the audit log was cut short or rewritten: it lacks entry {} of {witness}", head.seq);
        let reached = self.read(|connection| Ok(head.is_in(connection)?))?;
        Ok((!reached).then(|| Problem::new(ProblemKind::LogCutShort, detail)))
    }
}

/// What the tables hold under one number.
pub(crate) struct Stored {
    pub(crate) row: Option<Row>,
    pub(crate) contents: Option<(Vec<u8>, Vec<u8>)>,
}

impl Stored {
    pub(crate) fn find(connection: &Connection, number: i64) -> rusqlite::Result<Self> {
        Ok(Self { row: Row::find(connection, number)?, contents: database::contents(connection, number)? })
    }
}

struct Kept {
    saved: Saved,
    exported: Option<i64>,
}

/// The state that the log so far says the store is in.
struct Replay {
    key: StationKey,
    head: Head,
    /// False after a changed entry, whose hash the next one cannot be expected to hold.
    head_trusted: bool,
    kept: BTreeMap<i64, Kept>,
    found: Verified,
}

impl Replay {
    fn new(key: StationKey) -> Self {
        Self { key, head: Head::empty(), head_trusted: true, kept: BTreeMap::new(), found: Verified::default() }
    }

    fn report(&mut self, kind: ProblemKind, detail: String) {
        self.found.problems.push(Problem::new(kind, detail));
    }

    /// Whether there were any lines.
    fn follow(&mut self, lines: Vec<Line>) -> bool {
        for line in &lines {
            let (seq, expected) = (line.seq, self.head.seq + 1);
            if seq != expected {
                self.report(ProblemKind::EntryMissing, format!("audit entries {expected} to {} are missing", seq - 1));
            }
            let record = line.trusted(&self.key);
            let chained = |previous: &str| seq != expected || !self.head_trusted || previous == self.head.hash;
            if !record.as_ref().is_some_and(|record| chained(&record.previous)) {
                self.report(
                    ProblemKind::EntryChanged,
                    format!("audit entry {seq} was changed, or is out of its chain"),
                );
            }
            (self.head, self.head_trusted) = (line.head(), record.is_some());
            self.found.entries += 1;
            if let Some(record) = record {
                self.apply(seq, record.event);
            }
        }
        !lines.is_empty()
    }

    fn apply(&mut self, seq: i64, event: Event) {
        match event {
            Event::Created { .. } => {}
            Event::Saved(saved) => _ = self.kept.insert(seq, Kept { saved, exported: None }),
            Event::Exported { number, .. } => _ = self.kept.entry(number).and_modify(|kept| kept.exported = Some(seq)),
            Event::Purged { number, .. } => _ = self.kept.remove(&number),
            Event::Interrupted { .. } => {
                let detail = format!("before audit entry {seq}, the log had been cut short or {HEAD} removed");
                self.report(ProblemKind::LogCutShort, detail);
            }
        }
    }

    fn compare(&mut self, number: i64, stored: &Stored) {
        let problem = match (self.kept.get(&number), &stored.row, &stored.contents) {
            // Purged since the walk began.
            (None, None, None) => return,
            (None, row, _) => {
                let id = row.as_ref().map_or_else(|| format!("number {number}"), |row| row.id.clone());
                Some(Problem::about(&id, ProblemKind::PackageUnknown))
            }
            (Some(Kept { saved, exported }), row, contents) => match contents {
                None => Some(ProblemKind::PackageMissing),
                Some((_, sealed)) if sha256(sealed) != saved.sha256 => Some(ProblemKind::PackageChanged),
                Some((label, _)) if sha256(label) != saved.label_sha256 => Some(ProblemKind::IndexChanged),
                Some(_) => (*row != Some(saved.row(number, *exported))).then_some(ProblemKind::IndexChanged),
            }
            .map(|kind| Problem::about(&saved.id, kind)),
        };
        self.found.packages += 1;
        self.found.problems.extend(problem);
    }
}
