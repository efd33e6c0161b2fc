//! Sees when a color format does not hold the colors of the scene.

use image::DynamicImage;

/// What decoding may leave of color in a gray picture.
const ROUNDING: u8 = 2;
/// Green must stand this far above both other channels, or below both. In skin of any tone it lies between them.
const TINT: i16 = 20;
/// A face, hair and clothes leave less than this share of a true picture to a pink or green wall.
const TINTED_SHARE: f64 = 0.85;
/// Too dark to show a color.
const DARK: i16 = 32;
/// A prime, so that the samples do not line up in columns.
const SAMPLE_PITCH: usize = 97;

/// Sensors without color often send YUYV or MJPEG, for programs that know nothing else.
pub(super) fn is_colorless(image: &DynamicImage) -> bool {
    let is_gray = |&[red, green, blue]: &[u8; 3]| red.abs_diff(green).max(blue.abs_diff(green)) <= ROUNDING;
    image.as_rgb8().is_some_and(|rgb| rgb.as_chunks().0.iter().all(is_gray))
}

/// Whether nearly all of the picture is pink or green, as when a format's chroma is broken.
pub(super) fn is_tinted(image: &DynamicImage) -> bool {
    let Some(rgb) = image.as_rgb8() else { return false };
    let samples = rgb.as_chunks::<3>().0.iter().step_by(SAMPLE_PITCH).map(|pixel| pixel.map(i16::from));
    let (mut lit, mut tinted) = (0, 0);
    for [red, green, blue] in samples.filter(|pixel| pixel.iter().any(|&level| level > DARK)) {
        lit += 1;
        tinted += u32::from(red.min(blue) - green > TINT || green - red.max(blue) > TINT);
    }
    f64::from(tinted) > TINTED_SHARE * f64::from(lit)
}

#[cfg(test)]
mod tests {
    use image::RgbImage;

    use super::*;

    #[test]
    fn no_skin_is_taken_for_a_tint_even_where_it_fills_the_picture() {
        let tinted = |color: [u8; 3]| is_tinted(&RgbImage::from_pixel(40, 40, color.into()).into());
        assert!(
            ![[250, 215, 210], [235, 160, 165], [200, 150, 110], [110, 70, 50], [50, 38, 40]].into_iter().any(tinted)
        );
        assert!(tinted([220, 120, 210]) && tinted([20, 140, 10]));
    }
}
