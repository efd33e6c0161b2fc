//! The first start's offer to back up the store's new key.

use std::path::PathBuf;

use egui::{Context, Key};
use limbus_files::{Existing, read_text, write_atomic};

use crate::chooser::{Chooser, Wanted};
use crate::look::{Icon, Look, Tone};
use crate::task::Task;
use crate::widgets::{Answer, Banner, Button, dialog, dialog_buttons, muted};

pub(crate) struct KeyBackup {
    key: PathBuf,
    /// Names the copy, so that one drive can hold those of several stations.
    station: String,
    chooser: Option<Chooser>,
    copying: Task<PathBuf>,
    outcome: Option<Result<PathBuf, String>>,
}

impl KeyBackup {
    pub(crate) fn new(key: PathBuf, station: String) -> Self {
        Self { key, station, chooser: None, copying: Task::default(), outcome: None }
    }

    /// A kiosk's screen is anyone's, so it only tells of the key, and cannot copy it. Returns whether it stays open.
    pub(crate) fn tell(&self, ctx: &Context) -> bool {
        let answer = dialog(ctx, &ctx.tr("ui-key-title"), 560.0, |ui| {
            ui.label(ui.tr("ui-key-offer"));
            ui.label(self.key.to_string_lossy());
            muted(ui, ui.tr("ui-key-theft"));
            dialog_buttons(ui, None, Some(Button::new(ui.tr("ui-understood"))))
        });
        answer.is_none()
    }

    /// Returns whether it stays open.
    pub(crate) fn show(&mut self, ctx: &Context) -> bool {
        if self.chooser.is_some() {
            if let Some(folder) = Chooser::show(&mut self.chooser, ctx) {
                let (key, copy) = (self.key.clone(), folder.join(format!("limbus-{}.key", self.station)));
                let work =
                    move || Ok(write_atomic(&copy, read_text(&key)?.as_bytes(), Existing::Refuse).map(|()| copy)?);
                self.copying = Task::start(ctx, work);
            }
            return true;
        }
        self.outcome = self.copying.finished().or(self.outcome.take());
        let answer = dialog(ctx, &ctx.tr("ui-key-title"), 560.0, |ui| {
            ui.label(ui.tr("ui-key-offer"));
            muted(ui, ui.tr("ui-key-theft"));
            let banner = self.outcome.as_ref().map(|outcome| match outcome {
                Ok(copy) => Banner::new(Tone::Good, ui.tr("ui-key-saved")).detail(copy.to_string_lossy()),
                Err(cause) => Banner::new(Tone::Bad, ui.tr("ui-write-failed")).detail(cause),
            });
            banner.map(|banner| banner.show(ui));
            let save = Button::new(ui.tr("ui-key-save")).primary().icon(Icon::Download).key(Key::Enter);
            let save = (!matches!(self.outcome, Some(Ok(_)))).then(|| save.enabled(!self.copying.is_running()));
            dialog_buttons(ui, save, Some(Button::new(ui.tr("ui-understood"))))
        });
        if answer == Some(Answer::Yes) {
            self.chooser = Chooser::open(ctx, "ui-key-save", Wanted::Folder);
        }
        answer != Some(Answer::No)
    }
}
