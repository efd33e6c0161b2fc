//! What a camera notes in EXIF: the date, and the color space where it embeds no profile.

use moxcms::ColorProfile;

use super::directory::Directory;
use crate::photo_date::PhotoDate;

const PRIMARIES: u16 = 319;
const EXIF_DIRECTORY: u16 = 0x8769;
const DATE_TAKEN: u16 = 0x9003;
const ZONE_TAKEN: u16 = 0x9011;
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

/// Every container keeps EXIF as a TIFF header behind a short name, near one end of the file.
pub(super) fn date(file: &[u8]) -> Option<PhotoDate> {
    const REACH: usize = 256 << 10;
    let is_named = |before: &[u8]| {
        let in_webp = before.len() >= 8 && before[before.len() - 8..].starts_with(b"EXIF");
        before.is_empty() || before.ends_with(b"Exif\0\0") || before.ends_with(b"eXIf") || in_webp
    };
    let head = file.len().min(REACH);
    let mut starts = (0..head).chain(file.len().saturating_sub(REACH).max(head)..file.len());
    let start = starts
        .find(|&at| matches!(file[at..], [b'I', b'I', 42, 0, ..] | [b'M', b'M', 0, 42, ..]) && is_named(&file[..at]))?;
    let exif = Directory::first(&file[start..])?.child(EXIF_DIRECTORY)?;
    let text = |tag| Some(str::from_utf8(exif.entry(tag)?.bytes).ok()?.trim_end_matches('\0'));
    PhotoDate::from_exif(text(DATE_TAKEN)?, text(ZONE_TAKEN))
}
