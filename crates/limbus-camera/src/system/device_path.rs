//! Reads who a camera is from the names that Windows gives its devices.

use super::printable;
use crate::identity::{Identity, plain};
use crate::kinds::Connection;

/// From a camera's path, `\\?\usb#vid_046d&pid_085e&mi_00#7&1f&0&0000#{…}\global`, the id of its device.
pub(super) fn device_id(path: &str) -> String {
    path.trim_start_matches(r"\\?\").split('#').take(3).collect::<Vec<_>>().join(r"\").to_uppercase()
}

/// Whether it is one function of a USB device, which is then its parent.
pub(super) fn is_function(id: &str) -> bool {
    number_after(id, "&MI_").is_some()
}

/// `whole` is the id of the whole USB device, and `place` is where that is plugged in.
pub(super) fn identity(id: &str, whole: Option<&str>, place: Option<&str>, name: &str) -> Identity {
    let unit = |id: &str| id.rsplit('\\').next().unwrap_or_default().to_owned();
    // Without a place, the id keeps twins apart all the same.
    let port = place.and_then(port).unwrap_or_else(|| plain(&unit(whole.unwrap_or(id))));
    let model = number_after(id, "VID_").zip(number_after(id, "PID_")).filter(|_| id.starts_with(r"USB\"));
    let Some((vendor, product)) = model else { return Identity { port, ..Identity::off_usb(Connection::Node, name) } };
    // For a device without a serial, Windows makes up a name with `&` in it.
    let serial = whole.map(unit).filter(|unit| !unit.contains('&')).as_deref().and_then(printable);
    let interface = number_after(id, "&MI_").and_then(|number| number.try_into().ok()).unwrap_or_default();
    Identity { vendor, product, serial, interface, port, ..Identity::off_usb(Connection::Usb, "") }
}

fn number_after(id: &str, key: &str) -> Option<u16> {
    let digits = id.split('\\').nth(1)?.split_once(key)?.1.split('&').next()?;
    u16::from_str_radix(digits, 16).ok()
}

/// `PCIROOT(0)#PCI(1400)#USBROOT(0)#USB(2)#USB(4)` becomes `0.1400.0-2.4`: the controller, and the chain of hub ports.
fn port(place: &str) -> Option<String> {
    let steps: Option<Vec<_>> = place.split('#').map(|step| step.strip_suffix(')')?.split_once('(')).collect();
    let (hops, bus): (Vec<_>, Vec<_>) = steps?.into_iter().partition(|&(kind, _)| kind == "USB");
    let joined = |steps: &[(&str, &str)]| plain(&steps.iter().map(|step| step.1).collect::<Vec<_>>().join("."));
    (!hops.is_empty()).then(|| format!("{}-{}", joined(&bus), joined(&hops)))
}

#[cfg(test)]
mod tests {
    use super::*;

    const PATH: &str = r"\\?\usb#vid_1209&pid_000a&mi_02#7&1f&0&0002#{e5323777-f976-4f5b-9b55-b94699c46e44}\global";

    #[test]
    fn a_camera_is_known_by_its_model_serial_interface_and_port() {
        let id = device_id(PATH);
        assert!(id == r"USB\VID_1209&PID_000A&MI_02\7&1F&0&0002" && is_function(&id));
        let place = "PCIROOT(0)#PCI(1400)#USBROOT(0)#USB(2)#USB(4)";
        let found = identity(&id, Some(r"USB\VID_1209&PID_000A\A17"), Some(place), "Iris");
        assert_eq!(found.stem_at_port(), "1209-000a-A17-if2@0.1400.0-2.4");
    }

    #[test]
    fn twins_without_a_serial_or_a_place_are_still_told_apart() {
        let [right, left] = [r"USB\VID_1209&PID_000A\5&2B&0&1", r"USB\VID_1209&PID_000A\5&2B&0&2"]
            .map(|id| identity(id, Some(id), Some("garbled"), "Iris"));
        assert!(right.serial.is_none() && right.stem() == left.stem() && right.port != left.port);
        assert_eq!(right.recognize(true, &[&left]), None);
    }

    #[test]
    fn a_virtual_camera_is_not_taken_for_one_on_usb() {
        let id = device_id(r"\\?\swd#vcamdevapi&vid_1209&pid_000a#1#{e5323777}");
        assert_eq!(identity(&id, Some(&id), None, "Studio").connection, Connection::Node);
    }
}
