//! T-65 to T-114 and T-135 to T-146.

use crate::AssertionStatus;
use crate::conformance::{ANY, Family, Table, Tester};
use crate::face2011::ImageType;
use crate::wire::stream::PNG_START;
use crate::wire::{Field, Fields, Show, number_at};

const ALWAYS: &Table = &[
    ("T-65", "3D data length", ANY),
    ("T-67", "coordinate system", &[0..=1]),
    ("T-68", "texture projection matrix", &[48..=48]),
    ("T-69", "scale x", ANY),
    ("T-70", "scale y", ANY),
    ("T-71", "scale z", ANY),
    ("T-72", "offset x", ANY),
    ("T-73", "offset y", ANY),
    ("T-74", "offset z", ANY),
    ("T-75", "3D representation type", &[0..=2]),
    ("T-76", "3D supplemental data", &[0..=3]),
    ("T-77", "3D device technology", &[0..=6, 0x81..=0x81, 0x86..=0x86]),
    ("T-78", "3D device vendor", ANY),
    ("T-79", "3D device type", ANY),
    ("T-80", "3D to image synchronicity", ANY),
    ("T-81", "3D to texture synchronicity", ANY),
    ("T-82", "3D acquisition time", ANY),
    ("T-83", "texture acquisition time", ANY),
    ("T-86", "texture map type", &[0..=3]),
    ("T-89", "texture map spectrum", &[0..=4]),
    ("T-91", "range image bit depth", &[0..=1]),
    ("T-93", "point map width", ANY),
    ("T-94", "point map height", ANY),
    ("T-96", "vertex count", ANY),
    ("T-97", "vertex coordinates", ANY),
    ("T-98", "vertex coordinates", ANY),
    ("T-99", "vertex coordinates", ANY),
    ("T-100", "vertex normals", ANY),
    ("T-101", "vertex normals", ANY),
    ("T-102", "vertex normals", ANY),
    ("T-104", "texture coordinates", ANY),
    ("T-105", "texture coordinates", ANY),
    ("T-106", "triangle count", ANY),
    ("T-107", "normal flag", &[0..=1]),
    ("T-109", "triangle data", ANY),
    ("T-110", "triangle data", ANY),
    ("T-111", "triangle data", ANY),
];

const TEXTURED: &Table = &[("T-84", "texture map type", &[1..=3]), ("T-87", "texture map spectrum", &[1..=i64::MAX])];

const UNTEXTURED: &Table = &[("T-85", "texture map type", &[0..=0]), ("T-88", "texture map spectrum", &[0..=0])];

const CARTESIAN: &Table = &[("T-135", "coordinate system", &[0..=0])];

/// 0.02 mm and -655.34 mm as floats.
const FIXED_GRID: &Table = &[
    ("T-136", "scale x", &[0x3CA3_D70A..=0x3CA3_D70A]),
    ("T-137", "scale y", &[0x3CA3_D70A..=0x3CA3_D70A]),
    ("T-138", "scale z", &[0x3CA3_D70A..=0x3CA3_D70A]),
    ("T-139", "offset x", &[0xC423_D5C3..=0xC423_D5C3]),
    ("T-140", "offset y", &[0xC423_D5C3..=0xC423_D5C3]),
    ("T-141", "offset z", &[0xC423_D5C3..=0xC423_D5C3]),
];

const FRONTAL_POINT_MAP: &Table =
    &[("T-145", "point map width", &[140..=i64::MAX]), ("T-146", "point map height", &[170..=i64::MAX])];

const FRONTAL_RANGE_SCALES: [(&str, &str); 3] = [("T-142", "scale x"), ("T-143", "scale y"), ("T-144", "scale z")];

/// The other assertions that are written out below.
const COMPUTED: [(&str, &str); 9] = [
    ("T-66", "3D data length"),
    ("T-90", "range image bit depth"),
    ("T-92", "range image"),
    ("T-95", "point map"),
    ("T-103", "vertex errors"),
    ("T-108", "triangle data"),
    ("T-112", "error map"),
    ("T-113", "error map"),
    ("T-114", "texture map"),
];

/// Table 35.
const ERROR_CODES: std::ops::RangeInclusive<u8> = 200..=205;

pub(in crate::face2011) fn declare(t: &mut Tester<'_>) {
    [ALWAYS, TEXTURED, UNTEXTURED, CARTESIAN, FIXED_GRID, FRONTAL_POINT_MAP]
        .into_iter()
        .for_each(|table| t.declare(table));
    t.log.declare(COMPUTED.into_iter().chain(FRONTAL_RANGE_SCALES));
}

