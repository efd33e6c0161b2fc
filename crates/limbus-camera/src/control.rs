//! The standard controls that a profile may set, under the names that `v4l2-ctl` shows.

use serde::Deserialize;

/// Profiles set controls in this order, so each automatic comes before the value that it would override.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Control {
    AutoExposure,
    ExposureDynamicFramerate,
    FocusAutomaticContinuous,
    WhiteBalanceAutomatic,
    PowerLineFrequency,
    /// In units of 0.1 ms.
    ExposureTimeAbsolute,
    FocusAbsolute,
    ZoomAbsolute,
    WhiteBalanceTemperature,
    BacklightCompensation,
    Brightness,
    Contrast,
    Saturation,
    Hue,
    Gamma,
    Gain,
    Sharpness,
}

/// The value of [`Control::AutoExposure`] that leaves the exposure to us.
pub(crate) const MANUAL_EXPOSURE: i32 = 1;

impl Control {
    /// The automatic that locks this control while it is on, and the value that switches it off.
    pub(crate) const fn automatic(self) -> Option<(Self, i32)> {
        match self {
            Self::ExposureTimeAbsolute => Some((Self::AutoExposure, MANUAL_EXPOSURE)),
            Self::FocusAbsolute => Some((Self::FocusAutomaticContinuous, 0)),
            Self::WhiteBalanceTemperature => Some((Self::WhiteBalanceAutomatic, 0)),
            _ => None,
        }
    }

    #[cfg(target_os = "linux")]
    pub(crate) const fn v4l2_id(self) -> u32 {
        const USER: u32 = 0x0098_0900;
        const CAMERA: u32 = 0x009A_0900;
        match self {
            Self::Brightness => USER,
            Self::Contrast => USER + 1,
            Self::Saturation => USER + 2,
            Self::Hue => USER + 3,
            Self::WhiteBalanceAutomatic => USER + 12,
            Self::Gamma => USER + 16,
            Self::Gain => USER + 19,
            Self::PowerLineFrequency => USER + 24,
            Self::WhiteBalanceTemperature => USER + 26,
            Self::Sharpness => USER + 27,
            Self::BacklightCompensation => USER + 28,
            Self::AutoExposure => CAMERA + 1,
            Self::ExposureTimeAbsolute => CAMERA + 2,
            Self::ExposureDynamicFramerate => CAMERA + 3,
            Self::FocusAbsolute => CAMERA + 10,
            Self::FocusAutomaticContinuous => CAMERA + 12,
            Self::ZoomAbsolute => CAMERA + 13,
        }
    }

    /// As a profile spells it.
    pub(crate) fn key(self) -> String {
        let words = format!("{self:?}").chars().fold(String::new(), |mut key, letter| {
            key.extend(letter.is_uppercase().then_some('_'));
            key.push(letter.to_ascii_lowercase());
            key
        });
        words[1..].to_owned()
    }
}

/// Where a control stands, and how far it goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Setting {
    pub(crate) value: i32,
    pub(crate) min: i32,
    pub(crate) max: i32,
    pub(crate) step: i32,
    pub(crate) default: i32,
}

/// Bytes for one control of a vendor's extension unit.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Command {
    pub(crate) unit: u8,
    pub(crate) selector: u8,
    pub(crate) data: Vec<u8>,
}
