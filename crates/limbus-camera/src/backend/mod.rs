//! One interface to a streaming camera, and the two back ends behind it.

mod leftovers;
pub(crate) mod portable;
#[cfg(target_os = "linux")]
pub(crate) mod v4l2;

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::capture::Plan;
use crate::control::{Command, Control, Setting};
use crate::error::Fault;
use crate::pixels::Layout;
use crate::profile::Profile;
use crate::{Identity, Mode, system};

const LINUX: bool = cfg!(target_os = "linux");

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Backend {
    /// Linux's own interface.
    V4l2,
    /// The portable one.
    Nokhwa,
}

impl fmt::Display for Backend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::V4l2 => "V4L2",
            Self::Nokhwa => "nokhwa",
        })
    }
}

impl Backend {
    /// V4L2 wherever it exists: every camera needs time-outs, and the driver's word on which frames are whole.
    pub(crate) fn choose(profile: &Profile) -> Result<Self, Fault> {
        match profile.backend {
            Some(Self::V4l2) if !LINUX => Err(Fault::Other("cannot use V4L2 here; take it out of the profile".into())),
            Some(chosen) => Ok(chosen),
            None => Ok(if LINUX { Self::V4l2 } else { Self::Nokhwa }),
        }
    }

    pub(crate) fn delivers(self, mode: Mode) -> bool {
        self == Self::V4l2 || portable::format_of(mode).is_some()
    }
}

/// What one wait for a frame brought.
#[derive(Debug, Default)]
pub(crate) struct Read {
    /// A frame that the back end takes to be whole.
    pub(crate) frame: Option<Vec<u8>>,
    /// How many corrupt or partial frames came instead of it or before it.
    pub(crate) broken: u64,
}

pub(crate) trait Controls {
    /// `None` if the camera has no such control.
    fn get(&mut self, control: Control) -> Option<Setting>;

    fn set(&mut self, control: Control, value: i32) -> Result<(), Fault>;
}

/// A camera that is held and set to its mode. It streams from the first read until it is dropped.
pub(crate) trait Stream: Controls {
    fn layout(&self) -> Layout;

    /// V4L2 gives up after a moment. nokhwa may block for ever.
    fn read(&mut self) -> Result<Read, Fault>;

    fn send(&mut self, command: &Command) -> Result<(), Fault>;
}

/// The way to one camera, wherever it is plugged in at the time.
pub(crate) trait Link: Send + Sync {
    fn connect(&self, plan: &Plan) -> Result<Box<dyn Stream>, Fault>;
}

pub(crate) struct UsbLink {
    pub(crate) identity: Identity,
    pub(crate) port_bound: bool,
}

impl Link for UsbLink {
    fn connect(&self, plan: &Plan) -> Result<Box<dyn Stream>, Fault> {
        let found = system::scan();
        let identities: Vec<_> = found.iter().map(|found| &found.identity).collect();
        let at = self.identity.recognize(self.port_bound, &identities);
        let number = at.and_then(|at| found[at].number).ok_or(Fault::Unplugged)?;
        match plan.backend {
            #[cfg(target_os = "linux")]
            Backend::V4l2 => Ok(Box::new(v4l2::Direct::open(number, plan.mode)?)),
            _ => Ok(Box::new(portable::Portable::open(number, plan.mode)?)),
        }
    }
}
