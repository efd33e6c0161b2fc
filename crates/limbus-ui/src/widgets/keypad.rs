use egui::{Ui, vec2};

use super::{Button, centered_row};
use crate::look::{Icon, Look};

const KEY_WIDTH: f32 = 62.0;
const KEY_GAP: f32 = 5.0;

/// Rows of keys for a finger, and after them one that erases. Returns whether one was pressed.
pub(crate) fn keypad(ui: &mut Ui, rows: &[&str], text: &mut String) -> bool {
    let before = text.len();
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing = vec2(KEY_GAP, KEY_GAP);
        for (place, row) in rows.iter().enumerate() {
            centered_row(ui, |ui| {
                text.extend(row.chars().filter(|&key| Button::new(key).touch().width(KEY_WIDTH).show(ui)));
                let erase = Button::new(ui.tr("ui-keypad-erase")).touch().only_icon(Icon::Erase).width(KEY_WIDTH);
                if place + 1 == rows.len() && erase.show(ui) {
                    text.pop();
                }
            });
        }
    });
    text.len() != before
}
