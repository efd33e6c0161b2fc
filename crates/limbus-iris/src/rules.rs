//! The `[iris]` table of a profile.

use std::sync::LazyLock;

use limbus_quality::Limit;
use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize};

/// What a profile asks of an iris capture. The default is that of the `iso` profile.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct IrisRules {
    /// Two [`Signature`](crate::Signature)s closer than this show the same eye.
    #[serde(deserialize_with = "distance")]
    pub same_eye_distance: f64,
    pub limits: IrisLimits,
}

/// One limit for each check, under the check's id. `shape_aspect` serves `pixel_aspect` without a calibration, and
/// `slant` serves `roll` with one eye in view.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct IrisLimits {
    #[serde(deserialize_with = "percent")]
    pub iris_found: Limit,
    #[serde(deserialize_with = "magnitude")]
    pub diameter: Limit,
    #[serde(deserialize_with = "magnitude")]
    pub resolution: Limit,
    #[serde(deserialize_with = "magnitude")]
    pub focus: Limit,
    #[serde(deserialize_with = "magnitude")]
    pub compression: Limit,
    #[serde(deserialize_with = "bits")]
    pub gray_levels: Limit,
    #[serde(deserialize_with = "percent")]
    pub clipping: Limit,
    #[serde(deserialize_with = "percent")]
    pub exposure: Limit,
    #[serde(deserialize_with = "gray_difference")]
    pub iris_sclera_contrast: Limit,
    #[serde(deserialize_with = "gray_difference")]
    pub pupil_iris_contrast: Limit,
    #[serde(deserialize_with = "percent")]
    pub visible_iris: Limit,
    #[serde(deserialize_with = "magnitude")]
    pub pixel_aspect: Limit,
    #[serde(deserialize_with = "magnitude")]
    pub shape_aspect: Limit,
    #[serde(deserialize_with = "magnitude")]
    pub margins: Limit,
    #[serde(deserialize_with = "magnitude")]
    pub noise: Limit,
    #[serde(deserialize_with = "leaning")]
    pub eye_side: Limit,
    #[serde(deserialize_with = "leaning")]
    pub upright: Limit,
    pub roll: Limit,
    #[serde(deserialize_with = "magnitude")]
    pub pupil_size: Limit,
    #[serde(deserialize_with = "percent")]
    pub eyewear: Limit,
    #[serde(deserialize_with = "magnitude")]
    pub optical_resolution: Limit,
    #[serde(deserialize_with = "magnitude")]
    pub wavelength: Limit,
    #[serde(deserialize_with = "magnitude")]
    pub illumination_angle: Limit,
    #[serde(deserialize_with = "magnitude")]
    pub illuminator_above: Limit,
    pub distortion: Limit,
    #[serde(deserialize_with = "percent")]
    pub margin_adequacy: Limit,
    #[serde(deserialize_with = "magnitude")]
    pub gaze: Limit,
    #[serde(deserialize_with = "magnitude")]
    pub motion_blur: Limit,
    #[serde(deserialize_with = "magnitude")]
    pub interlacing: Limit,
    #[serde(deserialize_with = "percent")]
    pub sclera_contrast_ratio: Limit,
    #[serde(deserialize_with = "percent")]
    pub pupil_contrast_ratio: Limit,
    #[serde(deserialize_with = "percent")]
    pub pupil_circularity: Limit,
    #[serde(deserialize_with = "bits")]
    pub gray_utilization: Limit,
    #[serde(deserialize_with = "magnitude")]
    pub iris_radius: Limit,
    #[serde(deserialize_with = "percent")]
    pub dilation: Limit,
    #[serde(deserialize_with = "percent")]
    pub concentricity: Limit,
    #[serde(deserialize_with = "percent")]
    pub sharpness: Limit,
    #[serde(deserialize_with = "magnitude", default = "iso::contrast_to_noise")]
    pub contrast_to_noise: Limit,
    #[serde(deserialize_with = "percent", default = "iso::color")]
    pub color: Limit,
    #[serde(deserialize_with = "magnitude", default = "iso::printed_pattern")]
    pub printed_pattern: Limit,
    #[serde(default = "iso::slant")]
    pub slant: Limit,
    #[serde(deserialize_with = "magnitude", default = "iso::look_aside")]
    pub look_aside: Limit,
    #[serde(deserialize_with = "leaning", default = "iso::eye_order")]
    pub eye_order: Limit,
    #[serde(deserialize_with = "leaning", default = "iso::pair_upright")]
    pub pair_upright: Limit,
}

