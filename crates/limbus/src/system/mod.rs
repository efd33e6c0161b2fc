//! What the program needs of the operating system: requests to end, crash dumps, its console and its own size.

#[cfg_attr(unix, path = "unix.rs")]
#[cfg_attr(windows, path = "windows/mod.rs", allow(unsafe_code))]
mod native;

pub(crate) use native::{catch_signals, end_by, forbid_crash_dumps, holdings, leave_own_console, show_without_console};

/// What the process holds.
pub(crate) struct Holdings {
    pub(crate) memory_kb: u64,
    pub(crate) peak_memory_kb: u64,
    pub(crate) threads: u64,
    pub(crate) handles: u64,
}
