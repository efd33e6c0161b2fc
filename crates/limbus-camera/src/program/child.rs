//! Runs a camera's program so that neither it nor anything it starts outlives this one.

use std::io::{self, Read};
use std::process::{Child, ChildStdout, Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::{Duration, Instant};

use limbus_imaging::TroubleKind;

use super::arguments::Arguments;
use super::group::Group;
use crate::error::Fault;

/// How long a program has to put its camera to rest.
const GRACE: Duration = Duration::from_secs(1);
const POLL: Duration = Duration::from_millis(10);
/// How much of the end of its standard error is kept.
const KEPT_BYTES: usize = 4096;
const QUOTED_LINES: usize = 3;
const QUOTED_LETTERS: usize = 300;

/// What gphoto2, rpicam and ffmpeg say, in lower case, and what to do about it.
const KNOWN_COMPLAINTS: [(&str, TroubleKind, &str); 7] = [
    (
        "could not claim",
        TroubleKind::Busy,
        "is held by another program; close it, or unmount the camera in the file manager",
    ),
    ("resource busy", TroubleKind::Busy, "is in use by another program; close that program"),
    ("no camera", TroubleKind::Unplugged, "is not found; plug it in and switch it on"),
    ("could not detect any camera", TroubleKind::Unplugged, "is not found; plug it in and switch it on"),
    ("connection refused", TroubleKind::Unplugged, "does not answer; check its power and its address"),
    ("permission denied", TroubleKind::NoPermission, "may not be opened by this user"),
    ("focus", TroubleKind::Unreadable, "could not focus; add light, or set the lens to manual focus"),
];

/// Dropping it ends the program.
pub(super) struct Running {
    program: String,
    child: Child,
    group: Group,
    complaints: Receiver<String>,
}

impl Running {
    pub(super) fn start(arguments: &Arguments) -> Result<(Self, ChildStdout), Fault> {
        let program = arguments.program.clone();
        let cannot = |error: io::Error| Fault::Other(format!("cannot run `{program}`: {error}; correct its profile"));
        let mut command = Command::new(&program);
        // Its complaints are recognized in English.
        command.args(&arguments.rest).env("LANGUAGE", "en");
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let (group, mut child) = Group::start(&mut command).map_err(cannot)?;
        let (output, errors) = child.stdout.take().zip(child.stderr.take()).expect("both are piped");
        let (sender, complaints) = mpsc::channel();
        let running = Self { program, child, group, complaints };
        thread::Builder::new().spawn(move || sender.send(end_of(errors))).map_err(Fault::failed)?;
        Ok((running, output))
    }

    /// How it ended, if it does so within the time that it is given for that.
    pub(super) fn status(&mut self) -> Option<ExitStatus> {
        let began = Instant::now();
        loop {
            match self.child.try_wait() {
                Ok(None) if began.elapsed() < GRACE => thread::sleep(POLL),
                status => return status.ok().flatten(),
            }
        }
    }

    /// Why a program whose output has ended did not do its job. `what` is said where its own words tell no more.
    pub(super) fn failure(&mut self, what: &str) -> Fault {
        let ending = self.status().map_or("it closed its output".into(), |status| status.to_string());
        let said = last_words(&self.complaints.recv_timeout(GRACE / 4).unwrap_or_default());
        let lower = said.to_lowercase();
        let known = KNOWN_COMPLAINTS.into_iter().find(|(words, ..)| lower.contains(words));
        let (kind, words) = known.map_or((TroubleKind::Unreadable, what), |(_, kind, words)| (kind, words));
        Fault::Program(kind, format!("{words} ({}: {})", self.program, if said.is_empty() { ending } else { said }))
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        if self.group.interrupt() {
            self.status();
        }
        self.child.kill().ok();
        self.child.wait().ok();
    }
}

/// Reads to the end, so that the program never waits for us.
fn end_of(mut errors: impl Read) -> String {
    let (mut kept, mut piece) = (Vec::new(), [0; KEPT_BYTES]);
    while let Ok(length @ 1..) = errors.read(&mut piece) {
        kept.extend(&piece[..length]);
        kept.drain(..kept.len().saturating_sub(KEPT_BYTES));
    }
    String::from_utf8_lossy(&kept).into_owned()
}

/// The lines that tell most, without control characters and without addresses, which may hold a password.
fn last_words(text: &str) -> String {
    // gphoto2 follows its error with a page on how to report it.
    let text = text.split("For debugging messages").next().unwrap_or_default();
    let lines: Vec<&str> = text.split(['\n', '\r']).filter(|line| line.contains(char::is_alphabetic)).collect();
    let words = lines[lines.len().saturating_sub(QUOTED_LINES)..].iter().flat_map(|line| line.split_whitespace());
    let words = words.filter(|&word| word != "***").map(|word| if word.contains("://") { "ADDRESS" } else { word });
    words.collect::<Vec<_>>().join(" ").chars().filter(|letter| !letter.is_control()).take(QUOTED_LETTERS).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_quote_holds_no_password_and_no_escape() {
        let said = last_words("one\ntwo\n\x1b[31mthree\n\nrtsp://ann:secret@127.0.0.1/live: Connection refused\n");
        assert_eq!(said, "two [31mthree ADDRESS Connection refused");
    }
}
