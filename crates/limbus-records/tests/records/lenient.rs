//! Faulty records still give up their pictures, and the fault is named.

use base64::Engine;
use base64::engine::general_purpose::{STANDARD, URL_SAFE_NO_PAD};
use limbus_records::{Codec, Error, Format, MAX_RECORD_BYTES, Record, Verdict, inspect};

use crate::samples;
use crate::support::*;

const LENGTHS_AND_COUNTS: &[&str] = &[
    "record length",
    "representation length",
    "block length",
    "image length",
    "3D data length",
    "number of representations",
    "number of images",
    "number of quality blocks",
    "number of landmarks",
];

fn data(bytes: &[u8]) -> Vec<Vec<u8>> {
    Record::read(bytes).unwrap().pictures().iter().map(|picture| picture.data().to_vec()).collect()
}

#[track_caller]
fn assert_recovered(original: &[u8], faulty: &[u8], check: &str) {
    assert!(pictures(faulty) == pictures(original));
    assert_fails(faulty, check);
}

#[test]
fn no_single_wrong_length_or_count_hides_a_picture() {
    for (name, bytes) in SAMPLES.iter() {
        let expected = data(bytes);
        for field in inspect(bytes).unwrap().fields.iter().filter(|field| LENGTHS_AND_COUNTS.contains(&field.name)) {
            let value = field.number.unwrap();
            for wrong in [0, value - 1, value - 8, value + 1, -1].into_iter().filter(|&wrong| wrong != value) {
                let faulty = patch(bytes, field.offset, &wrong.to_be_bytes()[8 - field.length..]);
                assert!(data(&faulty) == expected, "{name}: {} = {wrong} at {}", field.name, field.offset);
                assert!(!found_without_decoding(&faulty).is_empty(), "{name}: {} = {wrong}", field.name);
            }
        }
    }
}

fn found_without_decoding(bytes: &[u8]) -> Vec<limbus_records::Finding> {
    let mut options = limbus_records::Options::default();
    options.decode_images = false;
    let mut findings = limbus_records::validate(bytes, &options).findings;
    findings.retain(|finding| finding.severity == limbus_records::Severity::Fail);
    findings
}

#[test]
fn trailing_bytes_are_named_in_every_format() {
    for (name, bytes) in SAMPLES.iter() {
        for tail in [&[0; 300][..], b"\xFF\xD9"] {
            let faulty = [bytes, tail].concat();
            assert!(data(&faulty) == data(bytes), "{name}");
            assert!(
                found_without_decoding(&faulty).iter().any(|finding| finding.assertion == "trailing-bytes"),
                "{name}"
            );
        }
    }
}

#[test]
fn a_passport_whose_lengths_are_all_short_is_read() {
    let bytes = sample("dg2_jp2");
    let lengths = inspect(&bytes).unwrap().fields.into_iter().filter(|field| field.name.ends_with(" length"));
    for short in 1..=8 {
        let shorten = |faulty: Vec<u8>, field: limbus_records::InspectedField| {
            patch(&faulty, field.offset + field.length - 2, &((field.number.unwrap() - short) as u16).to_be_bytes())
        };
        assert_recovered(&bytes, &lengths.clone().fold(bytes.clone(), shorten), "tlv-length");
    }
}

#[test]
fn a_passport_that_holds_a_picture_with_no_record_is_read_and_can_be_mended() {
    let bytes = sample("dg2_jp2");
    let (start, image) = (field(&bytes, "format identifier").offset, field(&bytes, "image data").offset);
    let mut bare = [&bytes[..start], &bytes[image..]].concat();
    for name in ["data group length", "template group length", "template length", "data block length"] {
        let field = field(&bytes, name);
        let length = field.number.unwrap() as usize - (image - start);
        bare = patch(&bare, field.offset + field.length - 2, &(length as u16).to_be_bytes());
    }
    assert_recovered(&bytes, &bare, "data-block");
    assert!(data(&Record::read(&bare).unwrap().convert(Format::Dg2).unwrap().bytes) == data(&bytes));
}

#[test]
fn an_image_that_lacks_only_its_end_marker_is_whole() {
    for bytes in ["face-2005_jp2", "face-2005_jpeg", "iris-2005_jpeg-ls"].map(sample) {
        for cut in [1, 2] {
            assert_recovered(&bytes, &bytes[..bytes.len() - cut], "image-decodes");
        }
        let damaged = Record::read(&bytes[..bytes.len() - 200]).unwrap();
        assert!(damaged.pictures().last().unwrap().decode().is_err());
    }
    let bytes = sample("face-2011_jpeg");
    assert!(Record::read(&bytes[..bytes.len() - 2]).unwrap().convert(Format::Face2011).unwrap().bytes == bytes);
}

#[test]
fn a_wrong_codec_or_size_does_not_hide_the_picture() {
    let [face, raw, jpeg] = ["face-2005_jpeg", "iris-2005_raw", "iris-2005_jpeg"].map(sample);
    assert_recovered(&face, &set(&set(&face, "image data type", 1), "width", 0), "image-codec");
    assert_recovered(&raw, &set(&raw, "image format", 14), "image-codec");
    assert_recovered(&jpeg, &set(&jpeg, "image format", 2), "image-codec");
}

#[test]
fn padding_inside_an_image_length_is_passed_over() {
    let mut record = samples::irises(Codec::Jp2Lossless, false);
    record.eyes[0].images[0].data.extend([0; 7]);
    let padded = record.to_bytes().unwrap();
    assert_only_warns(&padded, "image-padding");
    assert!(pictures(&padded) == pictures(&sample("iris-2005_jp2-lossless")));
    assert!(Record::read(&padded).unwrap().to_bytes().unwrap() == padded);
}

