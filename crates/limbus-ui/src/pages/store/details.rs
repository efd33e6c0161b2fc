//! One stored enrollment: what is known without a key, and with one its reasons and pictures.

use std::path::PathBuf;
use std::sync::Arc;

use egui::{Color32, Context, Id, Sense, Ui, vec2};
use image::DynamicImage;
use jiff::tz::TimeZone;
use limbus_print::Original;
use limbus_station::{Profile, Step, Stored};
use limbus_store::{Entry, Identity, Store};
use serde_json::Value;

use crate::Scene;
use crate::chooser::{Chooser, Wanted};
use crate::look::{Icon, Look, Tone};
use crate::pictures::{WHOLE, describe_picture, fit};
use crate::print_dialog::PrintDialog;
use crate::task::Task;
use crate::widgets::{Banner, Button, dialog, dialog_buttons, fact, working};

const PICTURE: egui::Vec2 = vec2(220.0, 190.0);

/// Dropping it erases all that was decrypted.
pub(super) struct Details {
    entry: Entry,
    zone: TimeZone,
    chooser: Option<Chooser>,
    opening: Task<Opened>,
    opened: Option<Result<Opened, String>>,
    print: PrintDialog,
}

struct Opened {
    report: Value,
    pictures: Vec<(Step, Arc<DynamicImage>)>,
    portrait: Option<Arc<Original>>,
}

pub(super) fn delivery(entry: &Entry) -> (Tone, &'static str) {
    match (entry.delivered, entry.exported) {
        (true, _) => (Tone::Good, "ui-store-is-delivered"),
        (_, true) => (Tone::Good, "ui-store-is-exported"),
        _ => (Tone::Neutral, "ui-store-only-here"),
    }
}

impl Details {
    pub(super) fn new(entry: Entry, zone: TimeZone) -> Self {
        Self { entry, zone, chooser: None, opening: Task::default(), opened: None, print: PrintDialog::default() }
    }

    /// Returns whether it stays open.
    pub(super) fn show(&mut self, ctx: &Context, scene: &mut Scene<'_>) -> bool {
        self.opened = self.opening.finished().or(self.opened.take());
        if self.print.is_open() {
            self.print.show(ctx, scene);
        } else if self.chooser.is_some() {
            if let Some(key) = Chooser::show(&mut self.chooser, ctx) {
                self.open(ctx, scene, Some(key));
            }
        } else {
            return dialog(ctx, &self.entry.receipt.to_string(), 700.0, |ui| {
                ui.scope(|ui| self.facts(ui));
                self.pictures(ui, scene);
                dialog_buttons(ui, None, Some(Button::new(ui.tr("ui-close"))))
            })
            .is_none();
        }
        true
    }

    fn facts(&self, ui: &mut Ui) {
        ui.spacing_mut().item_spacing.y = 2.0;
        let known = match &self.opened {
            Some(Ok(opened)) => &opened.report,
            _ => &self.entry.summary,
        };
        let text = |value: &Value| value.as_str().map(str::to_owned);
        let time =
            |at: jiff::Timestamp| at.to_zoned_datetime(self.zone.clone()).strftime("%Y-%m-%d %H:%M:%S").to_string();
        let verdict =
            |verdict| ui.tr(if verdict == "accept" { "ui-standing-accepted" } else { "ui-standing-overridden" });
        let consent = &known["consent"];
        let consent = text(&consent["given_at"]).and_then(|at| at.parse().ok()).zip(text(&consent["language"]));
        let lines = [
            ("ui-reference", self.entry.reference.clone().or_else(|| text(&known["reference"])), true),
            ("ui-store-saved-at", Some(time(self.entry.saved_at)), true),
            ("ui-operator", text(&known["operator"]["name"]), true),
            ("ui-stored-verdict", known["verdict"].as_str().map(verdict), true),
            ("ui-stored-overrides", reasons(ui, &known["overrides"]), true),
            ("ui-supervisor", text(&known["supervisor"]["name"]), false),
            ("ui-stored-exceptions", reasons(ui, &known["exceptions"]), true),
            ("ui-stored-consent", consent.map(|(at, language)| format!("{} ({language})", time(at))), false),
            ("ui-stored-delivery", Some(ui.tr(delivery(&self.entry).1)), true),
            ("ui-store-id", Some(self.entry.id.clone()), true),
        ];
        for (name, value, always) in lines {
            if let Some(value) = value.or_else(|| always.then(|| ui.tr("ui-unknown"))) {
                fact(ui, &ui.tr(name), &value);
            }
        }
    }

