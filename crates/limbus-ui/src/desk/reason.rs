//! The dialog that asks why: for an override, or for an eye that cannot be captured.

use egui::{Context, Key, Ui};
use limbus_station::{Refusal, Step};

use crate::Scene;
use crate::look::{Look, Tone};
use crate::widgets::{Answer, Banner, Button, check_rows, dialog, dialog_buttons, field, muted};

const USUAL_EXCEPTIONS: [&str; 4] = ["ui-except-missing", "ui-except-covered", "ui-except-closed", "ui-except-damaged"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    Override,
    Exception,
}

pub(super) struct ReasonDialog {
    purpose: Purpose,
    step: Step,
    reason: String,
    focus: bool,
    refusal: Option<Refusal>,
}

impl ReasonDialog {
    pub(super) fn new(purpose: Purpose, step: Step) -> Self {
        Self { purpose, step, reason: String::new(), focus: true, refusal: None }
    }

    /// Returns whether it stays open.
    pub(super) fn show(&mut self, ctx: &Context, scene: &Scene<'_>) -> bool {
        let title = if self.purpose == Purpose::Override { "ui-override-title" } else { "ui-except-title" };
        let title = ctx.tr_with(title, &[("step", self.step.label(ctx.language()).into())]);
        match dialog(ctx, &title, 560.0, |ui| self.content(ui, scene)) {
            Some(Answer::Yes) => {
                let outcome = match self.purpose {
                    Purpose::Override => scene.station.override_checks(self.step, &self.reason),
                    Purpose::Exception => scene.station.except(self.step, &self.reason),
                };
                self.refusal = outcome.err();
                self.refusal.is_some()
            }
            answer => answer.is_none(),
        }
    }

    fn content(&mut self, ui: &mut Ui, scene: &Scene<'_>) -> Option<Answer> {
        let deed = match self.purpose {
            Purpose::Override => {
                muted(ui, ui.tr("ui-override-text"));
                let captured = scene.snapshot.capture(self.step);
                let failed: Vec<_> =
                    captured.iter().flat_map(|capture| capture.assessment.failures()).cloned().collect();
                egui::ScrollArea::vertical().max_height(180.0).show(ui, |ui| check_rows(ui, &failed, false));
                Button::new(ui.tr("ui-override-deed")).filled(Tone::Caution)
            }
            Purpose::Exception => {
                muted(ui, ui.tr("ui-except-text"));
                ui.horizontal_wrapped(|ui| {
                    for usual in USUAL_EXCEPTIONS.map(|key| ui.tr(key)) {
                        if Button::new(&usual).show(ui) {
                            (self.reason, self.focus) = (usual, true);
                        }
                    }
                });
                Button::new(ui.tr("ui-except-deed")).primary()
            }
        };
        let typed = field(ui, &ui.tr("ui-reason"), &ui.tr("ui-reason-hint"), &mut self.reason, f32::INFINITY);
        let entered = typed.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
        if !ui.is_sizing_pass() && std::mem::replace(&mut self.focus, entered) {
            typed.request_focus();
        }
        if let Some(refusal) = self.refusal {
            Banner::new(Tone::Bad, refusal.text(ui.language())).show(ui);
        }
        let given = !self.reason.trim().is_empty();
        let answer = dialog_buttons(ui, Some(deed.enabled(given)), Some(Button::new(ui.tr("ui-cancel"))));
        answer.or((entered && given).then_some(Answer::Yes))
    }
}
