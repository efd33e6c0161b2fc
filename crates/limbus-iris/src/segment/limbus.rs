//! The boundary between iris and sclera.

use super::eyelids::Eyelids;
use super::outline::{EdgePoint, Outline, Prior};
use super::pupil::Pupil;
use crate::pyramid::{Pyramid, directions};
use crate::stats::{peak, ramp, vertex, vote};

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

#[derive(Clone, Copy)]
pub(super) struct Limbus {
    pub(super) outline: Outline,
    /// 0 to 1: how steadily the picture brightens across it, on both sides.
    pub(super) score: f32,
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

fn spokes(pyramid: &Pyramid, pupil: &Pupil) -> Vec<Spoke> {
    const SAMPLES: usize = RADII + 2 * PAD + 2 * FLANK;
    let center = pupil.outline;
    let rings: [_; SAMPLES] = std::array::from_fn(|at| {
        let radius = center.r * FIRST_RADIUS * (GROWTH * (at as f32 - (PAD + FLANK) as f32)).exp();
        (radius, pyramid.level(1.6 * GROWTH * radius))
    });
    let knee = 0.1 * FLANK as f32 * pupil.contrast;
    let rays: Vec<_> = directions(RAYS).collect();
    let spoke = |&[a, b]: &[(f32, f32); 2]| {
        let direction = ((a.0 + b.0) / 2.0, (a.1 + b.1) / 2.0);
        let weight = trust(direction);
        let mut spoke = (weight > 0.0).then_some(Spoke { direction, votes: [0.0; _], reach: 0 })?;
        for ray in [a, b] {
            let clear_of_pupil = 1.1 * center.radius_toward(ray);
            let profile = rings.map(|(radius, plane)| match radius < clear_of_pupil {
                true => f32::NAN,
                false => plane.at(center.x + radius * ray.0, center.y + radius * ray.1),
            });
            spoke.reach = profile.iter().rposition(|value| value.is_finite()).unwrap_or(0).saturating_sub(2 * FLANK);
            for (sum, around) in spoke.votes.iter_mut().zip(profile.windows(2 * FLANK + 1)) {
                let rise = around[FLANK + 1..].iter().sum::<f32>() - around[..FLANK].iter().sum::<f32>();
                *sum += 0.5 * weight * vote(rise, knee);
            }
        }
        Some(spoke)
    };
    rays.as_chunks().0.iter().filter_map(spoke).collect()
}

/// Tries every circle around the pupil.
pub(super) fn search(pyramid: &Pyramid, pupil: &Pupil) -> Limbus {
    let spokes = spokes(pyramid, pupil);
    let full = spokes.iter().map(|spoke| trust(spoke.direction)).sum::<f32>() / 2.0;
    let radius = |at: usize| pupil.outline.r * FIRST_RADIUS * (GROWTH * at as f32).exp();
    let start = |spoke: &Spoke, (x, y): (i32, i32)| {
        (PAD as f32 + 0.5 + x as f32 * spoke.direction.0 + y as f32 * spoke.direction.1) as usize
    };
    let usual: [f32; RADII] = std::array::from_fn(|at| {
        let dilation = pupil.outline.r / radius(at);
        0.6 + 0.4 * ramp(dilation, 0.8, 0.6).min(ramp(dilation, 0.14, 0.22))
    });

    let mut best = (f32::MIN, (0, 0), 0, [0.0; 2]);
    for shift in (-SHIFT..=SHIFT).flat_map(|x| (-SHIFT * 3 / 4..=SHIFT * 3 / 4).map(move |y| (x, y))) {
        let mut sides = [[0.0; RADII]; 2];
        for spoke in &spokes {
            let sums = &mut sides[usize::from(spoke.direction.0 > 0.0)];
            sums.iter_mut().zip(&spoke.votes[start(spoke, shift)..][..RADII]).for_each(|(sum, vote)| *sum += vote);
        }
        let centered = 1.0 / (1.0 + (shift.0.pow(2) + 2 * shift.1.pow(2)) as f32 / 250.0);
        let both = |at: usize| sides[0][at] + sides[1][at] + sides[0][at].min(sides[1][at]);
        let (at, total) = peak((0..RADII).map(|at| both(at) * usual[at]));
        if total * centered > best.0 {
            best = (total * centered, shift, at, [sides[0][at], sides[1][at]]);
        }
    }

    let (_, shift, at, sums) = best;
    let mut seen = [0.0; 2];
    for spoke in spokes.iter().filter(|spoke| start(spoke, shift) + at <= spoke.reach) {
        seen[usize::from(spoke.direction.0 > 0.0)] += trust(spoke.direction);
    }
    // A side that is out of the frame says nothing against the circle.
    let sides = [0, 1].map(|side| (seen[side] > 0.3 * full).then(|| sums[side] / seen[side]));
    let weaker = sides.into_iter().flatten().reduce(f32::min).unwrap_or(0.0);
    let overall = (sums[0] + sums[1]) / (seen[0] + seen[1]).max(full);
    let (r, center) = (radius(at), pupil.outline);
    let outline = Outline::round(center.x + shift.0 as f32 * GROWTH * r, center.y + shift.1 as f32 * GROWTH * r, r);
    Limbus { outline, score: (0.6 * overall + 0.4 * weaker).max(0.0) }
}

/// The steepest rise near the outline on each ray that the lids leave free.
fn edge_points(pyramid: &Pyramid, pupil: &Pupil, iris: Outline, lids: &Eyelids) -> Vec<EdgePoint> {
    const SAMPLES: usize = 29;
    const SLOPE: [f32; 9] = [-0.10, -0.25, -0.38, -0.27, 0.0, 0.27, 0.38, 0.25, 0.10];
    const SLOPES: usize = SAMPLES - SLOPE.len() + 1;
    const RAYS: usize = 144;
    let step = 0.0125 * iris.r;
    let plane = pyramid.level(1.7 * step);
    let rays: Vec<_> = directions(RAYS).collect();
    let slopes = rays.iter().map(|&direction| {
        let (x, y) = iris.point(direction, 0.0);
        if lids.clearance(x, y) < 0.04 * iris.r {
            return None;
        }
        let profile: [f32; SAMPLES] = std::array::from_fn(|at| {
            let beyond = (at as f32 - (SAMPLES / 2) as f32) * step;
            plane.at(x + beyond * direction.0, y + beyond * direction.1)
        });
        let slope = |at: usize| profile[at..].iter().zip(SLOPE).map(|(value, tap)| value * tap).sum::<f32>();
        Some(std::array::from_fn::<_, SLOPES, _>(|at| vote(slope(at), 0.25 * pupil.contrast)))
    });
    let slopes: Vec<_> = slopes.collect();

    let point = |ray: usize| {
        slopes[ray]?;
        let mut pooled = [0.0; SLOPES];
        for neighbor in (0..5).filter_map(|n| slopes[(ray + RAYS + n - 2) % RAYS].as_ref()) {
            pooled.iter_mut().zip(neighbor).for_each(|(sum, slope)| *sum += slope / 5.0);
        }
        let nearness = |at: usize| 1.0 - 0.5 * (at as f32 / (SLOPES / 2) as f32 - 1.0).powi(2);
        let is_top = |at: usize| (1..SLOPES - 1).contains(&at) && pooled[at] >= pooled[at - 1].max(pooled[at + 1]);
        let (at, strength) = peak((0..SLOPES).map(|at| if is_top(at) { pooled[at] * nearness(at) } else { 0.0 }));
        (strength > 0.02).then(|| {
            let top = at as f32 + vertex(pooled[at - 1], pooled[at], pooled[at + 1]);
            let (x, y) = iris.point(rays[ray], (top - (SLOPES / 2) as f32) * step);
            EdgePoint { x, y, weight: ramp(strength, 0.0, 0.2) }
        })
    };
    (0..RAYS).filter_map(point).collect()
}

/// The circle to a fraction of a pixel, and the ellipse if enough of the boundary shows.
pub(super) fn refine(pyramid: &Pyramid, pupil: &Pupil, rough: Outline, lids: &Eyelids) -> (Outline, Option<Outline>) {
    let points = edge_points(pyramid, pupil, rough, lids);
    let center = (pupil.outline.x, pupil.outline.y);
    let first = rough.fitted(&points, 0.1 * rough.r, Prior { center, center_pull: (0.3, 2.0), ..Prior::CIRCLE });
    // The cleaner the edge, the less the pupil's position is needed to steady the fit.
    let misses = points.iter().map(|point| first.offset(point.x, point.y).0.abs() / first.r);
    let doubt = (crate::stats::quantile_of(misses, 0.6).unwrap_or(1.0) / 0.012).powi(2).min(4.0);
    let prior = Prior { center, center_pull: (0.3 * doubt, 2.0 * doubt), ..Prior::CIRCLE };
    let circle = first.fitted(&points, 0.06 * rough.r, prior);

    let ellipse = circle.fitted(&points, 0.12 * rough.r, Prior { center, center_pull: (0.0, 0.5), round_pull: 0.3 });
    let upright =
        points.iter().filter(|point| (point.y - ellipse.y).abs() > 0.8 * ellipse.center_distance(point.x, point.y));
    let pinned = ellipse.support(&upright.copied().collect::<Vec<_>>(), 0.04 * rough.r) > 16.0;
    (circle, pinned.then_some(ellipse))
}
