//! Sums of products of 8-bit numbers. Every instruction set gives exactly the same ones.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "aarch64")]
mod neon;
#[cfg(target_arch = "x86_64")]
mod x86;

use super::Level;
use crate::layout::{PANEL as COLUMNS, QUAD};

pub(crate) const TILE_ROWS: usize = 6;
/// The level that stands for 0 in a row.
pub(crate) const ZERO: u8 = 128;

type Tile = [[i32; COLUMNS]; TILE_ROWS];

/// What [`Products::prepare`] took out of a row.
#[derive(Default)]
#[cfg_attr(not(target_arch = "x86_64"), expect(dead_code))]
pub(crate) struct Spill {
    /// Each quad's place in the row, and its levels.
    quads: Vec<(usize, i32)>,
    /// Of all the row's levels.
    sum: i32,
}

/// Holding a value proves that the processor has its instructions.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Products(Instructions);

#[derive(Clone, Copy, Debug)]
enum Instructions {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Sse2,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "x86_64")]
    Vnni,
    #[cfg(target_arch = "aarch64")]
    Neon,
    #[cfg(target_arch = "aarch64")]
    NeonDot,
}

impl Products {
    pub(crate) fn best_within(level: Level) -> Self {
        Self(match level {
            Level::Scalar => Instructions::Portable,
            #[cfg(not(target_arch = "x86_64"))]
            Level::Portable => Instructions::Portable,
            #[cfg(target_arch = "x86_64")]
            Level::Portable => Instructions::Sse2,
            #[cfg(target_arch = "x86_64")]
            Level::Avx512(_) if is_x86_feature_detected!("avx512vnni") => Instructions::Vnni,
            #[cfg(target_arch = "x86_64")]
            Level::Avx2(_) | Level::Avx512(_) => Instructions::Avx2,
            #[cfg(target_arch = "aarch64")]
            Level::Neon if std::arch::is_aarch64_feature_detected!("dotprod") => Instructions::NeonDot,
            #[cfg(target_arch = "aarch64")]
            Level::Neon => Instructions::Neon,
        })
    }

    /// Puts a row of levels above 0 into the form that these instructions multiply.
    #[cfg_attr(not(target_arch = "x86_64"), expect(unused_variables))]
    pub(crate) fn prepare(self, levels: &mut [u8], spill: &mut Spill) {
        #[cfg(target_arch = "x86_64")]
        if matches!(self.0, Instructions::Avx2) {
            // SAFETY: `self` proves that the processor has the instructions.
            unsafe { avx2::split(levels, spill) }
        }
    }

    /// Multiplies [`TILE_ROWS`] prepared rows by a panel of signed weights above -128, whose columns add up to `sums`.
    #[cfg_attr(not(target_arch = "x86_64"), expect(unused_variables))]
    pub(crate) fn tile(self, rows: &[u8], spills: &[Spill], panel: &[u8], sums: &[i32; COLUMNS], tile: &mut Tile) {
        let (quads, panel) = (rows.as_chunks::<QUAD>().0, panel.as_chunks::<{ QUAD * COLUMNS }>().0);
        let rows: [_; TILE_ROWS] = std::array::from_fn(|row| &quads[row * panel.len()..][..panel.len()]);
        match self.0 {
            Instructions::Portable => portable(rows, panel, sums, tile),
            #[cfg(target_arch = "x86_64")]
            // SAFETY: every x86-64 processor has the instructions.
            Instructions::Sse2 => unsafe { x86::sse2(rows, panel, sums, tile) },
            #[cfg(target_arch = "x86_64")]
            // SAFETY: `self` proves that the processor has the instructions.
            Instructions::Avx2 => unsafe { avx2::multiply(rows, spills, panel, tile) },
            #[cfg(target_arch = "x86_64")]
            // SAFETY: `self` proves that the processor has the instructions.
            Instructions::Vnni => unsafe { x86::vnni(rows, panel, sums, tile) },
            #[cfg(target_arch = "aarch64")]
            // SAFETY: every 64-bit ARM processor has the instructions.
            Instructions::Neon => unsafe { neon::widening(rows, panel, tile) },
            #[cfg(target_arch = "aarch64")]
            // SAFETY: `self` proves that the processor has the instructions.
            Instructions::NeonDot => unsafe { neon::dot(rows, panel, tile) },
        }
    }
}

type Rows<'a> = [&'a [[u8; QUAD]]; TILE_ROWS];
type Panel = [[u8; QUAD * COLUMNS]];

/// Keeps each of a quad's products in a lane of its own until the end, which the compiler can turn into vectors.
fn portable(rows: Rows, panel: &Panel, sums: &[i32; COLUMNS], tile: &mut Tile) {
    const RUN: usize = 4 * QUAD;
    for (row, tile) in rows.iter().zip(tile) {
        let mut totals = [[0; RUN]; QUAD * COLUMNS / RUN];
        for (quad, weights) in row.iter().zip(panel) {
            let levels: [i16; RUN] = std::array::from_fn(|lane| quad[lane % QUAD].into());
            for (totals, weights) in totals.iter_mut().zip(weights.as_chunks::<RUN>().0) {
                for lane in 0..RUN {
                    totals[lane] += i32::from(levels[lane] * i16::from(weights[lane].cast_signed()));
                }
            }
        }
        for ((total, quad), sum) in tile.iter_mut().zip(totals.as_flattened().chunks(QUAD)).zip(sums) {
            *total = quad.iter().sum::<i32>() - i32::from(ZERO) * sum;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_instruction_set_gives_the_exact_sums_even_at_the_ends_of_the_range() {
        const DEPTH: usize = 96;
        let spread = |at: usize| [-127, 127, 127, 127, -127, -127, 0, 5, -90, 1, 2, -1, -2][at * at / 5 % 13];
        let level = |row: usize, k: usize| spread(row * 7 + k);
        let weight = |column: usize, k: usize| spread(column * 3 + k);
        let rows: Vec<u8> = (0..TILE_ROWS * DEPTH).map(|at| (level(at / DEPTH, at % DEPTH) + 128) as u8).collect();
        let panel: Vec<u8> = (0..DEPTH * COLUMNS)
            .map(|at| weight(at / QUAD % COLUMNS, at / (QUAD * COLUMNS) * QUAD + at % QUAD) as u8)
            .collect();
        let sums = std::array::from_fn(|column| (0..DEPTH).map(|k| weight(column, k)).sum());
        let expected: Tile = std::array::from_fn(|row| {
            std::array::from_fn(|column| (0..DEPTH).map(|k| level(row, k) * weight(column, k)).sum())
        });
        for products in Level::available().into_iter().map(Products::best_within) {
            let mut tile = [[1; COLUMNS]; TILE_ROWS];
            let (mut rows, mut spills) = (rows.clone(), <[Spill; TILE_ROWS]>::default());
            rows.chunks_mut(DEPTH).zip(&mut spills).for_each(|(row, spill)| products.prepare(row, spill));
            products.tile(&rows, &spills, &panel, &sums, &mut tile);
            assert_eq!(tile, expected, "{products:?}");
        }
    }
}
