//! What the person takes away: a print sheet, sent to a printer or saved, or the digital photo for an issuer.

use std::path::PathBuf;
use std::sync::Arc;

use egui::Context;
use limbus_files::Existing;
use limbus_print::{MIN_DPI, Made, Original, Paper, Print, PrintError, PrintSize, Sheet};
use limbus_station::Judge;
use limbus_text::Language;

use crate::Scene;
use crate::look::Look;
use crate::task::{Failure, Task};

const PNG_DPI: u32 = 600;

pub(crate) enum Destination {
    Printer(Option<String>),
    /// A folder.
    Pdf(PathBuf),
    Png(PathBuf),
    DigitalPhoto(PathBuf),
}

#[derive(Clone)]
pub(crate) struct Order {
    pub(crate) original: Arc<Original>,
    /// Names the files.
    id: String,
    pub(crate) size: PrintSize,
    pub(crate) paper: Paper,
    /// `None` fills the sheet.
    pub(crate) copies: Option<usize>,
}

impl Order {
    /// On photo paper, as a booth does.
    pub(crate) fn usual(scene: &Scene<'_>, original: Arc<Original>, id: &str) -> Self {
        let size = PrintSize::of_document(&original.profile.face).unwrap_or(scene.equipment.photo_size);
        Self { original, id: id.to_owned(), size, paper: Paper::In4x6, copies: None }
    }

    pub(crate) fn print(&self, language: Language) -> Result<Print, Failure> {
        accepted(self.original.print(&mut Judge::new(), Some(self.size))?, "ui-print-unfit", language)
    }

    pub(crate) fn sheet<'a>(&self, print: &'a Print) -> Result<Sheet<'a>, PrintError> {
        let sheet = print.sheet(self.paper)?;
        let copies = self.copies.unwrap_or(sheet.copies());
        sheet.with_copies(copies)
    }

    fn fill(&self, to: Destination, language: Language) -> Result<Printed, Failure> {
        let Self { original, id, size, paper, .. } = self;
        let write = |file: PathBuf, bytes: &[u8]| {
            limbus_files::write_atomic(&file, bytes, Existing::Refuse).map(|()| Some(file))
        };
        if let Destination::DigitalPhoto(folder) = to {
            let photo = accepted(original.digital(&mut Judge::new())?, "ui-photo-unfit", language)?;
            let file = write(folder.join(format!("{id}-{}.jpg", original.profile.name)), &photo.jpeg)?;
            return Ok(Printed { message: "ui-photo-saved", file, soft: false });
        }
        let print = self.print(language)?;
        let (sheet, name) = (self.sheet(&print)?, format!("{id}-{size}-{paper}"));
        let file = match to {
            Destination::Printer(printer) => match sheet.send(printer.as_deref()) {
                Err(PrintError::NoCups(cause)) => {
                    return Err(language.format("ui-print-no-lp", &[("cause", cause.to_string().into())]).into());
                }
                sent => sent.map(|()| None)?,
            },
            Destination::Png(folder) => write(folder.join(name + ".png"), &sheet.png(PNG_DPI)?)?,
            Destination::Pdf(folder) | Destination::DigitalPhoto(folder) => {
                write(folder.join(name + ".pdf"), &sheet.pdf())?
            }
        };
        let message = if file.is_some() { "ui-print-saved" } else { "ui-print-sent" };
        Ok(Printed { message, file, soft: sheet.portrait_dpi().round() < MIN_DPI.into() })
    }
}

pub(crate) struct Printed {
    /// The key of what to tell the clerk.
    pub(crate) message: &'static str,
    pub(crate) file: Option<PathBuf>,
    /// The portrait has too few pixels for a sharp print.
    pub(crate) soft: bool,
}

#[derive(Default)]
pub(crate) struct Printing {
    task: Task<Printed>,
    outcome: Option<Result<Printed, String>>,
}

impl Printing {
    /// The usual sheet of the station's enrollment, on its printer.
    pub(crate) fn print(&mut self, ctx: &Context, scene: &Scene<'_>) {
        if let Some(original) = Original::captured(scene.snapshot) {
            let printer = Destination::Printer(scene.equipment.printer.clone());
            self.start(ctx, Order::usual(scene, Arc::new(original), ""), printer);
        }
    }

    pub(crate) fn is_running(&self) -> bool {
        self.task.is_running()
    }

    pub(crate) fn outcome(&mut self) -> Option<&Result<Printed, String>> {
        self.outcome = self.task.finished().or(self.outcome.take());
        self.outcome.as_ref()
    }

    pub(crate) fn start(&mut self, ctx: &Context, order: Order, to: Destination) {
        let language = ctx.language();
        (self.task, self.outcome) = (Task::start(ctx, move || order.fill(to, language)), None);
    }
}

/// `refusal` is the key of a message that takes the checks that fail.
fn accepted<T>(made: Made<T>, refusal: &str, language: Language) -> Result<T, Failure> {
    let checks = made.faults(language);
    made.photo.ok_or_else(|| language.format(refusal, &[("checks", checks.into())]).into())
}
