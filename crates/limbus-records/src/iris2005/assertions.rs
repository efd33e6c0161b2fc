//! ISO/IEC 29109-6 tables 2 (rectilinear) and 3 (polar), and each image against the header.

use super::layout::{EYE_HEADER, IMAGE_HEADER, RECORD_HEADER};
use super::{ImageFormat, Properties, Record, clauses};
use crate::conformance::{ANY, Family, Table, Tester};
use crate::data_group::POLAR_IRIS_TYPES;
use crate::wire::stream::JP2_START;
use crate::wire::{Field, Fields, Show, Unit};
use crate::{Eye, IRIS_COMPRESSION_RATIO, Severity};

const FORMATS: &[std::ops::RangeInclusive<i64>] = &[2..=2, 4..=4, 6..=6, 8..=8, 10..=10, 12..=12, 14..=14, 16..=16];

const BOTH: &Table = &[
    ("1", "format identifier", &[0x4949_5200..=0x4949_5200]),
    ("2", "version", ANY),
    ("2.1", "version", ANY),
    ("4", "device id", ANY),
    ("5", "number of eyes", &[1..=2]),
    ("6", "record header length", &[45..=45]),
    ("7", "image properties", &[0..=458]),
    ("7.3", "image properties", ANY),
    ("13", "device unique id", ANY),
    ("14", "eye", &[0..=2]),
    ("15", "number of images", &[1..=0xFFFF]),
    ("16", "image number", &[1..=0xFFFF]),
    ("17", "quality", &[0..=100, 253..=255]),
    ("19", "rotation uncertainty", ANY),
    ("20", "image length", &[1..=i64::MAX]),
];

const RECTILINEAR: &Table = &[
    ("8", "iris diameter", ANY),
    ("9", "image format", FORMATS),
    ("10", "width", ANY),
    ("11", "height", ANY),
    ("12", "intensity depth", ANY),
    ("18", "rotation angle", ANY),
];

const POLAR: &Table = &[
    ("7.4", "image properties", ANY),
    ("7.5", "image properties", ANY),
    ("7.6", "image properties", ANY),
    ("8", "image format", FORMATS),
    ("9", "width", ANY),
    ("10", "height", ANY),
    ("11", "intensity depth", ANY),
    ("12", "image transformation", &[0..=1]),
    ("18", "rotation angle", &[0xFFFF..=0xFFFF]),
];

/// The assertions that are written out below.
const COMPUTED: [(&str, &str); 10] = [
    ("1.1", "format identifier"),
    ("3", "record length"),
    ("3.1", "record length"),
    ("3.2", "record length"),
    ("5.1", "number of eyes"),
    ("7.1", "image properties"),
    ("7.2", "image properties"),
    ("15.1", "number of images"),
    ("16.1", "image number"),
    ("20.1", "image length"),
];

pub(crate) fn test(t: &mut Tester<'_>, fields: Fields<'_>, unit: &Unit) {
    let header = Fields(&fields.0[..fields.0.len().min(14)]);
    let polar = header.value("image transformation").is_some_and(|code| code != 0)
        || unit.cbeff_type.is_some_and(|kind| POLAR_IRIS_TYPES.contains(&kind));
    t.log.declare(COMPUTED.into_iter().chain([(markers_id(polar), "image data")]));
    t.table(fields, BOTH);
    t.table(fields, if polar { POLAR } else { RECTILINEAR });
    test_header(t, header);
    clauses::test_header(t, header, polar, unit.cbeff_type);

    let length = header.get("record length");
    t.equals("3.1", length, unit.span.len());
    let eyes: Vec<_> = fields.all("eye").collect();
    let images = fields.all("image length").map(|field| IMAGE_HEADER as i64 + field.value).sum::<i64>();
    let expected = (RECORD_HEADER + EYE_HEADER * eyes.len()) as i64 + images;
    t.within("3.2", length, &[expected..=expected]);
    t.equals("5.1", header.get("number of eyes"), eyes.len());
    clauses::test_eyes(t, &eyes);
    for eye in fields.groups("eye") {
        clauses::test_images(t, eye, polar);
        t.equals("15.1", eye.get("number of images"), eye.groups("image number").count());
        let count = eye.value("number of images").unwrap_or_default();
        for image in eye.groups("image number") {
            t.within("16.1", image.get("image number"), &[1..=count]);
            t.measures("20.1", image, "image length", "image data");
            image.get("image data").into_iter().for_each(|data| test_image(t, data, header, polar));
        }
    }
}

