//! Picture files as people save them, known by content and not by name.

mod color;
#[cfg(test)]
mod tests;

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use image::ImageFormat;

use crate::codec::{self, Decoded};
use crate::{Frame, ImageError, MAX_FILE_BYTES, ReadError};

const SIGNATURE_BYTES: u64 = 32;

#[derive(Clone, Copy)]
enum Kind {
    /// One of the records' codecs.
    Coded,
    Other(ImageFormat, &'static str),
}

fn identify(head: &[u8]) -> Result<Kind, ImageError> {
    let container = head.get(4..12).unwrap_or_default();
    match (head, image::guess_format(head)) {
        ([], _) => Err(ImageError::Empty),
        (_, Ok(ImageFormat::Bmp)) => Ok(Kind::Other(ImageFormat::Bmp, "BMP")),
        (_, Ok(ImageFormat::Tiff)) => Ok(Kind::Other(ImageFormat::Tiff, "TIFF")),
        (_, Ok(ImageFormat::WebP)) => Ok(Kind::Other(ImageFormat::WebP, "WebP")),
        (_, Ok(ImageFormat::Pnm)) => Ok(Kind::Other(ImageFormat::Pnm, "PGM")),
        (_, Ok(ImageFormat::Gif)) => Err(ImageError::UnsupportedFormat("GIF")),
        _ if container.starts_with(b"ftyp") => Err(ImageError::UnsupportedFormat("HEIC and AVIF")),
        _ if head.starts_with(b"%PDF") => Err(ImageError::UnsupportedFormat("PDF")),
        _ => match codec::probe(head) {
            Err(ImageError::UnknownFormat) => Err(ImageError::UnknownFormat),
            _ => Ok(Kind::Coded),
        },
    }
}

fn read_signature(file: &mut File) -> io::Result<Vec<u8>> {
    let mut head = Vec::new();
    file.take(SIGNATURE_BYTES).read_to_end(&mut head)?;
    Ok(head)
}

/// Whether a file found in a folder is meant as a picture, by its content or, if it is broken, by its name.
pub fn is_picture(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    ImageFormat::from_extension(&extension).is_some()
        || ["jp2", "j2k", "jls", "heic"].iter().any(|known| extension == *known)
        || File::open(path).and_then(|mut file| read_signature(&mut file)).is_ok_and(|head| identify(&head).is_ok())
}

/// Reads a picture file into an upright sRGB or gray frame.
pub fn read_picture(path: &Path) -> Result<Frame, ReadError> {
    let read = || {
        let mut file = File::open(path)?;
        let length = file.metadata()?.len();
        let mut bytes = read_signature(&mut file)?;
        identify(&bytes)?;
        if length > MAX_FILE_BYTES {
            return Err(ImageError::FileTooLarge);
        }
        bytes.reserve_exact(length as usize);
        file.take(MAX_FILE_BYTES).read_to_end(&mut bytes)?;
        decode_picture(&bytes)
    };
    read().map_err(|cause| ReadError { path: path.to_owned(), cause })
}

/// As [`read_picture`], from memory.
pub fn decode_picture(bytes: &[u8]) -> Result<Frame, ImageError> {
    let (decoded, lossy) = match identify(&bytes[..bytes.len().min(SIGNATURE_BYTES as usize)])? {
        Kind::Coded => {
            let probe = codec::probe(bytes)?;
            (codec::decode_with_metadata(bytes, &probe)?, !probe.lossless)
        }
        Kind::Other(format, name) => (codec::decode_with_image_crate(bytes, format, name)?, is_lossy(bytes, format)),
    };
    let Decoded { image, orientation, icc_profile } = decoded;
    let mut image = codec::without_alpha(image);
    if let Some(profile) = icc_profile {
        color::convert_to_srgb(&mut image, &profile);
    }
    image.apply_orientation(orientation);
    Ok(Frame::new(image).with_lossy(lossy).with_coded_length(bytes.len()))
}

fn is_lossy(bytes: &[u8], format: ImageFormat) -> bool {
    match format {
        ImageFormat::WebP => webp_is_lossy(bytes).unwrap_or(false),
        ImageFormat::Tiff => tiff_holds_jpeg(bytes).unwrap_or(false),
        _ => false,
    }
}

fn webp_is_lossy(bytes: &[u8]) -> Option<bool> {
    let mut chunks = bytes.get(12..)?;
    while !chunks.starts_with(b"VP8 ") {
        let length = u32::from_le_bytes(*chunks.get(4..)?.first_chunk()?) as usize;
        chunks = chunks.get(8 + length.next_multiple_of(2)..)?;
    }
    Some(true)
}

fn tiff_holds_jpeg(bytes: &[u8]) -> Option<bool> {
    const COMPRESSION_TAG: usize = 259;
    let number = |at: usize, length: usize| {
        let field = bytes.get(at..at + length)?.iter();
        let append = |number: usize, byte: &u8| number << 8 | usize::from(*byte);
        Some(if bytes.starts_with(b"II") { field.rev().fold(0, append) } else { field.fold(0, append) })
    };
    let directory = number(4, 4)?;
    let mut entries = (0..number(directory, 2)?).map(|index| directory + 2 + 12 * index);
    let entry = entries.find(|&entry| number(entry, 2) == Some(COMPRESSION_TAG))?;
    Some(matches!(number(entry + 8, 2)?, 6 | 7))
}
