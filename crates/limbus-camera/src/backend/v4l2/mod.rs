//! The back end that speaks V4L2 directly.

#[allow(unsafe_code)]
mod ioctl;
mod node;

use std::io;
use std::time::Duration;

pub(crate) use node::Node;
use v4l::buffer::{Flags, Type};
use v4l::io::traits::CaptureStream;
use v4l::prelude::MmapStream;

use crate::control::{Command, Control, Setting};
use crate::error::Fault;
use crate::jpeg;
use crate::mode::{Mode, PixelFormat};
use crate::pixels::Layout;
use crate::stream::{Controls, Read, Stream};

/// How many buffers the driver has to fill while we hold one more.
const QUEUED: u32 = 4;
const WAIT_MS: i32 = 100;

pub(crate) struct Direct {
    stream: MmapStream<'static>,
    node: Node,
    layout: Layout,
    state: State,
    gaps: Gaps,
}

/// The v4l crate's `next` first gives back the buffer that it holds. After a time-out it holds none, and fails.
#[derive(PartialEq)]
enum State {
    NotStarted,
    EmptyHanded,
    Holding,
}

impl Direct {
    pub(crate) fn open(number: u32, mode: Mode) -> Result<Self, Fault> {
        let node = Node::open(number)?;
        let layout = node.set_mode(mode)?;
        let mut stream = MmapStream::with_buffers(&node.0, Type::VideoCapture, QUEUED + 1)?;
        // The waiting is done beforehand, with `poll`.
        stream.set_timeout(Duration::ZERO);
        Ok(Self { stream, node, layout, state: State::NotStarted, gaps: Gaps::default() })
    }

    fn try_read(&mut self) -> io::Result<Read> {
        let handle = self.stream.handle();
        let was_waiting = self.state == State::NotStarted || handle.poll(libc::POLLIN, 0)? > 0;
        if !was_waiting && handle.poll(libc::POLLIN, WAIT_MS)? == 0 {
            return Ok(Read::default());
        }
        if std::mem::replace(&mut self.state, State::EmptyHanded) == State::EmptyHanded {
            self.stream.dequeue()?;
            (self.state, self.gaps) = (State::Holding, Gaps::default());
            return Ok(Read::default());
        }
        let (buffer, about) = self.stream.next()?;
        self.state = State::Holding;
        let filled = buffer.get(..about.bytesused as usize).filter(|_| !about.flags.contains(Flags::ERROR));
        let frame = filled.and_then(|bytes| match self.layout.format {
            PixelFormat::Mjpeg => bytes.get(..jpeg::complete_length(bytes)?),
            _ => bytes.get(..self.layout.frame_bytes()),
        });
        let broken = self.gaps.before(about.sequence, was_waiting) + u64::from(frame.is_none());
        Ok(Read { frame: frame.map(<[u8]>::to_vec), broken })
    }
}

impl Controls for Direct {
    fn get(&mut self, control: Control) -> Option<Setting> {
        self.node.get(control)
    }

    fn set(&mut self, control: Control, value: i32) -> Result<(), Fault> {
        self.node.set(control, value)
    }
}

impl Stream for Direct {
    fn layout(&self) -> Layout {
        self.layout
    }

    fn read(&mut self) -> Result<Read, Fault> {
        use io::ErrorKind::{Interrupted, TimedOut, WouldBlock};
        match self.try_read() {
            Err(error) if matches!(error.kind(), TimedOut | Interrupted | WouldBlock) => Ok(Read::default()),
            read => Ok(read?),
        }
    }

    fn send(&mut self, command: &Command) -> Result<(), Fault> {
        self.node.send(command)
    }
}

/// Counts the frames that the driver threw away by itself, which leave only a gap in the sequence numbers.
#[derive(Default)]
struct Gaps {
    last: Option<u32>,
    /// How many frames in a row were already waiting when we came for them.
    backlog: u32,
}

impl Gaps {
    fn before(&mut self, sequence: u32, was_waiting: bool) -> u64 {
        // When we fall so far behind that the driver runs out of buffers, whole frames are lost too.
        let kept_up = self.backlog < QUEUED - 1;
        let gap = self.last.replace(sequence).map_or(0, |last| sequence.saturating_sub(last).saturating_sub(1));
        self.backlog = if was_waiting { self.backlog.saturating_add(1) } else { 0 };
        if kept_up { gap.into() } else { 0 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_gap_is_a_broken_frame_unless_we_were_too_slow() {
        let mut gaps = Gaps::default();
        let frames = [(7, false), (9, false), (10, true), (11, true), (12, true), (20, false), (23, false)];
        assert_eq!(frames.map(|(sequence, waiting)| gaps.before(sequence, waiting)), [0, 1, 0, 0, 0, 0, 2]);
    }
}
