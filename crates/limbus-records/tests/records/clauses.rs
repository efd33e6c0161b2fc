//! What the standards' clauses ask beyond their tables of assertions, and how `convert` keeps to it.

use image::DynamicImage;
use limbus_records::face2011::{self, ColorSpace, ImageType, PostProcessing, Technology};
use limbus_records::{Codec, Error, Eye, Format, Options, Record, iris2005, validate};

use crate::samples::{self, alone, coded, face, face_of, pixels};
use crate::support::*;

fn converted(bytes: &[u8], format: Format) -> Vec<u8> {
    Record::read(bytes).unwrap().convert(format).unwrap().bytes
}

/// The record fails the check, and converting it to its own format makes it Basic.
#[track_caller]
fn assert_demoted(bytes: &[u8], check: &str) {
    assert_fails(bytes, check);
    assert_eq!(field(&converted(bytes, Format::Face2011), "face image type").number, Some(0));
}

/// As if the writer had not looked.
fn as_full_frontal(mut face: face2011::Representation) -> Vec<u8> {
    face.image_type = ImageType::BASIC;
    set(&alone(face).to_bytes().unwrap(), "face image type", 1)
}

fn find(bytes: &[u8], wanted: &[u8]) -> usize {
    bytes.windows(wanted.len()).position(|window| window == wanted).unwrap()
}

#[test]
fn a_frontal_picture_has_plain_samples_and_square_pixels() {
    let deep = as_full_frontal(face_of(coded(&pixels(48, 64, true).into_rgb16().into(), Codec::Png)));
    assert_demoted(&deep, "frontal-color");
    assert_fails(&set(&set(&deep, "face image type", 0), "color space", ColorSpace::RGB24.0.into()), "image-color");
    let jpeg = sample("face-2011_jpeg");
    assert_demoted(&set(&jpeg, "device technology", (0x80 | Technology::VIDEO_DIGITAL.0).into()), "frontal-infrared");
    assert_demoted(&patch(&jpeg, find(&jpeg, b"JFIF") + 8, &[0, 100, 0, 110]), "pixel-aspect");
    let other_segment = patch(&jpeg, find(&jpeg, b"JFIF"), b"AVI1");
    assert_fails(&other_segment, "jfif");
    assert_passes(&converted(&other_segment, Format::Face2011));

    let with_box = |codec, at: &[u8], inserted: &[u8]| {
        let mut image = coded(&pixels(48, 64, true), codec);
        let at = find(&image.data, at) - 4;
        image.data.splice(at..at, inserted.iter().copied());
        if codec == Codec::Jp2 {
            let length = find(&image.data, b"jp2h") - 1;
            image.data[length] += inserted.len() as u8;
        }
        as_full_frontal(face_of(image))
    };
    assert_fails(&with_box(Codec::Png, b"IDAT", b"\0\0\0\x09pHYs\0\0\0\x02\0\0\0\x01\0crc!"), "pixel-aspect");
    let resolution = |across| [b"\0\0\0\x1Ares \0\0\0\x12resc\0\x64\0\x01\0", &[across][..], b"\0\x01\0\x01"].concat();
    assert_passes(&with_box(Codec::Jp2, b"jp2c", &resolution(10)));
    assert_fails(&with_box(Codec::Jp2, b"jp2c", &resolution(11)), "pixel-aspect");
}

#[test]
fn a_records_own_numbers_must_fit_its_type() {
    let jpeg = sample("face-2011_jpeg");
    let warnings: Vec<_> =
        validate(&jpeg, &Options::default()).findings.into_iter().map(|found| found.assertion).collect();
    assert_eq!(warnings, ["frontal-size", "sampling-level"]);
    assert_only_warns(&set(&jpeg, "landmark x", 40), "frontal-geometry");
    assert_only_warns(&set(&jpeg, "landmark y", 20), "frontal-geometry");
    assert_only_warns(&set(&jpeg, "expression", 7), "expression");
    for code in [0x00, 0x1F, 0xC5] {
        assert_only_warns(&set(&jpeg, "landmark code", code), "landmark-code");
    }
    assert_only_warns(&set_nth(&jpeg, "landmark code", 2, 0x55), "landmark-code");
    assert_fails(&set(&jpeg, "cross reference", 1), "cross-reference");

    let mut twice = face(Codec::Jpeg);
    twice.quality.extend_from_within(..);
    assert!(matches!(alone(twice.clone()).to_bytes(), Err(Error::NotConformant { .. })));
    assert_eq!(alone(twice).write_as(Format::Face2011).unwrap().lost[0].field, "quality");
}

