//! The second window, which faces the applicant: only the mirror and the instruction (C.2.3.2).

use egui::{Context, Key, Sense, Ui, ViewportBuilder, ViewportCommand, ViewportId, vec2};
use limbus_station::Phase;

use crate::Scene;
use crate::live::{Audience, mirror, running_step};
use crate::look::{Icon, Look, STAGE, Type};
use crate::widgets::{centered, paragraph, receipt_qr};

/// Returns whether it stays open.
pub(super) fn show(ctx: &Context, scene: &mut Scene<'_>) -> bool {
    let window = ViewportBuilder::default().with_title(ctx.tr("ui-applicant-title")).with_inner_size([720.0, 560.0]);
    ctx.show_viewport_immediate(
        ViewportId::from_hash_of("applicant"),
        window.with_min_inner_size([360.0, 360.0]),
        |ui, _| {
            content(ui, scene);
            !ui.input(|input| input.viewport().close_requested())
        },
    )
}

fn content(ui: &mut Ui, scene: &mut Scene<'_>) {
    let rect = ui.max_rect();
    ui.take_available_space();
    ui.painter().rect_filled(rect, 0, STAGE.page);
    let doubled =
        ui.interact(rect, ui.scope_id().with("applicant"), Sense::CLICK).accessible_name(ui.tr("ui-applicant-title"));
    if doubled.double_clicked() || ui.input(|input| input.key_pressed(Key::F11)) {
        let full = ui.input(|input| input.viewport().fullscreen == Some(true));
        ui.send_viewport_cmd(ViewportCommand::Fullscreen(!full));
    }
    if let Some(step) = running_step(scene.snapshot) {
        return mirror(ui, rect, scene, step, Audience::Subject);
    }
    let (icon, ink, key) = match scene.snapshot.phase {
        Phase::Idle => (Icon::Logo, STAGE.accent, "ui-applicant-welcome"),
        Phase::Done => (Icon::Check, STAGE.good, "ui-applicant-done"),
        _ => (Icon::Clock, STAGE.accent, "ui-applicant-wait"),
    };
    centered(ui, rect.shrink(24.0), 900.0, |ui| {
        let (place, _) = ui.allocate_exact_size(vec2(96.0, 120.0), Sense::hover());
        icon.paint(ui.painter(), place.center(), 88.0, ink);
        paragraph(ui, Type::Display, &ui.tr(key), STAGE.text);
        if let Some(receipt) = scene.snapshot.finished.as_ref().and_then(|finished| finished.receipt()) {
            paragraph(ui, Type::Display, &receipt.to_string(), STAGE.text);
            receipt_qr(ui, receipt, 150.0);
        }
    });
}
