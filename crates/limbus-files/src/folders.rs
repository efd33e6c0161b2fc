//! The user's own folders. The XDG variables move them on every system.

use std::env;
use std::path::PathBuf;

use crate::system;

/// Holds settings, profiles and calibrations: `~/.config/limbus`, or `%APPDATA%\limbus` on Windows, unless
/// `XDG_CONFIG_HOME` says otherwise.
pub fn config_dir() -> PathBuf {
    folder("XDG_CONFIG_HOME", system::config_home)
}

/// Holds the store: `~/.local/share/limbus`, or `%LOCALAPPDATA%\limbus` on Windows, unless `XDG_DATA_HOME` says
/// otherwise.
pub fn data_dir() -> PathBuf {
    folder("XDG_DATA_HOME", system::data_home)
}

fn folder(variable: &str, usual: fn() -> PathBuf) -> PathBuf {
    let chosen = env::var_os(variable).map(PathBuf::from).filter(|path| path.is_absolute());
    chosen.unwrap_or_else(usual).join("limbus")
}
