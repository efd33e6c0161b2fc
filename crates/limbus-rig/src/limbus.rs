//! Runs the real program, and watches what it prints.

use std::io::{BufRead, BufReader, Read};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};
use std::{fs, thread};

use anyhow::{Context, Result, bail, ensure};
use serde_json::Value;

use crate::camera::{PRODUCT, VENDOR};

/// Emptied before each scenario.
pub(crate) const HOME: &str = "/tmp/home";
/// Only keeps a failure from hanging. Emulation on a busy host is very slow.
const PATIENCE: Duration = Duration::from_secs(600);

pub(crate) fn wait_for(what: &str, mut condition: impl FnMut() -> bool) -> Result<()> {
    let began = Instant::now();
    while !condition() {
        ensure!(began.elapsed() < PATIENCE, "waited in vain for {what}");
        thread::sleep(Duration::from_millis(30));
    }
    Ok(())
}

/// Writes the camera profile for a serial.
pub(crate) fn set_profile(serial: &str, text: &str) -> Result<()> {
    write_profile(serial, &format!("{text}\n[match]\nusb = '{VENDOR:04x}:{PRODUCT:04x}'\nserial = '{serial}'\n"))
}

pub(crate) fn write_profile(name: &str, text: &str) -> Result<()> {
    let folder = format!("{HOME}/.config/limbus/cameras");
    fs::create_dir_all(&folder)?;
    Ok(fs::write(format!("{folder}/{name}.toml"), text)?)
}

#[derive(Clone)]
pub(crate) struct Line {
    pub(crate) at: Instant,
    pub(crate) text: String,
    /// `Null` for a line that is not JSON.
    pub(crate) json: Value,
}

/// A run of `limbus`. It is killed when dropped.
pub(crate) struct Limbus {
    child: Child,
    arguments: String,
    incoming: Receiver<Line>,
    /// All that has been read so far, from both outputs.
    pub(crate) lines: Vec<Line>,
}

impl Limbus {
    pub(crate) fn start(arguments: &str) -> Result<Self> {
        Self::start_as(0, arguments)
    }

    pub(crate) fn start_as(user: u32, arguments: &str) -> Result<Self> {
        let mut command = Command::new("/bin/limbus");
        command.args(arguments.split_whitespace()).env("HOME", HOME).current_dir(HOME).uid(user).gid(user);
        let mut child = command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
        let (sender, incoming) = mpsc::channel();
        forward(child.stdout.take().context("no standard output")?, sender.clone());
        forward(child.stderr.take().context("no standard error")?, sender);
        Ok(Self { child, arguments: arguments.into(), incoming, lines: Vec::new() })
    }

    /// Streams from a camera until dropped.
    pub(crate) fn watch(serial: &str) -> Result<Self> {
        Self::start(&format!("devices --test camera:{serial} --json --frames 1000000 --timeout {}", PATIENCE.as_secs()))
    }

    /// Runs to the end, which must come with this exit status.
    pub(crate) fn run(arguments: &str, status: i32) -> Result<Self> {
        Self::start(arguments)?.ends_with(status)
    }

    pub(crate) fn ends_with(mut self, status: i32) -> Result<Self> {
        let deadline = Instant::now() + PATIENCE;
        while self.read(deadline)?.is_some() {}
        let ended = self.child.wait()?;
        ensure!(ended.code() == Some(status), "{ended} instead of {status}\n{}", self.transcript());
        ensure!(!self.says("panicked"), "a thread panicked\n{}", self.transcript());
        Ok(self)
    }

    /// The next line, or `None` at the end of the output.
    fn read(&mut self, deadline: Instant) -> Result<Option<Line>> {
        let left = deadline.checked_duration_since(Instant::now()).ok_or(RecvTimeoutError::Timeout);
        match left.and_then(|left| self.incoming.recv_timeout(left)) {
            Ok(line) => Ok(Some(self.lines.push_mut(line).clone())),
            Err(RecvTimeoutError::Disconnected) => Ok(None),
            Err(RecvTimeoutError::Timeout) => bail!("time ran out\n{}", self.transcript()),
        }
    }

    pub(crate) fn until(&mut self, what: &str, mut wanted: impl FnMut(&Line) -> bool) -> Result<Line> {
        let deadline = Instant::now() + PATIENCE;
        loop {
            match self.read(deadline).with_context(|| format!("waiting for {what}"))? {
                Some(line) if wanted(&line) => return Ok(line),
                Some(_) => {}
                None => bail!("it ended before {what}\n{}", self.transcript()),
            }
        }
    }

    /// Waits for this many more frames, and returns the last one's line.
    pub(crate) fn frames(&mut self, mut count: usize) -> Result<Line> {
        let now = Instant::now();
        self.until("frames", |line| {
            count -= usize::from(line.at > now && line.json["event"] == "frame");
            count == 0
        })
    }

    pub(crate) fn trouble(&mut self, kind: &str) -> Result<Line> {
        self.until(kind, |line| line.json["kind"] == kind)
    }

    /// The mean level of every frame so far.
    pub(crate) fn levels(&self) -> Vec<f64> {
        self.lines.iter().filter_map(|line| line.json["mean_level"].as_f64()).collect()
    }

    pub(crate) fn json(&self) -> Vec<&Value> {
        self.lines.iter().map(|line| &line.json).filter(|json| json.is_object()).collect()
    }

    pub(crate) fn says(&self, words: &str) -> bool {
        self.lines.iter().any(|line| line.text.contains(words))
    }

    pub(crate) fn signal(&self, name: &str) -> Result<()> {
        ensure!(Command::new("kill").args([name, &self.child.id().to_string()]).status()?.success());
        Ok(())
    }

    /// Sends a signal, which must be what ends it.
    pub(crate) fn end_by(mut self, signal: &str) -> Result<()> {
        self.signal(signal)?;
        let deadline = Instant::now() + PATIENCE;
        while self.read(deadline)?.is_some() {}
        let ended = self.child.wait()?;
        ensure!(ended.code().is_none(), "{ended} after {signal}\n{}", self.transcript());
        Ok(())
    }

    pub(crate) fn transcript(&self) -> String {
        let latest = &self.lines[self.lines.len().saturating_sub(25)..];
        latest.iter().fold(format!("$ limbus {}", self.arguments), |text, line| text + "\n" + &line.text)
    }
}

impl Drop for Limbus {
    fn drop(&mut self) {
        self.child.kill().ok();
        self.child.wait().ok();
    }
}

fn forward(output: impl Read + Send + 'static, lines: Sender<Line>) {
    thread::spawn(move || {
        for text in BufReader::new(output).lines().map_while(Result::ok) {
            let at = Instant::now();
            lines.send(Line { at, json: serde_json::from_str(&text).unwrap_or_default(), text }).ok();
        }
    });
}
