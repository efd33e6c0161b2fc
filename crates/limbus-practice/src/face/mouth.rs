//! The lips, and what shows between them.

use super::brush::{Brush, Color};
use super::{FaceScene, head};
use crate::math::{bell, ease};

const LIP_LINE: f32 = 64.5;

pub(super) fn paint(brush: &mut Brush, scene: &FaceScene) {
    let (x, y) = (brush.x.abs(), brush.y - LIP_LINE);
    if x > 45.0 || !(-30.0..42.0).contains(&y) {
        return;
    }
    let smile = scene.smile.clamp(0.0, 1.0) as f32;
    let half_width = 25.0 + 7.0 * smile;
    let across = (x / half_width).min(1.0);
    let fullness = 1.0 - across * across;
    let gap = ((scene.mouth_opening as f32).clamp(0.0, 25.0) + 7.0 * smile) * fullness.powf(0.7);
    let line = 0.7 * bell(x, 4.0) - (0.7 + 6.5 * smile) * across * across;
    let (upper_edge, lower_edge) = (line - 0.25 * gap, line + 0.75 * gap);
    let top = upper_edge - (7.4 * fullness - 0.8 * bell(x, 2.6) + 0.5 * bell(x - 5.5, 4.0)) * (1.0 - 0.3 * smile);
    let bottom = lower_edge + 9.4 * fullness.powf(0.85);

    let corner = 0.2 * bell(x - half_width, 2.4) * bell(y - line, 2.0);
    let fold = 0.2 * smile * bell(x - half_width - 4.0 + 0.02 * (y + 4.0).powi(2), 2.0) * bell(y + 8.0, 11.0);
    brush.darken(corner + fold + 0.1 * fullness * bell(y - bottom - 1.5, 2.5));

    let within = ease(half_width + 0.5, half_width - 1.5, x);
    let lip = head::skin(scene).filtered([0.9, 0.69, 0.78]) * (1.0 + 0.05 * brush.grain(brush.x, y / 6.0, 0.8));
    let lip = if y < line {
        lip * (0.8 + 0.14 * ease(upper_edge, top - 0.1, y))
    } else {
        let gloss = bell(y - lower_edge - 3.8, 2.0) * bell(x, 11.0);
        lip.toward(Color([240.0, 205.0, 200.0]), 0.22 * gloss) * (0.84 + 0.16 * ease(0.0, 3.0, y - lower_edge))
    };
    brush.lay(lip, within * ease(-0.6, 0.6, y - top) * ease(-0.9, 0.9, bottom - y));
    brush.darken(0.55 * within * bell(y - y.max(upper_edge).min(lower_edge), 0.6));

    let teeth = brush.inside(upper_edge + 5.0 - y) * ease(0.85, 0.55, across);
    let enamel = Color([226.0, 220.0, 206.0]) * (1.0 - 0.3 * bell((x + 3.5) % 7.0 - 3.5, 0.5));
    let inside = Color([48.0, 18.0, 20.0]).toward(enamel, teeth);
    brush.lay(inside, brush.line(y - (upper_edge + lower_edge) / 2.0, gap));
}
