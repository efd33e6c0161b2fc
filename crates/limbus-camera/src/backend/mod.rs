//! The two back ends for cameras that the system drives.

mod leftovers;
pub(crate) mod portable;
#[cfg(target_os = "linux")]
pub(crate) mod v4l2;

use crate::error::Fault;
use crate::kinds::Backend;
use crate::mode::Mode;

/// V4L2 wherever it exists: every camera needs time-outs, and the driver's word on which frames are whole.
pub(crate) fn choose(wish: Option<Backend>) -> Result<Backend, Fault> {
    match (wish, cfg!(target_os = "linux")) {
        (Some(Backend::V4l2), false) => Err(Fault::Other("cannot use V4L2 here; take it out of the profile".into())),
        (Some(chosen), _) => Ok(chosen),
        (None, true) => Ok(Backend::V4l2),
        (None, false) => Ok(Backend::Nokhwa),
    }
}

/// nokhwa's reads cannot time out, so it gets no mode that is too slow to tell from a stall.
pub(crate) fn delivers(backend: Backend, mode: Mode) -> bool {
    backend == Backend::V4l2 || (mode.is_live() && portable::format_of(mode).is_some())
}
