//! Things that tell, and take little or no input.

use egui::{Align, Frame, Label, Layout, Margin, Rect, Role, Sense, Ui, Vec2, WidgetInfo, vec2};
use limbus_quality::Status;

use super::{Button, Cut, centered, centered_row, muted, paragraph};
use crate::look::{CARD_RADIUS, CONTROL_HEIGHT, Icon, Look, Tone, Type, arranged, bold, paint_status, requoted};

#[must_use]
pub(crate) struct Banner {
    tone: Tone,
    title: String,
    detail: Option<String>,
    action: Option<Button>,
}

impl Banner {
    pub(crate) fn new(tone: Tone, title: impl Into<String>) -> Self {
        Self { tone, title: requoted(title), detail: None, action: None }
    }

    pub(crate) fn detail(self, detail: impl Into<String>) -> Self {
        Self { detail: Some(requoted(detail)), ..self }
    }

    pub(crate) fn action(self, action: Button) -> Self {
        Self { action: Some(action), ..self }
    }

    /// Takes the room it needs off the top of `rect`. Returns whether its action was pressed.
    pub(crate) fn show_atop(self, ui: &mut Ui, rect: &mut Rect) -> bool {
        let (pressed, height) = super::inside(ui, *rect, |ui| (self.show(ui), ui.min_rect().height()));
        rect.cut_top(height, 12.0);
        pressed
    }

    /// Returns whether its action was pressed.
    pub(crate) fn show(self, ui: &mut Ui) -> bool {
        let (palette, tone) = (ui.palette(), self.tone);
        let icon = match tone {
            Tone::Good => Icon::Check,
            Tone::Caution | Tone::Bad => Icon::Alert,
            Tone::Accent | Tone::Neutral => Icon::Info,
        };
        let frame = Frame::new().fill(palette.wash(tone)).stroke((1.0, palette.ink(tone).gamma_multiply(0.35)));
        let content = |ui: &mut Ui| {
            let size = vec2(ui.available_width(), 0.0);
            let line = ui.allocate_ui_with_layout(size, Layout::right_to_left(Align::Min), |ui| {
                let alone = self.detail.is_none() && self.action.is_some();
                let pressed = self.action.is_some_and(|action| action.show(ui));
                ui.with_layout(Layout::top_down(Align::Min), |ui| {
                    ui.add_space(if alone { (CONTROL_HEIGHT - 20.0) / 2.0 } else { 0.0 });
                    ui.horizontal_top(|ui| {
                        let (place, _) = ui.allocate_exact_size(vec2(22.0, 20.0), Sense::hover());
                        icon.paint(ui.painter(), place.center(), 19.0, palette.ink(tone));
                        ui.vertical(|ui| {
                            ui.take_available_width();
                            ui.spacing_mut().item_spacing.y = 1.0;
                            let title = paragraph(ui, Type::Strong, &self.title, palette.text);
                            ui.accesskit_node_builder(title.id, |node| node.set_live(egui::accesskit::Live::Polite));
                            self.detail.map(|detail| ui.label(detail));
                        });
                    });
                });
                pressed
            });
            line.inner
        };
        frame.corner_radius(CARD_RADIUS).inner_margin(Margin::symmetric(14, 10)).show(ui, content).inner
    }
}

pub(crate) fn badge(ui: &mut Ui, tone: Tone, text: &str) {
    let palette = ui.palette();
    let galley = ui.painter().layout_no_wrap(arranged(text), bold(12.0), palette.ink(tone));
    let (rect, response) = ui.allocate_exact_size(galley.size() + vec2(20.0, 8.0), Sense::hover());
    response.widget_info(|| WidgetInfo::labeled(Role::Label, true, text));
    ui.painter().rect_filled(rect, rect.height() / 2.0, palette.wash(tone));
    ui.painter().galley(rect.min + vec2(10.0, 4.0), galley, palette.text);
}

/// An icon on a disc of its tone.
pub(crate) fn emblem(ui: &mut Ui, icon: Icon, tone: Tone, size: f32) {
    let palette = ui.palette();
    let (rect, _) = ui.allocate_exact_size(Vec2::splat(size), Sense::hover());
    ui.painter().circle_filled(rect.center(), size / 2.0, palette.ink(tone).gamma_multiply(0.13));
    icon.paint(ui.painter(), rect.center(), size * 0.5, palette.ink(tone));
}

/// Fills a place that has nothing to show yet, and offers the ways on.
pub(crate) fn empty_state<R>(
    ui: &mut Ui,
    rect: Rect,
    icon: Icon,
    [title, text]: [&str; 2],
    actions: impl FnOnce(&mut Ui) -> R,
) -> R {
    centered(ui, rect, 660.0, |ui| {
        emblem(ui, icon, Tone::Accent, 72.0);
        ui.add_space(4.0);
        ui.label(Type::Title.of(title));
        muted(ui, text);
        ui.add_space(10.0);
        centered_row(ui, actions)
    })
}

/// A status mark and its text.
pub(crate) fn status_line(ui: &mut Ui, status: Status, text: impl Into<egui::WidgetText>) {
    ui.horizontal_top(|ui| {
        let (place, _) = ui.allocate_exact_size(vec2(18.0, 20.0), Sense::hover());
        paint_status(ui.painter(), place.center(), 16.0, status, ui.palette());
        ui.add(Label::new(text).wrap());
    });
}

/// Says that work is under way on another thread.
pub(crate) fn working(ui: &mut Ui, text: &str) {
    let (rect, _) = ui.allocate_exact_size(Vec2::splat(20.0), Sense::hover());
    // egui's spinner draws as fast as it can, and would take the processor from the work it waits for.
    let lit = (ui.input(|input| input.time) * 8.0) as usize;
    for dot in 0..8 {
        let offset = Vec2::angled(dot as f32 * std::f32::consts::FRAC_PI_4) * 7.5;
        let strength = 1.0 - ((lit + 8 - dot) % 8) as f32 / 8.0;
        ui.painter().circle_filled(rect.center() + offset, 2.0, ui.palette().accent.gamma_multiply(strength));
    }
    ui.request_repaint_after_secs(0.125);
    muted(ui, text);
}

pub(crate) fn byte_size(ctx: &egui::Context, bytes: u64) -> String {
    let (unit, amount) = match bytes as f64 {
        bytes @ ..1e6 => ("ui-kilobytes", bytes / 1e3),
        bytes @ ..1e9 => ("ui-megabytes", bytes / 1e6),
        bytes => ("ui-gigabytes", bytes / 1e9),
    };
    let digits = usize::from(amount < 10.0);
    ctx.tr_with(unit, &[("amount", format!("{amount:.digits$}").replace('.', &ctx.tr("ui-decimal-point")).into())])
}
