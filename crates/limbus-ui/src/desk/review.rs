//! The review: each picture as it will be stored, its checks, the record's fields, and the button that saves.

use egui::{Align, Color32, Key, Rect, Role, Sense, StrokeKind, Ui, WidgetInfo, vec2};
use limbus_quality::Status;
use limbus_station::{Absence, Marks, Phase, Refusal, Snapshot, Step};

use super::capture::PANEL_WIDTH;
use super::enroll::{Request, other_ways};
use super::fields::{Fields, Settling};
use super::marks::MarksView;
use super::reason::Purpose;
use super::steps::{Stop, standing, state_of};
use crate::Scene;
use crate::live::{polar_strip, polar_strip_height, step_icon};
use crate::look::{CARD_RADIUS, CONTROL_HEIGHT, GAP, Icon, Look, Tone, Type, paint_status};
use crate::pictures::{WHOLE, fit};
use crate::widgets::{
    Answer, Banner, Button, Cut, Zoom, card_at, centered, check_list, focus_ring, inside, is_tall, muted,
};
use crate::widgets::{centered_row, emblem, row, segments, status_line, working};

#[derive(Clone, Copy, Default, PartialEq)]
enum Tab {
    #[default]
    Checks,
    Fields,
}

#[derive(Default)]
pub(super) struct ReviewScreen {
    selected: Option<Step>,
    zoom: Zoom,
    adjusting: Option<MarksView>,
    tab: Tab,
    fields: Fields,
    settling: Option<Settling>,
    /// Whether the station's error, if it has one, came from saving.
    asked_to_save: bool,
    refusal: Option<Refusal>,
}

impl ReviewScreen {
    pub(super) fn selected(&self) -> Option<Step> {
        self.selected
    }

    pub(super) fn select(&mut self, step: Step) {
        (self.selected, self.zoom, self.adjusting, self.asked_to_save) = (Some(step), Zoom::default(), None, false);
    }

    /// Where something stands in the way, it is brought into view.
    pub(super) fn save(&mut self, scene: &Scene<'_>) -> Result<(), Refusal> {
        if self.fields.height_is_faulty() {
            (self.tab, self.fields.insist) = (Tab::Fields, true);
            return scene.station.review();
        }
        let snapshot = scene.snapshot;
        if let Some(face) = snapshot.capture(Step::Face)
            && snapshot.obstacle.is_none()
            && snapshot.has_unsettled_properties()
        {
            self.settling = Some(Settling::new(snapshot.subject.clone(), face.judged.hints));
            return Ok(());
        }
        self.confirm(scene)
    }

    fn settle(&mut self, ui: &Ui, scene: &mut Scene<'_>) {
        let portrait = |ui: &mut Ui| {
            let (room, _) = ui.allocate_exact_size(vec2(210.0, 280.0), Sense::hover());
            if let Some(picture) = scene.pictures.stored(ui, scene.snapshot, Step::Face) {
                ui.painter().image(picture.id, fit(picture.size, room), WHOLE, Color32::WHITE);
            }
        };
        let Some(answer) = self.settling.as_mut().and_then(|settling| settling.show(ui, portrait)) else { return };
        if let (Answer::Yes, Some(Settling(subject))) = (answer, self.settling.take()) {
            self.refusal = scene.station.set_subject(subject).and_then(|()| self.confirm(scene)).err();
        }
    }

    fn confirm(&mut self, scene: &Scene<'_>) -> Result<(), Refusal> {
        let outcome = scene.station.confirm();
        if let Some(step) = outcome.err().and_then(step_of) {
            self.select(step);
        }
        self.asked_to_save = outcome.is_ok();
        outcome
    }

    pub(super) fn show(&mut self, ui: &mut Ui, mut rect: Rect, scene: &mut Scene<'_>) -> Option<Request> {
        let snapshot = scene.snapshot;
        let first = snapshot.obstacle.and_then(step_of).or(snapshot.steps.first().map(|state| state.step));
        let step = *self.selected.get_or_insert(first.unwrap_or(Step::Face));
        if let Some(cause) = &snapshot.error {
            let title = if self.asked_to_save { "ui-save-failed" } else { "ui-picture-failed" };
            Banner::new(Tone::Bad, ui.tr(title)).detail(cause).show_atop(ui, &mut rect);
        }
        if snapshot.steps.iter().any(|state| {
            state.override_reason.is_none() && state.capture.as_ref().is_some_and(|eye| eye.judged.looks_swapped())
        }) {
            let banner =
                Banner::new(Tone::Caution, ui.tr("ui-eyes-swapped")).action(Button::new(ui.tr("ui-swap-eyes")));
            if banner.show_atop(ui, &mut rect) && !snapshot.busy {
                self.refusal = scene.station.swap_eyes().err();
            }
        }
        if snapshot.absence == Some(Absence::Unchecked) {
            Banner::new(Tone::Caution, ui.tr("ui-absence-title"))
                .detail(ui.tr("ui-absence-text"))
                .show_atop(ui, &mut rect);
        }
        self.settle(ui, scene);
        let tall = is_tall(ui);
        let mut panel =
            if tall { rect.cut_bottom(rect.height() * 0.43, GAP) } else { rect.cut_right(PANEL_WIDTH, GAP) };
        let (save, tools) = (panel.cut_bottom(CONTROL_HEIGHT, 12.0), rect.cut_bottom(CONTROL_HEIGHT, 12.0));
        let thumbnails = rect.cut_left(184.0, 12.0);

        let edited = ui.add_enabled_ui(snapshot.phase == Phase::Review, |ui| {
            self.thumbnails(ui, thumbnails, scene, step);
            ui.push_id(step, |ui| self.stage(ui, rect, scene, step));
            let request = row(ui, tools, Align::Min, |ui| {
                egui::ScrollArea::horizontal().id_salt("tools").show(ui, |ui| self.tools(ui, scene, step)).inner
            });
            self.panel(ui, panel, scene, step);
            request
        });
        self.save_button(ui, save, snapshot).or(edited.inner)
    }

