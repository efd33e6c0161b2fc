use egui::{Margin, Rect, Response, Role, Sense, Stroke, StrokeKind, TextEdit, Ui, Vec2, WidgetInfo, pos2, vec2};

use super::{Button, focus_ring};
use crate::look::{CONTROL_RADIUS, Icon, Look, Type, arranged, needs_arranging};

/// The station refuses longer references and reasons.
const MAX_CHARS: usize = 500;

/// One line of text, named `label` for screen readers.
pub(crate) fn field(ui: &mut Ui, label: &str, hint: &str, text: &mut String, width: f32) -> Response {
    let id = ui.make_persistent_id(label);
    // While it is edited, the words must stand in their typed order, or the cursor would not follow them.
    let at_rest = needs_arranging(text) && !ui.memory(|memory| memory.has_focus(id));
    let mut shown = at_rest.then(|| arranged(text));
    let text = shown.as_mut().unwrap_or(text);
    let edit = TextEdit::singleline(text).hint_text(hint.to_owned()).char_limit(MAX_CHARS);
    ui.add(edit.id(id).margin(Margin::symmetric(10, 7)).desired_width(width)).accessible_name(label)
}

/// Returns whether it was toggled.
pub(crate) fn checkbox(ui: &mut Ui, label: &str, checked: &mut bool) -> bool {
    const BOX: f32 = 18.0;
    let palette = ui.palette();
    let text = ui.painter().layout(label.into(), Type::Body.font(), palette.text, ui.available_width() - BOX - 16.0);
    let (rect, response) = ui.allocate_exact_size(text.size() + vec2(BOX + 16.0, 8.0), Sense::click());
    *checked ^= response.clicked();
    response.widget_info(|| WidgetInfo::selected(Role::CheckBox, ui.is_enabled(), *checked, label));

    let square = Rect::from_min_size(rect.min + vec2(3.0, 4.5), Vec2::splat(BOX));
    if *checked {
        ui.painter().rect_filled(square, 4, palette.accent);
        Icon::Check.paint_with(ui.painter(), square.center(), 15.0, Stroke::new(2.0, palette.on_tone));
    } else {
        let outline = if response.hovered() { palette.accent } else { palette.muted };
        ui.painter().rect(square, 4, palette.card, Stroke::new(1.2, outline), StrokeKind::Inside);
    }
    ui.painter().galley(pos2(square.right() + 9.0, rect.top() + 4.0), text, palette.text);
    focus_ring(ui, &response, CONTROL_RADIUS / 2);
    response.clicked()
}

/// A drop-down list under its label, as wide as the room. Returns whether the value changed.
pub(crate) fn choice<T: PartialEq + Clone>(ui: &mut Ui, label: &str, value: &mut T, options: &[(T, String)]) -> bool {
    let (palette, before) = (ui.palette(), value.clone());
    let shown = options.iter().find(|(option, _)| option == value).map_or("", |(_, name)| name);
    ui.vertical(|ui| {
        ui.spacing_mut().item_spacing.y = 3.0;
        ui.label(Type::Caption.of(label).color(palette.muted));
        let list = egui::ComboBox::from_id_salt(label).width(ui.available_width()).truncate().selected_text(shown);
        let list = list.icon(|ui, rect, _, _| Icon::Chevron.paint(ui.painter(), rect.center(), 16.0, palette.muted));
        let list = list.show_ui(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            for (option, name) in options {
                if ui.selectable_value(value, option.clone(), name).clicked() {
                    ui.close();
                }
            }
        });
        list.response.accessible_name(label);
    });
    *value != before
}

/// A few options side by side. Returns whether the value changed.
pub(crate) fn segments<T: PartialEq + Copy>(ui: &mut Ui, value: &mut T, options: &[(T, String)]) -> bool {
    let before = *value;
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 2.0;
        for (option, name) in options {
            if Button::new(name).tab(*option == before).show(ui) {
                *value = *option;
            }
        }
    });
    *value != before
}
