//! Light and color on the skin. Nothing here depends on how bright the skin is: only on ratios and on clipping.

use limbus_imaging::{Point, Rect, Side};

use super::eyes::Eye;
use super::patch::{Patch, area, point, within};
use crate::color::{self, Tint, gray, stops};
use crate::mesh::{self, EYES, Mesh};
use crate::stats::{Histogram, average, percent, quantile};
use crate::warp::Canvas;

/// Skin that should be lit alike: points on the subject's right, and their mirror images.
const MIRRORED: [[usize; 2]; 9] =
    [[118, 347], [101, 330], [50, 280], [36, 266], [205, 425], [203, 423], [207, 427], [211, 431], [108, 337]];
/// Melanin and blood give all skin a CIELAB hue and chroma within these, whatever its lightness.
const SKIN_HUES: (f64, f64) = (20.0, 80.0);
const SKIN_CHROMAS: (f64, f64) = (6.0, 42.0);
/// The white of the eye ranges from bluish to yellow-brown.
const WHITE_OF_EYE_CHROMA: f64 = 24.0;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Light {
    /// The right cheek's brightness over the left's.
    pub cheek_ratio: f64,
    pub zone_stops: f64,
    pub shadow_stops: f64,
    pub shadow_side: Side,
    pub socket_stops: f64,
    /// Percent of the skin.
    pub burnt: Option<f64>,
    pub crushed: Option<f64>,
    pub shining: Option<f64>,
    pub gray_levels: f64,
    /// `None` in a picture without color.
    pub color_cast: Option<f64>,
}

pub(super) fn measure(canvas: &Canvas, mesh: &Mesh, patch: &Patch, eyes: &[Eye; 2]) -> Light {
    let cheeks = EYES.each_ref().map(|eye| gray(patch.color(patch.square(eye.cheek, 0.2))));
    // The brighter part of a zone is the skin between any hairs.
    let skin_at = |point| patch.gray_quantile(patch.square(point, 0.2), 0.6);
    let zones = [EYES[0].cheek, EYES[1].cheek, mesh::FOREHEAD, mesh::CHIN_FRONT].map(skin_at);
    let (darkest, brightest) = (zones.into_iter().fold(255.0, f64::min), zones.into_iter().fold(0.0, f64::max));

    let imbalance = MIRRORED.map(|[right, left]| stops(skin_at(right), skin_at(left)));
    let sockets = EYES.iter().zip(cheeks).map(|(eye, cheek)| {
        let socket = area(patch.points[eye.iris], -0.25..0.25, -0.15..0.2);
        stops(cheek, patch.gray_quantile(socket, 0.6))
    });

    let skin = skin_pixels(patch);
    let midface = patch.outline(mesh::MIDFACE);
    let midface: Vec<[u8; 3]> = within(&midface, 2).map(|at| patch.pixel(at)).collect();
    Light {
        cheek_ratio: (cheeks[0] + 0.5) / (cheeks[1] + 0.5),
        zone_stops: stops(brightest, darkest),
        shadow_stops: quantile(imbalance.map(f64::abs), 0.75).unwrap_or_default(),
        shadow_side: if imbalance.iter().sum::<f64>() < 0.0 { Side::Right } else { Side::Left },
        socket_stops: average(sockets).unwrap_or_default().max(0.0),
        burnt: percent(skin.iter().map(|&pixel| pixel[0] >= 254 && color::luma(pixel) >= 225)),
        crushed: percent(midface.iter().map(|pixel| pixel.iter().all(|&channel| channel <= 16))),
        shining: percent(skin.iter().map(|&pixel| color::luma(pixel) >= 246)),
        gray_levels: gray_levels(canvas, mesh),
        color_cast: color_cast(&midface, eyes),
    }
}

/// The face without the eyes and the mouth, whose whites may be as bright as they like.
fn skin_pixels(patch: &Patch) -> Vec<[u8; 3]> {
    let mouth = patch.points[mesh::UPPER_LIP_INNER].midpoint(patch.points[mesh::LOWER_LIP_INNER]);
    let [right, left] = EYES.each_ref().map(|eye| area(patch.points[eye.iris], -0.27..0.27, -0.12..0.14));
    let features: [Rect; 3] = [right, left, area(mouth, -0.45..0.45, -0.15..0.15)];
    let face = patch.outline(mesh::INNER_FACE);
    let skin = within(&face, 2).filter(|&at| !features.iter().any(|feature| feature.contains(point(at))));
    skin.map(|at| patch.pixel(at)).collect()
}

/// B.2.11: the distinct levels from crown to chin and ear to ear. It reads the picture's own pixels, since
/// interpolation would invent levels.
fn gray_levels(canvas: &Canvas, mesh: &Mesh) -> f64 {
    const STEPS: i32 = 72;
    let axes = mesh.axes();
    let grid = (-STEPS..=STEPS).flat_map(|y| (-STEPS..=STEPS).map(move |x| (x, y)));
    let oval = grid.filter(|(x, y)| x * x + y * y <= STEPS * STEPS).map(|at| point(at) * (1.0 / f64::from(STEPS)));
    let places = oval.map(|at| axes.to_frame(Point::new(0.92 * at.x, 0.15 + 1.5 * at.y)));
    let pixels = places.filter(|&at| canvas.contains(at)).map(|at| canvas.nearest(at));
    Histogram::of(pixels.map(color::luma)).0.iter().filter(|&&count| count > 0).count() as f64
}

fn color_cast(skin: &[[u8; 3]], eyes: &[Eye; 2]) -> Option<f64> {
    // Compression leaves a gray picture's channels a level or two apart.
    if skin.iter().all(|&[red, green, blue]| red.abs_diff(green) <= 2 && green.abs_diff(blue) <= 2) {
        return None;
    }
    let off_skin = Tint::of(color::mean(skin.iter().copied())?).outside(SKIN_HUES, SKIN_CHROMAS);
    // Warm light makes pale skin look like tanned skin, but it also turns the whites of the eyes orange.
    let whites = eyes.iter().filter_map(|eye| eye.white).map(|white| Tint::of(white).chroma());
    let off_white = whites.reduce(f64::min).map_or(0.0, |chroma| chroma - WHITE_OF_EYE_CHROMA);
    Some(off_skin.max(off_white))
}
