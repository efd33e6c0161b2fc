//! The head's outline, relief and skin, with the ears and the nose.

use super::FaceScene;
use super::brush::{Brush, Color, into_ellipse};
use crate::math::{bell, ease, length, mix};

pub(super) const CROWN: f32 = -108.0;
pub(super) const CHIN: f32 = 114.0;
pub(super) const HALF_WIDTH: f32 = 71.0;
const NOSE_TIP: f32 = 31.5;
const NOSE_BASE: f32 = NOSE_TIP + 9.5;

pub(super) fn skin(scene: &FaceScene) -> Color {
    const TONES: [Color; 4] = [
        Color([230.0, 192.0, 170.0]),
        Color([208.0, 160.0, 128.0]),
        Color([160.0, 112.0, 84.0]),
        Color([98.0, 68.0, 54.0]),
    ];
    let place = scene.skin_tone.clamp(0.0, 1.0) as f32 * 3.0;
    let index = (place as usize).min(2);
    TONES[index].toward(TONES[index + 1], place - index as f32)
}

/// 0 in the middle of the head and 1 on its outline.
fn level(x: f32, y: f32) -> f32 {
    let along =
        if y < -35.0 { ((y + 35.0) / (CROWN + 35.0)).powi(2) } else { ((y - 8.0).max(0.0) / (CHIN - 8.0)).powf(2.25) };
    (x / HALF_WIDTH).powi(2) + along
}

/// About how many millimeters a point lies inside the outline.
pub(super) fn depth(x: f32, y: f32) -> f32 {
    let radius = |x, y| level(x, y).sqrt();
    let here = radius(x, y);
    (1.0 - here) / length(radius(x + 1.0, y) - here, radius(x, y + 1.0) - here).max(0.004)
}

/// How far the skin stands out toward the camera.
pub(super) fn relief(x: f32, y: f32) -> f32 {
    let dome = 52.0 * (1.06 - level(x, y)).max(0.0).sqrt();
    let mound = |cx: f32, cy: f32, width: f32, height: f32| {
        let row = bell(y - cy, height);
        if row == 0.0 { 0.0 } else { row * (bell(x - cx, width) + bell(x + cx, width)) }
    };
    let sockets = -6.0 * mound(27.0, -2.0, 16.0, 12.0) + 3.6 * mound(32.0, 0.0, 12.0, 8.0);
    let bones = 2.0 * mound(30.0, -20.0, 24.0, 9.0) + 4.0 * mound(42.0, 28.0, 20.0, 18.0);
    let muzzle =
        2.6 * mound(0.0, 64.0, 25.0, 16.0) - 0.9 * mound(0.0, 84.0, 16.0, 5.5) + 2.6 * mound(0.0, 100.0, 20.0, 13.0);
    let philtrum = 0.45 * mound(5.0, 55.0, 3.0, 6.0);
    let rise = ease(-22.0, NOSE_TIP + 6.0, y) * ease(NOSE_BASE + 3.0, NOSE_TIP - 1.0, y);
    let nose =
        17.0 * rise * bell(x, mix(7.5, 11.5, ease(5.0, NOSE_TIP, y))) + 4.6 * mound(12.5, NOSE_TIP + 3.0, 5.0, 5.5);
    dome + sockets + bones + muzzle + philtrum + nose
}

pub(super) fn paint(brush: &mut Brush, scene: &FaceScene) {
    let (x, y) = (brush.x, brush.y);
    if x.abs() > HALF_WIDTH + 18.0 || !(CROWN - 8.0..CHIN + 8.0).contains(&y) {
        return;
    }
    let skin = skin(scene);
    paint_ears(brush, skin);
    let covered = brush.inside(depth(x, y));
    if covered == 0.0 {
        return;
    }

    const STEP: f32 = 0.25;
    let here = relief(x, y);
    let (slope_x, slope_y) = ((relief(x.abs() + STEP, y) - here) / STEP, (relief(x, y + STEP) - here) / STEP);
    let norm = (1.0 + slope_x * slope_x + slope_y * slope_y).sqrt();
    // One soft lamp in front, a little above the camera.
    let facing = ((0.94 + 0.34 * slope_y) / norm).max(0.0);
    let sheen = ((0.985 + 0.17 * slope_y) / norm).max(0.0).powi(22);

    let blush =
        0.07 * bell(x.abs() - 42.0, 19.0) * bell(y - 34.0, 17.0) + 0.04 * bell(x, 14.0) * bell(y - NOSE_TIP, 10.0);
    let pores = 0.02 * brush.grain(x, y, 0.7) + 0.014 * brush.grain(x + y, y - x, 2.1) + 0.008 * brush.grain(x, y, 6.0);
    let lit = skin.filtered([1.0, 1.0 - blush, 1.0 - 0.8 * blush]).filtered([
        mix(0.56, 1.0, facing),
        mix(0.47, 1.0, facing),
        mix(0.44, 1.0, facing),
    ]);
    brush.lay(lit.toward(Color([246.0, 232.0, 222.0]), 0.09 * sheen) * (1.0 + pores), covered);
    paint_nostrils(brush);
}

fn paint_nostrils(brush: &mut Brush) {
    let (x, y) = (brush.x.abs(), brush.y - NOSE_BASE);
    if x > 30.0 || y.abs() > 20.0 {
        return;
    }
    let nostril = ease(-1.0, 1.0, into_ellipse(x - 8.6, y + 2.3 - 0.12 * (x - 8.6), (3.9, 1.7)));
    let wing = bell(into_ellipse(x - 10.5, y + 6.5, (7.0, 6.6)), 1.1) * ease(9.0, 15.0, x) * ease(-14.0, -5.0, y);
    brush.darken(0.6 * nostril + 0.17 * wing + 0.08 * bell(x, 12.0) * bell(y - 1.5, 3.0));
}

fn paint_ears(brush: &mut Brush, skin: Color) {
    let y = brush.y - 15.0;
    let x = brush.x.abs() - HALF_WIDTH - 1.0 + 0.13 * y;
    let into = into_ellipse(x, y, (9.5, 27.0));
    let folds = 0.2 * bell(into - 3.8, 1.5) * ease(20.0, 8.0, y) + 0.25 * bell(x - 1.0, 3.5) * bell(y - 2.0, 11.0);
    brush.lay(skin.filtered([0.9, 0.83, 0.81]) * (1.0 - folds - 0.12 * bell(into, 1.2)), brush.inside(into));
}
