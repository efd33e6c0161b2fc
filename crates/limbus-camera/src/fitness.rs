//! What a camera seems to be where no profile says so, and why another is preferred to it.

use std::fmt;

use serde::Serialize;

use crate::kinds::Role;
use crate::mode::Mode;

/// The shorter side that an iris picture needs.
const IRIS_SIDE: u32 = 480;
/// The sensor of most monochrome modules has this size, and few color sensors do.
const OV9281_SIZE: (u32, u32) = (1280, 800);
/// Words in a camera's name, in lower case, that mean a sensor without color.
const MONOCHROME_WORDS: [&str; 5] = ["ov9281", "ov7251", "ov2311", "mono", "monochrome"];

/// Why `camera` does not mean this camera. The gravest comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum PassedOver {
    /// It measures distances, or lights the scene with a depth camera's dots.
    Depth,
    LoginSensor,
    MaybeMonochrome,
    Unusable,
    Undescribed,
    NotUsb,
    FewerPixels,
    /// It fits as well as the chosen one, which only comes first in the list.
    Tie,
}

impl fmt::Display for PassedOver {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Depth => "it is a depth sensor",
            Self::LoginSensor => "it looks like an infrared sensor for face login, which cannot resolve an iris",
            Self::MaybeMonochrome => "its size is that of a monochrome module; if it is one, give it an iris role",
            Self::Unusable => "it cannot be used now",
            Self::Undescribed => "another camera has a profile of its own",
            Self::NotUsb => "it is not on USB and has no profile, so it may be no camera",
            Self::FewerPixels => "another camera has more pixels",
            Self::Tie => "another camera fits equally and comes first; name the one you want",
        })
    }
}

fn largest(modes: &[Mode]) -> Option<Mode> {
    modes.iter().copied().max_by_key(|mode| mode.pixels())
}

pub(crate) fn guess_role(name: &str, modes: &[Mode]) -> Role {
    let most = |gray: bool| modes.iter().filter(|mode| mode.format.is_gray() == gray).map(|mode| mode.pixels()).max();
    // Login sensors send their infrared picture as a small square, in whatever format.
    let small_square = largest(modes).is_some_and(|mode| mode.width == mode.height && mode.width < IRIS_SIDE);
    let name = name.to_lowercase();
    let named_so = name.split(|letter: char| !letter.is_alphanumeric()).any(|word| MONOCHROME_WORDS.contains(&word));
    if most(true) > most(false) || small_square || named_so { Role::OneEye } else { Role::Face }
}

/// What speaks against a camera whose role is a guess. `beside_color` says that its device has a color camera too.
pub(crate) fn doubt(role: Role, modes: &[Mode], beside_color: bool) -> Option<PassedOver> {
    let Mode { width, height, .. } = largest(modes)?;
    match role {
        Role::Face => ((width, height) == OV9281_SIZE).then_some(PassedOver::MaybeMonochrome),
        _ => (width.min(height) < IRIS_SIDE || beside_color).then_some(PassedOver::LoginSensor),
    }
}
