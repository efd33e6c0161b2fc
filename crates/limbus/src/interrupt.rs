//! Signals that end the program. Cameras are let go first, so that no emitter stays on, and plain files are finished,
//! so that neither drafts nor half an enrollment are left.

use std::io::{self, Read};
use std::os::unix::net::UnixStream;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, LazyLock, Mutex};
use std::{fs, thread};

use signal_hook::consts::{SIGALRM, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2};
use signal_hook::{flag, low_level};

/// The server answers these itself.
const REQUESTS: [i32; 2] = [SIGINT, SIGTERM];
const OTHERS: [i32; 5] = [SIGHUP, SIGQUIT, SIGALRM, SIGUSR1, SIGUSR2];

/// The signal that came, or 0.
static CAUGHT: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);
static WRITING: Mutex<()> = Mutex::new(());

/// Lets go of the cameras when dropped, since not every thread that holds one is waited for.
pub(crate) struct Watch;

impl Drop for Watch {
    fn drop(&mut self) {
        limbus_camera::release_all();
        end_if_caught();
    }
}

pub(crate) fn watch(serving: bool) -> io::Result<Watch> {
    let (mut bell, ringer) = UnixStream::pair()?;
    let ignored = ignored_signals();
    for signal in REQUESTS.into_iter().filter(|_| !serving).chain(OTHERS) {
        if ignored & 1 << (signal - 1) == 0 {
            flag::register_usize(signal, Arc::clone(&CAUGHT), signal as usize)?;
            low_level::pipe::register(signal, ringer.try_clone()?)?;
        }
    }
    thread::Builder::new().name("signals".into()).spawn(move || bell.read_exact(&mut [0]).map(|()| end_if_caught()))?;
    Ok(Watch)
}

/// One bit for each signal that we were started to ignore, as `nohup` does with SIGHUP.
fn ignored_signals() -> u64 {
    let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    mask.and_then(|mask| u64::from_str_radix(mask.trim(), 16).ok()).unwrap_or_default()
}

fn end_if_caught() {
    if let signal @ 1.. = CAUGHT.load(SeqCst) {
        limbus_camera::release_all();
        let _no_more_writing = WRITING.lock();
        _ = low_level::emulate_default_handler(signal as i32);
    }
}

/// A signal that comes during `work` ends the program after it.
pub(crate) fn deferred<T>(work: impl FnOnce() -> T) -> T {
    end_if_caught();
    let writing = WRITING.lock();
    let result = work();
    drop(writing);
    end_if_caught();
    result
}
