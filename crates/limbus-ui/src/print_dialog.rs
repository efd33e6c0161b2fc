//! The desk's choice of size, paper, copies and destination, beside a preview of the sheet.

use std::path::PathBuf;
use std::sync::Arc;

use egui::{Color32, Context, Id, Sense, StrokeKind, Ui, vec2};
use image::DynamicImage;
use limbus_print::{Original, Paper, PhotoSize, Print, PrintSize};

use crate::Scene;
use crate::chooser::{Chooser, Wanted};
use crate::look::{Icon, Look, Tone};
use crate::pictures::{WHOLE, describe_picture, fit};
use crate::printing::{Destination, Order, Printed, Printing};
use crate::task::Task;
use crate::widgets::{Banner, Button, choice, dialog, dialog_buttons, muted, working};

const PREVIEW: egui::Vec2 = vec2(220.0, 310.0);

#[derive(Default)]
pub(crate) struct PrintDialog(Option<Open>);

struct Open {
    order: Order,
    printer: Option<String>,
    printers: Vec<String>,
    listing: Task<Vec<String>>,
    previewing: Task<Preview>,
    preview: Option<Result<Preview, String>>,
    printing: Printing,
    chooser: Option<Chooser>,
    /// What the chosen folder is for.
    saving: fn(PathBuf) -> Destination,
}

struct Preview {
    /// Kept, so that another paper or count needs no second judging.
    print: Arc<Print>,
    page: Arc<DynamicImage>,
    most_copies: usize,
}

impl PrintDialog {
    /// `id` names the files.
    pub(crate) fn open(&mut self, ctx: &Context, scene: &Scene<'_>, original: Arc<Original>, id: &str) {
        let mut open = Open {
            order: Order::usual(scene, original, id),
            printer: scene.equipment.printer.clone(),
            printers: scene.equipment.printer.iter().cloned().collect(),
            listing: Task::start(ctx, || Ok(limbus_print::printers())),
            previewing: Task::default(),
            preview: None,
            printing: Printing::default(),
            chooser: None,
            saving: Destination::Pdf,
        };
        open.make_preview(ctx);
        self.0 = Some(open);
    }

    pub(crate) fn is_open(&self) -> bool {
        self.0.is_some()
    }

    pub(crate) fn show(&mut self, ctx: &Context, scene: &mut Scene<'_>) {
        self.0.take_if(|open| !open.show(ctx, scene));
    }
}

impl Open {
    /// Returns whether it stays open.
    fn show(&mut self, ctx: &Context, scene: &mut Scene<'_>) -> bool {
        if self.chooser.is_some() {
            if let Some(folder) = Chooser::show(&mut self.chooser, ctx) {
                self.printing.start(ctx, self.order.clone(), (self.saving)(folder));
            }
            return true;
        }
        self.preview = self.previewing.finished().or(self.preview.take());
        if let Some(Ok(listed)) = self.listing.finished() {
            self.printers.retain(|known| !listed.contains(known));
            self.printers.extend(listed);
        }
        let answer = dialog(ctx, &ctx.tr("ui-print-sheet"), 700.0, |ui| {
            ui.horizontal_top(|ui| {
                self.show_preview(ui, scene);
                ui.vertical(|ui| self.choices(ui));
            });
            self.report(ui);
            dialog_buttons(ui, None, Some(Button::new(ui.tr("ui-close"))))
        });
        answer.is_none()
    }

    fn make_preview(&mut self, ctx: &Context) {
        let (order, language) = (self.order.clone(), ctx.language());
        let made = self.preview.as_ref().and_then(|preview| preview.as_ref().ok()).map(|it| Arc::clone(&it.print));
        self.previewing = Task::start(ctx, move || {
            let print = match made.filter(|print| print.size == order.size) {
                Some(print) => print,
                None => Arc::new(order.print(language)?),
            };
            let (most_copies, page) = (print.sheet(order.paper)?.copies(), order.sheet(&print)?.preview()?);
            Ok(Preview { print, page: Arc::new(page), most_copies })
        });
    }

    fn show_preview(&self, ui: &mut Ui, scene: &mut Scene<'_>) {
        let (place, response) = ui.allocate_exact_size(PREVIEW, Sense::hover());
        if let Some(Ok(preview)) = self.preview.as_ref().filter(|_| !self.previewing.is_running())
            && let Some(page) = scene.pictures.image(ui, Id::unique("sheet"), &preview.page)
        {
            describe_picture(&response, &ui.tr("ui-print-preview"));
            ui.painter().image(page.id, fit(page.size, place), WHOLE, Color32::WHITE);
            ui.painter().rect_stroke(fit(page.size, place), 0, (1.0, ui.palette().outline), StrokeKind::Inside);
        } else {
            ui.painter().rect_filled(place, 0, ui.palette().well);
        }
    }

