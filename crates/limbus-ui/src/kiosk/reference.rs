//! Asks for the application's reference: from a scanner, from a code held up to the camera, or on a keypad.

use std::sync::Arc;

use egui::{Color32, Context, Event, Id, Key, Rect, Ui, pos2};
use limbus_station::{ReferenceInput, Settings};

use super::screens::{large, lead};
use super::{MARGIN, Wish};
use crate::Scene;
use crate::look::{Icon, Look, Type};
use crate::pictures::fit;
use crate::task::Task;
use crate::widgets::{Cut, card, centered, centered_row, inside, is_tall, keypad, paragraph};

const KEYS: [&str; 4] = ["1234567890", "ABCDEFGHIJ", "KLMNOPQRST", "UVWXYZ-/."];
const KEYPAD: egui::Vec2 = egui::vec2(668.0, 290.0);
/// Longer than any application number, and short enough to be shown whole.
const MAX_CHARS: usize = 64;
const MIRRORED: Rect = Rect { min: pos2(1.0, 0.0), max: pos2(0.0, 1.0) };

#[derive(Default)]
pub(super) struct ReferenceScreen {
    pub(super) typed: String,
    /// The last reference did not have the office's pattern.
    unfit: bool,
    reading: Task<Vec<String>>,
}

fn fits(settings: &Settings, reference: &str) -> bool {
    (1..=MAX_CHARS).contains(&reference.chars().count())
        && !reference.contains(char::is_control)
        && settings.reference_pattern.as_ref().is_none_or(|pattern| pattern.fits(reference))
}

impl ReferenceScreen {
    pub(super) fn words(&self, ctx: &Context, settings: &Settings) -> [String; 2] {
        let way = |input: &ReferenceInput| match input {
            ReferenceInput::Scanner => ctx.tr("ui-kiosk-by-scanner"),
            ReferenceInput::Camera => ctx.tr("ui-kiosk-by-camera"),
            _ => ctx.tr("ui-kiosk-by-keypad"),
        };
        let ways = settings.kiosk_reference.iter().map(way).collect::<Vec<_>>().join("\n");
        [ctx.tr("ui-kiosk-reference"), if self.unfit { ctx.tr("ui-kiosk-reference-unfit") } else { ways }]
    }

    pub(super) fn show(&mut self, ui: &mut Ui, mut rect: Rect, scene: &mut Scene<'_>) -> Option<Wish> {
        let uses = |input| scene.equipment.settings.kiosk_reference.contains(&input);
        let [scanner, camera, keys] =
            [ReferenceInput::Scanner, ReferenceInput::Camera, ReferenceInput::Keypad].map(uses);
        let scanned = scanner && self.listen(ui);
        let footer = rect.cut_bottom(68.0, 16.0);
        if keys {
            let place = if is_tall(ui) { rect.cut_bottom(KEYPAD.y, 16.0) } else { rect.cut_right(KEYPAD.x, MARGIN) };
            self.unfit &= !centered(ui, place, KEYPAD.x, |ui| keypad(ui, &KEYS, &mut self.typed));
        }
        if camera {
            let view = rect.cut_bottom(rect.height() * 0.42, 12.0);
            self.look(ui, view, scene);
        }
        self.typed = self.typed.chars().take(MAX_CHARS + 1).collect();
        let [title, text] = self.words(ui, &scene.equipment.settings);
        centered(ui, rect, 660.0, |ui| {
            paragraph(ui, Type::Display, &title, ui.palette().text);
            if self.unfit {
                drop(paragraph(ui, Type::Lead, &text, ui.palette().bad))
            } else {
                lead(ui, text)
            }
            card(ui, |ui| paragraph(ui, Type::Title, &self.typed, ui.palette().text));
        });
        let (left, went_on) = inside(ui, footer, |ui| {
            centered_row(ui, |ui| {
                let left = large(ui, "ui-cancel").show(ui);
                (
                    left,
                    large(ui, "ui-kiosk-continue").primary().icon(Icon::Next).enabled(!self.typed.is_empty()).show(ui),
                )
            })
        });
        if (scanned || went_on) && !self.typed.is_empty() {
            if fits(&scene.equipment.settings, self.typed.trim()) {
                return Some(Wish::Refer);
            }
            (self.unfit, self.typed) = (true, String::new());
        }
        left.then_some(Wish::Leave)
    }

    /// Returns whether the scanner has ended its code.
    fn listen(&mut self, ui: &Ui) -> bool {
        ui.input(|input| {
            input.events.iter().any(|event| {
                match event {
                    Event::Text(text) => self.typed += text,
                    Event::Key { key: Key::Backspace, pressed: true, .. } => drop(self.typed.pop()),
                    _ => {}
                }
                matches!(event, Event::Key { key: Key::Enter | Key::Tab, pressed: true, .. })
            })
        })
    }

    /// A code in view may be anybody's, so it is only offered, and the person confirms it.
    fn look(&mut self, ui: &Ui, rect: Rect, scene: &mut Scene<'_>) {
        if let Some(Ok(mut texts)) = self.reading.finished().filter(|_| self.typed.is_empty()) {
            let saw_any = !texts.is_empty();
            texts.retain(|text| fits(&scene.equipment.settings, text.trim()));
            match &texts[..] {
                [only] => (self.typed, self.unfit) = (only.clone(), false),
                _ => self.unfit |= saw_any,
            }
        }
        let Some(frame) = &scene.snapshot.preview else { return };
        if self.typed.is_empty() && !self.reading.is_running() {
            let frame = Arc::clone(frame);
            self.reading = Task::start(ui, move || Ok(limbus_codes::read(&frame.gray())));
        }
        if let Some(texture) = scene.pictures.frame(ui, Id::unique("code"), frame) {
            ui.painter().image(texture.id, fit(texture.size, rect), MIRRORED, Color32::WHITE);
        }
    }
}
