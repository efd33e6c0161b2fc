//! The enrollment page. Its screens draw, and say what the clerk asked for; this carries it out.

use std::path::PathBuf;

use egui::{Align, Context, Rect, Ui};
use limbus_imaging::Frame;
use limbus_station::{Allowance, Phase, Refusal, Snapshot, Step, Subject};

use super::capture::CaptureScreen;
use super::done::DoneScreen;
use super::reason::{Purpose, ReasonDialog};
use super::reference::ReferenceWatch;
use super::review::ReviewScreen;
use super::steps::{self, Stop};
use super::{Page, holds_unsaved, open_key, start};
use crate::Scene;
use crate::chooser::{Chooser, Wanted};
use crate::live::running_step;
use crate::look::{CONTROL_HEIGHT, Icon, Look, Tone};
use crate::task::Task;
use crate::widgets::{Answer, Banner, Button, Cut, ask, field, is_tall, row};

#[derive(Clone, Copy)]
pub(super) enum Request {
    Begin,
    Capture,
    WaiveTurn,
    Go(Stop),
    Import(Step),
    Explain(Purpose, Step),
    /// Erases what the station holds, after a question if any of it is unsaved.
    End,
    Open(Page),
}

/// All that the window itself holds of one person. It is replaced when the enrollment ends.
#[derive(Default)]
pub(crate) struct Enroll {
    pub(super) reference: String,
    pub(super) under_11: bool,
    pub(super) age_years: Option<u8>,
    pub(super) allowance: Option<Allowance>,
    pub(super) watch: ReferenceWatch,
    /// Whether the reference has had the keyboard, so that a bar code scanner needs no click.
    pub(super) focused: bool,
    capture: CaptureScreen,
    review: ReviewScreen,
    done: DoneScreen,
    reason: Option<ReasonDialog>,
    asking_to_discard: bool,
    chooser: Option<Chooser>,
    importing_for: Option<Step>,
    reading: Task<(Step, Frame)>,
    /// Why the last request came to nothing.
    refusal: Option<Refusal>,
    unreadable: Option<String>,
}

impl Enroll {
    /// For an enrollment that is already under way.
    pub(crate) fn joining(snapshot: &Snapshot) -> Self {
        Self { reference: snapshot.reference.clone(), ..Self::default() }
    }

    /// Returns another page, if one was asked for.
    pub(crate) fn show(
        &mut self,
        ui: &mut Ui,
        mut rect: Rect,
        scene: &mut Scene<'_>,
        dropped: Option<PathBuf>,
    ) -> Option<Page> {
        let snapshot = scene.snapshot;
        let from_bar = self.bar(ui, &mut rect, scene);
        self.watch.watch(ui, scene, self.reference.trim());
        self.banners(ui, &mut rect, scene);
        let from_screen = ui.push_id(std::mem::discriminant(&snapshot.phase), |ui| match snapshot.phase {
            Phase::Capturing(step) | Phase::Stuck(step) => self.capture.show(ui, rect, scene, step),
            Phase::Review | Phase::Saving => self.review.show(ui, rect, scene),
            Phase::Done => self.done.show(ui, rect, scene),
            _ => start::show(ui, rect, scene, self),
        });

        let step_on_view = running_step(snapshot).or(self.review.selected()).unwrap_or(Step::Face);
        let can_import = !matches!(snapshot.phase, Phase::Saving | Phase::Done);
        if let Some(path) = dropped.filter(|_| can_import) {
            self.read(ui, step_on_view, path);
        }
        let from_key = (can_import && open_key(ui)).then_some(Request::Import(step_on_view));
        self.dialogs(ui, scene);
        self.finish_import(scene);
        self.finish_starting(ui, scene);

        let request = from_bar.or(from_screen.inner).or(from_key)?;
        if let Request::Open(page) = request {
            return Some(page);
        }
        self.unreadable = None;
        self.refusal = self.carry_out(ui, request, scene).err();
        None
    }

    fn bar(&mut self, ui: &mut Ui, rect: &mut Rect, scene: &Scene<'_>) -> Option<Request> {
        let mut bar = rect.cut_top(CONTROL_HEIGHT, 12.0);
        let under_way = !matches!(scene.snapshot.phase, Phase::Idle | Phase::Done);
        let tools = if is_tall(ui) && under_way { rect.cut_top(CONTROL_HEIGHT, 12.0) } else { bar };
        if !is_tall(ui) {
            bar.cut_right(400.0, 12.0);
        }
        let stop = steps::show(ui, bar, scene.snapshot).map(Request::Go);
        if !under_way {
            return stop;
        }
        row(ui, tools, Align::Max, |ui| {
            if scene.snapshot.phase == Phase::Saving {
                ui.disable();
            }
            let ended = Button::new(ui.tr("ui-discard")).icon(Icon::Close).show(ui);
            let (label, width) = (ui.tr("ui-reference"), if is_tall(ui) { ui.available_width() } else { 240.0 });
            if field(ui, &label, &label, &mut self.reference, width).changed() {
                self.refusal = scene.station.set_reference(self.reference.trim()).err();
            }
            ended.then_some(Request::End).or(stop)
        })
    }

