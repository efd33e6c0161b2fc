//! A UVC 1.1 camera in user space. It speaks USB/IP to the kernel's virtual host controller, so the real `uvcvideo`
//! and libusb take it for a device.

mod descriptors;
mod device;
mod sensor;
mod usbip;

use std::net::Shutdown;
use std::os::unix::net::UnixStream;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard};
use std::{fs, thread};

use anyhow::Result;
pub(crate) use sensor::{AUTOMATIC, EMITTER_OFF, EMITTER_ON, NOMINAL_EXPOSURE, Sensor};

use crate::limbus::wait_for;

/// The test ids of the pid.codes registry, which no product may use.
pub(crate) const VENDOR: u16 = 0x1209;
pub(crate) const PRODUCT: u16 = 0x0001;

/// Isochronous bandwidth that suffices for one stream. It holds the serial of the camera that has it.
pub(crate) type NarrowBus = Arc<Mutex<Option<&'static str>>>;

/// A device that is not plugged in.
#[derive(Clone)]
pub(crate) struct Model {
    serial: &'static str,
    /// Each is a video function of its own.
    sensors: Vec<Arc<Mutex<Sensor>>>,
    /// Without one, the device uses bulk transfers.
    bus: Option<NarrowBus>,
}

impl Model {
    pub(crate) fn new(serial: &'static str, sensors: impl IntoIterator<Item = Sensor>) -> Self {
        Self { serial, sensors: sensors.into_iter().map(|sensor| Arc::new(Mutex::new(sensor))).collect(), bus: None }
    }

    pub(crate) fn isochronous(self, bus: &NarrowBus) -> Self {
        Self { bus: Some(bus.clone()), ..self }
    }

    /// The first sensor, to watch or to meddle with.
    pub(crate) fn sensor(&self) -> MutexGuard<'_, Sensor> {
        self.sensor_at(0)
    }

    fn sensor_at(&self, function: usize) -> MutexGuard<'_, Sensor> {
        self.sensors[function].lock().expect("no thread panics with a sensor in hand")
    }

    /// Plugs it into a port from 1 to 8, and waits for the driver.
    pub(crate) fn plug(&self, port: u8) -> Result<Plugged> {
        let socket = usbip::attach(port - 1)?;
        let plugged = Plugged { socket: socket.try_clone()?, port };
        let model = self.clone();
        // The thread ends when the socket is shut.
        thread::spawn(move || device::serve(model, socket));
        wait_for("the driver to bind", || plugged.nodes(self.sensors.len() - 1).len() == 2)?;
        Ok(plugged)
    }
}

/// Dropping this pulls the plug.
pub(crate) struct Plugged {
    socket: UnixStream,
    port: u8,
}

impl Plugged {
    /// The nodes of a function: that for pictures, then that for metadata.
    pub(crate) fn nodes(&self, function: usize) -> Vec<PathBuf> {
        let folder = format!("/sys/bus/usb/devices/1-{}:1.{}/video4linux", self.port, 2 * function);
        let entries = fs::read_dir(folder).into_iter().flatten().flatten();
        let mut nodes: Vec<_> = entries.map(|entry| PathBuf::from("/dev").join(entry.file_name())).collect();
        nodes.retain(|node| node.exists());
        nodes.sort_by_key(|node| (node.as_os_str().len(), node.clone()));
        nodes
    }
}

impl Drop for Plugged {
    fn drop(&mut self) {
        self.socket.shutdown(Shutdown::Both).ok();
        let folder = PathBuf::from(format!("/sys/bus/usb/devices/1-{}", self.port));
        wait_for("the port to be free", || !folder.exists() && usbip::is_free(self.port - 1)).ok();
    }
}
