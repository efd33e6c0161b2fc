//! The desk's enrollment page on a kiosk, for a member of staff who has given their PIN.

use std::time::{Duration, Instant};

use egui::{Align, Event, Ui};
use limbus_station::{Operator, Phase};
use limbus_text::Language;

use crate::Scene;
use crate::desk::Enroll;
use crate::look::{CONTROL_HEIGHT, GAP, Icon, Look, Type};
use crate::widgets::{Button, Cut, row};

/// Staff who walk away must not leave their rights to the public.
const PATIENCE: Duration = Duration::from_secs(120);

pub(crate) struct Takeover {
    operator: Operator,
    enroll: Enroll,
    applicants_language: Language,
    touched_at: Instant,
}

impl Takeover {
    /// `None` if the enrollment has ended meanwhile.
    pub(crate) fn begin(ui: &Ui, scene: &Scene<'_>, operator: Operator) -> Option<Self> {
        scene.station.join(Some(operator.clone())).ok()?;
        scene.station.abandon_after(None);
        let (applicants_language, enroll) = (ui.language(), Enroll::joining(scene.snapshot));
        ui.set_language(scene.equipment.settings.language());
        Some(Self { operator, enroll, applicants_language, touched_at: Instant::now() })
    }

    /// Returns whether it goes on. It ends with the enrollment.
    pub(crate) fn show(&mut self, ui: &mut Ui, scene: &mut Scene<'_>) -> bool {
        let touched = |event: &Event| matches!(event, Event::PointerButton { .. } | Event::Key { .. });
        if ui.input(|input| input.events.iter().any(touched)) {
            self.touched_at = Instant::now();
        }
        let left = PATIENCE.checked_sub(self.touched_at.elapsed());
        let Some(left) = left.filter(|_| !matches!(scene.snapshot.phase, Phase::Idle | Phase::Done)) else {
            return false;
        };
        ui.request_repaint_after(left);
        let mut rect = ui.max_rect().shrink(GAP);
        let bar = rect.cut_top(CONTROL_HEIGHT, 12.0);
        row(ui, bar, Align::Min, |ui| ui.label(Type::Heading.of(&self.operator.name)));
        self.enroll.show(ui, rect, scene, None);
        !row(ui, bar, Align::Max, |ui| Button::new(ui.tr("ui-takeover-end")).icon(Icon::Lock).show(ui))
    }

    pub(crate) fn end(self, ui: &Ui, scene: &Scene<'_>, kiosks_patience: Duration) {
        // A refusal means that it is saved or erased.
        scene.station.join(None).ok();
        scene.station.keep_alive();
        scene.station.abandon_after(Some(kiosks_patience));
        ui.set_language(self.applicants_language);
    }
}
