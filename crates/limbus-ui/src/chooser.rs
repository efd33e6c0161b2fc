//! A dialog that picks a file or a folder. It needs no desktop service, so it works on a bare kiosk too.

use std::path::{Path, PathBuf};
use std::{env, fs};

use egui::{Align2, Context, Key, Role, Sense, Ui, WidgetInfo, vec2};
use limbus_imaging::legible_path;

use crate::look::{CONTROL_HEIGHT, Icon, Look, Tone, Type};
use crate::system;
use crate::task::{Failure, Task};
use crate::widgets::{Answer, Banner, Button, dialog, dialog_buttons, field, focus_ring, muted};

const MOST_ENTRIES: usize = 20_000;
const ROW_HEIGHT: f32 = 30.0;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Wanted {
    File,
    /// One that may not exist yet.
    Folder,
}

pub(crate) struct Chooser {
    title: &'static str,
    wanted: Wanted,
    typed: String,
    /// Whether the next pass puts the keyboard into the path.
    focus: bool,
    folder: Listing,
    looking: Task<Found>,
    fault: Option<String>,
}

#[derive(Default)]
struct Listing {
    path: PathBuf,
    /// Folders first.
    entries: Vec<Entry>,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Entry {
    is_file: bool,
    sorted_as: String,
    path: PathBuf,
}

enum Found {
    Chosen(PathBuf),
    Folder(Listing),
}

impl Chooser {
    /// Starts where the last choice was made. `title` is a message key.
    pub(crate) fn open(ctx: &Context, title: &'static str, wanted: Wanted) -> Option<Self> {
        let last: Option<PathBuf> = ctx.data(|data| data.get_temp(egui::Id::unique("last folder")));
        let looking = Task::start(ctx, move || {
            let places = [last, env::current_dir().ok(), env::home_dir(), Some("/".into())];
            Ok(Found::Folder(places.iter().flatten().find_map(|place| list(place).ok()).unwrap_or_default()))
        });
        Some(Self {
            title,
            wanted,
            typed: String::new(),
            focus: true,
            folder: Listing::default(),
            looking,
            fault: None,
        })
    }

    /// Shows the dialog if there is one, and closes it once it is answered.
    pub(crate) fn show(open: &mut Option<Self>, ctx: &Context) -> Option<PathBuf> {
        let chooser = open.as_mut()?;
        match chooser.looking.finished() {
            Some(Ok(Found::Chosen(path))) => {
                ctx.data_mut(|data| data.insert_temp(egui::Id::unique("last folder"), chooser.folder.path.clone()));
                *open = None;
                return Some(path);
            }
            Some(Ok(Found::Folder(listing))) => (chooser.folder, chooser.fault) = (listing, None),
            Some(Err(fault)) => chooser.fault = Some(fault),
            None => {}
        }
        match dialog(ctx, &ctx.tr(chooser.title), 620.0, |ui| chooser.content(ui)) {
            Some(Answer::Yes) => chooser.submit(ctx),
            Some(Answer::No) => *open = None,
            None => {}
        }
        None
    }

    fn content(&mut self, ui: &mut Ui) -> Option<Answer> {
        ui.horizontal(|ui| {
            let parent = self.folder.path.parent().map(Path::to_owned);
            if Button::new(ui.tr("ui-chooser-up")).only_icon(Icon::Up).enabled(parent.is_some()).show(ui) {
                self.go(ui, parent.unwrap_or_default());
            }
            ui.add(egui::Label::new(Type::Strong.of(legible_path(&self.folder.path))).truncate());
        });
        let frame = egui::Frame::new().stroke((1.0, ui.palette().line)).corner_radius(8).inner_margin(4);
        if let Some(path) = frame.show(ui, |ui| self.entries(ui)).inner {
            self.go(ui, path);
        }
        let (hint, deed) = match self.wanted {
            Wanted::File => ("ui-chooser-file-hint", "ui-chooser-open"),
            Wanted::Folder => ("ui-chooser-folder-hint", "ui-chooser-use-folder"),
        };
        let typed = field(ui, &ui.tr("ui-chooser-path"), &ui.tr(hint), &mut self.typed, f32::INFINITY);
        let entered = typed.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
        if !ui.is_sizing_pass() && std::mem::replace(&mut self.focus, entered) {
            typed.request_focus();
        }
        if let Some(fault) = &self.fault {
            Banner::new(Tone::Bad, fault).show(ui);
        }
        let ready = self.wanted == Wanted::Folder || !self.typed.trim().is_empty();
        let yes = Button::new(ui.tr(deed)).primary().enabled(ready);
        dialog_buttons(ui, Some(yes), Some(Button::new(ui.tr("ui-cancel"))))
            .or((entered && ready).then_some(Answer::Yes))
    }

