//! Runs a camera's `still` command.

use std::io::Read;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use limbus_imaging::{Frame, TroubleKind, decode_picture};

use super::arguments::Arguments;
use super::child::Running;
use super::split::{MAX_FRAME_BYTES, Piece, Splitter};
use crate::error::Fault;
use crate::jpeg;

/// To focus, to charge a flash, and to download the picture.
const TIME_LIMIT: Duration = Duration::from_secs(20);
const POLL: Duration = Duration::from_millis(50);
/// The live view's program may need a moment to let go of the camera.
const TRIES_WHILE_BUSY: u32 = 3;
const BUSY_PAUSE: Duration = Duration::from_millis(400);

/// The picture as the sensor saw it, not yet upright. It gives up once the picture is no longer `wanted`.
pub(crate) fn take_still(arguments: &Arguments, wanted: impl Fn() -> bool) -> Result<Frame, Fault> {
    let mut tries = 1;
    loop {
        match run(arguments, &wanted) {
            Err(Fault::Program(TroubleKind::Busy, _)) if tries < TRIES_WHILE_BUSY => thread::sleep(BUSY_PAUSE),
            outcome => return outcome,
        }
        tries += 1;
    }
}

fn run(arguments: &Arguments, wanted: impl Fn() -> bool) -> Result<Frame, Fault> {
    let late = || Fault::Program(TroubleKind::Stalled, format!("gave no still within {} s", TIME_LIMIT.as_secs()));
    if !wanted() {
        return Err(late());
    }
    let (mut running, output) = Running::start(arguments)?;
    let (sender, finished) = mpsc::channel();
    let read = move || {
        let mut bytes = Vec::new();
        sender.send(output.take(MAX_FRAME_BYTES as u64).read_to_end(&mut bytes).map(|_| bytes)).ok();
    };
    thread::Builder::new().spawn(read).map_err(Fault::failed)?;
    let began = Instant::now();
    let bytes = loop {
        match finished.recv_timeout(POLL) {
            Ok(bytes) => break bytes.map_err(Fault::failed)?,
            Err(RecvTimeoutError::Timeout) if wanted() && began.elapsed() < TIME_LIMIT => {}
            Err(_) => return Err(late()),
        }
    };
    if bytes.len() >= MAX_FRAME_BYTES {
        return Err(Fault::Other(format!("gave a still of over {} MiB", MAX_FRAME_BYTES >> 20)));
    }
    // gphoto2 can fail and still exit with 0, so success alone proves nothing.
    let succeeded = running.status().is_none_or(|status| status.success());
    let picture = succeeded.then(|| picture_in(bytes)).flatten();
    picture.ok_or_else(|| running.failure("wrote no whole picture to its standard output"))
}

/// Programs may print a line before the picture.
fn picture_in(output: Vec<u8>) -> Option<Frame> {
    let output = jpeg::without_exif(output);
    decode_picture(&output).ok().or_else(|| {
        let mut splitter = Splitter::default();
        splitter.push(&output);
        // Only the first: what follows a broken start is a thumbnail, or the preview inside a raw file.
        let Piece::Frame(_, bytes) = splitter.next()? else { return None };
        decode_picture(&jpeg::without_exif(bytes)).ok()
    })
}
