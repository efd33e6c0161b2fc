//! The choice of cameras and profile, and the way to calibration.

use egui::{Align, Layout, Rect, Ui};
use limbus_camera::{Camera, PassedOver, Purpose, Role};
use limbus_station::{Phase, SourceNames, Step};

use super::calibration::Calibration;
use super::which_camera::label;
use crate::Scene;
use crate::look::{GAP, Icon, Look, Tone, Type};
use crate::widgets::{Banner, Button, badge, card, choice, column, emblem, fact, muted};

#[derive(Default)]
pub(crate) struct SetupPage {
    calibration: Option<Calibration>,
}

impl SetupPage {
    pub(crate) fn show(&mut self, ui: &mut Ui, rect: Rect, scene: &mut Scene<'_>) {
        if self.calibration.is_some() {
            self.calibration.take_if(|calibration| !calibration.show(ui, rect, scene));
            return;
        }
        column(ui, rect, 920.0, |ui| {
            ui.spacing_mut().item_spacing.y = GAP * 0.75;
            if let Some(fault) = &scene.equipment.choice_fault {
                Banner::new(Tone::Bad, ui.tr("ui-choice-failed")).detail(fault).show(ui);
            }
            for fault in scene.equipment.faults() {
                Banner::new(Tone::Caution, ui.tr("ui-source-failed")).detail(fault).show(ui);
            }
            card(ui, |ui| {
                sources(ui, scene);
                self.cameras(ui, scene);
            });
            card(ui, |ui| profile(ui, scene));
            card(ui, |ui| custody(ui, scene));
        });
    }

    fn cameras(&mut self, ui: &mut Ui, scene: &Scene<'_>) {
        // A camera can stream to only one of them.
        let free = matches!(scene.snapshot.phase, Phase::Idle | Phase::Done);
        for camera in &scene.equipment.cameras {
            ui.separator();
            if camera_line(ui, camera, free) {
                self.calibration = Some(Calibration::of(ui, Some(camera.clone())));
            }
            if let Some(key) =
                camera.passed_over.filter(|_| scene.equipment.settings.sources.is_empty()).and_then(reason)
            {
                muted(ui, ui.tr(key));
            }
        }
        if scene.equipment.cameras.is_empty() {
            ui.separator();
            ui.horizontal(|ui| {
                emblem(ui, Icon::Camera, Tone::Neutral, 40.0);
                muted(ui, ui.tr("ui-no-camera"));
                ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                    if Button::new(ui.tr("ui-calibrate-practice")).icon(Icon::Target).show(ui) {
                        self.calibration = Some(Calibration::of(ui, None));
                    }
                });
            });
        }
    }
}

fn sources(ui: &mut Ui, scene: &mut Scene<'_>) {
    let equipment = &mut *scene.equipment;
    ui.horizontal(|ui| {
        ui.set_height(38.0);
        ui.label(Type::Heading.of(ui.tr("ui-cameras")));
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            if Button::new(ui.tr("ui-cameras-look-again")).icon(Icon::Retake).quiet().show(ui) {
                equipment.look_again(ui);
            }
            if !equipment.settings.sources.is_empty() && Button::new(ui.tr("ui-cameras-automatic")).quiet().show(ui) {
                equipment.choose_sources(ui, SourceNames::default());
            }
        });
    });
    ui.columns(Step::ALL.len(), |columns| {
        for (ui, &step) in columns.iter_mut().zip(Step::ALL) {
            let mut name = equipment.names.of(step).map(str::to_owned);
            let options = source_options(ui, &equipment.cameras, step, name.as_ref());
            if choice(ui, &step.label(ui.language()), &mut name, &options) {
                equipment.choose_source(ui, step, name);
            }
        }
    });
}

