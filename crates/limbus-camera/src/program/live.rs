//! The live view of a camera with a `stream` command.

use std::sync::Arc;
use std::thread;
use std::time::Duration;

use super::arguments::Arguments;
use super::child::Running;
use super::frames::{Frames, Tap};
use crate::error::Fault;
use crate::mode::Mode;
use crate::stream::{Link, Stream};

/// The program runs for as long as the stream is held.
pub(crate) struct ProgramLink(pub(crate) Arguments);

impl Link for ProgramLink {
    fn connect(&self, _mode: Mode) -> Result<Box<dyn Stream>, Fault> {
        let (mut running, output) = Running::start(&self.0)?;
        let frames = Arc::<Frames>::default();
        let tap = Tap::new(frames.clone(), Duration::ZERO, move |_| running.failure("stopped sending frames"));
        thread::Builder::new().spawn(move || frames.drain(Ok(output))).map_err(Fault::failed)?;
        Ok(Box::new(tap))
    }
}
