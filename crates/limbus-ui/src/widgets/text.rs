use egui::{Color32, Label, Response, Ui};

use crate::look::{Type, needs_arranging, wrapped};

/// Text that may run in either direction. Screen readers get it in its spoken order.
pub(crate) fn paragraph(ui: &mut Ui, kind: Type, text: &str, ink: Color32) -> Response {
    if !needs_arranging(text) {
        return ui.add(Label::new(kind.of(text).color(ink)).wrap());
    }
    let lines = wrapped(ui.painter(), text, &kind.font(), ui.available_width());
    let response = ui.add(Label::new(kind.of(lines).color(ink)).extend());
    ui.accesskit_node_builder(response.id, |node| node.set_value(text));
    response
}
