//! Asks the system's libusb, through rusb.
//!
//! Every function makes its own context: rusb's global one panics on a machine without USB.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};
use std::{fs, mem};

use rusb::{Context, Device, HotplugBuilder, Registration, UsbContext};

const VIDEO_CONTROL: (u8, u8) = (0x0E, 0x01);
/// A distribution's libusb gets its news from udev, which containers and small systems do not run.
const UDEV: &str = "/run/udev/control";
const DEVICES: &str = "/sys/bus/usb/devices";
const POLL: Duration = Duration::from_millis(200);

pub(crate) struct UsbDevice {
    pub(crate) vendor: u16,
    pub(crate) product: u16,
    pub(crate) port: String,
    /// The numbers of its UVC control interfaces.
    pub(crate) video_interfaces: Vec<u8>,
    device: Device<Context>,
}

impl UsbDevice {
    fn describe(device: Device<Context>) -> Option<Self> {
        let descriptor = device.device_descriptor().ok()?;
        let hops: Vec<String> = device.port_numbers().ok()?.iter().map(u8::to_string).collect();
        let configuration = device.config_descriptor(0).ok()?;
        let settings = configuration.interfaces().filter_map(|interface| interface.descriptors().next());
        let video = settings.filter(|setting| (setting.class_code(), setting.sub_class_code()) == VIDEO_CONTROL);
        Some(Self {
            vendor: descriptor.vendor_id(),
            product: descriptor.product_id(),
            port: format!("{}-{}", device.bus_number(), hops.join(".")),
            video_interfaces: video.map(|setting| setting.interface_number()).collect(),
            device,
        })
    }

    /// The product name and the serial, asked of the device itself. That takes the right to open it.
    pub(crate) fn ask_strings(&self) -> [Option<String>; 2] {
        let Ok((handle, descriptor)) =
            self.device.open().and_then(|handle| Ok((handle, self.device.device_descriptor()?)))
        else {
            return [None, None];
        };
        [handle.read_product_string_ascii(&descriptor).ok(), handle.read_serial_number_string_ascii(&descriptor).ok()]
    }
}

pub(crate) fn devices() -> Vec<UsbDevice> {
    let listed = Context::new().and_then(|context| context.devices());
    listed.map(|list| list.iter().filter_map(UsbDevice::describe).collect()).unwrap_or_default()
}

/// Whether this machine has any USB bus. Containers and servers often have none.
pub fn has_usb() -> bool {
    Context::new().and_then(|context| context.devices()).is_ok_and(|list| !list.is_empty())
}

/// Tells when USB devices come or go. Where the system has no way to tell, it only ever times out.
pub struct Hotplug {
    watch: Option<(Registration<Context>, Context)>,
    changed: Flag,
    /// What was plugged in at the last look, where looking is the only way.
    known: Option<BTreeMap<PathBuf, Vec<u8>>>,
}

/// Each device's number, which changes when it is plugged in again.
fn plugged_in() -> BTreeMap<PathBuf, Vec<u8>> {
    let devices = fs::read_dir(DEVICES).into_iter().flatten().flatten().map(|device| device.path());
    devices.filter_map(|device| fs::read(device.join("devnum")).ok().map(|number| (device, number))).collect()
}

#[derive(Clone, Default)]
struct Flag(Arc<AtomicBool>);

impl rusb::Hotplug<Context> for Flag {
    fn device_arrived(&mut self, _: Device<Context>) {
        self.0.store(true, Ordering::Relaxed);
    }

    fn device_left(&mut self, _: Device<Context>) {
        self.0.store(true, Ordering::Relaxed);
    }
}

impl Hotplug {
    pub fn watch() -> Self {
        let changed = Flag::default();
        let register = |context: Context| {
            let registration = HotplugBuilder::new().register(&context, Box::new(changed.clone())).ok()?;
            Some((registration, context))
        };
        if cfg!(target_os = "linux") && !Path::new(UDEV).exists() {
            return Self { watch: None, changed, known: Some(plugged_in()) };
        }
        Self { watch: Context::new().ok().and_then(register), changed, known: None }
    }

    /// Whether a device came or went since the last call, waiting up to `timeout` for that.
    /// A new camera's driver needs a moment more before it can be opened.
    pub fn wait(&mut self, timeout: Duration) -> bool {
        let began = Instant::now();
        loop {
            let left = timeout.saturating_sub(began.elapsed());
            if self.watch.as_ref().is_none_or(|(_, context)| context.handle_events(Some(left)).is_err()) {
                std::thread::sleep(left.min(POLL));
            }
            let differs = self.known.as_mut().is_some_and(|known| mem::replace(known, plugged_in()) != *known);
            let changed = self.changed.0.swap(false, Ordering::Relaxed) || differs;
            if changed || began.elapsed() >= timeout {
                return changed;
            }
        }
    }
}
