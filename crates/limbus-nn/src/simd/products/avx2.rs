//! The products in AVX2, which adds each pair of them in 16 bits.
//!
//! Weights are made unsigned, so a pair of levels must add up to no more than 128 in size. Few pairs do not, and those
//! are multiplied in two parts. That takes three instructions for a vector, where any way without it takes four.

use std::arch::x86_64::*;

use super::{COLUMNS, Panel, QUAD, Rows, Spill, TILE_ROWS, Tile, ZERO};

const LANES: usize = 8;
const BYTES: usize = LANES * QUAD;
const WIDEST_PAIR: i16 = i16::MAX / u8::MAX as i16;

/// Makes a row's levels signed, and moves to `spill` the second level of each pair that is too large.
#[target_feature(enable = "avx2")]
pub(super) fn split(levels: &mut [u8], spill: &mut Spill) {
    let (runs, []) = levels.as_chunks_mut::<BYTES>() else { unreachable!("every row is a whole number of vectors") };
    let mut sums = _mm256_setzero_si256();
    spill.quads.clear();
    for (nth, run) in runs.iter_mut().enumerate() {
        let signed = flipped(run);
        let pairs = _mm256_maddubs_epi16(_mm256_set1_epi8(1), signed);
        sums = _mm256_add_epi32(sums, _mm256_madd_epi16(pairs, _mm256_set1_epi16(1)));
        let too_large = _mm256_cmpgt_epi16(_mm256_abs_epi16(pairs), _mm256_set1_epi16(WIDEST_PAIR));
        let moved = _mm256_and_si256(signed, _mm256_slli_epi16::<8>(too_large));
        // SAFETY: the run is one vector long.
        unsafe { _mm256_storeu_si256(run.as_mut_ptr().cast(), _mm256_xor_si256(signed, moved)) };
        if _mm256_testz_si256(moved, moved) == 0 {
            spill.quads.extend((nth * LANES..).zip(lanes(moved)).filter(|&(_, quad)| quad != 0));
        }
    }
    spill.sum = lanes(sums).into_iter().sum();
}

/// Takes rows that [`split`] has been through.
#[target_feature(enable = "avx2")]
pub(super) fn multiply(rows: Rows, spills: &[Spill], panel: &Panel, tile: &mut Tile) {
    const WIDE: usize = 2;
    assert!(rows.iter().all(|row| row.len() == panel.len()));
    for first in (0..COLUMNS / LANES).step_by(WIDE) {
        let mut totals = [[_mm256_setzero_si256(); WIDE]; TILE_ROWS];
        for (at, weights) in panel.iter().enumerate() {
            let weights = &weights.as_chunks().0[first..][..WIDE];
            let weights = [flipped(&weights[0]), flipped(&weights[1])];
            for row in 0..TILE_ROWS {
                let levels = _mm256_set1_epi32(i32::from_le_bytes(rows[row][at]));
                for part in 0..WIDE {
                    totals[row][part] = add_products(totals[row][part], weights[part], levels);
                }
            }
        }
        for (row, totals) in tile.iter_mut().zip(totals) {
            row.as_chunks_mut().0[first..][..WIDE].copy_from_slice(&[lanes(totals[0]), lanes(totals[1])]);
        }
    }
    for (spill, row) in spills.iter().zip(tile) {
        let mut totals = [_mm256_set1_epi32(-i32::from(ZERO) * spill.sum); COLUMNS / LANES];
        for &(at, quad) in &spill.quads {
            for (total, weights) in totals.iter_mut().zip(panel[at].as_chunks().0) {
                *total = add_products(*total, flipped(weights), _mm256_set1_epi32(quad));
            }
        }
        row.iter_mut().zip(totals.map(|total| lanes(total)).as_flattened()).for_each(|(sum, rest)| *sum += rest);
    }
}

#[inline]
#[target_feature(enable = "avx2")]
fn add_products(totals: __m256i, unsigned: __m256i, signed: __m256i) -> __m256i {
    _mm256_add_epi32(totals, _mm256_madd_epi16(_mm256_maddubs_epi16(unsigned, signed), _mm256_set1_epi16(1)))
}

/// From signed bytes to those that count from [`ZERO`], or back.
#[inline]
#[target_feature(enable = "avx2")]
fn flipped(bytes: &[u8; BYTES]) -> __m256i {
    // SAFETY: the array is one vector long.
    _mm256_xor_si256(unsafe { _mm256_loadu_si256(bytes.as_ptr().cast()) }, _mm256_set1_epi8(ZERO.cast_signed()))
}

#[inline]
#[target_feature(enable = "avx2")]
fn lanes(vector: __m256i) -> [i32; LANES] {
    let mut lanes = [0; LANES];
    // SAFETY: the array is one vector long.
    unsafe { _mm256_storeu_si256(lanes.as_mut_ptr().cast(), vector) };
    lanes
}
