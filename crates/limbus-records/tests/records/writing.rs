//! What the writers make of degrees, times and pictures.

use image::{ImageBuffer, Luma};
use limbus_records::face2011::{Angle, ImageType, Landmark, Properties};
use limbus_records::{CaptureTime, Codec, CodedImage, Eye, Format, IRIS_COMPRESSION_RATIO, Point, Record, iris2005};

use crate::samples::{self, alone, coded, face, pixels};
use crate::support::*;

#[test]
fn every_sample_conforms_and_comes_back_with_the_same_bytes() {
    for (name, bytes) in SAMPLES.iter() {
        assert_passes(bytes);
        let record = Record::read(bytes).unwrap();
        assert!(name.starts_with(&format!("{}_", record.format())), "{name}");
        assert!(&record.to_bytes().unwrap() == bytes, "{name}");
    }
}

#[test]
fn three_dimensional_faces_come_back_field_for_field() {
    let record = limbus_records::face2011::Record::new(
        [samples::range_image(), samples::point_map(), samples::mesh()].map(samples::face_3d).into(),
    );
    let bytes = record.to_bytes().unwrap();
    assert_eq!(field(&bytes, "range image bit depth").offset - field(&bytes, "3D data length").offset, 95);
    assert_eq!(Record::read(&bytes).unwrap(), Record::Face2011(record));
    assert_eq!(pictures(&bytes).len(), 9);
}

#[test]
fn pose_bytes_round_toward_minus_infinity() {
    for (degrees, byte) in [
        (0.0, 1),
        (1.9, 1),
        (45.0, 23),
        (-45.0, 158),
        (-1.0, 180),
        (-1e-12, 180),
        (180.0, 91),
        (-180.0, 91),
        (f64::NAN, 0),
    ] {
        let mut face = face(Codec::Jpeg);
        (face.image_type, face.pose.yaw) = (ImageType::BASIC, Angle::new(degrees, 2.2));
        let bytes = alone(face).to_bytes().unwrap();
        assert_eq!(
            (field(&bytes, "yaw").number, field(&bytes, "yaw uncertainty").number),
            (Some(byte), Some(4)),
            "{degrees}"
        );
    }
}

#[test]
fn an_angle_near_the_limit_is_left_unspecified_and_the_type_is_kept() {
    let mut face = face(Codec::Jpeg);
    (face.pose.yaw, face.pose.pitch, face.pose.roll) =
        (Angle::new(-4.5, 2.0), Angle::new(6.5, 4.0), Angle::new(8.0, 1.0));
    for format in [Format::Face2011, Format::Face2005] {
        let written = alone(face.clone()).write_as(format).unwrap();
        let numbers =
            ["yaw", "pitch", "roll", "face image type"].map(|name| field(&written.bytes, name).number.unwrap());
        assert_eq!(numbers, [0, 0, 0, 1]);
        assert_eq!(written.lost.iter().filter(|note| ["yaw", "pitch", "roll"].contains(&note.field)).count(), 3);
        assert_eq!(report(&written.bytes).findings, []);
    }
}

#[test]
fn properties_that_nobody_confirmed_go_only_where_each_stands_alone() {
    let mut face = face(Codec::Jpeg);
    face.properties = Properties::GLASSES;
    let old = alone(face.clone()).write_as(Format::Face2011).unwrap();
    assert_eq!((field(&old.bytes, "property mask").number, old.lost[0].field), (Some(0), "property mask"));
    let fields = limbus_records::inspect(&alone(face).write_as(Format::Face39794).unwrap().bytes).unwrap().fields;
    assert!(fields.iter().filter(|field| field.block == "propertiesBlock").map(|field| field.name).eq(["glasses"]));
}

