mod list;
mod open;
mod receive;
mod report;
mod send;

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use limbus_station::Settings;
use limbus_store::{Protection, Selection, Store};
use serde_json::json;

use self::report::{conclude, with_bar};
use super::operators::approval;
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
    /// List the enrollments whose reference, id or receipt code holds this text, or of this day (2026-12-31, UTC)
    Find {
        #[arg(allow_hyphen_values = true)]
        text: String,
        /// Stop after this many
        #[arg(long, value_name = "COUNT")]
        limit: Option<usize>,
    },
    /// Erase one enrollment, and tell the office through the audit log
    Void {
        /// Its id or its receipt code
        id: String,
        /// Stays in the audit log unencrypted, so name no person
        #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
        reason: String,
        /// Who approves it; the PIN is read from standard input
        #[arg(long, value_name = "NAME")]
        supervisor: Option<String>,
    },
    /// Find changed or missing packages and audit entries
    Verify {
        /// Also check the copies in this export folder, and that the audit log still holds all that went there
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
    /// Erase old enrollments that have been exported or delivered
    Purge {
        /// Days, or a number with h, d or w, as in 12h; 0 takes all that were exported
        #[arg(long, value_name = "AGE", value_parser = age, allow_hyphen_values = true)]
        older_than: Duration,
        /// Only those whose copy is whole in this export folder now
        #[arg(long, value_name = "DIR")]
        against: Option<PathBuf>,
        /// Only count them
        #[arg(long)]
        dry_run: bool,
        /// Who approves it; the PIN is read from standard input
        #[arg(long, value_name = "NAME")]
        supervisor: Option<String>,
    },
    /// Decrypt exported packages into plain files, checking their signatures
    Open(open::Args),
    /// Deliver the encrypted packages and the audit log to an S3 bucket; safe to repeat
    Send(send::Args),
    /// At the office: fetch, verify and unpack what the stations have sent; safe to stop and repeat
    Receive(receive::Args),
    /// Print the station's public key, for the office
    Key,
    /// Let the store be used with settings that protect less than it has so far
    #[group(required = true, multiple = true)]
    Relax {
        /// Allow sealing to a key in the store's folder, in place of `recipients`
        #[arg(long)]
        local_key: bool,
        /// Allow references in the clear, in place of `hide_references`
        #[arg(long)]
        show_references: bool,
    },
}

pub(crate) fn run(args: Args) -> anyhow::Result<Outcome> {
    let outcome = act(&args);
    // Scripts count the lines of a list, so an error must not be one.
    if let (Err(error), true) =
        (&outcome, args.json && !matches!(args.action, Action::List { .. } | Action::Find { .. }))
    {
        writeln!(io::stdout(), "{}", json!({ "verdict": "error", "error": format!("{error:#}") }))?;
    }
    outcome
}

