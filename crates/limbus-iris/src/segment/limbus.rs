//! The boundary between iris and sclera.

use limbus_numbers::{quantile, ramp};

use super::opening::Eyelids;
use super::outline::{EdgePoint, Outline, Prior};
use super::pupil::Pupil;
use crate::pyramid::{Plane, Pyramid, compass};
use crate::simd::{float, tabulate};
use crate::stats::{greatest, peak, stacked, vertex, vote};

/// Radii grow by this share from sample to sample, so that every size of iris is seen alike.
const GROWTH: f32 = 0.025;
/// The radii tried: from 1.25 to 6.5 pupil radii.
const FIRST_RADIUS: f32 = 1.25;
const RADII: usize = 68;
/// The pupil's center may lie this many samples from the iris's.
const SHIFT: i32 = 8;
const PAD: usize = 12;
/// Samples on each side of an edge.
const FLANK: usize = 3;
const RAYS: usize = 96;
const SPOKE_SAMPLES: usize = RADII + 2 * PAD + 2 * FLANK;

const FINE_RAYS: usize = 144;
/// The vote of a ray that has left the frame: less than a true edge gets, so that it neither attracts nor repels.
const UNSEEN: f32 = 0.25;

pub(super) struct Limbus {
    pub(super) circle: Outline,
    /// Present when enough of the top and bottom shows.
    pub(super) ellipse: Option<Outline>,
    /// The share of the uncovered boundary that has an edge right on it.
    pub(super) support: f32,
}

/// How much a direction is trusted before the lids are known: lids hide the top most.
fn trust((_, down): (f32, f32)) -> f32 {
    if down < 0.0 { ramp(-down, 0.7, 0.2) } else { 0.35 + 0.65 * ramp(down, 0.95, 0.6) }
}

/// The votes of two neighboring rays for an edge at each radius.
struct Spoke {
    direction: (f32, f32),
    votes: [f32; RADII + 2 * PAD],
    /// How many of its samples lie in the frame.
    reach: usize,
}

impl Spoke {
    fn add_votes(&mut self, profile: &[f32; SPOKE_SAMPLES], weight: f32, knee: f32) {
        self.reach = profile.iter().rposition(|value| value.is_finite()).unwrap_or(0).saturating_sub(2 * FLANK);
        let flank = |first: usize| (1..FLANK).fold(profile[first], |sum, step| sum + profile[first + step]);
        let mut votes: [f32; RADII + 2 * PAD] = tabulate(|at| vote(flank(at + FLANK + 1) - flank(at), knee));
        votes[self.reach + 1..].fill(UNSEEN);
        self.votes.iter_mut().zip(&votes).for_each(|(sum, vote)| *sum += weight * vote);
    }
}

/// The shape to expect of the iris, at radius 1. A slightly oval pupil is natural, but a plainly oval one is seen
/// askew or through stretched pixels, and then so is the iris.
fn expected_shape(pupil: Outline) -> Outline {
    let share = ramp(pupil.roundness(), 0.93, 0.84) / pupil.r;
    Outline { r: 1.0, wide: share * pupil.wide, skew: share * pupil.skew, ..pupil }
}

fn spokes(pyramid: &Pyramid, pupil: &Pupil) -> Vec<Spoke> {
    let center = pupil.outline;
    let radii: [f32; SPOKE_SAMPLES] =
        tabulate(|at| center.r * FIRST_RADIUS * (GROWTH * (at as f32 - (PAD + FLANK) as f32)).exp());
    let planes = radii.map(|radius| pyramid.level(1.6 * GROWTH * radius));
    let stretches: Vec<_> = planes.chunk_by(|a, b| a.pitch == b.pitch).map(|same| (same[0], same.len())).collect();
    let (knee, shape) = (0.1 * FLANK as f32 * pupil.contrast, expected_shape(center));
    let spoke = |&[a, b]: &[(f32, f32); 2]| {
        let direction = ((a.0 + b.0) / 2.0, (a.1 + b.1) / 2.0);
        let weight = trust(direction);
        let mut spoke = (weight > 0.0).then_some(Spoke { direction, votes: [0.0; _], reach: 0 })?;
        for ray in [a, b] {
            let stretch = shape.radius_toward(ray);
            let clear_of_pupil = 1.1 * center.radius_toward(ray) / stretch;
            let mut profile = profile(&stretches, center, (stretch * ray.0, stretch * ray.1), &radii);
            profile[..radii.partition_point(|&radius| radius < clear_of_pupil)].fill(f32::NAN);
            spoke.add_votes(&profile, 0.5 * weight, knee);
        }
        Some(spoke)
    };
    let mut spokes = Vec::with_capacity(RAYS / 2);
    spokes.extend(compass::<RAYS>().as_chunks().0.iter().filter_map(spoke));
    spokes
}

