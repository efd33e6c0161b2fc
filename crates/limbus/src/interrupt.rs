//! Signals that end the program. Cameras are let go first, so that no emitter stays on, and plain files are finished,
//! so that neither drafts nor half an enrollment are left.

use std::io;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, LazyLock, Mutex};

use crate::system;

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
    system::catch_signals(serving, &CAUGHT, end_if_caught).map(|()| Watch)
}

fn end_if_caught() {
    if let signal @ 1.. = CAUGHT.load(SeqCst) {
        limbus_camera::release_all();
        let _no_more_writing = WRITING.lock();
        system::end_by(signal);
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
