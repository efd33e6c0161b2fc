//! The opening between the lips.

use limbus_imaging::Point;

use super::patch::{Patch, UNIT, area, spans};
use crate::color::{Color, gray};
use crate::mesh::{EYE_DISTANCE_MM, LOWER_LIP_INNER, UPPER_LIP_INNER};
use crate::stats::quantile;

const MM_PER_PIXEL: f64 = EYE_DISTANCE_MM / UNIT;
/// On full or two-toned lips the mesh sees a gap of up to this much where there is none.
const MESH_ERROR_MM: f64 = 5.5;
const LEAST_TEETH_MM: f64 = 1.4;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Mouth {
    pub gap_mm: f64,
    pub teeth_visible: bool,
}

/// A gap counts as far as the pixels show something in it that is neither lip: teeth, or the dark of the mouth.
pub(super) fn measure(patch: &Patch) -> Mouth {
    let (top, bottom) = (patch.points[UPPER_LIP_INNER], patch.points[LOWER_LIP_INNER]);
    let drawn = (bottom.y - top.y).max(0.0);
    let strips = [-0.12, -0.06, 0.0, 0.06, 0.12].map(|across| {
        let strip = |from: Point, down| area(from, across - 0.03..across + 0.03, down);
        let lips = [strip(top, -0.055..-0.025), strip(bottom, 0.025..0.055)].map(|lip| patch.color(lip));
        let (darker, brighter) = (gray(lips[0]).min(gray(lips[1])), gray(lips[0]).max(gray(lips[1])));
        let least_red = redness(lips[0]).min(redness(lips[1]));
        let (_, rows) = spans(strip(top, -0.015..drawn / UNIT + 0.015));
        let (mut dark, mut teeth) = (0.0, 0.0);
        for row in rows.map(|y| patch.color(strip(Point::new(top.x, f64::from(y)), 0.0..1.0 / UNIT))) {
            if gray(row) < 0.6 * darker {
                dark += MM_PER_PIXEL;
            } else if gray(row) > 1.25 * brighter || least_red > 0.04 && redness(row) < 0.55 * least_red {
                teeth += MM_PER_PIXEL;
            }
        }
        (dark, teeth)
    });
    let seen = quantile(strips.map(|(dark, teeth)| dark + teeth), 0.5).unwrap_or_default();
    let drawn = drawn * MM_PER_PIXEL;
    // The lips' own edges blur into the gap, and hide about a third of a narrow one.
    let gap_mm = drawn.min(1.5 * seen).max(drawn - MESH_ERROR_MM);
    let teeth = quantile(strips.map(|(_, teeth)| teeth), 0.5).unwrap_or_default();
    Mouth { gap_mm, teeth_visible: teeth.min(gap_mm) >= LEAST_TEETH_MM }
}

fn redness([red, green, _]: Color) -> f64 {
    (red - green) / (red + green + 1.0)
}
