use limbus_records::face2011::{Angle, ImageType};
use limbus_records::{Codec, Error, Format, Record, Written};

use crate::samples::{self, alone, face};
use crate::support::*;

fn convert(bytes: &[u8], format: Format) -> Written {
    Record::read(bytes).unwrap().convert(format).unwrap()
}

fn lost(written: &Written) -> Vec<&'static str> {
    written.lost.iter().map(|note| note.field).collect()
}

#[test]
fn every_record_goes_to_every_format_of_its_kind_with_its_pixels() {
    for (name, bytes) in SAMPLES.iter() {
        let record = Record::read(bytes).unwrap();
        let source = record.pictures()[0].to_coded().unwrap();
        for &format in Format::ALL {
            let gray_only = matches!(format, Format::Iris2011 | Format::Iris39794);
            let possible = format.is_face() == record.format().is_face() && !(gray_only && name.contains("polar"));
            let written = match record.convert(format) {
                Err(Error::CannotHold { .. }) if !possible => continue,
                result => result.unwrap_or_else(|error| panic!("{name} to {format}: {error}")),
            };
            let result = Record::read(&written.bytes).unwrap();
            assert!(possible && result.format() == format, "{name} to {format}");
            if format == record.format() {
                assert!(&written.bytes == bytes && written.lost.is_empty(), "{name}");
            } else if source.color && gray_only {
                assert!(lost(&written).contains(&"color"), "{name}");
            } else if format.codecs().contains(&source.codec) || format == Format::Dg4 && name.contains("39794") {
                assert!(result.pictures()[0].data() == source.data, "{name} to {format}");
            } else {
                assert!(pictures(&written.bytes)[0] == pictures(bytes)[0], "{name} to {format}");
                assert_eq!(written.changed[0].field, "image");
            }
        }
    }
}

#[test]
fn what_2005_cannot_hold_is_named() {
    let written = convert(&sample("face-2011_jpeg"), Format::Face2005);
    let expected = [
        "capture time",
        "device vendor",
        "quality",
        "subject height",
        "spatial sampling level",
        "post-processing",
        "landmarks",
    ];
    assert_eq!(lost(&written), expected);
    let Record::Face2011(back) = Record::read(&convert(&written.bytes, Format::Face2011).bytes).unwrap() else {
        panic!()
    };
    let (back, original) = (&back.representations[0], face(Codec::Jpeg));
    assert_eq!(
        (back.sex, back.properties, back.expression, back.pose),
        (original.sex, original.properties, original.expression, original.pose)
    );
    assert!(lost(&convert(&sample("face-2011_vertices"), Format::Dg2)).contains(&"3D data"));
}

#[test]
fn a_face_comes_back_from_39794_with_all_but_its_sampling_level() {
    let written = convert(&sample("face-2011_jp2"), Format::Face39794);
    assert_eq!(lost(&written), ["spatial sampling level"]);
    let back = convert(&written.bytes, Format::Face2011);
    assert!(back.bytes == set(&sample("face-2011_jp2"), "spatial sampling level", 0));
    assert_eq!(back.lost, []);
    assert_eq!(lost(&convert(&set(&written.bytes, "eyeColour", 7), Format::Face2011)), ["eyeColour"]);
}

#[test]
fn only_a_passport_file_takes_several_39794_faces() {
    let record = Record::read(&sample("face-2011_post-processed")).unwrap();
    assert!(lost(&record.convert(Format::Face39794).unwrap()).contains(&"further representations"));
    assert_eq!(pictures(&record.convert_to_dg2(Format::Face39794).unwrap().bytes).len(), 2);
    assert!(record.convert_to_dg2(Format::Face2011).is_err());
}

#[test]
fn wrapping_and_unwrapping_change_no_byte() {
    for (name, group) in
        [("face-2005_jpeg", Format::Dg2), ("face-39794_jp2", Format::Dg2), ("iris-2005_jpeg-ls", Format::Dg4)]
    {
        let bytes = sample(name);
        let back = convert(&convert(&bytes, group).bytes, Record::read(&bytes).unwrap().format());
        assert!(back.bytes == bytes && back.lost.is_empty(), "{name}");
    }
    let dg4 = sample("dg4_jpeg");
    assert_eq!([0, 1].map(|index| nth_field(&dg4, "biometric subtype", index).number), [Some(1), Some(2)]);
}

#[test]
fn an_iris_keeps_its_eye_roll_and_history() {
    let written = convert(&sample("iris-2005_jpeg"), Format::Iris2011);
    assert_eq!(lost(&written), ["device id", "device unique id", "iris diameter", "quality"]);
    let Record::Iris2011(record) = Record::read(&written.bytes).unwrap() else { panic!() };
    let last = &record.representations[2];
    assert_eq!((record.eyes, last.number, last.eye.0, last.compression.0), (2, 3, 2, 2));
    assert!((last.roll_degrees().unwrap() + 2.5).abs() < 0.01);
    let back = convert(&sample("iris-2011_png"), Format::Iris2005);
    assert_eq!(
        (field(&back.bytes, "quality").number, field(&back.bytes, "iris diameter").number),
        (Some(77), Some(40))
    );
}

#[test]
fn a_record_is_mended_in_its_own_format() {
    let bytes = sample("face-2011_jp2");
    let faulty =
        [&set(&set(&set(&bytes, "image data type", 2), "width", 9), "record length", 70)[..], b"stale"].concat();
    assert!(convert(&faulty, Format::Face2011).bytes == bytes);
    let reserved = convert(&set(&bytes, "eye color", 0x42), Format::Face2011);
    assert_eq!((lost(&reserved), field(&reserved.bytes, "eye color").number), (vec!["eye color"], Some(0)));
    let group = sample("dg2_jpeg");
    assert!(convert(&set(&group, "image data type", 1), Format::Dg2).bytes == group);
}

#[test]
fn a_type_that_is_not_true_becomes_basic() {
    let turned = convert(&set(&sample("face-2005_jpeg"), "yaw", 23), Format::Face2011);
    assert_eq!(["face image type", "yaw"].map(|name| field(&turned.bytes, name).number), [Some(0), Some(23)]);
    for (byte, kind) in [(4, 0), (178, 1), (177, 0)] {
        let bytes = set(&set(&sample("face-2005_jpeg"), "yaw uncertainty", 0), "yaw", byte);
        assert_eq!(field(&convert(&bytes, Format::Face2011).bytes, "face image type").number, Some(kind), "{byte}");
    }
    let mut face = face(Codec::Jpeg);
    (face.image_type, face.pose.yaw) = (ImageType::TOKEN_FRONTAL, Angle::default());
    assert_eq!(lost(&alone(face).write_as(Format::Face2011).unwrap()), ["face image type"]);
}

#[test]
fn a_jpeg_without_jfif_gets_the_segment_and_keeps_its_coded_data() {
    let mut image = samples::coded(&samples::pixels(48, 64, true), Codec::Jpeg);
    image.data.drain(2..20);
    let written = alone(samples::face_of(image.clone())).write_as(Format::Face2011).unwrap();
    assert!(written.bytes.ends_with(&image.data[2..]) && written.changed.len() == 1);
    assert_passes(&written.bytes);
}

#[test]
fn a_damaged_image_is_not_passed_on() {
    let bytes = sample("face-2011_png");
    let record = Record::read(&patch(&bytes, bytes.len() - 200, &[0xAA; 50])).unwrap();
    assert!(record.convert(Format::Face2011).is_err() && record.convert(Format::Dg2).is_err());
}
