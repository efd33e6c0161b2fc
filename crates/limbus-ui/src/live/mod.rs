//! The mirror: the live view with its overlay, under one instruction. The desk, the applicant and the kiosk share it.

mod arrow;
mod instruction;
mod overlay;

use std::time::Duration;

use egui::epaint::RectShape;
use egui::load::SizedTexture;
use egui::{Color32, Id, Rect, Sense, Ui, Vec2, pos2};
use limbus_station::{Phase, Snapshot, Step};

use self::instruction::Instruction;
pub(crate) use self::overlay::{Mapping, paint_crop, verdict_ink};
use crate::Scene;
use crate::look::{CARD_RADIUS, Icon, Look, STAGE};
use crate::pictures::{WHOLE, describe_picture, fit};
use crate::widgets::Cut;

/// On a slow machine the outline trails the picture. Past this, it fades.
const STALE: Duration = Duration::from_millis(400);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Audience {
    /// Sees the whole frame, and what was measured in it.
    Clerk,
    /// Sees their own face as large as it fits, and where it should be.
    Subject,
}

pub(crate) fn step_icon(step: Step) -> Icon {
    if step == Step::Face { Icon::Face } else { Icon::Eye }
}

/// The step that is being captured, or is stuck.
pub(crate) fn running_step(snapshot: &Snapshot) -> Option<Step> {
    match snapshot.phase {
        Phase::Capturing(step) | Phase::Stuck(step) => Some(step),
        _ => None,
    }
}

pub(crate) fn mirror(ui: &mut Ui, mut rect: Rect, scene: &mut Scene<'_>, step: Step, audience: Audience) {
    let snapshot = scene.snapshot;
    ui.painter().rect_filled(rect, CARD_RADIUS, STAGE.page);
    let share = if audience == Audience::Clerk { 0.15 } else { 0.19 };
    let strip = rect.cut_top((rect.size().min_elem() * share).max(84.0), 0.0);
    Instruction::of(ui, snapshot, step, audience == Audience::Subject).show(ui, strip);
    let room = rect.shrink(12.0);

    let closest = snapshot.live.as_ref().filter(|_| snapshot.phase == Phase::Stuck(step)).map(|judged| &judged.frame);
    let place = Id::unique(("mirror", snapshot.enrollment, step));
    let frame = snapshot.preview.as_ref().or(closest);
    let Some(texture) = frame.and_then(|frame| scene.pictures.frame(ui, place, frame)) else {
        Icon::Camera.paint(ui.painter(), room.center(), 72.0, STAGE.line);
        return;
    };

    let size = texture.size;
    let guide = (step == Step::Face)
        .then(|| limbus_face::positioning_frame(size.x as u32, size.y as u32, &snapshot.profile.face));
    let placed = match guide.filter(|_| audience == Audience::Subject) {
        Some(guide) => {
            let portrait = Vec2::new(guide.portrait.width as f32, guide.portrait.height as f32);
            let scale = (room.size() / size).max_elem().min((room.size() / (portrait * 1.08)).min_elem());
            Rect::from_center_size(room.center(), size * scale)
        }
        None => fit(size, room),
    };
    let visible = placed.intersect(room);
    let picture = RectShape::filled(visible, CARD_RADIUS / 2, Color32::WHITE);
    ui.painter().add(picture.with_texture(texture.id, mirrored_part(placed, visible)));
    let response = ui.interact(visible, ui.scope_id().with("mirror"), Sense::hover());
    describe_picture(&response, &ui.tr("ui-live-view"));

    let (mut painter, mapping) = (ui.painter_at(visible), Mapping::mirrored(size, placed));
    let judged = snapshot.live.as_deref();
    if let Some(guide) = guide {
        let ready = snapshot.progress > 0.0;
        overlay::paint_positioning_frame(&painter, mapping, &guide, if ready { STAGE.good } else { STAGE.text });
    }
    if let Some(judged) = judged.filter(|_| audience == Audience::Clerk || step != Step::Face) {
        if frame.is_some_and(|frame| frame.received.saturating_duration_since(judged.frame.received) > STALE) {
            painter.set_opacity(0.3);
        }
        overlay::paint_outline(&painter, mapping, judged);
    }
}

pub(crate) fn polar_strip_height(width: f32) -> f32 {
    (width / 8.0).min(88.0).round() + 12.0
}

/// The iris unwrapped, as wide as the room. Its place is kept while no iris is found.
pub(crate) fn polar_strip(ui: &mut Ui, strip: Option<SizedTexture>) {
    let width = ui.available_width();
    let (rect, response) = ui.allocate_exact_size(Vec2::new(width, polar_strip_height(width)), Sense::hover());
    ui.painter().rect_filled(rect, CARD_RADIUS * 2 / 3, STAGE.page);
    if let Some(strip) = strip {
        ui.painter().image(strip.id, rect.shrink(6.0), WHOLE, Color32::WHITE);
        describe_picture(&response, &ui.tr("ui-polar"));
        response.on_hover_text(ui.tr("ui-polar"));
    }
}

/// The texture coordinates of `visible`, with left and right swapped.
fn mirrored_part(placed: Rect, visible: Rect) -> Rect {
    let [min, max] = [visible.min, visible.max].map(|corner| (corner - placed.min) / placed.size());
    Rect::from_min_max(pos2(1.0 - min.x, min.y), pos2(1.0 - max.x, max.y))
}

#[cfg(test)]
mod tests {
    use limbus_imaging::Point;

    use super::*;

    #[test]
    fn the_overlay_is_mirrored_together_with_the_picture() {
        let placed = Rect::from_min_max(pos2(-100.0, 0.0), pos2(700.0, 600.0));
        let visible = Rect::from_min_max(pos2(0.0, 0.0), pos2(500.0, 600.0));
        let (mapping, part) = (Mapping::mirrored(Vec2::new(400.0, 300.0), placed), mirrored_part(placed, visible));
        let pixel = Point::new(299.5, 74.5);
        let on_screen = mapping.to_screen(pixel);
        assert_eq!(on_screen, pos2(100.0, 150.0));
        let sampled = part.lerp_inside((on_screen - visible.min) / visible.size());
        assert!(sampled.distance(pos2(0.75, 0.25)) < 1e-5, "{sampled:?}");
        assert!(mapping.to_frame(on_screen).distance(pixel) < 1e-3);
    }
}
