//! The USB side of discovery and hotplug. Windows tells all that is needed by itself, so libusb is not linked there.

#[cfg(unix)]
mod libusb;
#[cfg(windows)]
#[allow(unsafe_code)]
mod windows;

#[cfg(unix)]
pub use libusb::{Hotplug, has_usb};
#[cfg(unix)]
pub(crate) use libusb::{UsbDevice, devices};
#[cfg(windows)]
pub(crate) use windows::DeviceNode;
#[cfg(windows)]
pub use windows::{Hotplug, has_usb};
