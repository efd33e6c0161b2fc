//! The kiosk: language, document, consent, capture, keep or retake, done. It has no overrides and no settings.

mod screens;

use std::time::{Duration, Instant};

use egui::{Align, Event, Rect, Ui, vec2};
use limbus_station::{Absence, Ending, Phase, Settings, Step, Subject};
use limbus_text::Language;

use crate::Scene;
use crate::live::{Audience, mirror, running_step};
use crate::look::{Icon, Look, Tone, Type};
use crate::printing::Printing;
use crate::widgets::{Answer, Banner, Button, Cut, badge, centered_row, dialog, row};

const MARGIN: f32 = 24.0;
/// The second half of a double tap on a language must not count as consent.
const CONSENT_DELAY: Duration = Duration::from_millis(800);
const NOTICE_TIME: Duration = Duration::from_secs(15);

/// What the person asked for.
#[derive(Clone, Copy)]
enum Wish {
    Speak(Language),
    /// By its place among those offered.
    Document(usize),
    Agree,
    Retake(Step),
    /// Back to the pictures, without a new one.
    Review,
    Keep,
    Print,
    Leave,
}

pub(crate) struct Kiosk {
    /// How long nobody may be there before all is erased.
    pub(crate) patience: Duration,
    home_language: Language,
    /// When the consent was last touched. The station holds nothing yet, so the kiosk keeps this time itself.
    reading_since: Option<Instant>,
    consent_armed_at: Instant,
    /// The page of documents on view, until one is chosen.
    choosing: Option<usize>,
    /// Whether the station held an enrollment in the last pass.
    occupied: bool,
    /// Why the pictures vanished is told until then, in the language that was being spoken.
    stranger_notice: Option<(String, Instant)>,
    printing: Printing,
}

impl Kiosk {
    pub(crate) fn new(settings: &Settings) -> Self {
        Self {
            patience: Duration::from_secs(settings.kiosk_idle_seconds.into()),
            home_language: settings.language(),
            reading_since: None,
            consent_armed_at: Instant::now(),
            choosing: None,
            occupied: false,
            stranger_notice: None,
            printing: Printing::default(),
        }
    }

    pub(crate) fn show(&mut self, ui: &mut Ui, scene: &mut Scene<'_>) {
        let snapshot = scene.snapshot;
        self.notice_presence(ui, scene);
        let mut rect = ui.max_rect().shrink(MARGIN);
        let from_header = self.header(ui, rect.cut_top(68.0, 16.0), scene);
        if let Some((text, until)) = &self.stranger_notice {
            Banner::new(Tone::Caution, text.clone()).show_atop(ui, &mut rect);
            ui.request_repaint_after(until.saturating_duration_since(Instant::now()));
        }
        let screen = (std::mem::discriminant(&snapshot.phase), self.reading_since.is_some(), self.choosing.is_some());
        let from_screen = ui.push_id(screen, |ui| match snapshot.phase {
            Phase::Capturing(step) => {
                mirror(ui, rect, scene, step, Audience::Subject);
                None
            }
            Phase::Stuck(step) => screens::stuck(ui, rect, snapshot, step),
            Phase::Review | Phase::Saving => screens::review(ui, rect, scene),
            Phase::Done => screens::done(ui, rect, scene, &mut self.printing),
            _ if scene.served_steps().is_empty() || scene.equipment.faults().next().is_some() => {
                scene.equipment.keep_looking(ui);
                screens::closed(ui, rect, scene)
            }
            _ if self.reading_since.is_some() && self.choosing.is_some() => {
                let armed = self.consent_is_armed(ui);
                screens::documents(ui, rect, &scene.equipment.documents, self.choosing.get_or_insert(0), armed)
            }
            _ if self.reading_since.is_some() => {
                screens::consent(ui, rect, &scene.served_steps(), self.consent_is_armed(ui))
            }
            _ => screens::welcome(ui, rect),
        });
        self.count_down(ui, scene);
        if let Some(wish) = from_header.or(from_screen.inner) {
            self.grant(ui, wish, scene);
        }
    }

    fn notice_presence(&mut self, ui: &Ui, scene: &Scene<'_>) {
        let occupied = scene.snapshot.phase != Phase::Idle;
        let walked_away = self.reading_since.is_some_and(|since| since.elapsed() >= self.patience);
        if self.occupied && scene.snapshot.ending == Some(Ending::Stranger) {
            self.stranger_notice = Some((ui.tr("ui-kiosk-stranger"), Instant::now() + NOTICE_TIME));
        }
        self.stranger_notice.take_if(|(_, until)| occupied || *until <= Instant::now());
        if (std::mem::replace(&mut self.occupied, occupied) && !occupied) || walked_away {
            self.start_over(ui);
        }
        // A touch that closes the countdown must not also press what lies under it, so this waits for the release.
        let touched = |event: &Event| {
            matches!(
                event,
                Event::PointerButton { pressed: false, .. } | Event::Key { .. } | Event::AccessKitActionRequest(_)
            )
        };
        if ui.input(|input| input.events.iter().any(touched)) {
            scene.station.keep_alive();
            self.reading_since = self.reading_since.map(|_| Instant::now());
        }
    }