#[test]
fn a_bare_codestream_is_read_fails_and_can_be_mended() {
    let bytes = sample("iris-2005_polar");
    let jp2 = samples::coded(&pictures(&bytes)[0], Codec::Jp2Lossless).data;
    let stream = &jp2[jp2.windows(4).position(|name| name == b"jp2c").unwrap() + 4..];
    let bare = [&set(&set(&bytes, "image format", 14), "image length", stream.len() as i64)[..59], stream].concat();
    let bare = set(&bare, "record length", bare.len() as i64);
    assert_recovered(&bytes, &bare, "8.1");
    let mended = Record::read(&bare).unwrap().convert(Format::Iris2005).unwrap().bytes;
    assert!(mended.ends_with(stream) && pictures(&mended) == pictures(&bytes));
}

#[test]
fn a_record_cut_short_keeps_the_pictures_before_the_cut() {
    let bytes = sample("iris-2005_jpeg");
    let cut = &bytes[..nth_field(&bytes, "image length", 2).offset + 1];
    assert_eq!(pictures(cut).len(), 2);
    assert_fails(cut, "truncated");
    assert!(matches!(Record::read(&bytes[..30]), Err(Error::Unreadable { .. })));
}

#[test]
fn a_record_as_text_is_recognized_and_read() {
    for name in ["face-2011_jpeg", "iris-2011_jp2", "dg2_jp2", "face-39794_jp2"] {
        let bytes = sample(name);
        let text = STANDARD.encode(&bytes);
        let wrapped = text.as_bytes().chunks(76).collect::<Vec<_>>().join(&b"\r\n"[..]);
        let wide: Vec<u8> = format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
        let uri = format!("data:application/octet-stream;base64,{text}");
        for text in [wrapped, wide, uri.into(), URL_SAFE_NO_PAD.encode(&bytes).into()] {
            assert_recovered(&bytes, &text, "base64");
        }
        assert_recovered(
            &bytes,
            bytes.iter().map(|byte| format!("{byte:02x} ")).collect::<String>().as_bytes(),
            "hex-text",
        );
    }
}

#[test]
fn a_text_transfer_is_recognized_and_undone_where_it_can_be() {
    for name in ["face-2011_jpeg", "face-2011_png", "iris-2005_jp2", "dg2_jp2", "face-39794_jp2"] {
        let bytes = sample(name);
        let latin: String = bytes.iter().copied().map(char::from).collect();
        let windows: Vec<u8> = bytes.split(|&byte| byte == b'\n').collect::<Vec<_>>().join(&b"\r\n"[..]);
        assert_recovered(&bytes, latin.as_bytes(), "text-transfer");
        assert_recovered(&bytes, &windows, "text-transfer");

        let ascii: Vec<u8> = bytes.iter().map(|&byte| if byte < 0x80 { byte } else { b'?' }).collect();
        for destroyed in [String::from_utf8_lossy(&bytes).as_bytes(), &ascii] {
            let report = report(destroyed);
            let named = report.findings.iter().any(|finding| finding.assertion == "text-transfer");
            assert!(named || report.error.is_some_and(|error| error.contains("text transfer")), "{name}");
        }
    }
    let bytes = sample("iris-2011_jp2");
    let unix: Vec<u8> = (0..bytes.len()).filter(|&at| !bytes[at..].starts_with(b"\r\n")).map(|at| bytes[at]).collect();
    assert_fails(&unix, "text-transfer");
}

#[test]
fn a_record_behind_another_header_is_found() {
    let bytes = sample("face-2005_jpeg");
    assert_recovered(&bytes, &[&[3; 88], &bytes[..]].concat(), "leading-bytes");
}

#[test]
fn what_is_no_record_gets_an_error_that_says_what_it_is() {
    let picture = samples::png(samples::pixels(8, 8, false));
    let cases: [(&[u8], _); 4] = [
        (b"", "empty"),
        (b"every file that is text", "not a face or iris record"),
        (&picture, "a picture"),
        (b"FMR\0 20\0\0\0\0\x1E", "fingerprint"),
    ];
    for (bytes, words) in cases {
        let report = report(bytes);
        assert!(report.verdict == Verdict::Error && report.error.as_ref().unwrap().contains(words), "{report:?}");
    }
}

#[test]
fn the_limits_are_kept() {
    assert!(matches!(Record::read(&vec![0; MAX_RECORD_BYTES + 1]), Err(Error::TooLarge)));
    let elements = [&b"\x65\x83\x20\x00\x00"[..], &b"\x80\x00".repeat(1 << 20)].concat();
    assert!(matches!(Record::read(&elements), Err(Error::TooManyFields)));
    assert_fails(&[&b"\x65\x84\x7F\xFF\xFF\xFF"[..], &b"\xA0\x80".repeat(10_000)].concat(), "tlv-header");

    let mut face = samples::face(Codec::Jpeg);
    face.landmarks = vec![face.landmarks[0]; 10_500];
    face.landmarks.iter_mut().for_each(|point| point.code = 0);
    let findings = limbus_records::validate(&samples::alone(face).to_bytes().unwrap(), &Default::default()).findings;
    assert_eq!((findings.len(), findings[10_000].found.as_str()), (10_001, "502 more, which are left out"));
}
