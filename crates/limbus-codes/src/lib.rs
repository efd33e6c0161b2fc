//! The codes that tie pictures to an application: QR for receipts, and QR or Code 128 for references.

mod code128;
mod threshold;

use image::{GrayImage, Luma};
use qrcodegen::{QrCode, QrCodeEcc};

use crate::threshold::Extremes;

/// The thresholds that are tried in turn, between the darkest and the lightest nearby.
const THRESHOLDS: [f32; 3] = [0.5, 0.35, 0.65];

/// A QR code.
pub struct Qr(QrCode);

impl Qr {
    /// The light modules that must surround the code.
    pub const QUIET_ZONE: u32 = 4;

    /// `None` if no QR code holds that much.
    pub fn of(text: &str) -> Option<Self> {
        QrCode::encode_text(text, QrCodeEcc::Medium).ok().map(Self)
    }

    /// In modules, without the quiet zone.
    pub fn side(&self) -> u32 {
        self.0.size().unsigned_abs()
    }

    /// The column and row of each dark module.
    pub fn dark_modules(&self) -> impl Iterator<Item = [u32; 2]> + '_ {
        let side = self.side();
        (0..side * side).map(move |at| [at % side, at / side]).filter(|&[x, y]| self.0.get_module(x as i32, y as i32))
    }

    /// With its quiet zone, at this many pixels a module.
    pub fn picture(&self, scale: u32) -> GrayImage {
        let side = (self.side() + 2 * Self::QUIET_ZONE) * scale;
        let module = |pixel: u32| (pixel / scale) as i32 - Self::QUIET_ZONE as i32;
        GrayImage::from_fn(side, side, |x, y| Luma([if self.0.get_module(module(x), module(y)) { 0 } else { u8::MAX }]))
    }
}

/// The different texts of the QR and Code 128 codes in a picture. Of QR codes side by side, some may be missed.
pub fn read(picture: &GrayImage) -> Vec<String> {
    let (width, height) = (picture.width() as usize, picture.height() as usize);
    if width == 0 || height == 0 {
        return Vec::new();
    }
    let (pixels, extremes, mut texts) = (picture.as_raw(), Extremes::of(picture), Vec::new());
    for share in THRESHOLDS {
        let is_dark = |x, y| extremes.is_dark([x, y], pixels[y * width + x], share);
        let grids = rqrr::PreparedImage::prepare_from_bitmap(width, height, is_dark)
            .detect_grids()
            .iter()
            .map(rqrr::Grid::decode)
            .collect::<Vec<_>>();
        let is_in_view = !grids.is_empty();
        texts.extend(grids.into_iter().flatten().map(|(_, text)| text));
        if !is_in_view || !texts.is_empty() {
            break;
        }
    }
    texts.extend(code128::read(picture));
    texts.sort();
    texts.dedup();
    texts
}

#[cfg(test)]
mod tests {
    use image::imageops;
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    use super::*;

    #[test]
    fn a_blurred_and_turned_qr_code_is_read() {
        for text in ["4821-9937-0156", "طلب-1024"] {
            let mut view = GrayImage::from_pixel(480, 240, Luma([140]));
            assert!(read(&view).is_empty());
            imageops::overlay(&mut view, &imageops::rotate90(&Qr::of(text).unwrap().picture(5)), 260, 60);
            assert_eq!(read(&imageops::blur(&view, 1.0)), [text]);
        }
    }

    proptest! {
        #![proptest_config(Config { cases: 48, rng_seed: RngSeed::Fixed(16), failure_persistence: None, ..Config::default() })]

        #[test]
        fn stripes_and_noise_hold_no_code(width in 0..200_u32, height in 0..40_u32, gray in prop::collection::vec(any::<u8>(), 1..200)) {
            let picture = GrayImage::from_fn(width, height, |x, y| Luma([gray[(x / 2 + y / 20) as usize % gray.len()]]));
            prop_assert!(read(&picture).is_empty());
        }
    }
}
