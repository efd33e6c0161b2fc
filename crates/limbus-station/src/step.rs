use std::fmt;
use std::str::FromStr;

use limbus_imaging::Side;
use limbus_text::Language;
use serde::{Deserialize, Serialize};

/// One picture of an enrollment. Left and right are the subject's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Step {
    Face,
    RightEye,
    LeftEye,
}

impl Step {
    pub const ALL: &[Self] = &[Self::Face, Self::RightEye, Self::LeftEye];

    pub const fn eye(side: Side) -> Self {
        match side {
            Side::Right => Self::RightEye,
            Side::Left => Self::LeftEye,
        }
    }

    pub const fn side(self) -> Option<Side> {
        match self {
            Self::Face => None,
            Self::RightEye => Some(Side::Right),
            Self::LeftEye => Some(Side::Left),
        }
    }

    /// The name in profiles and JSON.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Face => "face",
            Self::RightEye => "right_eye",
            Self::LeftEye => "left_eye",
        }
    }

    pub fn label(self, language: Language) -> String {
        language.text(&format!("step-{}", self.name()))
    }
}

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.name().replace('_', " "))
    }
}

impl FromStr for Step {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let found = Self::ALL.iter().copied().find(|step| step.name() == name.replace('-', "_"));
        found.ok_or_else(|| format!("unknown step `{name}`; the steps are face, right_eye and left_eye"))
    }
}
