//! Light and color on the skin. Nothing here depends on how bright the skin is: only on ratios and on clipping.

use limbus_imaging::{Point, Rect, Side};
use limbus_numbers::{Histogram, mean, quantile};

use super::eyes::Eye;
use super::patch::{Patch, Region, runs_within, spans};
use crate::color::{self, Tint, gray, linear, stops};
use crate::mesh::{self, EYES, Mesh};
use crate::stats::percent;
use crate::warp::Canvas;

/// Melanin and blood give all skin a CIELAB hue and chroma within these, whatever its lightness.
const SKIN_HUES: (f64, f64) = (20.0, 80.0);
const SKIN_CHROMAS: (f64, f64) = (6.0, 42.0);
/// The white of the eye ranges from bluish to yellow-brown.
const WHITE_OF_EYE_CHROMA: f64 = 20.0;
const TANNED_CHROMA: f64 = 26.0;
/// Compression leaves a gray picture's channels this many levels apart.
const GRAY_SPREAD: u8 = 2;

/// Skin is burnt out when its red is clipped and it is bright as well. Red clips first, long before texture is lost.
const CLIPPED_RED: u8 = 254;
const BURNT_LEVEL: u8 = 225;
const SHINING_LEVEL: u8 = 246;
const CRUSHED_LEVEL: u8 = 16;
/// In even light a chin is up to this many stops darker than the cheeks: by stubble, and on dark skin by its pigment.
const CHIN_COLORING: f64 = 0.75;
/// A forehead this many stops darker than the skin between the brows lies under a fringe, and that skin stands in.
const FRINGE: f64 = 0.5;
/// A shadow counts when it lies on more than a quarter of the mirrored places.
const SHADOW_RANK: f64 = 0.75;

/// From the iris, and from between the lips.
const SOCKET: Region = Region { across: -0.25..0.25, down: -0.15..0.2 };
const EYE: Region = Region { across: -0.27..0.27, down: -0.12..0.14 };
const MOUTH: Region = Region { across: -0.45..0.45, down: -0.15..0.15 };
/// The ellipse from crown to chin and ear to ear, in eye distances from between the eyes.
const HEAD_CENTER_DROP: f64 = 0.15;
const HEAD_RADII: Point = Point::new(0.92, 1.5);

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
    let cheeks = EYES.each_ref().map(|eye| gray(patch.color(patch.zone(eye.cheek))));
    let skin_at = |point| Lit::of(patch, patch.zone(point));
    // A full lip shades the top of the chin, so the chin's lightest part counts.
    let chin = mesh::CHIN_FRONT.map(skin_at).into_iter().max_by(|a, b| a.gray.total_cmp(&b.gray));
    let chin = chin.expect("the chin has points");
    let [forehead, lower] = [mesh::FOREHEAD, mesh::BETWEEN_BROWS].map(skin_at);
    let forehead = if stops(lower.gray, forehead.gray) > FRINGE { lower } else { forehead };
    let upper = [skin_at(EYES[0].cheek), skin_at(EYES[1].cheek), forehead];
    let zone_steps = upper.iter().flat_map(|&zone| {
        let to_chin = (zone.stops_above(chin) - CHIN_COLORING).max(chin.stops_above(zone));
        upper.map(|other| zone.stops_above(other)).into_iter().chain([to_chin])
    });
    let imbalance = mesh::MIRRORED_SKIN.map(|[right, left]| skin_at(right).stops_above(skin_at(left)));
    let sockets =
        EYES.iter().map(|eye| skin_at(eye.cheek).stops_above(Lit::of(patch, SOCKET.at(patch.points[eye.iris]))));

    // The whites of the eyes and the teeth may be as bright as they like.
    let [right, left] = EYES.each_ref().map(|eye| EYE.at(patch.points[eye.iris]));
    let skin = pixels_within(patch, &mesh::INNER_FACE, &[right, left, MOUTH.at(patch.between_lips())]);
    let midface = pixels_within(patch, &mesh::MIDFACE, &[]);
    Light {
        cheek_ratio: (cheeks[0] + 0.5) / (cheeks[1] + 0.5),
        zone_stops: zone_steps.fold(0.0, f64::max),
        shadow_stops: quantile(imbalance.map(f64::abs), SHADOW_RANK).unwrap_or_default(),
        shadow_side: if imbalance.iter().sum::<f64>() < 0.0 { Side::Right } else { Side::Left },
        socket_stops: mean(sockets).unwrap_or_default().max(0.0),
        burnt: percent(skin.iter().map(|&pixel| pixel[0] >= CLIPPED_RED && color::luma(pixel) >= BURNT_LEVEL)),
        crushed: percent(midface.iter().map(|pixel| pixel.iter().all(|&channel| channel <= CRUSHED_LEVEL))),
        shining: percent(skin.iter().map(|&pixel| color::luma(pixel) >= SHINING_LEVEL)),
        gray_levels: gray_levels(canvas, mesh),
        color_cast: color_cast(&midface, eyes),
    }
}

