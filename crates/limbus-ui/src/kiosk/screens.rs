//! The kiosk's screens, all but the mirror.

use egui::{Align, Color32, Id, Label, Rect, Sense, StrokeKind, Ui, vec2};
use limbus_station::{Phase, Profile, Snapshot, Step};
use limbus_text::Language;

use super::{MARGIN, Wish};
use crate::Scene;
use crate::live::step_icon;
use crate::look::{CARD_RADIUS, Icon, Look, Tone, Type};
use crate::pictures::{WHOLE, describe_picture, fit};
use crate::printing::Printing;
use crate::widgets::{Button, Cut, card, centered, centered_row, emblem, inside, is_tall, muted, row, working};

const BUTTON_WIDTH: f32 = 300.0;
const MOST_CARD_WIDTH: f32 = 560.0;
const DOCUMENT_WIDTH: f32 = 390.0;
/// A button with the gap below it.
const DOCUMENT_ROW: f32 = 82.0;

fn large(ui: &Ui, label: &str) -> Button {
    Button::new(ui.tr(label)).touch().min_width(BUTTON_WIDTH)
}

fn lead(ui: &mut Ui, text: String) {
    ui.label(Type::Lead.of(text).color(ui.palette().muted));
}

/// An emblem and a title in the middle of the screen, and what follows them.
fn message<R>(ui: &mut Ui, rect: Rect, (icon, tone): (Icon, Tone), title: &str, rest: impl FnOnce(&mut Ui) -> R) -> R {
    // The header is left out of `rect`, so the screen's middle lies higher than its own.
    centered(ui, rect.with_max_y(rect.bottom() - 60.0), 820.0, |ui| {
        ui.spacing_mut().item_spacing = vec2(16.0, 14.0);
        emblem(ui, icon, tone, 128.0);
        ui.label(Type::Display.of(ui.tr(title)));
        rest(ui)
    })
}

pub(super) fn welcome(ui: &mut Ui, rect: Rect) -> Option<Wish> {
    message(ui, rect, (Icon::Face, Tone::Accent), "ui-kiosk-welcome", |ui| {
        lead(
            ui,
            Language::ALL
                .iter()
                .map(|language| language.text("ui-kiosk-choose-language"))
                .collect::<Vec<_>>()
                .join("\n"),
        );
        ui.add_space(20.0);
        centered_row(ui, |ui| {
            let button = |language: Language| {
                Button::new(language.text("ui-language-name")).touch().primary().min_width(BUTTON_WIDTH)
            };
            Language::ALL
                .iter()
                .fold(None, |wish, &language| button(language).show(ui).then_some(Wish::Speak(language)).or(wish))
        })
    })
}

/// As many as fit on a page. Until it is `armed`, a tap is the second half of one on a language.
pub(super) fn documents(ui: &mut Ui, rect: Rect, offered: &[Profile], page: &mut usize, armed: bool) -> Option<Wish> {
    const GAP: f32 = 14.0;
    let columns = (((rect.width() + GAP) / (DOCUMENT_WIDTH + GAP)) as usize).max(1);
    // The title and the last buttons take a row each.
    let rows = ((rect.height() / DOCUMENT_ROW) as usize).saturating_sub(2).max(1);
    let columns = columns.min(offered.len().div_ceil(rows));
    let places: Vec<_> = (0..offered.len()).collect();
    let pages: Vec<_> = places.chunks(columns * rows).collect();
    centered(ui, rect, rect.width(), |ui| {
        ui.spacing_mut().item_spacing = vec2(GAP, GAP);
        ui.label(Type::Display.of(ui.tr("ui-kiosk-document")));
        let mut wish = None;
        for line in pages[*page % pages.len()].chunks(columns) {
            centered_row(ui, |ui| {
                for &place in line {
                    let button = Button::new(offered[place].title(ui.language())).touch().primary();
                    wish = button
                        .min_width(DOCUMENT_WIDTH)
                        .enabled(armed)
                        .show(ui)
                        .then_some(Wish::Document(place))
                        .or(wish);
                }
            });
        }
        centered_row(ui, |ui| {
            let left = large(ui, "ui-cancel").show(ui).then_some(Wish::Leave);
            *page += usize::from(pages.len() > 1 && large(ui, "ui-kiosk-more-documents").icon(Icon::Next).show(ui));
            wish.or(left)
        })
    })
}

