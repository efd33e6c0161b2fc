//! Copies packages, still encrypted, to a folder. Every step can be repeated.

use std::collections::BTreeSet;
use std::fs::File;
use std::io;
use std::path::Path;

use serde::Serialize;

use crate::audit::{Event, Head};
use crate::copies::{Copies, replace};
use crate::database::{self, Row};
use crate::folder::{Folder, sync_folder};
use crate::{Problem, ProblemKind, Progress, Selection, Store, StoreError};

/// Packages marked in one commit.
const BATCH: usize = 256;

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Exported {
    pub written: u64,
    /// Whole copies that the folder already held.
    pub present: u64,
    /// A package that is not whole is not copied.
    pub problems: Vec<Problem>,
}

impl Store {
    /// Writes each package as `ID.tar.age`, with the station's public key and a copy of the audit log.
    ///
    /// A package counts as exported only once its copy is durable. A store that is damaged or cannot be written to
    /// gives up all that is whole, and nothing is marked.
    pub fn export(
        &self,
        to: &Path,
        selection: Selection,
        mut progress: impl FnMut(Progress),
    ) -> Result<Exported, StoreError> {
        let target = Folder::create(to)?;
        let real = |path: &Path| path.canonicalize().map_err(StoreError::io(path));
        if real(to)? == real(self.dir())? {
            return Err(StoreError::Invalid(format!("{} is the store itself; export to another folder", to.display())));
        }
        let _lock = match target.lock() {
            // Some network file systems have no locks.
            Err(StoreError::Io { .. }) => None,
            lock => Some(lock?),
        };
        let copies = Copies::new(to, &self.key);
        let key = copies.key();
        replace(&key, |file| file.write_all(self.key.to_pem().as_bytes()).map_err(StoreError::io(&key)))?;
        // Outlasts a first try that meets damage halfway.
        let mut written = BTreeSet::new();
        self.rescuing(|| self.copy_all(&copies, selection, &mut written, &mut progress))
    }

    fn copy_all(
        &self,
        copies: &Copies,
        selection: Selection,
        written: &mut BTreeSet<i64>,
        progress: &mut impl FnMut(Progress),
    ) -> Result<Exported, StoreError> {
        self.examine()?;
        let condition = if selection == Selection::New { "exported IS NULL" } else { "true" };
        let numbers = self.read(|connection| Ok(database::numbers(connection, condition)?))?;
        let (mut problems, mut copied) = (Vec::from_iter(self.damage_problem()), Vec::new());
        let copying = numbers.iter().enumerate().try_for_each(|(done, &number)| {
            if let Some((id, sealed)) = self.outgoing(number, &mut problems)? {
                written.extend(copies.put(&id, &sealed)?.then_some(number));
                copied.push((number, id));
            }
            progress(Progress::new(done + 1, numbers.len()));
            Ok(())
        });
        if matches!(copying, Err(StoreError::Damaged { .. })) {
            return copying.map(|()| Exported::default());
        }
        // Damage to the log must show before the first mark is written.
        self.each_line(0, |_| Ok(()))?;
        // What fitted before the target filled up is marked, so that the rest can go to another drive.
        sync_folder(&copies.folder)?;
        problems.extend(self.mark(&copied, &problems));
        copying?;

        let earlier = copies.head()?;
        problems.extend(self.copy_log(copies, earlier.as_ref())?);
        self.note_elsewhere(copies, earlier.map_or(0, |head| head.seq))?;
        sync_folder(&copies.folder)?;
        let written = copied.iter().filter(|(number, _)| written.contains(number)).count();
        Ok(Exported { written: written as u64, present: (copied.len() - written) as u64, problems })
    }

    /// Returns why it could not.
    fn mark(&self, copied: &[(i64, String)], problems: &[Problem]) -> Option<Problem> {
        let unmarked = |kind, cause: &dyn std::fmt::Display| {
            Some(Problem::new(kind, format!("the copies are made, but could not be marked as exported: {cause}")))
        };
        if let Err(error) = self.secret() {
            return unmarked(ProblemKind::KeyMissing, &error);
        }
        let spoiled = |problem: &Problem| matches!(problem.kind, ProblemKind::Unreadable | ProblemKind::PackageChanged);
        if problems.iter().any(spoiled) {
            return unmarked(ProblemKind::NotMarked, &"a damaged store is not written to");
        }
        copied.chunks(BATCH).find_map(|batch| unmarked(ProblemKind::NotMarked, &self.mark_batch(batch).err()?))
    }

    fn mark_batch(&self, copied: &[(i64, String)]) -> Result<(), StoreError> {
        self.write_with_reserve(|log| {
            for (number, id) in copied {
                if Row::find(log.connection, *number)?.is_some_and(|row| row.exported.is_none()) {
                    let seq = log.append(Event::Exported { number: *number, id: id.clone() })?;
                    database::mark_exported(log.connection, *number, seq)?;
                }
            }
            Ok(())
        })
    }

    /// An earlier copy that the log no longer bears out is evidence, and is left as it is.
    fn copy_log(&self, copies: &Copies, earlier: Option<&Head>) -> Result<Option<Problem>, StoreError> {
        let path = copies.log();
        if let Some(head) = earlier
            && let Some(problem) = self.reaches(head, &path.display().to_string())?
        {
            return Ok(Some(problem));
        }
        let failed = StoreError::io(&path);
        replace(&path, |file| {
            // The earlier copy may hold entries that a damaged store has lost.
            let kept = earlier.filter(|_| self.rescue().is_some());
            if kept.is_some() {
                File::open(&path).and_then(|mut copy| io::copy(&mut copy, file)).map_err(failed)?;
            }
            self.each_line(kept.map_or(0, |head| head.seq), |line| file.write_all(&line.to_text()).map_err(failed))
        })?;
        Ok(None)
    }

    /// Lists what is absent because it left by another way since this folder's last export, which ended at `since`.
    fn note_elsewhere(&self, copies: &Copies, since: i64) -> Result<(), StoreError> {
        let listed = copies.elsewhere();
        let mut ids = self.read(|connection| {
            let mut statement = connection.prepare("SELECT id, exported > ? FROM enrollments WHERE exported")?;
            let rows = statement.query_map([since], |row| <(String, bool)>::try_from(row))?;
            let rows = rows.filter(|row| row.as_ref().map_or(true, |(id, lately)| *lately || listed.contains(id)));
            Ok(rows.map(|row| row.map(|(id, _)| id)).collect::<Result<Vec<_>, _>>()?)
        })?;
        ids.retain(|id| !copies.package(id).exists());
        copies.set_elsewhere(&ids)
    }
}