#[test]
fn small_helpers_follow_their_tables() {
    let level = |pixels| {
        let mut face = face(Codec::Jpeg);
        face.set_head_width(pixels);
        face.sampling_level
    };
    assert_eq!([180.0, 180.5, 370.0, 751.0].map(level), [0, 1, 3, 7]);
    assert_eq!(Landmark::anthropometric_3d(5, 6, [-455.32, 0.0, 0.0]).unwrap().x, 10_001);
    assert!(Landmark::mpeg4(12, 1, Point::new(-3.0, 5.0)).is_none());
    assert_eq!(
        samples::time(),
        CaptureTime { year: 2024, month: 2, day: 29, hour: 12, minute: 34, second: 56, millisecond: 789 }
    );
    for &format in Format::ALL {
        assert_eq!((format.name().parse(), serde_json::to_value(format).unwrap()), (Ok(format), format.name().into()));
    }
}

#[test]
fn iris_rotation_never_reads_as_undefined() {
    let mut record = samples::irises(Codec::Raw, false);
    let image = &mut record.eyes[0].images[0];
    for (degrees, steps) in [(-360.0 / 65536.0, 0), (-90.0, 0xC000), (45.0, 0x2000), (f64::NAN, 0xFFFF)] {
        image.set_rotation(degrees, 0.0);
        assert_eq!((image.rotation, image.rotation_uncertainty), (steps, if degrees.is_nan() { 0xFFFF } else { 1 }));
    }
    record.set_device_serial("usb 0123456789ABCDEFGH");
    assert_eq!(&record.device_unique_id, b"D3456789ABCDEFGH");
}

#[test]
fn lossy_irises_are_compressed_by_at_most_six() {
    let picture = pixels(320, 240, false);
    for codec in [Codec::Jpeg, Codec::Jp2] {
        let image = CodedImage::encode_within_ratio(&picture, codec, IRIS_COMPRESSION_RATIO).unwrap();
        let ratio = 320.0 * 240.0 / image.data.len() as f64;
        assert!((5.0..=6.0).contains(&ratio), "{codec}: {ratio}");

        let mut record = iris2005::Record::rectilinear();
        record.add(Eye::LEFT, CodedImage::encode_within_ratio(&picture, codec, 15.0).unwrap()).unwrap();
        assert_only_warns(&record.to_bytes().unwrap(), "compression-ratio");
    }
}

#[test]
fn one_iris_header_stays_true_of_all_images() {
    let mut record = samples::irises(Codec::Jpeg, false);
    record.add(Eye::LEFT, coded(&pixels(32, 24, false), Codec::Jpeg)).unwrap();
    assert_eq!((record.width, record.height, record.eyes[1].images[1].number), (0, 0, 2));
    assert!(record.add(Eye::LEFT, coded(&pixels(32, 24, true), Codec::Jpeg)).is_err());
    assert!(record.add(Eye::LEFT, coded(&pixels(32, 24, false), Codec::Png)).is_err());
    assert!(samples::irises(Codec::Raw, false).add(Eye::LEFT, coded(&pixels(32, 24, false), Codec::Raw)).is_err());
}

#[test]
fn deep_raw_samples_are_big_endian() {
    let picture = ImageBuffer::from_pixel(4, 4, Luma([0x0ABCu16])).into();
    let mut record = iris2005::Record::rectilinear();
    record.add(Eye::LEFT, coded(&picture, Codec::Raw)).unwrap();
    let bytes = record.to_bytes().unwrap();
    assert!(bytes.ends_with(&[0x0A, 0xBC]) && pictures(&bytes) == [picture]);
    assert_eq!(pictures(&set(&bytes, "intensity depth", 12))[0].as_luma16().unwrap()[(0, 0)], Luma([0xABCA]));
}

#[test]
fn debug_output_shows_nothing_of_the_person() {
    for name in ["face-2011_vertices", "face-2005_jpeg", "dg2_jpeg_39794", "iris-2005_raw", "iris-2011_raw"] {
        let text = format!("{:?}", Record::read(&sample(name)).unwrap());
        assert!(text.len() < 600 && !text.contains("171"), "{text}");
    }
}

#[test]
fn an_iris_too_smooth_for_the_ratio_is_stored_without_loss() {
    let smooth = image::GrayImage::from_fn(160, 120, |x, y| [(x / 2 + y) as u8].into()).into();
    let image = CodedImage::encode_within_ratio(&smooth, Codec::Jp2, IRIS_COMPRESSION_RATIO).unwrap();
    assert_eq!(image.codec, Codec::Jp2Lossless);
}
