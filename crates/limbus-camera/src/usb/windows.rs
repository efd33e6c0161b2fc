//! Asks Windows's tree of devices.

use std::ptr::null_mut;
use std::thread;
use std::time::{Duration, Instant};

use windows_sys::Win32::Devices::DeviceAndDriverInstallation::{
    CM_DRP_LOCATION_PATHS, CM_GETIDLIST_FILTER_ENUMERATOR, CM_GETIDLIST_FILTER_PRESENT,
    CM_Get_DevNode_Registry_PropertyW, CM_Get_Device_ID_List_SizeW, CM_Get_Device_ID_ListW, CM_Get_Device_IDW,
    CM_Get_Parent, CM_LOCATE_DEVNODE_NORMAL, CM_Locate_DevNodeW, CONFIGRET, CR_SUCCESS,
};
use windows_sys::w;

const POLL: Duration = Duration::from_millis(250);
/// More than an id or a device's places take.
const TEXT_UNITS: u32 = 2048;

#[derive(Clone, Copy)]
pub(crate) struct DeviceNode(u32);

impl DeviceNode {
    pub(crate) fn find(id: &str) -> Option<Self> {
        let (id, mut node) = (id.encode_utf16().chain([0]).collect::<Vec<_>>(), 0);
        // SAFETY: the id ends in a zero.
        let status = unsafe { CM_Locate_DevNodeW(&mut node, id.as_ptr(), CM_LOCATE_DEVNODE_NORMAL) };
        (status == CR_SUCCESS).then_some(Self(node))
    }

    pub(crate) fn parent(self) -> Option<Self> {
        let mut parent = 0;
        // SAFETY: it writes one number, and refuses a node that has gone.
        (unsafe { CM_Get_Parent(&mut parent, self.0, 0) } == CR_SUCCESS).then_some(Self(parent))
    }

    pub(crate) fn id(self) -> Option<String> {
        // SAFETY: the buffer has the stated length.
        texts(TEXT_UNITS, |buffer| unsafe { CM_Get_Device_IDW(self.0, buffer, TEXT_UNITS, 0) }).into_iter().next()
    }

    /// Such as `PCIROOT(0)#PCI(1400)#USBROOT(0)#USB(2)`.
    pub(crate) fn place(self) -> Option<String> {
        let mut bytes = TEXT_UNITS * size_of::<u16>() as u32;
        // SAFETY: the buffer has the stated size.
        let places = texts(TEXT_UNITS, |buffer| unsafe {
            CM_Get_DevNode_Registry_PropertyW(self.0, CM_DRP_LOCATION_PATHS, null_mut(), buffer.cast(), &mut bytes, 0)
        });
        places.into_iter().next()
    }
}

/// Reads a list whose texts each end in a zero.
fn texts(units: u32, fill: impl FnOnce(*mut u16) -> CONFIGRET) -> Vec<String> {
    let mut buffer = vec![0; units as usize];
    if fill(buffer.as_mut_ptr()) != CR_SUCCESS {
        return Vec::new();
    }
    buffer.split(|&unit| unit == 0).take_while(|text| !text.is_empty()).map(String::from_utf16_lossy).collect()
}

/// The ids of all hubs and devices on USB.
fn present() -> Vec<String> {
    let (bus, filter, mut units) = (w!("USB"), CM_GETIDLIST_FILTER_ENUMERATOR | CM_GETIDLIST_FILTER_PRESENT, 0);
    // SAFETY: the bus's name ends in a zero.
    unsafe { CM_Get_Device_ID_List_SizeW(&mut units, bus, filter) };
    // A device may come between the two calls.
    units += TEXT_UNITS;
    // SAFETY: the bus's name ends in a zero, and the buffer has the stated length.
    texts(units, |buffer| unsafe { CM_Get_Device_ID_ListW(bus, buffer, units, filter) })
}

/// Whether this machine has any USB bus. Containers and servers often have none.
pub fn has_usb() -> bool {
    !present().is_empty()
}

/// Tells when USB devices come or go.
pub struct Hotplug {
    known: Vec<String>,
}

impl Hotplug {
    pub fn watch() -> Self {
        Self { known: present() }
    }

    /// Whether a device came or went since the last call, waiting up to `timeout` for that.
    /// A new camera's driver needs a moment more before it can be opened.
    pub fn wait(&mut self, timeout: Duration) -> bool {
        let began = Instant::now();
        loop {
            thread::sleep(POLL.min(timeout.saturating_sub(began.elapsed())));
            let before = std::mem::replace(&mut self.known, present());
            if before != self.known || began.elapsed() >= timeout {
                return before != self.known;
            }
        }
    }
}
