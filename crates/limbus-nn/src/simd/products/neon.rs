//! The products on 64-bit ARM. Levels are made signed, so that no sum of the weights need be taken off.

use std::arch::aarch64::*;
use std::arch::asm;

use super::{COLUMNS, Panel, QUAD, Rows, TILE_ROWS, Tile, ZERO};

/// The columns whose quads fill a vector.
const LANES: usize = 4;

#[inline]
#[target_feature(enable = "neon")]
fn signed_levels(quad: [u8; QUAD]) -> int8x16_t {
    vreinterpretq_s8_u32(vdupq_n_u32(u32::from_le_bytes(quad) ^ u32::from_le_bytes([ZERO; QUAD])))
}

#[inline]
#[target_feature(enable = "neon")]
fn weights_from(quads: &[u8; QUAD * COLUMNS], column: usize) -> int8x16_t {
    let weights = &quads[column * QUAD..][..LANES * QUAD];
    // SAFETY: the slice is one vector long.
    unsafe { vld1q_s8(weights.as_ptr().cast()) }
}

#[inline]
#[target_feature(enable = "neon")]
fn store(totals: int32x4_t, row: &mut [i32]) {
    let place = &mut row[..LANES];
    // SAFETY: the slice is one vector long.
    unsafe { vst1q_s32(place.as_mut_ptr(), totals) }
}

/// For processors without dot products, such as the Raspberry Pi 4's. Two products fit 16 bits, so quads go in pairs.
#[target_feature(enable = "neon")]
pub(super) fn widening(rows: Rows, panel: &Panel, tile: &mut Tile) {
    let (panel, []) = panel.as_chunks::<2>() else { unreachable!("every matrix has an even number of quads") };
    let rows = rows.map(|row| &row.as_chunks::<2>().0[..panel.len()]);
    for column in (0..COLUMNS).step_by(LANES) {
        let mut totals = [[vdupq_n_s32(0); 2]; TILE_ROWS];
        for (at, [first, second]) in panel.iter().enumerate() {
            let (first, second) = (weights_from(first, column), weights_from(second, column));
            for (row, [low, high]) in rows.iter().zip(&mut totals) {
                let levels = [signed_levels(row[at][0]), signed_levels(row[at][1])];
                let products = vmull_s8(vget_low_s8(first), vget_low_s8(levels[0]));
                *low = vpadalq_s16(*low, vmlal_s8(products, vget_low_s8(second), vget_low_s8(levels[1])));
                *high = vpadalq_s16(*high, vmlal_high_s8(vmull_high_s8(first, levels[0]), second, levels[1]));
            }
        }
        for ([low, high], row) in totals.into_iter().zip(&mut *tile) {
            store(vpaddq_s32(low, high), &mut row[column..]);
        }
    }
}

#[target_feature(enable = "neon,dotprod")]
pub(super) fn dot(rows: Rows, panel: &Panel, tile: &mut Tile) {
    const WIDE: usize = 4;
    let rows = rows.map(|row| &row[..panel.len()]);
    for first in (0..COLUMNS).step_by(WIDE * LANES) {
        let mut totals = [[vdupq_n_s32(0); WIDE]; TILE_ROWS];
        for (at, quads) in panel.iter().enumerate() {
            let mut weights = [vdupq_n_s8(0); WIDE];
            for (part, weights) in weights.iter_mut().enumerate() {
                *weights = weights_from(quads, first + part * LANES);
            }
            for (row, totals) in rows.iter().zip(&mut totals) {
                let levels = signed_levels(row[at]);
                for (total, weights) in totals.iter_mut().zip(weights) {
                    // SAFETY: the function is compiled for the instruction, which touches only these registers. Stable
                    // Rust has no intrinsic for it.
                    unsafe {
                        asm!(
                            "sdot {:v}.4s, {:v}.16b, {:v}.16b",
                            inout(vreg) *total, in(vreg) weights, in(vreg) levels,
                            options(pure, nomem, nostack, preserves_flags),
                        );
                    }
                }
            }
        }
        for (totals, row) in totals.into_iter().zip(&mut *tile) {
            for (part, total) in totals.into_iter().enumerate() {
                store(total, &mut row[first + part * LANES..]);
            }
        }
    }
}