    fn thumbnails(&mut self, ui: &mut Ui, mut rect: Rect, scene: &mut Scene<'_>, selected: Step) {
        let snapshot = scene.snapshot;
        let listed = |step: &&Step| snapshot.profile.steps.contains(step) || state_of(snapshot, **step).is_some();
        let height = ((rect.height() - 16.0) / 3.0).min(230.0).floor();
        for &step in Step::ALL.iter().filter(listed) {
            if thumbnail(ui, rect.cut_top(height, 8.0), scene, step, step == selected) {
                self.select(step);
            }
        }
    }

    fn stage(&mut self, ui: &mut Ui, mut rect: Rect, scene: &mut Scene<'_>, step: Step) {
        let snapshot = scene.snapshot;
        let Some(capture) = snapshot.capture(step) else { return no_picture(ui, rect, snapshot, step) };
        if let Some(view) = &mut self.adjusting {
            if let Some(marks) = view.show(ui, rect, scene) {
                self.refusal = scene.station.adjust(marks).err();
            }
            return;
        }
        let polar = scene.pictures.polar(ui, &capture.judged);
        if polar.is_some() {
            let strip = rect.cut_bottom(polar_strip_height(rect.width()), 8.0);
            inside(ui, strip, |ui| polar_strip(ui, polar));
        }
        let picture = scene.pictures.stored(ui, snapshot, step);
        self.zoom.show(ui, rect, picture, &ui.tr("ui-stored-picture"));
    }

    fn tools(&mut self, ui: &mut Ui, scene: &Scene<'_>, step: Step) -> Option<Request> {
        let snapshot = scene.snapshot;
        let capture = snapshot.capture(step);
        if self.adjusting.is_some() {
            if Button::new(ui.tr("ui-marks-done")).primary().icon(Icon::Check).show(ui) {
                self.adjusting = None;
            }
            if Button::new(ui.tr("ui-marks-reset"))
                .icon(Icon::Retake)
                .enabled(snapshot.marks != Marks::default())
                .show(ui)
            {
                self.refusal = scene.station.adjust(Marks::default()).err();
            }
            return None;
        }
        let retake = Button::new(ui.tr(if capture.is_some() { "ui-retake" } else { "ui-take" })).icon(Icon::Retake);
        let retaken =
            retake.key(Key::F6).enabled(scene.has_source(step)).show(ui).then_some(Request::Go(Stop::Picture(step)));
        let is_cropped = capture.is_some_and(|capture| capture.judged.outline.crop.is_some());
        if step == Step::Face
            && capture.is_some()
            && Button::new(ui.tr(if is_cropped { "ui-marks-adjust" } else { "ui-marks-place" }))
                .icon(Icon::Crop)
                .show(ui)
        {
            (self.adjusting, self.tab) = (Some(MarksView::default()), Tab::Checks);
        }
        let other = other_ways(ui, step);
        let rejected = standing(state_of(snapshot, step)).0 == Status::Fail;
        let overridden = rejected
            && Button::new(ui.tr("ui-override")).icon(Icon::Alert).key(Key::F7).enabled(!snapshot.busy).show(ui);
        retaken.or(other).or(overridden.then_some(Request::Explain(Purpose::Override, step)))
    }

    fn panel(&mut self, ui: &mut Ui, mut rect: Rect, scene: &Scene<'_>, step: Step) {
        let names = [(Tab::Checks, ui.tr("ui-checks")), (Tab::Fields, ui.tr("ui-fields"))];
        if let Some(obstacle) = self.refusal.or(scene.snapshot.obstacle) {
            let line = rect.cut_bottom(42.0, 6.0);
            row(ui, line, Align::Min, |ui| status_line(ui, Status::Fail, obstacle.text(ui.language())));
        }
        if is_tall(ui) {
            let left = rect.cut_left((rect.width() - GAP) / 2.0, GAP);
            for ((tab, name), rect) in names.into_iter().zip([left, rect]) {
                card_at(ui, rect, |ui| {
                    ui.label(Type::Heading.of(name));
                    self.tab_content(ui, tab, scene, step);
                });
            }
        } else {
            card_at(ui, rect, |ui| {
                segments(ui, &mut self.tab, &names);
                self.tab_content(ui, self.tab, scene, step);
            });
        }
    }

