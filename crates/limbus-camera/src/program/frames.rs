//! Drains another program's output on a thread of its own, so that no read can hang a source and no frame grows old in a pipe.

use std::io::{self, ErrorKind};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::split::{Piece, Splitter};
use crate::control::{Command, Control, Setting};
use crate::error::Fault;
use crate::mode::PixelFormat;
use crate::pixels::Layout;
use crate::stream::{Controls, Read, Stream};

const WAIT: Duration = Duration::from_millis(100);
const READ_BYTES: usize = 1 << 16;

#[derive(Default)]
struct Slot {
    /// Since when frames are wanted. At other times none is kept.
    wanted: Option<Instant>,
    newest: Option<(Layout, Vec<u8>)>,
    broken: u64,
    ended: Option<Fault>,
}

#[derive(Default)]
pub(super) struct Frames {
    slot: Mutex<Slot>,
    changed: Condvar,
}

impl Frames {
    fn lock(&self) -> MutexGuard<'_, Slot> {
        self.slot.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn has_ended(&self) -> bool {
        self.lock().ended.is_some()
    }

    /// Reads until the input ends.
    pub(super) fn drain(&self, input: io::Result<impl io::Read>) {
        let outcome = input.and_then(|input| self.split(input));
        self.lock().ended = Some(outcome.map_or_else(Fault::failed, |()| Fault::Ended));
        self.changed.notify_all();
    }

    fn split(&self, mut input: impl io::Read) -> io::Result<()> {
        let (mut splitter, mut bytes, mut frame_began) = (Splitter::default(), vec![0; READ_BYTES], Instant::now());
        loop {
            let length = match input.read(&mut bytes) {
                Ok(0) => return Ok(()),
                Err(error) if error.kind() == ErrorKind::Interrupted => continue,
                length => length?,
            };
            let now = Instant::now();
            if !splitter.is_within_frame() {
                frame_began = now;
            }
            splitter.push(&bytes[..length]);
            while let Some(piece) = splitter.next() {
                let (mut slot, began) = (self.lock(), std::mem::replace(&mut frame_began, now));
                match piece {
                    _ if slot.wanted.is_none_or(|since| began < since) => continue,
                    Piece::Frame(layout, frame) => slot.newest = Some((layout, frame)),
                    Piece::Broken => slot.broken += 1,
                }
                self.changed.notify_all();
            }
        }
    }
}

/// The frames that begin from now on, until it is dropped.
pub(super) struct Tap<Explain> {
    frames: Arc<Frames>,
    layout: Layout,
    /// Until then, a frame is passed over if another follows it.
    catching_up: Instant,
    /// Says why the input ended.
    explain: Explain,
}

impl<Explain: FnMut(Fault) -> Fault> Tap<Explain> {
    pub(super) fn new(frames: Arc<Frames>, catching_up: Duration, explain: Explain) -> Self {
        let now = Instant::now();
        frames.lock().wanted = Some(now);
        Self { frames, layout: Layout::packed(PixelFormat::Mjpeg, 0, 0), catching_up: now + catching_up, explain }
    }
}

impl<Explain> Drop for Tap<Explain> {
    fn drop(&mut self) {
        let mut slot = self.frames.lock();
        (slot.wanted, slot.newest, slot.broken) = (None, None, 0);
    }
}

impl<Explain> Controls for Tap<Explain> {
    fn get(&mut self, _control: Control) -> Option<Setting> {
        None
    }

    fn set(&mut self, _control: Control, _value: i32) -> Result<(), Fault> {
        Err(Fault::failed("another program has no controls"))
    }
}

impl<Explain: FnMut(Fault) -> Fault> Stream for Tap<Explain> {
    fn layout(&self) -> Layout {
        self.layout
    }

    fn read(&mut self) -> Result<Read, Fault> {
        let held = Instant::now() < self.catching_up;
        let idle = |slot: &mut Slot| slot.ended.is_none() && (held || slot.newest.is_none());
        let waited = self.frames.changed.wait_timeout_while(self.frames.lock(), WAIT, idle);
        let mut slot = waited.unwrap_or_else(PoisonError::into_inner).0;
        let (ended, broken) = (slot.ended.clone(), std::mem::take(&mut slot.broken));
        let newest = slot.newest.take_if(|_| !held || ended.is_some());
        drop(slot);
        match (newest, ended) {
            (Some((layout, frame)), _) => {
                self.layout = layout;
                Ok(Read { frame: Some(frame), broken })
            }
            (None, Some(fault)) => Err((self.explain)(fault)),
            (None, None) => Ok(Read { frame: None, broken }),
        }
    }

    fn send(&mut self, _command: &Command) -> Result<(), Fault> {
        Err(Fault::failed("another program has no extension units"))
    }
}
