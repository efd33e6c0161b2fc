//! Paths as Windows takes them.

use std::io;
use std::os::windows::ffi::OsStrExt;
use std::path::{self, Component, Path, Prefix};

const FORBIDDEN: &str = r#"<>:"|?*"#;
const DEVICES: [&str; 6] = ["CON", "PRN", "AUX", "NUL", "CONIN$", "CONOUT$"];
const NUMBERED_DEVICES: [&str; 2] = ["COM", "LPT"];
/// From this length on, a folder's path must be marked as verbatim.
const LONG_PATH: usize = 248;

/// Windows does not refuse all of these: it writes `nul.iso` to nowhere, and hides `a:b` inside the file `a`.
pub(crate) fn check_name(path: &Path) -> io::Result<()> {
    let mut names = path.components().filter_map(|part| match part {
        Component::Normal(name) => Some(name.to_string_lossy()),
        _ => None,
    });
    names.find(|name| !is_allowed(name)).map_or(Ok(()), |name| {
        let cause = format!(
            "Windows allows no name such as {name:?}: none with {FORBIDDEN}, none that ends in a dot or a space, and no \
             device's, such as CON, NUL or COM1"
        );
        Err(io::Error::new(io::ErrorKind::InvalidFilename, cause))
    })
}

fn is_allowed(name: &str) -> bool {
    let stem = name.split('.').next().unwrap_or_default().trim_end().to_ascii_uppercase();
    let is_numbered = stem.strip_suffix(char::is_numeric).is_some_and(|device| NUMBERED_DEVICES.contains(&device));
    let is_device = is_numbered || DEVICES.contains(&stem.as_str());
    !(is_device || name.ends_with(['.', ' ']) || name.contains(|letter| letter < ' ' || FORBIDDEN.contains(letter)))
}

/// Ends in a zero.
pub(super) fn wide(path: &Path) -> io::Result<Vec<u16>> {
    check_name(path)?;
    let path = path::absolute(path)?;
    let letters = || path.as_os_str().encode_wide();
    let (mark, replaced) = match path.components().next() {
        Some(Component::Prefix(start)) if letters().count() >= LONG_PATH => match start.kind() {
            Prefix::Disk(_) => (r"\\?\", 0),
            Prefix::UNC(..) => (r"\\?\UNC", 1),
            _ => ("", 0),
        },
        _ => ("", 0),
    };
    Ok(mark.encode_utf16().chain(letters().skip(replaced)).chain([0]).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_that_would_lose_or_hide_a_file_are_refused() {
        for path in [r"C:\out\face.iso", r"..\.hidden", r"\\server\share\лицо", "console.txt", "com10", "."] {
            assert!(check_name(Path::new(path)).is_ok(), "{path}");
        }
        for path in ["nul", r"out\Con.iso", r"aux\face.iso", "com1.tar.age", "face.iso:x", "face.", "face ", "a?"] {
            assert_eq!(check_name(Path::new(path)).unwrap_err().kind(), io::ErrorKind::InvalidFilename, "{path}");
        }
    }
}