    fn tab_content(&mut self, ui: &mut Ui, tab: Tab, scene: &Scene<'_>, step: Step) {
        let snapshot = scene.snapshot;
        if tab == Tab::Checks {
            if let Some(reason) = state_of(snapshot, step).and_then(|state| state.override_reason.as_ref()) {
                Banner::new(Tone::Caution, ui.tr("ui-standing-overridden")).detail(reason).show(ui);
            }
            return check_list(ui, snapshot.capture(step).map(|capture| &capture.assessment), true);
        }
        let mut subject = snapshot.subject.clone();
        let seen = snapshot.capture(Step::Face).map(|face| face.judged.hints).unwrap_or_default();
        egui::ScrollArea::vertical()
            .id_salt("fields")
            .auto_shrink(false)
            .show(ui, |ui| self.fields.show(ui, &mut subject, seen));
        if subject != snapshot.subject {
            self.refusal = scene.station.set_subject(subject).err();
        }
    }

    fn save_button(&self, ui: &mut Ui, rect: Rect, snapshot: &Snapshot) -> Option<Request> {
        row(ui, rect, Align::Min, |ui| {
            if snapshot.phase == Phase::Saving {
                working(ui, &ui.tr("ui-saving"));
                return None;
            }
            let again = self.asked_to_save && snapshot.error.is_some();
            let button = Button::new(ui.tr(if again { "ui-save-again" } else { "ui-save" })).primary().icon(Icon::Lock);
            let button = button.key(Stop::Done.key()).min_width(rect.width()).enabled(snapshot.obstacle.is_none());
            button.show(ui).then_some(Request::Go(Stop::Done))
        })
    }
}

fn step_of(obstacle: Refusal) -> Option<Step> {
    match obstacle {
        Refusal::Incomplete(step) | Refusal::Rejected(step) => Some(step),
        _ => None,
    }
}

/// Returns whether it was pressed.
fn thumbnail(ui: &Ui, rect: Rect, scene: &mut Scene<'_>, step: Step, selected: bool) -> bool {
    let (palette, painter, snapshot) = (ui.palette(), ui.painter_at(rect), scene.snapshot);
    let (status, word) = standing(state_of(snapshot, step));
    let (name, word) = (step.label(ui.language()), ui.tr(word));
    let response = ui.interact(rect, ui.scope_id().with(("thumbnail", step)), Sense::click());
    response.widget_info(|| WidgetInfo::selected(Role::Tab, ui.is_enabled(), selected, format!("{name}: {word}")));
    let outline = match (selected, response.hovered()) {
        (true, _) => (2.0, palette.accent),
        (_, true) => (1.0, palette.outline),
        _ => (1.0, palette.line),
    };
    painter.rect(rect, CARD_RADIUS, palette.card, outline, StrokeKind::Inside);

    let mut room = rect.shrink(9.0);
    let caption = room.cut_bottom(36.0, 5.0);
    paint_status(&painter, caption.left_center() + vec2(11.0, 0.0), 18.0, status, palette);
    let text_at = caption.left_center() + vec2(29.0, 0.0);
    painter.text(text_at, egui::Align2::LEFT_BOTTOM, name, Type::Strong.font(), palette.text);
    painter.text(text_at, egui::Align2::LEFT_TOP, word, Type::Caption.font(), palette.muted);
    painter.rect_filled(room, 6, palette.well);
    match scene.pictures.stored(ui, snapshot, step) {
        Some(picture) => drop(painter.image(picture.id, fit(picture.size, room), WHOLE, Color32::WHITE)),
        None => step_icon(step).paint(&painter, room.center(), 36.0, palette.outline),
    }
    focus_ring(ui, &response, CARD_RADIUS);
    response.clicked()
}

fn no_picture(ui: &mut Ui, rect: Rect, snapshot: &Snapshot, step: Step) {
    ui.painter().rect(rect, CARD_RADIUS, ui.palette().card, (1.0, ui.palette().line), StrokeKind::Inside);
    let state = state_of(snapshot, step);
    centered(ui, rect.shrink(GAP), 440.0, |ui| {
        if snapshot.busy {
            return centered_row(ui, |ui| working(ui, &ui.tr("ui-judging")));
        }
        emblem(ui, step_icon(step), Tone::Neutral, 64.0);
        ui.label(Type::Heading.of(ui.tr(standing(state).1)));
        muted(ui, state.and_then(|state| state.exception.clone()).unwrap_or_else(|| ui.tr("ui-no-picture-text")));
    });
}
