//! The kiosk's screens, all but the mirror.

use egui::{Align, Color32, Id, Layout, Rect, Sense, StrokeKind, Ui, vec2};
use limbus_station::{Phase, Profile, Snapshot, Step};
use limbus_text::Language;

use super::{MARGIN, Wish, script};
use crate::Scene;
use crate::live::step_icon;
use crate::look::{CARD_RADIUS, Icon, Look, Tone, Type, runs_leftward};
use crate::pictures::{WHOLE, describe_picture, fit};
use crate::printing::Printing;
use crate::widgets::{
    Button, Cut, card, centered, centered_row, emblem, inside, is_tall, muted, paragraph, receipt_qr, row, working,
};

const BUTTON_WIDTH: f32 = 300.0;
const MOST_CARD_WIDTH: f32 = 560.0;
const DOCUMENT_WIDTH: f32 = 390.0;
/// A button with the gap below it.
const DOCUMENT_ROW: f32 = 82.0;

pub(super) fn large(ui: &Ui, label: &str) -> Button {
    Button::new(ui.tr(label)).touch().min_width(BUTTON_WIDTH)
}

pub(super) fn lead(ui: &mut Ui, text: String) {
    paragraph(ui, Type::Lead, &text, ui.palette().muted);
}

fn headline(ui: &mut Ui, key: &str) {
    paragraph(ui, Type::Display, &ui.tr(key), ui.palette().text);
}

/// An emblem and a title in the middle of the screen, and what follows them.
fn message<R>(ui: &mut Ui, rect: Rect, (icon, tone): (Icon, Tone), title: &str, rest: impl FnOnce(&mut Ui) -> R) -> R {
    // The header is left out of `rect`, so the screen's middle lies higher than its own.
    centered(ui, rect.with_max_y(rect.bottom() - 60.0), 1060.0, |ui| {
        ui.spacing_mut().item_spacing = vec2(16.0, 14.0);
        emblem(ui, icon, tone, 128.0);
        headline(ui, title);
        rest(ui)
    })
}

/// A language that no font of this system can show is left out.
pub(super) fn welcome(ui: &mut Ui, rect: Rect, chosen: &[Language]) -> Option<Wish> {
    const WIDTH: f32 = 250.0;
    let mut languages = if chosen.is_empty() { Language::offered().collect() } else { chosen.to_vec() };
    languages.retain(|it| ui.fonts_mut(|fonts| fonts.has_glyphs(&Type::Title.font(), &it.text("ui-language-name"))));
    let most = if is_tall(ui) { 2 } else { 3.max(languages.len().div_ceil(3)) };
    message(ui, rect, (Icon::Face, Tone::Accent), "ui-kiosk-welcome", |ui| {
        lead(ui, ui.tr("ui-kiosk-choose-language"));
        ui.add_space(8.0);
        let mut wish = None;
        for line in languages.chunks(most) {
            centered_row(ui, |ui| {
                for &language in line {
                    let button = Button::new(language.text("ui-language-name")).touch().primary().min_width(WIDTH);
                    wish = button.show(ui).then_some(Wish::Speak(language)).or(wish);
                }
            });
        }
        wish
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
        headline(ui, "ui-kiosk-document");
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
    let most_height = rect.height() - 170.0;
    centered(ui, rect.with_min_y(rect.top() - 60.0), 920.0, |ui| {
        ui.spacing_mut().item_spacing = vec2(16.0, 18.0);
        headline(ui, "ui-consent-title");
        // An office's own text may be longer than the screen.
        let text = egui::ScrollArea::vertical().max_height(most_height).min_scrolled_height(most_height);
        card(ui, |ui| {
            text.show(ui, |ui| {
                for (icon, text) in script::consent_lines(ui, steps) {
                    let layout = if runs_leftward(&text) { Layout::right_to_left } else { Layout::left_to_right };
                    ui.allocate_ui_with_layout(vec2(ui.available_width(), 58.0), layout(Align::Center), |ui| {
                        emblem(ui, icon, Tone::Accent, 58.0);
                        paragraph(ui, Type::Lead, &text, ui.palette().text);
                    });
                }
            })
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
        script::advice_when_stuck(ui, snapshot).map(|advice| paragraph(ui, Type::Title, &advice, ui.palette().text));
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
    centered(ui, title, 800.0, |ui| headline(ui, "ui-kiosk-review"));
    let footer = rect.cut_bottom(68.0, MARGIN);
    if snapshot.error.is_some() {
        let text = ui.tr("ui-kiosk-save-failed");
        centered(ui, rect.cut_bottom(60.0, 12.0), 1100.0, |ui| paragraph(ui, Type::Lead, &text, ui.palette().bad));
    }

    let count = snapshot.steps.len();
    let first_row = (rect.aspect_ratio() < 0.9 && count > 2).then(|| rect.cut_top(rect.height() * 0.57, 16.0));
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
            lead(ui, ui.tr("ui-saving"));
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
    row(ui, room.cut_top(30.0, 10.0), Align::Min, |ui| paragraph(ui, Type::Title, &name, palette.text));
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
        large(ui, "ui-retake").icon(Icon::Retake).width(button.width()).enabled(snapshot.phase == Phase::Review);
    inside(ui, button, |ui| retake.about(&name).show(ui)).then_some(Wish::Retake(step))
}

pub(super) fn done(ui: &mut Ui, rect: Rect, scene: &Scene<'_>, printing: &mut Printing) -> Option<Wish> {
    let snapshot = scene.snapshot;
    centered(ui, rect.with_min_y(rect.top() - 60.0), 820.0, |ui| {
        ui.spacing_mut().item_spacing = vec2(16.0, 12.0);
        headline(ui, "ui-kiosk-done");
        lead(ui, ui.tr("ui-kiosk-done-text"));
        if let Some(receipt) = snapshot.finished.as_ref().and_then(|finished| finished.receipt()) {
            ui.label(Type::Display.of(receipt.to_string()).size(52.0));
            receipt_qr(ui, receipt, 203.0);
        }
        if !snapshot.reference.is_empty() {
            lead(ui, format!("{}: {}", ui.tr("ui-kiosk-reference"), snapshot.reference));
        }
        match printing.outcome() {
            Some(Ok(_)) => lead(ui, ui.tr("ui-kiosk-printing")),
            Some(Err(_)) => drop(paragraph(ui, Type::Lead, &ui.tr("ui-kiosk-print-failed"), ui.palette().bad)),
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
