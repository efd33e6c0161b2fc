use std::io;

use limbus_files::FileError;
use limbus_imaging::{Trouble, TroubleKind};

/// Why a camera could not be found or opened. Every message says what to do.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum CameraError {
    #[error("no {wanted} is connected; plug it in, or see `limbus devices` for those that are")]
    NotFound { wanted: String },
    #[error("`{typed}` fits several cameras; name one of {}", candidates.join(", "))]
    Ambiguous { typed: String, candidates: Vec<String> },
    #[error("{camera} is a gray or infrared camera, which may not take portraits (19794-5 7.4.4); use a color camera")]
    NotForPortraits { camera: String },
    #[error(transparent)]
    Unusable(#[from] Trouble),
    #[error(transparent)]
    File(#[from] FileError),
}

/// A failure of the device, before it is put into words.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Fault {
    Stalled,
    Unplugged,
    Busy,
    BusFull,
    NoPermission,
    Unlit,
    Corrupt,
    /// A pipe was closed by its writer.
    Ended,
    /// In the words of a camera's program.
    Program(TroubleKind, String),
    Other(String),
}

impl Fault {
    pub(crate) fn trouble(&self, camera: &str) -> Trouble {
        let (kind, words) = match self {
            Self::Stalled => (TroubleKind::Stalled, "sends no frames; if that lasts, unplug it and plug it in again"),
            Self::Unplugged => (TroubleKind::Unplugged, "is unplugged; plug it back into the same port"),
            Self::Busy => (TroubleKind::Busy, "is in use by another program; close that program"),
            Self::BusFull => (
                TroubleKind::BusFull,
                "does not fit on its USB bus; stop the other cameras there, move it to a port of another USB \
                 controller, or choose a smaller mode or MJPEG in its profile",
            ),
            Self::NoPermission => (TroubleKind::NoPermission, NO_PERMISSION),
            Self::Unlit => (
                TroubleKind::Unlit,
                "sees only darkness; if someone is in front of it, uncover the lens, and check the infrared light \
                 and the emitter command in its profile",
            ),
            Self::Corrupt => {
                (TroubleKind::Unreadable, "sends only broken frames; try another cable, or a port without a hub")
            }
            Self::Ended => (TroubleKind::Unreadable, "ended before it had sent a whole MJPEG or PNM frame"),
            Self::Program(kind, words) => (*kind, words.as_str()),
            Self::Other(cause) => (TroubleKind::Unreadable, cause.as_str()),
        };
        Trouble::new(kind, format!("{camera} {words}"))
    }

    /// Cables and plugs are no remedy where frames come from another program.
    pub(crate) fn of_program(self) -> Self {
        match self {
            Self::Stalled => {
                Self::Program(TroubleKind::Stalled, "sends no frames; check the program that feeds it".into())
            }
            Self::Corrupt => {
                Self::Other("sends no whole MJPEG or PNM frames; check its program's output format".into())
            }
            other => other,
        }
    }

    /// Says what was being done, unless the fault speaks for itself.
    pub(crate) fn or_explain(self, explain: impl FnOnce(&str) -> String) -> Self {
        match self {
            Self::Other(cause) => Self::Other(explain(cause.trim_start_matches(FAILED))),
            plain => plain,
        }
    }

    pub(crate) fn failed(cause: impl std::fmt::Display) -> Self {
        Self::Other(format!("{FAILED}{cause}"))
    }
}

const FAILED: &str = "failed: ";
const NO_PERMISSION: &str = if cfg!(windows) {
    "may not be opened by this user; let desktop apps use the camera under Settings, Privacy, Camera"
} else {
    "may not be opened by this user; run `sudo usermod -aG video $USER` and log in again, or install the udev rules \
     that come with Limbus (70-limbus.rules)"
};

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        #[cfg(target_os = "linux")]
        if matches!(error.raw_os_error(), Some(libc::ENODEV | libc::ENXIO | libc::ESHUTDOWN)) {
            return Self::Unplugged;
        }
        match error.kind() {
            io::ErrorKind::ResourceBusy => Self::Busy,
            // The kernel's word for a bus without bandwidth is "No space left on device".
            io::ErrorKind::StorageFull => Self::BusFull,
            io::ErrorKind::PermissionDenied => Self::NoPermission,
            _ => Self::failed(error),
        }
    }
}

/// nokhwa keeps only the text of the system's error.
impl From<nokhwa::NokhwaError> for Fault {
    fn from(error: nokhwa::NokhwaError) -> Self {
        let text = error.to_string();
        // Media Foundation's words are in the user's language, but its codes are not.
        match text.rsplit_once("(0x").and_then(|(_, code)| code.split(')').next()) {
            Some("80070005") => return Self::NoPermission,
            Some("80070020" | "C00D3704" | "C00D3EA3") => return Self::Busy,
            Some("C00D3EA2") => return Self::Unplugged,
            _ => {}
        }
        let code = text.split_once("(os error ").and_then(|(_, rest)| rest.split(')').next()?.parse().ok());
        code.map_or_else(|| Self::failed(&text), |code| io::Error::from_raw_os_error(code).into())
    }
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    #[test]
    fn both_back_ends_name_a_fault_alike() {
        let cases = [
            (libc::ENOSPC, Fault::BusFull),
            (libc::EBUSY, Fault::Busy),
            (libc::ENODEV, Fault::Unplugged),
            (libc::EACCES, Fault::NoPermission),
        ];
        for (code, fault) in cases {
            let error = io::Error::from_raw_os_error(code);
            assert_eq!(Fault::from(nokhwa::NokhwaError::ReadFrameError(error.to_string())), fault);
            assert_eq!(Fault::from(error), fault);
        }
    }
}
