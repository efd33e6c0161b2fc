//! The user's own folders, by the XDG base directory rules.

use std::env;
use std::path::PathBuf;

/// Holds settings, profiles and calibrations: `~/.config/limbus` unless `XDG_CONFIG_HOME` says otherwise.
pub fn config_dir() -> PathBuf {
    folder("XDG_CONFIG_HOME", ".config")
}

/// Holds the store: `~/.local/share/limbus` unless `XDG_DATA_HOME` says otherwise.
pub fn data_dir() -> PathBuf {
    folder("XDG_DATA_HOME", ".local/share")
}

fn folder(variable: &str, under_home: &str) -> PathBuf {
    let chosen = env::var_os(variable).map(PathBuf::from).filter(|path| path.is_absolute());
    chosen.unwrap_or_else(|| env::home_dir().unwrap_or_default().join(under_home)).join("limbus")
}
