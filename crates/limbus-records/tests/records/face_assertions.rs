//! T-1 to T-146: each one that can fail is made to fail.

use std::collections::BTreeSet;

use limbus_records::face2011::shape::Surface;
use limbus_records::{AssertionStatus, Codec, Error, Options, Severity, validate};

use crate::samples;
use crate::support::*;

/// They allow every value of their field, or restate the type by which they are chosen. T-122 only warns.
const CANNOT_FAIL: &[u32] = &[
    10, 13, 21, 23, 24, 31, 32, 37, 49, 53, 55, 60, 63, 65, 69, 70, 71, 72, 73, 74, 78, 79, 80, 81, 82, 83, 93, 94, 96,
    97, 98, 99, 100, 101, 102, 104, 105, 106, 109, 110, 111, 117, 122, 124, 131, 133,
];

/// The assertion, and the field and value that break it.
type Change = (u32, &'static str, i64);

const PLAIN: &[Change] = &[
    (1, "format identifier", 0x5858_5858),
    (2, "format identifier", 0x0043_4146),
    (3, "version", 0x3034_3000),
    (4, "version", 0x0030_3330),
    (5, "record length", 67),
    (6, "record length", 99_999),
    (7, "number of representations", 0),
    (8, "number of representations", 2),
    (9, "certification flag", 1),
    (11, "representation length", 50),
    (12, "representation length", 600),
    (14, "capture year", 0),
    (15, "capture month", 13),
    (16, "capture day", 32),
    (17, "capture hour", 24),
    (18, "capture minute", 60),
    (19, "capture second", 60),
    (20, "capture millisecond", 1000),
    (22, "device technology", 7),
    (25, "device vendor", 0),
    (26, "number of quality blocks", 2),
    (27, "number of quality blocks", 0),
    (28, "quality score", 101),
    (29, "quality algorithm vendor", 0),
    (30, "quality algorithm", 0),
    (33, "number of landmarks", 2),
    (34, "gender", 3),
    (35, "eye color", 8),
    (36, "hair color", 8),
    (38, "property mask", 0x1001),
    (38, "property mask", 2),
    (39, "property mask", 0x21),
    (40, "expression", 0x81),
    (40, "expression", 2),
    (41, "yaw", 181),
    (42, "pitch", 181),
    (43, "roll", 181),
    (44, "yaw uncertainty", 182),
    (45, "pitch uncertainty", 182),
    (46, "roll uncertainty", 182),
    (47, "number of landmarks", 60_000),
    (48, "landmark type", 4),
    (50, "face image type", 4),
    (51, "image data type", 4),
    (52, "image data type", 3),
    (54, "width", 47),
    (56, "height", 65),
    (57, "spatial sampling level", 8),
    (58, "post-processing", 0x800),
    (61, "cross reference", 2),
    (62, "color space", 7),
    (64, "image length", 100),
    (115, "number of representations", 0),
    (116, "representation length", 50),
    (118, "image data type", 4),
    (119, "pitch", 4),
    (120, "yaw", 177),
    (121, "roll", 6),
    (123, "post-processing", 0x10),
    (59, "face image type", 3),
    (132, "face image type", 3),
];

const TOKEN: &[Change] = &[
    (125, "number of landmarks", 1),
    (126, "landmark type", 2),
    (127, "landmark code", 0x35),
    (129, "height", 321),
    (130, "width", 239),
];

const RANGE_IMAGE: &[Change] = &[
    (66, "3D data length", 200),
    (67, "coordinate system", 2),
    (75, "3D representation type", 3),
    (76, "3D supplemental data", 7),
    (77, "3D device technology", 0x82),
    (84, "texture map type", 0),
    (86, "texture map type", 4),
    (87, "texture map spectrum", 0),
    (89, "texture map spectrum", 5),
    (90, "range image bit depth", 0),
    (91, "range image bit depth", 2),
    (114, "texture map type", 3),
    (135, "coordinate system", 1),
    (142, "scale x", 1.01f32.to_bits() as i64),
    (143, "scale y", 2f32.to_bits() as i64),
    (144, "scale z", f32::NAN.to_bits() as i64),
];

const POINT_MAP: &[Change] = &[
    (85, "texture map type", 1),
    (88, "texture map spectrum", 1),
    (136, "scale x", 0),
    (137, "scale y", 0),
    (138, "scale z", 0),
    (139, "offset x", 0),
    (140, "offset y", 0),
    (141, "offset z", 0),
    (145, "point map width", 139),
    (146, "point map height", 169),
];

const VERTICES: &[Change] = &[(107, "normal flag", 2), (108, "triangle count", 3)];

fn broken() -> Vec<(u32, Vec<u8>)> {
    let [plain, token, range, points, vertices, pair] =
        ["jpeg", "token", "range-image", "point-map", "vertices", "post-processed"]
            .map(|name| sample(&format!("face-2011_{name}")));
    let mut broken = vec![
        (68, range[..field(&range, "texture projection matrix").offset + 47].to_vec()),
        (92, spoil(&range, "range image")),
        (95, spoil(&points, "point map")),
        (103, spoil(&vertices, "vertex errors")),
        (112, patch(&range, field(&range, "error map").offset + 24, &[16])),
        (113, with_error_code(199)),
        (128, set_nth(&token, "landmark code", 1, 0x36)),
        (134, set_nth(&pair, "post-processing", 1, 0)),
    ];
    for (bytes, changes) in
        [(plain, PLAIN), (token, TOKEN), (range, RANGE_IMAGE), (points, POINT_MAP), (vertices, VERTICES)]
    {
        broken.extend(changes.iter().map(|&(number, name, value)| (number, set(&bytes, name, value))));
    }
    broken
}

/// The writer does not decode, so it lets the code through.
fn with_error_code(code: u8) -> Vec<u8> {
    let Surface::RangeImage { sixteen_bits, image, .. } = samples::range_image() else { unreachable!() };
    let (width, height) = samples::RANGE_SIZE;
    let surface = Surface::RangeImage { sixteen_bits, image, error_map: samples::error_map(width, height, code) };
    samples::alone(samples::face_3d(surface)).to_bytes().unwrap()
}

#[test]
fn each_assertion_that_can_fail_does() {
    let mut covered: BTreeSet<u32> = CANNOT_FAIL.iter().copied().collect();
    for (number, bytes) in broken() {
        assert_fails(&bytes, &format!("T-{number}"));
        covered.insert(number);
    }
    assert!(covered.into_iter().eq(1..=146));
}

#[test]
fn every_assertion_is_listed_and_passes_on_some_record() {
    let mut faces: Vec<_> =
        SAMPLES.iter().filter(|sample| sample.0.starts_with("face-2011")).map(|sample| sample.1.clone()).collect();
    let mut bare = samples::face(Codec::Png);
    (bare.image_type.0, bare.device_vendor, bare.device_type, bare.quality) = (0, 0, 0, Vec::new());
    faces.push(samples::alone(bare).to_bytes().unwrap());
    let blind = set(&faces[faces.len() - 1], "property mask", 0x21);

    let mut passed = BTreeSet::new();
    for bytes in faces.iter().chain([&blind]) {
        let report = report(bytes);
        assert_eq!(report.findings, []);
        let numbered = report
            .assertions
            .iter()
            .filter_map(|result| Some((result.assertion.strip_prefix("T-")?.parse::<u32>().ok()?, result)));
        assert!(numbered.clone().map(|(number, _)| number).eq(1..=146));
        passed.extend(numbered.filter(|(_, result)| result.status == AssertionStatus::Pass).map(|(number, _)| number));
    }
    assert_eq!((1..=146).filter(|number| !passed.contains(number)).collect::<Vec<_>>(), [0; 0]);
}

#[test]
fn a_finding_gives_offset_field_expected_and_found() {
    let bytes = sample("face-2011_jpeg");
    let findings = report(&set(&bytes, "record length", 23_088)).findings;
    let [finding] = &findings[..] else { panic!("{findings:?}") };
    assert_eq!(finding.to_string(), format!("T-6, record length at offset 8: expected {}, found 23088", bytes.len()));
}

#[test]
fn all_faults_are_reported_and_a_wrong_count_causes_no_others() {
    let bytes = set(&set(&set(&sample("face-2011_jpeg"), "gender", 9), "width", 1000), "number of landmarks", 1);
    assert!(found(&bytes, Severity::Fail).into_iter().eq(["T-33", "T-34", "T-47", "T-54"]));
}

#[test]
fn the_rulings_hold() {
    let bytes = sample("face-2011_jpeg");
    assert_only_warns(&set(&bytes, "pitch", 178), "T-119");
    assert_only_warns(&set(&bytes, "yaw", 178), "T-120");
    assert_only_warns(&set(&bytes, "roll", 5), "T-121");
    assert_only_warns(&set(&bytes, "spatial sampling level", 0), "T-122");
    assert_passes(&set(&bytes, "property mask", 0xFDF));
    assert_passes(&set(&bytes, "expression", 0xF07F));
    assert_passes(&set(&set(&bytes, "face image type", 0), "yaw", 23));
    assert_passes(&set(&sample("face-2011_range-image"), "scale x", 1f32.to_bits().into()));
}

#[test]
fn our_own_checks_catch_what_the_table_leaves_out() {
    let [jpeg, lossy, token, vertices] =
        ["jpeg", "jp2", "token", "vertices"].map(|name| sample(&format!("face-2011_{name}")));
    assert_fails(&set(&lossy, "image data type", 2), "lossless-claim");
    assert_fails(&set(&jpeg, "image data type", 1), "image-codec");
    assert_fails(&set(&jpeg, "face image type", 0x81), "3d-data");
    assert_fails(&spoil(&vertices, "triangle data"), "vertex-index");
    assert_fails(&set_nth(&sample("face-2011_post-processed"), "cross reference", 1, 2), "cross-reference");
    assert_fails(&patch(&token, field(&token, "image data").offset + 28, &[1]), "png-interlace");
    let points = sample("face-2011_point-map");
    assert_fails(&patch(&points, field(&points, "point map").offset + 24, &[8]), "map-format");
    assert_only_warns(&set(&jpeg, "capture day", 30), "capture-time");
    assert_fails(&set(&jpeg, "temporal semantics", 1), "temporal-semantics");
    assert_fails(&set(&jpeg, "color space", 3), "image-color");
    assert_fails(&set(&jpeg, "color space", 6), "frontal-color");
    assert_fails(&set(&jpeg, "landmark x", 48), "landmark-position");
    assert_only_warns(&shift(&token, "landmark x", 2), "token-eyes");
}

#[test]
fn damage_inside_an_image_shows_only_when_it_is_decoded() {
    let bytes = sample("face-2011_png");
    let damaged = patch(&bytes, bytes.len() - 200, &[0xAA; 50]);
    assert_fails(&damaged, "image-decodes");
    let mut options = Options::default();
    (options.decode_images, options.list_assertions) = (false, true);
    let report = validate(&damaged, &options);
    assert!(report.findings.iter().all(|finding| finding.severity == Severity::Warn));
    assert!(
        report
            .assertions
            .iter()
            .any(|result| (result.assertion, result.status) == ("image-decodes", AssertionStatus::NotRun))
    );
}

#[test]
fn the_writer_refuses_what_would_fail() {
    let mut face = samples::face(Codec::Jpeg);
    face.width += 1;
    let Err(Error::NotConformant { findings, .. }) = samples::alone(face).to_bytes() else { panic!("written") };
    assert_eq!(findings[0].assertion, "T-54");
}
