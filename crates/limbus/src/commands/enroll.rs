use std::io::{self, Write};
use std::path::PathBuf;
use std::time::{Duration, Instant};

use anyhow::{Context, bail, ensure};
use limbus_imaging::OriginKind;
use limbus_station::{Ending, Finished, HeadTurn, Phase, Practice, Settings, Snapshot, Sources, Station, Step};
use serde_json::json;

use crate::options::{OverwriteOption, ProfileOption, SourceOptions, SubjectOptions};
use crate::outcome::Outcome;
use crate::{interrupt, show};

/// How often a silent station is looked at, to notice a camera that stays lost.
const PATIENCE: Duration = Duration::from_millis(250);

#[derive(clap::Args)]
#[command(after_help = "SRC is a camera (see `limbus devices`), a picture, a folder of frames, `practice`, \
or a live stream of MJPEG or PNM frames: `-` or a named pipe. \
With no source given, the settings' or the connected cameras are used.")]
pub(crate) struct Args {
    #[command(flatten)]
    sources: SourceOptions,
    /// Write the records and the report into this folder, unencrypted
    #[arg(long, short, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Seal the enrollment into this store [default without --out: the station's store]
    #[arg(long, value_name = "DIR")]
    store: Option<PathBuf>,
    /// The application's reference, for the report
    #[arg(long, default_value = "", hide_default_value = true, allow_hyphen_values = true)]
    reference: String,
    /// Record why an eye cannot be captured, as in right_eye=prosthesis
    #[arg(long, value_name = "EYE=REASON", value_parser = exception)]
    exception: Vec<(Step, String)>,
    /// How long a camera's step may take, and how long a lost camera is waited for [default: the profile's]
    #[arg(long, value_name = "SECONDS")]
    timeout: Option<f64>,
    /// Ask for a turn of the head before the portrait, which a picture held up to the camera cannot make
    #[arg(long)]
    live_head: bool,
    /// Print the report as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    profile: ProfileOption,
    #[command(flatten)]
    overwrite: OverwriteOption,
    #[command(flatten)]
    person: SubjectOptions,
}

fn exception(text: &str) -> Result<(Step, String), String> {
    let (step, reason) = text.split_once('=').ok_or("write it as right_eye=REASON or left_eye=REASON")?;
    Ok((step.parse()?, reason.to_owned()))
}

pub(crate) fn run(args: Args) -> anyhow::Result<Outcome> {
    let outcome = enroll(&args);
    if let (Err(error), true) = (&outcome, args.json) {
        let id = error.downcast_ref::<OnlySealed>().map(|sealed| &sealed.0);
        writeln!(io::stdout(), "{}", json!({ "verdict": "error", "error": format!("{error:#}"), "id": id }))?;
    }
    outcome
}

/// The id of an enrollment whose plain files failed. Whoever took the error for a loss would enroll the person twice.
#[derive(Debug)]
struct OnlySealed(String);

impl std::fmt::Display for OnlySealed {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "the enrollment is sealed into the store as {}, but --out could not be written", self.0)
    }
}

fn enroll(args: &Args) -> anyhow::Result<Outcome> {
    let settings = Settings::load()?;
    let mut profile = args.profile.load()?;
    if let Some(seconds) = args.timeout {
        profile.timing.timeout_seconds = seconds;
        profile.check().context("--timeout")?;
    }
    if let Some(folder) = &args.out {
        profile.records.check_folder(folder, args.overwrite.existing())?;
    }
    let names = args.sources.names(&settings).or_connected();
    ensure!(!names.is_empty(), "no camera is connected; name pictures, or try `--face practice --iris practice`");
    let served = |step: &Step| names.of(*step).is_some();
    ensure!(profile.steps.iter().any(served), "the profile `{}` has no step for the sources given", profile.name);
    for step in Step::ALL.iter().filter(|step| served(step) && !profile.steps.contains(step)) {
        show::tell(format_args!("The profile `{}` has no {step} step, so that source is not used.", profile.name));
    }
    let sources = Sources::open(&names, Practice::Fast)?;
    let store =
        (args.store.is_some() || args.out.is_none()).then(|| settings.open_store(args.store.as_deref())).transpose()?;
    if let Some(notice) = store.as_ref().and_then(|store| store.notice()) {
        show::tell(notice);
    }
    // As text, it is among the finished enrollment's warnings.
    if let Some(warning) = store.as_ref().filter(|_| args.json).and_then(|store| store.clock_warning()) {
        show::tell(warning);
    }

    let station = Station::new(profile, sources, store);
    station.hide_references(settings.hide_references);
    station.ask_for_turn(HeadTurn::of(args.live_head.then_some(true).or(settings.live_head), false));
    station.begin(&args.reference, args.person.subject())?;
    for (step, reason) in &args.exception {
        station.except(*step, reason).with_context(|| format!("--exception {}", step.name()))?;
    }
    let last = drive(&station, &settings)?;
    match (&last.finished, last.phase) {
        (Some(finished), _) => deliver(finished, &last, args).map(|()| Outcome::Accepted),
        (None, Phase::Stuck(step)) => explain(step, &last, args.json).map(|()| Outcome::Rejected),
        _ if last.ending == Some(Ending::Stranger) => {
            let rejection =
                json!({ "verdict": "reject", "step": Step::Face, "ending": last.ending, "kept_failing": [] });
            let text = "reject  face: another person was seen than the one in the portrait";
            writeln!(io::stdout(), "{}", if args.json { rejection.to_string() } else { text.into() })?;
            show::tell("Nothing was written.");
            Ok(Outcome::Rejected)
        }
        _ => bail!("the enrollment ended early"),
    }
}

