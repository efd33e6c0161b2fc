mod pictures;

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use limbus_files::{FileError, read_limited};
use limbus_records::{AssertionStatus, MAX_RECORD_BYTES, Options, Report, Severity, Verdict, validate};
use limbus_station::Judge;
use serde::Serialize;

use crate::options::{LimitOptions, ProfileOption};
use crate::outcome::Outcome;
use crate::{batch, show};

/// What lies beside records in a folder. Records themselves have no settled ending.
const OTHER_ENDINGS: &[&str] =
    &["csv", "html", "jp2", "jpeg", "jpg", "json", "log", "md", "pdf", "png", "pub", "sig", "toml", "xml"];

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Records, or folders of them
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Print one JSON object for each record
    #[arg(long)]
    json: bool,
    /// Also list the assertions that passed or did not apply
    #[arg(long)]
    all: bool,
    /// 2 tests the structure (levels 1 and 2); 3 also runs the quality checks on each picture
    #[arg(long, default_value_t = 2, value_parser = clap::value_parser!(u8).range(2..=3))]
    level: u8,
    /// Test each image's headers, but do not decode it
    #[arg(long, conflicts_with = "level")]
    no_decode: bool,
    #[command(flatten)]
    profile: ProfileOption,
    #[command(flatten)]
    person: LimitOptions,
}

#[derive(Serialize)]
struct Line<'a> {
    file: &'a str,
    #[serde(flatten)]
    report: &'a Report,
}

pub(super) fn read_file(path: &Path) -> Result<Vec<u8>, FileError> {
    read_limited(path, MAX_RECORD_BYTES as u64)
}

/// Says on standard error that a record which was read in spite of faults has them.
pub(super) fn mention_faults(path: &Path, bytes: &[u8]) {
    let mut options = Options::default();
    options.decode_images = false;
    let report = validate(bytes, &options);
    let mut failures = report.findings.iter().filter(|finding| finding.severity == Severity::Fail);
    if let Some(first) = failures.next() {
        let more = match failures.count() {
            0 => String::new(),
            more => format!("; `limbus validate` names {more} more"),
        };
        show::tell(format_args!("{} does not conform: {first}{more}", show::path(path)));
    }
}

fn may_be_record(path: &Path) -> bool {
    !path.extension().is_some_and(|ending| OTHER_ENDINGS.iter().any(|other| ending.eq_ignore_ascii_case(other)))
}

pub(crate) fn run(args: Args) -> anyhow::Result<Outcome> {
    let profile = (args.level == 3).then(|| args.profile.load()).transpose()?;
    let mut options = Options::default();
    (options.decode_images, options.list_assertions) = (!args.no_decode, args.all);
    let test = |judge: &mut Judge, file: &Path| -> anyhow::Result<Report> {
        let bytes = read_file(file).map_err(|error| match error {
            FileError::Io { cause, .. } => cause.into(),
            _ => anyhow::Error::from(limbus_records::Error::TooLarge),
        })?;
        let mut report = validate(&bytes, &options);
        if let Some(profile) = profile.as_ref().filter(|_| report.verdict != Verdict::Error) {
            pictures::judge(&bytes, judge, profile, &args.person.subject(), &mut report)?;
        }
        Ok(report)
    };
    let work = |judge: &mut Judge, file: &Path, found: io::Result<()>| {
        let mut report =
            found.map_err(anyhow::Error::from).and_then(|()| test(judge, file)).unwrap_or_else(Report::of_error);
        report.error = report.error.map(|cause| format!("{}: {cause}", show::path(file)));
        (file.to_owned(), report)
    };
    let (mut worst, mut counts) = (Outcome::Accepted, [0u64; 3]);
    batch::run(&args.paths, may_be_record, Judge::new, work, |(file, report)| {
        let outcome = match report.verdict {
            Verdict::Pass => Outcome::Accepted,
            Verdict::Fail => Outcome::Rejected,
            Verdict::Error => Outcome::Failed,
        };
        counts[outcome as usize] += 1;
        worst = worst.max(outcome);
        let out = &mut io::stdout().lock();
        if args.json {
            writeln!(out, "{}", serde_json::to_string(&Line { file: &file.to_string_lossy(), report: &report })?)?;
        } else {
            print(out, &file, &report)?;
        }
        Ok(())
    })?;
    if let ([passed, failed, errors], 2.., false) = (counts, counts.iter().sum::<u64>(), args.json) {
        show::tell(format_args!("{passed} passed, {failed} failed, {errors} could not be tested"));
    }
    Ok(worst)
}

fn print(out: &mut impl Write, file: &Path, report: &Report) -> io::Result<()> {
    let (Some(format), None) = (report.format, &report.error) else {
        return writeln!(out, "error {}", report.error.as_deref().unwrap_or_default());
    };
    let verdict = if report.verdict == Verdict::Pass { "pass" } else { "fail" };
    writeln!(out, "{verdict}  {}  ({format})", show::path(file))?;
    for finding in &report.findings {
        let severity = if finding.severity == Severity::Fail { "fail" } else { "warn" };
        writeln!(out, "  {severity}    {finding}")?;
    }
    for result in &report.assertions {
        let status = match result.status {
            AssertionStatus::Pass => "pass",
            AssertionStatus::NotApplicable => "n/a",
            AssertionStatus::NotRun => "not run",
            _ => continue,
        };
        writeln!(out, "  {status:<7} {}, {}", result.assertion, result.field)?;
    }
    Ok(())
}
