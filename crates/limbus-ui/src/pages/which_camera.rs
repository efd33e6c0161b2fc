//! Asks the clerk which camera to use where two fit equally.

use egui::{Rect, Ui};
use limbus_camera::{Camera, PassedOver, Purpose, Role};
use limbus_station::Step;

use crate::equipment::{Equipment, name_of};
use crate::look::{Icon, Look, Type};
use crate::widgets::{Button, card, centered, choice, muted};

/// Returns whether there is anything to ask.
pub(crate) fn ask_which_camera(ui: &mut Ui, rect: Rect, equipment: &mut Equipment) -> bool {
    let is_open = |step: &Step| equals(&equipment.cameras, *step).count() > 1;
    let steps: Vec<Step> = Step::ALL.iter().copied().filter(is_open).collect();
    if steps.is_empty() || !equipment.settings.sources.is_empty() || equipment.names.is_empty() {
        return false;
    }
    centered(ui, rect, 620.0, |ui| {
        card(ui, |ui| {
            ui.label(Type::Title.of(ui.tr("ui-which-camera")));
            muted(ui, ui.tr("ui-which-camera-text"));
            for step in steps {
                let option = |camera: &Camera| (Some(camera.id.clone()), label(camera, &equipment.cameras));
                let options: Vec<_> = equals(&equipment.cameras, step).map(option).collect();
                let mut name = equipment.names.of(step).map(str::to_owned);
                if choice(ui, &step.label(ui.language()), &mut name, &options) {
                    *name_of(&mut equipment.names, step) = name;
                }
            }
            if Button::new(ui.tr("ui-which-camera-use")).primary().icon(Icon::Camera).show(ui) {
                equipment.choose_sources(ui, equipment.names.clone());
            }
        });
    });
    true
}

/// The best camera for a step, and those that fit as well.
fn equals(cameras: &[Camera], step: Step) -> impl Iterator<Item = &Camera> {
    let purpose = if step == Step::Face { Purpose::Portrait } else { Purpose::Iris };
    let is_best = |camera: &&Camera| matches!(camera.passed_over, None | Some(PassedOver::Tie));
    cameras.iter().filter(move |camera| camera.role.map(Role::purpose) == Some(purpose)).filter(is_best)
}

/// The name, and the id too where the name is not enough.
pub(super) fn label(camera: &Camera, all: &[Camera]) -> String {
    let has_twin = all.iter().filter(|other| other.name == camera.name).count() > 1;
    if has_twin { format!("{} ({})", camera.name, camera.id) } else { camera.name.clone() }
}