/// The levels along a ray. Each stretch of it is a number of samples on one plane.
fn profile(
    stretches: &[(&Plane, usize)],
    center: Outline,
    ray: (f32, f32),
    radii: &[f32; SPOKE_SAMPLES],
) -> [f32; SPOKE_SAMPLES] {
    let xs: [f32; SPOKE_SAMPLES] = tabulate(|at| center.x + radii[at] * ray.0);
    let ys: [f32; SPOKE_SAMPLES] = tabulate(|at| center.y + radii[at] * ray.1);
    let (mut levels, mut first) = ([0.0; _], 0);
    for &(plane, count) in stretches {
        plane.sample(&xs[first..], &ys[first..], &mut levels[first..first + count]);
        first += count;
    }
    levels
}

/// Tries every circle around the pupil. Also says, from 0 to 1, how steadily the picture brightens across the best.
pub(super) fn search(pyramid: &Pyramid, pupil: &Pupil) -> (Outline, f32) {
    let spokes = spokes(pyramid, pupil);
    let full = spokes.iter().map(|spoke| trust(spoke.direction)).sum::<f32>() / 2.0;
    let radius = |at: usize| pupil.outline.r * FIRST_RADIUS * (GROWTH * at as f32).exp();
    let start = |spoke: &Spoke, (x, y): (i32, i32)| {
        usize::from((PAD as f32 + 0.5 + x as f32 * spoke.direction.0 + y as f32 * spoke.direction.1) as u8)
    };
    let usual: [f32; RADII] = std::array::from_fn(|at| {
        let dilation = pupil.outline.r / radius(at);
        0.5 + 0.5 * ramp(dilation, 0.8, 0.6).min(ramp(dilation, 0.14, 0.22))
    });

    let (right, left): (Vec<_>, Vec<_>) = spokes.iter().partition(|spoke| spoke.direction.0 > 0.0);
    let mut best = (f32::MIN, (0, 0), 0);
    for shift in (-SHIFT..=SHIFT).flat_map(|x| (-SHIFT * 3 / 4..=SHIFT * 3 / 4).map(move |y| (x, y))) {
        let side = |spokes: &[&Spoke]| stacked::<RADII>(spokes.iter().map(|spoke| &spoke.votes[start(spoke, shift)..]));
        let (left, right) = (side(&left), side(&right));
        let centered = 1.0 / (1.0 + (shift.0.pow(2) + 2 * shift.1.pow(2)) as f32 / 250.0);
        let totals: [f32; RADII] = tabulate(|at| (left[at] + right[at] + left[at].min(right[at])) * usual[at]);
        let merit = greatest(&totals) * centered;
        if merit > best.0 {
            best = (merit, shift, peak(totals).0);
        }
    }

    let (_, shift, at) = best;
    let (mut sums, mut seen) = ([0.0; 2], [0.0; 2]);
    for spoke in spokes.iter().filter(|spoke| start(spoke, shift) + at <= spoke.reach) {
        let side = usize::from(spoke.direction.0 > 0.0);
        sums[side] += spoke.votes[start(spoke, shift) + at];
        seen[side] += trust(spoke.direction);
    }
    // A side that is out of the frame says nothing against the circle.
    let sides = [0, 1].map(|side| (seen[side] > 0.3 * full).then(|| sums[side] / seen[side]));
    let weaker = sides.into_iter().flatten().reduce(f32::min).unwrap_or(0.0);
    let overall = (sums[0] + sums[1]) / (seen[0] + seen[1]).max(full);
    let (r, shape) = (radius(at), expected_shape(pupil.outline));
    let (x, y) = (shape.x + shift.0 as f32 * GROWTH * r, shape.y + shift.1 as f32 * GROWTH * r);
    let outline = Outline { x, y, r, wide: shape.wide * r, skew: shape.skew * r };
    (outline, 0.6 * overall + 0.4 * weaker)
}

