//! Opens the store, makes the station, and hands the screen to the desk or the kiosk.

use egui::{Context, Key, Ui, ViewportId};
use limbus_station::{HeadTurn, Profile, Sources, Station};

use limbus_store::Store;

use crate::delivery::Delivery;
use crate::desk::Desk;
use crate::equipment::Equipment;
use crate::key_backup::KeyBackup;
use crate::kiosk::Kiosk;
use crate::look::{Icon, Look};
use crate::pictures::Pictures;
use crate::staff::Staff;
use crate::takeover::Takeover;
use crate::task::Task;
use crate::widgets::with_least_room;
use crate::widgets::{Button, centered, centered_row, empty_state, working};
use crate::{Options, Scene};

pub(crate) struct Window {
    /// There once the store is open.
    pub(crate) station: Option<Station>,
    first_profile: Profile,
    opening: Task<Store>,
    store_fault: Option<String>,
    /// For a local key that this run made.
    new_key: Option<KeyBackup>,
    staff: Staff,
    takeover: Option<Takeover>,
    pub(crate) equipment: Equipment,
    pictures: Pictures,
    pub(crate) front: Front,
}

pub(crate) enum Front {
    Desk(Box<Desk>),
    Kiosk(Box<Kiosk>),
}

impl Window {
    pub(crate) fn new(ctx: &Context, options: Options) -> Self {
        ctx.set_language(options.settings.language());
        let front =
            if options.kiosk { Front::Kiosk(Box::new(Kiosk::new(&options))) } else { Front::Desk(Box::default()) };
        let equipment = Equipment::new(ctx, &options);
        Self {
            station: None,
            first_profile: options.profile,
            opening: open_store(ctx, &equipment),
            store_fault: None,
            new_key: None,
            staff: Staff::new(options.settings_file.as_deref(), options.settings.require_supervisor),
            takeover: None,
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
        let at_desk = matches!(self.front, Front::Desk(_));
        self.new_key.take_if(|offer| !if at_desk { offer.show(ui) } else { offer.tell(ui) });
        let snapshot = station.snapshot();
        let mut scene = Scene {
            station,
            snapshot: &snapshot,
            pictures: &mut self.pictures,
            equipment: &mut self.equipment,
            staff: &mut self.staff,
        };
        match &mut self.front {
            Front::Desk(_) if self.new_key.is_some() && scene.staff.is_listed => {}
            Front::Desk(desk) => with_least_room(ui, |ui| desk.show(ui, &mut scene)),
            Front::Kiosk(kiosk) if self.takeover.is_some() => {
                let ended = self.takeover.take_if(|staff| !with_least_room(ui, |ui| staff.show(ui, &mut scene)));
                ended.into_iter().for_each(|staff| staff.end(ui, &scene, kiosk.patience));
            }
            Front::Kiosk(kiosk) => {
                self.takeover = kiosk.show(ui, &mut scene).and_then(|operator| Takeover::begin(ui, &scene, operator));
            }
        }
        self.pictures.forget_hidden();
    }

    pub(crate) fn faces_the_public(&self) -> bool {
        matches!(self.front, Front::Kiosk(_)) && self.takeover.is_none()
    }

    fn start_station(&mut self, ctx: &Context, store: Store) {
        self.new_key = store
            .local_key()
            .filter(|_| store.made_local_key())
            .map(|key| KeyBackup::new(key, store.station_key().fingerprint()));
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
