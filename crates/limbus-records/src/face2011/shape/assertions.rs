//! T-65 to T-114 and T-135 to T-146, and what 5.11 asks beyond them.

use image::DynamicImage;

use super::coverage;
use super::space::Space;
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
    let map = range_image(t, shape).or_else(|| point_map(t, shape));
    let size = map.as_ref().map(|map| map.size);
    error_map(t, shape, size);
    mesh(t, shape);
    texture_map(t, shape, size);
    if let Some(space) = Space::read(t, face).filter(|_| shape.value("coordinate system") == Some(0)) {
        if kind.is_frontal() {
            space.test_frontal(t, face);
        }
        test_surface(t, shape, &space, map.as_ref(), kind.is_frontal());
    }
}

/// A range image or a point map.
struct Map {
    size: (u32, u32),
    pixels: Option<DynamicImage>,
}

/// Pairs of bytes as numbers, in tuples.
fn tuples<const N: usize>(bytes: &[u8]) -> impl Iterator<Item = [u32; N]> {
    let tuple = |bytes: &[u8]| std::array::from_fn(|at| u16::from_be_bytes([bytes[2 * at], bytes[2 * at + 1]]).into());
    bytes.chunks_exact(2 * N).map(tuple)
}

fn test_surface(t: &mut Tester<'_>, shape: Fields<'_>, space: &Space, map: Option<&Map>, frontal: bool) {
    let pixels = map.and_then(|map| map.pixels.as_ref());
    let mut surface = None;
    if let Some((field, map)) = shape.get("range image").zip(map) {
        let points = pixels.map(|pixels| coverage::range_points(pixels, space.grid));
        if frontal {
            coverage::range_image(t, field, space, map.size, points.as_deref());
        }
        surface = points.map(|points| points.into_iter().filter_map(|(point, valid)| valid.then_some(point)).collect());
    } else if let Some(field) = shape.get("point map") {
        surface = pixels.map(|pixels| coverage::map_points(pixels, space.grid));
        if frontal {
            coverage::point_map(t, field, space, surface.as_deref());
        }
    } else if let Some(field) = shape.get("vertex coordinates") {
        let vertices = surface.insert(tuples(field.of(t.bytes)).map(|steps| space.grid.millimeters(steps)).collect());
        if frontal {
            coverage::vertices(t, field, space, vertices);
        }
    }
    if let Some(surface) = surface {
        space.test_landmarks_on(t, &surface);
    }
}

/// 5.11.9, and the coordinates of 5.11.6 that point into it.
fn texture_map(t: &mut Tester<'_>, shape: Fields<'_>, size: Option<(u32, u32)>) {
    let Some(texture) = shape.get("texture map") else { return };
    let code = shape.value("texture map type").unwrap_or_default();
    let family =
        [None, Some(Family::Jpeg), Some(Family::Jpeg2000), Some(Family::Png)].get(code as usize).copied().flatten();
    family.into_iter().for_each(|family| t.file_markers("T-114", texture, family));
    let Some(probe) = t.image(texture, family) else { return };
    let allowed = matches!((probe.components, probe.bits), (1, 8 | 16) | (3, 8));
    let found = format_args!("{} channels of {} bits", probe.components, probe.bits);
    t.log.require("map-format", texture, allowed, "gray of 8 or 16 bits, or 24-bit color (5.11.9)", found);
    same_size(t, texture, (probe.width, probe.height), size);
    if let Some(coordinates) = shape.get("texture coordinates") {
        let inside = tuples(coordinates.of(t.bytes)).all(|[x, y]| x < probe.width && y < probe.height);
        t.log.require(
            "texture-coordinates",
            coordinates,
            inside,
            "pixels of the texture map (5.11.6)",
            "one outside it",
        );
    }
}

/// A map that goes with a range image or a point map has its size (5.11.8, 5.11.9).
fn same_size(t: &mut Tester<'_>, map: &Field, found: (u32, u32), surface: Option<(u32, u32)>) {
    if let Some(size @ (width, height)) = surface {
        let (expected, shown) = (format_args!("{width}x{height}"), format_args!("{}x{}", found.0, found.1));
        t.log.require("image-size", map, found == size, expected, shown);
    }
}

fn range_image(t: &mut Tester<'_>, shape: Fields<'_>) -> Option<Map> {
    let image = shape.get("range image")?;
    t.markers("T-92", image, PNG_START, &[]);
    let (probe, pixels) = t.decoded_image(image, Some(Family::Png))?;
    let agrees = |code| 8 + 8 * code == i64::from(probe.bits);
    t.holds(
        "T-90",
        shape.get("range image bit depth"),
        agrees,
        format_args!("the code for {} bits, as in the image", probe.bits),
    );
    t.log.require("map-format", image, probe.components == 1, "1 channel (5.11.3)", probe.components);
    Some(Map { size: (probe.width, probe.height), pixels })
}

fn point_map(t: &mut Tester<'_>, shape: Fields<'_>) -> Option<Map> {
    let image = shape.get("point map")?;
    t.markers("T-95", image, PNG_START, &[]);
    let (probe, pixels) = t.decoded_image(image, Some(Family::Png))?;
    let (channels, bits) = (probe.components, probe.bits);
    let found = format_args!("{channels} of {bits}");
    t.log.require("map-format", image, (channels, bits) == (3, 16), "3 channels of 16 bits (5.11.5)", found);
    t.equals("image-size", shape.get("point map width"), probe.width as usize);
    t.equals("image-size", shape.get("point map height"), probe.height as usize);
    Some(Map { size: (probe.width, probe.height), pixels })
}

fn error_map(t: &mut Tester<'_>, shape: Fields<'_>, size: Option<(u32, u32)>) {
    let Some(map) = shape.get("error map") else { return };
    let data = map.of(t.bytes);
    let gray = data.starts_with(PNG_START) && data.get(24..26) == Some(&[8, 0]);
    t.log.require("T-112", map, gray, "an 8-bit gray PNG", "something else");
    let Some((probe, pixels)) = t.decoded_image(map, Some(Family::Png)) else { return };
    same_size(t, map, (probe.width, probe.height), size);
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
