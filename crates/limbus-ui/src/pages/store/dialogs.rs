//! What is asked before anything is erased.

use std::path::PathBuf;
use std::time::Duration;

use egui::Context;
use limbus_store::{Entry, Purged, Store};

use crate::look::{Look, Tone, Type};
use crate::task::Task;
use crate::widgets::{Answer, Button, dialog, dialog_buttons, fact, field, muted};

const DAY: Duration = Duration::from_secs(24 * 60 * 60);

/// Counts what an age would erase before the button can be pressed.
pub(super) struct PurgeDialog {
    folder: PathBuf,
    days: String,
    counting: Task<Purged>,
    count: Option<Result<Purged, String>>,
}

impl PurgeDialog {
    pub(super) fn new(ctx: &Context, folder: PathBuf) -> Self {
        let mut dialog = Self { folder, days: "30".into(), counting: Task::default(), count: None };
        dialog.recount(ctx);
        dialog
    }

    pub(super) fn age(&self) -> Option<Duration> {
        self.days.trim().parse::<u16>().ok().map(|days| DAY * days.into())
    }

    fn recount(&mut self, ctx: &Context) {
        let folder = self.folder.clone();
        let count = |age| Task::start(ctx, move || Ok(Store::open_existing(&folder)?.purgeable(age)?));
        (self.counting, self.count) = (self.age().map(count).unwrap_or_default(), None);
    }

    pub(super) fn show(&mut self, ctx: &Context) -> Option<Answer> {
        self.count = self.counting.finished().or(self.count.take());
        dialog(ctx, &ctx.tr("ui-purge-title"), 520.0, |ui| {
            muted(ui, ui.tr("ui-purge-text"));
            let label = ui.tr("ui-purge-days");
            ui.label(Type::Strong.of(&label));
            if field(ui, &label, "", &mut self.days, 120.0).changed() {
                self.recount(ui);
            }
            ui.label(match &self.count {
                Some(Ok(count)) => {
                    ui.tr_with("ui-purge-count", &[("erased", count.erased.into()), ("kept", count.kept.into())])
                }
                Some(Err(fault)) => fault.clone(),
                None if self.age().is_none() => ui.tr("ui-purge-days-fault"),
                None => "…".into(),
            });
            let any = matches!(&self.count, Some(Ok(count)) if count.erased > 0);
            let erase = Button::new(ui.tr("ui-purge-deed")).filled(Tone::Bad).enabled(any);
            dialog_buttons(ui, Some(erase), Some(Button::new(ui.tr("ui-cancel"))))
        })
    }
}

pub(super) struct VoidDialog {
    pub(super) entry: Entry,
    pub(super) reason: String,
}

impl VoidDialog {
    pub(super) fn show(&mut self, ctx: &Context) -> Option<Answer> {
        dialog(ctx, &ctx.tr("ui-void-title"), 560.0, |ui| {
            if let Some(reference) = self.entry.reference.as_ref().filter(|reference| !reference.is_empty()) {
                fact(ui, &ui.tr("ui-reference"), reference);
            }
            fact(ui, &ui.tr("ui-store-receipt"), &self.entry.receipt.to_string());
            muted(ui, ui.tr("ui-void-text"));
            let label = ui.tr("ui-reason");
            ui.label(Type::Strong.of(&label));
            field(ui, &label, "", &mut self.reason, f32::INFINITY);
            let erase = Button::new(ui.tr("ui-purge-deed")).filled(Tone::Bad).enabled(!self.reason.trim().is_empty());
            dialog_buttons(ui, Some(erase), Some(Button::new(ui.tr("ui-cancel"))))
        })
    }
}