pub(super) fn closed(ui: &mut Ui, rect: Rect, scene: &Scene<'_>) -> Option<Wish> {
    if !scene.equipment.has_looked() {
        centered(ui, rect, 400.0, |ui| centered_row(ui, |ui| working(ui, &ui.tr("ui-cameras-looking"))));
        return None;
    }
    message(ui, rect, (Icon::Camera, Tone::Caution), "ui-kiosk-closed", |ui| {
        lead(ui, ui.tr("ui-kiosk-ask-staff"));
        muted(ui, scene.equipment.faults().next().map_or_else(|| ui.tr("ui-no-camera"), str::to_owned));
    });
    None
}

pub(super) fn consent(ui: &mut Ui, rect: Rect, steps: &[Step], armed: bool) -> Option<Wish> {
    let what = match (steps.contains(&Step::Face), steps.iter().any(|step| step.side().is_some())) {
        (true, true) => "ui-consent-face-and-eyes",
        (true, false) => "ui-consent-face",
        (false, _) => "ui-consent-eyes",
    };
    centered(ui, rect.with_min_y(rect.top() - 60.0), 920.0, |ui| {
        ui.spacing_mut().item_spacing = vec2(16.0, 18.0);
        ui.label(Type::Display.of(ui.tr("ui-consent-title")));
        card(ui, |ui| {
            for (icon, text) in [
                (Icon::Camera, what),
                (Icon::Lock, "ui-consent-kept"),
                (Icon::Trash, "ui-consent-erased"),
                (Icon::Glasses, "ui-consent-prepare"),
            ] {
                ui.horizontal(|ui| {
                    emblem(ui, icon, Tone::Accent, 58.0);
                    ui.add(Label::new(Type::Lead.of(ui.tr(text))).wrap());
                });
            }
        });
        ui.add_space(4.0);
        centered_row(ui, |ui| {
            let declined = large(ui, "ui-consent-decline").show(ui).then_some(Wish::Leave);
            large(ui, "ui-consent-agree")
                .enabled(armed)
                .primary()
                .icon(Icon::Check)
                .show(ui)
                .then_some(Wish::Agree)
                .or(declined)
        })
    })
}

pub(super) fn stuck(ui: &mut Ui, rect: Rect, snapshot: &Snapshot, step: Step) -> Option<Wish> {
    message(ui, rect, (step_icon(step), Tone::Caution), "ui-kiosk-stuck", |ui| {
        if let Some(advice) = snapshot.kept_failing.iter().find_map(|failing| failing.check.advice) {
            ui.label(Type::Title.of(advice.text(ui.language())));
        }
        lead(ui, ui.tr("ui-kiosk-stuck-text"));
        ui.add_space(16.0);
        large(ui, "ui-try-again")
            .primary()
            .icon(Icon::Retake)
            .show(ui)
            .then_some(Wish::Retake(snapshot.step_to_retry(step)))
    })
}

