//! Finds a USB device's cameras through nokhwa, on macOS.

use nokhwa::utils::ApiBackend;

use crate::identity::Identity;
use crate::usb::UsbDevice;

pub(super) fn other_nodes() -> Vec<(Identity, u32)> {
    Vec::new()
}

pub(super) fn known_strings(_device: &UsbDevice) -> Option<[Option<String>; 2]> {
    None
}

pub(super) fn numbers(device: &UsbDevice) -> Vec<(u8, u32)> {
    let listed = nokhwa::query(ApiBackend::Auto).unwrap_or_default();
    let number_of = |interface: u8| {
        let mut fitting = listed.iter().filter(|camera| {
            describes(&format!("{} {}", camera.misc(), camera.description()), device.vendor, device.product)
        });
        // Two of one model cannot be told apart here, and a guess could swap the eyes.
        let only = fitting.next().filter(|_| fitting.next().is_none())?;
        Some((interface, only.index().as_index().ok()?))
    };
    device.video_interfaces.iter().copied().filter_map(number_of).collect()
}

/// Reads the model text.
fn describes(text: &str, vendor: u16, product: u16) -> bool {
    let text = text.to_lowercase();
    let has_word = |wanted: String| text.split([' ', ',', ':']).any(|word| word == wanted);
    has_word(format!("vendorid_{vendor}")) && has_word(format!("productid_{product}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn device_texts_name_their_model() {
        let mac = "UVC Camera VendorID_4617 ProductID_10";
        assert!(describes(mac, 0x1209, 10) && !describes(mac, 0x1209, 1));
    }
}
