//! Measures a camera on a printed chart or a gray card, live, and saves the figures.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use egui::{Align, Context, Id, Rect, Ui};
use limbus_calibration::{Calibrator, Limits, Measured, Problem, Target};
use limbus_camera::{Camera, Role};
use limbus_files::Existing;
use limbus_imaging::Frame;
use limbus_quality::Status;

use super::stream::Stream;
use crate::Scene;
use crate::chooser::{Chooser, Wanted};
use crate::look::{CONTROL_HEIGHT, GAP, Icon, Look, Tone, Type};
use crate::task::Task;
use crate::widgets::{
    Banner, Button, Cut, Zoom, card_at, check_rows, field, inside, is_tall, muted, row, segments, status_line,
};

/// Enough for the medians to outvote a bad frame.
const FRAMES_TO_SAVE: usize = 8;

pub(super) struct Calibration {
    /// `None` is practice, which cannot be saved.
    camera: Option<Camera>,
    stream: Stream,
    gray_card: bool,
    distance: String,
    /// It goes to another thread with each frame, and comes back with the figures.
    calibrator: Option<Calibrator>,
    measuring: Task<(Calibrator, Option<Measured>, Option<Problem>)>,
    /// When the last frame that was measured came. The same frame twice would show no noise.
    last_frame: Option<Instant>,
    measured: Option<Measured>,
    problem: Option<Problem>,
    chooser: Option<Chooser>,
    writing: Task<(&'static str, PathBuf, Option<Camera>)>,
    written: Option<Result<(&'static str, PathBuf), String>>,
    zoom: Zoom,
}

impl Calibration {
    pub(super) fn of(ctx: &Context, camera: Option<Camera>) -> Self {
        Self {
            stream: Stream::start(ctx, camera.clone()),
            camera,
            gray_card: false,
            distance: String::new(),
            calibrator: None,
            measuring: Task::default(),
            last_frame: None,
            measured: None,
            problem: None,
            chooser: None,
            writing: Task::default(),
            written: None,
            zoom: Zoom::default(),
        }
    }

    /// Returns whether it stays open.
    pub(super) fn show(&mut self, ui: &mut Ui, mut rect: Rect, scene: &mut Scene<'_>) -> bool {
        let mut heading = rect.cut_top(58.0, 10.0);
        let closed = row(ui, heading.cut_right(140.0, GAP), Align::Max, |ui| {
            Button::new(ui.tr("ui-close")).icon(Icon::Close).show(ui)
        });
        inside(ui, heading, |ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            ui.label(Type::Title.of(ui.tr("ui-calibration")));
            muted(ui, self.camera.as_ref().map_or_else(|| ui.tr("ui-source-practice"), |camera| camera.name.clone()));
        });
        self.files(ui, &mut rect, scene);

        let mut panel =
            if is_tall(ui) { rect.cut_bottom(rect.height() * 0.5, GAP) } else { rect.cut_right(440.0, GAP) };
        let texture = match self.stream.newest() {
            Some(Ok(frame)) => {
                self.measure(ui, &frame);
                scene.pictures.frame(ui, Id::unique("calibration"), &frame)
            }
            Some(Err(cause)) => {
                Banner::new(Tone::Bad, ui.tr("ui-source-failed")).detail(cause).show_atop(ui, &mut rect);
                None
            }
            None => None,
        };
        self.zoom.show(ui, rect, texture, &ui.tr("ui-calibration-view"));
        row(ui, panel.cut_bottom(CONTROL_HEIGHT, 12.0), Align::Min, |ui| self.buttons(ui));
        card_at(ui, panel, |ui| {
            self.controls(ui);
            ui.separator();
            egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| self.figures(ui));
        });
        !closed
    }

    fn is_for_faces(&self) -> bool {
        self.camera.as_ref().is_some_and(|camera| camera.role == Some(Role::Face))
    }

