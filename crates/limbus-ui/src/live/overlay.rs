//! What is drawn over a frame: where the head should be, and what was found.

use std::f32::consts::TAU;

use egui::{Color32, Mesh, Painter, Pos2, Rect, Shape, Stroke, Vec2, vec2};
use limbus_imaging::{Circle, Point};
use limbus_quality::Assessment;
use limbus_station::{Judged, PositioningFrame};

use crate::look::STAGE;

const ROUND_STEPS: u32 = 96;
/// Under every line, so that it shows on light ground as on dark.
const HALO: Color32 = Color32::from_black_alpha(120);

/// Between a frame's pixels and the screen.
#[derive(Clone, Copy)]
pub(crate) struct Mapping {
    /// The outer corner of the frame's first pixel.
    origin: Pos2,
    scale: Vec2,
}

impl Mapping {
    pub(crate) fn upright(frame: Vec2, placed: Rect) -> Self {
        Self { origin: placed.left_top(), scale: placed.size() / frame }
    }

    pub(super) fn mirrored(frame: Vec2, placed: Rect) -> Self {
        Self { origin: placed.right_top(), scale: placed.size() / frame * vec2(-1.0, 1.0) }
    }

    pub(crate) fn to_screen(self, point: Point) -> Pos2 {
        self.origin + vec2(point.x as f32 + 0.5, point.y as f32 + 0.5) * self.scale
    }

    pub(crate) fn to_frame(self, on_screen: Pos2) -> Point {
        let offset = (on_screen - self.origin) / self.scale;
        Point::new(f64::from(offset.x) - 0.5, f64::from(offset.y) - 0.5)
    }

    fn oval(self, bounds: limbus_imaging::Rect) -> Vec<Pos2> {
        let radii = vec2(bounds.width as f32, bounds.height as f32) * self.scale.abs() / 2.0;
        let around =
            |step| self.to_screen(bounds.center()) + Vec2::angled(step as f32 / ROUND_STEPS as f32 * TAU) * radii;
        (0..ROUND_STEPS).map(around).collect()
    }
}

fn outline(painter: &Painter, points: Vec<Pos2>, width: f32, ink: Color32) {
    painter.add(Shape::closed_line(points.clone(), Stroke::new(width + 2.0, HALO)));
    painter.add(Shape::closed_line(points, Stroke::new(width, ink)));
}

fn line(painter: &Painter, points: Vec<Pos2>, width: f32, ink: Color32) {
    painter.line(points.clone(), Stroke::new(width + 2.0, HALO));
    painter.line(points, Stroke::new(width, ink));
}

/// C.2.2.3: shows whether the whole head is in view, at eye level and in the middle.
pub(super) fn paint_positioning_frame(painter: &Painter, mapping: Mapping, frame: &PositioningFrame, ink: Color32) {
    let oval = mapping.oval(frame.head);
    let head = Rect::from_points(&oval);
    let mut shade = Mesh::default();
    for (index, point) in (0..).zip(&oval) {
        let far = head.center() + (*point - head.center()).normalized() * painter.clip_rect().size().length();
        shade.colored_vertex(*point, Color32::from_black_alpha(60));
        shade.colored_vertex(far, Color32::from_black_alpha(60));
        let (here, next) = (2 * index, 2 * ((index + 1) % ROUND_STEPS));
        shade.add_triangle(here, here + 1, next);
        shade.add_triangle(next, here + 1, next + 1);
    }
    painter.add(shade);

    let (width, tick) = ((head.width() / 90.0).clamp(2.0, 5.0), head.width() * 0.09);
    outline(painter, oval, width, ink);
    let eye_level = mapping.to_screen(frame.left_eye).y;
    for side in [head.left(), head.right()] {
        line(painter, vec![Pos2::new(side - tick, eye_level), Pos2::new(side + tick, eye_level)], width, ink);
    }
    for (end, outward) in [(head.center_top(), Vec2::UP), (head.center_bottom(), Vec2::DOWN)] {
        line(painter, vec![end, end + outward * tick], width, ink);
    }
}

pub(crate) fn verdict_ink(assessment: &Assessment) -> Color32 {
    if assessment.accepted() { STAGE.good } else { STAGE.caution }
}

pub(crate) fn paint_crop(painter: &Painter, mapping: Mapping, corners: [Point; 4], ink: Color32) {
    let corners = corners.map(|corner| mapping.to_screen(corner));
    outline(painter, corners.to_vec(), 1.0, ink);
    for index in 0..4 {
        let toward =
            |other: usize| corners[index] + (corners[(index + other) % 4] - corners[index]).normalized() * 18.0;
        line(painter, vec![toward(3), corners[index], toward(1)], 3.0, ink);
    }
}

pub(super) fn paint_outline(painter: &Painter, mapping: Mapping, judged: &Judged) {
    let found = &judged.outline;
    let verdict = verdict_ink(&judged.assessment);
    if let Some(corners) = found.crop {
        paint_crop(painter, mapping, corners, verdict);
    }
    for eyelid in &found.eyelids {
        line(painter, eyelid.iter().map(|point| mapping.to_screen(*point)).collect(), 1.5, STAGE.text);
    }
    for (circle, ink) in [(found.iris, verdict), (found.pupil, STAGE.accent)] {
        if let Some(bounds) = circle.map(Circle::bounds) {
            outline(painter, mapping.oval(bounds), 2.0, ink);
        }
    }
}
