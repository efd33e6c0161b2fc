//! The eyes, brows and glasses.

use super::brush::{Brush, Color};
use super::hair::HAIR;
use super::{EYE_DISTANCE_MM, FaceScene, Glasses, head};
use crate::math::{bell, ease, length, mix};

const EYE_X: f32 = EYE_DISTANCE_MM as f32 / 2.0;
const HALF_LENGTH: f32 = 13.8;
const IRIS_RADIUS: f32 = 5.9;
const PUPIL_RADIUS: f32 = 2.1;
/// From the eyeball's center of rotation to the iris.
const TURNING_RADIUS: f32 = 11.5;

pub(super) fn paint(brush: &mut Brush, scene: &FaceScene) {
    // From the eye's center, toward the ear.
    let (out, y) = (brush.x.abs() - EYE_X, brush.y);
    if out.abs() > 30.0 || !(-45.0..18.0).contains(&y) {
        return;
    }
    paint_brow(brush, out, y + scene.brow_raise as f32);

    let along = (out / HALF_LENGTH).clamp(-1.0, 1.0);
    let arch = 1.0 - along * along;
    let corners = -0.7 * along;
    let opening = scene.eye_opening.clamp(0.0, 1.5) as f32;
    let lower = corners + arch * (1.0 + 0.15 * along) * mix(2.8, 4.0, opening);
    let upper = mix(lower, corners - 6.0 * arch.powf(0.85) * (1.0 - 0.12 * along), opening);

    let beside = ease(HALF_LENGTH + 4.0, HALF_LENGTH - 3.0, out.abs());
    let crease = -8.9 + 0.03 * out * out;
    let folds = (0.06 + 0.16 * opening) * bell(y - crease, 0.8) + 0.07 * bell(y - lower - 3.6, 1.5);
    brush.darken(beside * (folds + 0.08 * bell(y - upper, 3.0)));

    brush.lay(eyeball(brush, scene, out, upper), brush.line(y - (upper + lower) / 2.0, lower - upper));
    let ends = ease(-HALF_LENGTH - 0.5, -HALF_LENGTH + 4.0, out) * ease(HALF_LENGTH + 1.6, HALF_LENGTH - 0.5, out);
    let lashes = 1.15 + 0.35 * along + 0.45 * brush.grain(out + 0.6 * y, 0.0, 0.6);
    brush.lay(HAIR * 0.5, 0.95 * ends * brush.line(y - upper + lashes / 2.0, lashes));
    brush.darken(0.28 * ends * bell(y - lower - 0.5, 0.55));
}

fn eyeball(brush: &Brush, scene: &FaceScene, out: f32, upper_lid: f32) -> Color {
    let turned = |degrees: f64| TURNING_RADIUS * (degrees.to_radians() as f32).sin();
    let (x, y) = (out * brush.x.signum() - turned(scene.gaze.x), brush.y + 1.2 - turned(scene.gaze.y));
    let radius = length(x, y);

    let sclera = Color([232.0, 228.0, 224.0]) * (1.0 - 0.2 * ease(6.0, HALF_LENGTH, out.abs()));
    let sclera = sclera.toward(Color([196.0, 128.0, 120.0]), ease(-10.5, -12.5, out));
    let fibers = 1.0 + 0.25 * brush.grain(4.0 * x.atan2(y), radius / 4.0, 0.7);
    let iris = Color([108.0, 76.0, 48.0]) * (fibers * (1.0 - 0.55 * ease(4.4, IRIS_RADIUS, radius)));
    let pupil = if scene.red_eye { Color([214.0, 34.0, 30.0]) } else { Color([14.0, 12.0, 12.0]) };
    // A flash meets a pupil that is still wide from the dark.
    let pupil_radius = if scene.red_eye { 1.6 * PUPIL_RADIUS } else { PUPIL_RADIUS };
    let ball =
        sclera.toward(iris, brush.inside(IRIS_RADIUS - radius)).toward(pupil, brush.inside(pupil_radius - radius));
    let shaded = ball * (1.0 - 0.35 * bell(brush.y - upper_lid, 1.7));
    shaded.toward(Color::gray(240.0), brush.inside(0.7 - length(x + 1.3, y + 1.5)))
}

fn paint_brow(brush: &mut Brush, out: f32, y: f32) {
    let middle = -19.0 + if out < 7.0 { 0.0045 } else { 0.02 } * (out - 7.0).powi(2);
    let half_height = mix(3.2, 0.9, ease(-6.0, 25.0, out));
    let hairs = brush.grain(out / 5.0, y + 0.45 * out * ease(20.0, -15.0, out), 0.6);
    let density = ease(0.9, -0.9, (y - middle).abs() - half_height + 0.7 * hairs);
    brush.lay(HAIR, density * ease(-21.0, -13.0, out) * ease(25.0, 18.0, out) * (0.8 + 0.18 * hairs));
}

pub(super) fn paint_glasses(brush: &mut Brush, scene: &FaceScene) {
    if scene.glasses == Glasses::None {
        return;
    }
    let (x, y) = (brush.x.abs(), brush.y);
    // A rounded rectangle.
    let into_lens = 13.0 - length(((x - EYE_X - 2.0).abs() - 12.0).max(0.0), ((y - 3.0).abs() - 4.5).max(0.0));
    let lens = brush.inside(into_lens);
    if scene.glasses == Glasses::Dark {
        brush.lay(Color([20.0, 20.0, 24.0]), 0.95 * lens);
    }
    if scene.glare {
        let spot = length((brush.x - brush.x.signum() * EYE_X + 2.0) / 1.4, y + 1.0);
        brush.lay(Color::gray(275.0), lens * ease(7.5, 4.5, spot));
    }
    let bridge = brush.line(y + 5.0 - 0.03 * x * x, 2.0) * brush.inside(9.0 - x);
    let temple = brush.line(y + 4.0, 2.6) * brush.inside(x - 58.0) * brush.inside(head::HALF_WIDTH + 2.0 - x);
    brush.lay(Color([34.0, 34.0, 42.0]), brush.line(into_lens, 2.0).max(bridge).max(temple));
}