    fn measure(&mut self, ctx: &Context, frame: &Arc<Frame>) {
        if let Some(Ok((calibrator, measured, problem))) = self.measuring.finished() {
            (self.calibrator, self.measured, self.problem) = (Some(calibrator), measured, problem);
        }
        if self.measuring.is_running() || self.last_frame.replace(frame.received) == Some(frame.received) {
            return;
        }
        let mut calibrator = self.calibrator.take().unwrap_or_else(|| match self.gray_card {
            true => Calibrator::gray_card(),
            false => {
                Calibrator::chart().with_distance_mm(self.distance.trim().replace(',', ".").parse().unwrap_or_default())
            }
        });
        let frame = Arc::clone(frame);
        self.measuring = Task::start(ctx, move || {
            let problem = calibrator.add(&frame).err();
            if problem == Some(Problem::Changed) {
                calibrator.reset();
            }
            let measured = calibrator.measured();
            Ok((calibrator, measured, problem))
        });
    }

    fn controls(&mut self, ui: &mut Ui) {
        let targets = [(false, ui.tr("ui-calibration-chart")), (true, ui.tr("ui-calibration-card"))];
        let mut changed = self.is_for_faces() && segments(ui, &mut self.gray_card, &targets);
        muted(ui, ui.tr(if self.gray_card { "ui-calibration-card-text" } else { "ui-calibration-chart-text" }));
        if !self.gray_card {
            let label = ui.tr("ui-calibration-distance");
            changed |= field(ui, &label, &label, &mut self.distance, f32::INFINITY).changed();
        }
        if changed {
            (self.calibrator, self.measuring, self.measured) = Default::default();
        }
    }

    fn figures(&self, ui: &mut Ui) {
        if let Some(problem) = self.problem {
            status_line(ui, Status::Warn, problem.advice().text(ui.language()));
        }
        let Some(measured) = &self.measured else { return };
        ui.label(Type::Strong.of(ui.tr_with("ui-calibration-frames", &[("count", measured.frames.into())])));
        check_rows(ui, &measured.judge(&Limits::of(measured.target)).checks, true);
        for hint in measured.hints() {
            status_line(ui, Status::Unknown, hint.text(ui.language()));
        }
    }

    fn buttons(&mut self, ui: &mut Ui) {
        let settled =
            self.measured.as_ref().filter(|measured| measured.frames >= FRAMES_TO_SAVE && !self.writing.is_running());
        let ready = settled.zip(self.camera.as_ref());
        if Button::new(ui.tr("ui-calibration-save")).primary().icon(Icon::Check).enabled(ready.is_some()).show(ui)
            && let Some((measured, camera)) = ready
        {
            let (optics, mut camera) = (measured.optics.clone(), camera.clone());
            self.writing =
                Task::start(ui, move || Ok(("ui-calibration-saved", camera.save_calibration(&optics)?, Some(camera))));
        }
        if Button::new(ui.tr("ui-calibration-target")).icon(Icon::Download).show(ui) {
            self.chooser = Chooser::open(ui, "ui-calibration-target", Wanted::Folder);
        }
    }

    /// Saves the chart once a folder is chosen, and tells of the last file that was written.
    fn files(&mut self, ui: &mut Ui, rect: &mut Rect, scene: &mut Scene<'_>) {
        if let Some(folder) = Chooser::show(&mut self.chooser, ui) {
            let target = if self.is_for_faces() { Target::Face } else { Target::Iris };
            self.writing = Task::start(ui, move || {
                let file = folder.join(format!("{}-target.pdf", target.name()));
                limbus_files::write_atomic(&file, &target.pdf().unwrap_or_default(), Existing::Refuse)?;
                Ok(("ui-calibration-target-saved", file, None))
            });
        }
        if let Some(outcome) = self.writing.finished() {
            self.written = Some(outcome.map(|(message, file, calibrated)| {
                if calibrated.is_some() {
                    self.camera = calibrated;
                    scene.equipment.look_again(ui);
                }
                (message, file)
            }));
        }
        let banner = match &self.written {
            Some(Ok((message, file))) => Banner::new(Tone::Good, ui.tr(message)).detail(file.to_string_lossy()),
            Some(Err(cause)) => Banner::new(Tone::Bad, ui.tr("ui-write-failed")).detail(cause),
            None => return,
        };
        banner.show_atop(ui, rect);
    }
}
