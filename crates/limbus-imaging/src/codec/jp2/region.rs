//! Gives a region of interest more of the bytes (ISO/IEC 19794-5:2011 B.3.4).
//!
//! The picture is coded whole, in many thin layers. Each code block then keeps the more of its layers the more of it
//! lies in the region, and what is kept is written as one layer. That is a plain Part 1 stream: no marker tells of
//! the region, and no decoder needs to know.

use std::ops::Range;

use super::headers::{self, CODING_STYLE, END, START_OF_DATA, START_OF_TILE};
use super::packets::{self, Contents};
use super::precincts::Allowance;
use crate::Rect;
use crate::codec::openjpeg::Rate;

/// B.3.4.2 compresses the outer region four times as hard as the inner.
const OUTER_RATE: f64 = 1.0 / 4.0;
/// Each layer's size over that of the one before.
const LAYER_GROWTH: f32 = 1.15;
const LAYERS: usize = 22;
/// The size of all layers over the budget: more than the region can come to take.
const HEADROOM: f32 = 3.0;
/// Small code blocks follow the region more closely, but code less tightly.
const BLOCK_SIDE: i32 = 32;
/// The tile-part's marker segment, and the marker after it.
const TILE_HEADER_BYTES: usize = 14;
const BOX_HEADER_BYTES: usize = 8;

/// How to code the picture first, if it is to be compressed by `ratio` in the end.
pub(super) fn layers(ratio: f32) -> Rate {
    let finest = (ratio / HEADROOM).max(LAYER_GROWTH);
    Rate::Layered { finest, growth: LAYER_GROWTH, layers: LAYERS, block_side: BLOCK_SIDE }
}

/// Cuts a JP2 file that was coded in [`layers`], and whose codestream begins at `start`, to `budget` bytes if it can.
pub(super) fn cut(file: &[u8], start: usize, region: Rect, budget: usize) -> Option<Vec<u8>> {
    let stream = &file[start..];
    let tile = headers::tiles(stream)?.pop()?;
    let contents = Contents::read(&tile, &mut Allowance(u64::MAX))?;
    let (main, main_length) = headers::segments(stream, 2, START_OF_TILE)?;
    let room = budget.saturating_sub(start + main_length + TILE_HEADER_BYTES + size_of_val(&END));

    let mut queue = Vec::new();
    for (index, (band, number, block)) in contents.each_block().enumerate() {
        let delay = delay(share_inside(band.pixels_of(number), region));
        queue.extend(block.pieces.iter().map(|piece| (f64::from(piece.layer) + delay, index)));
    }
    queue.sort_by(|one, other| one.0.total_cmp(&other.0));
    let with_first = |count: usize| {
        let mut kept = vec![0; contents.each_block().count()];
        queue[..count].iter().for_each(|&(_, block)| kept[block] += 1);
        packets::write_one_layer(&contents, &tile.packets, &kept)
    };
    let counts: Vec<_> = (1..=queue.len()).collect();
    let packets = with_first(counts.partition_point(|&count| with_first(count).len() <= room));

    let mut cut = file[..start + main_length].to_vec();
    let layers_at = start + main.iter().find(|segment| segment.marker == CODING_STYLE)?.offset + 2;
    cut[layers_at..layers_at + 2].copy_from_slice(&1u16.to_be_bytes());
    cut.extend(tile_part(&packets));
    cut.extend(END.to_be_bytes());
    let box_start = start.checked_sub(BOX_HEADER_BYTES)?;
    let box_length = (cut.len() - box_start) as u32;
    cut[box_start..box_start + 4].copy_from_slice(&box_length.to_be_bytes());
    Some(cut)
}

/// Table A.5: the first and only part of tile 0.
fn tile_part(packets: &[u8]) -> Vec<u8> {
    let length = ((TILE_HEADER_BYTES + packets.len()) as u32).to_be_bytes();
    [&START_OF_TILE.to_be_bytes()[..], &[0, 10, 0, 0], &length, &[0, 1], &START_OF_DATA.to_be_bytes(), packets].concat()
}

fn share_inside([across, down]: [Range<u64>; 2], region: Rect) -> f64 {
    let along = |span: Range<u64>, start: f64, length: f64| {
        let (low, high) = (span.start as f64, span.end as f64);
        (high.min(start + length) - low.max(start)).max(0.0) / (high - low)
    };
    along(across, region.x, region.width) * along(down, region.y, region.height)
}

/// By how many layers a code block falls behind one that lies wholly inside. The best rate grows about as the root
/// of the weight that is put on the error.
fn delay(share_inside: f64) -> f64 {
    let weight = share_inside + (1.0 - share_inside) * OUTER_RATE.powi(2);
    -weight.sqrt().log(LAYER_GROWTH.into())
}
