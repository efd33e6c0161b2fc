//! From a camera's bytes to an upright picture.

use image::{DynamicImage, GrayImage, ImageBuffer, RgbImage};
use limbus_imaging::codec;
use serde::Deserialize;

use crate::PixelFormat;
use crate::profile::Mounting;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Range {
    Full,
    /// Black is 16 and white is 235.
    Limited,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Matrix {
    Bt601,
    Bt709,
}

/// How the bytes of a frame are to be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Layout {
    pub(crate) format: PixelFormat,
    pub(crate) width: usize,
    pub(crate) height: usize,
    /// Bytes from one row to the next.
    pub(crate) stride: usize,
    pub(crate) range: Range,
    pub(crate) matrix: Matrix,
    /// The depth of Y10 and Y16 samples.
    pub(crate) bits: u32,
}

impl Layout {
    /// The layout that holds where a driver says nothing else.
    pub(crate) fn packed(format: PixelFormat, width: u32, height: u32) -> Self {
        let range = if matches!(format, PixelFormat::Yuyv | PixelFormat::Nv12) { Range::Limited } else { Range::Full };
        let bits = if format == PixelFormat::Y10 { 10 } else { 16 };
        let (width, height) = (width as usize, height as usize);
        let layout = Self { format, width, height, stride: 0, range, matrix: Matrix::Bt601, bits };
        Self { stride: layout.row_bytes(), ..layout }
    }

    pub(crate) fn row_bytes(&self) -> usize {
        match self.format {
            PixelFormat::Grey | PixelFormat::Mjpeg => self.width,
            PixelFormat::Nv12 => self.width.next_multiple_of(2),
            PixelFormat::Y10 | PixelFormat::Y16 => 2 * self.width,
            PixelFormat::Yuyv => 2 * self.width.next_multiple_of(2),
        }
    }

    /// The length of a whole uncompressed frame. The last row may come without its padding.
    pub(crate) fn frame_bytes(&self) -> usize {
        let chroma_rows = if self.format == PixelFormat::Nv12 { self.height.div_ceil(2) } else { 0 };
        (self.height + chroma_rows - 1) * self.stride + self.row_bytes()
    }

