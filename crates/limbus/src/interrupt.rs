//! Holds back Ctrl-C while plain files are written, so that it leaves neither drafts nor half an enrollment.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, LazyLock};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::{flag, low_level};

struct Gate {
    open: Arc<AtomicBool>,
    /// The signal that came while the gate was shut, or 0.
    held: Arc<AtomicUsize>,
}

static GATE: LazyLock<Gate> = LazyLock::new(|| {
    let gate = Gate { open: Arc::new(true.into()), held: Arc::default() };
    for signal in [SIGINT, SIGTERM] {
        // These fail only for signals that cannot be caught.
        _ = flag::register_usize(signal, Arc::clone(&gate.held), signal as usize);
        _ = flag::register_conditional_default(signal, Arc::clone(&gate.open));
    }
    gate
});

/// A signal that comes during `work` ends the program after it.
pub(crate) fn deferred<T>(work: impl FnOnce() -> T) -> T {
    GATE.open.store(false, SeqCst);
    let result = work();
    GATE.open.store(true, SeqCst);
    if let signal @ 1.. = GATE.held.load(SeqCst) {
        _ = low_level::emulate_default_handler(signal as i32);
    }
    result
}
