//! How a tile falls into precincts, subbands and code blocks (ISO/IEC 15444-1 B.5 to B.7), and their order (B.12).

use std::ops::Range;

use super::headers::{Component, Tile};

const GREATEST_PRECINCTS: u8 = 0xFF;
/// Table A.16.
const LAYER_FIRST: u8 = 0;
const RESOLUTION_THEN_LAYER: u8 = 1;
const RESOLUTION_THEN_POSITION: u8 = 2;
const POSITION_FIRST: u8 = 3;
const COMPONENT_FIRST: u8 = 4;

/// How many more steps a stream may cost.
pub(super) struct Allowance(pub(super) u64);

impl Allowance {
    pub(super) fn spend(&mut self, steps: u64) -> Option<()> {
        self.0 = self.0.checked_sub(steps)?;
        Some(())
    }
}

/// The part of one subband that lies in one precinct.
pub(super) struct Band {
    /// Across and down, in the subband's own samples.
    extent: [Range<u64>; 2],
    block_exponents: [u8; 2],
    /// How often the picture was halved for it.
    level: u8,
    /// The bit planes of a code block of which none is left out as zero.
    pub(super) planes: u32,
}

impl Band {
    /// Code blocks across and down.
    pub(super) fn size(&self) -> [usize; 2] {
        [0, 1]
            .map(|axis| cells(&self.extent[axis], self.block_exponents[axis]))
            .map(|run| (run.end - run.start) as usize)
    }

    /// The pixels that a code block stands for, across and down.
    pub(super) fn pixels_of(&self, block: usize) -> [Range<u64>; 2] {
        let across = self.size()[0];
        [(0, block % across), (1, block / across)].map(|(axis, index)| {
            let (extent, exponent) = (&self.extent[axis], self.block_exponents[axis]);
            let samples = cell(extent, exponent, cells(extent, exponent).start + index as u64);
            samples.start << self.level..samples.end << self.level
        })
    }
}

pub(super) struct Precinct {
    component: u64,
    resolution: u64,
    /// Down, then across, on the reference grid.
    position: [u64; 2],
    pub(super) block_style: u8,
    pub(super) bands: Vec<Band>,
}

/// The numbers of the cells of a grid, with sides of 2 to the `exponent`, that a span touches.
fn cells(span: &Range<u64>, exponent: u8) -> Range<u64> {
    if span.is_empty() { 0..0 } else { span.start >> exponent..span.end.div_ceil(1 << exponent) }
}

/// The part of a span that lies in one such cell.
fn cell(span: &Range<u64>, exponent: u8, number: u64) -> Range<u64> {
    span.start.max(number << exponent)..span.end.min((number + 1) << exponent)
}

/// Equation B-15.
fn halved(span: &Range<u64>, level: u8, high_pass: bool) -> Range<u64> {
    let shrink = |at: u64| at.saturating_sub(u64::from(high_pass) << level >> 1).div_ceil(1 << level);
    shrink(span.start)..shrink(span.end)
}

/// Annex E: the guard bits and the subband's exponent, less one.
fn planes(quantization: &[u8], band: usize) -> Option<u32> {
    let (style, steps) = quantization.split_first()?;
    let step = match style & 0x1F {
        0 => steps.get(band),
        2 => steps.get(2 * band),
        _ => None,
    };
    u32::from((step? >> 3) + (style >> 5)).checked_sub(1)
}

fn of_resolution(
    tile: &Tile<'_>,
    (index, component): (usize, &Component<'_>),
    resolution: u8,
    allowance: &mut Allowance,
) -> Option<Vec<Precinct>> {
    let code = *component.precincts.get(usize::from(resolution)).unwrap_or(&GREATEST_PRECINCTS);
    let exponents = [code & 0xF, code >> 4];
    let in_bands = [exponents[0].checked_sub(resolution.min(1))?, exponents[1].checked_sub(resolution.min(1))?];
    let block_exponents = [0, 1].map(|axis| component.block_exponents[axis].min(in_bands[axis]));
    let samples = [0, 1].map(|axis| {
        tile.extent[axis].start.div_ceil(component.step[axis])..tile.extent[axis].end.div_ceil(component.step[axis])
    });
    let (halvings, level) = (component.levels - resolution, component.levels + 1 - resolution.max(1));
    let [columns, rows] = [0, 1].map(|axis| cells(&halved(&samples[axis], halvings, false), exponents[axis]));
    // Rows cost time even where there is no column.
    allowance.spend((columns.end - columns.start).max(1).checked_mul(rows.end - rows.start)?)?;
    let high_passes: &[[bool; 2]] =
        if resolution == 0 { &[[false; 2]] } else { &[[true, false], [false, true], [true, true]] };

    let mut precincts = Vec::new();
    for place in rows.flat_map(|y| columns.clone().map(move |x| [x, y])) {
        let band = |(high, number): (&[bool; 2], usize)| {
            let extent =
                [0, 1].map(|axis| cell(&halved(&samples[axis], level, high[axis]), in_bands[axis], place[axis]));
            let band = Band { extent, block_exponents, level, planes: planes(component.quantization, number)? };
            allowance.spend(band.size().iter().product::<usize>() as u64).map(|()| band)
        };
        let first_band = (3 * usize::from(resolution)).saturating_sub(2);
        let bands = high_passes.iter().zip(first_band..).map(band).collect::<Option<_>>()?;
        let corner = |axis: usize| (place[axis] << exponents[axis] << halvings).saturating_mul(component.step[axis]);
        precincts.push(Precinct {
            component: index as u64,
            resolution: resolution.into(),
            position: [1, 0].map(|axis| corner(axis).max(tile.extent[axis].start)),
            block_style: component.block_style,
            bands,
        });
    }
    Some(precincts)
}

/// The tile's precincts, in the order of their first packets.
pub(super) fn of_tile(tile: &Tile<'_>, allowance: &mut Allowance) -> Option<Vec<Precinct>> {
    (tile.order <= COMPONENT_FIRST).then_some(())?;
    let mut precincts = Vec::new();
    for component in tile.components.iter().enumerate() {
        for resolution in 0..=component.1.levels {
            precincts.extend(of_resolution(tile, component, resolution, allowance)?);
        }
    }
    precincts.sort_by_key(|&Precinct { component, resolution, position: [y, x], .. }| match tile.order {
        RESOLUTION_THEN_POSITION => [resolution, y, x, component],
        POSITION_FIRST => [y, x, component, resolution],
        COMPONENT_FIRST => [component, y, x, resolution],
        _ => [resolution, component, y, x],
    });
    Some(precincts)
}

/// The layer and the precinct of each packet.
pub(super) fn packet_order(tile: &Tile<'_>, precincts: &[Precinct]) -> impl Iterator<Item = (u16, usize)> {
    let (order, layers, mut end) = (tile.order, tile.layers, 0);
    // The packets of a run are sent layer by layer.
    let runs = precincts.chunk_by(move |one, next| {
        order == LAYER_FIRST || order == RESOLUTION_THEN_LAYER && one.resolution == next.resolution
    });
    runs.flat_map(move |run| {
        end += run.len();
        let run = end - run.len()..end;
        (0..layers).flat_map(move |layer| run.clone().map(move |precinct| (layer, precinct)))
    })
}