    fn row<'a>(&self, bytes: &'a [u8], y: usize) -> &'a [u8] {
        &bytes[y * self.stride..][..self.row_bytes()]
    }

    /// One pixel's brightness in a whole uncompressed frame.
    pub(crate) fn luma(&self, bytes: &[u8], x: usize, y: usize) -> u8 {
        let row = self.row(bytes, y);
        match self.format {
            PixelFormat::Y10 | PixelFormat::Y16 => (self.deep([row[2 * x], row[2 * x + 1]]) >> 8) as u8,
            PixelFormat::Yuyv => self.level(row[2 * x]),
            _ => self.level(row[x]),
        }
    }

    fn level(&self, luma: u8) -> u8 {
        match self.range {
            Range::Full => luma,
            Range::Limited => ((u32::from(luma.saturating_sub(16)) * 255 + 109) / 219).min(255) as u8,
        }
    }

    /// Repeats the high bits in the low ones, so that white stays white.
    fn deep(&self, sample: [u8; 2]) -> u16 {
        let sample = u32::from(u16::from_le_bytes(sample)).min((1 << self.bits) - 1) << (16 - self.bits);
        (sample | sample >> self.bits) as u16
    }

    /// The picture, or `None` if the frame is short or corrupt. `gray` drops the color of YUYV, NV12 and MJPEG.
    pub(crate) fn decode(&self, bytes: &[u8], gray: bool) -> Option<DynamicImage> {
        let (width, height) = (self.width as u32, self.height as u32);
        if self.format == PixelFormat::Mjpeg {
            codec::probe(bytes).ok().filter(|probe| (probe.width, probe.height) == (width, height))?;
            let image = codec::decode(bytes).ok()?;
            return Some(if gray { image.into_luma8().into() } else { image });
        }
        if bytes.len() < self.frame_bytes() {
            return None;
        }
        let rows = (0..self.height).map(|y| self.row(bytes, y));
        Some(match self.format {
            PixelFormat::Y10 | PixelFormat::Y16 => {
                let mut samples = Vec::with_capacity(self.width * self.height);
                rows.for_each(|row| samples.extend(row.as_chunks().0.iter().map(|&sample| self.deep(sample))));
                DynamicImage::ImageLuma16(ImageBuffer::from_raw(width, height, samples)?)
            }
            PixelFormat::Yuyv | PixelFormat::Nv12 if !gray => {
                RgbImage::from_raw(width, height, self.rgb(bytes))?.into()
            }
            _ => {
                let levels: [u8; 256] = std::array::from_fn(|luma| self.level(luma as u8));
                let mut samples = Vec::with_capacity(self.width * self.height);
                for row in rows {
                    match (self.format, self.range) {
                        (PixelFormat::Yuyv, _) => {
                            samples.extend(
                                row.as_chunks::<2>().0[..self.width].iter().map(|pair| levels[usize::from(pair[0])]),
                            );
                        }
                        (_, Range::Full) => samples.extend_from_slice(&row[..self.width]),
                        _ => samples.extend(row[..self.width].iter().map(|&luma| levels[usize::from(luma)])),
                    }
                }
                GrayImage::from_raw(width, height, samples)?.into()
            }
        })
    }

    fn rgb(&self, bytes: &[u8]) -> Vec<u8> {
        let weights = Weights::new(self.range, self.matrix);
        let mut rgb = Vec::with_capacity(3 * self.width * self.height);
        let mut line = vec![[0; 6]; self.width.div_ceil(2)];
        for y in 0..self.height {
            let row = self.row(bytes, y);
            if self.format == PixelFormat::Yuyv {
                for (pair, &[first, u, second, v]) in line.iter_mut().zip(row.as_chunks().0) {
                    *pair = weights.pair(first, second, u, v);
                }
            } else {
                let samples = row.as_chunks().0.iter().zip(self.row(bytes, self.height + y / 2).as_chunks().0);
                for (pair, (&[first, second], &[u, v])) in line.iter_mut().zip(samples) {
                    *pair = weights.pair(first, second, u, v);
                }
            }
            rgb.extend_from_slice(&line.as_flattened()[..3 * self.width]);
        }
        rgb
    }
}

/// The Y'CbCr matrix, in 16.16 fixed point.
struct Weights {
    black: i32,
    luma: i32,
    red_v: i32,
    green_u: i32,
    green_v: i32,
    blue_u: i32,
}

impl Weights {
    fn new(range: Range, matrix: Matrix) -> Self {
        let (red, blue) = if matrix == Matrix::Bt709 { (0.2126, 0.0722) } else { (0.299, 0.114) };
        let (black, luma, chroma) =
            if range == Range::Full { (0, 1.0, 1.0) } else { (16, 255.0 / 219.0, 255.0 / 224.0) };
        let fixed = |weight: f64| (weight * 65536.0).round() as i32;
        let (red_v, blue_u, green) = (2.0 * (1.0 - red) * chroma, 2.0 * (1.0 - blue) * chroma, 1.0 - red - blue);
        Self {
            black,
            luma: fixed(luma),
            red_v: fixed(red_v),
            green_u: fixed(blue_u * blue / green),
            green_v: fixed(red_v * red / green),
            blue_u: fixed(blue_u),
        }
    }

    /// Two pixels that share their chroma.
    #[inline(always)]
    fn pair(&self, first: u8, second: u8, u: u8, v: u8) -> [u8; 6] {
        #[inline(always)]
        fn byte(fixed: i32) -> u8 {
            match (fixed + 0x8000) >> 16 {
                ..0 => 0,
                256.. => 255,
                level => level as u8,
            }
        }
        let (u, v) = (u as i32 - 128, v as i32 - 128);
        let (red, green, blue) = (self.red_v * v, -self.green_u * u - self.green_v * v, self.blue_u * u);
        let (a, b) = ((first as i32 - self.black) * self.luma, (second as i32 - self.black) * self.luma);
        [byte(a + red), byte(a + green), byte(a + blue), byte(b + red), byte(b + green), byte(b + blue)]
    }
}