/// The light on an area of skin.
#[derive(Clone, Copy)]
struct Lit {
    gray: f64,
    /// Red light less blue. Sheen is white, so this leaves it out.
    matte: f64,
}

impl Lit {
    /// The brighter half of an area is the skin between any hairs.
    fn of(patch: &Patch, area: Rect) -> Self {
        let pixels = patch.rows(area).collect::<Vec<_>>().concat();
        let levels: Vec<u8> = pixels.iter().map(|&pixel| color::luma(pixel)).collect();
        let middle = Histogram::from_iter(levels.iter().copied()).level(0.5).unwrap_or_default();
        let color = color::mean_where(pixels.into_iter().zip(levels).map(|(pixel, level)| (pixel, level >= middle)));
        let color = color.unwrap_or_default();
        Self { gray: gray(color), matte: linear(color[0]) - linear(color[2]) }
    }

    /// More light raises both figures. Sheen, which stands out most on dark skin, raises only the gray, and a
    /// flush only the matte. So a difference counts as far as both agree on it.
    fn stops_above(self, other: Self) -> f64 {
        /// With less of its light in the matte, skin is too gray for that figure to tell anything.
        const LEAST_MATTE: f64 = 0.1;
        let by_gray = stops(self.gray, other.gray);
        if [self, other].iter().any(|lit| lit.matte < LEAST_MATTE * linear(lit.gray) + 1e-4) {
            return by_gray;
        }
        (self.matte / other.matte).log2().clamp(by_gray.min(0.0), by_gray.max(0.0))
    }
}

/// Every other pixel, both ways, within an outline of mesh points and outside the holes.
fn pixels_within(patch: &Patch, outline: &[usize], holes: &[Rect]) -> Vec<[u8; 3]> {
    const STRIDE: usize = 2;
    let holes: Vec<_> = holes.iter().copied().map(spans).collect();
    let mut pixels = Vec::new();
    for (y, columns) in runs_within(&patch.outline(outline.iter().copied()), STRIDE) {
        let run = patch.run(y, columns.clone()).iter().step_by(STRIDE);
        if holes.iter().any(|(_, rows)| rows.contains(&y)) {
            let is_free = |x: &i32| !holes.iter().any(|(columns, rows)| rows.contains(&y) && columns.contains(x));
            pixels.extend(run.zip(columns.step_by(STRIDE)).filter(|(_, x)| is_free(x)).map(|(pixel, _)| pixel));
        } else {
            pixels.extend(run);
        }
    }
    pixels
}

/// B.2.11: the distinct levels from crown to chin and ear to ear. It reads the picture's own pixels, since
/// interpolation would invent levels.
fn gray_levels(canvas: &Canvas, mesh: &Mesh) -> f64 {
    const STEPS: i32 = 72;
    let axes = mesh.axes();
    let across = axes.across * (HEAD_RADII.x / f64::from(STEPS));
    let mut levels = Vec::new();
    for row in -STEPS..=STEPS {
        let middle = axes.origin + axes.down() * (HEAD_CENTER_DROP + HEAD_RADII.y * f64::from(row) / f64::from(STEPS));
        let half = (STEPS * STEPS - row * row).isqrt();
        let line = (-half..half + 1).map(|column| middle + across * f64::from(column));
        levels.extend(line.filter(|&at| canvas.contains(at)).map(|at| color::luma(canvas.nearest(at))));
    }
    // Counted apart, since each count would hold up the next read of the picture.
    Histogram::from_iter(levels).counts().iter().filter(|&&count| count > 0).count() as f64
}

fn color_cast(skin: &[[u8; 3]], eyes: &[Eye; 2]) -> Option<f64> {
    if skin.iter().all(|&[red, green, blue]| red.abs_diff(green).max(green.abs_diff(blue)) <= GRAY_SPREAD) {
        return None;
    }
    let skin = Tint::of(color::mean(skin.iter().copied())?);
    // Warm light makes pale skin look like tanned skin, but it also turns the whites of the eyes orange. Either
    // alone may be the person's own color.
    let whites = eyes.iter().filter_map(|eye| eye.white).map(|white| Tint::of(white).chroma());
    let warm =
        whites.reduce(f64::min).map_or(0.0, |white| (white - WHITE_OF_EYE_CHROMA).min(skin.chroma() - TANNED_CHROMA));
    Some(skin.outside(SKIN_HUES, SKIN_CHROMAS).max(warm))
}
