//! A record's pictures, conformance findings and fields.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use egui::{Align, Id, Label, Rect, Sense, Ui, vec2};
use image::DynamicImage;
use limbus_quality::Status;
use limbus_records::{Eye, Finding, InspectedField, MAX_RECORD_BYTES, Report, Severity, Subject, Verdict};
use limbus_station::Step;

use crate::Scene;
use crate::chooser::{Chooser, Wanted};
use crate::desk::open_key;
use crate::look::{CONTROL_HEIGHT, GAP, Icon, Look, Tone, Type};
use crate::task::{Failure, Task};
use crate::widgets::{Banner, Button, Cut, Zoom, badge, card_at, centered, centered_row, choice, empty_state, inside};
use crate::widgets::{is_tall, muted, row, segments, status_line, working};

const ROW_HEIGHT: f32 = 26.0;
/// A damaged record can have a finding for each of its thousands of fields.
const FINDINGS_SHOWN: usize = 200;

#[derive(Clone, Copy, Default, PartialEq)]
enum Tab {
    #[default]
    Fields,
    Findings,
}

#[derive(Default)]
pub(crate) struct Viewer {
    chooser: Option<Chooser>,
    reading: Task<Opened>,
    fault: Option<String>,
    opened: Option<Opened>,
}

struct Opened {
    name: String,
    report: Report,
    lines: Vec<Line>,
    subjects: Vec<Subject>,
    record: Option<Arc<limbus_records::Record>>,
    tab: Tab,
    /// Only the picture on view is decoded, so that a record of many takes no more memory than one.
    selected: usize,
    decoding: Task<Arc<DynamicImage>>,
    picture: Option<Result<Arc<DynamicImage>, String>>,
    zoom: Zoom,
}

enum Line {
    Block(String),
    Field(InspectedField),
}

impl Viewer {
    pub(crate) fn show(&mut self, ui: &mut Ui, mut rect: Rect, scene: &mut Scene<'_>, dropped: Option<PathBuf>) {
        if let Some(path) = Chooser::show(&mut self.chooser, ui).or(dropped) {
            *self = Self { reading: Task::start(ui, move || Opened::read(&path)), ..Self::default() };
        }
        match self.reading.finished() {
            Some(Ok(opened)) => self.opened = Some(opened),
            Some(Err(fault)) => self.fault = Some(fault),
            None => {}
        }
        if let Some(fault) = &self.fault {
            Banner::new(Tone::Bad, ui.tr("ui-record-unreadable")).detail(fault).show_atop(ui, &mut rect);
        }
        let open = Button::new(ui.tr("ui-record-open")).icon(Icon::Folder);
        let wanted = match &mut self.opened {
            Some(opened) => {
                let mut heading = rect.cut_top(58.0, 10.0);
                let pressed = row(ui, heading.cut_right(200.0, GAP), Align::Max, |ui| open.show(ui));
                inside(ui, heading, |ui| opened.heading(ui));
                opened.show(ui, rect, scene);
                pressed
            }
            None if self.reading.is_running() => {
                centered(ui, rect, 400.0, |ui| centered_row(ui, |ui| working(ui, &ui.tr("ui-record-reading"))));
                false
            }
            None => {
                empty_state(ui, rect, Icon::File, [&ui.tr("ui-record-none"), &ui.tr("ui-record-none-text")], |ui| {
                    open.primary().show(ui)
                })
            }
        };
        if wanted || open_key(ui) {
            self.chooser = Chooser::open(ui, "ui-record-open", Wanted::File);
        }
    }
}

impl Opened {
    fn read(path: &Path) -> Result<Self, Failure> {
        let bytes = limbus_files::read_limited(path, MAX_RECORD_BYTES as u64)?;
        let report = limbus_records::validate(&bytes, &limbus_records::Options::default());
        if report.verdict == Verdict::Error {
            return Err(format!("{}: {}", path.display(), report.error.unwrap_or_default()).into());
        }
        // A record that is too broken to list still has its findings to show.
        let (record, fields) =
            limbus_records::inspect(&bytes).ok().map(|found| (Arc::new(found.record), found.fields)).unzip();
        let (mut lines, mut block) = (Vec::new(), String::new());
        for field in fields.into_iter().flatten() {
            if field.block != block {
                block.clone_from(&field.block);
                lines.push(Line::Block(block.clone()));
            }
            lines.push(Line::Field(field));
        }
        Ok(Self {
            name: path.file_name().unwrap_or_default().to_string_lossy().into_owned(),
            tab: if report.findings.is_empty() { Tab::Fields } else { Tab::Findings },
            report,
            lines,
            subjects: record.iter().flat_map(|record| record.pictures()).map(|picture| picture.subject()).collect(),
            record,
            selected: 0,
            decoding: Task::default(),
            picture: None,
            zoom: Zoom::default(),
        })
    }

    fn heading(&self, ui: &mut Ui) {
        ui.spacing_mut().item_spacing.y = 0.0;
        ui.add(Label::new(Type::Title.of(&self.name)).truncate());
        ui.horizontal(|ui| {
            match self.report.verdict {
                Verdict::Pass => badge(ui, Tone::Good, &ui.tr("ui-record-conforms")),
                _ => badge(ui, Tone::Bad, &ui.tr("ui-record-does-not-conform")),
            }
            self.report.format.map(|format| muted(ui, format!("{} · {}", format.name(), format.standard())));
        });
    }

