//! The kinds of camera, and of ways to reach one.

use std::fmt;

use serde::{Deserialize, Serialize};

/// What a camera is mounted for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Role {
    Face,
    OneEye,
    BothEyes,
}

/// What a camera is opened for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Purpose {
    Portrait,
    Iris,
}

impl Role {
    pub const fn purpose(self) -> Purpose {
        match self {
            Self::Face => Purpose::Portrait,
            Self::OneEye | Self::BothEyes => Purpose::Iris,
        }
    }
}

impl fmt::Display for Role {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Face => "face",
            Self::OneEye => "one eye",
            Self::BothEyes => "both eyes",
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Backend {
    /// Linux's own interface.
    V4l2,
    /// The portable one.
    Nokhwa,
    /// The standard output of a profile's `stream` command, or a pipe.
    #[serde(skip_deserializing)]
    Program,
}

impl fmt::Display for Backend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::V4l2 => "V4L2",
            Self::Nokhwa => "nokhwa",
            Self::Program => "another program",
        })
    }
}

/// How a camera is attached.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Connection {
    Usb,
    /// A V4L2 node without a USB device, such as a CSI camera or v4l2loopback.
    Node,
    /// Another program delivers its frames.
    Program,
}
