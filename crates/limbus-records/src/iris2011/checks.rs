//! Structural checks. What MOSIP's own samples commonly get wrong only warns.

use super::{ImageFormat, Representation, eyes_shown};
use crate::conformance::{Table, Tester};
use crate::wire::{Field, Fields, Unit};
use crate::{Eye, Severity};

const HEADER: &Table = &[
    ("format-identifier", "format identifier", &[0x4949_5200..=0x4949_5200]),
    ("version", "version", &[0x3032_3000..=0x3032_3000]),
    ("image-count", "number of representations", &[1..=i64::MAX]),
    ("certification-flag", "certification flag", &[0..=0]),
    ("eye-count", "number of eyes", &[0..=2]),
];

const REPRESENTATION: &Table = &[
    ("capture-time", "capture year", &[1..=0xFFFF]),
    ("capture-time", "capture month", &[1..=12, 0xFF..=0xFF]),
    ("capture-time", "capture day", &[1..=31, 0xFF..=0xFF]),
    ("capture-time", "capture hour", &[0..=23, 0xFF..=0xFF]),
    ("capture-time", "capture minute", &[0..=59, 0xFF..=0xFF]),
    ("capture-time", "capture second", &[0..=59, 0xFF..=0xFF]),
    ("capture-time", "capture millisecond", &[0..=999, 0xFFFF..=0xFFFF]),
    ("device-technology", "device technology", &[0..=1]),
    ("quality", "quality score", &[0..=100, 0xFF..=0xFF]),
    ("eye-label", "eye", &[0..=2]),
    ("image-type", "image type", &[1..=3, 7..=7]),
    ("image-format", "image format", &[2..=2, 10..=10, 14..=14]),
    ("image-depth", "bit depth", &[8..=i64::MAX]),
    ("image-length", "image length", &[1..=i64::MAX]),
];

const BOUNDS: [(&str, &str); 3] = [
    ("least iris center x", "greatest iris center x"),
    ("least iris center y", "greatest iris center y"),
    ("least iris diameter", "greatest iris diameter"),
];

pub(crate) fn test(t: &mut Tester<'_>, fields: Fields<'_>, unit: &Unit) {
    t.declare(REPRESENTATION);
    t.table(fields, HEADER);
    t.equals("record-length", fields.get("record length"), unit.span.len());
    let count = fields.groups("representation length").count();
    t.equals("image-count", fields.get("number of representations"), count);
    let eyes = i64::from(eyes_shown(fields.all("eye").map(|field| Eye(field.value as u8))));
    t.should(
        "eye-count",
        fields.get("number of eyes"),
        |value| value == eyes,
        format_args!("{eyes}, by the eye labels"),
    );
    for iris in fields.groups("representation length") {
        t.table(iris, REPRESENTATION);
        t.within("image-number", iris.get("representation number"), &[1..=count as i64]);
        test_header(t, iris);
        test_image(t, iris);
    }
}

fn test_header(t: &mut Tester<'_>, iris: Fields<'_>) {
    t.capture_time(iris);
    t.distinct_algorithms(iris, Severity::Warn);
    t.equals("quality-count", iris.get("number of quality blocks"), iris.all("quality algorithm").count());
    for vendor in iris.all("quality algorithm vendor") {
        t.should("quality-vendor", Some(vendor), |id| id != 0, "a registered vendor, not 0");
    }
    let known = |bits: i64| bits & 0x30 == 0 && [0, 2, 6].iter().all(|shift| bits >> shift & 3 != 3);
    t.holds("properties", iris.get("image properties"), known, "0 to 2 in bits 1-2, 3-4 and 7-8, and 0 in bits 5-6");
    test_bounds(t, iris, BOUNDS);
    if let Some(size) = iris.value("width").zip(iris.value("height")) {
        test_shape(t, iris.get("image type"), size);
    }
}

/// `bounds` names the fields, in pairs of the least and the greatest.
pub(crate) fn test_bounds(t: &mut Tester<'_>, iris: Fields<'_>, bounds: [(&str, &str); 3]) {
    for (least, greatest) in bounds {
        let least = iris.value(least).unwrap_or_default();
        t.should(
            "iris-bounds",
            iris.get(greatest),
            |value| value == 0 || value >= least,
            format_args!("at least {least}"),
        );
    }
}

/// The size that an image type calls for.
pub(crate) fn test_shape(t: &mut Tester<'_>, kind: Option<&Field>, (width, height): (i64, i64)) {
    match kind {
        Some(kind) if kind.value == 2 => {
            t.log.require("vga-size", kind, (width, height) == (640, 480), "640x480", format_args!("{width}x{height}"));
        }
        Some(kind) if matches!(kind.value, 3 | 7) => {
            // Each margin is rounded by itself.
            let shaped = (3 * width - 4 * height).abs() <= 16;
            t.log.advise("cropped-shape", kind, shaped, "4:3, from 3.2 R by 2.4 R", format_args!("{width}x{height}"));
        }
        _ => {}
    }
}

fn test_image(t: &mut Tester<'_>, iris: Fields<'_>) {
    let Some(data) = iris.get("image data") else { return };
    t.equals("block-length", iris.get("representation length"), iris.size());
    t.equals("image-length", iris.get("image length"), data.length);
    let number = |name| iris.value(name).unwrap_or_default() as u16;
    let (image_format, depth) = (ImageFormat(number("image format") as u8), number("bit depth") as u8);
    let header =
        Representation { image_format, depth, width: number("width"), height: number("height"), ..Default::default() };
    let picture = header.picture_of(data.of(t.bytes));
    let Some(probe) = t.image_or_samples(data, picture, image_format.family(), header.raw_layout().size()) else {
        return;
    };
    t.size(["image-size"; 2], iris, &probe);
    t.log.require("image-color", data, probe.components == 1, "1 channel, gray", probe.components);
    let bits = i64::from(probe.bits);
    t.should("image-depth", iris.get("bit depth"), |depth| depth == bits, format_args!("{bits}, as in the image"));
    if number("image properties") >> 6 == 1 {
        // The field may be read as telling only of compression before this one.
        t.log.advise("lossless-claim", data, probe.lossless, "lossless coding", "coding that is not shown to be so");
    }
}
