//! Screens cut their rectangle into panels, and fill each with egui's own layouts.

use egui::{Align, Align2, Frame, Label, Layout, Rect, Response, Stroke, StrokeKind, Ui, UiBuilder, vec2};

use super::paragraph;
use crate::look::{CARD_RADIUS, GAP, Look, Type, requoted, wrapped};

const LOWERED: &str = "lowered";
/// The least room in which nothing of the desk overlaps, in points.
const LEAST_WIDE: egui::Vec2 = vec2(1180.0, 620.0);
const LEAST_TALL: egui::Vec2 = vec2(900.0, 1000.0);

/// Each cut takes a strip and a gap off the rectangle, and returns the strip.
pub(crate) trait Cut {
    fn cut_top(&mut self, height: f32, gap: f32) -> Rect;
    fn cut_bottom(&mut self, height: f32, gap: f32) -> Rect;
    fn cut_left(&mut self, width: f32, gap: f32) -> Rect;
    fn cut_right(&mut self, width: f32, gap: f32) -> Rect;
}

impl Cut for Rect {
    fn cut_top(&mut self, height: f32, gap: f32) -> Rect {
        let strip = self.with_max_y(self.top() + height.round());
        self.min.y = (strip.bottom() + gap).min(self.bottom());
        strip
    }

    fn cut_bottom(&mut self, height: f32, gap: f32) -> Rect {
        let strip = self.with_min_y(self.bottom() - height.round());
        self.max.y = (strip.top() - gap).max(self.top());
        strip
    }

    fn cut_left(&mut self, width: f32, gap: f32) -> Rect {
        let strip = self.with_max_x(self.left() + width.round());
        self.min.x = (strip.right() + gap).min(self.right());
        strip
    }

    fn cut_right(&mut self, width: f32, gap: f32) -> Rect {
        let strip = self.with_min_x(self.right() - width.round());
        self.max.x = (strip.left() - gap).max(self.left());
        strip
    }
}

pub(crate) fn is_tall(ui: &Ui) -> bool {
    ui.content_rect().aspect_ratio() < 1.0
}

/// While this is on, [`centered`] content sits at the bottom of its place.
pub(crate) fn lower(ui: &Ui, on: bool) {
    ui.data_mut(|data| data.insert_temp(egui::Id::unique(LOWERED), on));
}

/// A window that is zoomed beyond its size scrolls.
pub(crate) fn with_least_room<R>(ui: &mut Ui, add: impl FnOnce(&mut Ui) -> R) -> R {
    let (room, least) = (ui.max_rect().size(), if is_tall(ui) { LEAST_TALL } else { LEAST_WIDE });
    let area = egui::ScrollArea::new([room.x < least.x, room.y < least.y]).auto_shrink(false);
    let content = |ui: &mut Ui| {
        let (rect, _) = ui.allocate_exact_size(ui.available_size().min(room).max(least), egui::Sense::hover());
        inside(ui, rect, add)
    };
    area.show(ui, content).inner
}

fn child<R>(ui: &mut Ui, rect: Rect, layout: Layout, add: impl FnOnce(&mut Ui) -> R) -> R {
    add(&mut ui.new_child(UiBuilder::new().max_rect(rect).layout(layout)))
}

/// Fills `rect` from the top, and takes no room from `ui`.
pub(crate) fn inside<R>(ui: &mut Ui, rect: Rect, add: impl FnOnce(&mut Ui) -> R) -> R {
    child(ui, rect, Layout::top_down(Align::Min), add)
}

/// Fills `rect` in one line, from its left (`Min`) or its right (`Max`).
pub(crate) fn row<R>(ui: &mut Ui, rect: Rect, from: Align, add: impl FnOnce(&mut Ui) -> R) -> R {
    let layout = if from == Align::Max { Layout::right_to_left } else { Layout::left_to_right };
    child(ui, rect, layout(Align::Center), add)
}

