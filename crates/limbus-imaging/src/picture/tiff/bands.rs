//! A TIFF's samples, decompressed and not interpreted.

use std::io::{Cursor, ErrorKind};

use image::{ImageBuffer, Pixel};
use tiff::TiffError;
use tiff::decoder::{Decoder, Limits};

use super::{NAME, model, tag, unsupported};
use crate::error::check_size;
use crate::picture::directory::Directory;
use crate::{ImageError, MAX_FILE_BYTES};

const MOST_BANDS: usize = 8;

pub(super) struct Bands {
    pub count: usize,
    pub bits: usize,
    size: (u32, u32),
    /// In the machine's byte order.
    data: Vec<u8>,
    row_bytes: usize,
    /// From one band's plane to the next, where each band has its own.
    plane_bytes: Option<usize>,
}

impl Bands {
    pub(super) fn read(bytes: &[u8], tags: Directory<'_>) -> Result<Self, ImageError> {
        // The decoder refuses the color models that it cannot interpret, but hands out any number of gray bands.
        let mut as_gray = bytes.to_vec();
        if let Some(entry) = tags.entry(tag::COLOR_MODEL).filter(|entry| !entry.bytes.is_empty()) {
            let field = &mut as_gray[entry.at..][..entry.bytes.len()];
            field.fill(0);
            field[if tags.is_little_endian() { 0 } else { entry.bytes.len() - 1 }] = model::BLACK_IS_ZERO as u8;
        }
        let mut limits = Limits::default();
        (limits.decoding_buffer_size, limits.intermediate_buffer_size) = (MAX_FILE_BYTES as usize, bytes.len());
        let mut decoder = Decoder::new(Cursor::new(as_gray)).map_err(explain)?.with_limits(limits);
        let size = decoder.dimensions().map_err(explain)?;
        check_size(NAME, size.0, size.1)?;
        let color = decoder.colortype().map_err(explain)?;
        let (count, bits) = (usize::from(color.num_samples()), usize::from(color.bit_depth()));
        if count > MOST_BANDS || bits > 16 {
            return Err(unsupported(format_args!("{count} channels of {bits} bits")));
        }
        let layout = decoder.image_buffer_layout().map_err(explain)?;
        if layout.complete_len > MAX_FILE_BYTES as usize {
            return Err(ImageError::FileTooLarge);
        }
        let mut data = vec![0; layout.complete_len];
        decoder.read_image_bytes(&mut data).map_err(explain)?;
        let plane_bytes = layout.plane_stride.filter(|_| layout.planes > 1).map(usize::from);
        Ok(Self { count, bits, size, data, row_bytes: layout.row_stride.map_or(0, usize::from), plane_bytes })
    }

    /// A sample on the scale from 0 to 255.
    pub(super) fn level(&self, sample: u16) -> f32 {
        f32::from(sample) * 255.0 / ((1 << self.bits) - 1) as f32
    }

    /// Makes a picture from each pixel's samples.
    pub(super) fn map<P: Pixel, const CHANNELS: usize>(
        &self,
        convert: impl Fn(&[u16]) -> [P::Subpixel; CHANNELS],
    ) -> ImageBuffer<P, Vec<P::Subpixel>> {
        let (width, height) = (self.size.0 as usize, self.size.1 as usize);
        let (mut samples, mut pixel) = (Vec::with_capacity(width * height * CHANNELS), [0; MOST_BANDS]);
        for y in 0..height {
            for x in 0..width {
                (0..self.count).for_each(|band| pixel[band] = self.sample(x, y, band));
                samples.extend(convert(&pixel));
            }
        }
        ImageBuffer::from_raw(self.size.0, self.size.1, samples).expect("every pixel was converted")
    }

    fn sample(&self, x: usize, y: usize, band: usize) -> u16 {
        let (plane, index) = self.plane_bytes.map_or((0, x * self.count + band), |bytes| (band * bytes, x));
        let at = plane + y * self.row_bytes + index * self.bits / 8;
        match self.bits {
            16 => u16::from_ne_bytes([self.data[at], self.data[at + 1]]),
            bits => u16::from(self.data[at] << (index * bits % 8) >> (8 - bits)),
        }
    }
}

fn explain(error: TiffError) -> ImageError {
    match error {
        TiffError::IoError(io) if io.kind() == ErrorKind::UnexpectedEof => ImageError::Truncated(NAME),
        TiffError::UnsupportedError(what) => ImageError::unsupported(NAME, format_args!("{what}; save it as PNG")),
        error => ImageError::damaged(NAME, error),
    }
}
