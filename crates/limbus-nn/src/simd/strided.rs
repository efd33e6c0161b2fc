//! Evenly spaced pieces of a slice. One bounds check serves them all: with one each, the checks take longer than the
//! arithmetic of a layer with few channels.

use super::Simd;

/// Panics unless `N` pieces of `len` values, starting `stride` apart, lie within `total` values.
#[inline(always)]
fn check<const N: usize>(total: usize, stride: u32, len: usize) {
    const { assert!(N >= 1 && N <= 16) };
    let last_start = (N as u64 - 1) * u64::from(stride);
    assert!(len <= total && last_start <= (total - len) as u64, "a tile leaves its tensor");
}

#[inline(always)]
pub(crate) fn pieces<const N: usize>(values: &[f32], stride: usize, len: usize) -> [&[f32]; N] {
    let stride = stride as u32;
    check::<N>(values.len(), stride, len);
    let mut pieces = [&[][..]; N];
    for (nth, piece) in pieces.iter_mut().enumerate() {
        let start = nth * stride as usize;
        // SAFETY: the last piece was checked to end within `values`, and no other ends later.
        *piece = unsafe { values.get_unchecked(start..start + len) };
    }
    pieces
}

#[inline(always)]
pub(crate) fn load_strided<S: Simd, const N: usize>(simd: S, values: &[f32], stride: usize) -> [S::Vector; N] {
    let mut vectors = [simd.splat(0.0); N];
    for (vector, piece) in vectors.iter_mut().zip(pieces::<N>(values, stride, S::LANES)) {
        *vector = simd.load(piece);
    }
    vectors
}

#[inline(always)]
pub(crate) fn store_strided<S: Simd, const N: usize>(
    simd: S,
    vectors: [S::Vector; N],
    values: &mut [f32],
    stride: usize,
) {
    let stride = stride as u32;
    check::<N>(values.len(), stride, S::LANES);
    for (nth, &vector) in vectors.iter().enumerate() {
        let start = nth * stride as usize;
        // SAFETY: the last piece was checked to end within `values`, and no other ends later.
        simd.store(vector, unsafe { values.get_unchecked_mut(start..start + S::LANES) });
    }
}

/// Panics unless `TALL` rows of `len` values, `stride` apart from `start` on, lie within `total` values.
#[inline(always)]
fn check_tile<const TALL: usize>(total: usize, start: u32, stride: u32, len: usize) {
    const { assert!(TALL >= 1 && TALL <= 16) };
    let reach = (TALL as i64 - 1) * i64::from(stride) + len as i64;
    assert!(i64::from(start) <= total as i64 - reach, "a tile leaves its tensor");
}

/// `TALL` rows of `WIDE` vectors.
#[inline(always)]
pub(crate) fn load_tile<S: Simd, const TALL: usize, const WIDE: usize>(
    simd: S,
    values: &[f32],
    start: u32,
    stride: usize,
) -> [[S::Vector; WIDE]; TALL] {
    let stride = stride as u32;
    check_tile::<TALL>(values.len(), start, stride, WIDE * S::LANES);
    let mut tile = [[simd.splat(0.0); WIDE]; TALL];
    for (y, row) in tile.iter_mut().enumerate() {
        for (x, vector) in row.iter_mut().enumerate() {
            let at = y * stride as usize + x * S::LANES + start as usize;
            // SAFETY: the last vector was checked to end within `values`, and no other ends later.
            *vector = simd.load(unsafe { values.get_unchecked(at..at + S::LANES) });
        }
    }
    tile
}

#[inline(always)]
pub(crate) fn store_tile<S: Simd, const TALL: usize, const WIDE: usize>(
    simd: S,
    tile: [[S::Vector; WIDE]; TALL],
    values: &mut [f32],
    start: u32,
    stride: usize,
) {
    let stride = stride as u32;
    check_tile::<TALL>(values.len(), start, stride, WIDE * S::LANES);
    for (y, row) in tile.iter().enumerate() {
        for (x, &vector) in row.iter().enumerate() {
            let at = y * stride as usize + x * S::LANES + start as usize;
            // SAFETY: the last vector was checked to end within `values`, and no other ends later.
            simd.store(vector, unsafe { values.get_unchecked_mut(at..at + S::LANES) });
        }
    }
}

#[cfg(test)]
mod tests {
    use super::pieces;

    #[test]
    fn pieces_may_reach_the_end() {
        assert_eq!(pieces(&[0.0, 1.0, 2.0, 3.0, 4.0], 3, 2), [[0.0, 1.0], [3.0, 4.0]]);
    }

    #[test]
    #[should_panic = "leaves its tensor"]
    fn pieces_may_not_pass_the_end() {
        pieces::<2>(&[0.0; 4], 3, 2);
    }
}
