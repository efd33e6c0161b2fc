//! Shows what waits to be sent to the office.

use egui::{Context, Ui};
use jiff::tz::TimeZone;
use limbus_delivery::{Access, Bucket, Courier, Status};
use limbus_station::Settings;

use crate::look::{Look, Tone};
use crate::widgets::{Banner, badge};

/// The room that the badge needs, with and without since when they wait.
const FULL_WIDTH: f32 = 270.0;
const BRIEF_WIDTH: f32 = 140.0;

/// Does nothing, and shows nothing, where the settings name no destination.
#[derive(Default)]
pub(crate) struct Delivery(pub(crate) Option<Courier>);

impl Delivery {
    /// The store must exist.
    pub(crate) fn start(ctx: &Context, settings: &Settings) -> Self {
        Self(settings.send_to.as_ref().map(|destination| {
            let bucket = Access::from_env().and_then(|access| Bucket::new(destination, &access));
            let ctx = ctx.clone();
            Courier::start(&settings.store_dir(None), bucket, move || ctx.request_repaint_of(egui::ViewportId::ROOT))
        }))
    }

    pub(crate) fn status(&self) -> Option<Status> {
        self.0.as_ref().map(Courier::status)
    }

    pub(crate) fn badge(&self, ui: &mut Ui, room: f32) {
        if let Some(status) = self.status().filter(|status| status.waiting.is_some() && room >= BRIEF_WIDTH) {
            badge(ui, tone(&status), &summary(ui, &status, room < FULL_WIDTH));
        }
    }

    /// For the staff, while packages wait or sending fails.
    pub(crate) fn banner(&self, ui: &mut Ui) {
        let Some(status) = self.status().filter(|status| tone(status) != Tone::Good) else { return };
        let banner = Banner::new(tone(&status), summary(ui, &status, false));
        match status.trouble {
            Some(trouble) => banner.detail(format!("{}\n{trouble}", ui.tr("ui-delivery-trouble"))).show(ui),
            None => banner.show(ui),
        };
    }
}

fn tone(status: &Status) -> Tone {
    match status {
        Status { trouble: Some(_), .. } => Tone::Caution,
        Status { waiting: Some(1..), .. } => Tone::Neutral,
        _ => Tone::Good,
    }
}

fn summary(ui: &Ui, status: &Status, brief: bool) -> String {
    match (status.waiting.unwrap_or_default(), status.since.filter(|_| !brief)) {
        (0, _) => ui.tr(if status.trouble.is_some() { "ui-delivery-stopped" } else { "ui-delivery-done" }),
        (count, None) => ui.tr_with("ui-delivery-waiting", &[("count", count.into())]),
        (count, Some(since)) => {
            let since = since.to_zoned_datetime(TimeZone::system()).strftime("%Y-%m-%d %H:%M").to_string();
            ui.tr_with("ui-delivery-waiting-since", &[("count", count.into()), ("since", since.into())])
        }
    }
}
