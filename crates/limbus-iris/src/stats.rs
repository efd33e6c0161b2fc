//! Votes, sums and peaks.

use wide::f32x4;

use crate::simd::vectorized;

/// Squeezes a value into -1..1, reaching half way at `knee`, so that no lash or highlight outvotes a faint, long edge.
/// A sample from outside the frame casts no vote.
#[inline]
pub(crate) fn vote(value: f32, knee: f32) -> f32 {
    if value.is_nan() { 0.0 } else { value / (value.abs() + knee) }
}

/// How much brighter one gray level is than another, as a share of their sum. The floor keeps noise in the dark from counting.
#[inline]
pub(crate) fn contrast(level: f32, other: f32) -> f32 {
    const FLOOR: f32 = 20.0;
    (level - other) / (level + other + FLOOR)
}

/// The index and value of the greatest element. NaN never wins.
pub(crate) fn peak(values: impl IntoIterator<Item = f32>) -> (usize, f32) {
    values.into_iter().enumerate().fold((0, f32::MIN), |best, next| if next.1 > best.1 { next } else { best })
}

/// Where the parabola through a peak and its two neighbors has its top, relative to the peak.
pub(crate) fn vertex(before: f32, at: f32, after: f32) -> f32 {
    let bend = 2.0 * at - before - after;
    if bend > 1e-6 { (0.5 * (after - before) / bend).clamp(-0.5, 0.5) } else { 0.0 }
}

/// The value of the [`peak`], found faster.
#[inline]
pub(crate) fn greatest(values: &[f32]) -> f32 {
    let (blocks, rest) = values.as_chunks();
    let lanes = blocks.iter().fold(f32x4::splat(f32::MIN), |best, &block| best.max(f32x4::from_array(block)));
    lanes.to_array().iter().chain(rest).fold(f32::MIN, |best, &value| best.max(value))
}

/// Adds up the first `N` elements of all runs, place by place.
#[inline]
pub(crate) fn stacked<'a, const N: usize>(runs: impl Iterator<Item = &'a [f32]>) -> [f32; N] {
    vectorized!({
        let mut sums = [0.0; N];
        for run in runs {
            let run = &run[..N];
            for at in 0..N {
                sums[at] += run[at];
            }
        }
        sums
    })
}

/// Visits the index of each value that reaches `least`. Quick where few do.
#[inline]
pub(crate) fn each_reaching(values: &[u8], least: u8, mut visit: impl FnMut(usize)) {
    const BLOCK: usize = 16;
    let mut look_into = |first: usize, block: &[u8]| {
        let mut marks =
            block.iter().enumerate().fold(0u32, |marks, (at, &value)| marks | u32::from(value >= least) << at);
        while marks != 0 {
            visit(first + marks.trailing_zeros() as usize);
            marks &= marks - 1;
        }
    };
    let (blocks, rest) = values.as_chunks::<BLOCK>();
    for (index, block) in blocks.iter().enumerate() {
        if block.iter().fold(false, |any, &value| any | (value >= least)) {
            look_into(index * BLOCK, block);
        }
    }
    look_into(blocks.len() * BLOCK, rest);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_quick_searches_find_what_the_plain_ones_do() {
        for length in 0..70 {
            let bytes: Vec<u8> = (0..length).map(|at: usize| (at * at * 37 % 251) as u8).collect();
            let mut found = Vec::new();
            each_reaching(&bytes, 200, |at| found.push(at));
            assert_eq!(found, (0..length).filter(|&at| bytes[at] >= 200).collect::<Vec<_>>());
            let values: Vec<_> =
                bytes.iter().map(|&byte| if byte % 3 == 0 { f32::NAN } else { -f32::from(byte) }).collect();
            assert_eq!(greatest(&values), peak(values).1);
        }
    }
}
