//! Printing through CUPS.

use std::io::Write;
use std::process::{Command, Stdio};

use crate::{Paper, PrintError, Sheet};

pub(super) fn printers() -> Vec<String> {
    let listed = Command::new("lpstat").arg("-e").stdin(Stdio::null()).output();
    listed
        .map(|listed| String::from_utf8_lossy(&listed.stdout).lines().map(str::to_owned).collect())
        .unwrap_or_default()
}

/// It goes through a pipe, so that the station leaves no file.
pub(super) fn send(sheet: &Sheet, printer: Option<&str>) -> Result<(), PrintError> {
    let paper = sheet.layout.paper;
    let media = if paper == Paper::In4x6 { "na_index-4x6_4x6in" } else { paper.name() };
    let mut lp = Command::new("lp");
    lp.args(printer.iter().flat_map(|printer| ["-d", printer]));
    lp.args(["-o", "print-scaling=none", "-o", &format!("media={media}")]);
    let mut lp =
        lp.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::piped()).spawn().map_err(PrintError::NoCups)?;
    let written = lp.stdin.take().map_or(Ok(()), |mut pipe| pipe.write_all(&sheet.pdf()));
    let refused = |error: std::io::Error| PrintError::Refused(error.to_string());
    let ended = lp.wait_with_output().map_err(refused)?;
    match String::from_utf8_lossy(&ended.stderr).trim() {
        _ if ended.status.success() => written.map_err(refused),
        "" => Err(PrintError::Refused(format!("lp: {}", ended.status))),
        complaint => Err(PrintError::Refused(complaint.into())),
    }
}
