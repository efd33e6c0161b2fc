//! Who is at the station, and the dialog that asks for a PIN.

use std::path::Path;

use egui::{Context, Key, Margin, TextEdit, Ui};
use limbus_station::{Operator, Operators, Role};

use crate::look::{Look, Tone};
use crate::task::Task;
use crate::widgets::{Answer, Banner, Button, choice, dialog, dialog_buttons, keypad};

pub(crate) struct Staff {
    operators: Option<Operators>,
    /// Whether the office lists operators. A list that cannot be read counts, so that it lets nobody in.
    pub(crate) is_listed: bool,
    pub(crate) signed_in: Option<Operator>,
    needs_supervisor: bool,
}

impl Staff {
    pub(crate) fn new(settings_file: Option<&Path>, needs_supervisor: bool) -> Self {
        let operators = settings_file.map(Operators::beside);
        let is_listed = operators.as_ref().is_some_and(|it| !it.list().is_ok_and(|list| list.is_empty()));
        Self { operators, is_listed, signed_in: None, needs_supervisor }
    }
}

pub(crate) struct PinDialog {
    title: &'static str,
    role: Role,
    operators: Option<Operators>,
    names: Vec<(String, String)>,
    name: String,
    pin: String,
    checking: Task<Operator>,
    fault: Option<String>,
}

impl PinDialog {
    pub(crate) fn new(ctx: &Context, staff: &Staff, title: &'static str, role: Role) -> Self {
        let listed = staff.operators.as_ref().map_or(Ok(Vec::new()), Operators::list);
        let fit = listed.iter().flatten().filter(|(_, held)| *held >= role);
        let names: Vec<_> = fit.map(|(name, _)| (name.clone(), name.clone())).collect();
        let nobody = names.is_empty().then(|| ctx.tr("ui-pin-nobody"));
        Self {
            title,
            role,
            operators: staff.operators.clone(),
            name: names.first().map(|(name, _)| name.clone()).unwrap_or_default(),
            names,
            pin: String::new(),
            checking: Task::default(),
            fault: listed.err().map(|error| error.to_string()).or(nobody),
        }
    }

    /// Closes the dialog when it is canceled, or when it returns who gave the right PIN.
    pub(crate) fn show(open: &mut Option<Self>, ctx: &Context) -> Option<Operator> {
        let this = open.as_mut()?;
        match this.checking.finished() {
            Some(Ok(operator)) => {
                *open = None;
                ctx.request_repaint();
                return Some(operator);
            }
            Some(Err(fault)) => this.fault = Some(fault),
            None => {}
        }
        match dialog(ctx, &ctx.tr(this.title), 440.0, |ui| this.content(ui)) {
            Some(Answer::Yes) => this.check(ctx),
            Some(Answer::No) => *open = None,
            None => {}
        }
        None
    }

    fn content(&mut self, ui: &mut Ui) -> Option<Answer> {
        let who = if self.role == Role::Supervisor { "ui-supervisor" } else { "ui-operator" };
        choice(ui, &ui.tr(who), &mut self.name, &self.names);
        let label = ui.tr("ui-pin");
        let edit =
            TextEdit::singleline(&mut self.pin).password(true).hint_text(&label).margin(Margin::symmetric(10, 7));
        let typed = ui.add(edit.desired_width(f32::INFINITY)).accessible_name(label);
        let entered = typed.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
        if !ui.is_sizing_pass() && ui.memory(|memory| memory.focused().is_none()) {
            typed.request_focus();
        }
        keypad(ui, &["12345", "67890"], &mut self.pin);
        self.fault.as_ref().map(|fault| Banner::new(Tone::Bad, fault).show(ui));
        let ready = !self.pin.is_empty() && !self.checking.is_running();
        let confirm = Button::new(ui.tr("ui-pin-confirm")).primary().enabled(ready);
        let answer = dialog_buttons(ui, Some(confirm), Some(Button::new(ui.tr("ui-cancel"))));
        answer.or((entered && ready).then_some(Answer::Yes))
    }

    fn check(&mut self, ctx: &Context) {
        let Some(operators) = self.operators.clone() else { return };
        let (name, pin, role, language) = (self.name.clone(), std::mem::take(&mut self.pin), self.role, ctx.language());
        self.fault = None;
        self.checking =
            Task::start(ctx, move || Ok(operators.admit(&name, &pin, role).map_err(|it| it.text(language))?));
    }
}

/// Holds a deed back until a supervisor approves it, where the office requires that.
pub(crate) struct Approval<T> {
    deed: Option<T>,
    dialog: Option<PinDialog>,
}

impl<T> Default for Approval<T> {
    fn default() -> Self {
        Self { deed: None, dialog: None }
    }
}

impl<T> Approval<T> {
    pub(crate) fn ask(&mut self, ctx: &Context, staff: &Staff, deed: T) {
        self.deed = Some(deed);
        self.dialog = staff.needs_supervisor.then(|| PinDialog::new(ctx, staff, "ui-approval", Role::Supervisor));
    }

    pub(crate) fn is_pending(&self) -> bool {
        self.deed.is_some()
    }

    /// The deed and its supervisor, once it may be done.
    pub(crate) fn granted(&mut self, ctx: &Context) -> Option<(T, Option<Operator>)> {
        if self.dialog.is_none() {
            return Some((self.deed.take()?, None));
        }
        let supervisor = PinDialog::show(&mut self.dialog, ctx);
        let deed = self.deed.take_if(|_| self.dialog.is_none())?;
        Some((deed, Some(supervisor?)))
    }
}
