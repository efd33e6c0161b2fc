//! Linux and its relatives.

use std::io::{self, Read};
use std::os::unix::net::UnixStream;
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::{fs, thread};

use anyhow::Context;
use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
use signal_hook::consts::{SIGALRM, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2};
use signal_hook::{flag, low_level};

use super::Holdings;

/// The server answers these itself.
const REQUESTS: [i32; 2] = [SIGINT, SIGTERM];
const OTHERS: [i32; 5] = [SIGHUP, SIGQUIT, SIGALRM, SIGUSR1, SIGUSR2];
const STATUS: &str = "/proc/self/status";
const HANDLES: &str = "/proc/self/fd";

/// A signal that would end the program is noted in `caught`, and `then` is called on another thread.
pub(crate) fn catch_signals(serving: bool, caught: &Arc<AtomicUsize>, then: fn()) -> io::Result<()> {
    let (mut bell, ringer) = UnixStream::pair()?;
    let ignored = ignored_signals();
    for signal in REQUESTS.into_iter().filter(|_| !serving).chain(OTHERS) {
        if ignored & 1 << (signal - 1) == 0 {
            flag::register_usize(signal, Arc::clone(caught), signal as usize)?;
            low_level::pipe::register(signal, ringer.try_clone()?)?;
        }
    }
    thread::Builder::new().name("signals".into()).spawn(move || bell.read_exact(&mut [0]).map(|()| then())).map(drop)
}

/// One bit for each signal that we were started to ignore, as `nohup` does with SIGHUP.
fn ignored_signals() -> u64 {
    let status = fs::read_to_string(STATUS).unwrap_or_default();
    field(&status, "SigIgn:").and_then(|mask| u64::from_str_radix(mask, 16).ok()).unwrap_or_default()
}

/// Ends the program as if the signal had not been caught.
pub(crate) fn end_by(signal: usize) {
    _ = low_level::emulate_default_handler(signal as i32);
}

pub(crate) fn forbid_crash_dumps() {
    // Lowering a limit cannot be refused.
    _ = setrlimit(Resource::Core, Rlimit { current: Some(0), ..getrlimit(Resource::Core) });
}

/// No console is ever made for us here.
pub(crate) fn leave_own_console() {}

pub(crate) fn show_without_console(_error: &str) {}

pub(crate) fn holdings() -> anyhow::Result<Holdings> {
    let handles = fs::read_dir(HANDLES).context(HANDLES)?.count() as u64;
    let status = fs::read_to_string(STATUS).context(STATUS)?;
    let number = |name: &str| {
        field(&status, name).and_then(|text| text.parse().ok()).with_context(|| format!("{STATUS} has no {name}"))
    };
    Ok(Holdings {
        memory_kb: number("VmRSS:")?,
        peak_memory_kb: number("VmHWM:")?,
        threads: number("Threads:")?,
        handles,
    })
}

fn field<'a>(status: &'a str, name: &str) -> Option<&'a str> {
    status.lines().find_map(|line| line.strip_prefix(name)?.split_whitespace().next())
}
