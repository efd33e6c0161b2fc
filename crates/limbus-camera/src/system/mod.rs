//! Joins USB devices to the operating system's video devices.

#[cfg(target_os = "linux")]
mod linux;
// Also built for Linux's tests, so that it cannot rot unseen.
#[cfg(any(test, not(target_os = "linux")))]
#[cfg_attr(target_os = "linux", allow(dead_code))]
mod other;

#[cfg(target_os = "linux")]
use linux as native;
pub(crate) use native::{offers, path};
#[cfg(not(target_os = "linux"))]
use other as native;

use crate::identity::Identity;
use crate::kinds::Connection;
use crate::usb;

/// A connected camera, before profiles have a say.
pub(crate) struct Found {
    pub(crate) identity: Identity,
    pub(crate) name: String,
    /// The system's number for it, good until it is unplugged. `None` if no driver has taken it.
    pub(crate) number: Option<u32>,
}

pub(crate) fn scan() -> Vec<Found> {
    let mut found = Vec::new();
    for device in usb::devices() {
        let mut cameras: Vec<_> = native::numbers(&device).into_iter().map(|(at, number)| (at, Some(number))).collect();
        let has_driver = |interface: u8| cameras.iter().any(|camera| camera.0 == interface);
        let driverless: Vec<_> =
            device.video_interfaces.iter().filter(|&&at| !has_driver(at)).map(|&at| (at, None)).collect();
        cameras.extend(driverless);
        if cameras.is_empty() {
            continue;
        }
        let strings = native::known_strings(&device).unwrap_or_else(|| device.ask_strings());
        let [name, serial] = strings.map(|text| text.as_deref().and_then(printable));
        for (interface, number) in cameras {
            let (serial, port) = (serial.clone(), device.port.clone());
            let identity = Identity {
                vendor: device.vendor,
                product: device.product,
                serial,
                interface,
                port,
                ..Identity::off_usb(Connection::Usb, "")
            };
            found.push(Found { identity, name: name.clone().unwrap_or_else(|| "USB camera".into()), number });
        }
    }
    for (identity, number) in native::other_nodes() {
        found.push(Found { name: identity.label.clone(), identity, number: Some(number) });
    }
    found.sort_by_key(|found| (found.identity.connection, found.identity.clone()));
    found
}

/// A device's own words go to terminals and records, so control characters are taken out.
fn printable(text: &str) -> Option<String> {
    let kept: String = text.chars().filter(|letter| !letter.is_control()).collect();
    Some(kept.trim().to_owned()).filter(|kept| !kept.is_empty())
}
