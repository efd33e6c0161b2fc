//! Shown once the enrollment is durable: what was stored, and the ways to take a copy.

use std::path::PathBuf;
use std::sync::Arc;

use egui::{Key, Rect, Ui};
use limbus_files::Existing;
use limbus_print::Original;
use limbus_station::{Finished, Snapshot};

use super::enroll::Request;
use super::steps::{standing, state_of};
use crate::Scene;
use crate::chooser::{Chooser, Wanted};
use crate::look::{Icon, Look, Tone, Type};
use crate::print_dialog::PrintDialog;
use crate::task::Task;
use crate::widgets::{Banner, Button, card, centered, centered_row, emblem, fact, field, muted, receipt_qr};

#[derive(Default)]
pub(super) struct DoneScreen {
    /// Scanned while this screen is up.
    pub(super) next_reference: String,
    print: PrintDialog,
    chooser: Option<Chooser>,
    writing: Task<PathBuf>,
    written: Option<Result<PathBuf, String>>,
}

impl DoneScreen {
    pub(super) fn show(&mut self, ui: &mut Ui, mut rect: Rect, scene: &mut Scene<'_>) -> Option<Request> {
        let snapshot = scene.snapshot;
        let finished = snapshot.finished.as_ref()?;
        self.write_plain_files(ui, &mut rect, finished);
        self.print.show(ui, scene);
        if !finished.warnings.is_empty() {
            Banner::new(Tone::Caution, ui.tr("ui-done-warnings"))
                .detail(finished.warnings.join("\n"))
                .show_atop(ui, &mut rect);
        }
        centered(ui, rect, 800.0, |ui| {
            emblem(ui, Icon::Check, Tone::Good, 56.0);
            ui.label(Type::Title.of(ui.tr("ui-done-title")));
            muted(ui, ui.tr(if finished.practice { "ui-done-practice" } else { "ui-done-text" }));
            ui.add_space(4.0);
            card(ui, |ui| {
                ui.horizontal_top(|ui| {
                    finished.receipt().inspect(|receipt| receipt_qr(ui, *receipt, 145.0));
                    ui.vertical(|ui| summary(ui, snapshot, finished));
                })
            });
            let label = ui.tr("ui-reference-next");
            let next = field(ui, &label, &label, &mut self.next_reference, f32::INFINITY);
            ui.add_space(6.0);
            let request = centered_row(ui, |ui| {
                let next = Button::new(ui.tr("ui-next-person")).primary().icon(Icon::Next).key(Key::Enter).show(ui);
                if let Some(original) = Original::captured(snapshot)
                    && Button::new(ui.tr("ui-print-sheet")).icon(Icon::Printer).show(ui)
                {
                    self.print.open(ui, scene, Arc::new(original), finished.id.as_deref().unwrap_or_default());
                }
                if Button::new(ui.tr("ui-plain-files"))
                    .icon(Icon::Download)
                    .enabled(!self.writing.is_running())
                    .show(ui)
                {
                    self.chooser = Chooser::open(ui, "ui-plain-files-title", Wanted::Folder);
                }
                next.then_some(Request::End)
            });
            // A scanner types at any moment, so the keyboard rests here unless the clerk moves it.
            if ui.memory(|memory| memory.focused().is_none() && memory.top_modal_layer().is_none()) {
                next.request_focus();
            }
            request
        })
    }

    /// The folder is named by the store's id, because a reference could name any path.
    fn write_plain_files(&mut self, ui: &mut Ui, rect: &mut Rect, finished: &Arc<Finished>) {
        if let Some(parent) = Chooser::show(&mut self.chooser, ui) {
            let (folder, finished) = (parent.join(finished.id.as_deref().unwrap_or_default()), Arc::clone(finished));
            self.writing =
                Task::start(ui, move || Ok(finished.write_to(&folder, Existing::Refuse).map(|()| folder)?));
        }
        self.written = self.writing.finished().or(self.written.take());
        let banner = match &self.written {
            Some(Ok(folder)) => {
                Banner::new(Tone::Good, ui.tr("ui-plain-files-written")).detail(folder.to_string_lossy())
            }
            Some(Err(cause)) => Banner::new(Tone::Bad, ui.tr("ui-write-failed")).detail(cause),
            None => return,
        };
        banner.show_atop(ui, rect);
    }
}

fn summary(ui: &mut Ui, snapshot: &Snapshot, finished: &Finished) {
    ui.spacing_mut().item_spacing.y = 4.0;
    finished.receipt().map(|receipt| ui.label(Type::Title.of(receipt.to_string())));
    if !snapshot.reference.is_empty() {
        fact(ui, &ui.tr("ui-reference"), &snapshot.reference);
    }
    fact(ui, &ui.tr("ui-store-id"), finished.id.as_deref().unwrap_or_default());
    for &step in &snapshot.profile.steps {
        fact(ui, &step.label(ui.language()), &ui.tr(standing(state_of(snapshot, step)).1));
    }
    let files: Vec<_> = finished.files.iter().map(|(name, _)| name.as_str()).collect();
    fact(ui, &ui.tr("ui-done-files"), &files.join(", "));
}
