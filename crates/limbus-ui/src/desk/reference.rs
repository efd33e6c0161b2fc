//! Watches the typed reference for what would tie the pictures to no application, or to another person's.

use egui::{Context, Ui};
use limbus_store::Store;

use crate::Scene;
use crate::look::{Look, Tone};
use crate::task::Task;
use crate::widgets::{Answer, Button, dialog, dialog_buttons, fact};

#[derive(Default)]
pub(super) struct ReferenceWatch {
    /// The reference that `uses` is about.
    watched: String,
    counting: Task<usize>,
    uses: Option<Result<usize, String>>,
    /// The clerk has seen the concern about this one, and goes on.
    accepted: bool,
    /// Start was pressed, and waits for the store or the clerk.
    pub(super) starting: bool,
}

impl ReferenceWatch {
    pub(super) fn watch(&mut self, ctx: &Context, scene: &Scene<'_>, reference: &str) {
        if self.watched != reference {
            let (folder, sought) = (scene.equipment.store_folder(), reference.to_owned());
            let counting = Task::start(ctx, move || Ok(Store::open_existing(&folder)?.uses_of(&sought)?));
            *self = Self { watched: reference.to_owned(), counting, starting: self.starting, ..Self::default() };
        }
        self.uses = self.counting.finished().or(self.uses.take());
    }

    /// Practice needs no reference.
    pub(super) fn concern(&self, ctx: &Context, scene: &Scene<'_>) -> Option<String> {
        let pattern = scene.equipment.settings.reference_pattern.as_ref();
        match &self.uses {
            _ if self.accepted => None,
            _ if self.watched.is_empty() => (!scene.is_practice()).then(|| ctx.tr("ui-reference-empty")),
            Some(Ok(count @ 1..)) => Some(ctx.tr_with("ui-reference-used", &[("count", (*count).into())])),
            Some(Err(_)) => Some(ctx.tr("ui-reference-unchecked")),
            _ => pattern.filter(|pattern| !pattern.fits(&self.watched)).map(|_| ctx.tr("ui-reference-unfit")),
        }
    }

    /// Yes once the enrollment may begin. No key answers yes, so a second scan cannot.
    pub(super) fn may_start(&mut self, ui: &Ui, scene: &Scene<'_>) -> Option<Answer> {
        if !self.starting || self.counting.is_running() {
            return None;
        }
        let answer = match self.concern(ui, scene) {
            None => Answer::Yes,
            Some(concern) => dialog(ui, &ui.tr("ui-reference-check"), 520.0, |ui| {
                if !self.watched.is_empty() {
                    fact(ui, &ui.tr("ui-reference"), &self.watched);
                }
                ui.label(concern);
                let anyway = Button::new(ui.tr("ui-reference-anyway")).filled(Tone::Caution);
                dialog_buttons(ui, Some(anyway), Some(Button::new(ui.tr("ui-go-back"))))
            })?,
        };
        (self.starting, self.accepted) = (false, answer == Answer::Yes);
        Some(answer)
    }
}
