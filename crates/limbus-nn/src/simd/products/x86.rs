//! The products in SSE2 and in AVX-512.

use std::arch::x86_64::*;

use super::{COLUMNS, Panel, QUAD, Rows, TILE_ROWS, Tile, ZERO};

/// Widens the even and the odd bytes apart, so that each column's sum stays in its own lane.
#[target_feature(enable = "sse2")]
pub(super) fn sse2(rows: Rows, panel: &Panel, sums: &[i32; COLUMNS], tile: &mut Tile) {
    const LANES: usize = 4;
    let mut totals = [[_mm_setzero_si128(); TILE_ROWS]; COLUMNS / LANES];
    let mut levels = [[_mm_setzero_si128(); 2]; TILE_ROWS];
    for (at, weights) in panel.iter().enumerate() {
        for (levels, row) in levels.iter_mut().zip(rows) {
            let quad = i32::from_le_bytes(row[at]);
            *levels = [_mm_set1_epi32(quad & 0x00ff_00ff), _mm_set1_epi32((quad >> 8) & 0x00ff_00ff)];
        }
        for (weights, totals) in weights.as_chunks::<{ LANES * QUAD }>().0.iter().zip(&mut totals) {
            // SAFETY: the chunk is one vector long.
            let weights = unsafe { _mm_loadu_si128(weights.as_ptr().cast()) };
            let (even, odd) = (_mm_srai_epi16::<8>(_mm_slli_epi16::<8>(weights)), _mm_srai_epi16::<8>(weights));
            for (total, levels) in totals.iter_mut().zip(&levels) {
                let quads = _mm_add_epi32(_mm_madd_epi16(even, levels[0]), _mm_madd_epi16(odd, levels[1]));
                *total = _mm_add_epi32(*total, quads);
            }
        }
    }
    for (row, tile) in tile.iter_mut().enumerate() {
        for (totals, place) in totals.iter().zip(tile.as_chunks_mut::<LANES>().0) {
            // SAFETY: the chunk is one vector long.
            unsafe { _mm_storeu_si128(place.as_mut_ptr().cast(), totals[row]) };
        }
        tile.iter_mut().zip(sums).for_each(|(total, sum)| *total -= i32::from(ZERO) * sum);
    }
}

#[target_feature(enable = "avx512f,avx512vnni")]
pub(super) fn vnni(rows: Rows, panel: &Panel, sums: &[i32; COLUMNS], tile: &mut Tile) {
    const LANES: usize = 16;
    const WIDE: usize = COLUMNS / LANES;
    let mut starts = [_mm512_setzero_si512(); WIDE];
    for (start, sums) in starts.iter_mut().zip(sums.as_chunks::<LANES>().0) {
        // SAFETY: the chunk is one vector long.
        let sums = unsafe { _mm512_loadu_si512(sums.as_ptr().cast()) };
        *start = _mm512_mullo_epi32(sums, _mm512_set1_epi32(-i32::from(ZERO)));
    }
    let mut totals = [starts; TILE_ROWS];
    assert!(rows.iter().all(|row| row.len() == panel.len()));
    for (at, weights) in panel.iter().enumerate() {
        let mut vectors = [_mm512_setzero_si512(); WIDE];
        for (vector, weights) in vectors.iter_mut().zip(weights.as_chunks::<{ LANES * QUAD }>().0) {
            // SAFETY: the chunk is one vector long.
            *vector = unsafe { _mm512_loadu_si512(weights.as_ptr().cast()) };
        }
        for row in 0..TILE_ROWS {
            let levels = _mm512_set1_epi32(i32::from_le_bytes(rows[row][at]));
            for part in 0..WIDE {
                totals[row][part] = _mm512_dpbusd_epi32(totals[row][part], levels, vectors[part]);
            }
        }
    }
    for row in 0..TILE_ROWS {
        for (part, place) in tile[row].as_chunks_mut::<LANES>().0.iter_mut().enumerate() {
            // SAFETY: the chunk is one vector long.
            unsafe { _mm512_storeu_si512(place.as_mut_ptr().cast(), totals[row][part]) };
        }
    }
}
