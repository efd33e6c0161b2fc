//! Practice pictures in the cameras' formats. The host renders them, because the emulated guest is slow.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result};
use image::RgbImage;
use image::codecs::jpeg::JpegEncoder;
use limbus_imaging::Side;
use limbus_practice::{EyeScene, FaceScene, TargetScene};

/// How many frames of a picture there are, each with its own noise. It shares no factor with a driver's count of
/// buffers, so that a buffer never gets the frame that it holds already.
pub(crate) const TAKES: usize = 3;
/// The pixel aspect of [`Picture::StretchedTarget`].
pub(crate) const STRETCH: f64 = 1.02;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Picture {
    Face,
    Eye(Side),
    /// The iris calibration target, through pixels that are not square.
    StretchedTarget,
    /// A small face, for the scenarios that judge nothing.
    Sitter,
    /// As small, and much darker: who must never be delivered in the sitter's place.
    Stranger,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Grey,
    Y10,
    Y16,
    /// BT.601, limited range.
    Yuyv,
    /// The same, in full range. UVC has no way to announce that.
    YuyvFull,
    /// BT.709, limited range.
    Nv12,
    /// Without Huffman tables.
    Mjpeg,
    /// Not for cameras: what the color formats are compared with.
    Rgb,
}

impl Picture {
    pub(crate) const fn size(self) -> (u32, u32) {
        match self {
            Self::Face => (480, 640),
            Self::Eye(_) | Self::StretchedTarget => (640, 480),
            Self::Sitter | Self::Stranger => (192, 256),
        }
    }

    const fn formats(self) -> &'static [Format] {
        use Format::*;
        match self {
            Self::Face => &[Mjpeg],
            Self::Eye(_) | Self::StretchedTarget => &[Grey],
            Self::Sitter | Self::Stranger => &[Grey, Y10, Y16, Yuyv, YuyvFull, Nv12, Mjpeg, Rgb],
        }
    }

    fn file(self, format: Format, take: usize) -> String {
        format!("{self:?}.{format:?}.{take}")
    }

    pub(crate) fn load(self, format: Format, take: usize) -> Result<Vec<u8>> {
        let path = Path::new("/pictures").join(self.file(format, take));
        fs::read(&path).with_context(|| path.display().to_string())
    }

    fn render(self, take: usize) -> RgbImage {
        let ((width, height), seed) = (self.size(), take as u64 + 1);
        if let Self::Eye(side) = self {
            return EyeScene::of(side).with(|eye| eye.noise_seed = seed).render().frame().rgb().into_owned();
        }
        if self == Self::StretchedTarget {
            let scene = TargetScene::default()
                .with(|target| (target.width, target.height, target.pixel_aspect) = (width, height, STRETCH));
            return scene.frames(TAKES as _)[take].rgb().into_owned();
        }
        let exposure = if self == Self::Stranger { -3.0 } else { 0.0 };
        let scene = FaceScene::default()
            .with(|face| (face.width, face.height, face.exposure, face.noise_seed) = (width, height, exposure, seed));
        scene.render().frame().rgb().into_owned()
    }
}

pub(crate) fn render(folder: &Path) -> Result<()> {
    fs::create_dir_all(folder)?;
    for picture in [
        Picture::Face,
        Picture::Eye(Side::Right),
        Picture::Eye(Side::Left),
        Picture::StretchedTarget,
        Picture::Sitter,
        Picture::Stranger,
    ] {
        for take in 0..TAKES {
            let image = picture.render(take);
            for &format in picture.formats() {
                fs::write(folder.join(picture.file(format, take)), encode(&image, format)?)?;
            }
        }
    }
    Ok(())
}

fn encode(image: &RgbImage, format: Format) -> Result<Vec<u8>> {
    let (red, blue) = if format == Format::Nv12 { (0.2126, 0.0722) } else { (0.299, 0.114) };
    // Luma from 0 to 1, and the color differences from -0.5 to 0.5.
    let convert = |rgb: &image::Rgb<u8>| {
        let [r, g, b] = rgb.0.map(|sample| f64::from(sample) / 255.0);
        let luma = red * r + (1.0 - red - blue) * g + blue * b;
        [luma, (b - luma) / (2.0 - 2.0 * blue), (r - luma) / (2.0 - 2.0 * red)]
    };
    let pixels: Vec<[f64; 3]> = image.pixels().map(convert).collect();
    let (black, luma_span, chroma_span) =
        if format == Format::YuyvFull { (0.0, 255.0, 255.0) } else { (16.0, 219.0, 224.0) };
    let luma = |pixel: &[f64; 3]| (black + luma_span * pixel[0]).round() as u8;
    let chroma = |block: &[[f64; 3]], channel: usize| {
        (128.0 + chroma_span * block.iter().map(|pixel| pixel[channel]).sum::<f64>() / block.len() as f64).round() as u8
    };
    let deep = |white: f64| pixels.iter().flat_map(|pixel| ((pixel[0] * white).round() as u16).to_le_bytes()).collect();
    let width = image.width() as usize;
    Ok(match format {
        Format::Grey => pixels.iter().map(|pixel| (pixel[0] * 255.0).round() as u8).collect(),
        Format::Y10 => deep(1023.0),
        Format::Y16 => deep(65535.0),
        Format::Yuyv | Format::YuyvFull => {
            pixels.chunks(2).flat_map(|two| [luma(&two[0]), chroma(two, 1), luma(&two[1]), chroma(two, 2)]).collect()
        }
        Format::Nv12 => {
            let blocks = pixels.chunks(2 * width).flat_map(|rows| {
                (0..width).step_by(2).map(move |x| [rows[x], rows[x + 1], rows[width + x], rows[width + x + 1]])
            });
            pixels.iter().map(luma).chain(blocks.flat_map(|block| [chroma(&block, 1), chroma(&block, 2)])).collect()
        }
        Format::Mjpeg => {
            // This encoder uses the standard tables, which a camera may leave out.
            let mut jpeg = Vec::new();
            image.write_with_encoder(JpegEncoder::new_with_quality(&mut jpeg, 92))?;
            without_huffman_tables(&jpeg)
        }
        Format::Rgb => image.to_vec(),
    })
}

fn without_huffman_tables(jpeg: &[u8]) -> Vec<u8> {
    const HUFFMAN_TABLES: u8 = 0xC4;
    const START_OF_SCAN: u8 = 0xDA;
    let (mut kept, mut rest) = (jpeg[..2].to_vec(), &jpeg[2..]);
    while rest[1] != START_OF_SCAN {
        let (segment, after) = rest.split_at(2 + usize::from(u16::from_be_bytes([rest[2], rest[3]])));
        if segment[1] != HUFFMAN_TABLES {
            kept.extend(segment);
        }
        rest = after;
    }
    [&kept, rest].concat()
}
