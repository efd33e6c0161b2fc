//! The shape of a pixel, where an image file states it.

use super::stream::{JFIF_START, Kind, PNG_START};
use super::{jp2, number_at};

const JFIF_NAME: &[u8] = b"JFIF\0";
const JFIF_NAME_AT: usize = 6;
const JFIF_DENSITY_AT: usize = 14;
/// A PNG chunk's length, name and checksum.
const CHUNK_FRAME: usize = 12;

/// Whether a JPEG begins with the segment of JFIF, and not just with one of the same number.
pub(crate) fn is_jfif(image: &[u8]) -> bool {
    image.starts_with(JFIF_START) && image.get(JFIF_NAME_AT..).is_some_and(|rest| rest.starts_with(JFIF_NAME))
}

/// Pixels for each length across, over pixels for each length down.
pub(crate) fn aspect(image: &[u8]) -> Option<f64> {
    let pair =
        |at: usize, size: usize| Some(number_at(image, at, size)? as f64 / number_at(image, at + size, size)? as f64);
    let aspect = match Kind::of(image)? {
        Kind::Jpeg if is_jfif(image) => pair(JFIF_DENSITY_AT, 2)?,
        Kind::Png => pair(png_density(image)?, 4)?,
        Kind::Jp2 => {
            // Down and then across as fractions, and then a power of ten for each.
            let at = [b"resc", b"resd"].iter().find_map(|name| jp2::find(image, &[b"jp2h", b"res ", name]))?.start;
            let power = |at: usize| Some(10f64.powi(image.get(at)?.cast_signed().into()));
            pair(at + 4, 2)? * power(at + 9)? / (pair(at, 2)? * power(at + 8)?)
        }
        _ => return None,
    };
    // Writers leave a density that they do not know at zero.
    aspect.is_normal().then_some(aspect)
}

fn png_density(image: &[u8]) -> Option<usize> {
    let mut at = PNG_START.len();
    loop {
        match image.get(at..)?.get(4..8)? {
            b"pHYs" => return Some(at + 8),
            b"IDAT" => return None,
            _ => at = at.checked_add(number_at(image, at, 4)?)?.checked_add(CHUNK_FRAME)?,
        }
    }
}
