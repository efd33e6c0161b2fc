//! Linux and its relatives.

use std::io;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use super::{ESPEAK, Speaker, installed};

const SPEECH_DISPATCHER: &[&str] = &["spd-say", "--pipe-mode", "--wait", "--language"];

/// The file of a font that has the letter, and the font's index in that file.
pub(crate) fn font_with(letter: char, bold: bool) -> Option<(PathBuf, u32)> {
    let pattern = format!("sans-serif:{}:charset={:x}", if bold { "bold" } else { "regular" }, u32::from(letter));
    let asked = Command::new("fc-match").args(["-f", "%{index} %{file}", &pattern]).stdin(Stdio::null()).output();
    let answer = String::from_utf8(asked.ok()?.stdout).ok()?;
    let (index, file) = answer.split_once(' ')?;
    // The upper half of fontconfig's index names an instance of a variable font.
    Some((file.into(), index.parse::<u32>().ok()? & 0xFFFF))
}

pub(crate) fn speaker() -> Option<Speaker> {
    installed(ESPEAK).or_else(|| installed(SPEECH_DISPATCHER))
}

/// A command that opens no window of its own.
pub(crate) fn windowless(program: &str) -> Command {
    Command::new(program)
}

/// The roots besides `/`.
pub(crate) fn drives() -> Vec<PathBuf> {
    Vec::new()
}

/// A folder's full path, as people write it.
pub(crate) fn resolved(folder: &Path) -> io::Result<PathBuf> {
    folder.canonicalize()
}
