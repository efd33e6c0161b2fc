//! Table A.2, except for the 3D data, and our checks of what the table leaves out.

use limbus_imaging::codec::Probe;

use super::{ColorSpace, Expression, ImageType, PostProcessing, SAMPLING_STEPS, frontal, shape};
use crate::Severity;
use crate::conformance::{ANY, Family, Table, Tester};
use crate::wire::{Field, Fields, Unit, density};

const HEADER: &Table = &[
    ("T-1", "format identifier", &[0x4641_4300..=0x4641_4300]),
    ("T-3", "version", &[0x3033_3000..=0x3033_3000]),
    ("T-5", "record length", &[0x44..=i64::MAX]),
    ("T-7", "number of representations", &[1..=0xFFFF]),
    ("T-9", "certification flag", &[0..=0]),
    ("T-10", "temporal semantics", ANY),
    ("T-115", "number of representations", &[1..=0xFFFF]),
];

const REPRESENTATION: &Table = &[
    ("T-11", "representation length", &[0x33..=i64::MAX]),
    ("T-13", "capture year", ANY),
    ("T-14", "capture year", &[1..=0xFFFF]),
    ("T-15", "capture month", &[1..=12, 0xFF..=0xFF]),
    ("T-16", "capture day", &[1..=31, 0xFF..=0xFF]),
    ("T-17", "capture hour", &[0..=23, 0xFF..=0xFF]),
    ("T-18", "capture minute", &[0..=59, 0xFF..=0xFF]),
    ("T-19", "capture second", &[0..=59, 0xFF..=0xFF]),
    ("T-20", "capture millisecond", &[0..=999, 0xFFFF..=0xFFFF]),
    ("T-21", "device technology", ANY),
    ("T-22", "device technology", &[0..=6, 0x80..=0xFF]),
    ("T-23", "device vendor", ANY),
    ("T-24", "device type", ANY),
    ("T-28", "quality score", &[0..=100, 0xFF..=0xFF]),
    ("T-29", "quality algorithm vendor", &[1..=0xFFFF]),
    ("T-30", "quality algorithm", &[1..=0xFFFF]),
    ("T-31", "number of quality blocks", ANY),
    ("T-32", "number of landmarks", ANY),
    ("T-34", "gender", &[0..=2, 0xFF..=0xFF]),
    ("T-35", "eye color", &[0..=7, 0xFF..=0xFF]),
    ("T-36", "hair color", &[0..=7, 0xFF..=0xFF]),
    ("T-37", "subject height", ANY),
    ("T-41", "yaw", &[0..=180]),
    ("T-42", "pitch", &[0..=180]),
    ("T-43", "roll", &[0..=180]),
    ("T-44", "yaw uncertainty", &[0..=181]),
    ("T-45", "pitch uncertainty", &[0..=181]),
    ("T-46", "roll uncertainty", &[0..=181]),
    ("T-48", "landmark type", &[1..=3]),
    ("T-49", "landmark code", ANY),
    ("T-50", "face image type", &[0..=3, 0x80..=0x82]),
    ("T-51", "image data type", &[0..=3]),
    ("T-53", "width", ANY),
    ("T-55", "height", ANY),
    ("T-57", "spatial sampling level", &[0..=7]),
    ("T-58", "post-processing", &[0..=0x7FF]),
    ("T-60", "cross reference", ANY),
    ("T-62", "color space", &[0..=6, 0x80..=0xFF]),
    ("T-63", "image length", ANY),
    ("T-116", "representation length", &[0x33..=i64::MAX]),
    ("T-118", "image data type", &[0..=3]),
];

const BASIC: &Table = &[("T-117", "face image type", &[0..=0, 0x80..=0x80])];

const FULL_FRONTAL: &Table =
    &[("T-123", "post-processing", &[0..=0xF]), ("T-124", "face image type", &[1..=1, 0x81..=0x81])];

const TOKEN: &Table = &[
    ("T-123", "post-processing", &[0..=0xF]),
    ("T-125", "number of landmarks", &[2..=i64::MAX]),
    ("T-130", "width", &[240..=i64::MAX]),
    ("T-131", "face image type", &[2..=2, 0x82..=0x82]),
];

const POST_PROCESSED: &Table = &[
    ("T-59", "post-processing", &[0x10..=i64::MAX]),
    ("T-132", "cross reference", &[1..=i64::MAX]),
    ("T-133", "face image type", &[3..=3]),
    ("T-134", "post-processing", &[1..=i64::MAX]),
];

