//! Reads and writes packets (ISO/IEC 15444-1 B.9 and B.10): which coding passes of which code block lie where.

use std::ops::Range;

use super::bits::{BitReader, BitWriter, TagTree};
use super::headers::Tile;
use super::precincts::{self, Allowance, Band, Precinct};
use crate::codec::samples::u16_at;

/// Optional markers, each with its length.
const START_OF_PACKET: (u16, usize) = (0xFF91, 6);
const END_OF_HEADER: (u16, usize) = (0xFF92, 2);
/// Table A.19.
const BYPASS: u8 = 0x01;
const TERMINATE_EACH_PASS: u8 = 0x04;
const NOT_PART_1: u8 = 0xC0;
/// D.6: with bypass, this many passes are still coded arithmetically as one segment.
const PASSES_BEFORE_BYPASS: u32 = 10;
pub(super) const PASSES_IN_A_PLANE: u32 = 3;
const FIRST_LENGTH_BITS: u32 = 3;

/// What one packet adds to a code block.
#[derive(Clone)]
pub(super) struct Piece {
    pub(super) layer: u16,
    pub(super) passes: u32,
    /// In the tile's packets.
    pub(super) bytes: Range<usize>,
}

#[derive(Clone, Default)]
pub(super) struct Block {
    pub(super) zero_planes: u32,
    pub(super) passes: u32,
    pub(super) pieces: Vec<Piece>,
    more_length_bits: u32,
}

/// The code blocks of one band of one precinct.
pub(super) struct Blocks {
    pub(super) all: Vec<Block>,
    inclusion: TagTree,
    zero_planes: TagTree,
}

pub(super) struct Contents {
    pub(super) precincts: Vec<Precinct>,
    /// For each precinct, for each of its bands.
    pub(super) blocks: Vec<Vec<Blocks>>,
    /// Whether the data went on to the last packet.
    pub(super) complete: bool,
}

impl Contents {
    pub(super) fn read(tile: &Tile<'_>, allowance: &mut Allowance) -> Option<Self> {
        tile.components.iter().all(|component| component.block_style & NOT_PART_1 == 0).then_some(())?;
        let precincts = precincts::of_tile(tile, allowance)?;
        let empty = |band: &Band| {
            let size = band.size();
            let all = vec![Block::default(); size[0] * size[1]];
            Blocks { all, inclusion: TagTree::new(size), zero_planes: TagTree::new(size) }
        };
        let mut blocks: Vec<Vec<_>> =
            precincts.iter().map(|precinct| precinct.bands.iter().map(empty).collect()).collect();
        let (mut at, mut complete) = (0, true);
        for (layer, index) in precincts::packet_order(tile, &precincts) {
            if at == tile.packets.len() {
                complete = false;
                break;
            }
            allowance.spend(blocks[index].iter().map(|band| band.all.len() as u64).sum())?;
            at = read_packet(&tile.packets, at, layer, &precincts[index], &mut blocks[index])?;
        }
        Some(Self { precincts, blocks, complete })
    }

    /// Every code block with its band and its number there.
    pub(super) fn each_block(&self) -> impl Iterator<Item = (&Band, usize, &Block)> {
        let bands = self.precincts.iter().flat_map(|precinct| &precinct.bands).zip(self.blocks.iter().flatten());
        bands.flat_map(|(band, blocks)| blocks.all.iter().enumerate().map(move |(number, block)| (band, number, block)))
    }
}

