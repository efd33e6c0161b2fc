//! The stored enrollments: list, find, void, verify, export and purge.

mod details;
mod dialogs;

use std::path::PathBuf;

use egui::{Align, Context, Label, Rect, RichText, Sense, Stroke, Ui, vec2};
use jiff::tz::TimeZone;
use limbus_station::Operator;
use limbus_store::{Counts, Entry, Receipt, Store};

use self::details::{Details, delivery};
use self::dialogs::{PurgeDialog, VoidDialog};
use super::store_jobs::{Job, Jobs};
use crate::Scene;
use crate::chooser::{Chooser, Wanted};
use crate::equipment::Equipment;
use crate::look::{GAP, Icon, Look, Tone, Type, arranged};
use crate::staff::Approval;
use crate::task::Task;
use crate::widgets::{Answer, Banner, Button, Cut, badge, byte_size, card_at, empty_state, field, inside, muted, row};

const PAGE_LENGTH: usize = 200;
const ROW_HEIGHT: f32 = 36.0;
/// A narrower table leaves out the ids.
const WIDTH_WITH_IDS: f32 = 1000.0;

struct Listing {
    /// What was searched for. Empty for the whole list.
    sought: String,
    entries: Vec<Entry>,
    has_more: bool,
    counts: Counts,
    zone: TimeZone,
    damage: Option<String>,
}

#[derive(Default)]
pub(crate) struct StorePage {
    listing: Option<Listing>,
    loading: Task<Listing>,
    fault: Option<String>,
    jobs: Jobs,
    chooser: Option<Chooser>,
    purge: Option<PurgeDialog>,
    void: Option<VoidDialog>,
    details: Option<Details>,
    approval: Approval<Job>,
    search: String,
    /// How many waited to be sent in the last pass.
    waiting: Option<u64>,
}

impl StorePage {
    pub(crate) fn refresh(&mut self, ctx: &Context, equipment: &Equipment) {
        self.load(ctx, equipment.store_folder(), Vec::new());
    }

    /// Reads the page that follows `entries`.
    fn load(&mut self, ctx: &Context, folder: PathBuf, mut entries: Vec<Entry>) {
        let sought = self.search.trim().to_owned();
        self.loading = Task::start(ctx, move || {
            let store = Store::open_existing(&folder)?;
            let after = entries.last().map(|entry| entry.cursor);
            let zone = TimeZone::system();
            let page = if sought.is_empty() {
                store.list(after, PAGE_LENGTH)
            } else {
                store.find_in_zone(&sought, &zone, after, PAGE_LENGTH)
            }?;
            let has_more = page.len() == PAGE_LENGTH;
            entries.extend(page);
            let (counts, damage) = (store.counts()?, store.damage().map(str::to_owned));
            Ok(Listing { sought, entries, has_more, counts, zone, damage })
        });
    }

    pub(crate) fn show(&mut self, ui: &mut Ui, mut rect: Rect, scene: &mut Scene<'_>) {
        let folder = scene.equipment.store_folder();
        match self.loading.finished() {
            Some(Ok(listing)) => (self.listing, self.fault) = (Some(listing), None),
            Some(Err(fault)) => self.fault = Some(fault),
            None => {}
        }
        let waiting = scene.equipment.delivery.status().and_then(|status| status.waiting);
        let some_were_sent = std::mem::replace(&mut self.waiting, waiting) > waiting;
        if self.jobs.update() || some_were_sent {
            self.refresh(ui, scene.equipment);
        }
        let mut job = self.heading(ui, rect.cut_top(58.0, 10.0), scene.equipment);
        let used = inside(ui, rect, |ui| {
            scene.equipment.delivery.banner(ui);
            self.jobs.show(ui);
            if let Some(damage) = self.listing.as_ref().and_then(|listing| listing.damage.as_ref()) {
                Banner::new(Tone::Bad, ui.tr("ui-store-damaged")).detail(damage).show(ui);
            }
            self.fault.as_ref().map(|fault| Banner::new(Tone::Bad, ui.tr("ui-store-unopened")).detail(fault).show(ui));
            ui.min_rect().height()
        });
        rect.cut_top(used, if used > 0.0 { 12.0 } else { 0.0 });
        let (label, hint) = (ui.tr("ui-store-search"), ui.tr("ui-store-search-hint"));
        let search = |ui: &mut Ui| field(ui, &label, &hint, &mut self.search, 420.0).changed();
        if row(ui, rect.cut_top(36.0, 10.0), Align::Min, search) {
            self.refresh(ui, scene.equipment);
        }
        let (mut to_void, mut to_open) = (None, None);
        if let Some(listing) = &self.listing
            && card_at(ui, rect, |ui| listing.show(ui, &mut to_void, &mut to_open))
            && !self.loading.is_running()
            && self.fault.is_none()
        {
            self.load(ui, folder.clone(), listing.entries.clone());
        }

        job = Chooser::show(&mut self.chooser, ui).map(Job::Export).or(job);
        if let Some(answer) = self.purge.as_mut().and_then(|purge| purge.show(ui)) {
            job = self.purge.take().filter(|_| answer == Answer::Yes).and_then(|purge| purge.age()).map(Job::Purge);
        }
        if let Some(entry) = to_void.filter(|_| !self.jobs.is_running()) {
            self.void = Some(VoidDialog { entry, reason: String::new() });
        }
        if let Some(answer) = self.void.as_mut().and_then(|void| void.show(ui)) {
            let void = self.void.take().filter(|_| answer == Answer::Yes);
            job = void.map(|void| Job::Void { id: void.entry.id, reason: void.reason, by: String::new() });
        }
        self.details = to_open.or(self.details.take());
        self.details.take_if(|details| !details.show(ui, scene));
        match job {
            Some(job @ (Job::Void { .. } | Job::Purge(_))) => self.approval.ask(ui, scene.staff, job),
            Some(job) => self.jobs.start(ui, folder.clone(), job),
            None => {}
        }
        if let Some((mut job, supervisor)) = self.approval.granted(ui) {
            if let Job::Void { by, .. } = &mut job {
                *by = supervisor.or_else(|| scene.staff.signed_in.clone()).unwrap_or_else(Operator::account).name;
            }
            self.jobs.start(ui, folder, job);
        }
    }

