//! The clerk's desk: a header with the pages, and the page.

mod applicant;
mod capture;
mod done;
mod enroll;
mod fields;
mod marks;
mod reason;
mod reference;
mod review;
mod start;
mod steps;

use std::path::PathBuf;

use egui::{Align, Align2, Key, Modifiers, Rect, Sense, Stroke, Ui, ViewportCommand, vec2};
use limbus_station::{Phase, Role, Snapshot};
use limbus_text::Language;

pub(crate) use self::enroll::Enroll;
use crate::Scene;
use crate::look::{CARD_RADIUS, GAP, Icon, Look, Tone, Type, bold};
use crate::pages::{SetupPage, StorePage, Viewer};
use crate::staff::PinDialog;
use crate::widgets::{Answer, Button, Cut, ask, badge, is_tall, row};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Page {
    #[default]
    Enroll,
    Records,
    Store,
    Setup,
}

const PAGES: [(Page, &str, Icon, Key); 4] = [
    (Page::Enroll, "ui-page-enroll", Icon::Face, Key::Num1),
    (Page::Records, "ui-page-records", Icon::File, Key::Num2),
    (Page::Store, "ui-page-store", Icon::Lock, Key::Num3),
    (Page::Setup, "ui-page-setup", Icon::Sliders, Key::Num4),
];

#[derive(Default)]
pub(crate) struct Desk {
    page: Page,
    enroll: Enroll,
    viewer: Viewer,
    store: StorePage,
    setup: SetupPage,
    applicant_window: bool,
    asking_to_quit: bool,
    signing_in: Option<PinDialog>,
}

/// Whether a picture would be lost if the enrollment ended now.
fn holds_unsaved(snapshot: &Snapshot) -> bool {
    snapshot.phase != Phase::Done && snapshot.steps.iter().any(|state| state.capture.is_some())
}

impl Desk {
    pub(crate) fn show(&mut self, ui: &mut Ui, scene: &mut Scene<'_>) {
        if scene.staff.is_listed && scene.staff.signed_in.is_none() {
            self.signing_in.get_or_insert_with(|| PinDialog::new(ui, scene.staff, "ui-sign-in", Role::Operator));
            scene.staff.signed_in = PinDialog::show(&mut self.signing_in, ui);
            return;
        }
        let mut rect = ui.max_rect();
        let header = rect.cut_top(54.0, 0.0);
        let mut wanted = self.header(ui, header, scene);
        let body = rect.shrink2(vec2(GAP, 0.0)).with_min_y(rect.top() + 12.0).with_max_y(rect.bottom() - GAP);
        let dropped = dropped_file(ui);
        ui.push_id(self.page as u8, |ui| match self.page {
            Page::Enroll => wanted = self.enroll.show(ui, body, scene, dropped).or(wanted),
            Page::Records => self.viewer.show(ui, body, scene, dropped),
            Page::Store => self.store.show(ui, body, scene),
            Page::Setup => self.setup.show(ui, body, scene),
        });
        if let Some(page) = wanted.filter(|page| *page != self.page) {
            self.turn_to(ui, page, scene);
        }
        self.drop_hint(ui, body);
        self.applicant_window = self.applicant_window && applicant::show(ui, scene);
        self.guard_quitting(ui, scene);
    }

    fn turn_to(&mut self, ui: &Ui, page: Page, scene: &Scene<'_>) {
        // A record on view may be a real person's, and a calibration holds its camera.
        (self.viewer, self.setup) = Default::default();
        if page == Page::Store {
            self.store.refresh(ui, scene.equipment);
        }
        self.page = page;
        ui.request_repaint();
    }

