//! The words of the protocol.

use std::fmt;
use std::str::FromStr;

use jiff::Timestamp;
use limbus_station::Step;

pub(crate) const SPEC_VERSION: &str = "0.9.5";
pub(crate) const PURPOSE: &str = "Registration";
pub(crate) const SERVICE_VERSION: &str = env!("CARGO_PKG_VERSION");

/// What the device's signature claims that its data is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Environment {
    /// The only one in which files and practice frames are signed.
    Developer,
    Staging,
    PreProduction,
    Production,
}

impl Environment {
    const ALL: [Self; 4] = [Self::Developer, Self::Staging, Self::PreProduction, Self::Production];

    pub(crate) const fn name(self) -> &'static str {
        match self {
            Self::Developer => "Developer",
            Self::Staging => "Staging",
            Self::PreProduction => "Pre-Production",
            Self::Production => "Production",
        }
    }
}

impl fmt::Display for Environment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Environment {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let found = Self::ALL.into_iter().find(|known| known.name().eq_ignore_ascii_case(name));
        found.ok_or_else(|| format!("the environments are {}", Self::ALL.map(Self::name).join(", ")))
    }
}

/// The two devices that one station is to MOSIP.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Face,
    Iris,
}

impl Kind {
    pub(crate) const ALL: [Self; 2] = [Self::Face, Self::Iris];

    pub(crate) const fn name(self) -> &'static str {
        match self {
            Self::Face => "Face",
            Self::Iris => "Iris",
        }
    }

    pub(crate) const fn device_id(self) -> &'static str {
        match self {
            Self::Face => "1",
            Self::Iris => "2",
        }
    }

    pub(crate) const fn subtype(self) -> &'static str {
        match self {
            Self::Face => "Full face",
            Self::Iris => "Double",
        }
    }

    /// Each sub-id with its steps.
    pub(crate) const fn sub_ids(self) -> &'static [(&'static str, &'static [Step])] {
        const BOTH: &[Step] = &[Step::LeftEye, Step::RightEye];
        match self {
            Self::Face => &[("0", &[Step::Face])],
            Self::Iris => &[("0", BOTH), ("1", &[Step::LeftEye]), ("2", &[Step::RightEye]), ("3", BOTH)],
        }
    }

    pub(crate) const fn steps(self) -> &'static [Step] {
        self.sub_ids()[0].1
    }
}

pub(crate) const fn segment(step: Step) -> Option<&'static str> {
    match step {
        Step::LeftEye => Some("Left"),
        Step::RightEye => Some("Right"),
        _ => None,
    }
}

/// In UTC, without fractions.
pub(crate) fn now() -> String {
    Timestamp::now().strftime("%Y-%m-%dT%H:%M:%SZ").to_string()
}
