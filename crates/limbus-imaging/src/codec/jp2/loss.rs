//! Whether a stream with the reversible wavelet holds every bit.
//!
//! Many tools reach a file size with that wavelet by dropping coding passes, and no marker says so. The packet headers
//! do: they give each code block's number of bit planes and of passes.

use super::headers::{self, Tile};
use super::packets::{Contents, PASSES_IN_A_PLANE};
use super::precincts::Allowance;

/// The work that a stream may cost, in code blocks and visits to them: this much, and so much more for each byte.
const FREE_STEPS: u64 = 1 << 14;
const STEPS_FOR_A_BYTE: u64 = 16;
const MOST_STEPS: u64 = 1 << 22;
/// Some lossless encoders drop passes of the last plane that change nothing. A header cannot tell whether they did.
const SPARE_PASSES: u32 = 2;

/// Ordered so that the worst speaks for the picture.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Loss {
    None,
    Unknown,
    Shown,
}

pub(super) fn of(stream: &[u8]) -> Loss {
    let allowance = &mut Allowance((FREE_STEPS + STEPS_FOR_A_BYTE * stream.len() as u64).min(MOST_STEPS));
    let tiles = headers::tiles(stream).unwrap_or_default();
    tiles.iter().map(|tile| of_tile(tile, allowance)).max().unwrap_or(Loss::Unknown)
}

fn of_tile(tile: &Tile<'_>, allowance: &mut Allowance) -> Loss {
    if !tile.components.iter().all(|component| component.reversible) {
        return Loss::Shown;
    }
    let Some(contents) = Contents::read(tile, allowance) else { return Loss::Unknown };
    let coded = contents.each_block().filter(|(.., block)| block.passes > 0);
    // The first plane has only one pass.
    let missing = coded.map(|(band, _, block)| {
        (PASSES_IN_A_PLANE * (band.planes - block.zero_planes)).saturating_sub(PASSES_IN_A_PLANE - 1 + block.passes)
    });
    match missing.max().unwrap_or(0) {
        0 if contents.complete => Loss::None,
        ..=SPARE_PASSES => Loss::Unknown,
        _ => Loss::Shown,
    }
}
