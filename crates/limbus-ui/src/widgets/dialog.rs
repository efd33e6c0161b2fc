use egui::{Align, Color32, Context, Frame, Id, Layout, Modal, Ui};

use super::{Button, paragraph};
use crate::look::{CARD_RADIUS, CONTROL_HEIGHT, Look, Tone, Type};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Answer {
    Yes,
    No,
}

/// Covers the window until it is answered. Escape answers no.
pub(crate) fn dialog(
    ctx: &Context,
    title: &str,
    width: f32,
    add: impl FnOnce(&mut Ui) -> Option<Answer>,
) -> Option<Answer> {
    let style = ctx.global_style();
    let frame = Frame::popup(&style).corner_radius(CARD_RADIUS + 4).inner_margin(24);
    let modal = Modal::new(Id::unique(("dialog", title))).frame(frame).backdrop_color(Color32::from_black_alpha(140));
    let shown = modal.show(ctx, |ui| {
        ui.set_width(width.min(ctx.content_rect().width() - 80.0));
        paragraph(ui, Type::Title, title, ui.palette().text);
        ui.add_space(2.0);
        let most = ctx.content_rect().height() - ui.min_rect().height() - 72.0;
        egui::ScrollArea::vertical().max_height(most).min_scrolled_height(most).show(ui, add).inner
    });
    let escaped = shown.is_top_modal
        && !shown.any_popup_open
        && ctx.input_mut(|input| input.consume_key(egui::Modifiers::NONE, egui::Key::Escape));
    let answer = shown.inner.or(escaped.then_some(Answer::No));
    if answer.is_some() {
        ctx.request_repaint();
    }
    answer
}

/// The last line of a dialog.
pub(crate) fn dialog_buttons(ui: &mut Ui, yes: Option<Button>, no: Option<Button>) -> Option<Answer> {
    ui.add_space(10.0);
    let size = egui::vec2(ui.available_width(), CONTROL_HEIGHT);
    let line = ui.allocate_ui_with_layout(size, Layout::right_to_left(Align::Center), |ui| {
        let [yes, no] = [yes, no].map(|button| button.is_some_and(|button| button.min_width(96.0).show(ui)));
        yes.then_some(Answer::Yes).or(no.then_some(Answer::No))
    });
    line.inner
}

/// Asks before something that cannot be undone. `deed` is the key of the button that does it.
pub(crate) fn ask(ctx: &Context, title: &str, text: &str, deed: &str) -> Option<Answer> {
    dialog(ctx, &ctx.tr(title), 480.0, |ui| {
        ui.label(text);
        dialog_buttons(ui, Some(Button::new(ui.tr(deed)).filled(Tone::Bad)), Some(Button::new(ui.tr("ui-go-back"))))
    })
}