    /// Returns the page that was asked for.
    fn header(&mut self, ui: &mut Ui, rect: Rect, scene: &mut Scene<'_>) -> Option<Page> {
        let (palette, compact) = (ui.palette(), is_tall(ui));
        ui.painter().rect_filled(rect, 0, palette.card);
        ui.painter().hline(rect.x_range(), rect.bottom(), Stroke::new(1.0, palette.line));
        let rect = rect.shrink2(vec2(GAP, 0.0));
        let (wanted, tabs_end) = row(ui, rect, Align::Min, |ui| {
            let (logo, _) = ui.allocate_exact_size(vec2(if compact { 36.0 } else { 132.0 }, 30.0), Sense::hover());
            Icon::Logo.paint(ui.painter(), logo.left_center() + vec2(14.0, 0.0), 26.0, palette.accent);
            if !compact {
                ui.painter().text(
                    logo.left_center() + vec2(36.0, 0.0),
                    Align2::LEFT_CENTER,
                    "Limbus",
                    bold(19.0),
                    palette.text,
                );
            }
            ui.spacing_mut().item_spacing.x = 2.0;
            let free = ui.memory(|memory| memory.top_modal_layer().is_none());
            let pressed = PAGES.map(|(page, label, icon, key)| {
                let clicked = Button::new(ui.tr(label)).icon(icon).tab(page == self.page).show(ui);
                (clicked || free && ui.input_mut(|input| input.consume_key(Modifiers::COMMAND, key))).then_some(page)
            });
            (pressed.into_iter().flatten().next(), ui.cursor().left())
        });
        row(ui, rect, Align::Max, |ui| {
            ui.spacing_mut().item_spacing.x = 4.0;
            for &other in Language::ALL {
                if other != ui.language() && Button::new(other.text("ui-language-name")).quiet().show(ui) {
                    scene.equipment.choose_language(ui, other);
                    break;
                }
            }
            if let Some(operator) = &scene.staff.signed_in {
                let label = ui.tr_with("ui-sign-out", &[("name", operator.name.clone().into())]);
                let is_free = matches!(scene.snapshot.phase, Phase::Idle | Phase::Done);
                if Button::new(label).only_icon(Icon::Lock).enabled(is_free).show(ui) && scene.station.cancel().is_ok()
                {
                    (*self, scene.staff.signed_in) = (Self::default(), None);
                }
            }
            let second = Button::new(ui.tr("ui-applicant-window"));
            let second = if compact { second.only_icon(Icon::Screen) } else { second.icon(Icon::Screen) };
            self.applicant_window ^= second.tab(self.applicant_window).show(ui);
            if scene.is_practice() {
                badge(ui, Tone::Caution, &ui.tr("ui-practice"));
            }
            scene.equipment.delivery.badge(ui, ui.cursor().right() - tabs_end);
        });
        wanted
    }

    fn drop_hint(&self, ui: &Ui, body: Rect) {
        let hint = match self.page {
            _ if ui.input(|input| input.raw.hovered_files.is_empty()) => return,
            Page::Enroll => "ui-drop-photo",
            Page::Records => "ui-drop-record",
            Page::Store | Page::Setup => return,
        };
        let (palette, painter) = (ui.palette(), ui.painter());
        painter.rect(
            body,
            CARD_RADIUS,
            palette.wash(Tone::Accent).gamma_multiply(0.94),
            (2.0, palette.accent),
            egui::StrokeKind::Inside,
        );
        Icon::Download.paint(painter, body.center() - vec2(0.0, 56.0), 56.0, palette.accent);
        painter.text(body.center(), Align2::CENTER_CENTER, ui.tr(hint), Type::Title.font(), palette.accent);
    }

    fn guard_quitting(&mut self, ui: &Ui, scene: &Scene<'_>) {
        // A save under way needs no question: the station waits for it.
        let at_stake = holds_unsaved(scene.snapshot) && scene.snapshot.phase != Phase::Saving;
        if at_stake && ui.input(|input| input.viewport().close_requested()) {
            ui.send_viewport_cmd(ViewportCommand::CancelClose);
            self.asking_to_quit = true;
        }
        if self.asking_to_quit
            && let Some(answer) = ask(ui, "ui-quit-title", &ui.tr("ui-discard-text"), "ui-quit-deed")
        {
            self.asking_to_quit = false;
            if answer == Answer::Yes && scene.station.cancel().is_ok() {
                ui.send_viewport_cmd(ViewportCommand::Close);
            }
        }
    }
}

/// A file dropped under a dialog is let go.
fn dropped_file(ui: &Ui) -> Option<PathBuf> {
    let dropped = ui.input_mut(|input| std::mem::take(&mut input.raw.dropped_files));
    dropped
        .first()
        .map(|file| file.path().to_owned())
        .filter(|_| ui.memory(|memory| memory.top_modal_layer().is_none()))
}

/// Ctrl+O, unless a dialog is open.
pub(crate) fn open_key(ui: &Ui) -> bool {
    ui.memory(|memory| memory.top_modal_layer().is_none())
        && ui.input_mut(|input| input.consume_key(Modifiers::COMMAND, Key::O))
}