pub(super) fn review(ui: &mut Ui, mut rect: Rect, scene: &mut Scene<'_>) -> Option<Wish> {
    let snapshot = scene.snapshot;
    let tall = is_tall(ui);
    let title =
        if tall { rect.cut_top(60.0, 16.0) } else { rect.with_min_y(rect.top() - 84.0).with_max_y(rect.top() - 16.0) };
    centered(ui, title, 800.0, |ui| ui.label(Type::Display.of(ui.tr("ui-kiosk-review"))));
    let footer = rect.cut_bottom(68.0, MARGIN);
    if snapshot.error.is_some() {
        let text = Type::Lead.of(ui.tr("ui-kiosk-save-failed")).color(ui.palette().bad);
        centered(ui, rect.cut_bottom(60.0, 12.0), 1100.0, |ui| ui.label(text));
    }

    let count = snapshot.steps.len();
    let first_row = (tall && count > 2).then(|| rect.cut_top(rect.height() * 0.57, 16.0));
    let across = (count - usize::from(first_row.is_some())).max(1) as f32;
    let width = ((rect.width() - 16.0 * (across - 1.0)) / across).min(MOST_CARD_WIDTH).floor();
    rect.cut_left((rect.width() - (width + 16.0) * across + 16.0) / 2.0, 0.0);
    let places = first_row.into_iter().chain(std::iter::repeat_with(|| rect.cut_left(width, 16.0)));
    let mut wish = None;
    for (state, place) in snapshot.steps.iter().zip(places) {
        wish = picture_card(ui, place, scene, state.step).or(wish);
    }

    let kept = centered(ui, footer, footer.width(), |ui| {
        if snapshot.phase == Phase::Saving {
            centered_row(ui, |ui| working(ui, &ui.tr("ui-saving")));
            return false;
        }
        let keep = large(ui, if snapshot.error.is_some() { "ui-save-again" } else { "ui-kiosk-keep" });
        keep.primary().icon(Icon::Check).min_width(480.0).enabled(snapshot.obstacle.is_none()).show(ui)
    });
    kept.then_some(Wish::Keep).or(wish)
}

fn picture_card(ui: &mut Ui, rect: Rect, scene: &mut Scene<'_>, step: Step) -> Option<Wish> {
    let (palette, snapshot, name) = (ui.palette(), scene.snapshot, step.label(ui.language()));
    ui.painter().rect(rect, 2 * CARD_RADIUS, palette.card, (1.0, palette.line), StrokeKind::Inside);
    let mut room = rect.shrink(16.0);
    row(ui, room.cut_top(30.0, 10.0), Align::Min, |ui| ui.label(Type::Title.of(&name)));
    let button = room.cut_bottom(68.0, 14.0);
    if let Some(picture) = scene.pictures.stored(ui, snapshot, step) {
        let shape = egui::epaint::RectShape::filled(fit(picture.size, room), CARD_RADIUS, Color32::WHITE);
        ui.painter().add(shape.with_texture(picture.id, WHOLE));
        describe_picture(
            &ui.interact(room, Id::unique(("picture", step)), Sense::hover()),
            &ui.tr("ui-stored-picture"),
        );
    }
    let retake =
        large(ui, "ui-retake").icon(Icon::Retake).min_width(button.width()).enabled(snapshot.phase == Phase::Review);
    inside(ui, button, |ui| retake.about(&name).show(ui)).then_some(Wish::Retake(step))
}

pub(super) fn done(ui: &mut Ui, rect: Rect, scene: &Scene<'_>, printing: &mut Printing) -> Option<Wish> {
    let snapshot = scene.snapshot;
    message(ui, rect, (Icon::Check, Tone::Good), "ui-kiosk-done", |ui| {
        lead(ui, ui.tr("ui-kiosk-done-text"));
        if let Some(id) = snapshot.finished.as_ref().and_then(|finished| finished.id.as_ref()) {
            ui.label(Type::Title.of(id));
        }
        match printing.outcome() {
            Some(Ok(_)) => lead(ui, ui.tr("ui-kiosk-printing")),
            Some(Err(_)) => drop(ui.label(Type::Lead.of(ui.tr("ui-kiosk-print-failed")).color(ui.palette().bad))),
            None => {}
        }
        ui.add_space(16.0);
        let printable = scene.equipment.printer.is_some() && snapshot.capture(Step::Face).is_some();
        let unprinted = !printing.is_running() && !matches!(printing.outcome(), Some(Ok(_)));
        centered_row(ui, |ui| {
            let printed = printable && large(ui, "ui-kiosk-print").icon(Icon::Printer).enabled(unprinted).show(ui);
            large(ui, "ui-kiosk-finish").primary().show(ui).then_some(Wish::Leave).or(printed.then_some(Wish::Print))
        })
    })
}
