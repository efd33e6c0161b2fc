//! The neck and shoulders.

use super::brush::{Brush, Color, into_ellipse};
use super::{FaceScene, head};
use crate::math::{bell, ease};

const SHIRT: Color = Color([52.0, 76.0, 116.0]);

pub(super) fn paint(brush: &mut Brush, scene: &FaceScene) {
    let (x, y) = (brush.x.abs(), brush.y);
    if y < 40.0 {
        return;
    }
    let half_neck = 48.0 + 12.0 * ease(105.0, 150.0, y);
    let neck = brush.inside(half_neck - x) * ease(185.0, 180.0, y);
    if neck > 0.0 {
        let round = 0.9 - 0.2 * (x / half_neck).powi(3) + 0.015 * brush.grain(brush.x, y, 0.9);
        brush.lay(head::skin(scene) * round, neck);
        brush.darken(0.42 * ease(-20.0, 3.0, head::depth(x, y)));
    }

    let shoulder = 128.0 + 0.34 * (x - 55.0) + 0.012 * (x - 160.0).max(0.0).powi(2);
    let into_shirt = (y - shoulder).min(5.0 * (232.0 - x));
    let below_collar = -into_ellipse(x, y - 118.0, (54.0, 42.0));
    let covered = brush.inside(into_shirt) * brush.inside(below_collar);
    if covered > 0.0 {
        let collar = 0.16 * brush.inside(9.0 - below_collar) + 0.12 * bell(below_collar - 9.0, 1.0);
        let folds = 0.05 * brush.grain(brush.x + 0.3 * y, y / 4.0, 22.0) + 0.035 * brush.grain(brush.x, y, 0.8);
        brush
            .lay(SHIRT * (1.0 + 0.16 * bell(into_shirt, 22.0) - collar + folds - 0.2 * ease(150.0, 235.0, x)), covered);
    }
}