    fn show(&mut self, ui: &mut Ui, mut rect: Rect, scene: &mut Scene<'_>) {
        let stage =
            if is_tall(ui) { rect.cut_top(rect.height() * 0.42, GAP) } else { rect.cut_left(rect.width() * 0.42, GAP) };
        self.picture(ui, stage, scene);
        card_at(ui, rect, |ui| {
            let findings = ui.tr_with("ui-record-findings", &[("count", self.report.findings.len().into())]);
            segments(ui, &mut self.tab, &[(Tab::Fields, ui.tr("ui-fields")), (Tab::Findings, findings)]);
            let list = egui::ScrollArea::vertical().id_salt((&self.name, self.tab as u8)).auto_shrink(false);
            if self.tab == Tab::Fields {
                ui.spacing_mut().item_spacing.y = 0.0;
                list.show_rows(ui, ROW_HEIGHT, self.lines.len(), |ui, rows| {
                    self.lines[rows].iter().for_each(|line| line.show(ui))
                });
            } else {
                list.show(ui, |ui| findings_list(ui, &self.report.findings));
            }
        });
    }

    fn picture(&mut self, ui: &mut Ui, mut rect: Rect, scene: &mut Scene<'_>) {
        if self.subjects.len() > 1 {
            let name = |(index, subject)| (index, format!("{}. {}", index + 1, subject_name(ui, subject)));
            let options: Vec<_> = self.subjects.iter().enumerate().map(name).collect();
            let place = rect.cut_top(CONTROL_HEIGHT + 16.0, 8.0);
            if inside(ui, place, |ui| choice(ui, &ui.tr("ui-record-picture"), &mut self.selected, &options)) {
                (self.picture, self.decoding, self.zoom) = Default::default();
            }
        }
        self.picture = self.decoding.finished().or(self.picture.take());
        let index = self.selected;
        if let Some(record) = self
            .record
            .clone()
            .filter(|_| self.picture.is_none() && !self.decoding.is_running() && index < self.subjects.len())
        {
            self.decoding = Task::start(ui, move || Ok(Arc::new(record.pictures()[index].decode()?)));
        }
        let texture = match &self.picture {
            Some(Ok(picture)) => scene.pictures.image(ui, Id::unique("record"), picture),
            Some(Err(cause)) => {
                Banner::new(Tone::Bad, ui.tr("ui-import-failed")).detail(cause).show_atop(ui, &mut rect);
                None
            }
            None => None,
        };
        self.zoom.show(ui, rect, texture, &ui.tr("ui-record-picture"));
    }
}

fn subject_name(ui: &Ui, subject: &Subject) -> String {
    let eye = |eye: &Eye| match *eye {
        Eye::RIGHT => Step::RightEye.label(ui.language()),
        Eye::LEFT => Step::LeftEye.label(ui.language()),
        _ => ui.tr("ui-record-an-eye"),
    };
    match subject {
        Subject::Face(_) => Step::Face.label(ui.language()),
        Subject::Iris(which) | Subject::CroppedIris(which) | Subject::MaskedIris(which) => eye(which),
        Subject::PolarIris(which) => format!("{}: {}", ui.tr("ui-polar"), eye(which).to_lowercase()),
        _ => ui.tr("ui-record-3d"),
    }
}

impl Line {
    fn show(&self, ui: &mut Ui) {
        let (mut rect, _) = ui.allocate_exact_size(vec2(ui.available_width(), ROW_HEIGHT), Sense::hover());
        let palette = ui.palette();
        let cell = |ui: &mut Ui, rect, text| drop(row(ui, rect, Align::Min, |ui| ui.add(Label::new(text).truncate())));
        match self {
            Self::Block(name) => {
                ui.painter().rect_filled(rect, 6, palette.well);
                cell(ui, rect.shrink2(vec2(8.0, 0.0)), Type::Strong.of(name));
            }
            Self::Field(field) => {
                rect.cut_left(8.0, 0.0);
                cell(ui, rect.cut_left(56.0, 4.0), Type::Caption.of(field.offset.to_string()).color(palette.muted));
                cell(ui, rect.cut_left(rect.width() * 0.44, 8.0), Type::Body.of(field.name).color(palette.muted));
                let value = field
                    .meaning
                    .as_ref()
                    .map_or_else(|| field.value.clone(), |meaning| format!("{} ({meaning})", field.value));
                cell(ui, rect, Type::Body.of(value));
            }
        }
    }
}

fn findings_list(ui: &mut Ui, findings: &[Finding]) {
    if findings.is_empty() {
        status_line(ui, Status::Pass, ui.tr("ui-record-no-findings"));
    }
    for finding in findings.iter().take(FINDINGS_SHOWN) {
        let status = if finding.severity == Severity::Fail { Status::Fail } else { Status::Warn };
        ui.spacing_mut().item_spacing.y = 1.0;
        status_line(ui, status, Type::Strong.of(format!("{} · {}", finding.assertion, finding.field)));
        let arguments = [
            ("expected", finding.expected.as_str().into()),
            ("found", finding.found.as_str().into()),
            ("offset", finding.offset.into()),
        ];
        let indent = egui::Margin { left: 26, right: 0, top: 0, bottom: 10 };
        egui::Frame::new().inner_margin(indent).show(ui, |ui| muted(ui, ui.tr_with("ui-record-finding", &arguments)));
    }
    if findings.len() > FINDINGS_SHOWN {
        muted(ui, ui.tr("ui-record-more-findings"));
    }
}
