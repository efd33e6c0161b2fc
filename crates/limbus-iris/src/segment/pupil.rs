//! The pupil's boundary: first roughly, to tell pupils from other dark spots, then to a fraction of a pixel.

use std::sync::LazyLock;

use limbus_numbers::{mean_of, quantile, ramp};

use super::opening::Eyelids;
use super::outline::{EdgePoint, Outline, Prior};
use crate::pyramid::{Pyramid, compass, directions};
use crate::simd::{float, tabulate, vectorized};
use crate::stats::{peak, vertex};

const SMALLEST_RADIUS: f32 = 5.0;
const RAYS: usize = 32;
/// Along each ray, from 0.35 to 1.66 guessed radii.
const SAMPLES: usize = 22;
pub(crate) const FINE_RAYS: usize = 96;

static DIRECTIONS: LazyLock<[(f32, f32); RAYS]> = LazyLock::new(compass);

/// For each sample, its value on every ray.
type Rings = [[f32; RAYS]; SAMPLES];

#[derive(Clone, Copy)]
pub(crate) struct Pupil {
    pub(crate) outline: Outline,
    /// The gray level inside.
    pub(crate) level: f32,
    /// How much brighter the iris is next to it.
    pub(crate) contrast: f32,
    /// 0 to 1: how round, even and dark it is.
    pub(crate) score: f32,
}

/// Settles on the pupil near a guess that may be a third of a radius off.
pub(super) fn settle(pyramid: &Pyramid, guess: Outline) -> Option<Pupil> {
    let first = rough_fit(pyramid, guess).filter(|pupil| pupil.score > 0.07)?;
    rough_fit(pyramid, first.outline)
}

fn rough_fit(pyramid: &Pyramid, guess: Outline) -> Option<Pupil> {
    let reach = move |sample: f32| guess.r * (0.35 + sample / 16.0);
    let plane = pyramid.level(guess.r / 14.0);
    let along = move |(x, y): (f32, f32), radius: f32| (guess.x + radius * x, guess.y + radius * y);
    let directions = &*DIRECTIONS;
    let rings: &Rings = &vectorized!({ tabulate(|at| plane.at_each(|ray| along(directions[ray], reach(float(at))))) });
    // Highlights can fill much of a small pupil, so each ray speaks through its darkest sample.
    let darkest = rings[1..10].iter().fold([f32::NAN; RAYS], |least, ring| tabulate(|ray| least[ray].min(ring[ray])));
    let level = quantile(darkest, 0.5)?;
    let contrast = quantile(rings[15], 0.55)? - level;
    if contrast < 2.5 {
        return None;
    }

    let upward = tabulate(|ray| directions[ray].1 < -0.4);
    let floors = floors(rings, level, contrast, &upward);
    let mut points = Vec::with_capacity(RAYS);
    for (ray, &direction) in directions.iter().enumerate() {
        if let Some(at) = rough_edge(&floors, ray, upward[ray]) {
            let (x, y) = along(direction, reach(at));
            points.push(EdgePoint { x, y, weight: 1.0 });
        }
    }
    let outline = rough_outline(&points, guess)?;

    let in_frame = rings[13].iter().filter(|value| value.is_finite()).count().max(2 * RAYS / 3);
    let roundness = ramp(outline.support(&points, 0.1 * outline.r) / in_frame as f32, 0.25, 0.9);
    let ring = |depth: f32| plane.at_each::<RAYS>(|ray| outline.point(directions[ray], -depth * outline.r)).into_iter();
    let rim = ring(0.15).zip(ring(0.3)).map(|(outer, inner)| outer.min(inner));
    let evenness = ramp(rim.filter(|value| value - level < 0.3 * contrast).count() as f32 / in_frame as f32, 0.2, 0.8);
    // An iris is a dark disc too, but it has something darker in its middle.
    let core = quantile(ring(0.7).chain(ring(0.85)), 0.25)?;
    let darkest = ramp((level - core) / contrast, 0.45, 0.15);
    let darkness = ramp(contrast / (level + contrast), 0.08, 0.4);
    Some(Pupil { outline, level, contrast, score: roundness * evenness * darkest * darkness })
}

