//! Opens the store, makes the station, and hands the screen to the desk or the kiosk.

use std::path::{Path, PathBuf};

use egui::{Context, Key, Ui, ViewportId};
use limbus_quality::Status;
use limbus_station::{HeadTurn, Profile, Sources, Station};
use limbus_store::Store;

use crate::delivery::Delivery;
use crate::desk::Desk;
use crate::equipment::Equipment;
use crate::kiosk::Kiosk;
use crate::look::{Icon, Look};
use crate::pictures::Pictures;
use crate::task::Task;
use crate::widgets::{Button, centered, centered_row, dialog, dialog_buttons, empty_state, fact, status_line, working};
use crate::{Options, Scene};

pub(crate) struct Window {
    /// There once the store is open.
    pub(crate) station: Option<Station>,
    first_profile: Profile,
    opening: Task<Store>,
    store_fault: Option<String>,
    /// The local key that this run made, until its notice has been read.
    new_key: Option<PathBuf>,
    pub(crate) equipment: Equipment,
    pictures: Pictures,
    front: Front,
}

enum Front {
    Desk(Box<Desk>),
    Kiosk(Kiosk),
}

impl Window {
    pub(crate) fn new(ctx: &Context, options: Options) -> Self {
        ctx.set_language(options.settings.language());
        let front =
            if options.kiosk { Front::Kiosk(Kiosk::new(&options.settings)) } else { Front::Desk(Box::default()) };
        let equipment = Equipment::new(ctx, &options);
        Self {
            station: None,
            first_profile: options.profile,
            opening: open_store(ctx, &equipment),
            store_fault: None,
            new_key: None,
            equipment,
            pictures: Pictures::default(),
            front,
        }
    }

    pub(crate) fn show(&mut self, ui: &mut Ui) {
        ui.painter().rect_filled(ui.max_rect(), 0, ui.palette().page);
        match self.opening.finished() {
            Some(Ok(store)) => self.start_station(ui, store),
            Some(Err(fault)) => self.store_fault = Some(fault),
            None => {}
        }
        let Some(station) = &self.station else { return self.show_opening(ui) };
        self.equipment.update(ui, station);
        if self.new_key.as_ref().is_some_and(|key| key_notice(ui, key)) {
            self.new_key = None;
        }
        let snapshot = station.snapshot();
        let mut scene =
            Scene { station, snapshot: &snapshot, pictures: &mut self.pictures, equipment: &mut self.equipment };
        match &mut self.front {
            Front::Desk(desk) => desk.show(ui, &mut scene),
            Front::Kiosk(kiosk) => kiosk.show(ui, &mut scene),
        }
        self.pictures.forget_hidden();
    }

    fn start_station(&mut self, ctx: &Context, store: Store) {
        self.new_key = store.local_key().filter(|_| store.made_local_key());
        let station = Station::new(self.first_profile.clone(), Sources::new(), Some(store));
        station.hide_references(self.equipment.settings.hide_references);
        station.attended(matches!(self.front, Front::Desk(_)));
        station.ask_for_turn(HeadTurn::of(self.equipment.settings.live_head, matches!(self.front, Front::Kiosk(_))));
        self.equipment.delivery = Delivery::start(ctx, &self.equipment.settings);
        let ctx = ctx.clone();
        station.on_change(move || ctx.request_repaint_of(ViewportId::ROOT));
        if let Front::Kiosk(kiosk) = &self.front {
            station.abandon_after(Some(kiosk.patience));
        }
        self.station = Some(station);
    }

    fn show_opening(&mut self, ui: &mut Ui) {
        let Some(fault) = self.store_fault.clone() else {
            return centered(ui, ui.max_rect(), 400.0, |ui| {
                centered_row(ui, |ui| working(ui, &ui.tr("ui-store-opening")))
            });
        };
        empty_state(ui, ui.max_rect(), Icon::Alert, [&ui.tr("ui-store-unopened"), &fault], |ui| {
            if Button::new(ui.tr("ui-try-again")).primary().icon(Icon::Retake).key(Key::Enter).show(ui) {
                (self.opening, self.store_fault) = (open_store(ui, &self.equipment), None);
            }
        });
    }
}

fn open_store(ctx: &Context, equipment: &Equipment) -> Task<Store> {
    let settings = equipment.settings.clone();
    Task::start(ctx, move || Ok(settings.open_store(None)?))
}

/// Returns whether it has been read.
fn key_notice(ctx: &Context, key: &Path) -> bool {
    let answer = dialog(ctx, &ctx.tr("ui-key-title"), 600.0, |ui| {
        ui.label(ui.tr("ui-key-text"));
        ui.add_space(4.0);
        status_line(ui, Status::Pass, ui.tr("ui-key-protects"));
        status_line(ui, Status::Fail, ui.tr("ui-key-does-not"));
        status_line(ui, Status::Warn, ui.tr("ui-key-back-up"));
        ui.separator();
        fact(ui, &ui.tr("ui-key-file"), &key.to_string_lossy());
        dialog_buttons(ui, Some(Button::new(ui.tr("ui-understood")).primary().key(Key::Enter)), None)
    });
    answer.is_some()
}
