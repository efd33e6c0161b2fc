//! Finds the connected cameras, in each operating system's way.

// Linux's tests build the modules of other systems too where they can, so that those cannot rot unseen.
#[cfg(any(test, windows))]
mod device_path;
#[cfg(target_os = "linux")]
mod linux;
#[cfg(any(test, not(target_os = "linux")))]
#[cfg_attr(target_os = "linux", allow(dead_code))]
mod modes;
#[cfg(all(unix, any(test, not(target_os = "linux"))))]
#[cfg_attr(target_os = "linux", allow(dead_code))]
mod other;
#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;

#[cfg(target_os = "linux")]
pub(crate) use linux::{offers, path};
#[cfg(not(target_os = "linux"))]
pub(crate) use modes::{offers, path};
#[cfg(unix)]
use unix::connected;
#[cfg(windows)]
use windows::connected;

use crate::identity::Identity;

/// A connected camera, before profiles have a say.
pub(crate) struct Found {
    pub(crate) identity: Identity,
    pub(crate) name: String,
    /// The system's number for it, good until it is unplugged. `None` if no driver has taken it.
    pub(crate) number: Option<u32>,
}

pub(crate) fn scan() -> Vec<Found> {
    let mut found = connected();
    found.sort_by_key(|found| (found.identity.connection, found.identity.clone()));
    found
}

/// A device's own words go to terminals and records, so control characters are taken out.
fn printable(text: &str) -> Option<String> {
    let kept: String = text.chars().filter(|letter| !letter.is_control()).collect();
    Some(kept.trim().to_owned()).filter(|kept| !kept.is_empty())
}
