//! Proposes dark discs of every size as pupils.

use super::outline::Outline;
use crate::pyramid::{Plane, Pyramid, directions};
use crate::stats::Histogram;

/// The radii tried on each level, in its pixels. Together they span one octave.
const RADII: [f32; 3] = [4.0, 5.1, 6.4];
const LARGEST_PUPIL: f32 = 420.0;
/// Sixteen directions vote, so that a sum fits a byte.
const FULL_VOTE: u8 = 15;
const FEWEST_VOTES: u8 = 90;
/// Room around a level for the largest ring.
const BORDER: usize = 9;

pub(super) fn dark_discs(pyramid: &Pyramid) -> Vec<Outline> {
    let mut levels = Vec::new();
    let mut plane = pyramid.level(2.0).clone();
    while plane.width.min(plane.height) >= 12 && plane.pitch * RADII[0] < LARGEST_PUPIL {
        let opened = filtered(&filtered(&plane, u8::min), u8::max);
        plane = opened.halved();
        levels.push(opened);
    }
    let Some(overview) = levels.get(1).or(levels.first()) else { return Vec::new() };
    let tones = tone_curve(&overview.rows().flatten().copied().collect());
    levels.iter().flat_map(|level| discs_on(level, &tones)).collect()
}

/// The least or greatest of each 3x3 block. One after the other, they wipe out highlights.
fn filtered(plane: &Plane, pick: impl Fn(u8, u8) -> u8) -> Plane<'static> {
    let mut pixels = vec![0; plane.width * plane.height];
    let mut columns = vec![0; plane.width + 2];
    for (y, out) in pixels.chunks_exact_mut(plane.width).enumerate() {
        let [above, here, below] = [y.saturating_sub(1), y, (y + 1).min(plane.height - 1)].map(|y| plane.row(y));
        let pick_three = |out: &mut [u8], a: &[u8], b: &[u8], c: &[u8]| {
            out.iter_mut().zip(a).zip(b).zip(c).for_each(|(((out, &a), &b), &c)| *out = pick(pick(a, b), c));
        };
        pick_three(&mut columns[1..], above, here, below);
        (columns[0], columns[plane.width + 1]) = (columns[1], columns[plane.width]);
        pick_three(out, &columns, &columns[1..], &columns[2..]);
    }
    plane.with_pixels(pixels)
}

/// Takes out the exposure and spreads the shadows, where a pupil's edge lies.
fn tone_curve(levels: &Histogram) -> [u8; 256] {
    let black = levels.quantile(0.0002).unwrap_or(0.0);
    let span = (levels.quantile(0.9).unwrap_or(255.0) - black).max(8.0);
    std::array::from_fn(|level| (22.0 * ((level as f32 - black).max(0.0) / span / 0.2).ln_1p()) as u8)
}

fn discs_on(plane: &Plane, tones: &[u8; 256]) -> Vec<Outline> {
    let (width, stride) = (plane.width, plane.width + 2 * BORDER);
    let mut padded = vec![0; stride * (plane.height + 2 * BORDER)];
    for (y, out) in padded.chunks_exact_mut(stride).enumerate() {
        let row = plane.row(y.saturating_sub(BORDER).min(plane.height - 1));
        out[BORDER..].iter_mut().zip(row).for_each(|(out, &level)| *out = tones[usize::from(level)]);
        out[..BORDER].fill(tones[usize::from(row[0])]);
        out[BORDER + width..].fill(tones[usize::from(row[width - 1])]);
    }

    // The plane is taken as one long row, which the compiler turns into wide byte arithmetic.
    let length = stride * (plane.height - 1) + width;
    let shifted = |(x, y): (f32, f32), radius: f32| {
        let [x, y] = [x, y].map(|along| (BORDER as f32 + along * radius).round() as usize);
        &padded[y * stride + x..][..length]
    };
    let votes = RADII.map(|radius| {
        let mut votes = vec![0u8; length];
        for direction in directions(16) {
            let pairs = shifted(direction, 1.3 * radius).iter().zip(shifted(direction, 0.68 * radius));
            for (sum, (outer, &inner)) in votes.iter_mut().zip(pairs) {
                *sum = sum.wrapping_add(outer.saturating_sub(inner).min(FULL_VOTE));
            }
        }
        votes
    });
    let best: Vec<u8> = votes[0].iter().zip(&votes[1]).zip(&votes[2]).map(|((&a, &b), &c)| a.max(b).max(c)).collect();

    let mut peaks = Vec::new();
    for y in 1..plane.height - 1 {
        let [above, here, below] = [y - 1, y, y + 1].map(|y| &best[y * stride..][..width]);
        for x in (1..width - 1).filter(|&x| here[x] >= FEWEST_VOTES) {
            if [above, here, below].iter().all(|row| row[x - 1..=x + 1].iter().all(|&other| other <= here[x])) {
                peaks.push((here[x], x, y));
            }
        }
    }
    peaks.sort_unstable_by(|a, b| b.cmp(a));

    let quota = 5 + (width * plane.height / 20_000).min(40);
    let mut discs: Vec<Outline> = Vec::new();
    for (top, x, y) in peaks {
        let center = plane.in_frame(x, y);
        if discs.len() == quota {
            break;
        } else if discs.iter().all(|disc| disc.center_distance(center.0, center.1) > 0.6 * disc.r) {
            let size = votes.iter().rposition(|votes| votes[y * stride + x] == top).unwrap_or(0);
            discs.push(Outline::round(center.0, center.1, RADII[size] * plane.pitch));
        }
    }
    discs
}