/// The steepest rise near the outline on each ray that the lids leave free.
fn edge_points(pyramid: &Pyramid, pupil: &Pupil, iris: Outline, open: &[bool; FINE_RAYS]) -> Vec<EdgePoint> {
    const SAMPLES: usize = 29;
    const SLOPE: [f32; 9] = [-0.10, -0.25, -0.38, -0.27, 0.0, 0.27, 0.38, 0.25, 0.10];
    const SLOPES: usize = SAMPLES - SLOPE.len() + 1;
    let step = 0.0125 * iris.r;
    let plane = pyramid.level(1.7 * step);
    let rays = compass::<FINE_RAYS>();
    let slopes = rays.iter().zip(open).map(|(&direction, &open)| {
        let (x, y) = open.then(|| iris.point(direction, 0.0))?;
        let profile: [f32; SAMPLES] = plane.along(|at| {
            let beyond = (at - (SAMPLES / 2) as f32) * step;
            (x + beyond * direction.0, y + beyond * direction.1)
        });
        let slope = |at: usize| (0..SLOPE.len()).map(|tap| profile[at + tap] * SLOPE[tap]).sum::<f32>();
        // A fifth each, as five rays are pooled.
        Some(tabulate::<_, SLOPES>(|at| vote(slope(at), 0.25 * pupil.contrast) / 5.0))
    });
    let slopes: Vec<_> = slopes.collect();

    let point = |ray: usize| {
        slopes[ray]?;
        let mut pooled = [0.0; SLOPES];
        for neighbor in (0..5).filter_map(|n| slopes[(ray + FINE_RAYS + n - 2) % FINE_RAYS].as_ref()) {
            pooled.iter_mut().zip(neighbor).for_each(|(sum, slope)| *sum += slope);
        }
        let nearness = |at: usize| 1.0 - 0.5 * (float(at) / (SLOPES / 2) as f32 - 1.0).powi(2);
        let is_top = |at: usize| (1..SLOPES - 1).contains(&at) && pooled[at] >= pooled[at - 1].max(pooled[at + 1]);
        let (at, strength) = peak((0..SLOPES).map(|at| if is_top(at) { pooled[at] * nearness(at) } else { 0.0 }));
        (strength > 0.02).then(|| {
            let top = at as f32 + vertex(pooled[at - 1], pooled[at], pooled[at + 1]);
            let (x, y) = iris.point(rays[ray], (top - (SLOPES / 2) as f32) * step);
            EdgePoint { x, y, weight: ramp(strength, 0.0, 0.2) }
        })
    };
    (0..FINE_RAYS).filter_map(point).collect()
}

fn uncovered(finest: &Plane, lids: &Eyelids, iris: Outline, direction: (f32, f32)) -> bool {
    let ((x, y), beyond) = (iris.point(direction, 0.0), iris.point(direction, 0.07 * iris.r));
    lids.clearance(x, y) > 0.08 * iris.r && finest.at(beyond.0, beyond.1).is_finite()
}

/// The boundary to a fraction of a pixel.
pub(super) fn refine(pyramid: &Pyramid, pupil: &Pupil, rough: Outline, lids: &Eyelids) -> Limbus {
    let finest = pyramid.level(1.0);
    let open = compass().map(|direction| uncovered(finest, lids, rough, direction));
    let points = edge_points(pyramid, pupil, rough, &open);
    let expected = Outline { x: pupil.outline.x, y: pupil.outline.y, ..rough };
    let prior = |doubt: f32| Prior { expected, center_pull: (0.3 * doubt, 1.5 * doubt), shape_pull: 40.0 };
    let first = rough.fitted(&points, 0.1 * rough.r, prior(1.0));
    // The cleaner the edge, the less the pupil's position is needed to steady the fit.
    let misses = points.iter().map(|point| first.offset(point.x, point.y).0.abs() / first.r);
    let doubt = (quantile(misses, 0.6).unwrap_or(1.0) / 0.012).powi(2).min(4.0);
    let fit = first.fitted(&points, 0.06 * rough.r, prior(doubt));
    let circle = Outline::round(fit.x, fit.y, fit.r);

    let ellipse = fit.fitted(&points, 0.12 * rough.r, Prior { expected, center_pull: (0.0, 0.5), shape_pull: 0.3 });
    let steep = |point: &&EdgePoint| (point.y - ellipse.y).abs() > 0.8 * ellipse.center_distance(point.x, point.y);
    let pinned = ellipse.support(&points.iter().filter(steep).copied().collect::<Vec<_>>(), 0.04 * rough.r) > 16.0;
    let open = open.iter().filter(|&&open| open).count();
    let support = ellipse.support(&points, 0.05 * rough.r) / open.max(FINE_RAYS / 4) as f32;
    Limbus { circle, ellipse: pinned.then_some(ellipse), support }
}
