//! Tells dark from light. The QR reader's own way follows the mean of a row, which fattens blurred modules.

use image::GrayImage;

/// In pixels.
const BLOCK: usize = 16;
/// How many blocks on each side a pixel is compared with.
const REACH: usize = 2;
/// In gray levels. Less is a plain surface.
const LEAST_CONTRAST: u8 = 32;

/// The darkest and the lightest gray around each block of a picture.
pub(crate) struct Extremes {
    columns: usize,
    around: Vec<[u8; 2]>,
}

fn widened([darkest, lightest]: [u8; 2], [dark, light]: [u8; 2]) -> [u8; 2] {
    [darkest.min(dark), lightest.max(light)]
}

impl Extremes {
    pub(crate) fn of(picture: &GrayImage) -> Self {
        const NONE: [u8; 2] = [u8::MAX, 0];
        let [columns, rows] = [picture.width(), picture.height()].map(|pixels| (pixels as usize).div_ceil(BLOCK));
        let mut blocks = vec![NONE; columns * rows];
        for (x, y, pixel) in picture.enumerate_pixels() {
            let block = &mut blocks[y as usize / BLOCK * columns + x as usize / BLOCK];
            *block = widened(*block, [pixel[0]; 2]);
        }
        let near = |at: usize, count: usize| at.saturating_sub(REACH)..(at + REACH + 1).min(count);
        let around = |block: usize| {
            let lines = near(block / columns, rows).map(|row| &blocks[row * columns..][near(block % columns, columns)]);
            lines.flatten().copied().fold(NONE, widened)
        };
        Self { columns, around: (0..blocks.len()).map(around).collect() }
    }

    /// Whether `gray` lies below `share` of the way from the darkest to the lightest around it.
    pub(crate) fn is_dark(&self, [x, y]: [usize; 2], gray: u8, share: f32) -> bool {
        let [darkest, lightest] = self.around[y / BLOCK * self.columns + x / BLOCK];
        lightest - darkest >= LEAST_CONTRAST && f32::from(gray - darkest) < share * f32::from(lightest - darkest)
    }
}
