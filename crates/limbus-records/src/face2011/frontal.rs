//! What clauses 7 to 10 ask of the frontal types, as far as the fields and the image's headers can show it.

use std::ops::RangeInclusive;

use limbus_imaging::codec::Probe;

use super::{ColorSpace, ImageType, Landmark, LandmarkKind, PostProcessing, Properties, Technology};
use crate::conformance::Tester;
use crate::wire::{Field, Fields, density};

/// 8.4.1 asks for a head of 180 pixels, and 8.3.4 lets it fill three quarters of the width.
const LEAST_FULL_FRONTAL_WIDTH: i64 = 240;
/// Table 36, with the allowance for children, as a record does not tell the age.
const CENTER_X: RangeInclusive<f64> = 0.45..=0.55;
const CENTER_Y: RangeInclusive<f64> = 0.30..=0.60;
/// 7.2.2.
const MOST_ROLL_DEGREES: f64 = 8.0;
/// Landmarks are whole pixels.
const ROUNDING: f64 = 1.0;
/// Densities are rounded too.
const PIXEL_ASPECT: RangeInclusive<f64> = 0.99..=1.01;

/// 7.4.2.1.
pub(crate) fn allows_samples(probe: &Probe) -> bool {
    probe.bits == 8 && matches!(probe.components, 1 | 3)
}

/// 7.4.1.1.
pub(crate) fn has_square_pixels(image: &[u8]) -> bool {
    density::aspect(image).is_none_or(|aspect| PIXEL_ASPECT.contains(&aspect))
}

pub(super) fn test_fields(t: &mut Tester<'_>, face: Fields<'_>, kind: ImageType) {
    let allowed = |code| ColorSpace(code as u8).suits_frontal();
    t.holds("frontal-color", face.get("color space"), allowed, "RGB24, YUV422 or 8-bit gray (7.4.2.1)");
    let visible = |code| !Technology(code as u8).is_infrared();
    t.holds("frontal-infrared", face.get("device technology"), visible, "no near-infrared camera (7.4.4)");
    if kind == ImageType::POST_PROCESSED_FRONTAL {
        let open = |mask| !Properties(mask as u32).contains(Properties::IRIS_NOT_VISIBLE);
        t.should("frontal-eyes", face.get("property mask"), open, "bit 5 clear in a frontal type (5.5.7)");
    }
    if kind.flat() == ImageType::FULL_FRONTAL {
        let expected = format_args!("at least {LEAST_FULL_FRONTAL_WIDTH}, to hold a head of 180 pixels (8.3.4, 8.4.1)");
        t.should("frontal-size", face.get("width"), |width| width >= LEAST_FULL_FRONTAL_WIDTH, expected);
    }
    eyes(t, face, kind);
}

pub(super) fn test_image(t: &mut Tester<'_>, data: &Field, probe: &Probe) {
    let found = format_args!("{} of {} bits", probe.components, probe.bits);
    t.log.require("frontal-color", data, allows_samples(probe), "1 or 3 channels of 8 bits (7.4.2.1)", found);
    let image = data.of(t.bytes);
    let found = format_args!("densities in the ratio {:.3}", density::aspect(image).unwrap_or(1.0));
    t.log.require("pixel-aspect", data, has_square_pixels(image), "square pixels (7.4.1.1)", found);
}

/// The record's own eye landmarks must agree with its type. They are someone's estimate, so this only warns.
fn eyes(t: &mut Tester<'_>, face: Fields<'_>, kind: ImageType) -> Option<()> {
    let eye = |code| Landmark::listed(face).find(|(_, point)| (point.kind, point.code) == (LandmarkKind::MPEG4, code));
    let ((field, left), (_, right)) = (eye(Landmark::LEFT_EYE)?, eye(Landmark::RIGHT_EYE)?);
    let [left, right] = [left, right].map(|eye| crate::Point::new(eye.x.into(), eye.y.into()));
    let (line, center) = (left - right, left.midpoint(right));
    let roll = (line.y.abs() - ROUNDING).max(0.0).atan2(line.x).to_degrees();
    let expected = "the left eye on the picture's right, and a roll within 8° (5.6.5, 7.2.2)";
    t.log.advise("frontal-geometry", field, roll <= MOST_ROLL_DEGREES, expected, format_args!("{roll:.0}°"));
    if kind.flat() == ImageType::FULL_FRONTAL {
        for (at, side, shares) in [(center.x, "width", CENTER_X), (center.y, "height", CENTER_Y)] {
            let size = face.value(side)? as f64;
            let inside = (shares.start() * size - ROUNDING..=shares.end() * size + ROUNDING).contains(&at);
            let expected =
                format_args!("the eyes' midpoint at {} to {} of the {side} (8.3)", shares.start(), shares.end());
            t.log.advise("frontal-geometry", field, inside, expected, format_args!("{:.2}", at / size));
        }
    }
    Some(())
}

/// 10.3.2: a post-processed picture leads back to an original, which 6.2 keeps from being a JPEG if it is a PNG.
pub(super) fn test_origins(t: &mut Tester<'_>, faces: &[Fields<'_>]) {
    let is = |face: &Fields<'_>, name, code: u8| face.value(name) == Some(code.into());
    let processed = |face: &Fields<'_>| is(face, "face image type", ImageType::POST_PROCESSED_FRONTAL.0);
    let named = |face: &Fields<'_>| (face.value("cross reference")? as usize).checked_sub(1);
    // A reference is one byte, so only these can be named.
    let citable: Vec<_> = faces.iter().take(u8::MAX.into()).map(|face| (processed(face), named(face))).collect();
    for face in faces.iter().filter(|face| processed(face)) {
        let Some(first) = named(face).filter(|&index| index < citable.len()) else { continue };
        let found = original(first, &citable).is_some();
        let expected = "the number of a picture that leads to an original (10.3.2)";
        t.holds("cross-reference", face.get("cross reference"), |_| found, expected);
        if is(&faces[first], "image data type", super::DataType::JPEG.0) {
            let no_png = |code| code != i64::from(super::DataType::PNG.0);
            t.holds("png-history", face.get("image data type"), no_png, "no PNG, as the original is a JPEG (6.2)");
        }
    }
}

/// Follows references from the picture at `index`. `pictures` tells of each whether it is post-processed, and from which.
pub(crate) fn original(mut index: usize, pictures: &[(bool, Option<usize>)]) -> Option<usize> {
    for _ in 0..pictures.len().min(u8::MAX.into()) {
        match *pictures.get(index)? {
            (false, _) => return Some(index),
            (true, source) => index = source?,
        }
    }
    None
}

/// Table 19. The editions without that type leave Basic as the only place for such a picture, so this only warns.
pub(super) fn test_basic(t: &mut Tester<'_>, face: Fields<'_>) {
    let plain = |mask| !PostProcessing(mask as u16).needs_original();
    let expected = "bits 0 to 3 alone, as the type is not Post-processed (5.7.7, table 19)";
    t.should("post-processing", face.get("post-processing"), plain, expected);
}
