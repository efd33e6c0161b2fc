//! Gets an image into a form that a format allows, changing no pixel.

use std::cmp::Ordering;

use limbus_imaging::codec::{self, Probe};

use super::Written;
use crate::wire::stream::{JFIF_START, JP2_START};
use crate::{Codec, CodedImage, Error, Format, Picture};

/// A JFIF 1.02 segment with square pixels and no thumbnail.
const JFIF_SEGMENT: &[u8] = b"\xFF\xE0\x00\x10JFIF\0\x01\x02\x00\x00\x01\x00\x01\x00\x00";

pub(super) fn fit(picture: Picture<'_>, format: Format, notes: &mut Written) -> Result<CodedImage, Error> {
    let mut image = picture.to_coded()?;
    match image.data.len().cmp(&picture.data().len()) {
        Ordering::Less => notes.change("image", "the padding after it was removed"),
        Ordering::Greater => notes.change("image", "its missing end marker was added"),
        Ordering::Equal => {}
    }
    let probe = (image.codec != Codec::Raw).then(|| codec::probe(&image.data)).transpose()?;
    let barred = probe.is_some_and(|probe| match probe.codec {
        Codec::Png => probe.progressive && format.is_face(),
        Codec::JpegLs => !probe.lossless,
        _ => false,
    });
    if barred || !format.codecs().contains(&image.codec) {
        return recode(&picture.decode()?, notes);
    }
    if let Some(probe) = probe.filter(|probe| probe.bare_codestream) {
        notes.change("image", "the bare codestream was put in a JP2 file");
        image.data = jp2_file(&image.data, &probe);
    } else if format == Format::Face2011 && image.codec == Codec::Jpeg && !image.data.starts_with(JFIF_START) {
        // JFIF would have a decoder take the samples for YCbCr, where Adobe's segment may say that they are not.
        if crate::wire::find(&image.data, b"\xFF\xEE\x00\x0EAdobe").is_some() {
            return recode(&picture.decode()?, notes);
        }
        notes.change("image", "the JFIF segment that T-52 asks for was put in front");
        image.data.splice(2..2, JFIF_SEGMENT.iter().copied());
    }
    Ok(image)
}

/// Every format allows lossless JPEG 2000.
pub(super) fn recode(pixels: &image::DynamicImage, notes: &mut Written) -> Result<CodedImage, Error> {
    notes.change("image", "it was recoded as lossless JPEG 2000");
    CodedImage::encode(pixels, Codec::Jp2Lossless, None)
}

fn jp2_file(codestream: &[u8], probe: &Probe) -> Vec<u8> {
    let boxed = |name: &[u8; 4], content: &[u8]| [&(content.len() as u32 + 8).to_be_bytes(), name, content].concat();
    let size = [probe.height.to_be_bytes(), probe.width.to_be_bytes()].concat();
    let header = boxed(b"ihdr", &[&size[..], &[0, probe.components, probe.bits - 1, 7, 1, 0]].concat());
    let (srgb, gray) = (16, 17);
    let color = boxed(b"colr", &[1, 0, 0, 0, 0, 0, if probe.components >= 3 { srgb } else { gray }]);
    [
        JP2_START.to_vec(),
        boxed(b"ftyp", b"jp2 \0\0\0\0jp2 "),
        boxed(b"jp2h", &[header, color].concat()),
        boxed(b"jp2c", codestream),
    ]
    .concat()
}
