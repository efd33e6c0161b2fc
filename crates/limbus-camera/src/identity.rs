//! Who a camera is, and how people name it. Device numbers play no part: they change on replugging.

use serde::Serialize;

use crate::kinds::Connection;

/// Vendor and product are 0 for a camera that is not on USB.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[non_exhaustive]
pub struct Identity {
    pub vendor: u16,
    pub product: u16,
    pub serial: Option<String>,
    /// Tells apart the cameras within one device, such as a color and an infrared one.
    pub interface: u8,
    /// The bus and the chain of hub ports, such as `1-2.4`. Off USB, the node's parent device.
    pub port: String,
    pub connection: Connection,
    /// Stands in for vendor and product off USB: the node's name, or the profile's.
    #[serde(skip)]
    pub(crate) label: String,
}

/// Whether a source as typed means a camera, rather than a file or folder. A folder named `camera` is `./camera`.
pub fn names_camera(text: &str) -> bool {
    text == "camera" || ["camera:", "/dev/video", "/dev/v4l/"].iter().any(|prefix| text.starts_with(prefix))
}

impl Identity {
    pub(crate) fn off_usb(connection: Connection, label: &str) -> Self {
        Self { connection, vendor: 0, product: 0, serial: None, interface: 0, port: String::new(), label: label.into() }
    }

    /// Whether both are cameras of one USB device.
    pub(crate) fn shares_device(&self, other: &Self) -> bool {
        self.connection == Connection::Usb && other.connection == Connection::Usb && self.port == other.port
    }

    /// As `lsusb` prints it.
    pub(crate) fn model(&self) -> String {
        format!("{:04x}:{:04x}", self.vendor, self.product)
    }

    /// The identity without the port, fit for a file name and a command line.
    pub(crate) fn stem(&self) -> String {
        let serial = self.serial.as_deref().map(|serial| format!("-{}", plain(serial))).unwrap_or_default();
        match self.connection {
            Connection::Usb => format!("{:04x}-{:04x}{serial}-if{}", self.vendor, self.product, self.interface),
            Connection::Node => format!("{}-if{}", plain(&self.label), self.interface),
            Connection::Program => self.label.clone(),
        }
    }

    pub(crate) fn stem_at_port(&self) -> String {
        format!("{}@{}", self.stem(), self.port)
    }

    /// Whether only the port tells this camera from others. Cheap models give all their units one serial.
    pub(crate) fn needs_port<'a>(&self, connected: impl IntoIterator<Item = &'a Self>) -> bool {
        let anonymous = self.connection == Connection::Usb && self.serial.is_none();
        anonymous || connected.into_iter().any(|other| other != self && other.stem() == self.stem())
    }

    /// Whether the text after `camera:` fits: the id, the serial or `vendor:product`, each with or without `@port`.
    pub(crate) fn answers_to(&self, text: &str) -> bool {
        let is_named = |name: &str| {
            let is_model = match self.connection {
                Connection::Usb => name.eq_ignore_ascii_case(&self.model()),
                _ => name == self.label,
            };
            is_model || name == self.stem() || self.serial.as_deref() == Some(name)
        };
        let at_port =
            |(name, port): (&str, &str)| !port.is_empty() && port == self.port && (name.is_empty() || is_named(name));
        is_named(text) || text.rsplit_once('@').is_some_and(at_port)
    }

    /// Which of the connected cameras is this one, plugged in again.
    pub(crate) fn recognize(&self, port_bound: bool, connected: &[&Self]) -> Option<usize> {
        let alike: Vec<usize> = (0..connected.len()).filter(|&at| connected[at].stem() == self.stem()).collect();
        match alike[..] {
            [only] if !port_bound => Some(only),
            _ => alike.into_iter().find(|&at| connected[at].port == self.port),
        }
    }
}

pub(crate) fn plain(serial: &str) -> String {
    serial
        .chars()
        .map(|letter| if letter.is_ascii_alphanumeric() || ".-".contains(letter) { letter } else { '_' })
        .collect()
}

#[cfg(test)]
pub(crate) mod tests {
    use super::*;

    pub(crate) fn identity(serial: Option<&str>, port: &str) -> Identity {
        Identity {
            vendor: 0x1209,
            product: 0xA,
            serial: serial.map(Into::into),
            port: port.into(),
            ..Identity::off_usb(Connection::Usb, "")
        }
    }

    #[test]
    fn a_camera_answers_to_each_of_its_names_only() {
        let camera = identity(Some("A 1/b"), "1-2.4");
        for name in ["1209-000a-A_1_b-if0", "1209-000a-A_1_b-if0@1-2.4", "A 1/b", "1209:000A", "@1-2.4"] {
            assert!(camera.answers_to(name), "{name}");
        }
        for name in ["", "A", "0", "1209:000b", "@1-2", "1209:000a@1-3", "1209-000a-A_1_b-if2"] {
            assert!(!camera.answers_to(name), "{name}");
        }
    }

    #[test]
    fn a_serial_follows_its_camera_to_another_port() {
        let (before, other, after) =
            (identity(Some("A"), "1-1"), identity(Some("B"), "1-1"), identity(Some("A"), "1-2"));
        assert!(!before.needs_port([&before, &other]));
        assert_eq!(before.recognize(false, &[&other, &after]), Some(1));
        assert_eq!(before.recognize(false, &[&other]), None);
    }

    #[test]
    fn twins_are_never_taken_for_each_other() {
        let (right, left) = (identity(Some("0001"), "1-1"), identity(Some("0001"), "1-2"));
        assert!(right.needs_port([&right, &left]) && identity(None, "1-1").needs_port([]));
        assert_eq!(right.recognize(true, &[&left]), None);
        assert_eq!(right.recognize(true, &[&left, &right]), Some(1));
    }

    #[test]
    fn files_are_not_taken_for_cameras() {
        assert!(["camera", "camera:A", "/dev/video2", "/dev/v4l/by-id/x"].into_iter().all(names_camera));
        assert!(!["camera.png", "./camera", "cameras", "practice"].into_iter().any(names_camera));
    }
}
