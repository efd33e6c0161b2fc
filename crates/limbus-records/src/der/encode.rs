//! Writes the blocks of 39794-1.

use crate::wire::tlv::{group, integer};
use crate::{CaptureTime, QualityBlock};

pub(crate) const SEQUENCE: usize = 0x30;
const GENERATION: u8 = 3;
const YEAR: u16 = 2019;

/// A whole record, from the members of each representation.
pub(crate) fn record<const N: usize>(tag: usize, representations: impl IntoIterator<Item = [Vec<u8>; N]>) -> Vec<u8> {
    let version = group(0xA0, [integer(0x80, GENERATION), integer(0x81, YEAR)]);
    group(tag, [version, group(0xA1, representations.into_iter().map(|members| group(SEQUENCE, members)))])
}

pub(crate) fn registry_id(organization: u16, id: u16) -> Vec<u8> {
    group(0xA0, [integer(0x80, organization), integer(0x81, id)])
}

/// A code as the fallback of an extension block, or nothing.
pub(crate) fn extensible(tag: usize, code: Option<i64>) -> Vec<u8> {
    group(tag, [group(0xA1, code.map(|code| integer(0x80, code)))])
}

/// The parts that are known, or nothing.
pub(crate) fn time(tag: usize, time: CaptureTime) -> Vec<u8> {
    group(tag, time.known_parts().enumerate().map(|(index, part)| integer(0x80 + index, part)))
}

pub(crate) fn quality(tag: usize, blocks: &[QualityBlock]) -> Vec<u8> {
    let block = |block: &QualityBlock| {
        let failed = block.score == QualityBlock::FAILED;
        let score = if failed { extensible(0xA1, Some(0)) } else { integer(0x80, block.score) };
        group(SEQUENCE, [registry_id(block.vendor, block.algorithm), group(0xA1, [score])])
    };
    group(tag, blocks.iter().map(block))
}
