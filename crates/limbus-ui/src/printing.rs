//! Print sheets of the saved portrait: sent to a printer, or saved as a file.

use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use egui::{Context, Ui};
use image::DynamicImage;
use limbus_face::{FaceAnalyzer, FaceRules, JudgeOptions};
use limbus_files::Existing;
use limbus_imaging::Frame;
use limbus_print::{MIN_DPI, Paper, PhotoSize, Sheet};
use limbus_station::Step;
use limbus_text::Language;

use crate::Scene;
use crate::chooser::{Chooser, Wanted};
use crate::look::{Icon, Look, Tone};
use crate::task::{Failure, Task};
use crate::widgets::{Banner, Button, choice, dialog, dialog_buttons, muted, working};

const PNG_DPI: u32 = 600;

#[derive(Clone)]
enum Destination {
    Printer(Option<String>),
    /// A folder.
    Pdf(PathBuf),
    Png(PathBuf),
}

pub(crate) struct Printed {
    file: Option<PathBuf>,
    /// The portrait has too few pixels for a sharp print.
    soft: bool,
}

#[derive(Default)]
pub(crate) struct Printing {
    task: Task<Printed>,
    outcome: Option<Result<Printed, String>>,
}

impl Printing {
    /// On photo paper, as a booth does.
    pub(crate) fn print(&mut self, ctx: &Context, scene: &Scene<'_>) {
        let printer = Destination::Printer(scene.equipment.printer.clone());
        self.start(ctx, scene, (scene.equipment.photo_size, Paper::In4x6), printer);
    }

    pub(crate) fn is_running(&self) -> bool {
        self.task.is_running()
    }

    pub(crate) fn outcome(&mut self) -> Option<&Result<Printed, String>> {
        self.outcome = self.task.finished().or(self.outcome.take());
        self.outcome.as_ref()
    }

    fn start(&mut self, ctx: &Context, scene: &Scene<'_>, (size, paper): (PhotoSize, Paper), to: Destination) {
        let snapshot = scene.snapshot;
        let Some(face) = snapshot.capture(Step::Face).cloned() else { return };
        let (rules, mut options) = (size.rules(&snapshot.profile.face), snapshot.subject.judge_options());
        options.marks = snapshot.marks;
        let id = snapshot.finished.as_ref().and_then(|finished| finished.id.clone()).unwrap_or_default();
        let (name, language) = (format!("{id}-{}-{}", size.name(), paper.name()), ctx.language());
        let work = move || {
            let overridden = !face.assessment.accepted();
            let portrait = cut_for_print(&face.judged.frame, &rules, &options, overridden, language)?;
            let sheet = Sheet::new(&portrait, size, paper)?;
            let write =
                |file: PathBuf, bytes: &[u8]| limbus_files::write_atomic(&file, bytes, Existing::Refuse).map(|()| file);
            let file = match to {
                Destination::Printer(printer) => {
                    send(&sheet.pdf(), printer.as_deref(), paper, language).map(|()| None)?
                }
                Destination::Pdf(folder) => Some(write(folder.join(name + ".pdf"), &sheet.pdf())?),
                Destination::Png(folder) => Some(write(folder.join(name + ".png"), &sheet.png(PNG_DPI)?)?),
            };
            Ok(Printed { file, soft: sheet.portrait_dpi() < MIN_DPI.into() })
        };
        (self.task, self.outcome) = (Task::start(ctx, work), None);
    }
}

/// A print has a shape and a head size of its own, so it is cut from the frame anew, and judged anew.
fn cut_for_print(
    frame: &Frame,
    rules: &FaceRules,
    options: &JudgeOptions,
    overridden: bool,
    language: Language,
) -> Result<DynamicImage, Failure> {
    let analysis = FaceAnalyzer::new()?.analyze(frame)?;
    let judgment = limbus_face::judge(frame, &analysis, rules, options);
    let portrait = limbus_face::portrait(frame, &judgment).filter(|_| overridden || judgment.assessment.accepted());
    portrait.map(|portrait| portrait.image).ok_or_else(|| {
        let failed: Vec<_> = judgment.assessment.failures().map(|check| check.label(language)).collect();
        language.format("ui-print-unfit", &[("checks", failed.join(", ").into())]).into()
    })
}