/// The rays without their highlights, from 0 in the pupil through 0.5 in the iris.
fn floors(rings: &Rings, level: f32, contrast: f32, upward: &[bool; RAYS]) -> Rings {
    vectorized!({
        let mut rises = *rings;
        rises.as_flattened_mut().iter_mut().for_each(|value| *value = (*value - level) / contrast);
        let mut floors = [[0.0; RAYS]; SAMPLES];
        for (at, floor) in floors.iter_mut().enumerate() {
            // Looking ahead for the darkest sample hides highlights that have more pupil behind them. Upward, it would
            // also hide a thin strip of iris below dark lashes, so there it is kept for what is as bright as a highlight.
            let (mut ahead, mut brightest) = (rises[at], [0.0; RAYS]);
            for ring in &rises[at..(at + 6).min(SAMPLES)] {
                ahead = tabulate(|ray| if ring[ray] < ahead[ray] { ring[ray] } else { ahead[ray] });
            }
            for ring in &rises[at.saturating_sub(2)..(at + 4).min(SAMPLES)] {
                brightest = tabulate(|ray| if ring[ray] > brightest[ray] { ring[ray] } else { brightest[ray] });
            }
            *floor = tabulate(|ray| {
                let (ahead, here) = (ahead[ray], rises[at][ray]);
                let rise = if !upward[ray] | (brightest[ray] > 0.9) { ahead } else { here }.clamp(0.0, 3.0);
                rise / (1.0 + rise)
            });
        }
        floors
    })
}

/// Where a ray leaves the pupil.
fn rough_edge(floors: &Rings, ray: usize, upward: bool) -> Option<f32> {
    let slope = |at: usize| floors[(at + 1).min(SAMPLES - 1)][ray] - floors[at.saturating_sub(1)][ray];
    let first = (5..SAMPLES - 1).find(|&at| upward && slope(at) > 0.1 && slope(at) >= slope(at + 1));
    let at = first.unwrap_or_else(|| peak((0..SAMPLES - 1).map(slope)).0);
    (at > 0 && slope(at) > 0.07).then(|| at as f32 + vertex(slope(at - 1), slope(at), slope(at + 1)))
}

fn rough_outline(points: &[EdgePoint], guess: Outline) -> Option<Outline> {
    if points.len() < RAYS / 3 {
        return None;
    }
    let tolerance = 0.11 * guess.r;
    let near = |circle: &Outline| {
        (0.6..1.6).contains(&(circle.r / guess.r)) && circle.center_distance(guess.x, guess.y) < 0.7 * guess.r
    };
    let circle = Outline::consensus(points, tolerance, near)?;
    let round = circle.fitted(points, 1.5 * tolerance, Prior::round(1.5));
    let plausible = |outline: &Outline| near(outline) && outline.r >= SMALLEST_RADIUS && outline.roundness() >= 0.45;
    if !(0.3..0.85).contains(&(round.support(points, 0.7 * tolerance) / RAYS as f32)) {
        return Some(round).filter(plausible);
    }
    // A circle hugs just one end of a truly oval pupil, so ovals are fitted too, from a wide tolerance down:
    // one to all points, and one to those that lashes cannot reach.
    let low: Vec<_> = points.iter().copied().filter(|point| point.y > guess.y - 0.55 * guess.r).collect();
    let ovals = [points, &low].map(|points| {
        [5.0, 2.5, 1.2].iter().fold(circle, |oval, wide| oval.fitted(points, wide * tolerance, Prior::round(0.1)))
    });
    let merit = |outline: Outline, bonus: f32| (outline.support(points, 0.7 * tolerance) + bonus, outline);
    let (_, best) = [merit(round, 1.5), merit(ovals[0], 0.0), merit(ovals[1], 0.0)]
        .into_iter()
        .max_by(|a, b| a.0.total_cmp(&b.0))?;
    Some(best).filter(plausible)
}

/// Where one ray crosses the pupil's edge.
#[derive(Clone, Copy)]
pub(crate) struct Crossing {
    pub(crate) point: EdgePoint,
    pub(crate) ray: usize,
    /// The standard deviation of the Gaussian that would blur a step this much, in pixels.
    pub(crate) spread: f32,
}

