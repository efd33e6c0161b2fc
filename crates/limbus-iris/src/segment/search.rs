//! Proposes dark discs of every size as pupils.

use limbus_numbers::Histogram;

use super::outline::Outline;
use crate::pyramid::{Plane, Pyramid, compass};
use crate::simd::vectorized;
use crate::stats::each_reaching;

/// The radii tried on each level, in its pixels. Together they span one octave.
const RADII: [f32; 3] = [4.0, 5.1, 6.4];
const LARGEST_PUPIL: f32 = 420.0;
/// Sixteen directions vote, so that a sum fits a byte.
const VOTERS: usize = 16;
const FULL_VOTE: u8 = 15;
const FEWEST_VOTES: u8 = 90;
/// Room around a level for the largest ring.
const BORDER: usize = 9;
/// Pixels whose votes are counted together, in the processor's registers.
const BLOCK: usize = 128;

/// For each direction, how far a pixel outside a disc and one inside it lie from the corner of the disc's border.
type Ring = [(usize, usize); VOTERS];

pub(super) fn dark_discs(pyramid: &Pyramid) -> Vec<Outline> {
    let mut levels = Vec::new();
    let mut halved = None;
    loop {
        let plane = halved.as_ref().unwrap_or(pyramid.level(2.0));
        if plane.width.min(plane.height) < 12 || plane.pitch * RADII[0] >= LARGEST_PUPIL {
            break;
        }
        let opened = filtered(&filtered(plane, u8::min), u8::max);
        halved = Some(opened.halved());
        levels.push(opened);
    }
    let Some(overview) = levels.get(1).or(levels.first()) else { return Vec::new() };
    let tones = tone_curve(&overview.histogram::<1>());
    levels.iter().flat_map(|level| discs_on(level, &tones)).collect()
}

/// The least or greatest of each 3x3 block. One after the other, they wipe out highlights.
/// The pair takes 12 µs on 320x240, where imageproc's `grayscale_open` takes 63 µs and needs a copy of a window.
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
    let mut padded = vec![0; stride * (plane.height + 2 * BORDER) + BLOCK];
    for (y, out) in padded.chunks_exact_mut(stride).enumerate() {
        let row = plane.row(y.saturating_sub(BORDER).min(plane.height - 1));
        out[BORDER..].iter_mut().zip(row).for_each(|(out, &level)| *out = tones[usize::from(level)]);
        out[..BORDER].fill(tones[usize::from(row[0])]);
        out[BORDER + width..].fill(tones[usize::from(row[width - 1])]);
    }

    let directions = compass::<VOTERS>();
    let place = |(x, y): (f32, f32), radius: f32| {
        let [x, y] = [x, y].map(|along| (BORDER as f32 + along * radius).round() as usize);
        y * stride + x
    };
    let rings = RADII.map(|radius| directions.map(|way| (place(way, 1.3 * radius), place(way, 0.68 * radius))));
    let best = most_votes(&padded, &rings, stride * (plane.height - 1) + width);

    let mut peaks = Vec::new();
    for y in 1..plane.height - 1 {
        let [above, here, below] = [y - 1, y, y + 1].map(|y| &best[y * stride..][..width]);
        each_reaching(&here[1..width - 1], FEWEST_VOTES, |left| {
            let most = |row: &[u8]| row[left].max(row[left + 1]).max(row[left + 2]);
            if most(above).max(most(here)).max(most(below)) == here[left + 1] {
                peaks.push((here[left + 1], left + 1, y));
            }
        });
    }
    peaks.sort_unstable_by(|a, b| b.cmp(a));

    let quota = 5 + (width * plane.height / 20_000).min(40);
    let mut discs: Vec<Outline> = Vec::new();
    for (top, x, y) in peaks {
        let center = plane.in_frame(x, y);
        if discs.len() == quota {
            break;
        } else if discs.iter().all(|disc| disc.center_distance(center.0, center.1) > 0.6 * disc.r) {
            let size = rings.iter().rposition(|ring| votes(&padded[y * stride + x..], ring) == [top]).unwrap_or(0);
            discs.push(Outline::round(center.0, center.1, RADII[size] * plane.pitch));
        }
    }
    discs
}

/// The votes of the best ring at each place. The plane is taken as one long row.
fn most_votes(padded: &[u8], rings: &[Ring], length: usize) -> Vec<u8> {
    vectorized!({
        let mut best = vec![[0; BLOCK]; length.div_ceil(BLOCK)];
        for (index, best) in best.iter_mut().enumerate() {
            for ring in rings {
                let votes: [u8; BLOCK] = votes(&padded[index * BLOCK..], ring);
                best.iter_mut().zip(&votes).for_each(|(best, &votes)| *best = votes.max(*best));
            }
        }
        best.into_flattened()
    })
}

/// For each of the first `N` places, how much brighter it is outside the ring than inside.
#[inline(always)]
fn votes<const N: usize>(padded: &[u8], ring: &Ring) -> [u8; N] {
    let mut votes = [0u8; N];
    for &(outer, inner) in ring {
        let (outer, inner) = (&padded[outer..outer + N], &padded[inner..inner + N]);
        for at in 0..N {
            votes[at] = votes[at].wrapping_add(outer[at].saturating_sub(inner[at]).min(FULL_VOTE));
        }
    }
    votes
}