    /// Returns the entry that was pressed.
    fn entries(&self, ui: &mut Ui) -> Option<PathBuf> {
        let height = (ui.content_rect().height() - 9.0 * CONTROL_HEIGHT).clamp(120.0, 300.0);
        ui.set_height(height);
        ui.take_available_width();
        ui.spacing_mut().item_spacing.y = 0.0;
        let entries = &self.folder.entries;
        let count =
            if self.wanted == Wanted::File { entries.len() } else { entries.partition_point(|entry| !entry.is_file) };
        if count == 0 {
            ui.centered_and_justified(|ui| muted(ui, ui.tr("ui-chooser-empty")));
            return None;
        }
        let list = egui::ScrollArea::vertical().id_salt(&self.folder.path).auto_shrink(false);
        let shown = list.show_rows(ui, ROW_HEIGHT, count, |ui, rows| {
            entries[rows]
                .iter()
                .filter(|entry| entry.show(ui))
                .map(|entry| entry.path.clone())
                .fold(None, |_, path| Some(path))
        });
        shown.inner
    }

    fn go(&mut self, ctx: &Context, path: PathBuf) {
        self.looking = Task::start(ctx, move || look_at(path));
    }

    fn submit(&mut self, ctx: &Context) {
        let typed = Path::new(self.typed.trim());
        let path = match (typed.strip_prefix("~"), env::home_dir()) {
            (Ok(rest), Some(home)) => home.join(rest),
            _ => self.folder.path.join(typed),
        };
        match self.wanted {
            Wanted::File => self.go(ctx, path),
            Wanted::Folder => self.looking = Task::start(ctx, move || Ok(Found::Chosen(path))),
        }
    }
}

impl Entry {
    fn show(&self, ui: &mut Ui) -> bool {
        let (palette, name) = (ui.palette(), legible_path(self.path.file_name().map_or(&self.path, Path::new)));
        let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), ROW_HEIGHT), Sense::click());
        response.widget_info(|| WidgetInfo::labeled(Role::Button, true, &name));
        let painter = ui.painter_at(rect);
        if response.hovered() {
            painter.rect_filled(rect, 6, palette.well);
        }
        let (icon, ink) = if self.is_file { (Icon::File, palette.muted) } else { (Icon::Folder, palette.accent) };
        icon.paint(&painter, rect.left_center() + vec2(18.0, 0.0), 17.0, ink);
        painter.text(rect.left_center() + vec2(36.0, 0.0), Align2::LEFT_CENTER, name, Type::Body.font(), palette.text);
        focus_ring(ui, &response, 6);
        // The second half of a double click would land on whatever the opened folder shows in this row.
        response.clicked() && !response.double_clicked()
    }
}

fn look_at(path: PathBuf) -> Result<Found, Failure> {
    let found = fs::metadata(&path).and_then(|metadata| match metadata.is_dir() {
        true => list(&path).map(Found::Folder),
        false => Ok(Found::Chosen(path.clone())),
    });
    found.map_err(|error| format!("{}: {error}", legible_path(&path)).into())
}

fn list(folder: &Path) -> std::io::Result<Listing> {
    let named =
        fs::read_dir(folder)?.flatten().map(|entry| (entry.file_name().to_string_lossy().to_lowercase(), entry.path()));
    let visible = named.filter(|(name, _)| !name.starts_with('.')).take(MOST_ENTRIES);
    let mut entries: Vec<_> =
        visible.map(|(sorted_as, path)| Entry { is_file: !path.is_dir(), sorted_as, path }).collect();
    let path = system::resolved(folder)?;
    if path.parent().is_none() {
        let others = system::drives().into_iter().filter(|drive| *drive != path);
        entries.extend(others.map(|path| Entry { is_file: false, sorted_as: String::new(), path }));
    }
    entries.sort();
    Ok(Listing { path, entries })
}