pub(crate) fn upright(image: DynamicImage, mounting: Mounting) -> DynamicImage {
    let turned = match mounting.rotation {
        90 => image.rotate90(),
        180 => image.rotate180(),
        270 => image.rotate270(),
        _ => image,
    };
    if mounting.mirrored { turned.fliph() } else { turned }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::PixelFormat::*;

    #[test]
    fn color_bars_come_out_in_each_range_and_matrix() {
        // Pure red, by the formulas of BT.601 and BT.709.
        let reds = [
            (Range::Limited, Matrix::Bt601, [81, 90, 240]),
            (Range::Limited, Matrix::Bt709, [63, 102, 240]),
            (Range::Full, Matrix::Bt601, [76, 85, 255]),
        ];
        for (range, matrix, [y, u, v]) in reds {
            for (format, bytes) in [(Yuyv, [y, u, y, v].repeat(2)), (Nv12, vec![y, y, y, y, u, v])] {
                let image = Layout { range, matrix, ..Layout::packed(format, 2, 2) }.decode(&bytes, false).unwrap();
                let mut pixels = image.as_rgb8().unwrap().pixels();
                assert!(pixels.all(|rgb| rgb[0] >= 254 && rgb[1] <= 1 && rgb[2] <= 1), "{format} {range:?} {matrix:?}");
            }
        }
    }

    #[test]
    fn gray_keeps_every_bit_and_fills_its_range() {
        let decode = |layout: Layout, bytes: &[u8]| layout.decode(bytes, true).unwrap();
        assert_eq!(decode(Layout::packed(Grey, 2, 1), &[3, 250]).as_bytes(), [3, 250]);
        assert_eq!(decode(Layout::packed(Yuyv, 2, 1), &[16, 9, 235, 9]).as_bytes(), [0, 255]);
        let deep = |layout, bytes| decode(layout, bytes).into_luma16().into_raw();
        assert_eq!(deep(Layout::packed(Y10, 2, 1), &[1, 0, 0xFF, 3]), [64, 65535]);
        assert_eq!(deep(Layout::packed(Y16, 2, 1), &[1, 0, 0x34, 0x12]), [1, 0x1234]);
        assert_eq!(deep(Layout { bits: 12, ..Layout::packed(Y16, 2, 1) }, &[0, 8, 0xFF, 0xFF]), [0x8008, 65535]);
    }

    #[test]
    fn a_jpeg_of_another_size_is_corrupt() {
        let jpeg = crate::jpeg::tests::sample(1);
        assert!(Layout::packed(Mjpeg, 64, 48).decode(&jpeg, false).is_some());
        assert!(Layout::packed(Mjpeg, 64, 64).decode(&jpeg, false).is_none());
    }

    #[test]
    fn the_picture_is_turned_first_and_mirrored_after() {
        let image = || GrayImage::from_raw(2, 2, vec![1, 2, 3, 4]).unwrap().into();
        assert_eq!(upright(image(), Mounting { rotation: 90, mirrored: false }).as_bytes(), [3, 1, 4, 2]);
        assert_eq!(upright(image(), Mounting { rotation: 90, mirrored: true }).as_bytes(), [1, 3, 2, 4]);
    }

    proptest! {
        #![proptest_config(crate::seeded())]

        #[test]
        fn padding_never_shows_and_short_frames_are_refused(
            format in prop::sample::select(&[Grey, Y10, Y16, Yuyv, Nv12][..]),
            (width, height, padding) in (1..8u32, 1..8u32, 1..9usize),
            noise in prop::collection::vec(any::<u8>(), 200),
            gray: bool,
        ) {
            let packed = Layout::packed(format, width, height);
            let bytes = &noise[..packed.frame_bytes()];
            let padded = bytes.chunks(packed.stride).collect::<Vec<_>>().join(&vec![0xAA; padding][..]);
            let wide = Layout { stride: packed.stride + padding, ..packed };
            prop_assert_eq!(wide.decode(&padded, gray).unwrap(), packed.decode(bytes, gray).unwrap());
            prop_assert!(wide.decode(&padded[1..], gray).is_none());
        }
    }
}