    fn choices(&mut self, ui: &mut Ui) {
        muted(ui, ui.tr("ui-print-text"));
        let order = &mut self.order;
        let own = PrintSize::of_document(&order.original.profile.face).unwrap_or(order.size);
        let own = Some(own).filter(|size| !matches!(size, PrintSize::Usual(_)));
        let usual = PhotoSize::ALL.iter().copied().map(PrintSize::Usual);
        let sizes: Vec<_> = own.into_iter().chain(usual).map(|size| (size, size_label(ui, size))).collect();
        let papers = [(Paper::In4x6, "ui-paper-4x6"), (Paper::A4, "ui-paper-a4"), (Paper::Letter, "ui-paper-letter")];
        let papers = papers.map(|(paper, key)| (paper, ui.tr(key)));
        let most = self.preview.as_ref().and_then(|it| it.as_ref().ok()).map_or(0, |preview| preview.most_copies);
        let counts: Vec<_> =
            (1..=most).rev().map(|count| (Some(count).filter(|_| count < most), count.to_string())).collect();
        let named = self.printers.iter().map(|name| (Some(name.clone()), name.clone()));
        let printers: Vec<_> = [(None, ui.tr("ui-print-default-printer"))].into_iter().chain(named).collect();
        let changed = ui.columns_const(|[left, right]| {
            let reshaped = choice(left, &left.tr("ui-print-size"), &mut order.size, &sizes)
                | choice(right, &right.tr("ui-paper"), &mut order.paper, &papers);
            order.copies.take_if(|_| reshaped);
            choice(right, &right.tr("ui-print-printer"), &mut self.printer, &printers);
            reshaped | choice(left, &left.tr("ui-print-copies"), &mut order.copies, &counts)
        });
        if changed {
            self.make_preview(ui);
        }
        ui.add_space(4.0);
        ui.horizontal_wrapped(|ui| {
            if Button::new(ui.tr("ui-print"))
                .primary()
                .icon(Icon::Printer)
                .enabled(!self.printing.is_running())
                .show(ui)
            {
                self.printing.start(ui, self.order.clone(), Destination::Printer(self.printer.clone()));
            }
            self.offer_to_save(ui, ["ui-print-pdf", "ui-print-save-title"], Destination::Pdf);
            self.offer_to_save(ui, ["ui-print-png", "ui-print-save-title"], Destination::Png);
            if self.order.original.profile.face.document.is_some() {
                self.offer_to_save(ui, ["ui-photo-save", "ui-photo-save-title"], Destination::DigitalPhoto);
            }
        });
    }

    fn offer_to_save(&mut self, ui: &mut Ui, [label, title]: [&'static str; 2], into: fn(PathBuf) -> Destination) {
        if Button::new(ui.tr(label)).icon(Icon::Download).enabled(!self.printing.is_running()).show(ui) {
            (self.saving, self.chooser) = (into, Chooser::open(ui, title, Wanted::Folder));
        }
    }

    fn report(&mut self, ui: &mut Ui) {
        match (self.printing.outcome(), &self.preview) {
            (Some(Ok(Printed { message, file, soft })), _) => {
                let banner = Banner::new(Tone::Good, ui.tr(message));
                match file {
                    Some(file) => banner.detail(file.to_string_lossy()).show(ui),
                    None => banner.show(ui),
                };
                if *soft {
                    Banner::new(Tone::Caution, ui.tr("ui-print-soft")).show(ui);
                }
            }
            (Some(Err(cause)), _) | (None, Some(Err(cause))) => {
                Banner::new(Tone::Bad, ui.tr("ui-print-failed")).detail(cause).show(ui);
            }
            (None, _) => {}
        }
        if self.printing.is_running() {
            ui.horizontal(|ui| working(ui, &ui.tr("ui-print-working")));
        }
    }
}

fn size_label(ctx: &Context, size: PrintSize) -> String {
    let [width, height] = size.millimeters();
    match size {
        PrintSize::Usual(PhotoSize::In2x2) => ctx.tr("ui-print-2x2"),
        _ => ctx.tr_with("ui-print-millimeters", &[("width", width.into()), ("height", height.into())]),
    }
}
