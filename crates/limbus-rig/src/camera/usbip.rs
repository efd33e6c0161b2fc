//! The USB/IP wire format (the kernel's `Documentation/usb/usbip_protocol.rst`), over a socket pair.

use std::fs;
use std::io::{self, Read, Write};
use std::os::fd::AsRawFd;
use std::os::unix::net::UnixStream;

const CONTROLLER: &str = "/sys/devices/platform/vhci_hcd.0";
const HEADER_BYTES: usize = 48;
const COMMAND_UNLINK: u32 = 2;
const RETURN_SUBMIT: u32 = 3;
const RETURN_UNLINK: u32 = 4;

/// The errors that a transfer can end with, as Linux numbers them.
#[derive(Clone, Copy)]
pub(super) enum Failure {
    NoBandwidth = -28,
    Stall = -32,
    Canceled = -104,
}

/// Hands one end of a new socket pair to the host controller, as a high-speed device.
pub(super) fn attach(port: u8) -> io::Result<UnixStream> {
    const HIGH_SPEED: u8 = 3;
    let (ours, theirs) = UnixStream::pair()?;
    fs::write(format!("{CONTROLLER}/attach"), format!("{port} {} 1 {HIGH_SPEED}", theirs.as_raw_fd()))?;
    Ok(ours)
}

pub(super) fn is_free(port: u8) -> bool {
    const UNUSED: &str = "004";
    fs::read_to_string(format!("{CONTROLLER}/status"))
        .is_ok_and(|table| table.contains(&format!("hs  {port:04} {UNUSED}")))
}

pub(super) enum Command {
    Submit(Transfer),
    Unlink { sequence: u32, target: u32 },
}

pub(super) struct Transfer {
    pub(super) sequence: u32,
    pub(super) endpoint: u32,
    pub(super) to_host: bool,
    pub(super) capacity: usize,
    pub(super) setup: [u8; 8],
    pub(super) data: Vec<u8>,
    /// The offset and capacity of each isochronous packet.
    pub(super) packets: Vec<(u32, u32)>,
}

fn words(bytes: &[u8]) -> Vec<u32> {
    bytes.as_chunks().0.iter().map(|&word| u32::from_be_bytes(word)).collect()
}

pub(super) fn read(socket: &mut impl Read) -> io::Result<Command> {
    let mut take = |count: usize| {
        let mut bytes = vec![0; count];
        socket.read_exact(&mut bytes).map(|()| bytes)
    };
    let header = take(HEADER_BYTES)?;
    let [command, sequence, _device, direction, endpoint, flags_or_target, length, _frame, packets, ..] =
        words(&header)[..]
    else {
        unreachable!("a header has twelve words")
    };
    if command == COMMAND_UNLINK {
        return Ok(Command::Unlink { sequence, target: flags_or_target });
    }
    let (to_host, capacity) = (direction == 1, length as usize);
    let data = take(if to_host { 0 } else { capacity })?;
    // Other transfers give their count of packets as 0 or as -1.
    let table = words(&take(if packets == u32::MAX { 0 } else { 16 * packets as usize })?);
    let packets = table.chunks(4).map(|packet| (packet[0], packet[1])).collect();
    let setup = *header.last_chunk().expect("a header ends in the setup packet");
    Ok(Command::Submit(Transfer { sequence, endpoint, to_host, capacity, setup, data, packets }))
}

fn header(command: u32, sequence: u32, status: i32, length: usize, packets: usize) -> Vec<u8> {
    let words = [command, sequence, 0, 0, 0, status as u32, length as u32, 0, packets as u32, 0, 0, 0];
    words.map(u32::to_be_bytes).as_flattened().to_vec()
}

impl Transfer {
    /// Answers with one payload, or with one for each isochronous packet.
    pub(super) fn complete(&self, socket: &mut impl Write, payloads: &[Vec<u8>]) -> io::Result<()> {
        let length = if self.to_host { payloads.iter().map(Vec::len).sum() } else { self.capacity };
        let mut answer = header(RETURN_SUBMIT, self.sequence, 0, length, self.packets.len());
        payloads.iter().for_each(|payload| answer.extend_from_slice(payload));
        for (&(offset, capacity), payload) in self.packets.iter().zip(payloads) {
            answer.extend([offset, capacity, payload.len() as u32, 0].map(u32::to_be_bytes).as_flattened());
        }
        socket.write_all(&answer)
    }

    pub(super) fn fail(&self, socket: &mut impl Write, failure: Failure) -> io::Result<()> {
        socket.write_all(&header(RETURN_SUBMIT, self.sequence, failure as i32, 0, 0))
    }
}

pub(super) fn confirm_unlink(socket: &mut impl Write, sequence: u32, was_pending: bool) -> io::Result<()> {
    socket.write_all(&header(RETURN_UNLINK, sequence, if was_pending { Failure::Canceled as i32 } else { 0 }, 0, 0))
}
