//! One interface to a streaming camera, whatever is behind it.

use crate::control::{Command, Control, Setting};
use crate::error::Fault;
use crate::mode::Mode;
use crate::pixels::Layout;

/// What one wait for a frame brought.
#[derive(Debug, Default)]
pub(crate) struct Read {
    /// A frame that the back end takes to be whole.
    pub(crate) frame: Option<Vec<u8>>,
    /// How many corrupt or partial frames came instead of it or before it.
    pub(crate) broken: u64,
}

pub(crate) trait Controls {
    /// `None` if the camera has no such control.
    fn get(&mut self, control: Control) -> Option<Setting>;

    fn set(&mut self, control: Control, value: i32) -> Result<(), Fault>;
}

/// A camera that is held and set to its mode. It streams from the first read until it is dropped.
pub(crate) trait Stream: Controls {
    /// Of the frame that was read last.
    fn layout(&self) -> Layout;

    /// V4L2 gives up after a moment. nokhwa may block for ever.
    fn read(&mut self) -> Result<Read, Fault>;

    fn send(&mut self, command: &Command) -> Result<(), Fault>;
}

/// The way to one camera, wherever it is plugged in at the time.
pub(crate) trait Link: Send + Sync {
    fn connect(&self, mode: Mode) -> Result<Box<dyn Stream>, Fault>;
}