#[test]
fn a_post_processed_picture_leads_to_an_original() {
    let pair = sample("face-2011_post-processed");
    let circle = set(&set(&set(&pair, "face image type", 3), "cross reference", 2), "post-processing", 0x10);
    assert_demoted(&circle, "cross-reference");
    assert_only_warns(&set_nth(&pair, "property mask", 1, 0x21), "frontal-eyes");

    let mut record = samples::post_processed();
    record.representations.push(record.representations[1].clone());
    record.representations[2].cross_reference = 2;
    assert_passes(&record.to_bytes().unwrap());
    let mut png = face(Codec::Png);
    (png.image_type, png.cross_reference, png.post_processing) =
        (ImageType::POST_PROCESSED_FRONTAL, 2, PostProcessing::CONTRAST_STRETCHED);
    record.representations.push(png);
    assert!(record.to_bytes().unwrap_err().to_string().contains("png-history"));
}

#[test]
fn an_age_progressed_picture_never_passes_for_a_photograph() {
    let mut record = samples::post_processed();
    record.representations[1].post_processing |= PostProcessing::AGE_PROGRESSED;
    let old = record.write_as(Format::Dg2).unwrap();
    assert!(pictures(&old.bytes).len() == 1 && old.lost.iter().any(|note| note.field == "representation"));
    assert_eq!(pictures(&record.write_as(Format::Face2011).unwrap().bytes).len(), 2);

    record.representations.remove(0);
    let marked = record.write_as(Format::Face39794).unwrap().bytes;
    assert_eq!(field(&marked, "ageProgressed").number, Some(1));
    for format in [Format::Face2011, Format::Face2005] {
        assert!(Record::read(&marked).unwrap().convert(format).unwrap_err().to_string().contains("table 19"));
    }
    assert_only_warns(
        &set(&set(&sample("face-2011_jpeg"), "face image type", 0), "post-processing", 0x200),
        "post-processing",
    );
}

#[test]
fn a_jp2_file_must_agree_with_its_codestream_and_is_mended() {
    let bytes = sample("dg2_jp2");
    let header = find(&bytes, b"ihdr");
    for broken in
        [patch(&bytes, header + 7, &[48]), patch(&bytes, header + 13, &[1]), patch(&bytes, header + 14, &[15])]
    {
        assert_fails(&broken, "jp2-boxes");
        assert!(converted(&broken, Format::Dg2) == bytes);
    }
    let colorless = patch(&bytes, find(&bytes, b"colr"), b"free");
    assert_fails(&colorless, "jp2-boxes");
    assert!(pictures(&converted(&colorless, Format::Dg2)) == pictures(&bytes));

    let whole = sample("face-2005_jp2");
    let open = shift(&shift(&whole, "record length", -2), "block length", -2)[..whole.len() - 2].to_vec();
    assert_fails(&open, "image-end");
    assert!(converted(&open, Format::Face2005) == whole);
}

#[test]
fn a_bare_subsampled_codestream_is_called_ycc() {
    let mut image = coded(&pixels(48, 64, true), Codec::Jp2);
    image.data.drain(..find(&image.data, b"jp2c") + 4);
    let space = |image| {
        let bytes = alone(face_of(image)).write_as(Format::Face2005).unwrap().bytes;
        bytes[find(&bytes, b"colr") + 10]
    };
    assert_eq!(space(image.clone()), 16);
    image.data[46..51].copy_from_slice(&[2, 2, 7, 2, 2]);
    assert_eq!(space(image), 18);
}

