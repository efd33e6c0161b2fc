//! Files that people type, and files that must not be half written.

mod atomic;
mod draft;
mod error;
mod folders;
mod read;
#[doc(hidden)]
pub mod system;
mod typed;

pub use atomic::{AtomicFile, Existing, write_atomic};
pub use error::FileError;
pub use folders::{config_dir, data_dir};
pub use read::{read_limited, read_text};
pub use typed::{TomlFile, nearest};
