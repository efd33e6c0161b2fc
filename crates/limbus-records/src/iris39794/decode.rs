//! From DER to the 2011 edition's fields.

use limbus_imaging::codec;

use super::netpbm::Netpbm;
use super::schema::RANGE_ERRORS;
use crate::der::Decoder;
use crate::iris2005::{Orientation, UNDEFINED_ANGLE};
use crate::iris2011::{Compression, ImageFormat, ImageType, Record, Representation, Technology};
use crate::wire::Fields;
use crate::wire::tlv::Node;
use crate::{Codec, Eye, Note, Picture, Subject};

/// The record, and the fields that were not taken over.
pub(super) fn decode(root: &Node, bytes: &[u8], fields: Fields<'_>) -> (Record, Vec<Note>) {
    let mut decoder = Decoder::new(bytes);
    let blocks = root.child(0xA1).into_iter().flat_map(|list| &list.children);
    let record = Record::new(blocks.filter_map(|block| representation(&mut decoder, block)).collect());
    (record, decoder.left_over(fields, "the record is rebuilt from the fields of 19794-6, which lack it or its unit"))
}

fn representation(decoder: &mut Decoder<'_>, block: &Node) -> Option<Representation> {
    let data = decoder.octets(block.child(0x88)?);
    let byte = |code: i64| u8::try_from(code).ok();
    // The image's own header says these better.
    decoder.number::<i64>(block, &[0x82]);
    decoder.code(block, &[0xA3], Some);
    let error = |code| RANGE_ERRORS.iter().find(|error| error.0 == code).map(|error| error.1);
    let range = decoder.number(block, &[0xA9, 0x80]).or_else(|| decoder.take(block.descend(&[0xA9, 0x81]), error));
    let [center_x, center_y, diameter] =
        [0x80, 0x82, 0x84].map(|least| [least, least + 1].map(|tag| decoder.number(block, &[0xAD, tag]).unwrap_or(0)));
    let mut iris = Representation {
        eye: Eye(decoder.number(block, &[0x80]).unwrap_or(0)),
        image_type: ImageType(decoder.code(block, &[0xA1], byte).unwrap_or(0)),
        horizontal: Orientation(decoder.number(block, &[0x84]).unwrap_or(0)),
        vertical: Orientation(decoder.number(block, &[0x85]).unwrap_or(0)),
        compression: Compression(decoder.number(block, &[0x86]).unwrap_or(0)),
        capture_time: decoder.time(block, 0xA7).sound(),
        range: range.unwrap_or(0),
        device_vendor: decoder.number(block, &[0xAA, 0xA0, 0x80]).unwrap_or(0),
        device_type: decoder.number(block, &[0xAA, 0xA0, 0x81]).unwrap_or(0),
        technology: Technology(decoder.code(block, &[0xAA, 0xA1], byte).unwrap_or(0)),
        quality: decoder.quality(block, 0xAB),
        roll: UNDEFINED_ANGLE,
        roll_uncertainty: UNDEFINED_ANGLE,
        center_x,
        center_y,
        diameter,
        ..Representation::default()
    };
    set_image(&mut iris, data);
    Some(iris)
}

fn set_image(iris: &mut Representation, data: &[u8]) {
    let netpbm = Netpbm::read(data);
    if let Some(Netpbm { width, height, bits, samples, color: false }) = netpbm {
        (iris.width, iris.height, iris.depth) = (width, height, bits);
        (iris.image_format, iris.image) = (ImageFormat::RAW, samples.to_vec());
        return;
    }
    // The 2011 edition has no raw samples in color.
    let as_png = netpbm.and_then(|ppm| {
        let pixels = Picture::coded_or_raw(Subject::Iris(iris.eye), ppm.samples, ppm.layout(), true);
        codec::encode(&Some(pixels).filter(Picture::is_raw)?.decode().ok()?, Codec::Png, None).ok()
    });
    iris.image = as_png.unwrap_or_else(|| data.to_vec());
    if let Ok(probe) = codec::probe(&iris.image) {
        let side = |pixels: u32| u16::try_from(pixels).unwrap_or(0);
        (iris.width, iris.height, iris.depth) = (side(probe.width), side(probe.height), probe.bits);
        iris.image_format = if probe.codec == Codec::Png { ImageFormat::PNG } else { ImageFormat::JP2 };
    }
}
