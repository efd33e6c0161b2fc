//! Hair and head coverings.

use super::brush::{Brush, Color, into_ellipse};
use super::{FaceScene, Headwear, head};
use crate::math::{bell, ease, length};

pub(super) const HAIR: Color = Color([52.0, 38.0, 31.0]);
const CLOTH: Color = Color([44.0, 104.0, 116.0]);
const PARTING: (f32, f32) = (-26.0, -72.0);

pub(super) fn paint_behind(brush: &mut Brush, scene: &FaceScene) {
    if scene.headwear == Headwear::TallHair {
        let (x, y) = (brush.x, brush.y);
        let into = into_ellipse(x, y + 72.0, (98.0, 92.0)) + 1.5 * brush.grain(x, y, 4.0);
        brush.lay(curls(brush), brush.inside(into));
    }
}

pub(super) fn paint_in_front(brush: &mut Brush, scene: &FaceScene) {
    let (x, y) = (brush.x, brush.y);
    match scene.headwear {
        Headwear::Bald => {}
        Headwear::ShortHair | Headwear::TallHair if y > 15.0 => {}
        Headwear::ShortHair => {
            // Strands run in arcs from the parting to either side.
            let side = (x - PARTING.0).abs();
            let strand = y - 0.25 * side - 0.0075 * side * side * if x < PARTING.0 { 2.6 } else { 0.8 };
            let strands = 0.6 * brush.grain(x / 22.0, strand, 0.9) + 0.6 * brush.grain(x / 12.0, strand, 3.2);
            let shine = bell(length(x, y + 35.0) - 62.0, 11.0) * ease(-40.0, -85.0, y);
            let color = HAIR * (0.9 + 0.3 * strands + shine * (0.55 + 0.45 * strands) - 0.3 * bell(side, 1.5));
            let outline = into_ellipse(x, y + 42.0, (80.0, 76.0)) + 0.7 * strands;
            let sweep = 9.0 * ease(PARTING.0, 55.0, x) + 4.0 * ease(PARTING.0, -50.0, x);
            lay_around_forehead(brush, color, outline, into_forehead(x, y - sweep * ease(-20.0, -50.0, y)) + strands);
        }
        Headwear::TallHair => {
            let into = into_forehead(x, y) + brush.grain(x, y, 2.0);
            lay_around_forehead(brush, curls(brush), into_ellipse(x, y + 42.0, (80.0, 76.0)), into);
        }
        Headwear::Turban => {
            let wrap = y - 0.55 * x.abs() - 0.002 * x * x;
            let into_face = (wrap + 58.0) * 0.8;
            let outline = into_ellipse(x, y + 66.0, (92.0, 84.0));
            lay_around_forehead(brush, cloth(brush, wrap), outline, into_face);
        }
        Headwear::Scarf => {
            let into_face = into_ellipse(x, y - 26.0, (69.0, 90.0)).min(head::depth(x, y));
            let outline = into_ellipse(x, y + 8.0, (90.0, 112.0)).max(into_ellipse(x, y - 55.0, (86.0, 117.0)));
            lay_around_forehead(brush, cloth(brush, into_face), outline, into_face);
        }
    }
}

/// About how far a point lies below the hairline.
fn into_forehead(x: f32, y: f32) -> f32 {
    let (across, up) = (x.abs() / (66.0 + 5.0 * ease(-25.0, 8.0, y)), (-y - 15.0).max(0.0) / 56.0);
    (60.0 * (1.0 - (across.powi(3) + up.powi(3)).cbrt())).max(y - 4.0 + 1.2 * (x.abs() - 68.0).max(0.0))
}

fn lay_around_forehead(brush: &mut Brush, color: Color, into_outline: f32, into_face: f32) {
    let within = brush.inside(into_outline);
    brush.darken(0.16 * within * bell(into_face, 3.5));
    brush.lay(color, within * brush.inside(-into_face));
}

fn curls(brush: &Brush) -> Color {
    HAIR * (0.9 + 0.3 * brush.grain(brush.x, brush.y, 1.2) + 0.2 * brush.grain(brush.x, brush.y, 3.5))
}

fn cloth(brush: &Brush, across_folds: f32) -> Color {
    CLOTH * (0.95 + 0.2 * brush.grain(brush.x / 14.0, across_folds, 4.5) + 0.04 * brush.grain(brush.x, brush.y, 0.8))
}
