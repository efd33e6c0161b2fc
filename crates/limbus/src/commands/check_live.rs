//! `limbus check live`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::ensure;
use limbus_imaging::{files_in, is_picture, read_picture};
use limbus_quality::{Check, Status};
use limbus_station::Judge;
use serde_json::json;

use crate::options::ProfileOption;
use crate::outcome::Outcome;
use crate::show;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Folders that each hold the frames of one recording, in name order
    #[arg(required = true, value_name = "FOLDER")]
    folders: Vec<PathBuf>,
    /// Print one JSON object for each folder
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    profile: ProfileOption,
}

struct Checked {
    check: Check,
    frames: u32,
    dropped: u32,
    analysis_ms: f64,
}

pub(crate) fn run(args: &Args) -> anyhow::Result<Outcome> {
    // The limit is the same under every profile, but a mistyped one is still an error.
    args.profile.load()?;
    let mut judge = Judge::new();
    args.folders.iter().try_fold(Outcome::Accepted, |worst, folder| {
        Ok(worst.max(print(folder, &check(&mut judge, folder), args.json)?))
    })
}

fn check(judge: &mut Judge, folder: &Path) -> anyhow::Result<Checked> {
    ensure!(!folder.is_file(), "a turn cannot be seen in one file; give a folder of frames");
    let mut files = files_in(folder)?;
    files.retain(|file| file.is_file() && is_picture(file));
    ensure!(!files.is_empty(), "the folder holds no pictures");
    judge.load_models()?;

    let (began, mut reading) = (Instant::now(), std::time::Duration::ZERO);
    let (mut frames, mut dropped) = (0, 0);
    let check = judge.live_head(files.iter().filter_map(|file| {
        let began = Instant::now();
        let frame = read_picture(file).inspect_err(|error| show::tell(format_args!("limbus: {error}"))).ok();
        reading += began.elapsed();
        *if frame.is_some() { &mut frames } else { &mut dropped } += 1;
        frame
    }))?;
    ensure!(frames > 0, "none of the folder's pictures could be read");
    Ok(Checked {
        check,
        frames,
        dropped,
        analysis_ms: began.elapsed().saturating_sub(reading).as_micros() as f64 / 1e3,
    })
}

fn print(folder: &Path, result: &anyhow::Result<Checked>, json: bool) -> io::Result<Outcome> {
    let (outcome, verdict) = match result {
        Ok(checked) if checked.check.status == Status::Pass => (Outcome::Accepted, "accept"),
        Ok(_) => (Outcome::Rejected, "reject"),
        Err(_) => (Outcome::Failed, "error"),
    };
    let (file, shown) = (folder.to_string_lossy(), show::path(folder));
    let line = match result {
        Ok(Checked { check, frames, dropped, analysis_ms }) if json => json!({
            "file": file,
            "modality": "live",
            "verdict": verdict,
            "frames": frames,
            "dropped_frames": dropped,
            "analysis_ms": analysis_ms,
            "checks": [check],
        })
        .to_string(),
        Ok(Checked { check, .. }) => format!("{verdict}  {shown}\n  {:<7} {}", check.status.name(), show::check(check)),
        Err(cause) if json => {
            json!({ "file": file, "modality": "live", "verdict": verdict, "error": format!("{file}: {cause}") })
                .to_string()
        }
        Err(cause) => format!("{verdict}   {shown}: {cause}"),
    };
    writeln!(io::stdout().lock(), "{line}").map(|()| outcome)
}
