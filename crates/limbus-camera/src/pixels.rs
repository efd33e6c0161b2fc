//! From a camera's bytes to an upright picture.

use image::{DynamicImage, GrayImage, ImageBuffer, RgbImage};
use limbus_imaging::codec;
use serde::Deserialize;

use crate::mode::{PixelFormat, Range};

#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Mounting {
    /// Degrees clockwise that make the picture upright.
    pub(crate) rotation: u16,
    /// Whether the upright picture is a mirror image.
    pub(crate) mirrored: bool,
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
    /// The depth of Y10, Y12 and Y16 samples.
    pub(crate) bits: u32,
}

impl Layout {
    /// The layout that holds where a driver says nothing else.
    pub(crate) fn packed(format: PixelFormat, width: u32, height: u32) -> Self {
        let range = if format.is_gray() || format.is_file() { Range::Full } else { Range::Limited };
        let bits = match format {
            PixelFormat::Y10 => 10,
            PixelFormat::Y12 => 12,
            _ => 16,
        };
        let (width, height) = (width as usize, height as usize);
        let layout = Self { format, width, height, stride: 0, range, matrix: Matrix::Bt601, bits };
        Self { stride: layout.row_bytes(), ..layout }
    }

    pub(crate) fn row_bytes(&self) -> usize {
        match self.format {
            PixelFormat::Grey | PixelFormat::Mjpeg | PixelFormat::Pnm => self.width,
            PixelFormat::Nv12 | PixelFormat::Yu12 => self.width.next_multiple_of(2),
            PixelFormat::Y10 | PixelFormat::Y12 | PixelFormat::Y16 => 2 * self.width,
            PixelFormat::Yuyv | PixelFormat::Uyvy => 2 * self.width.next_multiple_of(2),
        }
    }

    /// The length of a whole uncompressed frame. The last row may come without its padding.
    pub(crate) fn frame_bytes(&self) -> usize {
        if self.format == PixelFormat::Yu12 {
            return self.plane_row(1, self.height - 1) + self.width.div_ceil(2);
        }
        let chroma_rows = if self.format == PixelFormat::Nv12 { self.height.div_ceil(2) } else { 0 };
        (self.height + chroma_rows - 1) * self.stride + self.row_bytes()
    }

    /// Where the chroma of row `y` begins in the first or second chroma plane of YU12.
    fn plane_row(&self, plane: usize, y: usize) -> usize {
        self.height * self.stride + (plane * self.height.div_ceil(2) + y / 2) * (self.stride / 2)
    }

    fn row<'a>(&self, bytes: &'a [u8], y: usize) -> &'a [u8] {
        &bytes[y * self.stride..][..self.row_bytes()]
    }

    /// The least usual depth that holds every sample of a whole Y16 frame. Sensors put theirs in the low bits.
    pub(crate) fn depth_of(&self, bytes: &[u8]) -> u32 {
        const SHALLOWEST: u32 = 10;
        let samples = (0..self.height).flat_map(|y| self.row(bytes, y).as_chunks::<2>().0);
        let used = samples.fold(0, |used, &sample| used | u16::from_le_bytes(sample));
        (u16::BITS - used.leading_zeros()).next_multiple_of(2).max(SHALLOWEST)
    }

    /// One pixel's brightness in a whole uncompressed frame.
    pub(crate) fn luma(&self, bytes: &[u8], x: usize, y: usize) -> u8 {
        let row = self.row(bytes, y);
        match self.format {
            PixelFormat::Y10 | PixelFormat::Y12 | PixelFormat::Y16 => {
                (self.deep([row[2 * x], row[2 * x + 1]]) >> 8) as u8
            }
            PixelFormat::Yuyv => self.level(row[2 * x]),
            PixelFormat::Uyvy => self.level(row[2 * x + 1]),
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

    /// The picture, or `None` if the frame is short or corrupt. `gray` drops its color.
    pub(crate) fn decode(&self, bytes: &[u8], gray: bool) -> Option<DynamicImage> {
        let (width, height) = (self.width as u32, self.height as u32);
        if self.format == PixelFormat::Mjpeg {
            codec::probe(bytes).ok().filter(|probe| (probe.width, probe.height) == (width, height))?;
            let image = codec::decode(bytes).ok()?;
            return Some(if gray { image.into_luma8().into() } else { image });
        }
        if self.format == PixelFormat::Pnm {
            let image = limbus_imaging::decode_picture(bytes).ok()?.image;
            return Some(if gray { image.grayscale() } else { image });
        }
        if bytes.len() < self.frame_bytes() {
            return None;
        }
        let rows = (0..self.height).map(|y| self.row(bytes, y));
        Some(match self.format {
            PixelFormat::Y10 | PixelFormat::Y12 | PixelFormat::Y16 => {
                let mut samples = Vec::with_capacity(self.width * self.height);
                rows.for_each(|row| samples.extend(row.as_chunks().0.iter().map(|&sample| self.deep(sample))));
                DynamicImage::ImageLuma16(ImageBuffer::from_raw(width, height, samples)?)
            }
            format if !format.is_gray() && !gray => RgbImage::from_raw(width, height, self.rgb(bytes))?.into(),
            _ => {
                let levels: [u8; 256] = std::array::from_fn(|luma| self.level(luma as u8));
                let mut samples = Vec::with_capacity(self.width * self.height);
                for row in rows {
                    match (self.format, self.range) {
                        (PixelFormat::Yuyv | PixelFormat::Uyvy, _) => {
                            let luma = usize::from(self.format == PixelFormat::Uyvy);
                            samples.extend(
                                row.as_chunks::<2>().0[..self.width].iter().map(|pair| levels[usize::from(pair[luma])]),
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
            } else if self.format == PixelFormat::Uyvy {
                for (pair, &[u, first, v, second]) in line.iter_mut().zip(row.as_chunks().0) {
                    *pair = weights.pair(first, second, u, v);
                }
            } else if self.format == PixelFormat::Yu12 {
                let chroma = bytes[self.plane_row(0, y)..].iter().zip(&bytes[self.plane_row(1, y)..]);
                for (pair, (&[first, second], (&u, &v))) in line.iter_mut().zip(row.as_chunks().0.iter().zip(chroma)) {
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
mod tests;
