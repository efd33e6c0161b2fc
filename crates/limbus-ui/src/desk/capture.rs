//! A step being captured: the mirror, the live checks, and the manual button.

use std::time::{Duration, Instant};

use egui::{Align, Key, Rect, Ui};
use limbus_imaging::{Trouble, TroubleKind};
use limbus_quality::Assessment;
use limbus_station::{Phase, Snapshot, Step};

use super::Page;
use super::enroll::{Request, other_ways};
use super::steps::Stop;
use crate::Scene;
use crate::live::{Audience, mirror, polar_strip};
use crate::look::{CONTROL_HEIGHT, GAP, Icon, Look, Tone, Type};
use crate::widgets::{Banner, Button, Cut, card_at, check_list, is_tall, row};

/// Figures that change with every frame cannot be read.
const READING_TIME: Duration = Duration::from_millis(350);
pub(super) const PANEL_WIDTH: f32 = 410.0;

#[derive(Default)]
pub(super) struct CaptureScreen {
    listed: Option<(Step, Instant, Assessment)>,
}

impl CaptureScreen {
    pub(super) fn show(&mut self, ui: &mut Ui, mut rect: Rect, scene: &mut Scene<'_>, step: Step) -> Option<Request> {
        let snapshot = scene.snapshot;
        let panel =
            if is_tall(ui) { rect.cut_bottom(rect.height() * 0.42, GAP) } else { rect.cut_right(PANEL_WIDTH, GAP) };
        let buttons = rect.cut_bottom(CONTROL_HEIGHT, 12.0);
        let stuck = snapshot.phase == Phase::Stuck(step);
        let mut request = None;
        if let Some(trouble) = &snapshot.trouble {
            let banner = trouble_banner(ui, trouble).action(Button::new(ui.tr("ui-choose-camera")));
            request = banner.show_atop(ui, &mut rect).then_some(Request::Open(Page::Setup));
        } else if snapshot.turn_due {
            let title = if stuck { "ui-turn-not-seen" } else { "ui-turn-due" };
            let banner = Banner::new(Tone::Caution, ui.tr(title)).action(Button::new(ui.tr("ui-waive-turn")));
            request = banner.show_atop(ui, &mut rect).then_some(Request::WaiveTurn);
        } else if stuck {
            Banner::new(Tone::Caution, ui.tr("ui-stuck-title"))
                .detail(kept_failing(ui, snapshot))
                .show_atop(ui, &mut rect);
        }
        mirror(ui, rect, scene, step, Audience::Clerk);

        let pressed = row(ui, buttons, Align::Min, |ui| {
            let again =
                stuck && Button::new(ui.tr("ui-try-again")).primary().icon(Icon::Retake).key(Key::Enter).show(ui);
            let capture = match stuck {
                true => Button::new(ui.tr("ui-capture-closest")),
                false => Button::new(ui.tr("ui-capture-now")).primary().key(Key::Space),
            };
            let captured = capture
                .icon(Icon::Camera)
                .enabled(snapshot.live.is_some() && (stuck || snapshot.trouble.is_none()))
                .show(ui);
            other_ways(ui, step)
                .or(again.then_some(Request::Go(Stop::Picture(step))))
                .or(captured.then_some(Request::Capture))
        });

        self.refresh_list(ui, snapshot, step);
        card_at(ui, panel, |ui| {
            if step.side().is_some() {
                let polar = snapshot.live.as_ref().and_then(|live| scene.pictures.polar(ui, live));
                polar_strip(ui, polar);
            }
            ui.label(Type::Heading.of(ui.tr("ui-checks")));
            check_list(ui, self.listed.as_ref().map(|(.., assessment)| assessment), stuck);
        });
        request.or(pressed)
    }

    fn refresh_list(&mut self, ui: &Ui, snapshot: &Snapshot, step: Step) {
        let Some(live) = snapshot.live.as_ref().filter(|_| snapshot.trouble.is_none()) else {
            self.listed = None;
            return;
        };
        match &self.listed {
            Some((listed, _, assessment)) if *listed == step && *assessment == live.assessment => {}
            Some((listed, since, _)) if *listed == step && since.elapsed() < READING_TIME => {
                ui.request_repaint_after(READING_TIME.saturating_sub(since.elapsed()));
            }
            _ => self.listed = Some((step, Instant::now(), live.assessment.clone())),
        }
    }
}

fn trouble_banner(ui: &Ui, trouble: &Trouble) -> Banner {
    let title = match trouble.kind {
        TroubleKind::Unplugged => "ui-trouble-unplugged",
        TroubleKind::Stalled => "ui-trouble-stalled",
        TroubleKind::Busy => "ui-trouble-busy",
        TroubleKind::BusFull => "ui-trouble-bus-full",
        TroubleKind::NoPermission => "ui-trouble-no-permission",
        TroubleKind::Unlit => "ui-trouble-unlit",
        _ => "ui-trouble-unreadable",
    };
    Banner::new(Tone::Bad, ui.tr(title)).detail(&trouble.detail)
}

fn kept_failing(ui: &Ui, snapshot: &Snapshot) -> String {
    let named = |failing: &limbus_station::Failing| {
        let arguments =
            [("check", failing.check.label(ui.language()).into()), ("percent", (failing.share * 100.0).round().into())];
        ui.tr_with("ui-stuck-check", &arguments)
    };
    match snapshot.kept_failing.iter().take(3).map(named).collect::<Vec<_>>().join(", ") {
        checks if checks.is_empty() => ui.tr("ui-stuck-no-frames"),
        checks => ui.tr_with("ui-stuck-failing", &[("checks", checks.into())]),
    }
}
