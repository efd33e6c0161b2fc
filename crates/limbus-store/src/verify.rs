//! Replays the log, and holds every package against it. Needs no secret key.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use serde::Serialize;

use crate::audit::{Event, Head, Line, Saved};
use crate::copies::Copies;
use crate::folder::{HEAD, LOCAL_KEY};
use crate::keys::sha256;
use crate::outgoing::Stored;
use crate::{Problem, ProblemKind, Progress, StationKey, Store, StoreError, database, sealing, search};

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Verified {
    /// How many were checked.
    pub packages: u64,
    pub entries: u64,
    /// Whole copies in the export folder, also of packages that were purged since.
    pub copies: u64,
    /// Empty when all is well.
    pub problems: Vec<Problem>,
}

impl Store {
    /// Finds changed and missing packages and log entries. Other programs may go on saving meanwhile.
    ///
    /// `export` is a folder that this store was exported to. The log must still hold all that was copied there, which
    /// shows even a whole store that was put back to an earlier state. The copies there are checked too. One that is
    /// gone is a problem while its package is stored; after that, it may well have been taken away.
    pub fn verify(&self, export: Option<&Path>, mut progress: impl FnMut(Progress)) -> Result<Verified, StoreError> {
        let copies = export.map(|folder| Copies::new(folder, &self.key));
        self.rescuing(|| {
            self.examine()?;
            let mut replay = Replay::new(self.key, copies.as_ref());
            replay.found.problems.extend(self.damage_problem());
            let export = copies.as_ref().map(|copies| copies.required_head().map(|head| (copies, head))).transpose()?;
            if let Some((copies, head)) = &export {
                replay.found.problems.extend(self.reaches(head, &format!("the copy in {}", copies.folder.display()))?);
            }
            if let Err(error) = self.secret() {
                replay.report(ProblemKind::KeyMissing, error.to_string());
            }
            self.walk(&mut replay, &mut progress)?;
            replay.found.problems.extend(self.lost_local_key(&replay)?);
            if let Some((copies, head)) = &export {
                replay.check_copies(copies, head.seq, &mut progress);
            }
            Ok(replay.found)
        })
    }

    fn lost_local_key(&self, replay: &Replay<'_>) -> Result<Option<Problem>, StoreError> {
        let (sealing, present) = (self.sealing()?, sealing::local_keys(&self.folder));
        let is_lost = |key: &String| sealing.local_keys.contains(key) && !present.contains(key);
        let locked = replay.kept.values().filter(|kept| kept.saved.recipients.iter().all(is_lost)).count();
        let needed_now = sealing.recipients.is_empty() && !sealing.local_keys.is_empty() && present.is_empty();
        Ok((locked > 0 || needed_now).then(|| {
            let detail = format!(
                "{} is gone, damaged or replaced; restore it from the backup. Nothing else opens the packages that \
                 were sealed to it ({locked} still stored)",
                self.folder.file(LOCAL_KEY).display()
            );
            Problem::new(ProblemKind::KeyMissing, detail)
        }))
    }

