//! Iris records of 39794-6.

use limbus_records::iris2011::ImageType;
use limbus_records::{Codec, Format, Record, Written};

use crate::samples;
use crate::support::*;

fn convert(bytes: &[u8], format: Format) -> Written {
    Record::read(bytes).unwrap().convert(format).unwrap()
}

#[test]
fn an_iris_comes_back_with_all_but_its_roll() {
    for &codec in Format::Iris39794.codecs() {
        let mut record = samples::iris_2011(ImageType::CROPPED, codec);
        for range in [0, 1, 300, u16::MAX] {
            let iris = &mut record.representations[0];
            (iris.device_vendor, iris.device_type, iris.range) = (0xFFF0, 9, range);
            let written = record.write_as(Format::Iris39794).unwrap();
            assert_eq!(written.lost.iter().map(|note| note.field).collect::<Vec<_>>(), ["roll angle"]);
            let back = convert(&written.bytes, Format::Iris2011);
            let unrolled = set(&set(&record.to_bytes().unwrap(), "roll angle", 0xFFFF), "roll uncertainty", 0xFFFF);
            assert!(back.bytes == unrolled && back.lost.is_empty(), "{codec} {range}");
        }
    }
}

#[test]
fn dg4_gives_each_eye_a_template_and_keeps_its_edition() {
    let source = sample("iris-2005_jpeg");
    let written = Record::read(&source).unwrap().convert_to_dg4(Format::Iris39794).unwrap();
    let of_templates = |name| [0, 1].map(|index| nth_field(&written.bytes, name, index).number.unwrap());
    assert_eq!((of_templates("biometric subtype"), of_templates("format type")), ([1, 2], [0x2C; 2]));
    assert_eq!(field(&written.bytes, "compressionHistoryCode").number, Some(2));
    assert!(written.changed.iter().any(|note| note.field == "capture time"));
    assert!(pictures(&written.bytes) == pictures(&source));
    assert!(convert(&convert(&written.bytes, Format::Iris39794).bytes, Format::Dg4).bytes == written.bytes);
    assert_eq!(field(&convert(&written.bytes, Format::Iris2011).bytes, "capture year").number, Some(0xFFFF));
    assert!(Record::read(&source).unwrap().convert_to_dg4(Format::Iris2011).is_err());
}

#[test]
fn faults_are_found() {
    let bytes = sample("iris-39794_jp2");
    for (check, name, value) in [
        ("value-range", "eyeLabelCode", 3),
        ("value-range", "bitDepth", 7),
        ("image-type", "irisImageKind", 4),
        ("vga-size", "irisImageKind", 2),
        ("image-depth", "bitDepth", 16),
        ("image-format", "imageDataFormat", 5),
        ("image-codec", "imageDataFormat", 0),
        ("image-codec", "imageDataFormat", 2),
        ("lossless-claim", "imageDataFormat", 3),
    ] {
        assert_fails(&set(&bytes, name, value), check);
    }
    assert_only_warns(&set(&bytes, "compressionHistoryCode", 1), "lossless-claim");
    assert_only_warns(&set(&bytes, "irisDiameterLargest", 3), "iris-bounds");
    assert_fails(&patch(&bytes, field(&bytes, "bitDepth").offset - 2, &[0x9E]), "missing-element");
}

#[test]
fn pgm_and_ppm_are_read_by_their_own_headers() {
    let bytes = sample("iris-39794_raw");
    let start = field(&bytes, "irisImageData").offset;
    assert!(bytes[start..].starts_with(b"P5\n64 48\n255\n"));
    assert_fails(&patch(&bytes, start, b"P5\n64 47"), "image-size");
    let color = set(&patch(&bytes, start, b"P6\n64 16"), "imageDataFormat", 1);
    assert_passes(&color);
    assert!(pictures(&color)[0].as_rgb8().unwrap().as_raw() == pictures(&bytes)[0].as_bytes());
    assert_eq!(
        Record::read(&convert(&color, Format::Iris2005).bytes).unwrap().pictures()[0].to_coded().unwrap().codec,
        Codec::JpegLs
    );
}
