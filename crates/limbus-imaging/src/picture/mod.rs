//! Picture files as people save them, known by content and not by name.

mod color;
mod directory;
mod exif;
mod heif;
mod jpeg;
mod kind;
mod pdf;
mod stored;
#[cfg(test)]
mod tests;
mod tiff;
mod turn;

use std::fs::File;
use std::io::Read;
use std::panic;
use std::path::Path;
use std::sync::Arc;

use image::ImageFormat;

pub use self::kind::is_picture;
use self::kind::{Kind, identify, read_signature};
use self::stored::Stored;
use crate::codec;
use crate::{Frame, ImageError, MAX_FILE_BYTES, Origin, ReadError};

/// Reads a picture file into an upright sRGB or gray frame.
pub fn read_picture(path: &Path) -> Result<Frame, ReadError> {
    let read = || {
        let mut file = File::open(path)?;
        let length = file.metadata()?.len();
        let mut bytes = read_signature(&mut file)?;
        identify(&bytes).map_err(|error| kind::explain_by_name(error, path))?;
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
    let stored = match identify(bytes)? {
        Kind::Coded => jpeg::decode_any_codec(bytes)?,
        Kind::Heif(name) => heif::decode(bytes, name)?,
        Kind::Pdf => guarded(pdf::NAME, bytes, pdf::decode)?,
        Kind::Tiff => guarded(tiff::NAME, bytes, tiff::decode)?,
        Kind::Other(format, name) => {
            let lossy = format == ImageFormat::WebP && webp_is_lossy(bytes).unwrap_or(false);
            Stored::new(codec::decode_with_image_crate(bytes, format, name)?, lossy)
        }
    };
    let lossy = stored.lossy;
    let origin =
        Arc::new(Origin { file_bytes: Some(bytes.len()), photographed: exif::date(bytes), ..Origin::default() });
    Ok(Frame::new(stored.develop()?).with_origin(origin).with_lossy(lossy).with_coded_length(bytes.len()))
}

/// The readers of these formats assert what a broken file can make untrue.
fn guarded(
    name: &'static str,
    bytes: &[u8],
    decode: fn(&[u8]) -> Result<Stored, ImageError>,
) -> Result<Stored, ImageError> {
    panic::catch_unwind(|| decode(bytes))
        .unwrap_or_else(|_| Err(ImageError::damaged(name, "its parts contradict each other")))
}

fn webp_is_lossy(bytes: &[u8]) -> Option<bool> {
    let mut chunks = bytes.get(12..)?;
    while !chunks.starts_with(b"VP8 ") {
        let length = u32::from_le_bytes(*chunks.get(4..)?.first_chunk()?) as usize;
        chunks = chunks.get(8 + length.next_multiple_of(2)..)?;
    }
    Some(true)
}