    fn walk(&self, replay: &mut Replay<'_>, progress: &mut impl FnMut(Progress)) -> Result<(), StoreError> {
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
            let (stored, beside) = self.read(|connection| {
                while replay.follow(Line::after(connection, replay.head.seq)?) {}
                let stored = self.stored(connection, number)?;
                let label = stored.contents.as_ref().map_or(&[][..], |(label, _)| label);
                let findable = search::knows(connection, number, label)?;
                Ok((stored, Beside { findable, deliveries: database::deliveries(connection, number)? }))
            })?;
            if let Some((id, kind)) = replay.compare(number, &stored, &beside) {
                let exported = stored.row.is_some_and(|row| row.exported.is_some());
                replay.found.problems.push(self.package_problem(&id, kind, exported));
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

/// What the lesser tables say of one package.
struct Beside {
    findable: bool,
    deliveries: BTreeSet<String>,
}

struct Kept {
    saved: Saved,
    exported: Option<i64>,
    deliveries: BTreeSet<String>,
}

/// The state that the log so far says the store is in.
struct Replay<'a> {
    key: StationKey,
    head: Head,
    /// False after a changed entry, whose hash the next one cannot be expected to hold.
    head_trusted: bool,
    kept: BTreeMap<i64, Kept>,
    copies: Option<&'a Copies>,
    /// The purged packages that have a copy there.
    purged: Vec<Saved>,
    found: Verified,
}

impl<'a> Replay<'a> {
    fn new(key: StationKey, copies: Option<&'a Copies>) -> Self {
        let (kept, purged, found) = Default::default();
        Self { key, head: Head::empty(), head_trusted: true, kept, copies, purged, found }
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
        if let Some(kept) = event.copied().and_then(|number| self.kept.get_mut(&number)) {
            kept.exported.get_or_insert(seq);
        }
        match event {
            Event::Created { .. } | Event::Exported { .. } | Event::Relaxed { .. } => {}
            Event::Saved(saved) => {
                _ = self.kept.insert(seq, Kept { saved, exported: None, deliveries: BTreeSet::new() })
            }
            Event::Delivered { number, to, .. } => {
                _ = self.kept.get_mut(&number).map(|kept| kept.deliveries.insert(to))
            }
            Event::Purged { number, id } => {
                let has_copy = self.copies.is_some_and(|copies| copies.package(&id).exists());
                self.purged.extend(self.kept.remove(&number).filter(|_| has_copy).map(|kept| kept.saved));
            }
            Event::Voided { number, .. } => _ = self.kept.remove(&number),
            Event::Interrupted { .. } => {
                let detail = format!("before audit entry {seq}, the log had been cut short or {HEAD} removed");
                self.report(ProblemKind::LogCutShort, detail);
            }
        }
    }

    /// The id and the fault, if there is one.
    fn compare(&mut self, number: i64, stored: &Stored, beside: &Beside) -> Option<(String, ProblemKind)> {
        let fault = match (self.kept.get(&number), &stored.row, &stored.contents) {
            // Purged since the walk began.
            (None, None, None) => return None,
            (None, row, _) => {
                let id = row.as_ref().map_or_else(|| format!("number {number}"), |row| row.id.clone());
                Some((id, ProblemKind::PackageUnknown))
            }
            (Some(Kept { saved, exported, deliveries }), row, contents) => match contents {
                None => Some(ProblemKind::PackageMissing),
                Some((_, sealed)) if sha256(sealed) != saved.sha256 => Some(ProblemKind::PackageChanged),
                Some((label, _)) if sha256(label) != saved.label_sha256 => Some(ProblemKind::IndexChanged),
                Some(_) if !beside.findable || beside.deliveries != *deliveries => Some(ProblemKind::IndexChanged),
                Some(_) => (*row != Some(saved.row(number, *exported))).then_some(ProblemKind::IndexChanged),
            }
            .map(|kind| (saved.id.clone(), kind)),
        };
        self.found.packages += 1;
        fault
    }

    /// A copy is missed if its package was exported by the time that the folder's log ends, and not to somewhere else.
    fn check_copies(&mut self, copies: &Copies, log_end: i64, progress: &mut impl FnMut(Progress)) {
        let elsewhere = copies.elsewhere();
        let kept = self.kept.values().map(|kept| (&kept.saved, kept.exported));
        for (done, (saved, exported)) in kept.chain(self.purged.iter().map(|saved| (saved, None))).enumerate() {
            let expected = exported.is_some_and(|seq| seq <= log_end) && !elsewhere.contains(&saved.id);
            match copies.check(saved) {
                None => self.found.copies += 1,
                Some(problem) if problem.kind == ProblemKind::CopyMissing && !expected => {}
                Some(problem) => self.found.problems.push(problem),
            }
            progress(Progress::new(done + 1, self.kept.len() + self.purged.len()));
        }
    }
}