/// The assertions that are written out below.
const COMPUTED: &[(&str, &str)] = &[
    ("T-2", "format identifier"),
    ("T-4", "version"),
    ("T-6", "record length"),
    ("T-8", "number of representations"),
    ("T-12", "representation length"),
    ("T-25", "device type"),
    ("T-26", "number of quality blocks"),
    ("T-27", "number of quality blocks"),
    ("T-33", "number of landmarks"),
    ("T-38", "property mask"),
    ("T-39", "property mask"),
    ("T-40", "expression"),
    ("T-47", "number of landmarks"),
    ("T-52", "image data"),
    ("T-54", "width"),
    ("T-56", "height"),
    ("T-61", "cross reference"),
    ("T-64", "image length"),
    ("T-119", "pitch"),
    ("T-120", "yaw"),
    ("T-121", "roll"),
    ("T-122", "spatial sampling level"),
    ("T-126", "landmark type"),
    ("T-127", "landmark code"),
    ("T-128", "landmark code"),
    ("T-129", "height"),
];

pub(crate) fn test(t: &mut Tester<'_>, fields: Fields<'_>, unit: &Unit) {
    t.log.declare(COMPUTED.iter().copied());
    [REPRESENTATION, BASIC, FULL_FRONTAL, TOKEN, POST_PROCESSED].into_iter().for_each(|table| t.declare(table));
    shape::declare(t);

    let header = Fields(&fields.0[..fields.0.len().min(6)]);
    t.table(header, HEADER);
    t.holds("T-2", header.get("format identifier"), |value| value != 0x0043_4146, "big-endian byte order");
    t.holds("T-4", header.get("version"), |value| value != 0x0030_3330, "big-endian byte order");
    t.equals("T-6", header.get("record length"), unit.span.len());
    let count = fields.groups("representation length").count();
    t.equals("T-8", header.get("number of representations"), count);
    let semantics = |value| (value == 0) == (count <= 1);
    t.holds(
        "temporal-semantics",
        header.get("temporal semantics"),
        semantics,
        "0 for one representation, and only then",
    );
    let faces: Vec<_> = fields.groups("representation length").collect();
    for &face in &faces {
        representation(t, face, header.value("number of representations").unwrap_or_default());
    }
    frontal::test_origins(t, &faces);
}

fn representation(t: &mut Tester<'_>, face: Fields<'_>, representations: i64) {
    t.table(face, REPRESENTATION);
    t.capture_time(face);
    t.distinct_algorithms(face, Severity::Fail);
    if face.value("device vendor") == Some(0) {
        t.equals("T-25", face.get("device type"), 0);
    }
    let properties = |mask| mask == 0 || mask & 1 == 1 && mask <= 0xFFF;
    t.holds("T-38", face.get("property mask"), properties, "0, or bit 0 with any of bits 1 to 11");
    let expression = |mask| mask == 0 || mask & 1 == 1 && mask & i64::from(Expression::RESERVED) == 0;
    t.holds("T-40", face.get("expression"), expression, "0, or bit 0 with any of bits 1 to 6 and 12 to 15");
    let one_mood = |mask| !Expression(mask as u16).contains(Expression::NEUTRAL | Expression::SMILE);
    t.should("expression", face.get("expression"), one_mood, "neutral or a smile, not both (table 11)");
    t.within("T-61", face.get("cross reference"), &[0..=representations]);
    counts(t, face);
    let Some(kind) = face.value("face image type").map(|code| ImageType(code as u8)) else { return };
    by_type(t, face, kind);
    let Some(data) = face.get("image data") else { return };
    t.equals("T-12", face.get("representation length"), face.size());
    t.equals("T-64", face.get("image length"), data.length);
    let declared = face.value("image data type").unwrap_or_default();
    let family = [Family::Jpeg, Family::Jpeg2000, Family::Jpeg2000, Family::Png].get(declared as usize).copied();
    if let Some(family) = family {
        t.file_markers("T-52", data, family);
    }
    if let Some(probe) = t.image(data, family) {
        if declared == 2 {
            t.lossless(data, &probe);
        }
        encoding(t, face, data, &probe);
        picture(t, face, &probe);
        if kind.is_frontal() {
            frontal::test_image(t, data, &probe);
        }
    }
    if kind.is_3d() {
        shape::test(t, face, kind);
    }
}

fn counts(t: &mut Tester<'_>, face: Fields<'_>) {
    let blocks = face.get("number of quality blocks");
    let id = if blocks.is_some_and(|field| field.value == 0) { "T-27" } else { "T-26" };
    t.equals(id, blocks, face.all("quality algorithm").count());
    let landmarks = face.all("landmark z").count();
    t.equals("T-33", face.get("number of landmarks"), landmarks);
    if let Some(count) = face.get("number of landmarks").filter(|count| count.value > 0 || landmarks > 0) {
        let (expected, found) = (8 * count.value, 8 * landmarks as i64);
        t.log.require("T-47", count, expected == found, format_args!("{expected} bytes of landmarks"), found);
    }
}

