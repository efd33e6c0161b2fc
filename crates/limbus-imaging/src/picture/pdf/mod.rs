//! The scan in a PDF. Its pictures are taken out pixel for pixel, where rendering the page would resample them.

mod pixels;
mod placed;
#[cfg(test)]
mod tests;

use std::io::{self, Read};

use flate2::bufread::ZlibDecoder;
use hayro_syntax::{LoadPdfError, Pdf};
use image::imageops::{self, FilterType};
use image::{Rgb, RgbImage};

use self::placed::Placed;
use super::stored::{Samples, Stored};
use crate::error::check_size;
use crate::{ImageError, MAX_FILE_BYTES};

pub(super) const NAME: &str = "PDF";
const MOST_PAGES: usize = 100;
/// A smaller picture is a logo or a rule, and could show no usable face.
const LEAST_PIXELS: u64 = 200 * 200;

fn unsupported(cause: impl std::fmt::Display) -> ImageError {
    ImageError::unsupported(NAME, cause)
}

pub(super) fn decode(bytes: &[u8]) -> Result<Stored, ImageError> {
    check_inflated_size(bytes)?;
    let pdf = Pdf::new(bytes.to_vec()).map_err(|error| match error {
        LoadPdfError::Decryption(_) => unsupported("it is locked with a password"),
        LoadPdfError::Invalid => ImageError::damaged(NAME, "its pages cannot be found"),
    })?;
    if pdf.pages().len() > MOST_PAGES {
        return Err(unsupported(format_args!("it has over {MOST_PAGES} pages; save the photo's page by itself")));
    }
    let mut pages = pdf.pages().iter().map(placed::on_page).collect::<Result<Vec<_>, _>>()?;
    pages.retain(|pictures| pictures.iter().map(Placed::pixels).sum::<u64>() >= LEAST_PIXELS);
    match &pages[..] {
        [] => Err(unsupported("it holds no scan or photo")),
        [pictures] => page(pictures),
        _ => Err(unsupported(format_args!("{} pages hold pictures; save the photo's page by itself", pages.len()))),
    }
}

/// The parser inflates without a limit, so all that it could inflate is counted first.
fn check_inflated_size(bytes: &[u8]) -> Result<(), ImageError> {
    const KEYWORD: &[u8] = b"stream";
    /// What even an empty stream counts for, which bounds their number.
    const LEAST_COST: u64 = 4096;
    let (mut rest, mut left) = (bytes, MAX_FILE_BYTES);
    while let Some(at) = rest.windows(KEYWORD.len()).position(|word| word == KEYWORD) {
        rest = rest[at + KEYWORD.len()..].trim_ascii_start();
        let mut inflated = ZlibDecoder::new(rest).take(left);
        // Most streams are not Deflate at all.
        io::copy(&mut inflated, &mut io::sink()).ok();
        left = inflated.limit().checked_sub(LEAST_COST).ok_or(ImageError::FileTooLarge)?;
    }
    Ok(())
}

fn page(pictures: &[Placed<'_>]) -> Result<Stored, ImageError> {
    if pictures.iter().any(|picture| picture.is_stencil() && picture.pixels() >= LEAST_PIXELS) {
        let cause = "the scanner split it into layers, which alters a photo; scan again as JPEG or as plain PDF";
        return Err(unsupported(cause));
    }
    let pictures: Vec<_> = pictures.iter().filter(|picture| !picture.is_stencil()).collect();
    let largest = pictures.iter().max_by_key(|picture| picture.pixels());
    let largest = largest.ok_or_else(|| unsupported("it holds no scan or photo"))?;
    // Some scanners write a page as thin strips.
    let counts = |picture: &&Placed<'_>| picture.pixels() >= LEAST_PIXELS || picture.size.0 == largest.size.0;
    match pictures.iter().copied().filter(counts).collect::<Vec<_>>()[..] {
        [only] => upright(only),
        ref several => assemble(several),
    }
}

fn upright(picture: &Placed<'_>) -> Result<Stored, ImageError> {
    Ok(Stored { orientation: picture.orientation(), ..pixels::decode(&picture.stream, picture.size)? })
}

/// Lays the pictures out as the page does, at the resolution of the coarsest, so that none is enlarged.
fn assemble(pictures: &[&Placed<'_>]) -> Result<Stored, ImageError> {
    let scale = pictures.iter().map(|picture| picture.pixels_per_point()).fold(f64::INFINITY, f64::min);
    let origin =
        [0, 1].map(|axis| pictures.iter().map(|picture| picture.bounds()[0][axis]).fold(f64::INFINITY, f64::min));
    let corners = |picture: &Placed<'_>| {
        picture.bounds().map(|at| [0, 1].map(|axis| ((at[axis] - origin[axis]) * scale).round() as u32))
    };
    let [width, height] =
        [0, 1].map(|axis| pictures.iter().map(|picture| corners(picture)[1][axis]).max().unwrap_or(0));
    check_size(NAME, width, height)?;
    let (mut page, mut lossy) = (RgbImage::from_pixel(width, height, Rgb([u8::MAX; 3])), false);
    for picture in pictures {
        let (stored, [[left, top], [right, bottom]]) = (upright(picture)?, corners(picture));
        lossy |= stored.lossy;
        let mut image = stored.develop()?;
        if (image.width(), image.height()) != (right - left, bottom - top) {
            image = image.resize_exact((right - left).max(1), (bottom - top).max(1), FilterType::CatmullRom);
        }
        imageops::replace(&mut page, &image.into_rgb8(), left.into(), top.into());
    }
    Ok(Stored::plain(Samples::Light(page.into()), lossy))
}
