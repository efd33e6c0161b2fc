//! Answers the host: standard requests, UVC's requests, and the video payloads.

use std::collections::VecDeque;
use std::io;
use std::os::unix::net::UnixStream;
use std::sync::{Arc, mpsc};
use std::thread;
use std::time::{Duration, Instant};

use super::Model;
use super::descriptors::{self, CAMERA_TERMINAL, CLOCK_HZ, EXTENSION_UNIT, PROCESSING_UNIT};
use super::sensor::{AUTOMATIC, MANUAL, NOMINAL_EXPOSURE};
use super::usbip::{self, Command, Failure, Transfer};

const SET_CUR: u8 = 0x01;
const GET_CUR: u8 = 0x81;
const GET_MIN: u8 = 0x82;
const GET_MAX: u8 = 0x83;
const GET_RES: u8 = 0x84;
const GET_LEN: u8 = 0x85;
const GET_INFO: u8 = 0x86;
const GET_DEF: u8 = 0x87;

type Answer = Result<Vec<u8>, Failure>;

/// The streaming side of one video function.
#[derive(Default)]
struct Stream {
    format: usize,
    /// When the next frame is due, while it streams.
    due: Option<Instant>,
    /// The frame under way, and how much of it has been sent.
    sending: Option<(Arc<[u8]>, usize)>,
    frame_id: u8,
    pending: VecDeque<Transfer>,
}

struct Device {
    model: Model,
    streams: Vec<Stream>,
    socket: UnixStream,
}

/// Serves the host until the socket is shut.
pub(super) fn serve(model: Model, socket: UnixStream) -> io::Result<()> {
    let (sender, commands) = mpsc::channel();
    let mut reader = io::BufReader::new(socket.try_clone()?);
    thread::spawn(move || while usbip::read(&mut reader).is_ok_and(|command| sender.send(command).is_ok()) {});
    let mut device = Device { streams: model.sensors.iter().map(|_| Stream::default()).collect(), model, socket };
    loop {
        let waiting = device.streams.iter().filter(|stream| !stream.pending.is_empty());
        let due = waiting.filter_map(|stream| stream.due).min();
        match commands.recv_timeout(due.map_or(Duration::MAX, |due| due.saturating_duration_since(Instant::now()))) {
            Ok(command) => device.obey(command)?,
            Err(mpsc::RecvTimeoutError::Timeout) => {}
            Err(mpsc::RecvTimeoutError::Disconnected) => return Ok(()),
        }
        (0..device.streams.len()).try_for_each(|function| device.send_video(function))?;
    }
}

impl Device {
    fn obey(&mut self, command: Command) -> io::Result<()> {
        match command {
            Command::Unlink { sequence, target } => {
                let was_pending = self.streams.iter_mut().any(|stream| {
                    let at = stream.pending.iter().position(|transfer| transfer.sequence == target);
                    at.and_then(|at| stream.pending.remove(at)).is_some()
                });
                usbip::confirm_unlink(&mut self.socket, sequence, was_pending)
            }
            Command::Submit(transfer) if transfer.endpoint > 0 => {
                self.streams[transfer.endpoint as usize - 1].pending.push_back(transfer);
                Ok(())
            }
            Command::Submit(transfer) => match self.request(&transfer) {
                Ok(mut answer) => {
                    answer.truncate(transfer.capacity);
                    transfer.complete(&mut self.socket, &[answer])
                }
                Err(failure) => transfer.fail(&mut self.socket, failure),
            },
        }
    }

    fn request(&mut self, transfer: &Transfer) -> Answer {
        const CLASS: u8 = 0x20;
        const GET_STATUS: u8 = 0;
        const CLEAR_FEATURE: u8 = 1;
        const GET_DESCRIPTOR: u8 = 6;
        const SET_CONFIGURATION: u8 = 9;
        const SET_INTERFACE: u8 = 11;
        let [kind, request, value, selector, target, unit, ..] = transfer.setup;
        let function = usize::from(target / 2);
        match (request, selector) {
            _ if kind & CLASS != 0 && target % 2 == 0 => {
                self.control(function, (unit, selector), request, &transfer.data)
            }
            _ if kind & CLASS != 0 => self.negotiate(function, selector, request, &transfer.data),
            (GET_STATUS, _) => Ok(vec![0, 0]),
            (GET_DESCRIPTOR, 1) => Ok(descriptors::device()),
            (GET_DESCRIPTOR, 2) => Ok(descriptors::configuration(&self.model)),
            (GET_DESCRIPTOR, 3) => Ok(descriptors::string(&self.model, value)),
            (SET_CONFIGURATION, _) => Ok(Vec::new()),
            (SET_INTERFACE, _) => self.switch(function, value > 0),
            // That is how a bulk stream is stopped.
            (CLEAR_FEATURE, _) if target > 0x80 => self.switch(usize::from(target - 0x81), false),
            _ => Err(Failure::Stall),
        }
    }

