//! The structural checks of the formats that have no table of assertions.

use limbus_records::Record;

use crate::support::*;

fn check(name: &str, failing: &[(&str, &str, i64)], warning: &[(&str, &str, i64)]) {
    let bytes = sample(name);
    failing.iter().for_each(|&(check, name, value)| assert_fails(&set(&bytes, name, value), check));
    warning.iter().for_each(|&(check, name, value)| assert_only_warns(&set(&bytes, name, value), check));
}

#[test]
fn face_2005() {
    let failing = [
        ("format-identifier", "format identifier", 0x4641_4301),
        ("version", "version", 0x3032_3000),
        ("record-length", "record length", 50),
        ("image-count", "number of images", 2),
        ("block-length", "block length", 100),
        ("landmark-count", "number of landmarks", 7),
        ("gender", "gender", 3),
        ("eye-color", "eye color", 8),
        ("hair-color", "hair color", 10),
        ("property-mask", "property mask", 0x1001),
        ("expression", "expression", 8),
        ("pose", "roll uncertainty", 182),
        ("landmark-type", "landmark type", 2),
        ("landmark-reserved", "landmark reserved", 1),
        ("image-type", "face image type", 3),
        ("image-format", "image data type", 2),
        ("image-codec", "image data type", 1),
        ("image-size", "width", 0),
        ("color-space", "color space", 5),
        ("source-type", "source type", 8),
        ("quality", "quality", 50),
    ];
    let warning = [("hair-color", "hair color", 9), ("property-mask", "property mask", 2), ("frontal-pose", "yaw", 23)];
    check("face-2005_jpeg", &failing, &warning);
    let bytes = sample("face-2005_jpeg");
    assert_fails(&patch(&bytes, field(&bytes, "image data").offset + 2, &[0xFE]), "image-codec");
}

#[test]
fn iris_2011() {
    let failing = [
        ("format-identifier", "format identifier", 0x4949_5201),
        ("version", "version", 0x3033_3000),
        ("record-length", "record length", 50),
        ("image-count", "number of representations", 2),
        ("certification-flag", "certification flag", 1),
        ("eye-count", "number of eyes", 3),
        ("block-length", "representation length", 100),
        ("capture-time", "capture month", 0),
        ("device-technology", "device technology", 2),
        ("quality-count", "number of quality blocks", 0),
        ("quality", "quality score", 101),
        ("image-number", "representation number", 2),
        ("eye-label", "eye", 3),
        ("image-type", "image type", 4),
        ("vga-size", "image type", 2),
        ("image-format", "image format", 6),
        ("image-codec", "image format", 14),
        ("properties", "image properties", 0x10),
        ("image-size", "height", 49),
        ("image-depth", "bit depth", 7),
        ("image-length", "image length", 100),
    ];
    let warning = [
        ("eye-count", "number of eyes", 2),
        ("quality-vendor", "quality algorithm vendor", 0),
        ("lossless-claim", "image properties", 0x40),
        ("iris-bounds", "greatest iris diameter", 3),
        ("image-depth", "bit depth", 16),
    ];
    check("iris-2011_jp2", &failing, &warning);
    assert_only_warns(&set(&wide_iris(), "image type", 3), "cropped-shape");
}

fn wide_iris() -> Vec<u8> {
    use limbus_records::iris2011::{ImageType, Record, Representation};
    let image = crate::samples::coded(&crate::samples::pixels(90, 30, false), limbus_records::Codec::Png);
    Record::new(vec![Representation::new(limbus_records::Eye::LEFT, ImageType::UNCROPPED, image).unwrap()])
        .to_bytes()
        .unwrap()
}

#[test]
fn face_39794() {
    let failing = [
        ("value-range", "generation", 2),
        ("value-range", "month", 13),
        ("value-range", "gender", 0),
        ("der-encoding", "glasses", 1),
        ("der-encoding", "year", 5),
        ("image-codec", "imageDataFormat", 2),
        ("lossless-claim", "imageDataFormat", 4),
        ("image-size", "width", 47),
    ];
    check("face-39794_jp2", &failing, &[("image-color", "imageColourSpace", 5)]);
    let bytes = sample("face-39794_jp2");
    let retag = |name, tag| patch(&bytes, field(&bytes, name).offset - 2, &[tag]);
    assert_fails(&retag("representationId", 0x02), "missing-element");
    assert_fails(&retag("day", 0x81), "unexpected-element");
    assert_fails(&retag("generation", 0x00), "tlv-header");
    assert_fails(&patch(&bytes, 3, &[bytes[3] ^ 1]), "tlv-length");
}

#[test]
fn an_extension_of_39794_is_kept() {
    let bytes = sample("face-39794_jpeg");
    let extended = patch(&bytes, field(&bytes, "headCoveringsPresent").offset - 2, &[0x9A]);
    assert_passes(&extended);
    assert!(Record::read(&extended).unwrap().to_bytes().unwrap() == extended);
}

#[test]
fn the_icao_profile_binds_only_in_a_passport() {
    // `A1 03 80 01 03` around the gender becomes a plain code of the same size.
    let plain = |name| patch(&sample(name), field(&sample(name), "gender").offset - 4, &[0x80, 0x03, 0, 0, 3]);
    assert!(found(&plain("face-39794_jpeg"), limbus_records::Severity::Warn).contains("icao-profile"));
    assert_fails(&plain("dg2_jpeg_39794"), "icao-profile");
}

#[test]
fn data_groups() {
    let failing = [
        ("template-count", "number of templates", 2),
        ("format-owner", "format owner", 0x0102),
        ("format-type", "format type", 9),
        ("data-block", "format identifier", 0x4949_5200),
        ("image-size", "width", 1),
    ];
    check("dg2_jpeg", &failing, &[("biometric-type", "biometric type", 8)]);
    let bytes = sample("dg4_jp2");
    let retag = |name, tag| patch(&bytes, field(&bytes, name).offset - 2, &[tag]);
    assert_fails(&retag("format owner", 0x86), "missing-element");
    assert_fails(&retag("biometric type", 0x83), "cbeff-header");
    assert_fails(&set_nth(&bytes, "quality", 2, 200), "17");
    let findings = report(&set_nth(&bytes, "eye", 1, 3)).findings;
    assert_eq!(
        findings.iter().find(|finding| finding.assertion == "14").unwrap().offset,
        nth_field(&bytes, "eye", 1).offset
    );
}

#[test]
fn a_dg4_with_no_iris_conforms() {
    assert_passes(b"\x76\x0A\x7F\x61\x03\x02\x01\x00\x53\x02\xAB\xCD");
    assert_fails(b"\x75\x06\x7F\x61\x03\x02\x01\x00", "template-count");
}
