//! Reads JPEG 2000 packet headers (ISO/IEC 15444-1 B.10), to see whether a reversible stream was cut to a rate.
//!
//! Many tools reach a file size with the reversible wavelet by dropping bit planes, and no marker says so. The packet
//! headers do: they give each code block's number of bit planes and of coding passes.

use super::samples::{u16_at, u32_at};

const MAX_CODE_BLOCKS: u64 = 1 << 17;
/// Bounds the work on a stream that claims many layers.
const MAX_BLOCK_VISITS: u64 = 1 << 22;
/// An encoder may drop passes of the last plane that change nothing.
const SPARE_PASSES: u32 = 2;

/// Judges by the first tile. `None` where the stream is broken or uses what is not read here: several precincts to
/// a resolution, subsampling, offsets, settings for single components or tiles, or several segments to a code block.
pub(super) fn cut_to_a_rate(stream: &[u8]) -> Option<bool> {
    let (layout, data) = Layout::read(stream)?;
    let mut bands = layout.bands()?;
    let mut reader = Reader { data, at: 0, bits_left: 0 };
    for (layer, resolution, component) in layout.packet_order() {
        reader.packet(&mut bands[component * layout.resolutions + resolution], layer as u32)?;
    }
    let mut blocks = bands.iter().flatten().flat_map(|band| &band.blocks);
    Some(blocks.any(|block| block.passes > 0 && block.passes + SPARE_PASSES < (3 * block.planes).saturating_sub(2)))
}

struct Layout<'a> {
    size: [u32; 2],
    components: usize,
    order: u8,
    layers: usize,
    resolutions: usize,
    block_size: [u32; 2],
    quantization: &'a [u8],
}

impl<'a> Layout<'a> {
    /// The layout and the packets of the first tile.
    fn read(stream: &'a [u8]) -> Option<(Self, &'a [u8])> {
        let (mut size, mut style, mut quantization, mut tile_end, mut at) = (None, None, None, None, 2);
        while u16_at(stream, at)? != 0xFF93 {
            let body = stream.get(at + 4..at + 2 + usize::from(u16_at(stream, at + 2)?))?;
            match stream[at + 1] {
                0x51 => size = Some(body),
                0x52 => style = Some(body),
                0x5C => quantization = Some(body),
                0x90 if u16_at(body, 0)? == 0 => tile_end = Some(u32_at(body, 2)? as usize).map(|length| (at, length)),
                // Lengths, registration and comments.
                0x55 | 0x57 | 0x58 | 0x63 | 0x64 => {}
                _ => return None,
            }
            at += 4 + body.len();
        }
        let (size, quantization, (tile_start, tile_length)) = (size?, quantization?, tile_end?);
        let &[_, order, layers_high, layers_low, _, levels, width, height, block_style, _, ref precincts @ ..] = style?
        else {
            return None;
        };
        let plain = [10, 14, 26, 30].iter().all(|&offset| u32_at(size, offset) == Some(0))
            && size.get(36..)?.chunks(3).all(|component| component.get(1..) == Some(&[1, 1]))
            && precincts.iter().all(|&exponents| exponents == 0xFF)
            && block_style & 0xC5 == 0
            && quantization.first()? & 0x1F == 0
            && levels <= 16
            && width.max(height) <= 8;
        let layout = plain
            .then_some(())
            .and_then(|()| Some([u32_at(size, 2)?.min(u32_at(size, 18)?), u32_at(size, 6)?.min(u32_at(size, 22)?)]))
            .map(|tile| Self {
                size: tile,
                components: (size.len() - 36) / 3,
                order,
                layers: u16::from_be_bytes([layers_high, layers_low]).into(),
                resolutions: usize::from(levels) + 1,
                block_size: [4 << width, 4 << height],
                quantization,
            })?;
        let end = if tile_length == 0 { stream.len() } else { tile_start + tile_length };
        Some((layout, stream.get(at + 2..end)?))
    }

    /// The subbands of each resolution of each component.
    fn bands(&self) -> Option<Vec<Vec<Band>>> {
        let along = |axis: usize| u64::from(self.size[axis].div_ceil(self.block_size[axis])) + self.resolutions as u64;
        let blocks = along(0) * along(1);
        let bounded = (1..=4).contains(&self.components) && self.size.iter().all(|side| (1..=1 << 15).contains(side));
        if !bounded || blocks > MAX_CODE_BLOCKS || blocks * self.layers as u64 > MAX_BLOCK_VISITS {
            return None;
        }
        let of_resolution = |resolution: usize| {
            let level = self.resolutions - resolution.max(1);
            let high_passes: &[[u32; 2]] = if resolution == 0 { &[[0, 0]] } else { &[[1, 0], [0, 1], [1, 1]] };
            let band = |(index, high): (usize, &[u32; 2])| {
                let side = |axis: usize| self.size[axis].saturating_sub(high[axis] << level >> 1).div_ceil(1 << level);
                let exponent = self.quantization.get(1 + (3 * resolution).saturating_sub(2) + index)? >> 3;
                let planes = u32::from(exponent + (self.quantization[0] >> 5)).saturating_sub(1);
                Some(Band::new([0, 1].map(|axis| side(axis).div_ceil(self.block_size[axis]) as usize), planes))
            };
            high_passes.iter().enumerate().map(band).collect()
        };
        (0..self.components).flat_map(|_| 0..self.resolutions).map(of_resolution).collect()
    }