/// Through a pipe, so that the station leaves no file behind.
fn send(pdf: &[u8], printer: Option<&str>, paper: Paper, language: Language) -> Result<(), Failure> {
    let media = if paper == Paper::In4x6 { "na_index-4x6_4x6in" } else { paper.name() };
    let mut lp = Command::new("lp");
    lp.args(printer.iter().flat_map(|printer| ["-d", printer])).args([
        "-o",
        "print-scaling=none",
        "-o",
        &format!("media={media}"),
    ]);
    let mut lp = lp
        .stdin(Stdio::piped())
        .stdout(Stdio::null())
        .stderr(Stdio::piped())
        .spawn()
        .map_err(|error| language.format("ui-print-no-lp", &[("cause", error.to_string().into())]))?;
    let written = lp.stdin.take().map_or(Ok(()), |mut pipe| pipe.write_all(pdf));
    let ended = lp.wait_with_output()?;
    match String::from_utf8_lossy(&ended.stderr).trim() {
        _ if ended.status.success() => Ok(written?),
        "" => Err(format!("lp: {}", ended.status).into()),
        complaint => Err(complaint.into()),
    }
}

/// The desk's choice of size, paper and destination.
#[derive(Default)]
pub(crate) struct PrintDialog {
    /// `None` while it is closed.
    sheet: Option<(PhotoSize, Paper)>,
    printing: Printing,
    chooser: Option<Chooser>,
    as_png: bool,
}

impl PrintDialog {
    pub(crate) fn open(&mut self, scene: &Scene<'_>) {
        (self.sheet, self.printing.outcome) = (Some((scene.equipment.photo_size, Paper::In4x6)), None);
    }

    pub(crate) fn show(&mut self, ctx: &Context, scene: &Scene<'_>) {
        let Some(mut sheet) = self.sheet else { return };
        if self.chooser.is_some() {
            if let Some(folder) = Chooser::show(&mut self.chooser, ctx) {
                let to = if self.as_png { Destination::Png(folder) } else { Destination::Pdf(folder) };
                self.printing.start(ctx, scene, sheet, to);
            }
            return;
        }
        let answer = dialog(ctx, &ctx.tr("ui-print-sheet"), 540.0, |ui| {
            muted(ui, ui.tr("ui-print-text"));
            let sizes = [(PhotoSize::Mm35x45, "ui-print-35x45"), (PhotoSize::In2x2, "ui-print-2x2")];
            let papers =
                [(Paper::In4x6, "ui-paper-4x6"), (Paper::A4, "ui-paper-a4"), (Paper::Letter, "ui-paper-letter")];
            ui.columns_const(|[left, right]| {
                choice(left, &ctx.tr("ui-print-size"), &mut sheet.0, &sizes.map(|(size, key)| (size, ctx.tr(key))));
                choice(right, &ctx.tr("ui-paper"), &mut sheet.1, &papers.map(|(paper, key)| (paper, ctx.tr(key))));
            });
            ui.add_space(4.0);
            ui.horizontal(|ui| self.destinations(ui, scene, sheet));
            self.report(ui);
            dialog_buttons(ui, None, Some(Button::new(ui.tr("ui-close"))))
        });
        self.sheet = answer.is_none().then_some(sheet);
    }

    fn destinations(&mut self, ui: &mut Ui, scene: &Scene<'_>, sheet: (PhotoSize, Paper)) {
        let free = !self.printing.is_running();
        if Button::new(ui.tr("ui-print")).primary().icon(Icon::Printer).enabled(free).show(ui) {
            self.printing.start(ui, scene, sheet, Destination::Printer(scene.equipment.printer.clone()));
        }
        for (label, as_png) in [("ui-print-pdf", false), ("ui-print-png", true)] {
            if Button::new(ui.tr(label)).icon(Icon::Download).enabled(free).show(ui) {
                (self.as_png, self.chooser) = (as_png, Chooser::open(ui, "ui-print-save-title", Wanted::Folder));
            }
        }
    }

    fn report(&mut self, ui: &mut Ui) {
        match self.printing.outcome() {
            Some(Ok(Printed { file, soft })) => {
                match file {
                    Some(file) => {
                        Banner::new(Tone::Good, ui.tr("ui-print-saved")).detail(file.to_string_lossy()).show(ui)
                    }
                    None => Banner::new(Tone::Good, ui.tr("ui-print-sent")).show(ui),
                };
                if *soft {
                    Banner::new(Tone::Caution, ui.tr("ui-print-soft")).show(ui);
                }
            }
            Some(Err(cause)) => drop(Banner::new(Tone::Bad, ui.tr("ui-print-failed")).detail(cause).show(ui)),
            None => {}
        }
        if self.printing.is_running() {
            ui.horizontal(|ui| working(ui, &ui.tr("ui-print-working")));
        }
    }
}
