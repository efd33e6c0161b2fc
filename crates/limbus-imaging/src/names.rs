//! File names as text.

use std::fmt::Write;
use std::path::Path;

/// A path as text. Bytes that are not UTF-8, as in names from old systems, become `\xNN`, so that such names still
/// differ from each other.
pub fn legible_path(path: &Path) -> String {
    let mut text = String::new();
    for chunk in path.as_os_str().as_encoded_bytes().utf8_chunks() {
        text.push_str(chunk.valid());
        for byte in chunk.invalid() {
            write!(text, "\\x{byte:02X}").expect("a string takes any text");
        }
    }
    text
}
