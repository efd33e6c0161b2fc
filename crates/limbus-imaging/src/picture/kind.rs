//! What a file is, by its first bytes.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use image::ImageFormat;

use crate::{ImageError, codec};

const SIGNATURE_BYTES: usize = 64;
pub(super) const CAMERA_RAW: &str = "camera raw";

/// The endings of photos, beside those that the `image` crate knows.
const PHOTO_ENDINGS: &[&str] = &[
    "heic", "heics", "heif", "hif", "j2c", "j2k", "jls", "jp2", "jpe", "jpf", "jpx", "jxl", "jxr", "mpo", "pdf", "psd",
];
const RAW_ENDINGS: &[&str] = &[
    "3fr", "arw", "cr2", "cr3", "crw", "dcr", "dng", "erf", "iiq", "kdc", "mos", "mrw", "nef", "nrw", "orf", "pef",
    "raf", "raw", "rw2", "rwl", "sr2", "srf", "srw", "x3f",
];

/// Photos that are known and not read: where the signature lies, the signature, and the format's name.
const UNREAD: &[(usize, &[u8], &str)] = &[
    (0, b"GIF8", "GIF"),
    (0, b"\xFF\x0A", "JPEG XL"),
    (4, b"JXL \r\n", "JPEG XL"),
    (0, b"II\xBC\x01", "JPEG XR"),
    (0, b"8BPS", "Photoshop"),
    (0, b"II+\0", "BigTIFF"),
    (0, b"MM\0+", "BigTIFF"),
    (4, b"ftypcrx ", CAMERA_RAW),
    (0, b"II*\0\x10\0\0\0CR", CAMERA_RAW),
    (0, b"FUJIFILMCCD-RAW", CAMERA_RAW),
    (0, b"IIRO", CAMERA_RAW),
    (0, b"IIU\0", CAMERA_RAW),
];

#[derive(Clone, Copy)]
pub(super) enum Kind {
    /// One of the records' codecs.
    Coded,
    Heif(&'static str),
    Pdf,
    Tiff,
    Other(ImageFormat, &'static str),
}

pub(super) fn identify(bytes: &[u8]) -> Result<Kind, ImageError> {
    let head = &bytes[..bytes.len().min(SIGNATURE_BYTES)];
    let has = |at: usize, signature: &[u8]| head.get(at..).is_some_and(|rest| rest.starts_with(signature));
    if let Some((.., name)) = UNREAD.iter().find(|(at, signature, _)| has(*at, signature)) {
        return Err(ImageError::UnsupportedFormat(name));
    }
    match image::guess_format(head) {
        _ if head.is_empty() => Err(ImageError::Empty),
        _ if has(4, b"ftyp") => heif_name(head).map(Kind::Heif).ok_or(ImageError::UnknownFormat),
        _ if has(0, b"%PDF") => Ok(Kind::Pdf),
        Ok(ImageFormat::Bmp) => Ok(Kind::Other(ImageFormat::Bmp, "BMP")),
        Ok(ImageFormat::Tiff) => Ok(Kind::Tiff),
        Ok(ImageFormat::WebP) => Ok(Kind::Other(ImageFormat::WebP, "WebP")),
        Ok(ImageFormat::Pnm) => Ok(Kind::Other(ImageFormat::Pnm, "PGM")),
        _ => match codec::probe(head) {
            Err(ImageError::UnknownFormat) => Err(ImageError::UnknownFormat),
            _ => Ok(Kind::Coded),
        },
    }
}

/// Videos have the same container, and none of these brands.
fn heif_name(head: &[u8]) -> Option<&'static str> {
    let has = |brands: &[&[u8; 4]]| head[8..].as_chunks().0.iter().any(|brand| brands.contains(&brand));
    if has(&[b"avif", b"avis"]) {
        Some("AVIF")
    } else {
        has(&[b"heic", b"heix", b"heim", b"heis", b"hevc", b"mif1", b"msf1"]).then_some("HEIC")
    }
}

pub(super) fn read_signature(file: &mut File) -> io::Result<Vec<u8>> {
    let mut head = Vec::new();
    file.take(SIGNATURE_BYTES as u64).read_to_end(&mut head)?;
    Ok(head)
}

fn ends_in(path: &Path, endings: &[&str]) -> bool {
    path.extension().is_some_and(|own| endings.iter().any(|ending| own.eq_ignore_ascii_case(ending)))
}

/// Every maker has raw formats of its own, and only the name tells them all.
pub(super) fn explain_by_name(error: ImageError, path: &Path) -> ImageError {
    match error {
        ImageError::UnknownFormat if ends_in(path, RAW_ENDINGS) => ImageError::UnsupportedFormat(CAMERA_RAW),
        error => error,
    }
}

/// Whether a file found in a folder is meant as a picture, by its content or, if it is broken, by its name. A photo in
/// a format that is not read counts too, so that it gets an error and is not passed over.
pub fn is_picture(path: &Path) -> bool {
    let known = |head: Vec<u8>| matches!(identify(&head), Ok(_) | Err(ImageError::UnsupportedFormat(_)));
    path.extension().and_then(ImageFormat::from_extension).is_some()
        || ends_in(path, PHOTO_ENDINGS)
        || ends_in(path, RAW_ENDINGS)
        || File::open(path).and_then(|mut file| read_signature(&mut file)).is_ok_and(known)
}
