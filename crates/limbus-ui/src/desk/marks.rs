//! The crown, chin and eye marks, moved by hand on the frame that the portrait is cut from (C.2.2.4).

use egui::{Align2, Color32, CursorIcon, EventFilter, Id, Key, Rect, Role, Sense, Stroke, Ui, Vec2, WidgetInfo, vec2};
use limbus_imaging::Point;
use limbus_station::{Marks, Step};

use crate::Scene;
use crate::live::{Mapping, paint_crop, verdict_ink};
use crate::look::{CARD_RADIUS, Look, STAGE, Type, bold};
use crate::pictures::{WHOLE, fit};
use crate::widgets::Cut;

const HANDLE: f32 = 26.0;

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
enum Mark {
    Crown,
    RightEye,
    LeftEye,
    Chin,
}

impl Mark {
    fn label(self) -> &'static str {
        match self {
            Self::Crown => "ui-mark-crown",
            Self::RightEye => "ui-mark-right-eye",
            Self::LeftEye => "ui-mark-left-eye",
            Self::Chin => "ui-mark-chin",
        }
    }

    fn of(self, marks: &mut Marks) -> &mut Option<Point> {
        match self {
            Self::Crown => &mut marks.crown,
            Self::RightEye => &mut marks.right_eye,
            Self::LeftEye => &mut marks.left_eye,
            Self::Chin => &mut marks.chin,
        }
    }
}

/// The part of the frame on view. It stays put while the crop moves, or the marks would run from the pointer.
#[derive(Default)]
pub(super) struct MarksView(Option<Rect>);

impl MarksView {
    /// Returns the marks if one was moved.
    pub(super) fn show(&mut self, ui: &mut Ui, mut rect: Rect, scene: &mut Scene<'_>) -> Option<Marks> {
        ui.painter().rect_filled(rect, CARD_RADIUS, STAGE.page);
        let hint = rect.cut_bottom(36.0, 0.0).center();
        ui.painter().text(hint, Align2::CENTER_CENTER, ui.tr("ui-marks-hint"), Type::Caption.font(), STAGE.muted);
        let judged = &scene.snapshot.capture(Step::Face)?.judged;
        let (mut found, crop) = (judged.outline.marks, judged.outline.crop);
        let place = Id::unique(("marks", scene.snapshot.enrollment));
        let texture = scene.pictures.frame(ui, place, &judged.frame)?;

        let (whole, is_found) = (Rect::from_min_size(egui::Pos2::ZERO, texture.size), judged.shows_subject());
        let part = *self.0.get_or_insert_with(|| {
            let corners = crop.filter(|_| is_found).map(|crop| crop.map(|at| egui::pos2(at.x as f32, at.y as f32)));
            corners.map_or(whole, |corners| Rect::from_points(&corners).scale_from_center(1.3).intersect(whole))
        });
        let room = rect.shrink(10.0).with_max_y(rect.bottom());
        let shown = fit(part.size(), room);
        let scale = shown.width() / part.width();
        let placed = Rect::from_min_size(shown.min - part.min.to_vec2() * scale, texture.size * scale);
        let (mapping, reach) = (Mapping::upright(texture.size, placed), placed.intersect(room));
        ui.painter_at(room).image(texture.id, placed, WHOLE, Color32::WHITE);

        let mut marks = scene.snapshot.marks;
        if !is_found && marks.chin.is_none() {
            marks = first_marks(texture.size);
        }
        if let Some(crop) = crop {
            paint_crop(&ui.painter_at(room), mapping, crop, verdict_ink(&judged.assessment));
            let place = Rect::from_points(&crop.map(|corner| mapping.to_screen(corner))).intersect(reach);
            let (grip, label) = (ui.interact(place, ui.scope_id().with("crop"), Sense::DRAG), ui.tr("ui-marks-crop"));
            grip.widget_info(|| WidgetInfo::labeled(Role::Image, true, &label));
            let by = grip.on_hover_and_drag_cursor(CursorIcon::Move).drag_delta() / scale;
            if by != Vec2::ZERO {
                marks.crop_shift = Some(marks.crop_shift.unwrap_or_default() + Point::new(by.x.into(), by.y.into()));
            }
        }
        for mark in [Mark::Crown, Mark::RightEye, Mark::LeftEye, Mark::Chin] {
            let moved = mark.of(&mut marks);
            *moved = moved.or(*mark.of(&mut found)).and_then(|at| handle(ui, mark, at, mapping, reach)).or(*moved);
        }
        (marks != scene.snapshot.marks).then_some(marks)
    }
}

