//! The kiosk: language, document, consent, reference, capture, keep or retake, done. It has no overrides and no settings.

mod frame;
mod reference;
mod screens;
mod script;
mod voice;

use std::sync::Arc;
use std::time::{Duration, Instant};

use egui::{Event, Rect, Ui};
use image::DynamicImage;
use limbus_station::{Consent, Ending, Operator, Phase, ReferenceInput, Role, Step, Subject};
use limbus_text::Language;

use self::reference::ReferenceScreen;
pub(crate) use self::voice::Voice;
use crate::live::{Audience, mirror};
use crate::look::{Look, Tone, Type};
use crate::printing::Printing;
use crate::staff::PinDialog;
use crate::widgets::{Answer, Banner, Button, Cut, centered_row, dialog, is_tall, lower, paragraph};
use crate::{Options, Scene};

/// The share of a portrait screen that a seated person cannot reach.
const OUT_OF_REACH: f32 = 0.35;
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
    /// Go on with the typed reference.
    Refer,
    CallStaff,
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
    /// From the consent until the reference is given.
    asking: Option<(Consent, ReferenceScreen)>,
    calling_staff: Option<PinDialog>,
    /// The controls are within reach of a wheelchair.
    lowered: bool,
    pub(crate) voice: Voice,
    logo: Option<Arc<DynamicImage>>,
}

impl Kiosk {
    pub(crate) fn new(options: &Options) -> Self {
        let settings = &options.settings;
        Self {
            patience: Duration::from_secs(settings.kiosk_idle_seconds.into()),
            home_language: settings.language(),
            reading_since: None,
            consent_armed_at: Instant::now(),
            choosing: None,
            occupied: false,
            stranger_notice: None,
            printing: Printing::default(),
            asking: None,
            calling_staff: None,
            lowered: false,
            voice: Voice::new(crate::system::speaker().filter(|_| !cfg!(test))),
            logo: options.logo.clone().map(Arc::new),
        }
    }

    /// Returns a member of staff who takes over.
    pub(crate) fn show(&mut self, ui: &mut Ui, scene: &mut Scene<'_>) -> Option<Operator> {
        let snapshot = scene.snapshot;
        self.notice_presence(ui, scene);
        let mut rect = ui.max_rect().shrink(MARGIN);
        let from_frame = self.frame(ui, &mut rect, scene);
        if let Some((text, until)) = &self.stranger_notice {
            Banner::new(Tone::Caution, text.clone()).show_atop(ui, &mut rect);
            ui.request_repaint_after(until.saturating_duration_since(Instant::now()));
        }
        if self.lowered && is_tall(ui) && matches!(snapshot.phase, Phase::Review | Phase::Saving) {
            rect.cut_top(rect.height() * OUT_OF_REACH, 0.0);
        }
        let screen = (
            std::mem::discriminant(&snapshot.phase),
            [self.reading_since.is_some(), self.choosing.is_some(), self.asking.is_some()],
        );
        lower(ui, self.lowered);
        let from_screen = ui.push_id(screen, |ui| self.screen(ui, rect, scene));
        lower(ui, false);

        let staff = PinDialog::show(&mut self.calling_staff, ui);
        let script = match self.count_down(ui, scene) {
            true => [ui.tr("ui-kiosk-still-there"), String::new()],
            false => self.script(ui, scene),
        };
        self.voice.follow(ui, script);
        if let Some(wish) = from_frame.or(from_screen.inner) {
            self.grant(ui, wish, scene);
        }
        staff.inspect(|_| self.voice.follow(ui, Default::default()))
    }

    fn script(&self, ui: &Ui, scene: &Scene<'_>) -> [String; 2] {
        match (&self.asking, self.reading_since, self.choosing) {
            (Some((_, screen)), ..) => screen.words(ui, &scene.equipment.settings),
            (_, Some(_), Some(_)) => [ui.tr("ui-kiosk-document"), String::new()],
            (_, Some(_), None) => [script::consent_text(ui, &scene.served_steps()), String::new()],
            _ => script::of_enrollment(ui, scene.snapshot),
        }
    }

    fn screen(&mut self, ui: &mut Ui, rect: Rect, scene: &mut Scene<'_>) -> Option<Wish> {
        let snapshot = scene.snapshot;
        if let Some((_, screen)) = &mut self.asking {
            return screen.show(ui, rect, scene);
        }
        match snapshot.phase {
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
            _ => screens::welcome(ui, rect, &scene.equipment.settings.kiosk_languages),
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
        (self.asking, self.calling_staff, self.lowered, self.voice.muted) = (None, None, false, false);
        ui.set_language(self.home_language);
    }

    /// Through the last third of the wait. Any touch ends it. Returns whether the person is being asked.
    fn count_down(&self, ui: &Ui, scene: &Scene<'_>) -> bool {
        let ends_at = scene.snapshot.abandon_at.or(self.reading_since.map(|since| since + self.patience));
        let Some(left) = ends_at.map(|at| at.saturating_duration_since(Instant::now())) else { return false };
        if let Some(until_shown) = left.checked_sub(self.patience / 3) {
            ui.request_repaint_after(until_shown);
            return false;
        }
        ui.request_repaint_after(Duration::from_millis(250));
        if scene.snapshot.phase == Phase::Done {
            return false;
        }
        dialog(ui, &ui.tr("ui-kiosk-still-there"), 520.0, |ui| {
            let text = ui.tr_with("ui-kiosk-erasing-in", &[("seconds", left.as_secs_f32().ceil().into())]);
            paragraph(ui, Type::Lead, &text, ui.palette().text);
            ui.add_space(12.0);
            let here = Button::new(ui.tr("ui-kiosk-still-here")).touch().primary().min_width(ui.available_width());
            centered_row(ui, |ui| here.show(ui)).then_some(Answer::Yes)
        });
        true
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
                let consent = Consent::to(&script::consent_text(ui, &scene.served_steps()), ui.language());
                let inputs = &scene.equipment.settings.kiosk_reference;
                self.asking = Some((consent, ReferenceScreen::default()));
                if inputs.is_empty() {
                    self.grant(ui, Wish::Refer, scene);
                } else if inputs.contains(&ReferenceInput::Camera) {
                    self.reading_since = None;
                    station.begin("", Subject::default()).and_then(|_| station.hold(true)).ok();
                }
            }
            Wish::Refer => {
                let Some((consent, screen)) = self.asking.take() else { return };
                let begun = match self.reading_since.take() {
                    Some(_) => station.begin(screen.typed.trim(), Subject::default()).map(drop),
                    None => station.set_reference(screen.typed.trim()).and_then(|()| station.hold(false)),
                };
                begun.and_then(|()| station.attribute(|attribution| attribution.consent = Some(consent))).ok();
            }
            Wish::CallStaff => self.calling_staff = Some(PinDialog::new(ui, scene.staff, "ui-sign-in", Role::Operator)),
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