/// 5.7.3 and 6.2.
fn encoding(t: &mut Tester<'_>, face: Fields<'_>, data: &Field, probe: &Probe) {
    match Family::of(probe.codec) {
        Family::Jpeg => {
            let jfif = density::is_jfif(data.of(t.bytes)) && probe.bits == 8 && matches!(probe.components, 1 | 3);
            t.log.require("jfif", data, jfif, "a JFIF file of 1 or 3 channels of 8 bits (5.7.3, 6.2)", "another JPEG");
        }
        Family::Png => {
            t.log.require("png-interlace", data, !probe.progressive, "no interlacing (6.2)", "an interlaced image");
            let fresh = |mask| !PostProcessing(mask as u16).contains(PostProcessing::MULTIPLY_COMPRESSED);
            t.should("png-history", face.get("post-processing"), fresh, "no earlier JPEG coding in a PNG (6.2)");
        }
        _ => {}
    }
}

fn picture(t: &mut Tester<'_>, face: Fields<'_>, probe: &Probe) {
    t.size(["T-54", "T-56"], face, probe);
    t.color_space(face.get("color space"), probe, ColorSpace::MEANINGS, Severity::Fail);
    t.landmarks(face, probe, Severity::Fail);
    let fitting = SAMPLING_STEPS.iter().filter(|&&step| probe.width > step.into()).count() as i64;
    let expected = format_args!("at most {fitting}, as no head is wider than its picture (table 18)");
    t.should("sampling-level", face.get("spatial sampling level"), |level| level <= fitting, expected);
}

/// T-119 to T-121. One more byte on one side holds angles both inside and outside the `limit` of 7.2.2.
pub(crate) fn pose_fault(byte: i64, limit: u8) -> Option<Severity> {
    let (allowed_up_to, allowed_from, mixed) = if limit == 5 { (3, 179, 178) } else { (4, 177, 5) };
    if byte == mixed {
        Some(Severity::Warn)
    } else {
        (byte > allowed_up_to && !(allowed_from..=180).contains(&byte)).then_some(Severity::Fail)
    }
}

fn by_type(t: &mut Tester<'_>, face: Fields<'_>, kind: ImageType) {
    if kind.is_frontal() {
        for (id, name, limit) in [("T-119", "pitch", 5), ("T-120", "yaw", 5), ("T-121", "roll", 8)] {
            let bytes = if limit == 5 { "0 to 3 or 179 to 180" } else { "0 to 4 or 177 to 180" };
            t.rate(id, face.get(name), |byte| pose_fault(byte, limit), format_args!("{bytes} (within {limit}°)"));
        }
        frontal::test_fields(t, face, kind);
    }
    if let Some(mask) = face.get("property mask").filter(|mask| mask.value & 0x20 != 0) {
        let ok = !matches!(kind.flat(), ImageType::FULL_FRONTAL | ImageType::TOKEN_FRONTAL);
        t.holds("T-39", Some(mask), |_| ok, "bit 5 (pupil or iris not visible) clear in Full Frontal and Token types");
    }
    if kind == ImageType::POST_PROCESSED_FRONTAL {
        return t.table(face, POST_PROCESSED);
    }
    let expected = "0, as the type is not Post-processed (table 20)";
    t.holds("cross-reference", face.get("cross reference"), |number| number == 0, expected);
    match kind.flat() {
        ImageType::BASIC => {
            t.table(face, BASIC);
            frontal::test_basic(t, face);
        }
        ImageType::FULL_FRONTAL => {
            t.table(face, FULL_FRONTAL);
            t.should("T-122", face.get("spatial sampling level"), |level| (1..=7).contains(&level), "1 to 7");
        }
        ImageType::TOKEN_FRONTAL => token(t, face),
        _ => {}
    }
}

fn token(t: &mut Tester<'_>, face: Fields<'_>) {
    t.table(face, TOKEN);
    let (Some(count), Some(width)) = (face.get("number of landmarks"), face.value("width")) else { return };
    t.equals("T-129", face.get("height"), (4 * width as usize + 1) / 3);
    let width = width as f64;
    for (id, code, name, x) in [("T-127", 0xC1, "12.1", 0.625 * width - 1.0), ("T-128", 0xC2, "12.2", 0.375 * width)] {
        let eye = face.groups("landmark type").find(|landmark| landmark.value("landmark code") == Some(code));
        let Some(eye) = eye else {
            t.log.fail(id, count, format_args!("the landmark {name} (code {code})"), "none with that code");
            continue;
        };
        t.equals(id, eye.get("landmark code"), code as usize);
        t.equals("T-126", eye.get("landmark type"), 1);
        for (name, place) in [("landmark x", x), ("landmark y", 0.6 * width)] {
            let near = |value| (value as f64 - place).abs() <= 1.0;
            t.should("token-eyes", eye.get(name), near, format_args!("{place:.0} (table 37)"));
        }
    }
}