    fn switch(&mut self, function: usize, on: bool) -> Answer {
        if let Some(bus) = &self.model.bus {
            let mut holder = bus.lock().expect("no thread panics with the bus in hand");
            if holder.is_none_or(|holder| holder == self.model.serial) {
                *holder = on.then_some(self.model.serial);
            } else if on {
                return Err(Failure::NoBandwidth);
            }
        }
        let stream = &mut self.streams[function];
        (stream.due, stream.sending) = (on.then(Instant::now), None);
        self.model.sensor_at(function).switch(on);
        Ok(Vec::new())
    }

    /// The probe and commit controls (UVC 4.3.1.1).
    fn negotiate(&mut self, function: usize, selector: u8, request: u8, data: &[u8]) -> Answer {
        const COMMIT: u8 = 2;
        let isochronous = self.model.bus.is_some();
        if request == SET_CUR {
            self.streams[function].format = usize::from(data[2].max(1)) - 1;
            return if selector == COMMIT && !isochronous { self.switch(function, true) } else { Ok(Vec::new()) };
        }
        let (sensor, format) = (self.model.sensor_at(function), self.streams[function].format);
        let payload_bytes = if isochronous { 3072 } else { 16384 };
        let sizes =
            [descriptors::frame_bytes(sensor.formats[format], &sensor), payload_bytes, CLOCK_HZ].map(u32::to_le_bytes);
        Ok([&[0, 0, format as u8 + 1, 1][..], &sensor.interval.to_le_bytes(), &[0; 10], sizes.as_flattened(), &[0; 4]]
            .concat())
    }

    fn control(&mut self, function: usize, control: (u8, u8), request: u8, data: &[u8]) -> Answer {
        const READ_AND_WRITE: u8 = 3;
        const INVALID_CONTROL: u8 = 6;
        let mut sensor = self.model.sensor_at(function);
        if control.0 == EXTENSION_UNIT && ![GET_LEN, GET_INFO].contains(&request) {
            return sensor.extension_request(control.1, request == SET_CUR, data).then(Vec::new).ok_or(Failure::Stall);
        }
        // The value, its length in bytes, then its least, most, step and default.
        let (value, length, limits) = match control {
            (0, 2) => return Ok(vec![INVALID_CONTROL]),
            (CAMERA_TERMINAL, 2) => (&mut sensor.exposure_mode, 1, [0, 0, MANUAL | AUTOMATIC, AUTOMATIC]),
            (CAMERA_TERMINAL, 4) => (&mut sensor.exposure, 4, [1, 5000, 1, NOMINAL_EXPOSURE]),
            (PROCESSING_UNIT, 4) => (&mut sensor.gain, 2, [0, 100, 1, 0]),
            (EXTENSION_UNIT, 6) => (&mut 0, 3, [0; 4]),
            _ => return Err(Failure::Stall),
        };
        let bytes = |number: u32| Ok(number.to_le_bytes()[..length].to_vec());
        match request {
            SET_CUR => {
                *value = data.iter().rev().fold(0, |number, &byte| number << 8 | u32::from(byte));
                Ok(Vec::new())
            }
            GET_CUR => bytes(*value),
            GET_MIN => bytes(limits[0]),
            GET_MAX => bytes(limits[1]),
            GET_RES => bytes(limits[2]),
            GET_DEF => bytes(limits[3]),
            GET_LEN => Ok(vec![length as u8, 0]),
            GET_INFO => Ok(vec![READ_AND_WRITE]),
            _ => Err(Failure::Stall),
        }
    }

    fn send_video(&mut self, function: usize) -> io::Result<()> {
        let stream = &mut self.streams[function];
        let now = Instant::now();
        if let Some(due) =
            stream.due.filter(|&due| due <= now && stream.sending.is_none() && !stream.pending.is_empty())
        {
            let mut sensor = self.model.sensor_at(function);
            stream.due = Some(now.max(due + Duration::from_nanos(100 * u64::from(sensor.interval))));
            stream.sending = sensor.expose(stream.format).map(|frame| (frame, 0));
        }
        while let Some(transfer) = stream.sending.is_some().then(|| stream.pending.pop_front()).flatten() {
            let payloads = match &transfer.packets[..] {
                [] => vec![stream.payload(transfer.capacity)],
                packets => packets.iter().map(|&(_, capacity)| stream.payload(capacity as usize)).collect(),
            };
            transfer.complete(&mut self.socket, &payloads)?;
        }
        Ok(())
    }
}

impl Drop for Device {
    fn drop(&mut self) {
        (0..self.streams.len()).for_each(|function| drop(self.switch(function, false)));
    }
}

impl Stream {
    /// The next piece of the frame behind its header (UVC 2.4.3.3), or nothing between frames.
    fn payload(&mut self, capacity: usize) -> Vec<u8> {
        const END_OF_FRAME: u8 = 0x02;
        const END_OF_HEADER: u8 = 0x80;
        let Some((frame, sent)) = self.sending.take() else { return Vec::new() };
        let end = frame.len().min(sent + capacity - 2);
        let mut payload = [&[2, END_OF_HEADER | self.frame_id], &frame[sent..end]].concat();
        if end == frame.len() {
            payload[1] |= END_OF_FRAME;
            self.frame_id ^= 1;
        } else {
            self.sending = Some((frame, end));
        }
        payload
    }
}
