mod list;
mod open;

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use indicatif::ProgressBar;
use limbus_station::Settings;
use limbus_store::{Problem, Progress, Selection, Store};
use serde::Serialize;
use serde_json::json;

use crate::outcome::Outcome;
use crate::show;

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(subcommand)]
    action: Action,
    /// The store's folder [default: the one in the settings, or in the user's data folder]
    #[arg(long, global = true, value_name = "DIR")]
    store: Option<PathBuf>,
    /// Print the result as JSON
    #[arg(long, global = true)]
    json: bool,
}

#[derive(clap::Subcommand)]
enum Action {
    /// List the enrollments, newest first
    List {
        /// Stop after this many
        #[arg(long, value_name = "COUNT")]
        limit: Option<usize>,
    },
    /// Find changed or missing packages and audit entries
    Verify {
        /// Also check that the audit log still holds all that was exported to this folder
        #[arg(long, value_name = "DIR")]
        against: Option<PathBuf>,
    },
    /// Copy the encrypted packages to a folder; safe to repeat
    Export {
        /// The folder to copy into
        #[arg(long, short, alias = "to", value_name = "DIR")]
        out: PathBuf,
        /// Only the enrollments that were never exported
        #[arg(long)]
        new: bool,
    },
    /// Erase old enrollments that have been exported
    Purge {
        /// Days, or a number with h, d or w, as in 12h; 0 takes all that were exported
        #[arg(long, value_name = "AGE", value_parser = age, allow_hyphen_values = true)]
        older_than: Duration,
        /// Only count them
        #[arg(long)]
        dry_run: bool,
    },
    /// Decrypt exported packages into plain files, checking their signatures
    Open(open::Args),
}

pub(crate) fn run(args: Args) -> anyhow::Result<Outcome> {
    let outcome = act(&args);
    // Scripts count the lines of a list, so an error must not be one.
    if let (Err(error), true) = (&outcome, args.json && !matches!(args.action, Action::List { .. })) {
        writeln!(io::stdout(), "{}", json!({ "verdict": "error", "error": format!("{error:#}") }))?;
    }
    outcome
}

fn act(args: &Args) -> anyhow::Result<Outcome> {
    let store = || anyhow::Ok(Store::open_existing(&args.folder()?)?);
    match &args.action {
        Action::List { limit } => list::run(&args.folder()?, limit.unwrap_or(usize::MAX), args.json),
        Action::Verify { against } => verify(&store()?, against.as_deref(), args.json),
        Action::Export { out, new } => export(&store()?, out, *new, args.json),
        Action::Purge { older_than, dry_run } => purge(&store()?, *older_than, *dry_run, args.json),
        Action::Open(open) => open::run(open, args.json),
    }
}

impl Args {
    fn folder(&self) -> anyhow::Result<PathBuf> {
        Ok(match &self.store {
            Some(folder) => folder.clone(),
            None => Settings::load()?.store.unwrap_or_else(limbus_store::default_dir),
        })
    }
}

fn verify(store: &Store, against: Option<&Path>, as_json: bool) -> anyhow::Result<Outcome> {
    let verified = with_bar(|progress| store.verify(against, progress))?;
    let summary = format!("Checked: {} packages, {} audit entries.", verified.packages, verified.entries);
    conclude(store, &verified, &verified.problems, &summary, as_json)
}

fn export(store: &Store, out: &Path, new: bool, as_json: bool) -> anyhow::Result<Outcome> {
    let selection = if new { Selection::New } else { Selection::All };
    let exported = with_bar(|progress| store.export(out, selection, progress))?;
    let summary =
        format!("Exported to {}: {} written, {} already there.", show::path(out), exported.written, exported.present);
    conclude(store, &exported, &exported.problems, &summary, as_json)
}

fn purge(store: &Store, age: Duration, dry_run: bool, as_json: bool) -> anyhow::Result<Outcome> {
    let purged = if dry_run { store.purgeable(age) } else { with_bar(|progress| store.purge(age, progress)) }?;
    let verb = if dry_run { "Would erase" } else { "Erased" };
    let summary = format!("{verb}: {}. Old enough, but kept until exported: {}.", purged.erased, purged.kept);
    let mut result = json!(purged);
    result["dry_run"] = dry_run.into();
    conclude(store, &result, &purged.problems, &summary, as_json)
}

fn conclude(
    store: &Store,
    result: &impl Serialize,
    problems: &[Problem],
    summary: &str,
    as_json: bool,
) -> anyhow::Result<Outcome> {
    let (verdict, outcome) =
        if problems.is_empty() { ("pass", Outcome::Accepted) } else { ("fail", Outcome::Rejected) };
    let (out, station) = (&mut io::stdout().lock(), store.station_key().fingerprint());
    if as_json {
        let mut result = json!(result);
        (result["verdict"], result["station"]) = (verdict.into(), station.into());
        writeln!(out, "{result}")?;
    } else {
        problems.iter().try_for_each(|problem| writeln!(out, "fail  {problem}"))?;
        writeln!(out, "{summary} Problems: {}.\nStation: {station}", problems.len())?;
    }
    Ok(outcome)
}

/// The bar shows only on a terminal.
fn with_bar<T>(job: impl FnOnce(&dyn Fn(Progress)) -> T) -> T {
    let bar = ProgressBar::no_length();
    let result = job(&|progress| {
        bar.set_length(progress.total);
        bar.set_position(progress.done);
    });
    bar.finish_and_clear();
    result
}

fn age(text: &str) -> Result<Duration, &'static str> {
    let (count, unit) = text.split_at(text.find(|letter: char| !letter.is_ascii_digit()).unwrap_or(text.len()));
    // No `m`: someone who meant months would erase by minutes.
    let hours = match unit.trim().to_ascii_lowercase().as_str() {
        "h" | "hour" | "hours" => Some(1),
        "" | "d" | "day" | "days" => Some(24),
        "w" | "week" | "weeks" => Some(7 * 24),
        _ => None,
    };
    let age = count.parse::<u32>().ok().zip(hours).map(|(count, hours)| Duration::from_hours(u64::from(count) * hours));
    age.ok_or("write a whole number of days, or a number with h, d or w, as in 30d")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_age_is_read_only_where_it_is_plain() {
        let hours = |text| age(text).ok().map(|age| age.as_secs() / 3600);
        assert_eq!(["0", "30", "30d", "12H", "2 weeks"].map(hours), [0, 720, 720, 12, 336].map(Some));
        assert_eq!(["", "d", "-1", "1.5d", "3m", "1e3", "99999999999w"].map(hours), [None; 7]);
    }
}
