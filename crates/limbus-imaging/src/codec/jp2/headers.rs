//! The main and tile-part headers of a codestream (ISO/IEC 15444-1 Annex A).

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::ops::Range;

use crate::codec::samples::{u16_at, u32_at};

pub(super) const SIZE: u16 = 0xFF51;
pub(super) const CODING_STYLE: u16 = 0xFF52;
const COMPONENT_STYLE: u16 = 0xFF53;
const QUANTIZATION: u16 = 0xFF5C;
const COMPONENT_QUANTIZATION: u16 = 0xFF5D;
pub(super) const START_OF_TILE: u16 = 0xFF90;
pub(super) const START_OF_DATA: u16 = 0xFF93;
pub(super) const END: u16 = 0xFFD9;
/// Lengths, registration and comments, which change nothing about the packets.
const INFORMATIVE: [u16; 5] = [0xFF55, 0xFF57, 0xFF58, 0xFF63, 0xFF64];

const MAX_COMPONENTS: usize = 4;
const MAX_LEVELS: u8 = 32;
/// Table A.18: a code block's side is 2 to the power of its code and this.
const BLOCK_EXPONENT_BIAS: u8 = 2;
const MAX_BLOCK_CODE: u8 = 8;
/// Where the components begin in the size segment.
const COMPONENTS_AT: usize = 36;

pub(super) struct Segment<'a> {
    pub(super) marker: u16,
    /// Of the body, in the codestream.
    pub(super) offset: usize,
    pub(super) body: &'a [u8],
}

/// The segments from `at` on, and the offset of the marker `until` that ends them.
pub(super) fn segments(stream: &[u8], mut at: usize, until: u16) -> Option<(Vec<Segment<'_>>, usize)> {
    let mut found = Vec::new();
    while u16_at(stream, at)? != until {
        let body = stream.get(at + 4..at + 2 + usize::from(u16_at(stream, at + 2)?))?;
        found.push(Segment { marker: u16_at(stream, at)?, offset: at + 4, body });
        at += 4 + body.len();
    }
    Some((found, at))
}

/// How one component is coded (table A.15).
#[derive(Clone, Copy, Default)]
pub(super) struct Component<'a> {
    /// Pixels for each sample, across and down.
    pub(super) step: [u64; 2],
    pub(super) levels: u8,
    pub(super) block_exponents: [u8; 2],
    pub(super) block_style: u8,
    pub(super) reversible: bool,
    /// One byte for each resolution, or none for the greatest precincts.
    pub(super) precincts: &'a [u8],
    pub(super) quantization: &'a [u8],
}

impl<'a> Component<'a> {
    fn set_style(&mut self, parameters: &'a [u8]) -> Option<()> {
        let &[levels, width, height, block_style, wavelet, ref precincts @ ..] = parameters else { return None };
        (levels <= MAX_LEVELS && width.max(height) <= MAX_BLOCK_CODE).then(|| {
            let block_exponents = [width, height].map(|code| code + BLOCK_EXPONENT_BIAS);
            *self = Self { levels, block_exponents, block_style, reversible: wavelet == 1, precincts, ..*self };
        })
    }
}

#[derive(Clone, Default)]
pub(super) struct Tile<'a> {
    /// Across and down, on the reference grid.
    pub(super) extent: [Range<u64>; 2],
    pub(super) order: u8,
    pub(super) layers: u16,
    pub(super) components: Vec<Component<'a>>,
    pub(super) packets: Cow<'a, [u8]>,
}

impl<'a> Tile<'a> {
    /// `None` for what is not read here: changes of progression, packed packet headers and shifted regions.
    fn apply(&mut self, segments: &[Segment<'a>]) -> Option<()> {
        // What is said of one component outranks what is said of all, in whichever order they stand.
        for Segment { marker, body, .. } in segments {
            match *marker {
                CODING_STYLE => {
                    (self.order, self.layers) = (*body.get(1)?, u16_at(body, 2)?);
                    self.components.iter_mut().try_for_each(|component| component.set_style(body.get(5..)?))?;
                }
                QUANTIZATION => self.components.iter_mut().for_each(|component| component.quantization = body),
                SIZE | COMPONENT_STYLE | COMPONENT_QUANTIZATION => {}
                other => INFORMATIVE.contains(&other).then_some(())?,
            }
        }
        for Segment { marker, body, .. } in segments {
            let component = body.first().and_then(|&index| self.components.get_mut(usize::from(index)));
            match *marker {
                COMPONENT_STYLE => component?.set_style(body.get(2..)?)?,
                COMPONENT_QUANTIZATION => component?.quantization = &body[1..],
                _ => {}
            }
        }
        Some(())
    }
}

/// Every tile of a codestream, or `None` if one is missing or cannot be read.
pub(super) fn tiles(stream: &[u8]) -> Option<Vec<Tile<'_>>> {
    let (main, mut at) = segments(stream, 2, START_OF_TILE)?;
    let size = main.first().filter(|segment| segment.marker == SIZE)?.body;
    let steps = size.get(COMPONENTS_AT..)?.chunks_exact(3).map(|fields| [fields[1], fields[2]].map(u64::from));
    let components: Vec<_> = steps.map(|step| Component { step, ..Component::default() }).collect();
    let sampled = components.iter().all(|component| !component.step.contains(&0));
    (sampled && (1..=MAX_COMPONENTS).contains(&components.len())).then_some(())?;
    let mut defaults = Tile { components, ..Tile::default() };
    defaults.apply(&main)?;

    let [across, down] = [Axis::read(size, 0)?, Axis::read(size, 1)?];
    let mut tiles = BTreeMap::new();
    while u16_at(stream, at) == Some(START_OF_TILE) {
        let (header, data) = segments(stream, at, START_OF_DATA)?;
        let index = u64::from(u16_at(header[0].body, 0)?);
        let end = match u32_at(header[0].body, 2)? {
            0 => stream.windows(2).rposition(|pair| pair == END.to_be_bytes()).unwrap_or(stream.len()),
            length => at.checked_add(length as usize)?,
        };
        (index < across.count * down.count).then_some(())?;
        let extent = [across.tile(index % across.count), down.tile(index / across.count)];
        let tile = tiles.entry(index).or_insert_with(|| Tile { extent, ..defaults.clone() });
        tile.apply(&header[1..])?;
        match stream.get(data + 2..end)? {
            packets if tile.packets.is_empty() => tile.packets = packets.into(),
            packets => tile.packets.to_mut().extend(packets),
        }
        at = end;
    }
    (tiles.len() as u64 == across.count * down.count).then(|| tiles.into_values().collect())
}

/// The picture and its tiles along one axis of the reference grid (B.3).
struct Axis {
    picture: Range<u64>,
    tile_side: u64,
    tile_origin: u64,
    count: u64,
}

impl Axis {
    fn read(size: &[u8], axis: usize) -> Option<Self> {
        let [end, start, side, origin] = [2, 10, 18, 26].map(|at| u32_at(size, at + 4 * axis).map(u64::from));
        let (picture, tile_side, tile_origin) = (start?..end?, side.filter(|&side| side > 0)?, origin?);
        let count = picture.end.checked_sub(tile_origin)?.div_ceil(tile_side);
        Some(Self { picture, tile_side, tile_origin, count })
    }

    fn tile(&self, index: u64) -> Range<u64> {
        let start = self.tile_origin + index * self.tile_side;
        start.max(self.picture.start)..(start + self.tile_side).min(self.picture.end)
    }
}
