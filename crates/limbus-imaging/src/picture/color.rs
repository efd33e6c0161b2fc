//! Color profiles and color spaces.

use image::{DynamicImage, RgbImage, RgbaImage};
use moxcms::{ColorProfile, DataColorSpace, Layout, RenderingIntent, TransformExecutor, TransformOptions};

use crate::ImageError;

pub(super) fn read_profile(icc: &[u8]) -> Option<ColorProfile> {
    ColorProfile::new_from_slice(icc).ok()
}

/// Converts RGB samples to sRGB. They stay as they are under a profile that is not RGB, as in browsers.
pub(super) fn convert_to_srgb(image: &mut DynamicImage, source: &ColorProfile) {
    if source.color_space != DataColorSpace::Rgb {
        return;
    }
    let (target, options) = (ColorProfile::new_srgb(), TransformOptions::default());
    let Ok(narrow) = source.create_transform_8bit(Layout::Rgb, &target, Layout::Rgb, options) else { return };
    if changes_nothing(narrow.as_ref()) {
        return;
    }
    match image {
        DynamicImage::ImageRgb8(samples) => apply(narrow.as_ref(), samples),
        DynamicImage::ImageRgb16(samples) => {
            if let Ok(deep) = source.create_transform_16bit(Layout::Rgb, &target, Layout::Rgb, options) {
                apply(deep.as_ref(), samples);
            }
        }
        _ => {}
    }
}

/// Most embedded profiles are one of the many spellings of sRGB, and converting would only add rounding.
fn changes_nothing(transform: &(impl TransformExecutor<u8> + ?Sized)) -> bool {
    const LEVELS: [u8; 4] = [40, 100, 170, 230];
    let patches: Vec<u8> = (0..64).flat_map(|patch| [patch, patch / 4, patch / 16].map(|at| LEVELS[at % 4])).collect();
    let mut converted = patches.clone();
    apply(transform, &mut converted);
    patches.iter().zip(&converted).all(|(before, after)| before.abs_diff(*after) <= 1)
}

fn apply<T: Copy + Default>(transform: &(impl TransformExecutor<T> + ?Sized), samples: &mut [T]) {
    let mut converted = [T::default(); 3 * 4096];
    for run in samples.chunks_mut(converted.len()) {
        let converted = &mut converted[..run.len()];
        if transform.transform(run, converted).is_ok() {
            run.copy_from_slice(converted);
        }
    }
}

/// Without a profile, inks are taken for the plain opposites of light, as the programs that write none mean them.
pub(super) fn inks_to_srgb(inks: &RgbaImage, profile: Option<&ColorProfile>) -> Result<RgbImage, ImageError> {
    let mut light = RgbImage::new(inks.width(), inks.height());
    let Some(press) = profile.filter(|profile| profile.color_space == DataColorSpace::Cmyk) else {
        for (light, ink) in light.as_chunks_mut::<3>().0.iter_mut().zip(inks.as_chunks::<4>().0) {
            let left = ink.map(|ink| u32::from(u8::MAX - ink));
            *light = [0, 1, 2].map(|channel| ((left[channel] * left[3] + 127) / 255) as u8);
        }
        return Ok(light);
    };
    let unusable = |_| ImageError::unsupported("CMYK", "its color profile cannot be applied; save it as sRGB");
    let (srgb, perceptual) = (ColorProfile::new_srgb(), TransformOptions::default());
    let measured = TransformOptions { rendering_intent: RenderingIntent::RelativeColorimetric, ..perceptual };
    let transform = press
        .create_transform_8bit(Layout::Rgba, &srgb, Layout::Rgb, measured)
        .or_else(|_| press.create_transform_8bit(Layout::Rgba, &srgb, Layout::Rgb, perceptual))
        .map_err(unusable)?;
    transform.transform(inks, &mut light).map_err(unusable)?;

    // Ink never gets as dark as a screen. Editors squeeze the shadows to fit, and this stretches them back.
    let (mut darkest_ink, mut darkest) = ([u8::MAX; 4], [0; 3]);
    if let Ok(to_ink) = srgb.create_transform_8bit(Layout::Rgb, press, Layout::Rgba, perceptual) {
        to_ink.transform(&[0; 3], &mut darkest_ink).map_err(unusable)?;
    }
    transform.transform(&darkest_ink, &mut darkest).map_err(unusable)?;
    let black = darkest.into_iter().zip(LUMINANCE).map(|(level, weight)| weight * linear(level)).sum::<f32>();
    let stretched: [u8; 256] = std::array::from_fn(|level| encoded((linear(level as u8) - black) / (1.0 - black)));
    light.iter_mut().for_each(|level| *level = stretched[usize::from(*level)]);
    Ok(light)
}

const LUMINANCE: [f32; 3] = [0.2126, 0.7152, 0.0722];
/// The luma weights of JPEG, which are also TIFF's default.
pub(super) const REC_601: [f32; 3] = [0.299, 0.587, 0.114];

fn linear(level: u8) -> f32 {
    let value = f32::from(level) / 255.0;
    if value <= 0.04045 { value / 12.92 } else { ((value + 0.055) / 1.055).powf(2.4) }
}

fn encoded(light: f32) -> u8 {
    let value = if light <= 0.003_130_8 { 12.92 * light } else { 1.055 * light.powf(1.0 / 2.4) - 0.055 };
    (255.0 * value + 0.5) as u8
}

/// Luma runs from 0 to 255, and the two differences lie around 0.
pub(super) fn from_ycbcr([luma, blue, red]: [f32; 3], weights: [f32; 3]) -> [u8; 3] {
    let (red, blue) = (luma + red * (2.0 - 2.0 * weights[0]), luma + blue * (2.0 - 2.0 * weights[2]));
    let green = (luma - weights[0] * red - weights[2] * blue) / weights[1];
    [red, green, blue].map(|level| (level + 0.5) as u8)
}

/// CIELAB under D50, as editors write it.
pub(super) fn from_lab([lightness, a, b]: [f32; 3]) -> [u8; 3] {
    const WHITE: [f32; 3] = [0.9642, 1.0, 0.8249];
    const TO_SRGB: [[f32; 3]; 3] = [[3.1339, -1.6169, -0.4906], [-0.9788, 1.9161, 0.0335], [0.0719, -0.2290, 1.4052]];
    const KNEE: f32 = 6.0 / 29.0;
    let middle = (lightness + 16.0) / 116.0;
    let expand = |root: f32| if root > KNEE { root.powi(3) } else { 3.0 * KNEE * KNEE * (root - 4.0 / 29.0) };
    let xyz = [middle + a / 500.0, middle, middle - b / 200.0].map(expand);
    TO_SRGB.map(|row| encoded((0..3).map(|axis| row[axis] * WHITE[axis] * xyz[axis]).sum()))
}