fn source_options(ui: &Ui, cameras: &[Camera], step: Step, present: Option<&String>) -> Vec<(Option<String>, String)> {
    // Only a color camera may take a portrait (19794-5 7.4.4).
    let fits = |camera: &&Camera| step != Step::Face || camera.role.map(Role::purpose) == Some(Purpose::Portrait);
    let mut options: Vec<_> =
        cameras.iter().filter(fits).map(|camera| (Some(camera.id.clone()), label(camera, cameras))).collect();
    options
        .extend([(Some(SourceNames::PRACTICE.into()), ui.tr("ui-source-practice")), (None, ui.tr("ui-source-none"))]);
    if let Some(name) = present.filter(|name| options.iter().all(|(listed, _)| listed.as_ref() != Some(name))) {
        options.insert(0, (Some(name.clone()), name.clone()));
    }
    options
}

/// A camera that cannot be used shows its problem instead.
fn reason(passed_over: PassedOver) -> Option<&'static str> {
    Some(match passed_over {
        PassedOver::Depth => "ui-passed-depth",
        PassedOver::LoginSensor => "ui-passed-login",
        PassedOver::MaybeMonochrome => "ui-passed-monochrome",
        PassedOver::Undescribed => "ui-passed-undescribed",
        PassedOver::NotUsb => "ui-passed-not-usb",
        PassedOver::FewerPixels => "ui-passed-pixels",
        PassedOver::Tie => "ui-passed-tie",
        _ => return None,
    })
}

/// Returns whether it is to be calibrated.
fn camera_line(ui: &mut Ui, camera: &Camera, free: bool) -> bool {
    let line = ui.horizontal(|ui| {
        emblem(ui, if camera.role == Some(Role::Face) { Icon::Face } else { Icon::Eye }, Tone::Accent, 40.0);
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            let button = Button::new(ui.tr("ui-calibrate")).icon(Icon::Target).about(&camera.name);
            let pressed = button.enabled(free && camera.problem.is_none()).show(ui);
            let (tone, word) =
                if camera.calibrated { (Tone::Good, "ui-calibrated") } else { (Tone::Neutral, "ui-uncalibrated") };
            badge(ui, tone, &ui.tr(word));
            ui.vertical(|ui| {
                ui.spacing_mut().item_spacing.y = 0.0;
                ui.label(Type::Strong.of(&camera.name));
                let live = camera.mode.map(|mode| mode.to_string()).or(camera.program.clone());
                let detail = live.map_or_else(|| camera.id.clone(), |live| format!("{} · {live}", camera.id));
                ui.add(egui::Label::new(Type::Caption.of(detail).color(ui.palette().muted)).truncate());
            });
            pressed
        })
    });
    if let Some(problem) = &camera.problem {
        Banner::new(Tone::Bad, &problem.detail).show(ui);
    }
    line.inner.inner
}

fn profile(ui: &mut Ui, scene: &mut Scene<'_>) {
    let (present, free) = (&scene.snapshot.profile, matches!(scene.snapshot.phase, Phase::Idle | Phase::Done));
    let mut names = scene.equipment.profiles.clone();
    if !names.contains(&present.name) {
        names.push(present.name.clone());
    }
    let options: Vec<_> = names.into_iter().map(|name| (name.clone(), name)).collect();
    ui.label(Type::Heading.of(ui.tr("ui-profile-title")));
    ui.horizontal_top(|ui| {
        let mut name = present.name.clone();
        ui.add_enabled_ui(free, |ui| {
            ui.set_width(280.0);
            if choice(ui, &ui.tr("ui-profile"), &mut name, &options) {
                scene.equipment.choose_profile(ui, name);
            }
        });
        ui.add_space(8.0);
        ui.vertical(|ui| {
            ui.add_space(18.0);
            muted(ui, if free { present.description.clone() } else { ui.tr("ui-profile-locked") });
        });
    });
}

fn custody(ui: &mut Ui, scene: &Scene<'_>) {
    ui.spacing_mut().item_spacing.y = 6.0;
    ui.label(Type::Heading.of(ui.tr("ui-page-store")));
    fact(ui, &ui.tr("ui-store-folder"), &scene.equipment.store_folder().to_string_lossy());
    let keys = scene.equipment.settings.recipients.iter().map(ToString::to_string).collect::<Vec<_>>().join("\n");
    fact(ui, &ui.tr("ui-store-keys"), &if keys.is_empty() { ui.tr("ui-store-local-key") } else { keys });
}
