//! The color space that a camera names in EXIF, where it embeds no profile.

use moxcms::ColorProfile;

use super::directory::Directory;

const PRIMARIES: u16 = 319;
const EXIF_DIRECTORY: u16 = 0x8769;
const COLOR_SPACE: u16 = 0xA001;
const INTEROPERABILITY_DIRECTORY: u16 = 0xA005;
const INTEROPERABILITY_INDEX: u16 = 1;

const SRGB: usize = 1;
/// Not in the standard, but some cameras write it.
const ADOBE_RGB: usize = 2;
/// DCF's name for its optional color space.
const ADOBE_INDEX: &[u8] = b"R03";
const ADOBE_GREEN: [f32; 2] = [0.21, 0.71];

pub(super) fn color_profile(first: Directory<'_>) -> Option<ColorProfile> {
    let exif = first.child(EXIF_DIRECTORY)?;
    let index = exif.child(INTEROPERABILITY_DIRECTORY).and_then(|directory| directory.entry(INTEROPERABILITY_INDEX));
    let has_adobe_green = |[_, _, x, y]: [f32; 4]| (x - ADOBE_GREEN[0]).abs().max((y - ADOBE_GREEN[1]).abs()) < 0.005;
    let is_adobe = match exif.number(COLOR_SPACE) {
        Some(SRGB) => false,
        Some(ADOBE_RGB) => true,
        _ => {
            index.is_some_and(|index| index.bytes.starts_with(ADOBE_INDEX))
                || first.fractions(PRIMARIES).is_some_and(has_adobe_green)
        }
    };
    is_adobe.then(ColorProfile::new_adobe_rgb)
}