pub(super) struct PupilEdge {
    pub(super) outline: Outline,
    /// Those on or near the outline.
    pub(super) crossings: Vec<Crossing>,
    /// The share of the uncovered edge that lies right on the outline.
    pub(super) support: f32,
}

pub(super) fn refine(pyramid: &Pyramid, pupil: Pupil, iris_radius: f32, lids: &Eyelids) -> PupilEdge {
    let r = pupil.outline.r;
    let uncovered = |(x, y): (f32, f32)| lids.clearance(x, y) > 0.08 * iris_radius;
    let mut crossings = crossings(pyramid, &pupil, (0.085 * iris_radius).max(4.0).min(0.6 * r));
    crossings.retain(|crossing| uncovered((crossing.point.x, crossing.point.y)));
    let points: Vec<_> = crossings.iter().map(|crossing| crossing.point).collect();
    let loose = pupil.outline.fitted(&points, 0.1 * r + 1.0, Prior::round(0.3));
    let outline = loose.fitted(&points, 0.05 * r + 0.7, Prior::round(0.1));
    crossings.retain(|crossing| outline.offset(crossing.point.x, crossing.point.y).0.abs() < 0.12 * r + 1.0);

    let finest = pyramid.level(1.0);
    let around = directions(FINE_RAYS).map(|direction| outline.point(direction, 0.0));
    let open = around.filter(|&(x, y)| uncovered((x, y)) && finest.at(x, y).is_finite()).count();
    let support = outline.support(&points, 0.04 * r + 0.4) / open.max(2 * FINE_RAYS / 3) as f32;
    PupilEdge { outline, crossings, support }
}

/// The half-way crossings from pupil to iris, looked for within `reach` of the outline.
fn crossings(pyramid: &Pyramid, pupil: &Pupil, reach: f32) -> Vec<Crossing> {
    const SAMPLES: usize = 29;
    /// A blurred step climbs from 15 % to 55 % over this many standard deviations. The dark side has no texture.
    const CLIMB: f32 = 1.162;
    let step = 2.0 * reach / (SAMPLES - 1) as f32;
    let beyond = |sample: f32| sample * step - reach;
    let plane = pyramid.level(step);
    let sideways = (0.02 * pupil.outline.r).max(0.7);
    let cross = |(ray, direction): (usize, (f32, f32))| {
        let (start, aside) = (pupil.outline.point(direction, 0.0), (-direction.1 * sideways, direction.0 * sideways));
        let point = |at: f32| (start.0 + beyond(at) * direction.0, start.1 + beyond(at) * direction.1);
        let [left, right] = [-1.0, 1.0]
            .map(|side: f32| plane.along::<SAMPLES>(|at| (point(at).0 + side * aside.0, point(at).1 + side * aside.1)));
        let profile: [f32; SAMPLES] = tabulate(|at| 0.5 * (left[at] + right[at]));
        let inside = quantile(profile[..SAMPLES / 2].iter().copied(), 0.25)?.min(pupil.level + 0.25 * pupil.contrast);
        // From the last dark sample on, so that a highlight just inside the edge is not taken for it.
        let darkest = profile[..SAMPLES * 2 / 3].iter().rposition(|&value| value < inside + 0.15 * pupil.contrast)?;
        let rise = mean_of(&profile[SAMPLES - 7..])? - inside;
        if !(0.35..2.2).contains(&(rise / pupil.contrast)) {
            return None;
        }
        let above = (darkest + 1..SAMPLES).find(|&at| profile[at] >= inside + 0.55 * rise)?;
        let passes = |share: f32| {
            let level = inside + share * rise;
            let at = (0..above).rfind(|&at| profile[at] < level)?;
            Some(at as f32 + (level - profile[at]) / (profile[at + 1] - profile[at]))
        };
        let (x, y) = point(passes(0.5)?);
        let spread = (passes(0.55)? - passes(0.15)?) * step / CLIMB;
        // Our own interpolation adds this variance.
        let spread = (spread * spread - plane.pitch * plane.pitch / 6.0 - step * step / 6.0).max(0.09).sqrt();
        Some(Crossing { point: EdgePoint { x, y, weight: 1.0 }, ray, spread })
    };
    directions(FINE_RAYS).enumerate().filter_map(cross).collect()
}