    fn pictures(&mut self, ui: &mut Ui, scene: &mut Scene<'_>) {
        if let Some(Ok(opened)) = &self.opened {
            ui.horizontal(|ui| {
                for (step, picture) in &opened.pictures {
                    let (place, response) = ui.allocate_exact_size(PICTURE, Sense::hover());
                    describe_picture(&response, &step.label(ui.language()));
                    if let Some(texture) = scene.pictures.image(ui, Id::unique(("opened", step)), picture) {
                        ui.painter().image(texture.id, fit(texture.size, place), WHOLE, Color32::WHITE);
                    }
                }
            });
            if let Some(portrait) = &opened.portrait
                && Button::new(ui.tr("ui-print-sheet")).icon(Icon::Printer).show(ui)
            {
                self.print.open(ui, scene, Arc::clone(portrait), &self.entry.id);
            }
            return;
        }
        if let Some(Err(cause)) = &self.opened {
            Banner::new(Tone::Bad, ui.tr("ui-stored-failed")).detail(cause).show(ui);
        }
        ui.horizontal(|ui| {
            if self.opening.is_running() {
                return working(ui, &ui.tr("ui-record-reading"));
            }
            let holds_key = scene.equipment.settings.recipients.is_empty();
            if holds_key && Button::new(ui.tr("ui-stored-show")).primary().icon(Icon::Picture).show(ui) {
                self.open(ui, scene, None);
            }
            if Button::new(ui.tr("ui-stored-key")).icon(Icon::Lock).show(ui) {
                self.chooser = Chooser::open(ui, "ui-stored-key", Wanted::File);
            }
        });
    }

    /// With the store's own key, unless another is given. That one is used once, and not kept.
    fn open(&mut self, ctx: &Context, scene: &Scene<'_>, key: Option<PathBuf>) {
        let (folder, id, equipment) = (scene.equipment.store_folder(), self.entry.id.clone(), &scene.equipment);
        let profiles: Vec<Profile> = [&equipment.usual].into_iter().chain(&equipment.documents).cloned().collect();
        let no_key = ctx.tr("ui-stored-key");
        self.opening = Task::start(ctx, move || {
            let store = Store::open_existing(&folder)?;
            let stored = Stored::open(&store, &id, &Identity::read(&key.or(store.local_key()).ok_or(no_key)?)?)?;
            let portrait = Original::stored(&stored, &profiles).map(Arc::new);
            let pictures = stored.pictures.into_iter().map(|(step, picture)| (step, Arc::new(picture))).collect();
            Ok(Opened { report: stored.report, pictures, portrait })
        });
    }
}

/// Without a key only the steps are known, since a reason may tell of a person's health.
fn reasons(ctx: &Context, list: &Value) -> Option<String> {
    let line = |item: &Value| {
        let step = item["step"].as_str().and_then(|name| name.parse::<Step>().ok());
        let step = step.map(|step| step.label(ctx.language())).unwrap_or_default();
        item["reason"].as_str().map_or_else(|| step.clone(), |reason| format!("{step}: {reason}"))
    };
    let lines: Vec<_> = list.as_array()?.iter().map(line).collect();
    Some(if lines.is_empty() { ctx.tr("ui-stored-none") } else { lines.join("\n") })
}