/// A head in the middle of the frame, to be dragged onto one that was not found.
fn first_marks(frame: Vec2) -> Marks {
    let (middle, height) = (frame / 2.0, frame.min_elem() * 0.4);
    let at = |x: f32, y: f32| Some(Point::new((middle.x + x * height).into(), (middle.y + y * height).into()));
    let mut marks = Marks::default();
    [marks.crown, marks.right_eye, marks.left_eye, marks.chin] =
        [at(0.0, -0.5), at(-0.14, 0.0), at(0.14, 0.0), at(0.0, 0.5)];
    marks
}

/// Returns where the mark was moved to, by the pointer or the arrow keys.
fn handle(ui: &Ui, mark: Mark, at: Point, mapping: Mapping, reach: Rect) -> Option<Point> {
    let (center, label) = (reach.clamp(mapping.to_screen(at)), ui.tr(mark.label()));
    let response = ui.interact(
        Rect::from_center_size(center, Vec2::splat(HANDLE)),
        ui.scope_id().with(mark),
        Sense::click_and_drag(),
    );
    response.widget_info(|| WidgetInfo::labeled(Role::Button, ui.is_enabled(), &label));
    if response.clicked() || response.drag_started() {
        response.request_focus();
    }

    let painter = ui.painter_at(reach);
    let ink = if response.has_focus() || response.hovered() { STAGE.caution } else { STAGE.accent };
    if matches!(mark, Mark::Crown | Mark::Chin) {
        painter.hline(reach.x_range(), center.y, Stroke::new(1.5, ink));
        let text = painter.layout_no_wrap(label, bold(12.0), STAGE.on_tone);
        let tag = Rect::from_min_size(egui::pos2(reach.left(), center.y - 10.0), vec2(text.size().x + 16.0, 20.0));
        painter.rect_filled(tag, 4, ink);
        painter.galley(tag.center() - text.size() / 2.0, text, STAGE.on_tone);
    }
    ui.painter().circle_stroke(center, 8.0, Stroke::new(4.5, Color32::from_black_alpha(150)));
    ui.painter().circle_stroke(center, 9.0, Stroke::new(2.5, ink));
    ui.painter().circle_filled(center, 1.8, ink);

    let moved = if response.dragged() {
        response.interact_pointer_pos()
    } else if response.has_focus() {
        let keep_arrows = EventFilter { horizontal_arrows: true, vertical_arrows: true, ..EventFilter::default() };
        ui.memory_mut(|memory| memory.set_focus_lock_filter(response.id, keep_arrows));
        Some(nudge(ui)).filter(|by| *by != Point::default()).map(|by| mapping.to_screen(at + by))
    } else {
        None
    };
    response.on_hover_and_drag_cursor(CursorIcon::Crosshair);
    moved.map(|to| mapping.to_frame(reach.clamp(to)))
}

/// In frame pixels: one for each press of an arrow key, and ten with Shift.
fn nudge(ui: &Ui) -> Point {
    ui.input(|input| {
        let axis = |less, more| input.num_presses(more) as f64 - input.num_presses(less) as f64;
        Point::new(axis(Key::ArrowLeft, Key::ArrowRight), axis(Key::ArrowUp, Key::ArrowDown))
            * if input.modifiers.shift { 10.0 } else { 1.0 }
    })
}
