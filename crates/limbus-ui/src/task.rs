//! Slow work, kept off the thread that draws.

use std::panic::{self, AssertUnwindSafe};
use std::sync::mpsc::{self, Receiver};
use std::thread;

use egui::Context;

use crate::look::Look;

/// Errors reach the window only to be shown.
pub(crate) type Failure = Box<dyn std::error::Error + Send + Sync>;

/// At most one piece of work at a time. Dropping the task, or starting another, discards its result.
pub(crate) struct Task<T>(Option<Receiver<Result<T, String>>>);

impl<T> Default for Task<T> {
    fn default() -> Self {
        Self(None)
    }
}

impl<T: Send + 'static> Task<T> {
    /// The window is drawn anew when `work` ends.
    pub(crate) fn start(ctx: &Context, work: impl FnOnce() -> Result<T, Failure> + Send + 'static) -> Self {
        let (sender, receiver) = mpsc::channel();
        let ctx = ctx.clone();
        thread::spawn(move || {
            let outcome = panic::catch_unwind(AssertUnwindSafe(work));
            let outcome = outcome.unwrap_or_else(|_| Err(ctx.tr("ui-internal-fault").into()));
            if sender.send(outcome.map_err(|failure| failure.to_string())).is_ok() {
                ctx.request_repaint_of(egui::ViewportId::ROOT);
            }
        });
        Self(Some(receiver))
    }

    pub(crate) fn is_running(&self) -> bool {
        self.0.is_some()
    }

    /// The result, once.
    pub(crate) fn finished(&mut self) -> Option<Result<T, String>> {
        let outcome = self.0.as_ref()?.try_recv().ok()?;
        self.0 = None;
        Some(outcome)
    }
}
