//! The stored enrollments: list, verify, export and purge.

use std::path::PathBuf;
use std::time::Duration;

use egui::{Align, Context, Label, Rect, RichText, Sense, Stroke, Ui, vec2};
use jiff::tz::TimeZone;
use limbus_store::{Counts, Entry, Purged, Store};

use super::store_jobs::{Job, Jobs};
use crate::Scene;
use crate::chooser::{Chooser, Wanted};
use crate::equipment::Equipment;
use crate::look::{GAP, Icon, Look, Tone, Type};
use crate::task::Task;
use crate::widgets::{
    Answer, Banner, Button, Cut, badge, byte_size, card_at, dialog, dialog_buttons, empty_state, field,
};
use crate::widgets::{inside, muted, row};

const PAGE_LENGTH: usize = 200;
const ROW_HEIGHT: f32 = 36.0;
const DAY: Duration = Duration::from_secs(24 * 60 * 60);

struct Listing {
    entries: Vec<Entry>,
    has_more: bool,
    counts: Counts,
    zone: TimeZone,
}

#[derive(Default)]
pub(crate) struct StorePage {
    listing: Option<Listing>,
    loading: Task<Listing>,
    fault: Option<String>,
    jobs: Jobs,
    chooser: Option<Chooser>,
    purge: Option<PurgeDialog>,
}

impl StorePage {
    pub(crate) fn refresh(&mut self, ctx: &Context, equipment: &Equipment) {
        self.load(ctx, equipment.store_folder(), Vec::new());
    }

    /// Reads the page that follows `entries`.
    fn load(&mut self, ctx: &Context, folder: PathBuf, mut entries: Vec<Entry>) {
        self.loading = Task::start(ctx, move || {
            let store = Store::open_existing(&folder)?;
            let page = store.list(entries.last().map(|entry| entry.cursor), PAGE_LENGTH)?;
            let has_more = page.len() == PAGE_LENGTH;
            entries.extend(page);
            Ok(Listing { entries, has_more, counts: store.counts()?, zone: TimeZone::system() })
        });
    }

    pub(crate) fn show(&mut self, ui: &mut Ui, mut rect: Rect, scene: &Scene<'_>) {
        let folder = scene.equipment.store_folder();
        match self.loading.finished() {
            Some(Ok(listing)) => (self.listing, self.fault) = (Some(listing), None),
            Some(Err(fault)) => self.fault = Some(fault),
            None => {}
        }
        if self.jobs.update() {
            self.refresh(ui, scene.equipment);
        }
        let mut job = self.heading(ui, rect.cut_top(58.0, 10.0), scene.equipment);
        let used = inside(ui, rect, |ui| {
            self.jobs.show(ui);
            self.fault.as_ref().map(|fault| Banner::new(Tone::Bad, ui.tr("ui-store-unopened")).detail(fault).show(ui));
            ui.min_rect().height()
        });
        rect.cut_top(used, if used > 0.0 { 12.0 } else { 0.0 });
        if let Some(listing) = &self.listing
            && card_at(ui, rect, |ui| listing.show(ui))
            && !self.loading.is_running()
            && self.fault.is_none()
        {
            self.load(ui, folder.clone(), listing.entries.clone());
        }

        job = Chooser::show(&mut self.chooser, ui).map(Job::Export).or(job);
        if let Some(answer) = self.purge.as_mut().and_then(|purge| purge.show(ui)) {
            job = self.purge.take().filter(|_| answer == Answer::Yes).and_then(|purge| purge.age()).map(Job::Purge);
        }
        if let Some(job) = job {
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
    fn show(&self, ui: &mut Ui) -> bool {
        if self.entries.is_empty() {
            empty_state(
                ui,
                ui.max_rect(),
                Icon::Lock,
                [&ui.tr("ui-store-empty"), &ui.tr("ui-store-empty-text")],
                |_| {},
            );
            return false;
        }
        ui.spacing_mut().item_spacing.y = 0.0;
        let width = ui.available_width() - 14.0;
        let titles = ["ui-store-saved-at", "ui-reference", "ui-store-id", "ui-store-size"];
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
                        Type::Strong.of(reference),
                        Type::Caption.of(&entry.id),
                        byte_size(ui, entry.bytes).into(),
                    ];
                    table_row(ui, width, cells, |ui| {
                        let (tone, mark) = if entry.exported {
                            (Tone::Good, "ui-store-is-exported")
                        } else {
                            (Tone::Neutral, "ui-store-only-here")
                        };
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
    row(ui, rect.cut_right(230.0, 0.0), Align::Max, marks);
    let free = rect.width() - 250.0;
    for (text, width) in cells.into_iter().zip([135.0, free * 0.42, free * 0.58, 75.0]) {
        row(ui, rect.cut_left(width, 12.0), Align::Min, |ui| ui.add(Label::new(text).truncate().selectable(true)));
    }
}

/// Counts what an age would erase before the button can be pressed.
struct PurgeDialog {
    folder: PathBuf,
    days: String,
    counting: Task<Purged>,
    count: Option<Result<Purged, String>>,
}

impl PurgeDialog {
    fn new(ctx: &Context, folder: PathBuf) -> Self {
        let mut dialog = Self { folder, days: "30".into(), counting: Task::default(), count: None };
        dialog.recount(ctx);
        dialog
    }

    fn age(&self) -> Option<Duration> {
        self.days.trim().parse::<u16>().ok().map(|days| DAY * days.into())
    }

    fn recount(&mut self, ctx: &Context) {
        let folder = self.folder.clone();
        let count = |age| Task::start(ctx, move || Ok(Store::open_existing(&folder)?.purgeable(age)?));
        (self.counting, self.count) = (self.age().map(count).unwrap_or_default(), None);
    }

    fn show(&mut self, ctx: &Context) -> Option<Answer> {
        self.count = self.counting.finished().or(self.count.take());
        dialog(ctx, &ctx.tr("ui-purge-title"), 520.0, |ui| {
            muted(ui, ui.tr("ui-purge-text"));
            let label = ui.tr("ui-purge-days");
            ui.label(Type::Strong.of(&label));
            if field(ui, &label, "", &mut self.days, 120.0).changed() {
                self.recount(ui);
            }
            ui.label(match &self.count {
                Some(Ok(count)) => {
                    ui.tr_with("ui-purge-count", &[("erased", count.erased.into()), ("kept", count.kept.into())])
                }
                Some(Err(fault)) => fault.clone(),
                None if self.age().is_none() => ui.tr("ui-purge-days-fault"),
                None => "…".into(),
            });
            let any = matches!(&self.count, Some(Ok(count)) if count.erased > 0);
            let erase = Button::new(ui.tr("ui-purge-deed")).filled(Tone::Bad).enabled(any);
            dialog_buttons(ui, Some(erase), Some(Button::new(ui.tr("ui-cancel"))))
        })
    }
}
