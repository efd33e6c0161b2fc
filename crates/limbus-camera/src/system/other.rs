//! Finds a USB device's cameras through nokhwa, on systems other than Linux.

use std::path::PathBuf;

use nokhwa::utils::{ApiBackend, CameraIndex, RequestedFormat, RequestedFormatType};

use crate::backend::portable::FORMATS;
use crate::error::Fault;
use crate::identity::Identity;
use crate::mode::Mode;
use crate::offers::Offers;
use crate::usb::UsbDevice;

pub(crate) fn path(_number: u32) -> Option<PathBuf> {
    None
}

pub(super) fn other_nodes() -> Vec<(Identity, u32)> {
    Vec::new()
}

pub(crate) fn offers(number: u32) -> Result<Offers, Fault> {
    let formats = FORMATS.map(|(_, theirs)| theirs);
    let any = RequestedFormat::with_formats(RequestedFormatType::None, &formats);
    let offered = nokhwa::Camera::new(CameraIndex::Index(number), any)?.compatible_camera_formats()?;
    let modes = offered.into_iter().filter_map(|offer| {
        let (format, _) = FORMATS.into_iter().find(|&(_, theirs)| theirs == offer.format())?;
        Some(Mode { format, width: offer.width(), height: offer.height(), fps: offer.frame_rate().into() })
    });
    Ok(modes.collect())
}

pub(super) fn known_strings(_device: &UsbDevice) -> Option<[Option<String>; 2]> {
    None
}

pub(super) fn numbers(device: &UsbDevice) -> Vec<(u8, u32)> {
    let listed = nokhwa::query(ApiBackend::Auto).unwrap_or_default();
    let number_of = |interface: u8| {
        let mut fitting = listed.iter().filter(|camera| {
            describes(&format!("{} {}", camera.misc(), camera.description()), device.vendor, device.product, interface)
        });
        // Two of one model cannot be told apart here, and a guess could swap the eyes.
        let only = fitting.next().filter(|_| fitting.next().is_none())?;
        Some((interface, only.index().as_index().ok()?))
    };
    device.video_interfaces.iter().copied().filter_map(number_of).collect()
}

/// Reads a Windows device path, or the model text of macOS.
fn describes(text: &str, vendor: u16, product: u16, interface: u8) -> bool {
    let text = text.to_lowercase();
    let windows = text.contains(&format!("vid_{vendor:04x}&pid_{product:04x}"))
        && (!text.contains("&mi_") || text.contains(&format!("&mi_{interface:02x}")));
    let has_word = |wanted: String| text.split([' ', ',', ':']).any(|word| word == wanted);
    windows || (has_word(format!("vendorid_{vendor}")) && has_word(format!("productid_{product}")))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn device_texts_name_their_model() {
        let windows = r"\\?\USB#VID_1209&PID_000A&MI_02#7&1&0&0002";
        assert!(describes(windows, 0x1209, 10, 2) && !describes(windows, 0x1209, 10, 0));
        let mac = "UVC Camera VendorID_4617 ProductID_10";
        assert!(describes(mac, 0x1209, 10, 0) && !describes(mac, 0x1209, 1, 0));
    }
}
