mod faults;
mod usage;

use std::io::{self, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use anyhow::{Context, bail};
use indicatif::ProgressBar;
use limbus_station::{Phase, Practice, Profile, Settings, Sources, Station, Step, Subject};
use serde_json::json;

use self::faults::Faulty;
use self::usage::Usage;
use crate::outcome::Outcome;

/// An enrollment that shows no change for this long has hung.
const HANG: Duration = Duration::from_secs(120);

#[derive(clap::Args)]
pub(crate) struct Args {
    /// How many enrollments to seal, into a temporary store
    #[arg(long, default_value_t = 1000, value_parser = clap::value_parser!(u32).range(8..=1_000_000))]
    count: u32,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
}

pub(crate) fn run(args: Args) -> anyhow::Result<Outcome> {
    let folder = tempfile::tempdir().context("a folder for the temporary store")?;
    let store = Settings::default().open_store(Some(&folder.path().join("store")))?;
    let mut profile = Profile::default();
    // Waiting tests nothing.
    profile.timing.steady_seconds = 0.03;
    let faults = Arc::new(AtomicU64::new(0));
    let station = Station::new(profile, faulty_sources(0, &faults), Some(store));

    let began = Instant::now();
    let mut samples = Vec::with_capacity(args.count as usize);
    let progress = ProgressBar::new(args.count.into());
    for round in 1..=args.count {
        if round % 10 == 0 {
            // Someone walks away, and the cameras are swapped.
            station.begin("soak", Subject::default())?;
            run_until(&station, Phase::Capturing(Step::RightEye))?;
            station.cancel()?;
            station.set_sources(faulty_sources(round.into(), &faults));
        }
        enroll(&station, round).with_context(|| format!("enrollment {round}"))?;
        samples.push(Usage::now()?);
        progress.inc(1);
    }
    progress.finish_and_clear();

    let [early, late] = Usage::early_and_late(&samples);
    let (grew, faults, peak) = (late.grew_from(&early), faults.load(Ordering::Relaxed), usage::peak_memory_mb()?);
    let (count, seconds) = (args.count, began.elapsed().as_secs());
    let out = &mut io::stdout().lock();
    if args.json {
        let result = json!({
            "enrollments": count, "faults": faults, "seconds": seconds,
            "early": early, "late": late, "peak_memory_mb": peak, "grew": grew,
        });
        writeln!(out, "{result}")?;
    } else {
        writeln!(out, "{count} enrollments sealed through {faults} camera faults in {seconds} s; peak {peak:.0} MB")?;
        for (name, Usage { memory_mb, threads, file_handles }) in [("second quarter", early), ("last quarter", late)] {
            writeln!(out, "{name:<15}{memory_mb:6.1} MB, {threads} threads, {file_handles} file handles")?;
        }
        writeln!(out, "{}", if grew { "Usage grew." } else { "No growth." })?;
    }
    Ok(if grew { Outcome::Rejected } else { Outcome::Accepted })
}

fn faulty_sources(seed: u64, faults: &Arc<AtomicU64>) -> Sources {
    Step::ALL.iter().zip(3 * seed..).fold(Sources::new(), |sources, (&step, seed)| {
        sources.with(step, Faulty::new(Practice::Placed.source(step), seed, faults))
    })
}

fn enroll(station: &Station, round: u32) -> anyhow::Result<()> {
    station.begin("soak", Subject::default())?;
    run_until(station, Phase::Review)?;
    if round.is_multiple_of(7) {
        station.retake(Step::ALL[round as usize % Step::ALL.len()])?;
        run_until(station, Phase::Review)?;
    }
    station.confirm()?;
    run_until(station, Phase::Done)?;
    Ok(station.cancel()?)
}

/// Also returns at the review, which a quick step can reach unseen.
fn run_until(station: &Station, wanted: Phase) -> anyhow::Result<()> {
    let mut version = 0;
    loop {
        let now = station.wait(version, HANG);
        match (now.phase, now.error) {
            (_, Some(error)) => bail!(error),
            (phase, _) if phase == wanted || phase == Phase::Review => return Ok(()),
            (Phase::Stuck(step), _) => bail!("the {step} step timed out"),
            (phase, _) if now.version == version => bail!("the station hung in {phase:?}"),
            _ => version = now.version,
        }
    }
}
