//! Finds cameras through nokhwa, which asks Media Foundation.

use nokhwa::utils::{ApiBackend, CameraInfo};

use super::{Found, device_path, printable};
use crate::usb::DeviceNode;

pub(super) fn connected() -> Vec<Found> {
    foundation::keep_started();
    let listed = nokhwa::query(ApiBackend::MediaFoundation);
    let listed = listed.inspect_err(|error| tracing::warn!(%error, "the cameras cannot be listed"));
    listed.unwrap_or_default().iter().map(describe).collect()
}

fn describe(camera: &CameraInfo) -> Found {
    let id = device_path::device_id(&camera.misc());
    let node = DeviceNode::find(&id);
    let whole = if device_path::is_function(&id) { node.and_then(DeviceNode::parent) } else { node };
    let (whole, place) = (whole.and_then(DeviceNode::id), whole.and_then(DeviceNode::place));
    let name = printable(&camera.human_name()).unwrap_or_else(|| "Camera".into());
    let identity = device_path::identity(&id, whole.as_deref(), place.as_deref(), &name);
    Found { identity, name, number: camera.index().as_index().ok() }
}

#[allow(unsafe_code)]
mod foundation {
    use std::ptr::null_mut;
    use std::sync::Once;

    use windows_sys::Win32::System::Com::CoIncrementMTAUsage;

    const MF_VERSION: u32 = 0x0002_0070;
    const MFSTARTUP_NOSOCKET: u32 = 1;

    #[link(name = "mfplat")]
    unsafe extern "system" {
        fn MFStartup(version: u32, flags: u32) -> i32;
    }

    /// nokhwa starts COM on one thread only, and shuts Media Foundation down with its last camera, while another thread
    /// may be listing. Both count their users, so one more use keeps them up for every thread.
    pub(super) fn keep_started() {
        static STARTED: Once = Once::new();
        // SAFETY: both only raise a count. If they fail, so does nokhwa, which says why.
        STARTED.call_once(|| unsafe {
            CoIncrementMTAUsage(&mut null_mut());
            MFStartup(MF_VERSION, MFSTARTUP_NOSOCKET);
        });
    }
}
