//! Color, which near-infrared light cannot show (19794-6:2005 A.3).

use image::{DynamicImage, GenericImageView};
use limbus_numbers::quantile;

use crate::segment::Outline;

/// Samples to each side of the iris's center, and iris radii between them: the iris, the sclera and the lids.
const SAMPLES: i32 = 10;
const STEP: f32 = 0.15;
/// A gray iris between colored lids must count, and so must a colored iris in a white surround.
const MOST_COLORED: f32 = 0.85;
/// Added to the brightest channel, so that the rounding of dark pixels is no color.
const FLOOR: f32 = 50.0;

/// The spread of the channels over the brightest one, where the eye is most colored.
pub(super) fn color_percent(image: &DynamicImage, iris: Outline) -> f64 {
    if !image.color().has_color() {
        return 0.0;
    }
    let saturation = |(across, down): (i32, i32)| {
        let place = |center: f32, steps: i32| u32::try_from((center + steps as f32 * STEP * iris.r) as i64).ok();
        let (x, y) = (place(iris.x, across)?, place(iris.y, down)?);
        // The mean of four pixels, against the noise of single ones.
        let block = image
            .in_bounds(x + 1, y + 1)
            .then(|| [(0, 0), (1, 0), (0, 1), (1, 1)].map(|(i, j)| image.get_pixel(x + i, y + j)))?;
        let [red, green, blue] =
            [0, 1, 2].map(|channel| block.iter().map(|pixel| f32::from(pixel[channel])).sum::<f32>() / 4.0);
        let brightest = red.max(green).max(blue);
        Some((brightest - red.min(green).min(blue)) / (brightest + FLOOR))
    };
    let grid = (-SAMPLES..=SAMPLES).flat_map(|down| (-SAMPLES..=SAMPLES).map(move |across| (across, down)));
    100.0 * f64::from(quantile(grid.filter_map(saturation), MOST_COLORED).unwrap_or(0.0))
}
