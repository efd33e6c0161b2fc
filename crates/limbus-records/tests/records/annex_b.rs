//! The three examples of 19794-6:2005 Annex B, byte for byte. Their images are left open, so ours fill the sizes.

use limbus_records::iris2005::{Fill, Orientation, Record, ScanType};
use limbus_records::{Codec, CodedImage, Eye};

use crate::samples::{coded, pixels};

const UNIQUE_ID: &[u8; 16] = b"M00c04f1b7ecf\0\0\0";

/// A JPEG that a comment brings to `length` bytes.
fn jpeg(length: usize) -> CodedImage {
    let mut data = coded(&pixels(64, 48, false), Codec::Jpeg).data;
    let comment = length - data.len();
    let header = [[0xFF, 0xFE], (comment as u16 - 2).to_be_bytes()].concat();
    data.splice(2..2, header.into_iter().chain(std::iter::repeat_n(b' ', comment - 4)));
    CodedImage::from_bytes(data).unwrap()
}

fn rectilinear(images: &[(Eye, u8, usize)]) -> Vec<u8> {
    let mut record = Record::rectilinear();
    record.properties.set_orientation(Orientation::FLIPPED, Orientation::BASE);
    record.properties.set_scan_type(ScanType::PROGRESSIVE);
    (record.iris_diameter, record.device_unique_id) = (190, *UNIQUE_ID);
    for &(eye, quality, length) in images {
        record.add(eye, jpeg(length)).unwrap().quality = quality;
    }
    (record.width, record.height) = (0, 0);
    record.to_bytes().unwrap()
}

fn hex(text: &str) -> Vec<u8> {
    text.split_whitespace().map(|byte| u8::from_str_radix(byte, 16).unwrap()).collect()
}

#[test]
fn table_b1_one_eye_and_one_image() {
    let expected = [
        hex("49 49 52 00  30 31 30 00  00 00 2E 91  00 00  01  00 2D  00 16  00 BE  00 06  00 00  00 00  08  00"),
        UNIQUE_ID.to_vec(),
        hex("00 00 01  00 01 40 FF FF FF FF 00 00 2E 56"),
        jpeg(11_862).data,
    ];
    assert!(rectilinear(&[(Eye::UNDEFINED, 64, 11_862)]) == expected.concat());
}

#[test]
fn table_b3_two_eyes_with_two_images_each() {
    let expected = [
        hex("49 49 52 00  30 31 30 00  00 00 CB F4  00 00  02  00 2D  00 16  00 BE  00 06  00 00  00 00  08  00"),
        UNIQUE_ID.to_vec(),
        hex("01 00 02  00 01 38 FF FF FF FF 00 00 2E 56"),
        jpeg(11_862).data,
        hex("00 02 3A FF FF FF FF 00 00 37 21"),
        jpeg(14_113).data,
        hex("02 00 02  00 01 35 FF FF FF FF 00 00 33 CE"),
        jpeg(13_262).data,
        hex("00 02 4B FF FF FF FF 00 00 32 50"),
        jpeg(12_880).data,
    ];
    let images = [(Eye::RIGHT, 56, 11_862), (Eye::RIGHT, 58, 14_113), (Eye::LEFT, 53, 13_262), (Eye::LEFT, 75, 12_880)];
    assert!(rectilinear(&images) == expected.concat());
}

#[test]
fn table_b5_polar_with_the_properties_that_it_describes() {
    let samples = coded(&pixels(256, 8, false), Codec::Raw);
    let mut record = Record::polar(true, Some(Fill::Maximum));
    record.device_unique_id = *UNIQUE_ID;
    let image = record.add(Eye::RIGHT, samples.clone()).unwrap();
    image.quality = 56;
    image.set_rotation_uncertainty(4.0);
    let expected = [
        hex("49 49 52 00  30 31 30 00  00 00 08 3B  00 00  01  00 2D  01 C5  00 00  00 02  01 00  00 08  08  01"),
        UNIQUE_ID.to_vec(),
        hex("01 00 01  00 01 38 FF FF 05 B0 00 00 08 00"),
        samples.data,
    ];
    assert!(record.to_bytes().unwrap() == expected.concat());
}