fn act(args: &Args) -> anyhow::Result<Outcome> {
    let store = || anyhow::Ok(Store::open_existing(&args.folder()?)?);
    match &args.action {
        Action::List { limit } => list::run(&args.folder()?, None, limit.unwrap_or(usize::MAX), args.json),
        Action::Find { text, limit } => list::run(&args.folder()?, Some(text), limit.unwrap_or(usize::MAX), args.json),
        Action::Void { id, reason, supervisor } => {
            void(&store()?, id, reason, &approval(supervisor.as_deref())?.name, args.json)
        }
        Action::Verify { against } => verify(&store()?, against.as_deref(), args.json),
        Action::Export { out, new } => export(&store()?, out, *new, args.json),
        Action::Purge { older_than, against, dry_run, supervisor } => {
            if !dry_run {
                approval(supervisor.as_deref())?;
            }
            purge(&store()?, *older_than, against.as_deref(), *dry_run, args.json)
        }
        Action::Open(open) => open::run(open, args.json),
        Action::Send(send) => send::run(send, &store()?, args.json),
        Action::Receive(receive) => receive::run(receive, args.json),
        Action::Key => key(&store()?, args.json),
        Action::Relax { local_key, show_references } => relax(&store()?, *local_key, *show_references, args.json),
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

fn counted(count: u64, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}

fn packages_and_entries(packages: u64, entries: u64) -> String {
    format!("{}, {}", counted(packages, "package", "packages"), counted(entries, "audit entry", "audit entries"))
}

fn verify(store: &Store, against: Option<&Path>, as_json: bool) -> anyhow::Result<Outcome> {
    let verified = with_bar(|progress| store.verify(against, progress))?;
    let copies =
        against.map(|_| format!(", {}", counted(verified.copies, "whole copy", "whole copies"))).unwrap_or_default();
    let summary = format!("Checked: {}{copies}.", packages_and_entries(verified.packages, verified.entries));
    // A store of version 1 did not note whether its key was a local one, so this cannot be called a problem.
    if let [key] = &store.outside_recipients()?[..]
        && Settings::load().is_ok_and(|settings| settings.recipients.is_empty())
    {
        show::tell(format_args!(
            "This store seals to {key}, which is not in these settings. If that was its local.key, the file is gone."
        ));
    }
    conclude(store, &verified, &verified.problems, &summary, as_json)
}

fn export(store: &Store, out: &Path, new: bool, as_json: bool) -> anyhow::Result<Outcome> {
    let selection = if new { Selection::New } else { Selection::All };
    let exported = with_bar(|progress| store.export(out, selection, progress))?;
    let summary =
        format!("Exported to {}: {} written, {} already there.", show::path(out), exported.written, exported.present);
    conclude(store, &exported, &exported.problems, &summary, as_json)
}

fn purge(
    store: &Store,
    age: Duration,
    against: Option<&Path>,
    dry_run: bool,
    as_json: bool,
) -> anyhow::Result<Outcome> {
    let purged = match (against, dry_run) {
        (None, true) => store.purgeable(age),
        (None, false) => with_bar(|progress| store.purge(age, progress)),
        (Some(export), true) => store.purgeable_against(age, export),
        (Some(export), false) => with_bar(|progress| store.purge_against(age, export, progress)),
    }?;
    let verb = if dry_run { "Would erase" } else { "Erased" };
    let mut summary = format!("{verb}: {}. Old enough, but kept until exported: {}.", purged.erased, purged.kept);
    if purged.undated > 0 {
        summary += &format!(" Kept because a wrong clock hides their age: {}.", purged.undated);
    }
    let mut result = json!(purged);
    result["dry_run"] = dry_run.into();
    conclude(store, &result, &purged.problems, &summary, as_json)
}

fn void(store: &Store, name: &str, reason: &str, by: &str, as_json: bool) -> anyhow::Result<Outcome> {
    let id = store.void_by(name, reason, Some(by))?;
    conclude(store, &json!({ "id": id }), &[], &format!("Voided and erased: {}.", id.escape_debug()), as_json)
}

fn key(store: &Store, as_json: bool) -> anyhow::Result<Outcome> {
    let (key, station) = (store.station_key().to_pem(), store.station_key().fingerprint());
    if as_json {
        return conclude(store, &json!({ "key": key }), &[], "", as_json);
    }
    write!(io::stdout(), "{key}")?;
    show::tell(format_args!("Station: {station}"));
    Ok(Outcome::Accepted)
}

fn relax(store: &Store, local_key: bool, show_references: bool, as_json: bool) -> anyhow::Result<Outcome> {
    let mut relaxed = Vec::new();
    for (asked, protection) in [(local_key, Protection::Recipients), (show_references, Protection::HiddenReferences)] {
        if asked && store.relax(protection)? {
            relaxed.push(protection);
        }
    }
    let summary = match relaxed.is_empty() {
        true => "The store allowed that already.",
        false => "The store now allows that, until it is next used with the stricter setting.",
    };
    conclude(store, &json!({ "relaxed": relaxed }), &[], summary, as_json)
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

    #[test]
    fn one_of_a_thing_is_singular() {
        assert_eq!(packages_and_entries(1, 2), "1 package, 2 audit entries");
        assert_eq!(packages_and_entries(0, 1), "0 packages, 1 audit entry");
    }
}
