//! What surrounds every screen of the kiosk: the logo, the step, and the buttons that are always there.

use egui::{Align, Color32, Id, Rect, Sense, Ui, vec2};
use limbus_station::{Absence, Phase};

use super::{Kiosk, MARGIN, Wish, script};
use crate::Scene;
use crate::live::running_step;
use crate::look::{Icon, Look, Tone, Type};
use crate::pictures::{WHOLE, fit};
use crate::widgets::{Button, Cut, badge, is_tall, paragraph, row};

const BAR_HEIGHT: f32 = 68.0;
const BAR_GAP: f32 = 16.0;
const MOST_LOGO: egui::Vec2 = vec2(150.0, 52.0);

impl Kiosk {
    /// Cuts its bars off `rect`. The buttons go to the bottom one for a person who has lowered them.
    pub(super) fn frame(&mut self, ui: &mut Ui, rect: &mut Rect, scene: &mut Scene<'_>) -> Option<Wish> {
        let snapshot = scene.snapshot;
        let under_way = !matches!(snapshot.phase, Phase::Idle | Phase::Saving | Phase::Done) && self.asking.is_none();
        let (header, foot) = (rect.cut_top(BAR_HEIGHT, BAR_GAP), rect.with_min_y(rect.bottom() - BAR_HEIGHT));
        let is_mirror = under_way && matches!(snapshot.phase, Phase::Capturing(_));
        if is_tall(ui) || under_way && self.lowered {
            rect.cut_bottom(BAR_HEIGHT, BAR_GAP);
        } else if is_mirror {
            *rect = rect.shrink2(vec2(BAR_HEIGHT + BAR_GAP, 0.0));
        }
        row(ui, header, Align::Min, |ui| self.heading(ui, scene, under_way));
        if let Some(step) = running_step(snapshot).filter(|_| is_mirror) {
            let line = rect.cut_top(34.0, MARGIN / 3.0);
            // It would gainsay the guidance to turn the head.
            let is_turning = snapshot.guidance.is_some_and(|advice| advice.id.starts_with("guide-turn-"));
            let words = if is_turning { String::new() } else { script::where_to_look(ui, step) };
            ui.scope_builder(
                egui::UiBuilder::new().max_rect(line).layout(egui::Layout::top_down(Align::Center)),
                |ui| paragraph(ui, Type::Title, &words, ui.palette().accent),
            );
        }
        let aid = |ui: &Ui, label, icon, on| Button::new(ui.tr(label)).touch().only_icon(icon).tab(on);
        self.lowered ^=
            row(ui, foot, Align::Min, |ui| aid(ui, "ui-kiosk-reach", Icon::Wheelchair, self.lowered).show(ui));
        let mut bar = foot;
        if self.voice.exists() {
            let (icon, place) =
                (if self.voice.muted { Icon::Silence } else { Icon::Sound }, bar.cut_right(BAR_HEIGHT, 8.0));
            self.voice.muted ^= row(ui, place, Align::Max, |ui| aid(ui, "ui-kiosk-sound", icon, false).show(ui));
        }
        if !under_way {
            return None;
        }
        let retaking = running_step(snapshot).is_some_and(|step| snapshot.capture(step).is_some())
            && snapshot.absence != Some(Absence::Open);
        let (label, wish) = if retaking { ("ui-go-back", Wish::Review) } else { ("ui-cancel", Wish::Leave) };
        row(ui, if self.lowered { bar } else { header }, Align::Max, |ui| {
            let pressed = Button::new(ui.tr(label)).touch().icon(Icon::Close).show(ui);
            let staff = scene.staff.is_listed && aid(ui, "ui-kiosk-staff", Icon::Lock, false).show(ui);
            pressed.then_some(wish).or(staff.then_some(Wish::CallStaff))
        })
    }

    fn heading(&self, ui: &mut Ui, scene: &mut Scene<'_>, under_way: bool) {
        let snapshot = scene.snapshot;
        let step = running_step(snapshot).filter(|_| under_way);
        let own = self.logo.as_ref().filter(|_| step.is_none() || !is_tall(ui));
        if let Some(logo) = own.and_then(|logo| scene.pictures.image(ui, Id::unique("logo"), logo)) {
            let size = fit(logo.size, Rect::from_min_size(egui::Pos2::ZERO, MOST_LOGO)).size();
            let (place, _) = ui.allocate_exact_size(size, Sense::hover());
            ui.painter().image(logo.id, place, WHOLE, Color32::WHITE);
        } else if self.logo.is_none() {
            let (place, _) = ui.allocate_exact_size(vec2(52.0, 44.0), Sense::hover());
            Icon::Logo.paint(ui.painter(), place.center(), 40.0, ui.palette().accent);
        }
        if let Some(step) = step {
            let number = snapshot.steps.iter().take_while(|state| state.step != step).count() + 1;
            let name = step.label(ui.language());
            let arguments = [("number", number.into()), ("count", snapshot.steps.len().into()), ("step", name.into())];
            paragraph(ui, Type::Title, &ui.tr_with("ui-kiosk-step", &arguments), ui.palette().text);
        }
        if scene.is_practice() {
            badge(ui, Tone::Caution, &ui.tr("ui-practice"));
        }
        if snapshot.phase == Phase::Idle && self.reading_since.is_none() {
            scene.equipment.delivery.badge(ui, ui.available_width());
        }
    }
}
