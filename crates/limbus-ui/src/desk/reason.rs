//! The dialog that asks why: for an override, or for an eye that cannot be captured.

use egui::{Context, Key, Ui};
use limbus_station::{Refusal, Step};

use crate::Scene;
use crate::look::{Look, Tone};
use crate::staff::Approval;
use crate::widgets::{Answer, Banner, Button, check_rows, dialog, dialog_buttons, field, muted};

const USUAL_EXCEPTIONS: &[&str] =
    &["ui-except-missing", "ui-except-covered", "ui-except-closed", "ui-except-damaged", "ui-except-young"];
const USUAL_OVERRIDES: &[&str] =
    &["ui-override-medical", "ui-override-religious", "ui-override-best", "ui-override-mistaken"];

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
    approval: Approval<()>,
}

impl ReasonDialog {
    pub(super) fn new(purpose: Purpose, step: Step) -> Self {
        Self { purpose, step, reason: String::new(), focus: true, refusal: None, approval: Approval::default() }
    }

    /// Returns whether it stays open.
    pub(super) fn show(&mut self, ctx: &Context, scene: &Scene<'_>) -> bool {
        let title = if self.purpose == Purpose::Override { "ui-override-title" } else { "ui-except-title" };
        let title = ctx.tr_with(title, &[("step", self.step.label(ctx.language()).into())]);
        if !self.approval.is_pending() {
            match dialog(ctx, &title, 560.0, |ui| self.content(ui, scene)) {
                Some(Answer::Yes) if self.purpose == Purpose::Override => self.approval.ask(ctx, scene.staff, ()),
                Some(Answer::Yes) => return self.is_refused(scene.station.except(self.step, &self.reason)),
                answer => return answer.is_none(),
            }
        }
        let Some(((), supervisor)) = self.approval.granted(ctx) else { return true };
        self.is_refused(scene.station.override_approved(self.step, &self.reason, supervisor))
    }

    fn is_refused(&mut self, outcome: Result<(), Refusal>) -> bool {
        self.refusal = outcome.err();
        self.refusal.is_some()
    }

    fn offer(&mut self, ui: &mut Ui, usual: &[&str]) {
        ui.horizontal_wrapped(|ui| {
            for key in usual {
                if Button::new(ui.tr(key)).show(ui) {
                    (self.reason, self.focus) = (ui.tr(key), true);
                }
            }
        });
    }

    fn content(&mut self, ui: &mut Ui, scene: &Scene<'_>) -> Option<Answer> {
        let deed = match self.purpose {
            Purpose::Override => {
                muted(ui, ui.tr("ui-override-text"));
                let captured = scene.snapshot.capture(self.step);
                let failed: Vec<_> =
                    captured.iter().flat_map(|capture| capture.assessment.failures()).cloned().collect();
                egui::ScrollArea::vertical().max_height(180.0).show(ui, |ui| check_rows(ui, &failed, false));
                self.offer(ui, USUAL_OVERRIDES);
                Button::new(ui.tr("ui-override-deed")).filled(Tone::Caution)
            }
            Purpose::Exception => {
                muted(ui, ui.tr("ui-except-text"));
                self.offer(ui, USUAL_EXCEPTIONS);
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
