//! The bar of steps. Each has a function key.

use egui::{Align2, Key, Rect, Role, Sense, Stroke, Ui, WidgetInfo, pos2, vec2};
use limbus_quality::Status;
use limbus_station::{Phase, Snapshot, Step, StepState};

use crate::live::running_step;
use crate::look::{CONTROL_RADIUS, Look, Tone, Type, bold, paint_status};
use crate::widgets::{focus_ring, fresh_key, paint_key};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stop {
    Picture(Step),
    Review,
    Done,
}

impl Stop {
    pub(super) fn key(self) -> Key {
        match self {
            Self::Picture(Step::Face) => Key::F1,
            Self::Picture(Step::RightEye) => Key::F2,
            Self::Picture(_) => Key::F3,
            Self::Review => Key::F4,
            Self::Done => Key::F5,
        }
    }

    fn current(snapshot: &Snapshot) -> Option<Self> {
        match snapshot.phase {
            Phase::Review | Phase::Saving => Some(Self::Review),
            Phase::Done => Some(Self::Done),
            _ => running_step(snapshot).map(Self::Picture),
        }
    }
}

/// How a step stands, and the key of the word for it.
pub(super) fn standing(state: Option<&StepState>) -> (Status, &'static str) {
    match state {
        Some(StepState { exception: Some(_), .. }) => (Status::Warn, "ui-standing-excepted"),
        Some(StepState { override_reason: Some(_), .. }) => (Status::Warn, "ui-standing-overridden"),
        Some(StepState { capture: Some(capture), .. }) if capture.assessment.accepted() => {
            (Status::Pass, "ui-standing-accepted")
        }
        Some(StepState { capture: Some(_), .. }) => (Status::Fail, "ui-standing-rejected"),
        Some(_) => (Status::Unknown, "ui-standing-pending"),
        None => (Status::Unknown, "ui-standing-left-out"),
    }
}

pub(super) fn state_of(snapshot: &Snapshot, step: Step) -> Option<&StepState> {
    snapshot.steps.iter().find(|state| state.step == step)
}

/// Returns the stop that was asked for.
pub(super) fn show(ui: &mut Ui, rect: Rect, snapshot: &Snapshot) -> Option<Stop> {
    let pictures = snapshot.profile.steps.iter().copied().map(Stop::Picture);
    let stops: Vec<_> = pictures.chain([Stop::Review, Stop::Done]).collect();
    let label = |stop: &Stop| match stop {
        Stop::Picture(step) => step.label(ui.language()),
        Stop::Review => ui.tr("ui-step-review"),
        Stop::Done => ui.tr("ui-step-done"),
    };
    let labels: Vec<_> = stops.iter().map(label).collect();
    let measure = |label: &String| ui.painter().layout_no_wrap(label.clone(), Type::Strong.font(), ui.palette().text);
    let widths: Vec<_> = labels.iter().map(|label| measure(label).size().x + 46.0).collect();
    let spare = (rect.width() - widths.iter().sum::<f32>()) / stops.len() as f32;
    let key_room = if spare >= 34.0 { 30.0 } else { 0.0 };
    let link = (spare - key_room).clamp(0.0, 30.0).floor();

    let (mut left, mut asked) = (rect.left(), None);
    for (index, ((stop, label), width)) in stops.into_iter().zip(labels).zip(widths).enumerate() {
        if index > 0 && link >= 14.0 {
            ui.painter().hline(left - link + 4.0..=left - 4.0, rect.center().y, Stroke::new(1.5, ui.palette().outline));
        }
        let place = Rect::from_x_y_ranges(left..=left + width + key_room, rect.y_range());
        let chip = Chip { stop, number: index + 1, label, with_key: key_room > 0.0 };
        asked = chip.show(ui, place, snapshot).then_some(stop).or(asked);
        left = place.right() + link;
    }
    asked
}

struct Chip {
    stop: Stop,
    number: usize,
    label: String,
    with_key: bool,
}

impl Chip {
    fn show(self, ui: &Ui, rect: Rect, snapshot: &Snapshot) -> bool {
        let (palette, painter) = (ui.palette(), ui.painter());
        let current = Stop::current(snapshot) == Some(self.stop);
        let enabled = !matches!(snapshot.phase, Phase::Idle | Phase::Saving | Phase::Done);
        let response = ui.interact(
            rect,
            ui.scope_id().with(("step", self.number)),
            if enabled { Sense::click() } else { Sense::hover() },
        );
        response.widget_info(|| WidgetInfo::selected(Role::Tab, enabled, current, &self.label));

        if current {
            painter.rect(
                rect,
                CONTROL_RADIUS,
                palette.wash(Tone::Accent),
                (1.0, palette.accent),
                egui::StrokeKind::Inside,
            );
        } else if enabled && response.hovered() {
            painter.rect_filled(rect, CONTROL_RADIUS, palette.card);
        }
        let status = match self.stop {
            Stop::Picture(step) => standing(state_of(snapshot, step)).0,
            _ if snapshot.phase == Phase::Done => Status::Pass,
            _ => Status::Unknown,
        };
        let ink = if current { palette.accent } else { palette.muted };
        let mark = rect.left_center() + vec2(19.0, 0.0);
        if status == Status::Unknown {
            painter.circle_stroke(mark, 9.0, Stroke::new(1.3, ink));
            painter.text(mark, Align2::CENTER_CENTER, self.number, bold(12.0), ink);
        } else {
            paint_status(painter, mark, 20.0, status, palette);
        }
        let text_ink = if enabled && !current { palette.text } else { ink };
        painter.text(mark + vec2(17.0, 0.0), Align2::LEFT_CENTER, &self.label, Type::Strong.font(), text_ink);
        if self.with_key {
            paint_key(painter, pos2(rect.right() - 9.0, mark.y), self.stop.key().name(), ink);
        }
        focus_ring(ui, &response, CONTROL_RADIUS);
        enabled && (response.clicked() || fresh_key(ui, self.stop.key()))
    }
}