    fn banners(&mut self, ui: &mut Ui, rect: &mut Rect, scene: &Scene<'_>) {
        let dismiss = |ui: &Ui| Button::new(ui.tr("ui-dismiss")).only_icon(Icon::Close);
        if let Some(refusal) = self.refusal
            && Banner::new(Tone::Caution, refusal.text(ui.language())).action(dismiss(ui)).show_atop(ui, rect)
        {
            self.refusal = None;
        }
        if let Some(cause) = &self.unreadable
            && Banner::new(Tone::Bad, ui.tr("ui-import-failed")).detail(cause).action(dismiss(ui)).show_atop(ui, rect)
        {
            self.unreadable = None;
        }
        if !scene.snapshot.strangers.is_empty() {
            let files: Vec<_> = scene.snapshot.strangers.iter().map(|file| file.to_string_lossy()).collect();
            Banner::new(Tone::Bad, ui.tr("ui-strangers")).detail(files.join(", ")).show_atop(ui, rect);
        }
        if !matches!(scene.snapshot.phase, Phase::Idle | Phase::Done)
            && let Some(concern) = self.watch.concern(ui, scene)
        {
            Banner::new(Tone::Caution, concern).show_atop(ui, rect);
        }
        // The review tells of its own errors, beside the way to try again.
        if let Some(cause) = scene.snapshot.error.as_ref().filter(|_| running_step(scene.snapshot).is_some()) {
            Banner::new(Tone::Bad, ui.tr("ui-picture-failed")).detail(cause).show_atop(ui, rect);
        }
    }

    fn dialogs(&mut self, ctx: &Context, scene: &Scene<'_>) {
        self.reason.take_if(|dialog| !dialog.show(ctx, scene));
        if let (Some(path), Some(step)) = (Chooser::show(&mut self.chooser, ctx), self.importing_for) {
            self.read(ctx, step, path);
        }
        if self.asking_to_discard
            && let Some(answer) = ask(ctx, "ui-discard-title", &ctx.tr("ui-discard-text"), "ui-discard-deed")
        {
            self.asking_to_discard = false;
            if answer == Answer::Yes {
                self.refusal = self.end(scene).err();
            }
        }
    }

    fn carry_out(&mut self, ctx: &Context, request: Request, scene: &Scene<'_>) -> Result<(), Refusal> {
        match request {
            Request::Begin => self.watch.starting = true,
            Request::Capture => scene.station.capture()?,
            Request::WaiveTurn => scene.station.waive_turn()?,
            Request::Go(Stop::Picture(step)) => self.go_to(step, scene)?,
            Request::Go(Stop::Review) => scene.station.review()?,
            Request::Go(Stop::Done) => self.review.save(scene)?,
            Request::Import(step) => {
                (self.importing_for, self.chooser) = (Some(step), Chooser::open(ctx, "ui-import-title", Wanted::File));
            }
            Request::Explain(purpose, step) => self.reason = Some(ReasonDialog::new(purpose, step)),
            Request::End if holds_unsaved(scene.snapshot) => self.asking_to_discard = true,
            Request::End => {
                let next = std::mem::take(&mut self.done.next_reference);
                self.end(scene)?;
                (self.watch.starting, self.reference) = (!next.trim().is_empty(), next);
            }
            Request::Open(_) => {}
        }
        Ok(())
    }

    fn finish_starting(&mut self, ui: &Ui, scene: &Scene<'_>) {
        self.watch.watch(ui, scene, self.reference.trim());
        match self.watch.may_start(ui, scene) {
            Some(Answer::Yes) => self.refusal = self.begin(scene).err(),
            Some(Answer::No) => (self.reference, self.focused) = (String::new(), false),
            None => {}
        }
    }

    fn begin(&self, scene: &Scene<'_>) -> Result<(), Refusal> {
        let mut subject = Subject::default();
        subject.under_11 = self.under_11 || self.age_years.is_some_and(|age| age < 11);
        subject.age_years = self.age_years;
        subject.allowance = self.allowance;
        scene.station.begin(self.reference.trim(), subject)?;
        scene.station.attribute(|attribution| attribution.operator.clone_from(&scene.staff.signed_in))
    }

    fn go_to(&mut self, step: Step, scene: &Scene<'_>) -> Result<(), Refusal> {
        self.review.select(step);
        scene.station.retake(step)
    }

    fn end(&mut self, scene: &Scene<'_>) -> Result<(), Refusal> {
        scene.station.cancel()?;
        *self = Self::default();
        Ok(())
    }

    fn read(&mut self, ctx: &Context, step: Step, path: PathBuf) {
        self.reading = Task::start(ctx, move || Ok((step, limbus_imaging::read_picture(&path)?)));
    }

    fn finish_import(&mut self, scene: &Scene<'_>) {
        match self.reading.finished() {
            Some(Ok((step, frame))) => {
                let begun = if scene.snapshot.phase == Phase::Idle { self.begin(scene) } else { Ok(()) };
                (self.refusal, self.unreadable) = (begun.and_then(|()| scene.station.import(step, frame)).err(), None);
                self.review.select(step);
            }
            Some(Err(cause)) => self.unreadable = Some(cause),
            None => {}
        }
    }
}

/// The buttons that stand under a step's picture, live or captured.
pub(super) fn other_ways(ui: &mut Ui, step: Step) -> Option<Request> {
    let imported = Button::new(ui.tr("ui-import")).icon(Icon::Picture).show(ui);
    let excepted = step.side().is_some() && Button::new(ui.tr("ui-except")).icon(Icon::Minus).show(ui);
    imported.then_some(Request::Import(step)).or(excepted.then_some(Request::Explain(Purpose::Exception, step)))
}
