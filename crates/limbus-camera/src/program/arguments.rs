//! A command in a profile.

use std::env;
use std::path::Path;

use serde::Deserialize;

use crate::error::Fault;

/// Words that only a shell would understand.
const SHELL_WORDS: [&str; 6] = ["|", "||", "&&", ">", "2>", "2>&1"];

/// A program and its arguments. No shell ever sees them.
#[derive(Clone, Debug, Deserialize)]
#[serde(try_from = "toml::Value")]
pub(crate) struct Arguments {
    pub(super) program: String,
    /// These may hold a camera's password, so they are never shown.
    pub(super) rest: Vec<String>,
}

impl TryFrom<toml::Value> for Arguments {
    type Error = &'static str;

    fn try_from(value: toml::Value) -> Result<Self, Self::Error> {
        let words: Vec<String> = value.try_into().unwrap_or_default();
        match words.split_first() {
            _ if words.iter().any(|word| SHELL_WORDS.contains(&word.as_str())) => {
                Err("no shell reads this command; put pipes and redirections into a script, and name that")
            }
            Some((program, rest)) if !program.is_empty() => Ok(Self { program: program.clone(), rest: rest.to_vec() }),
            _ => Err(r#"write the command as a list of quoted words, such as ["gphoto2", "--capture-movie"]"#),
        }
    }
}

impl Arguments {
    pub(crate) fn program(&self) -> &str {
        &self.program
    }

    /// Looks for the program without running it.
    pub(crate) fn check_installed(&self) -> Result<(), Fault> {
        // On Windows, `.exe` may be left out.
        let files = [self.program.clone(), format!("{}{}", self.program, env::consts::EXE_SUFFIX)];
        let is_in = |folder: &Path| files.iter().any(|file| folder.join(file).is_file());
        let found = if self.program.contains(std::path::is_separator) {
            is_in(Path::new(""))
        } else {
            env::var_os("PATH").is_none_or(|path| env::split_paths(&path).any(|folder| is_in(&folder)))
        };
        let missing = || format!("needs the program `{}`; install it, or give its full path", self.program);
        found.then_some(()).ok_or_else(|| Fault::Other(missing()))
    }
}
