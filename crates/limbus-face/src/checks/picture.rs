//! Light, color, sharpness, background and equipment.

use limbus_imaging::Side;
use limbus_quality::{Advice, Check, Status};

use super::case::{Case, Framed, rule};
use crate::measure::Rendition;
use crate::rules::FaceLimits;
use crate::stats::largest;

const MORE_LIGHT: Advice = Advice::new("face-more-light");
const LESS_LIGHT: Advice = Advice::new("face-less-light");
const LIGHT_RIGHT: Advice = Advice::new("face-light-right");
const LIGHT_LEFT: Advice = Advice::new("face-light-left");
const LESS_COMPRESSION: Advice = Advice::new("face-less-compression");

/// The checks that compression can change, which are run again on the stored picture.
pub(crate) fn rendition(rendition: Option<&Rendition>, limits: &FaceLimits, allow_gray: bool) -> [Check; 6] {
    let (light, detail) = (rendition.map(|seen| seen.light), rendition.map(|seen| seen.detail));
    let exposure = if light.is_some_and(|light| light.burnt > light.crushed) { LESS_LIGHT } else { MORE_LIGHT };
    let mut color = rule!("color", "7.3.4", "CIELAB").judge(light.and_then(|light| light.color_cast), &limits.color);
    let unwanted_gray = !allow_gray && light.is_some_and(|light| light.color_cast.is_none());
    if unwanted_gray {
        color.status = Status::Fail;
    }
    [
        rule!("exposure", "7.3.2", "%")
            .judge(light.and_then(|light| largest([light.burnt, light.crushed])), &limits.exposure)
            .remedy(exposure),
        rule!("dynamic_range", "B.2.11", "gray levels")
            .judge(light.map(|light| light.gray_levels), &limits.dynamic_range)
            .remedy(exposure),
        rule!("hot_spots", "7.2.8", "%")
            .judge(light.and_then(|light| light.shining), &limits.hot_spots)
            .remedy(Advice::new("face-soften-light")),
        color.remedy(Advice::new(if unwanted_gray { "face-needs-color" } else { "face-white-balance" })),
        rule!("focus", "7.3.3", "mm")
            .judge(detail.and_then(|detail| detail.blur_mm), &limits.focus)
            .remedy(Advice::new("face-focus")),
        rule!("compression", "B.3.3", "gray levels")
            .judge(detail.and_then(|detail| detail.block_steps), &limits.compression)
            .remedy(LESS_COMPRESSION),
    ]
}

/// B.3.3: what storing cost.
pub(crate) fn stored(fidelity_db: f64, bytes: usize, limits: &FaceLimits) -> [Check; 2] {
    [
        rule!("stored_fidelity", "B.3.3", "dB").judge(fidelity_db, &limits.stored_fidelity).remedy(LESS_COMPRESSION),
        rule!("stored_size", "B.3.3.2", "bytes")
            .judge(bytes as f64, &limits.stored_size)
            .advise(LESS_COMPRESSION, Advice::new("face-more-compression")),
    ]
}

/// 7.2.7, C.2.1.2 and B.2.8.
pub(super) fn light(case: &Case) -> [Check; 4] {
    let limits = case.limits;
    let light = |face: &Framed| face.subject.rendition.light;
    [
        rule!("lighting", "7.2.7", "ratio")
            .judge(case.frontal(|face| light(face).cheek_ratio), &limits.lighting)
            .advise(LIGHT_RIGHT, LIGHT_LEFT),
        rule!("face_shadow", "B.2.7", "EV")
            .judge(case.frontal(|face| light(face).shadow_stops), &limits.face_shadow)
            .remedy(case.either(|face| light(face).shadow_side == Side::Right, LIGHT_RIGHT, LIGHT_LEFT)),
        rule!("lighting_zones", "C.2.1.2", "EV")
            .judge(case.frontal(|face| light(face).zone_stops), &limits.lighting_zones)
            .remedy(Advice::new("face-even-light")),
        rule!("eye_shadow", "B.2.8", "EV")
            .judge(case.frontal(|face| light(face).socket_stops), &limits.eye_shadow)
            .remedy(Advice::new("face-lower-light")),
    ]
}

/// B.2.9.
pub(super) fn background(case: &Case) -> [Check; 3] {
    let limits = case.limits;
    [
        rule!("background", "B.2.9.3", "%")
            .judge(case.value(|face| face.background.busy), &limits.background)
            .remedy(Advice::new("face-plain-background")),
        rule!("background_shadow", "B.2.9.2", "CIELAB")
            .judge(case.value(|face| face.background.unevenness), &limits.background_shadow)
            .remedy(Advice::new("face-background-shadow")),
        rule!("background_contrast", "B.2.9.1", "%")
            .judge(case.value(|face| face.background.outline), &limits.background_contrast)
            .remedy(Advice::new("face-background-contrast")),
    ]
}

/// 7.4. Square pixels cannot be told from a face, nor a mild cast from a tan, so those come from the calibration.
pub(super) fn equipment(case: &Case) -> [Check; 3] {
    let excess = |gain: f64| 100.0 * (gain.max(gain.recip()) - 1.0);
    let cast = case.optics.white_balance.map(|[red, _, blue]| excess(red).max(excess(blue)));
    [
        rule!("interlacing", "7.4.3", "ratio")
            .judge(case.value(|face| face.subject.rendition.detail.combing), &case.limits.interlacing)
            .remedy(Advice::new("face-progressive")),
        rule!("pixel_aspect", "7.4.1.1", "ratio")
            .judge(case.optics.pixel_aspect, &case.limits.pixel_aspect)
            .remedy(Advice::new("face-square-pixels")),
        rule!("white_balance", "B.2.14", "%")
            .judge(cast, &case.limits.white_balance)
            .remedy(Advice::new("face-white-balance")),
    ]
}