/// Returns where the packet ends.
fn read_packet(data: &[u8], at: usize, layer: u16, precinct: &Precinct, bands: &mut [Blocks]) -> Option<usize> {
    let past = |at: usize, (marker, length)| if u16_at(data, at) == Some(marker) { at + length } else { at };
    let at = past(at, START_OF_PACKET);
    let bits = &mut BitReader::new(data.get(at..)?);
    let bands = if bits.bit()? { bands } else { &mut [] };
    let mut news = Vec::new();
    for (band, Blocks { all, inclusion, zero_planes }) in precinct.bands.iter().zip(bands) {
        for (leaf, block) in all.iter_mut().enumerate() {
            if block.passes == 0 && inclusion.read(leaf, u32::from(layer) + 1, bits)? <= layer.into() {
                block.zero_planes =
                    zero_planes.read(leaf, band.planes + 1, bits).filter(|&zero| zero <= band.planes)?;
            } else if block.passes == 0 || !bits.bit()? {
                continue;
            }
            let passes = bits.passes()?;
            while bits.bit()? {
                block.more_length_bits += 1;
            }
            let length = read_length(bits, block, passes, precinct.block_style)?;
            block.passes += passes;
            news.push((block, passes, length));
        }
    }
    let mut end = past(at + bits.length(), END_OF_HEADER);
    for (block, passes, length) in news {
        let bytes = end..end.checked_add(length)?;
        end = bytes.end;
        block.pieces.push(Piece { layer, passes, bytes });
    }
    (end <= data.len()).then_some(end)
}

/// B.10.7: each codeword segment has a length of its own.
fn read_length(bits: &mut BitReader<'_>, block: &Block, passes: u32, style: u8) -> Option<usize> {
    let (mut length, mut in_segment) = (0usize, 0u32);
    for done in block.passes + 1..=block.passes + passes {
        // After the first segment, two raw passes and an arithmetic one take turns.
        let switches = done.checked_sub(PASSES_BEFORE_BYPASS).is_some_and(|since| since % PASSES_IN_A_PLANE != 1);
        in_segment += 1;
        if done == block.passes + passes || style & TERMINATE_EACH_PASS != 0 || style & BYPASS != 0 && switches {
            let width = FIRST_LENGTH_BITS + block.more_length_bits + in_segment.ilog2();
            (length, in_segment) = (length.checked_add(bits.number(width)? as usize)?, 0);
        }
    }
    Some(length)
}

/// The packets of a stream of one layer, in which each code block has as many of its pieces as `kept` says.
/// `kept` is in the order of [`Contents::each_block`], and the blocks must be of one codeword segment.
pub(super) fn write_one_layer(contents: &Contents, data: &[u8], mut kept: &[usize]) -> Vec<u8> {
    let mut packets = Vec::new();
    for (precinct, bands) in contents.precincts.iter().zip(&contents.blocks) {
        let (mut header, mut body) = (BitWriter::default(), Vec::new());
        header.bit(true);
        for (band, Blocks { all, .. }) in precinct.bands.iter().zip(bands) {
            let counts;
            (counts, kept) = kept.split_at(all.len());
            let mut inclusion = TagTree::holding(band.size(), counts.iter().map(|&count| u32::from(count == 0)));
            let zeros =
                all.iter().zip(counts).map(|(block, &count)| if count == 0 { u32::MAX } else { block.zero_planes });
            let mut zero_planes = TagTree::holding(band.size(), zeros);
            for (leaf, (block, &count)) in all.iter().zip(counts).enumerate() {
                inclusion.write(leaf, 1, &mut header);
                if count > 0 {
                    zero_planes.write(leaf, u32::MAX, &mut header);
                    write_pieces(&block.pieces[..count], data, &mut header, &mut body);
                }
            }
        }
        packets.extend(header.finish());
        packets.extend(body);
    }
    packets
}

fn write_pieces(pieces: &[Piece], data: &[u8], header: &mut BitWriter, body: &mut Vec<u8>) {
    let passes: u32 = pieces.iter().map(|piece| piece.passes).sum();
    let length = pieces.iter().map(|piece| piece.bytes.len() as u32).sum::<u32>();
    let least_width = FIRST_LENGTH_BITS + passes.ilog2();
    let width = least_width.max(u32::BITS - length.leading_zeros());
    header.passes(passes);
    (least_width..width).for_each(|_| header.bit(true));
    header.bit(false);
    header.number(length, width);
    pieces.iter().for_each(|piece| body.extend(&data[piece.bytes.clone()]));
}