/// A scrolling column of at most `width`, in the middle of `rect`'s top.
pub(crate) fn column(ui: &mut Ui, rect: Rect, width: f32, add: impl FnOnce(&mut Ui)) {
    let rect = Rect::from_center_size(rect.center(), vec2(width.min(rect.width()), rect.height()));
    inside(ui, rect, |ui| egui::ScrollArea::vertical().auto_shrink(false).show(ui, add));
}

/// A column of at most `width` in the middle of `rect`, with its content centered.
pub(crate) fn centered<R>(ui: &mut Ui, rect: Rect, width: f32, add: impl FnOnce(&mut Ui) -> R) -> R {
    let id = ui.next_auto_id();
    let size = vec2(width.min(rect.width()), measured(ui, id).min(rect.height()));
    let is_lowered = ui.data(|data| data.get_temp(egui::Id::unique(LOWERED))) == Some(true);
    let anchor = if is_lowered { Align2::CENTER_BOTTOM } else { Align2::CENTER_CENTER };
    let place = anchor.align_size_within_rect(size, rect).with_max_y(rect.bottom());
    child(ui, egui::emath::GuiRounding::round_ui(place), Layout::top_down(Align::Center), |ui| {
        let result = add(ui);
        remember(ui, id, ui.min_rect().height());
        result
    })
}

/// One line of controls in the middle of the available width.
pub(crate) fn centered_row<R>(ui: &mut Ui, add: impl FnOnce(&mut Ui) -> R) -> R {
    let id = ui.next_auto_id();
    let indent = ((ui.available_width() - measured(ui, id)) / 2.0).max(0.0).floor();
    let line = ui.horizontal(|ui| {
        ui.add_space(indent);
        let line = ui.scope(add);
        remember(ui, id, line.response.rect.width());
        line.inner
    });
    line.inner
}

fn measured(ui: &Ui, id: egui::Id) -> f32 {
    ui.data(|data| data.get_temp(id)).unwrap_or_default()
}

/// Content is placed by its size in the last pass. When that has changed, the pass is run again before it is shown.
fn remember(ui: &Ui, id: egui::Id, size: f32) {
    if (measured(ui, id) - size).abs() > 1.0 {
        ui.data_mut(|data| data.insert_temp(id, size));
        ui.request_discard("centered content changed its size");
        ui.request_repaint();
    }
}

/// A card as wide as the room, and as high as its content.
pub(crate) fn card<R>(ui: &mut Ui, add: impl FnOnce(&mut Ui) -> R) -> R {
    let palette = ui.palette();
    let frame = Frame::new().fill(palette.card).stroke((1.0, palette.line)).corner_radius(CARD_RADIUS).inner_margin(20);
    let content = |ui: &mut Ui| {
        ui.take_available_width();
        ui.vertical(add).inner
    };
    frame.show(ui, content).inner
}

pub(crate) fn card_at<R>(ui: &mut Ui, rect: Rect, add: impl FnOnce(&mut Ui) -> R) -> R {
    let palette = ui.palette();
    ui.painter().rect(rect, CARD_RADIUS, palette.card, Stroke::new(1.0, palette.line), StrokeKind::Inside);
    inside(ui, rect.shrink(GAP), add)
}

pub(crate) fn muted(ui: &mut Ui, text: impl Into<String>) -> Response {
    paragraph(ui, Type::Body, &requoted(text), ui.palette().muted)
}

/// A name and its value, side by side.
pub(crate) fn fact(ui: &mut Ui, name: &str, value: &str) {
    let name_width = (ui.available_width() * 0.42).min(260.0);
    ui.horizontal_top(|ui| {
        ui.allocate_ui_with_layout(vec2(name_width, 0.0), Layout::top_down(Align::Min), |ui| {
            ui.set_width(name_width);
            muted(ui, name);
        });
        let value = wrapped(ui.painter(), value, &Type::Body.font(), ui.available_width());
        ui.add(Label::new(value).wrap().selectable(true));
    });
}
