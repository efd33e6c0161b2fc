//! Embedded color profiles.

use image::DynamicImage;
use moxcms::{ColorProfile, DataColorSpace, Layout, TransformExecutor, TransformOptions};

/// Converts RGB samples to sRGB. They stay as they are under a profile that is unreadable or not RGB, as in browsers.
pub(super) fn convert_to_srgb(image: &mut DynamicImage, profile: &[u8]) {
    let Ok(source) = ColorProfile::new_from_slice(profile) else { return };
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
