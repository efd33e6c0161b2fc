//! Holds today's program to the release that `.ci/promises` names.

mod api;
mod commands;
mod files;

use std::path::{Path, PathBuf};

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/released").join(name)
}
