//! Finds video nodes in sysfs.

use std::fs;
use std::path::{Path, PathBuf};

use crate::backend::v4l2::Node;
use crate::error::Fault;
use crate::identity::Identity;
use crate::kinds::Connection;
use crate::offers::Offers;
use crate::usb::UsbDevice;

fn folder(device: &UsbDevice) -> PathBuf {
    Path::new("/sys/bus/usb/devices").join(&device.port)
}

fn entries(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path())
}

fn attribute(folder: &Path, name: &str) -> Option<String> {
    Some(String::from_utf8_lossy(&fs::read(folder.join(name)).ok()?).trim().to_owned())
}

pub(crate) fn path(number: u32) -> Option<PathBuf> {
    Some(Node::path(number))
}

pub(crate) fn offers(number: u32) -> Result<Offers, Fault> {
    Node::open(number)?.offers()
}

/// A node's index among those of its device, and its number.
fn index_and_number(node: &Path) -> Option<(u32, u32)> {
    let number = node.file_name()?.to_str()?.strip_prefix("video")?.parse().ok()?;
    Some((attribute(node, "index")?.parse().ok()?, number))
}

/// The capture nodes that belong to no USB device, with their numbers.
pub(super) fn other_nodes() -> Vec<(Identity, u32)> {
    let describe = |node: PathBuf| {
        let (index, number) = index_and_number(&node)?;
        let parent = fs::canonicalize(node.join("device")).ok();
        let on_usb = parent.as_ref().is_some_and(|parent| parent.join("bInterfaceNumber").exists());
        let captures = || {
            Node::open(number)
                .map_or_else(|fault| fault == Fault::NoPermission && index == 0, |node| node.captures_video())
        };
        if on_usb || !captures() {
            return None;
        }
        // A loopback device has no parent, and gets its number from the module's options.
        let port = parent.as_deref().unwrap_or(&node).file_name()?.to_string_lossy().into_owned();
        let name = attribute(&node, "name")?.replace(char::is_control, "");
        Some((
            Identity { interface: index.try_into().ok()?, port, ..Identity::off_usb(Connection::Node, &name) },
            number,
        ))
    };
    entries(Path::new("/sys/class/video4linux")).filter_map(describe).collect()
}

/// The kernel has read the name and the serial already, and shows them to every user.
pub(super) fn known_strings(device: &UsbDevice) -> Option<[Option<String>; 2]> {
    let folder = folder(device);
    folder.is_dir().then(|| ["product", "serial"].map(|name| attribute(&folder, name)))
}

/// The interface and the node number of each stream of pictures. Metadata nodes are left out.
pub(super) fn numbers(device: &UsbDevice) -> Vec<(u8, u32)> {
    let mut numbers = Vec::new();
    for interface in entries(&folder(device)) {
        let Some(Ok(first)) = attribute(&interface, "bInterfaceNumber").map(|hex| u8::from_str_radix(&hex, 16)) else {
            continue;
        };
        let mut nodes: Vec<_> =
            entries(&interface.join("video4linux")).filter_map(|node| index_and_number(&node)).collect();
        nodes.sort_unstable();
        // A node that may not be opened cannot be asked, but the first one is always for pictures.
        nodes.retain(|&(index, number)| index == 0 || Node::open(number).is_ok_and(|node| node.captures_video()));
        // Further streams of one function borrow the numbers of its streaming interfaces, which follow it.
        numbers.extend((first..=u8::MAX).zip(nodes.into_iter().map(|(_, number)| number)));
    }
    numbers
}