#[test]
fn an_iris_record_keeps_to_clause_6() {
    let [raw, jpeg, polar] = ["iris-2005_raw", "iris-2005_jpeg", "iris-2005_polar"].map(sample);
    assert_fails(&set(&raw, "intensity depth", 4), "image-depth");
    assert_fails(&set(&jpeg, "intensity depth", 16), "image-depth");
    assert_fails(&set_nth(&jpeg, "image number", 1, 1), "image-number");
    assert_fails(&set(&polar, "image properties", 0x1C6), "polar-orientation");
    assert_only_warns(&set(&polar, "image properties", 0x185), "properties");
    assert_only_warns(&set(&polar, "iris diameter", 200), "iris-diameter");
    assert_only_warns(&set(&jpeg, "rotation uncertainty", 0), "rotation-uncertainty");
    assert_only_warns(&set(&jpeg, "rotation angle", 0xFFFF), "rotation-uncertainty");
    assert_only_warns(&spoil(&jpeg, "device unique id"), "device-unique-id");
    assert_only_warns(&set(&jpeg, "eye", 0), "eye-label");
    assert_only_warns(&sample("iris-2005_jp2-lossless"), "lossless-codec");
    assert_eq!(field(&converted(&sample("iris-2011_png"), Format::Iris2005), "image format").number, Some(10));

    let mut deep = iris2005::Record::rectilinear();
    let gray = image::ImageBuffer::from_pixel(4, 4, image::Luma([0x0FFFu16]));
    deep.add(Eye::LEFT, coded(&DynamicImage::from(gray), Codec::Raw)).unwrap();
    assert_passes(&set(&deep.to_bytes().unwrap(), "intensity depth", 12));
    assert_fails(&set(&deep.to_bytes().unwrap(), "intensity depth", 11), "image-depth");
}

#[test]
fn a_data_groups_header_must_be_true_of_its_record() {
    let [flat, polar, modern] = ["dg4_jpeg", "dg4_polar", "dg4_jp2_39794"].map(sample);
    assert_fails(&set(&flat, "biometric subtype", 2), "biometric-subtype");
    assert_fails(&set(&modern, "biometric subtype", 2), "biometric-subtype");
    assert_passes(&set(&flat, "biometric subtype", 0));
    assert_only_warns(&set(&sample("dg2_jpeg"), "biometric subtype", 1), "biometric-subtype");
    assert_fails(&set(&flat, "format type", 0x11), "format-type");
    assert_fails(&set(&modern, "format type", 0x09), "format-type");
    assert_fails(&set(&polar, "format type", 0x09), "format-type");
    assert_only_warns(&set(&polar, "image transformation", 0), "format-type");
    assert!(converted(&set(&polar, "format type", 0x09), Format::Dg4) == polar);

    // The version, the type and the subtype make room for a validity period.
    let valid =
        |dates: &[u8]| patch(&flat, field(&flat, "CBEFF header version").offset - 2, &[b"\x85\x08", dates].concat());
    assert!(!found(&valid(b"\x20\x24\x02\x29\x20\x34\x02\x28"), limbus_records::Severity::Warn).contains("cbeff-date"));
    assert_only_warns(&valid(b"\x20\x23\x02\x29\x20\x34\x02\x28"), "cbeff-date");
    assert_only_warns(&valid(b"\x20\x34\x02\x28\x20\x24\x02\x29"), "cbeff-date");
}

#[test]
fn other_passport_files_are_named() {
    let cases: [(&[u8], &str); 5] = [
        (b"\x65\x81\x03\x02\x01\x00", "DG5"),
        (b"\x61\x04\x5F\x1F\x01P\0\0\0", "DG1 "),
        (b"\x6B\x03\x5C\x01\x00", "DG11"),
        (b"\x77\x02\x30\x00", "EF.SOD"),
        (b"a text that begins with the tag of a data group", "not a face or iris record"),
    ];
    for (bytes, name) in cases {
        assert!(report(bytes).error.is_some_and(|error| error.contains(name)), "{name}");
    }
}
