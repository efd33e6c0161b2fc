//! What the window needs of the operating system: fonts, a voice and drives.

#[cfg_attr(unix, path = "unix.rs")]
#[cfg_attr(windows, path = "windows.rs")]
mod native;

use std::env;

pub(crate) use native::{drives, font_with, resolved, speaker, windowless};

/// A program that reads its standard input aloud. The language's tag follows its arguments.
pub(crate) type Speaker = Vec<String>;

const ESPEAK: &[&str] = &["espeak-ng", "--stdin", "-v"];

/// The command, if its program is on the path.
fn installed(command: &[&str]) -> Option<Speaker> {
    let (folders, file) = (env::var_os("PATH")?, format!("{}{}", command[0], env::consts::EXE_SUFFIX));
    let found = env::split_paths(&folders).any(|folder| folder.join(&file).is_file());
    found.then(|| command.iter().map(|&word| word.to_owned()).collect())
}
