//! Hands a sheet to the system's printing.

#[cfg_attr(unix, path = "cups.rs")]
#[cfg_attr(windows, path = "windows/mod.rs")]
mod native;

use crate::{PrintError, Sheet};

/// The names of the system's printers. Empty on Linux without CUPS.
pub fn printers() -> Vec<String> {
    native::printers()
}

impl Sheet<'_> {
    /// Prints it on `printer`, or on the default one. The station leaves no file of it.
    pub fn send(&self, printer: Option<&str>) -> Result<(), PrintError> {
        native::send(self, printer)
    }
}