    /// Layer, resolution and component of each packet.
    fn packet_order(&self) -> impl Iterator<Item = (usize, usize, usize)> {
        let Self { layers, resolutions, components, order, .. } = *self;
        (0..layers * resolutions * components).map(move |index| match order {
            0 => (index / components / resolutions, index / components % resolutions, index % components),
            1 => (index / components % layers, index / components / layers, index % components),
            2 => (index % layers, index / layers / components, index / layers % components),
            _ => (index % layers, index / layers % resolutions, index / layers / resolutions),
        })
    }
}

struct Band {
    width: usize,
    blocks: Vec<Block>,
    inclusion: TagTree,
    zero_planes: TagTree,
}

#[derive(Clone)]
struct Block {
    planes: u32,
    passes: u32,
    length_bits: u32,
}

impl Band {
    fn new([width, height]: [usize; 2], planes: u32) -> Self {
        let blocks = vec![Block { planes, passes: 0, length_bits: 3 }; width * height];
        Self { width, blocks, inclusion: TagTree::new(width, height), zero_planes: TagTree::new(width, height) }
    }
}

/// Each node's lower bound and whether that is its value, level by level from the root down (B.10.2).
struct TagTree {
    size: [usize; 2],
    depth: u32,
    nodes: Vec<(u32, bool)>,
}

impl TagTree {
    fn new(width: usize, height: usize) -> Self {
        let mut tree =
            Self { size: [width, height], depth: width.max(height).next_power_of_two().ilog2(), nodes: Vec::new() };
        tree.nodes =
            vec![(0, false); (0..=tree.depth).map(|level| tree.size_at(level).iter().product::<usize>()).sum()];
        tree
    }

    /// Level 0 holds the leaves.
    fn size_at(&self, level: u32) -> [usize; 2] {
        self.size.map(|side| (side + (1 << level) - 1) >> level)
    }

    /// The leaf's value, or `threshold` if it is not below that.
    fn value(&mut self, (x, y): (usize, usize), threshold: u32, reader: &mut Reader<'_>) -> Option<u32> {
        let (mut bound, mut start) = (0, 0);
        for level in (0..=self.depth).rev() {
            let [width, height] = self.size_at(level);
            let (value, known) = &mut self.nodes[start + (y >> level) * width + (x >> level)];
            start += width * height;
            *value = bound.max(*value);
            while !*known && *value < threshold {
                *known = reader.bits(1)? == 1;
                *value += u32::from(!*known);
            }
            bound = *value;
        }
        Some(bound)
    }
}

struct Reader<'a> {
    data: &'a [u8],
    /// The next byte to take.
    at: usize,
    bits_left: u32,
}

impl Reader<'_> {
    fn packet(&mut self, bands: &mut [Band], layer: u32) -> Option<()> {
        self.skip_marker(0xFF91, 6);
        let mut body = 0;
        self.bits_left = 8;
        self.at += 1;
        let bands = if self.bits(1)? == 1 { bands } else { &mut [] };
        for band in bands {
            for (index, block) in band.blocks.iter_mut().enumerate() {
                let place = (index % band.width, index / band.width);
                if block.passes == 0 && band.inclusion.value(place, layer + 1, self)? <= layer {
                    block.planes = block.planes.checked_sub(band.zero_planes.value(place, 64, self)?)?;
                } else if block.passes == 0 || self.bits(1)? == 0 {
                    continue;
                }
                let passes = self.pass_count()?;
                block.passes += passes;
                while self.bits(1)? == 1 {
                    block.length_bits += 1;
                }
                body += self.bits(block.length_bits + passes.ilog2())? as usize;
            }
        }
        self.at += usize::from(self.data[self.at - 1] == 0xFF);
        self.skip_marker(0xFF92, 2);
        self.at += body;
        (self.at <= self.data.len()).then_some(())
    }

    /// Table B.4.
    fn pass_count(&mut self) -> Option<u32> {
        let mut count = 1;
        for width in [1, 1, 2, 5] {
            let more = self.bits(width)?;
            count += more;
            if more != (1 << width) - 1 {
                return Some(count);
            }
        }
        Some(count + self.bits(7)?)
    }

    /// A byte after 0xFF holds only seven bits.
    fn bits(&mut self, count: u32) -> Option<u32> {
        (count <= 31).then_some(())?;
        (0..count).try_fold(0, |value, _| {
            if self.bits_left == 0 {
                self.bits_left = if self.data[self.at - 1] == 0xFF { 7 } else { 8 };
                self.at += 1;
            }
            self.bits_left -= 1;
            Some(value << 1 | u32::from(self.data.get(self.at - 1)? >> self.bits_left & 1))
        })
    }

    fn skip_marker(&mut self, marker: u16, length: usize) {
        if u16_at(self.data, self.at) == Some(marker) {
            self.at += length;
        }
    }
}