/// The `[iris]` table of the `iso` profile, as it is written.
static ISO: LazyLock<toml::Value> = LazyLock::new(|| {
    let profile: Result<toml::Table, _> = include_str!("../../../config/iso.toml").parse();
    profile.ok().and_then(|mut profile| profile.remove("iris")).expect("config/iso.toml has an [iris] table")
});

/// Rules that were saved before a limit existed get that of `iso`. It is read from the plain table, since reading it from
/// `IrisRules::default()` would wait on itself for a limit that `iso` lacks.
mod iso {
    use limbus_quality::Limit;

    pub(super) fn limit(iris: &toml::Value, id: &str) -> Limit {
        let limit = iris.get("limits").and_then(|limits| limits.get(id)?.clone().try_into().ok());
        limit.unwrap_or_else(|| panic!("config/iso.toml has no valid iris.limits.{id}"))
    }

    macro_rules! defaults {
        ($($id:ident),*) => { $(pub(super) fn $id() -> Limit { limit(&super::ISO, stringify!($id)) })* };
    }
    defaults!(contrast_to_noise, color, printed_pattern, slant, look_aside, eye_order, pair_upright);
}

impl Default for IrisRules {
    fn default() -> Self {
        static RULES: LazyLock<IrisRules> =
            LazyLock::new(|| ISO.clone().try_into().expect("the built-in profile is valid"));
        RULES.clone()
    }
}

fn distance<'de, D: Deserializer<'de>>(deserializer: D) -> Result<f64, D::Error> {
    match f64::deserialize(deserializer)? {
        distance @ 0.0..=0.4 => Ok(distance),
        other => Err(D::Error::custom(format!("{other} is not from 0 to 0.4; different eyes lie around 0.44"))),
    }
}

/// Refuses a limit that no value from `least` to `most` could meet.
fn reachable<'de, D: Deserializer<'de>>(deserializer: D, least: f64, most: f64) -> Result<Limit, D::Error> {
    let limit = Limit::deserialize(deserializer)?;
    match (limit.min, limit.max) {
        (Some(min), _) if min > most => {
            Err(D::Error::custom(format!("min {min} is above {most}, so nothing could pass")))
        }
        (_, Some(max)) if max < least => {
            Err(D::Error::custom(format!("max {max} is below {least}, so nothing could pass")))
        }
        _ => Ok(limit),
    }
}

fn percent<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Limit, D::Error> {
    reachable(deserializer, 0.0, 100.0)
}

fn gray_difference<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Limit, D::Error> {
    reachable(deserializer, 0.0, 255.0)
}

fn bits<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Limit, D::Error> {
    reachable(deserializer, 0.0, 8.0)
}

fn leaning<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Limit, D::Error> {
    reachable(deserializer, -1.0, 1.0)
}

fn magnitude<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Limit, D::Error> {
    reachable(deserializer, 0.0, f64::INFINITY)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn iso_without(id: &str) -> toml::Value {
        let mut iris = ISO.clone();
        iris["limits"].as_table_mut().unwrap().remove(id).unwrap();
        iris
    }

    #[test]
    fn rules_that_lack_a_later_limit_get_that_of_iso() {
        assert_eq!(iso_without("slant").try_into::<IrisRules>().unwrap(), IrisRules::default());
    }

    #[test]
    #[should_panic = "config/iso.toml has no valid iris.limits.slant"]
    fn a_limit_that_iso_itself_lacks_is_named() {
        iso::limit(&iso_without("slant"), "slant");
    }
}