fn markers_id(polar: bool) -> &'static str {
    if polar { "8.1" } else { "9.1" }
}

fn test_header(t: &mut Tester<'_>, header: Fields<'_>) {
    t.holds("1.1", header.get("format identifier"), |value| value != 0x0052_4949, "big-endian byte order");
    let digits = |value| matches!((value as u32).to_be_bytes(), [b'0'..=b'9', b'0'..=b'9', b'0'..=b'9', 0]);
    t.holds("version", header.get("version"), digits, "three digits and a zero (table 2)");
    // The assertion says 70, but its own sum comes to 60.
    let short = |length| (length < 70).then_some(if length < 60 { Severity::Fail } else { Severity::Warn });
    t.rate("3", header.get("record length"), short, "at least 70");
    let properties = header.get("image properties");
    for (id, name, shift) in [("7.1", "horizontal orientation", 0), ("7.2", "vertical orientation", 2)] {
        let bits =
            properties.map(|field| Field { name, value: field.value >> shift & 3, show: Show::Number, ..*field });
        t.within(id, bits.as_ref(), &[0..=2]);
    }
}

fn test_image(t: &mut Tester<'_>, data: &Field, header: Fields<'_>, polar: bool) {
    let number = |name| header.value(name).unwrap_or_default() as u16;
    let (image_format, depth) = (ImageFormat(number("image format")), number("intensity depth") as u8);
    let record =
        Record { image_format, depth, width: number("width"), height: number("height"), ..Record::rectilinear() };
    let family = image_format.family();
    match family {
        Some(Family::Jpeg | Family::JpegLs) => t.markers(markers_id(polar), data, b"\xFF\xD8", &[]),
        Some(Family::Jpeg2000) => t.markers(markers_id(polar), data, JP2_START, &[]),
        _ => {}
    }
    let picture = record.picture(Eye::UNDEFINED, data.of(t.bytes));
    if picture.is_raw() {
        clauses::test_samples(t, data, depth);
    }
    let Some(probe) = t.image_or_samples(data, picture, family, record.raw_layout().size()) else { return };
    for (name, size) in [("width", probe.width), ("height", probe.height)] {
        t.equals("image-size", header.get(name).filter(|field| field.value != 0), size as usize);
    }
    clauses::test_coding(t, data, &probe);
    let color = probe.components >= 3;
    let expected = format_args!("a code for {}, as in the image", if color { "RGB" } else { "gray" });
    t.holds(
        "image-color",
        header.get("image format"),
        |_| family.is_none() || image_format.is_color() == color,
        expected,
    );
    let bits = i64::from(probe.bits);
    let fault = |depth| match depth {
        _ if depth == 0 || depth == bits => None,
        // Some writers give the bits of a whole pixel, or those that the sensor fills.
        _ if depth == 3 * bits || depth < bits => Some(Severity::Warn),
        _ => Some(Severity::Fail),
    };
    t.rate(
        "image-depth",
        header.get("intensity depth"),
        fault,
        format_args!("{bits}, the image's bits for each color"),
    );
    let filled = polar && Properties(number("image properties")).occlusions().is_some();
    if filled || family == Some(Family::JpegLs) {
        t.lossless(data, &probe);
    } else if !probe.lossless {
        let samples = f64::from(probe.width) * f64::from(probe.height) * f64::from(probe.components);
        let ratio = samples * f64::from(probe.bits.div_ceil(8)) / data.length as f64;
        let expected = format_args!("at most {IRIS_COMPRESSION_RATIO}:1 (A.1.6)");
        t.log.advise(
            "compression-ratio",
            data,
            ratio < IRIS_COMPRESSION_RATIO + 0.05,
            expected,
            format_args!("{ratio:.1}:1"),
        );
    }
}
