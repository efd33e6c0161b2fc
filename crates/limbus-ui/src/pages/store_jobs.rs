//! Verifying, exporting, purging and voiding, on another thread and on a connection of their own.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use egui::{Context, Ui};
use limbus_store::{Problem, Progress, Selection, Store, StoreError};

use crate::look::{Look, Tone};
use crate::task::Task;
use crate::widgets::{Banner, working};

/// More would bury the page, and `limbus store verify` lists them all.
const PROBLEMS_SHOWN: usize = 4;

pub(super) enum Job {
    Verify,
    Export(PathBuf),
    Purge(Duration),
    Void { id: String, reason: String, by: String },
}

/// A message with two counts, and what was found wrong.
struct Report {
    message: &'static str,
    counts: [u64; 2],
    problems: Vec<Problem>,
}

#[derive(Default)]
pub(super) struct Jobs {
    task: Task<Report>,
    progress: Arc<Mutex<(u64, u64)>>,
    last: Option<Result<Report, String>>,
}

impl Jobs {
    pub(super) fn start(&mut self, ctx: &Context, folder: PathBuf, job: Job) {
        let progress = Arc::<Mutex<(u64, u64)>>::default();
        (self.progress, self.last) = (Arc::clone(&progress), None);
        let note =
            move |now: Progress| *progress.lock().unwrap_or_else(PoisonError::into_inner) = (now.done, now.total);
        self.task = Task::start(ctx, move || Ok(job.run(&folder, note)?));
    }

    pub(super) fn is_running(&self) -> bool {
        self.task.is_running()
    }

    /// Whether a job has just ended.
    pub(super) fn update(&mut self) -> bool {
        self.task.finished().map(|outcome| self.last = Some(outcome)).is_some()
    }

    pub(super) fn show(&self, ui: &mut Ui) {
        match &self.last {
            Some(Ok(report)) => drop(report.banner(ui).show(ui)),
            Some(Err(cause)) => drop(Banner::new(Tone::Bad, ui.tr("ui-store-job-failed")).detail(cause).show(ui)),
            None if self.is_running() => {
                let (done, total) = *self.progress.lock().unwrap_or_else(PoisonError::into_inner);
                let text = ui.tr_with("ui-store-progress", &[("done", done.into()), ("total", total.into())]);
                ui.horizontal(|ui| working(ui, &text));
            }
            None => {}
        }
    }
}

impl Job {
    fn run(self, folder: &Path, progress: impl FnMut(Progress)) -> Result<Report, StoreError> {
        let store = Store::open_existing(folder)?;
        let (message, counts, problems) = match self {
            Self::Verify => {
                store.verify(None, progress).map(|it| ("ui-store-verified", [it.packages, it.entries], it.problems))
            }
            Self::Export(to) => store
                .export(&to, Selection::All, progress)
                .map(|it| ("ui-store-exported", [it.written, it.present], it.problems)),
            Self::Purge(age) => {
                store.purge(age, progress).map(|it| ("ui-store-purged", [it.erased, it.kept], it.problems))
            }
            Self::Void { id, reason, by } => {
                store.void_by(&id, &reason, Some(&by)).map(|_| ("ui-store-voided", [0; 2], Vec::new()))
            }
        }?;
        Ok(Report { message, counts, problems })
    }
}

impl Report {
    fn banner(&self, ui: &Ui) -> Banner {
        let summary = ui.tr_with(self.message, &[("first", self.counts[0].into()), ("second", self.counts[1].into())]);
        if self.problems.is_empty() {
            return Banner::new(Tone::Good, ui.tr("ui-store-no-problems")).detail(summary);
        }
        let mut lines = vec![summary];
        lines.extend(self.problems.iter().take(PROBLEMS_SHOWN).map(Problem::to_string));
        lines.extend((self.problems.len() > PROBLEMS_SHOWN).then(|| ui.tr("ui-store-more-problems")));
        Banner::new(Tone::Bad, ui.tr_with("ui-store-problems", &[("count", self.problems.len().into())]))
            .detail(lines.join("\n"))
    }
}
