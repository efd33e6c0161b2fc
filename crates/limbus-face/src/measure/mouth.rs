//! The opening between the lips.

use std::ops::Range;

use limbus_imaging::Point;
use limbus_numbers::quantile;

use super::patch::{Patch, Region, UNIT, spans};
use crate::color::{Color, gray};
use crate::mesh::{EYE_DISTANCE_MM, LOWER_LIP_INNER, UPPER_LIP_INNER};

const MM_PER_PIXEL: f64 = EYE_DISTANCE_MM / UNIT;
/// On full or two-toned lips the mesh sees a gap of up to this much where there is none.
const MESH_ERROR_MM: f64 = 5.5;
const LEAST_TEETH_MM: f64 = 1.4;
/// The upright strips in which the gap is read, in eye distances from the mouth's middle.
const STRIPS: [f64; 5] = [-0.12, -0.06, 0.0, 0.06, 0.12];
const STRIP_HALF_WIDTH: f64 = 0.03;
/// Where the lips' own color is taken, in eye distances from their inner edges.
const UPPER_LIP: Range<f64> = -0.055..-0.025;
const LOWER_LIP: Range<f64> = 0.025..0.055;
const GAP_MARGIN: f64 = 0.015;
/// Against the lips, the inside of the mouth is this dark, and teeth are this bright or this little red.
const INSIDE_DARKNESS: f64 = 0.6;
const TEETH_BRIGHTNESS: f64 = 1.25;
const TEETH_REDNESS: f64 = 0.55;
/// Lips less red than this are in a gray picture.
const LEAST_LIP_REDNESS: f64 = 0.04;
/// The lips' own edges blur into the gap, and hide about a third of a narrow one.
const HIDDEN_GAIN: f64 = 1.5;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Mouth {
    pub gap_mm: f64,
    pub teeth_visible: bool,
}

/// A gap counts as far as the pixels show something in it that is neither lip: teeth, or the dark of the mouth.
pub(super) fn measure(patch: &Patch) -> Mouth {
    let (top, bottom) = (patch.points[UPPER_LIP_INNER], patch.points[LOWER_LIP_INNER]);
    let drawn = (bottom.y - top.y).max(0.0);
    let strips = STRIPS.map(|across| {
        let strip =
            |from: Point, down| Region { across: across - STRIP_HALF_WIDTH..across + STRIP_HALF_WIDTH, down }.at(from);
        let lips = [strip(top, UPPER_LIP), strip(bottom, LOWER_LIP)].map(|lip| patch.color(lip));
        let (darker, brighter) = (gray(lips[0]).min(gray(lips[1])), gray(lips[0]).max(gray(lips[1])));
        let least_red = redness(lips[0]).min(redness(lips[1]));
        let (_, rows) = spans(strip(top, -GAP_MARGIN..drawn / UNIT + GAP_MARGIN));
        let (mut dark, mut teeth) = (0.0, 0.0);
        for row in rows.map(|y| patch.color(strip(Point::new(top.x, f64::from(y)), 0.0..1.0 / UNIT))) {
            if gray(row) < INSIDE_DARKNESS * darker {
                dark += MM_PER_PIXEL;
            } else if gray(row) > TEETH_BRIGHTNESS * brighter
                || least_red > LEAST_LIP_REDNESS && redness(row) < TEETH_REDNESS * least_red
            {
                teeth += MM_PER_PIXEL;
            }
        }
        (dark, teeth)
    });
    let seen = quantile(strips.map(|(dark, teeth)| dark + teeth), 0.5).unwrap_or_default();
    let drawn = drawn * MM_PER_PIXEL;
    let gap_mm = drawn.min(HIDDEN_GAIN * seen).max(drawn - MESH_ERROR_MM);
    let teeth = quantile(strips.map(|(_, teeth)| teeth), 0.5).unwrap_or_default();
    Mouth { gap_mm, teeth_visible: teeth.min(gap_mm) >= LEAST_TEETH_MM }
}

fn redness([red, green, _]: Color) -> f64 {
    (red - green) / (red + green + 1.0)
}
