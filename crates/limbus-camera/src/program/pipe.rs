//! Standard input and named pipes.

use std::collections::BTreeMap;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};
use std::{io, thread};

use super::frames::{Frames, Tap};
use crate::error::Fault;
use crate::mode::Mode;
use crate::stream::{Link, Stream};

const STANDARD_INPUT: &str = "-";
/// A writer that was kept waiting for longer has old frames queued.
const FRESH: Duration = Duration::from_secs(3);
/// The time in which such a queue is read and passed over.
const CATCHING_UP: Duration = Duration::from_millis(500);

/// A pipe has one reader for all its sources. It reads on between steps, or frames of one person would wait for the next.
static READERS: Mutex<BTreeMap<PathBuf, Arc<Frames>>> = Mutex::new(BTreeMap::new());

/// Whether a source as typed is `-`, for standard input, or a named pipe.
pub fn names_pipe(text: &str) -> bool {
    text == STANDARD_INPUT || named_pipe(text).is_some()
}

/// Its one true name.
#[cfg(unix)]
fn named_pipe(text: &str) -> Option<PathBuf> {
    use std::os::unix::fs::FileTypeExt;
    let is_pipe = std::fs::metadata(text).is_ok_and(|found| found.file_type().is_fifo());
    is_pipe.then(|| std::fs::canonicalize(text).unwrap_or_else(|_| text.into()))
}

/// Known by its name alone, since a look at it would use up the writer's connection.
#[cfg(windows)]
fn named_pipe(text: &str) -> Option<PathBuf> {
    Some(text.to_lowercase()).filter(|name| name.starts_with(r"\\.\pipe\")).map(PathBuf::from)
}

pub(crate) struct PipeLink {
    /// `None` for standard input.
    path: Option<PathBuf>,
    named: Instant,
}

impl PipeLink {
    pub(crate) fn new(text: &str) -> Self {
        let path = (text != STANDARD_INPUT).then(|| named_pipe(text).unwrap_or_else(|| text.into()));
        Self { path, named: Instant::now() }
    }

    /// The path is left out: it may hold the applicant's name, and this goes into reports.
    pub(crate) fn name(&self) -> &'static str {
        if self.path.is_some() { "named pipe" } else { "standard input" }
    }
}

impl Link for PipeLink {
    fn connect(&self, _mode: Mode) -> Result<Box<dyn Stream>, Fault> {
        let mut readers = READERS.lock().unwrap_or_else(PoisonError::into_inner);
        let key = self.path.as_deref().unwrap_or(Path::new(STANDARD_INPUT));
        // A named pipe that has ended may get another writer.
        if let Some(frames) = readers.get(key).filter(|frames| !frames.has_ended()) {
            return Ok(Box::new(Tap::new(frames.clone(), Duration::ZERO, |fault| fault)));
        }
        let frames = Arc::<Frames>::default();
        let catching_up = if self.named.elapsed() > FRESH { CATCHING_UP } else { Duration::ZERO };
        let tap = Tap::new(frames.clone(), catching_up, |fault| fault);
        let (path, reader) = (self.path.clone(), frames.clone());
        // Opening a named pipe waits for its writer.
        let read = move || match path {
            Some(path) => reader.drain(File::open(path)),
            None => reader.drain(Ok(io::stdin())),
        };
        thread::Builder::new().name("pipe".into()).spawn(read).map_err(Fault::failed)?;
        readers.insert(key.to_owned(), frames);
        Ok(Box::new(tap))
    }
}