pub(in crate::face2011) fn test(t: &mut Tester<'_>, face: Fields<'_>, kind: ImageType) {
    let Some(shape) = face.groups("3D data length").next() else {
        return t.holds(
            "3d-data",
            face.get("face image type"),
            |_| false,
            "a 2D type, as no 3D data follows the image",
        );
    };
    t.table(shape, ALWAYS);
    t.equals("T-66", shape.get("3D data length"), shape.size());
    if let Some(last) = shape.0.last().filter(|last| last.name == "coordinate system") {
        let matrix = Field { name: "texture projection matrix", offset: last.end(), ..*last };
        t.log.fail("T-68", &matrix, "48 bytes", "the end of the record");
    }
    let Some((surface, supplements)) = shape.value("3D representation type").zip(shape.value("3D supplemental data"))
    else {
        return;
    };
    t.table(shape, if supplements & 2 != 0 { TEXTURED } else { UNTEXTURED });
    if kind.is_frontal() || matches!(surface, 1 | 2) {
        t.table(shape, CARTESIAN);
    }
    if matches!(surface, 1 | 2) {
        t.table(shape, FIXED_GRID);
    }
    if kind.is_frontal() {
        t.table(shape, FRONTAL_POINT_MAP);
    }
    if kind.is_frontal() && surface == 0 {
        for (id, name) in FRONTAL_RANGE_SCALES {
            t.holds(id, shape.get(name), |bits| f32::from_bits(bits as u32) <= 1.0, "at most 1 mm");
        }
    }
    let size = range_image(t, shape).or_else(|| point_map(t, shape));
    error_map(t, shape, size);
    mesh(t, shape);
    if let Some(texture) = shape.get("texture map") {
        let code = shape.value("texture map type").unwrap_or_default();
        let family =
            [None, Some(Family::Jpeg), Some(Family::Jpeg2000), Some(Family::Png)].get(code as usize).copied().flatten();
        family.into_iter().for_each(|family| t.file_markers("T-114", texture, family));
        t.image(texture, family);
    }
}

fn range_image(t: &mut Tester<'_>, shape: Fields<'_>) -> Option<(u32, u32)> {
    let image = shape.get("range image")?;
    t.markers("T-92", image, PNG_START, &[]);
    let probe = t.image(image, Some(Family::Png))?;
    let agrees = |code| 8 + 8 * code == i64::from(probe.bits);
    t.holds(
        "T-90",
        shape.get("range image bit depth"),
        agrees,
        format_args!("the code for {} bits, as in the image", probe.bits),
    );
    t.log.require("map-format", image, probe.components == 1, "1 channel (5.11.3)", probe.components);
    Some((probe.width, probe.height))
}

fn point_map(t: &mut Tester<'_>, shape: Fields<'_>) -> Option<(u32, u32)> {
    let image = shape.get("point map")?;
    t.markers("T-95", image, PNG_START, &[]);
    let probe = t.image(image, Some(Family::Png))?;
    let (channels, bits) = (probe.components, probe.bits);
    let found = format_args!("{channels} of {bits}");
    t.log.require("map-format", image, (channels, bits) == (3, 16), "3 channels of 16 bits (5.11.5)", found);
    t.equals("image-size", shape.get("point map width"), probe.width as usize);
    t.equals("image-size", shape.get("point map height"), probe.height as usize);
    Some((probe.width, probe.height))
}

fn error_map(t: &mut Tester<'_>, shape: Fields<'_>, size: Option<(u32, u32)>) {
    let Some(map) = shape.get("error map") else { return };
    let data = map.of(t.bytes);
    let gray = data.starts_with(PNG_START) && data.get(24..26) == Some(&[8, 0]);
    t.log.require("T-112", map, gray, "an 8-bit gray PNG", "something else");
    let Some((probe, pixels)) = t.decoded_image(map, Some(Family::Png)) else { return };
    if let Some((width, height)) = size {
        let found = format_args!("{}x{}", probe.width, probe.height);
        t.log.require(
            "image-size",
            map,
            (probe.width, probe.height) == (width, height),
            format_args!("{width}x{height}"),
            found,
        );
    }
    match pixels {
        Some(pixels) => error_codes(t, "T-113", map, pixels.as_bytes()),
        None => t.log.status("T-113", map.name, AssertionStatus::NotRun),
    }
}

fn error_codes(t: &mut Tester<'_>, id: &'static str, field: &Field, codes: &[u8]) {
    let reserved = codes.iter().find(|code| !ERROR_CODES.contains(code));
    t.log.require(id, field, reserved.is_none(), "200 to 205 throughout", reserved.copied().unwrap_or_default());
}

fn mesh(t: &mut Tester<'_>, shape: Fields<'_>) {
    if let Some(errors) = shape.get("vertex errors") {
        error_codes(t, "T-103", errors, errors.of(t.bytes));
    }
    let Some(triangles) = shape.get("triangle data") else { return };
    let (count, vertices) =
        (shape.value("triangle count").unwrap_or_default(), shape.value("vertex count").unwrap_or_default());
    t.within("T-108", Some(triangles), &[6 * count..=6 * count]);
    let indices = triangles.of(t.bytes).chunks_exact(2).filter_map(|pair| number_at(pair, 0, 2));
    if let Some((at, index)) = indices.enumerate().max_by_key(|&(_, index)| index) {
        let field = Field { offset: triangles.offset + 2 * at, value: index as i64, show: Show::Number, ..*triangles };
        t.holds("vertex-index", Some(&field), |index| index < vertices, format_args!("an index under {vertices}"));
    }
}
