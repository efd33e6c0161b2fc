//! What the person takes away: a print sheet, sent to a printer or saved, or the digital photo for an issuer.

use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use egui::{Context, Ui};
use limbus_files::Existing;
use limbus_print::{MIN_DPI, Made, Original, Paper, PhotoSize};
use limbus_station::Judge;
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
    DigitalPhoto(PathBuf),
}

pub(crate) struct Printed {
    /// The key of what to tell the clerk.
    message: &'static str,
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
        self.start(ctx, scene, (usual_size(scene), Paper::In4x6), printer);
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
        let Some(original) = Original::captured(snapshot) else { return };
        let id = snapshot.finished.as_ref().and_then(|finished| finished.id.clone()).unwrap_or_default();
        let language = ctx.language();
        let work = move || {
            let write = |file: PathBuf, bytes: &[u8]| {
                limbus_files::write_atomic(&file, bytes, Existing::Refuse).map(|()| Some(file))
            };
            if let Destination::DigitalPhoto(folder) = to {
                let photo = accepted(original.digital(&mut Judge::new())?, "ui-photo-unfit", language)?;
                let file = write(folder.join(format!("{id}-{}.jpg", original.profile.name)), &photo.jpeg)?;
                return Ok(Printed { message: "ui-photo-saved", file, soft: false });
            }
            let print = accepted(original.print(&mut Judge::new(), Some(size))?, "ui-print-unfit", language)?;
            let (sheet, name) = (print.sheet(paper)?, format!("{id}-{size}-{paper}"));
            let file = match to {
                Destination::Printer(printer) => {
                    send(&sheet.pdf(), printer.as_deref(), paper, language).map(|()| None)?
                }
                Destination::Png(folder) => write(folder.join(name + ".png"), &sheet.png(PNG_DPI)?)?,
                Destination::Pdf(folder) | Destination::DigitalPhoto(folder) => {
                    write(folder.join(name + ".pdf"), &sheet.pdf())?
                }
            };
            let message = if file.is_some() { "ui-print-saved" } else { "ui-print-sent" };
            Ok(Printed { message, file, soft: sheet.portrait_dpi().round() < MIN_DPI.into() })
        };
        (self.task, self.outcome) = (Task::start(ctx, work), None);
    }
}

fn usual_size(scene: &Scene<'_>) -> PhotoSize {
    PhotoSize::of_document(&scene.snapshot.profile.face).unwrap_or(scene.equipment.photo_size)
}

fn size_label(ctx: &Context, size: PhotoSize) -> String {
    let [width, height] = size.millimeters();
    match size {
        PhotoSize::In2x2 => ctx.tr("ui-print-2x2"),
        _ => ctx.tr_with("ui-print-millimeters", &[("width", width.into()), ("height", height.into())]),
    }
}

/// `refusal` is the key of a message that takes the checks that fail.
fn accepted<T>(made: Made<T>, refusal: &str, language: Language) -> Result<T, Failure> {
    let checks = made.faults(language);
    made.photo.ok_or_else(|| language.format(refusal, &[("checks", checks.into())]).into())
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
    /// What the chosen folder is for.
    saving: Option<fn(PathBuf) -> Destination>,
}

impl PrintDialog {
    pub(crate) fn open(&mut self, scene: &Scene<'_>) {
        (self.sheet, self.printing.outcome) = (Some((usual_size(scene), Paper::In4x6)), None);
    }

    pub(crate) fn show(&mut self, ctx: &Context, scene: &Scene<'_>) {
        let Some(mut sheet) = self.sheet else { return };
        if self.chooser.is_some() {
            if let (Some(folder), Some(into)) = (Chooser::show(&mut self.chooser, ctx), self.saving) {
                self.printing.start(ctx, scene, sheet, into(folder));
            }
            return;
        }
        let answer = dialog(ctx, &ctx.tr("ui-print-sheet"), 540.0, |ui| {
            muted(ui, ui.tr("ui-print-text"));
            let usual = Some(usual_size(scene)).filter(|size| !PhotoSize::ALL.contains(size));
            let sizes: Vec<_> = usual.iter().chain(PhotoSize::ALL).map(|&size| (size, size_label(ctx, size))).collect();
            let papers =
                [(Paper::In4x6, "ui-paper-4x6"), (Paper::A4, "ui-paper-a4"), (Paper::Letter, "ui-paper-letter")];
            ui.columns_const(|[left, right]| {
                choice(left, &ctx.tr("ui-print-size"), &mut sheet.0, &sizes);
                choice(right, &ctx.tr("ui-paper"), &mut sheet.1, &papers.map(|(paper, key)| (paper, ctx.tr(key))));
            });
            ui.add_space(4.0);
            ui.horizontal(|ui| self.destinations(ui, scene, sheet));
            if scene.snapshot.profile.face.document.is_some() {
                self.offer_to_save(ui, ["ui-photo-save", "ui-photo-save-title"], Destination::DigitalPhoto);
            }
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
        self.offer_to_save(ui, ["ui-print-pdf", "ui-print-save-title"], Destination::Pdf);
        self.offer_to_save(ui, ["ui-print-png", "ui-print-save-title"], Destination::Png);
    }

    fn offer_to_save(&mut self, ui: &mut Ui, [label, title]: [&'static str; 2], into: fn(PathBuf) -> Destination) {
        if Button::new(ui.tr(label)).icon(Icon::Download).enabled(!self.printing.is_running()).show(ui) {
            (self.saving, self.chooser) = (Some(into), Chooser::open(ui, title, Wanted::Folder));
        }
    }

    fn report(&mut self, ui: &mut Ui) {
        match self.printing.outcome() {
            Some(Ok(Printed { message, file, soft })) => {
                let banner = Banner::new(Tone::Good, ui.tr(message));
                match file {
                    Some(file) => banner.detail(file.to_string_lossy()).show(ui),
                    None => banner.show(ui),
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
