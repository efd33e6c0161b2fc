//! A picture to look at closely: never mirrored, with zoom and pan.

use egui::load::SizedTexture;
use egui::{Align, Color32, CursorIcon, Rect, Sense, Ui, Vec2, vec2};

use super::{Button, row};
use crate::look::{CARD_RADIUS, CONTROL_HEIGHT, Icon, Look, STAGE};
use crate::pictures::{WHOLE, describe_picture, fit};

const MOST: f32 = 12.0;
const STEP: f32 = 1.5;

pub(crate) struct Zoom {
    /// 1 fits the picture into its place.
    factor: f32,
    pan: Vec2,
}

impl Default for Zoom {
    fn default() -> Self {
        Self { factor: 1.0, pan: Vec2::ZERO }
    }
}

impl Zoom {
    /// Returns where the whole picture lies, which may reach beyond `rect`.
    pub(crate) fn show(&mut self, ui: &mut Ui, rect: Rect, picture: Option<SizedTexture>, label: &str) -> Option<Rect> {
        ui.painter().rect_filled(rect, CARD_RADIUS, STAGE.page);
        let picture = picture?;
        let response = ui.interact(rect, ui.scope_id().with("zoom"), Sense::DRAG);
        describe_picture(&response, label);
        let window = rect.shrink(10.0);
        if let Some(pointer) = ui.pointer_hover_pos().filter(|_| ui.rect_contains_pointer(rect)) {
            let by = ui.input(|input| input.zoom_delta() * (input.smooth_scroll_delta.y / 250.0).exp());
            self.zoom(by, pointer - window.center());
        }
        let fitted = fit(picture.size, window);
        let slack = ((fitted.size() * self.factor - window.size()) / 2.0).max(Vec2::ZERO);
        self.pan = (self.pan + response.drag_delta()).clamp(-slack, slack);
        let placed = Rect::from_center_size(window.center() + self.pan, fitted.size() * self.factor);
        ui.painter_at(window).image(picture.id, placed, WHOLE, Color32::WHITE);
        if self.factor > 1.0 {
            response.on_hover_cursor(CursorIcon::Grab);
        }
        self.controls(ui, rect, placed.width() * ui.pixels_per_point() / picture.size.x);
        Some(placed)
    }

    fn controls(&mut self, ui: &mut Ui, stage: Rect, scale: f32) {
        let size = vec2(2.0 * CONTROL_HEIGHT + 76.0, CONTROL_HEIGHT);
        let bar = Rect::from_min_size(stage.max - size - Vec2::splat(12.0), size);
        ui.painter().rect_filled(bar, CARD_RADIUS, STAGE.card.gamma_multiply(0.92));
        row(ui, bar, Align::Min, |ui| {
            ui.spacing_mut().item_spacing.x = 0.0;
            if Button::new(ui.tr("ui-zoom-out")).only_icon(Icon::Minus).on(&STAGE).enabled(self.factor > 1.0).show(ui) {
                self.zoom(1.0 / STEP, Vec2::ZERO);
            }
            if Button::new(format!("{:.0}%", scale * 100.0)).quiet().min_width(76.0).on(&STAGE).show(ui) {
                *self = Self::default();
            }
            if Button::new(ui.tr("ui-zoom-in")).only_icon(Icon::Plus).on(&STAGE).enabled(self.factor < MOST).show(ui) {
                self.zoom(STEP, Vec2::ZERO);
            }
        });
    }

    /// Keeps the point at `anchor`, counted from the middle, where it is.
    fn zoom(&mut self, by: f32, anchor: Vec2) {
        let factor = (self.factor * by).clamp(1.0, MOST);
        self.pan = anchor + (self.pan - anchor) * (factor / self.factor);
        self.factor = factor;
    }
}
