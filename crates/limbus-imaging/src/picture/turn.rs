//! Turning a picture upright without holding it twice. `image` turns into a second buffer, which for 200 megapixels is
//! another 600 MB.

use image::metadata::Orientation;
use image::{DynamicImage, RgbImage};

/// The picture moves in this many pieces, and one piece is all the memory that the turn takes.
/// More would be smaller than what the allocator hands back to the system at once.
const PIECES: usize = 8;

pub(super) fn upright(image: DynamicImage, orientation: Orientation) -> DynamicImage {
    let after_quarter_turn = match orientation {
        Orientation::Rotate90 => Some(Orientation::NoTransforms),
        Orientation::Rotate270 => Some(Orientation::Rotate180),
        Orientation::Rotate90FlipH => Some(Orientation::FlipHorizontal),
        Orientation::Rotate270FlipH => Some(Orientation::FlipVertical),
        _ => None,
    };
    let (mut image, rest) = match (image, after_quarter_turn) {
        (DynamicImage::ImageRgb8(rgb), Some(rest)) => (clockwise(rgb).into(), rest),
        (image, _) => (image, orientation),
    };
    image.apply_orientation(rest);
    image
}

/// Deals the rows out, from the bottom up, into strips of columns, and then lays each strip on its side. Memory is
/// given back as fast as it is filled.
fn clockwise(image: RgbImage) -> RgbImage {
    let (width, height) = (image.width() as usize, image.height() as usize);
    let (row_bytes, strip_bytes) = (3 * width, 3 * width.div_ceil(PIECES));
    let mut strips: Vec<Vec<u8>> =
        (0..row_bytes.div_ceil(strip_bytes)).map(|_| Vec::with_capacity(strip_bytes * height)).collect();
    let mut source = image.into_raw();
    source.truncate(row_bytes * height);
    while !source.is_empty() {
        let kept = source.len().saturating_sub(row_bytes * height.div_ceil(PIECES));
        for row in source[kept..].rchunks_exact(row_bytes) {
            strips.iter_mut().zip(row.chunks(strip_bytes)).for_each(|(strip, part)| strip.extend_from_slice(part));
        }
        source.truncate(kept);
        source.shrink_to_fit();
    }
    let mut turned = Vec::with_capacity(row_bytes * height);
    for strip in strips {
        let start = turned.len();
        turned.resize(start + strip.len(), 0);
        let (from, to) = (strip.as_chunks::<3>().0, turned[start..].as_chunks_mut::<3>().0);
        for (y, row) in from.chunks_exact(from.len() / height).enumerate() {
            row.iter().enumerate().for_each(|(x, pixel)| to[x * height + y] = *pixel);
        }
    }
    RgbImage::from_raw(height as u32, width as u32, turned).expect("every pixel was moved")
}

#[cfg(test)]
mod tests {
    use image::Rgb;

    use super::*;

    #[test]
    fn every_orientation_gives_what_the_image_crate_gives() {
        for (width, height) in [(1, 1), (5, 70), (97, 33)] {
            let image = DynamicImage::from(RgbImage::from_fn(width, height, |x, y| Rgb([x as u8, y as u8, 7])));
            for orientation in (1..=8).filter_map(Orientation::from_exif) {
                let mut expected = image.clone();
                expected.apply_orientation(orientation);
                assert!(upright(image.clone(), orientation) == expected, "{width}x{height} {orientation:?}");
            }
        }
    }
}
