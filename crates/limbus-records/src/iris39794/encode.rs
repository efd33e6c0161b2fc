//! From the 2011 edition's fields to DER.

use limbus_imaging::codec;

use super::netpbm::Netpbm;
use super::schema::{FARTHEST, JP2_LOSSLESS, JP2_LOSSY, NEAREST, PGM, PNG, RANGE_ERRORS};
use crate::der::encode::{quality, record, registry_id, time};
use crate::iris2005::UNDEFINED_ANGLE;
use crate::iris2011::{ImageFormat, Representation};
use crate::wire::tlv::{element, group, integer};
use crate::{QualityBlock, Written};

/// The images must already be gray, and in a codec that the format allows. What has no place is noted in `notes`.
pub(crate) fn encode(irises: &[&Representation], notes: &mut Written) -> Vec<u8> {
    record(0x66, irises.iter().map(|iris| representation(iris, notes)))
}

/// A code that a later edition may extend.
fn code(tag: usize, code: impl Into<i64>) -> Vec<u8> {
    group(tag, [integer(0x80, code)])
}

fn representation(iris: &Representation, notes: &mut Written) -> [Vec<u8>; 13] {
    notes.lose_if(iris.roll != UNDEFINED_ANGLE, "roll angle", "its unit in 39794-6 is not published");
    let registered = |block: &&QualityBlock| block.vendor != 0 && block.algorithm != 0;
    let scores: Vec<_> = iris.quality.iter().filter(registered).copied().collect();
    notes.lose_if(scores.len() < iris.quality.len(), "quality", "a score needs a registered algorithm beside it");
    let mut taken = time(0xA7, iris.capture_time);
    if taken.is_empty() {
        notes.change("capture time", "it is unknown and cannot be left out, so it is the year 0");
        taken = group(0xA7, [integer(0x80, 0)]);
    }
    let bounds = [iris.center_x, iris.center_y, iris.diameter].into_iter().flatten().zip(0x80..);
    let (format, data) = image(iris);
    [
        integer(0x80, iris.eye.0),
        code(0xA1, iris.image_type.0),
        integer(0x82, iris.depth),
        code(0xA3, format),
        integer(0x84, iris.horizontal.0),
        integer(0x85, iris.vertical.0),
        integer(0x86, iris.compression.0),
        taken,
        data,
        group(0xA9, range(iris.range)),
        device(iris, notes),
        quality(0xAB, &scores),
        group(0xAD, bounds.filter(|&(pixels, _)| pixels != 0).map(|(pixels, tag)| integer(tag, pixels))),
    ]
}

fn image(iris: &Representation) -> (i64, Vec<u8>) {
    let format = match iris.image_format {
        ImageFormat::RAW => {
            let Representation { width, height, depth: bits, .. } = *iris;
            return (
                PGM,
                element(0x88, &Netpbm { width, height, color: false, bits, samples: &iris.image }.to_bytes()),
            );
        }
        ImageFormat::PNG => PNG,
        _ if codec::is_lossless(&iris.image).unwrap_or(false) => JP2_LOSSLESS,
        _ => JP2_LOSSY,
    };
    (format, element(0x88, &iris.image))
}

fn range(range: u16) -> Option<Vec<u8>> {
    match range {
        0 => None,
        NEAREST..=FARTHEST => Some(integer(0x80, range)),
        _ => RANGE_ERRORS.iter().find(|error| error.1 >= range).map(|error| integer(0x81, error.0)),
    }
}

fn device(iris: &Representation, notes: &mut Written) -> Vec<u8> {
    if iris.device_vendor != 0 && iris.device_type != 0 {
        return group(0xAA, [registry_id(iris.device_vendor, iris.device_type), code(0xA1, iris.technology.0)]);
    }
    let stated = iris.device_vendor != 0 || iris.device_type != 0 || iris.technology.0 != 0;
    notes.lose_if(stated, "device", "it needs both a vendor and a type");
    Vec::new()
}