/// Tells the person what to do until the enrollment is done or stuck.
fn drive(station: &Station, settings: &Settings) -> anyhow::Result<Snapshot> {
    let language = settings.language();
    let (mut version, mut told, mut troubled_since) = (0, String::new(), None);
    loop {
        let now = station.wait(version, PATIENCE);
        version = now.version;
        if let Some(error) = &now.error {
            bail!("{error}");
        }
        match (now.phase, &now.trouble) {
            (Phase::Review, _) => station.confirm()?,
            (Phase::Stuck(_), Some(trouble)) => bail!("{trouble}"),
            (Phase::Stuck(_) | Phase::Done | Phase::Idle, _) => return Ok(now),
            (Phase::Capturing(step), trouble) => {
                let lost_for = trouble.as_ref().map(|_| troubled_since.unwrap_or_else(Instant::now));
                troubled_since = lost_for;
                if let Some((since, trouble)) = troubled_since.zip(trouble.as_ref()) {
                    let waited_enough = since.elapsed().as_secs_f64() > now.profile.timing.timeout_seconds;
                    ensure!(!waited_enough, "gave up waiting for the camera: {trouble}");
                }
                let from_files =
                    now.sources.iter().any(|(served, origin)| *served == step && origin.kind == OriginKind::File);
                let advice =
                    trouble.as_ref().map(ToString::to_string).or(now.guidance.map(|advice| advice.text(language)));
                let line = format!("{}: {}", step.label(language), advice.unwrap_or_default());
                if !from_files && line != told {
                    show::tell(&line);
                    told = line;
                }
            }
            _ => {}
        }
    }
}

fn deliver(finished: &Finished, last: &Snapshot, args: &Args) -> anyhow::Result<()> {
    if let Some(folder) = &args.out {
        match (interrupt::deferred(|| finished.write_to(folder, args.overwrite.existing())), &finished.id) {
            (Err(error), Some(id)) => return Err(error).context(OnlySealed(id.clone())),
            (written, _) => written?,
        }
    }
    let out = &mut io::stdout().lock();
    if args.json {
        let mut report = finished.report.clone();
        report["id"] = json!(finished.id);
        report["receipt"] = json!(finished.id.as_deref().map(limbus_store::Receipt::of));
        return Ok(writeln!(out, "{report}")?);
    }
    for state in &last.steps {
        if let Some(capture) = &state.capture {
            show::assessment(out, &state.step.to_string(), &capture.assessment, false)?;
            if capture.dropped > 0 {
                writeln!(out, "  note    {} frames were corrupt or could not be read", capture.dropped)?;
            }
        } else if let Some(reason) = &state.exception {
            writeln!(out, "except  {}: {}", state.step, reason.escape_debug())?;
        }
    }
    for warning in &finished.warnings {
        writeln!(out, "warning: {warning}")?;
    }
    if finished.practice {
        writeln!(out, "This is a practice enrollment: it holds rendered pictures.")?;
    }
    if let Some(folder) = &args.out {
        let names: Vec<_> = finished.files.iter().map(|(name, _)| name.as_str()).collect();
        writeln!(out, "Wrote {} in {}", names.join(", "), show::path(folder))?;
    }
    if let Some(id) = &finished.id {
        writeln!(out, "Sealed into the store as {id}\nReceipt code: {}", limbus_store::Receipt::of(id))?;
    }
    Ok(())
}

fn explain(step: Step, last: &Snapshot, as_json: bool) -> anyhow::Result<()> {
    let out = &mut io::stdout().lock();
    let files: Vec<_> = last.strangers.iter().map(|file| show::path(file).to_string()).collect();
    if as_json {
        let closest = last.live.as_deref();
        writeln!(
            out,
            "{}",
            json!({ "verdict": "reject", "step": step, "kept_failing": last.kept_failing, "closest": closest, "files": files })
        )?;
    } else {
        writeln!(out, "reject  {step}: no acceptable picture")?;
        for failing in &last.kept_failing {
            writeln!(out, "  {:>3.0} %   {}", 100.0 * failing.share, show::check(&failing.check))?;
        }
        if !files.is_empty() {
            writeln!(out, "  These differ from each other: {}", files.join(", "))?;
        }
    }
    let way_out =
        step.side().map(|_| format!(" If the eye cannot be captured, add --exception {}=REASON.", step.name()));
    show::tell(format_args!("Nothing was written.{}", way_out.unwrap_or_default()));
    Ok(())
}
