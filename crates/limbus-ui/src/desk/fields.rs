//! What the clerk states about the person, for the face record.

use egui::{Context, Key, Ui};
use limbus_station::{Allowance, EyeColor, HairColor, Hints, Sex, Subject};

use crate::look::{Look, Tone, Type};
use crate::widgets::{Answer, Banner, Button, checkbox, choice, dialog, dialog_buttons, field};

const SEXES: &[(Sex, &str)] =
    &[(Sex::Female, "ui-sex-female"), (Sex::Male, "ui-sex-male"), (Sex::Unknown, "ui-unknown")];
const EYE_COLORS: &[(EyeColor, &str)] = &[
    (EyeColor::Black, "ui-color-black"),
    (EyeColor::Blue, "ui-eyes-blue"),
    (EyeColor::Brown, "ui-eyes-brown"),
    (EyeColor::Gray, "ui-eyes-gray"),
    (EyeColor::Green, "ui-eyes-green"),
    (EyeColor::Multicolored, "ui-eyes-multicolored"),
    (EyeColor::Pink, "ui-eyes-pink"),
    (EyeColor::Unknown, "ui-unknown"),
];
const HAIR_COLORS: &[(HairColor, &str)] = &[
    (HairColor::Bald, "ui-hair-bald"),
    (HairColor::Black, "ui-color-black"),
    (HairColor::Blond, "ui-hair-blond"),
    (HairColor::Brown, "ui-hair-brown"),
    (HairColor::Gray, "ui-hair-gray"),
    (HairColor::White, "ui-hair-white"),
    (HairColor::Red, "ui-hair-red"),
    (HairColor::Unknown, "ui-unknown"),
];
/// The record has one byte, in which 0 means unspecified. Below 30 is a slip of the finger.
const HEIGHTS: std::ops::RangeInclusive<u8> = 30..=255;

#[derive(Default)]
pub(super) struct Fields {
    height: String,
    /// A save was held up by the height, so its fault shows even during typing.
    pub(super) insist: bool,
}

impl Fields {
    /// Whether the typed height is neither empty nor a height.
    pub(super) fn height_is_faulty(&self) -> bool {
        !self.height.trim().is_empty() && self.height().is_none()
    }

    fn height(&self) -> Option<u8> {
        self.height.trim().parse().ok().filter(|height| HEIGHTS.contains(height))
    }

    pub(super) fn show(&mut self, ui: &mut Ui, subject: &mut Subject, hints: Hints) {
        ui.columns_const(|[left, right]| {
            choice(left, &left.tr("ui-field-sex"), &mut subject.sex, &options(left, SEXES));
            choice(left, &left.tr("ui-field-eye-color"), &mut subject.eye_color, &options(left, EYE_COLORS));
            right.vertical(|ui| {
                ui.spacing_mut().item_spacing.y = 3.0;
                let label = ui.tr("ui-field-height");
                ui.label(Type::Caption.of(&label).color(ui.palette().muted));
                let typing = field(ui, &label, &ui.tr("ui-unspecified"), &mut self.height, f32::INFINITY).has_focus();
                subject.height_cm = self.height();
                if self.height_is_faulty() && (self.insist || !typing) {
                    ui.label(Type::Caption.of(ui.tr("ui-field-height-fault")).color(ui.palette().bad));
                }
            });
            choice(right, &right.tr("ui-field-hair-color"), &mut subject.hair_color, &options(right, HAIR_COLORS));
        });

        allowance(ui, &mut subject.allowance);
        for (seen, stated, key) in [
            (hints.glasses, subject.glasses || subject.dark_glasses, "ui-field-glasses"),
            (hints.dark_glasses, subject.dark_glasses, "ui-field-dark-glasses"),
            (hints.head_covering, subject.head_covering, "ui-field-head-covering"),
        ] {
            if seen && !stated && !subject.properties_confirmed {
                Banner::new(Tone::Accent, ui.tr_with("ui-field-hint", &[("property", ui.tr(key).into())])).show(ui);
            }
        }

        ui.spacing_mut().item_spacing.y = 1.0;
        checkbox(ui, &ui.tr("ui-field-under-11"), &mut subject.under_11);
        properties(ui, subject);
        ui.separator();
        checkbox(ui, &ui.tr("ui-field-confirmed"), &mut subject.properties_confirmed);
    }
}

fn properties(ui: &mut Ui, subject: &mut Subject) {
    for (key, value) in [
        ("ui-field-glasses", &mut subject.glasses),
        ("ui-field-dark-glasses", &mut subject.dark_glasses),
        ("ui-field-head-covering", &mut subject.head_covering),
        ("ui-field-mustache", &mut subject.mustache),
        ("ui-field-beard", &mut subject.beard),
        ("ui-field-right-patch", &mut subject.right_eye_patch),
        ("ui-field-left-patch", &mut subject.left_eye_patch),
        ("ui-field-medical-eyes", &mut subject.medical_eyes),
        ("ui-field-medical-face", &mut subject.medical_condition),
    ] {
        checkbox(ui, &ui.tr(key), value);
    }
}

/// Asks for the properties just before saving. What the picture seems to show starts out ticked.
pub(super) struct Settling(pub(super) Subject);

impl Settling {
    pub(super) fn new(mut subject: Subject, hints: Hints) -> Self {
        subject.glasses |= hints.glasses;
        subject.dark_glasses |= hints.dark_glasses;
        subject.head_covering |= hints.head_covering;
        subject.properties_confirmed = true;
        Self(subject)
    }

    pub(super) fn show(&mut self, ctx: &Context, portrait: impl FnOnce(&mut Ui)) -> Option<Answer> {
        dialog(ctx, &ctx.tr("ui-settle-title"), 640.0, |ui| {
            ui.label(ui.tr("ui-settle-text"));
            ui.horizontal_top(|ui| {
                portrait(ui);
                ui.vertical(|ui| {
                    ui.spacing_mut().item_spacing.y = 1.0;
                    properties(ui, &mut self.0);
                });
            });
            let confirm = Button::new(ui.tr("ui-settle-deed")).primary().key(Key::Enter);
            dialog_buttons(ui, Some(confirm), Some(Button::new(ui.tr("ui-go-back"))))
        })
    }
}

pub(super) fn allowance(ui: &mut Ui, chosen: &mut Option<Allowance>) {
    let named = [
        (None, "ui-allowance-none"),
        (Some(Allowance::Infant), "ui-allowance-infant"),
        (Some(Allowance::YoungChild), "ui-allowance-child"),
        (Some(Allowance::CannotPose), "ui-allowance-pose"),
    ];
    choice(ui, &ui.tr("ui-allowance"), chosen, &named.map(|(allowance, key)| (allowance, ui.tr(key))));
}

fn options<T: Copy>(ctx: &Context, named: &[(T, &str)]) -> Vec<(Option<T>, String)> {
    let named = named.iter().map(|(value, key)| (Some(*value), ctx.tr(key)));
    [(None, ctx.tr("ui-unspecified"))].into_iter().chain(named).collect()
}