    fn heading(&mut self, ui: &mut Ui, mut rect: Rect, equipment: &Equipment) -> Option<Job> {
        let buttons = rect.cut_right(440.0, GAP);
        inside(ui, rect, |ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            ui.label(Type::Title.of(ui.tr("ui-store-title")));
            if let Some(Listing { counts, .. }) = &self.listing {
                let size = byte_size(ui, counts.bytes);
                let arguments =
                    [("stored", counts.stored.into()), ("exported", counts.exported.into()), ("size", size.into())];
                muted(ui, ui.tr_with("ui-store-counts", &arguments));
            }
        });
        row(ui, buttons, Align::Max, |ui| {
            let idle = !self.jobs.is_running();
            if Button::new(ui.tr("ui-store-purge")).icon(Icon::Trash).enabled(idle).show(ui) {
                self.purge = Some(PurgeDialog::new(ui, equipment.store_folder()));
            }
            if Button::new(ui.tr("ui-store-export")).icon(Icon::Download).enabled(idle).show(ui) {
                self.chooser = Chooser::open(ui, "ui-store-export-title", Wanted::Folder);
            }
            Button::new(ui.tr("ui-store-verify")).icon(Icon::Check).enabled(idle).show(ui).then_some(Job::Verify)
        })
    }
}

impl Listing {
    /// Returns whether the list was scrolled to its end with more to come.
    fn show(&self, ui: &mut Ui, to_void: &mut Option<Entry>, to_open: &mut Option<Details>) -> bool {
        if self.entries.is_empty() {
            let [title, text] = match self.sought.as_str() {
                "" => ["ui-store-empty", "ui-store-empty-text"],
                code if Receipt::is_mistyped(code) => ["ui-store-not-found", "ui-store-mistyped"],
                _ => ["ui-store-not-found", "ui-store-not-found-text"],
            };
            empty_state(ui, ui.max_rect(), Icon::Lock, [&ui.tr(title), &ui.tr(text)], |_| {});
            return false;
        }
        ui.spacing_mut().item_spacing.y = 0.0;
        let width = ui.available_width() - 14.0;
        let titles = ["ui-store-saved-at", "ui-reference", "ui-store-receipt", "ui-store-id"];
        table_row(ui, width, titles.map(|key| Type::Caption.of(ui.tr(key)).color(ui.palette().muted)), |_| {});
        let list = egui::ScrollArea::vertical().auto_shrink(false).show_rows(
            ui,
            ROW_HEIGHT,
            self.entries.len(),
            |ui, rows| {
                for entry in &self.entries[rows.clone()] {
                    let saved_at =
                        entry.saved_at.to_zoned_datetime(self.zone.clone()).strftime("%Y-%m-%d  %H:%M").to_string();
                    let reference =
                        entry.reference.clone().filter(|reference| !reference.is_empty()).unwrap_or("–".into());
                    let cells = [
                        Type::Body.of(saved_at),
                        Type::Strong.of(arranged(&reference)),
                        Type::Body.of(entry.receipt.to_string()),
                        Type::Caption.of(&entry.id),
                    ];
                    table_row(ui, width, cells, |ui| {
                        let void = Button::new(ui.tr("ui-store-void")).about(&entry.receipt.to_string());
                        if void.quiet().only_icon(Icon::Trash).show(ui) {
                            *to_void = Some(entry.clone());
                        }
                        if Button::new(ui.tr("ui-stored-open")).about(&entry.receipt.to_string()).quiet().show(ui) {
                            *to_open = Some(Details::new(entry.clone(), self.zone.clone()));
                        }
                        let (tone, mark) = delivery(entry);
                        badge(ui, tone, &ui.tr(mark));
                        if entry.practice {
                            badge(ui, Tone::Caution, &ui.tr("ui-practice"));
                        }
                    });
                }
                rows.end == self.entries.len()
            },
        );
        list.inner && self.has_more
    }
}

fn table_row(ui: &mut Ui, width: f32, cells: [RichText; 4], marks: impl FnOnce(&mut Ui)) {
    let (mut rect, _) = ui.allocate_exact_size(vec2(width, ROW_HEIGHT), Sense::hover());
    ui.painter().hline(rect.x_range(), rect.bottom(), Stroke::new(1.0, ui.palette().line));
    row(ui, rect.cut_right(350.0, 0.0), Align::Max, marks);
    let ids = Some(250.0).filter(|_| width >= WIDTH_WITH_IDS);
    let reference = rect.width() - 295.0 - ids.unwrap_or_default();
    for (text, width) in cells.into_iter().zip([135.0, reference, 120.0].into_iter().chain(ids)) {
        row(ui, rect.cut_left(width, 12.0), Align::Min, |ui| ui.add(Label::new(text).truncate().selectable(true)));
    }
}
