//! One large instruction, its arrow, and the progress toward the automatic capture.

use egui::{Color32, Rect, Role, Sense, Ui, WidgetInfo, vec2};
use limbus_quality::Arrow;
use limbus_station::{Phase, Snapshot, Step, for_the_public};

use super::{arrow, step_icon};
use crate::look::{Icon, Look, STAGE, bold, runs_leftward, wrapped};
use crate::widgets::Cut;

pub(super) struct Instruction {
    text: String,
    arrow: Option<Arrow>,
    icon: Icon,
    ink: Color32,
    progress: Option<f32>,
}

impl Instruction {
    pub(super) fn of(ui: &Ui, snapshot: &Snapshot, step: Step, is_public: bool) -> Self {
        let plain = |key, icon| Self { text: ui.tr(key), arrow: None, icon, ink: STAGE.caution, progress: None };
        if snapshot.trouble.is_some() {
            return plain("ui-live-wait", Icon::Clock);
        }
        let Some(advice) = snapshot.guidance.filter(|_| matches!(snapshot.phase, Phase::Capturing(_))) else {
            return plain("ui-live-paused", Icon::Clock);
        };
        let advice = if is_public { for_the_public(advice) } else { advice };
        Self {
            text: advice.text(ui.language()),
            arrow: advice.arrow,
            icon: step_icon(step),
            ink: if snapshot.progress > 0.0 && advice.arrow.is_none() { STAGE.good } else { STAGE.accent },
            progress: Some(snapshot.progress as f32),
        }
    }

    pub(super) fn show(self, ui: &Ui, mut rect: Rect) {
        let painter = ui.painter();
        let (height, margin) = (rect.height(), rect.height() * 0.14);
        self.progress_bar(ui, rect.cut_bottom((height * 0.07).max(6.0), 0.0).shrink2(vec2(margin, 0.0)));
        let mut room = rect.shrink2(vec2(margin, margin * 0.7));
        let leftward = runs_leftward(&self.text);
        let disc = if leftward { room.cut_right(room.height(), margin) } else { room.cut_left(room.height(), margin) };
        match self.arrow {
            Some(arrow) => {
                painter.circle_filled(disc.center(), disc.width() / 2.0, self.ink);
                arrow::paint(painter, disc.center(), disc.width() * 0.36, arrow, STAGE.on_tone);
            }
            None => {
                painter.circle_filled(disc.center(), disc.width() / 2.0, self.ink.gamma_multiply(0.18));
                self.icon.paint(painter, disc.center(), disc.width() * 0.55, self.ink);
            }
        }

        let set = |share: f32| {
            let font = bold((height * share).round());
            let mut job = egui::text::LayoutJob::simple(
                wrapped(painter, &self.text, &font, room.width()),
                font,
                STAGE.text,
                room.width(),
            );
            job.halign = if leftward { egui::Align::Max } else { egui::Align::Min };
            painter.layout_job(job)
        };
        let fitting = [0.33, 0.26, 0.21].into_iter().map(set).find(|text| text.size().y <= room.height());
        let text = fitting.unwrap_or_else(|| set(0.16));
        let start = if leftward { room.right_center() } else { room.left_center() };
        painter.galley(start - vec2(0.0, text.size().y / 2.0), text, STAGE.text);
        let response = ui.interact(room, ui.scope_id().with("instruction"), Sense::hover());
        response.widget_info(|| WidgetInfo::labeled(Role::Status, true, &self.text));
        ui.accesskit_node_builder(response.id, |node| node.set_live(egui::accesskit::Live::Polite));
    }

    fn progress_bar(&self, ui: &Ui, bar: Rect) {
        let Some(progress) = self.progress else { return };
        let (id, label) = (ui.scope_id().with("progress"), ui.tr("ui-live-progress"));
        ui.painter().rect_filled(bar, bar.height() / 2.0, STAGE.line);
        ui.painter().rect_filled(bar.with_max_x(bar.left() + bar.width() * progress), bar.height() / 2.0, STAGE.good);
        ui.interact(bar, id, Sense::hover()).widget_info(|| WidgetInfo {
            value: Some(f64::from(progress) * 100.0),
            ..WidgetInfo::labeled(Role::ProgressIndicator, true, &label)
        });
    }
}
