//! The pupil's boundary: first roughly, to tell pupils from other dark spots, then to a fraction of a pixel.

use super::outline::{EdgePoint, Outline, Prior};
use crate::pyramid::{Pyramid, directions};
use crate::stats::{mean, peak, quantile_of, ramp, vertex};

const SMALLEST_RADIUS: f32 = 5.0;
pub(crate) const FINE_RAYS: usize = 96;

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
    let first = rough_fit(pyramid, guess).filter(|pupil| pupil.score > 0.05)?;
    rough_fit(pyramid, first.outline)
}

fn rough_fit(pyramid: &Pyramid, guess: Outline) -> Option<Pupil> {
    const RAYS: usize = 32;
    const SAMPLES: usize = 22;
    let reach = |sample: f32| guess.r * (0.35 + sample / 16.0);
    let plane = pyramid.level(guess.r / 10.0);
    let along = |(x, y): (f32, f32), radius: f32| (guess.x + radius * x, guess.y + radius * y);
    let profiles: Vec<[f32; SAMPLES]> = directions(RAYS)
        .map(|direction| std::array::from_fn(|at| along(direction, reach(at as f32))).map(|(x, y)| plane.at(x, y)))
        .collect();
    let level = quantile_of(profiles.iter().flat_map(|profile| [profile[2], profile[5], profile[7]]), 0.3)?;
    let contrast = quantile_of(profiles.iter().map(|profile| profile[15]), 0.55)? - level;
    if contrast < 2.5 {
        return None;
    }

    let mut points = Vec::with_capacity(RAYS);
    for (direction, profile) in directions(RAYS).zip(&profiles) {
        // Looking ahead for the darkest sample hides highlights that have more pupil behind them.
        let floor: [f32; SAMPLES] = std::array::from_fn(|at| {
            let darkest =
                profile[at..(at + 6).min(SAMPLES)].iter().fold(profile[at], |a, &b| if b < a { b } else { a });
            let rise = ((darkest - level) / contrast).clamp(0.0, 3.0);
            rise / (1.0 + rise)
        });
        let slope = |at: usize| floor[(at + 1).min(SAMPLES - 1)] - floor[at.saturating_sub(1)];
        let (at, steepest) = peak((0..SAMPLES - 1).map(slope));
        if at > 0 && steepest > 0.07 {
            let (x, y) = along(direction, reach(at as f32 + vertex(slope(at - 1), steepest, slope(at + 1))));
            points.push(EdgePoint { x, y, weight: 1.0 });
        }
    }
    if points.len() < RAYS / 3 {
        return None;
    }

    let tolerance = 0.11 * guess.r;
    let near = |circle: &Outline| {
        (0.6..1.6).contains(&(circle.r / guess.r)) && circle.center_distance(guess.x, guess.y) < 0.7 * guess.r
    };
    let outline = Outline::consensus(&points, tolerance, near)?.fitted(&points, 1.5 * tolerance, Prior::round(1.5));
    if !near(&outline) || outline.r < SMALLEST_RADIUS || outline.roundness() < 0.45 {
        return None;
    }

    let in_frame = profiles.iter().filter(|profile| profile[13].is_finite()).count().max(2 * RAYS / 3);
    let roundness = ramp(outline.support(&points, 0.1 * outline.r) / in_frame as f32, 0.25, 0.9);
    let ring = |depth: f32| {
        let points = directions(RAYS).map(move |direction| outline.point(direction, -depth * outline.r));
        points.map(|(x, y)| plane.at(x, y))
    };
    let even = ring(0.2).chain(ring(0.35)).filter(|value| (value - level).abs() < 0.3 * contrast).count();
    let evenness = ramp(even as f32 / (2 * in_frame) as f32, 0.2, 0.75);
    // An iris is a dark disc too, but it has something darker in its middle.
    let core = quantile_of(ring(0.7).chain(ring(0.85)), 0.25)?;
    let darkest = ramp((level - core) / contrast, 0.45, 0.15);
    let darkness = ramp(contrast / (level + contrast), 0.08, 0.4);
    Some(Pupil { outline, level, contrast, score: roundness * evenness * darkest * darkness })
}

/// Where one ray crosses the pupil's edge.
#[derive(Clone, Copy)]
pub(crate) struct Crossing {
    pub(crate) point: EdgePoint,
    pub(crate) ray: usize,
    /// The standard deviation of the Gaussian that would blur a step this much, in pixels.
    pub(crate) spread: f32,
}

/// The half-way crossings from pupil to iris, looked for within `reach` of the outline.
pub(super) fn crossings(pyramid: &Pyramid, pupil: &Pupil, reach: f32) -> Vec<Crossing> {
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
        let profile: [f32; SAMPLES] = std::array::from_fn(|at| {
            let (x, y) = point(at as f32);
            0.5 * (plane.at(x - aside.0, y - aside.1) + plane.at(x + aside.0, y + aside.1))
        });
        let (darkest, _) = peak(profile[..SAMPLES * 2 / 3].iter().map(|value| -value));
        let inside = quantile_of(profile[..SAMPLES / 3].iter().copied(), 0.3)?.min(pupil.level + 0.25 * pupil.contrast);
        let rise = mean(&profile[SAMPLES - 7..]) - inside;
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
