//! What clause 6 of 19794-6:2005 asks for, and the tables of 29109-6 leave out.

use std::collections::BTreeSet;

use limbus_imaging::codec::Probe;

use super::{Orientation, Properties, UNDEFINED_ANGLE};
use crate::conformance::Tester;
use crate::data_group::POLAR_IRIS_TYPES;
use crate::wire::{Field, Fields};
use crate::{Codec, Severity};

/// 6.2.2 and 6.3.2.7.
const LEAST_BITS: i64 = 8;
/// Table 2: a serial number, a MAC address or a processor's id.
const UNIQUE_ID_KINDS: &[u8] = b"DMP";

pub(super) fn test_header(t: &mut Tester<'_>, header: Fields<'_>, polar: bool, cbeff_type: Option<usize>) {
    let deep_enough = |depth| depth == 0 || depth >= LEAST_BITS;
    t.holds("image-depth", header.get("intensity depth"), deep_enough, "at least 8 bits, or 0 (6.2.2, 6.3.2.7)");
    let field = header.get("image properties");
    let properties = Properties(field.map_or(0, |field| field.value as u16));
    if polar {
        let (horizontal, vertical) = properties.orientation();
        let upright = horizontal != Orientation::FLIPPED && vertical != Orientation::FLIPPED;
        t.holds("polar-orientation", field, |_| upright, "no flip, which is undone before unwrapping (6.3.2.6)");
        t.should("properties", field, |_| properties.scan_type().0 == 0, "scan type 0 in a polar record");
        t.should("properties", field, |_| !properties.fills_nothing(), "a fill only where occlusions are processed");
        t.should("iris-diameter", header.get("iris diameter"), |pixels| pixels == 0, "0 in a polar record (table 2)");
    } else {
        let plain = |bits| bits & i64::from(Properties::POLAR_ONLY) == 0;
        t.should("properties", field, plain, "no polar bits (0x40, 0x80, 0x100) in a rectilinear record");
    }
    if let Some(id) = header.get("device unique id") {
        let text = id.of(t.bytes);
        let known = UNIQUE_ID_KINDS.contains(&text[0]) || text.iter().all(|&byte| byte == 0);
        t.log.advise("device-unique-id", id, known, "D, M or P first, or only zeros (table 2)", text[0].escape_ascii());
    }
    if let Some(kind) = cbeff_type {
        coordinates(t, header.get("image transformation"), POLAR_IRIS_TYPES.contains(&kind), properties);
    }
}

/// 6.1 and 6.4: the CBEFF format type says which coordinates the record has.
fn coordinates(t: &mut Tester<'_>, transformation: Option<&Field>, typed_polar: bool, properties: Properties) {
    let fault = |code| match (code != 0) == typed_polar {
        true => None,
        // Assertion 12 of table 3 lets a polar record leave its transformation undefined.
        false if typed_polar && properties.0 & Properties::POLAR_ONLY != 0 => Some(Severity::Warn),
        false => Some(Severity::Fail),
    };
    let expected = if typed_polar { "1, as the CBEFF type is polar" } else { "0, as the CBEFF type is not polar" };
    t.rate("format-type", transformation, fault, format_args!("{expected} (6.1, 6.4)"));
}

/// 6.4: two eyes are the right and the left one.
pub(super) fn test_eyes(t: &mut Tester<'_>, eyes: &[&Field]) {
    if let [first, second] = eyes {
        // Records of several sources come to hold an unknown eye beside a known one.
        let fault = |code| match code == first.value {
            true => Some(Severity::Fail),
            false => (code * first.value == 0).then_some(Severity::Warn),
        };
        t.rate("eye-label", Some(second), fault, "one right and one left eye (6.4)");
    }
}

/// The image headers of one eye.
pub(super) fn test_images(t: &mut Tester<'_>, eye: Fields<'_>, polar: bool) {
    let (undefined, mut numbers) = (i64::from(UNDEFINED_ANGLE), BTreeSet::new());
    for image in eye.groups("image number") {
        t.holds(
            "image-number",
            image.get("image number"),
            |number| numbers.insert(number),
            "each number once (table 4)",
        );
        let uncertainty = image.get("rotation uncertainty");
        t.should("rotation-uncertainty", uncertainty, |steps| steps > 0, "more than 0 (6.3.1.3, 6.3.2.8)");
        if !polar && image.value("rotation angle") == Some(undefined) {
            let expected = "65535, as the angle is undefined (6.3.1.3)";
            t.should("rotation-uncertainty", uncertainty, |steps| steps == undefined || steps == 0, expected);
        }
    }
}

pub(super) fn test_coding(t: &mut Tester<'_>, data: &Field, probe: &Probe) {
    let bits = i64::from(probe.bits);
    t.log.require("image-depth", data, bits >= LEAST_BITS, "at least 8 bits (6.2.2, 6.3.2.7)", bits);
    let as_required = !probe.lossless || probe.codec == Codec::JpegLs;
    t.log.advise("lossless-codec", data, as_required, "JPEG-LS for coding without loss (6.2.3)", probe.codec);
}

/// 6.2.2: samples of two bytes are big-endian, so none can be above what the depth holds.
pub(super) fn test_samples(t: &mut Tester<'_>, data: &Field, depth: u8) {
    if let 9..16 = depth {
        let greatest = data.of(t.bytes).iter().step_by(2).max().copied().unwrap_or_default();
        let expected = format_args!("big-endian samples of {depth} bits (6.2.2)");
        t.log.require("image-depth", data, greatest >> (depth - 8) == 0, expected, "greater ones");
    }
}