    fn consent_is_armed(&self, ui: &Ui) -> bool {
        let wait = self.consent_armed_at.checked_duration_since(Instant::now());
        wait.inspect(|wait| ui.request_repaint_after(*wait)).is_none()
    }

    fn start_over(&mut self, ui: &Ui) {
        (self.reading_since, self.printing) = (None, Printing::default());
        ui.set_language(self.home_language);
    }

    fn header(&self, ui: &mut Ui, rect: Rect, scene: &Scene<'_>) -> Option<Wish> {
        let snapshot = scene.snapshot;
        let step = running_step(snapshot);
        row(ui, rect, Align::Min, |ui| {
            let (logo, _) = ui.allocate_exact_size(vec2(52.0, 44.0), egui::Sense::hover());
            Icon::Logo.paint(ui.painter(), logo.center(), 40.0, ui.palette().accent);
            if let Some(step) = step {
                let number = snapshot.steps.iter().take_while(|state| state.step != step).count() + 1;
                let name = step.label(ui.language());
                let arguments =
                    [("number", number.into()), ("count", snapshot.steps.len().into()), ("step", name.into())];
                ui.label(Type::Title.of(ui.tr_with("ui-kiosk-step", &arguments)));
            }
            if scene.is_practice() {
                badge(ui, Tone::Caution, &ui.tr("ui-practice"));
            }
            if snapshot.phase == Phase::Idle && self.reading_since.is_none() {
                scene.equipment.delivery.badge(ui, ui.available_width());
            }
        });
        if matches!(snapshot.phase, Phase::Idle | Phase::Saving | Phase::Done) {
            return None;
        }
        let retaking =
            step.is_some_and(|step| snapshot.capture(step).is_some()) && snapshot.absence != Some(Absence::Open);
        let (label, wish) = if retaking { ("ui-go-back", Wish::Review) } else { ("ui-cancel", Wish::Leave) };
        row(ui, rect, Align::Max, |ui| Button::new(ui.tr(label)).touch().icon(Icon::Close).show(ui)).then_some(wish)
    }

    /// Through the last third of the wait. Any touch ends it.
    fn count_down(&self, ui: &Ui, scene: &Scene<'_>) {
        let ends_at = scene.snapshot.abandon_at.or(self.reading_since.map(|since| since + self.patience));
        let Some(left) = ends_at.map(|at| at.saturating_duration_since(Instant::now())) else { return };
        if let Some(until_shown) = left.checked_sub(self.patience / 3) {
            return ui.request_repaint_after(until_shown);
        }
        ui.request_repaint_after(Duration::from_millis(250));
        if scene.snapshot.phase == Phase::Done {
            return;
        }
        dialog(ui, &ui.tr("ui-kiosk-still-there"), 520.0, |ui| {
            ui.label(
                Type::Lead.of(ui.tr_with("ui-kiosk-erasing-in", &[("seconds", left.as_secs_f32().ceil().into())])),
            );
            ui.add_space(12.0);
            let here = Button::new(ui.tr("ui-kiosk-still-here")).touch().primary().min_width(ui.available_width());
            centered_row(ui, |ui| here.show(ui)).then_some(Answer::Yes)
        });
    }

    /// A refusal means that the station has moved on since this screen was drawn, and the next screen shows where to.
    fn grant(&mut self, ui: &Ui, wish: Wish, scene: &Scene<'_>) {
        let station = scene.station;
        match wish {
            Wish::Speak(language) => {
                ui.set_language(language);
                (self.reading_since, self.consent_armed_at) = (Some(Instant::now()), Instant::now() + CONSENT_DELAY);
                self.choosing = (!scene.equipment.documents.is_empty()).then_some(0);
            }
            Wish::Document(place) => {
                if station.set_profile(scene.equipment.documents[place].clone()).is_ok() {
                    (self.choosing, self.consent_armed_at) = (None, Instant::now() + CONSENT_DELAY);
                }
            }
            Wish::Agree => {
                self.reading_since = None;
                station.begin("", Subject::default()).ok();
            }
            Wish::Retake(step) => drop(station.retake(step)),
            Wish::Review => drop(station.review()),
            Wish::Keep => drop(station.confirm()),
            Wish::Print => self.printing.print(ui, scene),
            Wish::Leave => {
                if station.cancel().is_ok() {
                    self.start_over(ui);
                }
            }
        }
    }
}
