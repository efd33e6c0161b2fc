//! Gets an image into a form that a format allows, changing no pixel.

use std::cmp::Ordering;

use limbus_imaging::codec;

use super::Written;
use crate::wire::{density, jp2};
use crate::{Codec, CodedImage, Error, Format, Picture};

/// A JFIF 1.02 segment with square pixels and no thumbnail.
const JFIF_SEGMENT: &[u8] = b"\xFF\xE0\x00\x10JFIF\0\x01\x02\x00\x00\x01\x00\x01\x00\x00";

pub(super) fn fit(picture: Picture<'_>, format: Format, notes: &mut Written) -> Result<CodedImage, Error> {
    let mut image = picture.to_coded()?;
    let closed = if picture.is_raw() { image.data.as_slice().into() } else { picture.closed_stream() };
    if *closed != image.data {
        notes.change("image", "its JP2 boxes now say what the codestream holds");
    }
    match closed.len().cmp(&picture.data().len()) {
        Ordering::Less => notes.change("image", "the padding after it was removed"),
        Ordering::Greater => notes.change("image", "its missing end marker was added"),
        Ordering::Equal => {}
    }
    let probe = (image.codec != Codec::Raw).then(|| codec::probe(&image.data)).transpose()?;
    let barred = probe.is_some_and(|probe| match probe.codec {
        Codec::Png => probe.progressive && format.is_face(),
        Codec::JpegLs => !probe.lossless,
        Codec::Jpeg => format == Format::Face2011 && !matches!(probe.components, 1 | 3),
        _ => false,
    });
    let shallow = image.bits < 8 && format.is_iris();
    if barred || shallow || !format.codecs().contains(&image.codec) {
        return recode(&picture.decode()?, format, notes);
    }
    if let Some(probe) = probe.filter(|probe| probe.bare_codestream) {
        notes.change("image", "the bare codestream was put in a JP2 file");
        image.data = jp2::around(&image.data, &probe);
    } else if format == Format::Face2011 && image.codec == Codec::Jpeg && !density::is_jfif(&image.data) {
        // JFIF would have a decoder take the samples for YCbCr, where Adobe's segment may say that they are not.
        if crate::wire::find(&image.data, b"\xFF\xEE\x00\x0EAdobe").is_some() {
            return recode(&picture.decode()?, format, notes);
        }
        notes.change("image", "the JFIF segment that T-52 asks for was put in front");
        image.data.splice(2..2, JFIF_SEGMENT.iter().copied());
    }
    Ok(image)
}

/// Without loss: as JPEG-LS where 19794-6:2005 6.2.3 asks for it, and else as JPEG 2000, which every format allows.
pub(super) fn recode(pixels: &image::DynamicImage, format: Format, notes: &mut Written) -> Result<CodedImage, Error> {
    let jpeg_ls = format.codecs().contains(&Codec::JpegLs);
    notes.change("image", if jpeg_ls { "it was recoded as JPEG-LS" } else { "it was recoded as lossless JPEG 2000" });
    CodedImage::encode(pixels, if jpeg_ls { Codec::JpegLs } else { Codec::Jp2Lossless }, None)
}
