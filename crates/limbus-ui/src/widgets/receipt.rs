use egui::emath::GuiRounding;
use egui::{Color32, Mesh, Rect, Sense, Ui, Vec2, vec2};
use limbus_codes::Qr;
use limbus_store::Receipt;

use crate::look::Look;
use crate::pictures::describe_picture;

/// The receipt as a QR code, black on white in either theme.
pub(crate) fn receipt_qr(ui: &mut Ui, receipt: Receipt, side: f32) {
    let Some(qr) = Qr::of(&receipt.to_string()) else { return };
    let (modules, density) = ((qr.side() + 2 * Qr::QUIET_ZONE) as f32, ui.pixels_per_point());
    let module = (side / modules).round_to_pixels(density);
    let (rect, response) = ui.allocate_exact_size(Vec2::splat(module * modules), Sense::hover());
    describe_picture(&response, &ui.tr("ui-store-receipt"));
    let corner = rect.min.round_to_pixels(density) + Vec2::splat(module * Qr::QUIET_ZONE as f32);
    // A mesh has no soft edges, which would draw a grid between the modules.
    let mut mesh = Mesh::default();
    for [x, y] in qr.dark_modules() {
        let place = Rect::from_min_size(corner + vec2(x as f32, y as f32) * module, Vec2::splat(module));
        mesh.add_colored_rect(place, Color32::BLACK);
    }
    ui.painter().rect_filled(rect, module, Color32::WHITE);
    ui.painter().add(mesh);
}
