//! Joins USB devices to the operating system's video devices.

#[cfg(target_os = "linux")]
use super::linux as native;
#[cfg(not(target_os = "linux"))]
use super::other as native;
use super::{Found, printable};
use crate::identity::Identity;
use crate::kinds::Connection;
use crate::usb;

pub(super) fn connected() -> Vec<Found> {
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
    found
}
