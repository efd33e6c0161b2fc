//! Before an enrollment: the reference, and what the station will take its pictures with.

use egui::{Align, Key, Layout, Rect, Ui};
use limbus_imaging::OriginKind;
use limbus_station::{Snapshot, Step};

use super::Page;
use super::enroll::{Enroll, Request};
use super::fields::allowance;
use crate::Scene;
use crate::live::step_icon;
use crate::look::{Icon, Look, Tone, Type};
use crate::widgets::{
    Banner, Button, card, centered, centered_row, checkbox, choice, emblem, empty_state, field, muted, row, working,
};

pub(super) fn show(ui: &mut Ui, mut rect: Rect, scene: &mut Scene<'_>, enroll: &mut Enroll) -> Option<Request> {
    let snapshot = scene.snapshot;
    let ready = !scene.served_steps().is_empty();
    if !ready && scene.equipment.is_looking() {
        centered(ui, rect, 400.0, |ui| centered_row(ui, |ui| working(ui, &ui.tr("ui-cameras-looking"))));
        return None;
    }
    for fault in scene.equipment.faults() {
        Banner::new(Tone::Caution, ui.tr("ui-source-failed")).detail(fault).show_atop(ui, &mut rect);
    }
    if crate::pages::ask_which_camera(ui, rect, scene.equipment) {
        return None;
    }
    if !ready {
        return no_camera(ui, rect, scene);
    }
    centered(ui, rect, 720.0, |ui| {
        card(ui, |ui| {
            ui.label(Type::Title.of(ui.tr("ui-start-title")));
            muted(ui, ui.tr("ui-start-text"));
            ui.add_space(4.0);
            ui.columns(snapshot.profile.steps.len().max(1), |columns| {
                columns.iter_mut().zip(&snapshot.profile.steps).for_each(|(ui, &step)| source_line(ui, snapshot, step));
            });
            ui.add_space(4.0);
            document(ui, scene, enroll);
            let request = form(ui, enroll, !scene.equipment.is_looking());
            if scene.is_practice() {
                ui.separator();
                ui.with_layout(Layout::right_to_left(Align::Min), |ui| {
                    if Button::new(ui.tr("ui-practice-leave")).quiet().show(ui) {
                        scene.equipment.leave_practice(ui);
                    }
                    let place = ui.available_rect_before_wrap().with_max_y(ui.min_rect().bottom());
                    let text = Type::Caption.of(ui.tr("ui-practice-text")).color(ui.palette().muted);
                    row(ui, place, Align::Min, |ui| ui.add(egui::Label::new(text).wrap()));
                });
            }
            request
        })
    })
}

/// The choice stays for the next person, and is not remembered as the station's profile.
fn document(ui: &mut Ui, scene: &Scene<'_>, enroll: &mut Enroll) {
    let (present, equipment) = (&scene.snapshot.profile, &scene.equipment);
    let is_listed = equipment.documents.iter().any(|offered| offered.name == equipment.usual.name);
    let offered: Vec<_> = (!is_listed).then_some(&equipment.usual).into_iter().chain(&equipment.documents).collect();
    if offered.len() > 1 || present.face.document.is_some() {
        let titles: Vec<_> =
            offered.iter().map(|profile| profile.title(ui.language()).to_owned()).enumerate().collect();
        let mut chosen = offered.iter().position(|profile| profile.name == present.name).unwrap_or(0);
        if choice(ui, &ui.tr("ui-document"), &mut chosen, &titles) {
            // A refusal means that an enrollment has begun, and this screen is gone.
            scene.station.set_profile(offered[chosen].clone()).ok();
        }
    }
    let document = present.face.document.as_ref();
    if document.is_some_and(|document| document.second_hand.is_some()) {
        ui.label(Type::Caption.of(ui.tr("ui-document-second-hand")).color(ui.palette().muted));
    }
    if document.is_some_and(|document| document.has_age_bands()) {
        let (label, mut typed) =
            (ui.tr("ui-document-age"), enroll.age_years.map(|age| age.to_string()).unwrap_or_default());
        field(ui, &label, &label, &mut typed, f32::INFINITY);
        enroll.age_years = typed.trim().parse().ok().or(enroll.age_years.filter(|_| !typed.is_empty()));
    } else {
        enroll.age_years = None;
    }
}

fn form(ui: &mut Ui, enroll: &mut Enroll, ready: bool) -> Option<Request> {
    let label = ui.tr("ui-reference");
    let typed = field(ui, &label, &ui.tr("ui-reference-hint"), &mut enroll.reference, f32::INFINITY);
    if ui.memory(|memory| memory.top_modal_layer().is_none()) && !std::mem::replace(&mut enroll.focused, true) {
        typed.request_focus();
    }
    allowance(ui, &mut enroll.allowance);
    checkbox(ui, &ui.tr("ui-field-under-11"), &mut enroll.under_11);
    ui.add_space(2.0);
    let buttons = ui.horizontal(|ui| {
        let begun = Button::new(ui.tr("ui-start")).primary().icon(Icon::Camera).key(Key::Enter).enabled(ready).show(ui);
        import(ui).or(begun.then_some(Request::Begin))
    });
    buttons.inner
}

fn import(ui: &mut Ui) -> Option<Request> {
    Button::new(ui.tr("ui-import-photo")).icon(Icon::Picture).show(ui).then_some(Request::Import(Step::Face))
}

fn source_line(ui: &mut Ui, snapshot: &Snapshot, step: Step) {
    let origin = snapshot.sources.iter().find(|(served, _)| *served == step).map(|(_, origin)| origin);
    let (tone, text) = match origin {
        None => (Tone::Caution, ui.tr("ui-start-no-source")),
        Some(origin) if origin.kind == OriginKind::Practice => (Tone::Accent, ui.tr("ui-source-practice")),
        Some(origin) => (Tone::Accent, origin.name.clone()),
    };
    ui.horizontal(|ui| {
        emblem(ui, step_icon(step), tone, 40.0);
        ui.vertical(|ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            ui.label(Type::Strong.of(step.label(ui.language())));
            let ink = if origin.is_some() { ui.palette().muted } else { ui.palette().caution };
            ui.add(egui::Label::new(Type::Caption.of(text).color(ink)).truncate());
        });
    });
}

fn no_camera(ui: &mut Ui, rect: Rect, scene: &mut Scene<'_>) -> Option<Request> {
    empty_state(ui, rect, Icon::Camera, [&ui.tr("ui-no-camera"), &ui.tr("ui-no-camera-text")], |ui| {
        if Button::new(ui.tr("ui-practice-start")).primary().icon(Icon::Next).key(Key::Enter).show(ui) {
            scene.equipment.start_practice(ui);
        }
        let imported = import(ui);
        Button::new(ui.tr("ui-choose-camera"))
            .icon(Icon::Sliders)
            .show(ui)
            .then_some(Request::Open(Page::Setup))
            .or(imported)
    })
}
