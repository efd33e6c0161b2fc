use anyhow::Context;
use limbus_delivery::{Access, Bucket};
use limbus_station::Settings;
use limbus_store::{Depot, Destination, Selection, Store};
use serde_json::json;

use super::report::{conclude, with_bar};
use crate::outcome::Outcome;

pub(super) const VARIABLES: &str = "AWS_ENDPOINT_URL names the server, and AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY \
are the credentials. Optional: AWS_REGION, AWS_SESSION_TOKEN, AWS_CA_BUNDLE, and AWS_ALLOW_HTTP=true for plain HTTP.";

#[derive(clap::Args)]
#[command(after_help = VARIABLES)]
pub(super) struct Args {
    /// Where to send them [default: `send_to` in the settings]
    #[arg(long, value_name = "s3://BUCKET/PREFIX")]
    to: Option<String>,
    /// Also what was delivered there before, to mend what the office misses
    #[arg(long)]
    all: bool,
}

pub(super) fn run(args: &Args, store: &Store, as_json: bool) -> anyhow::Result<Outcome> {
    // Not parsed by clap, which would repeat a mistaken value and any secret in it.
    let destination: Destination = match &args.to {
        Some(text) => text.parse().context("--to")?,
        None => Settings::load()?.send_to.context("name the place with --to, or with `send_to` in the settings")?,
    };
    let bucket = Bucket::new(&destination, &Access::from_env()?)?;
    let selection = if args.all { Selection::All } else { Selection::New };
    let sent = with_bar(|progress| store.send(&bucket, selection, progress));
    let waiting = store.waiting(Some(bucket.name()))?;
    let since = waiting.since.map(|time| format!(", since {} UTC", time.strftime("%Y-%m-%d %H:%M")));
    let left = format!("Waiting: {}{}", waiting.packages, since.unwrap_or_default());
    let sent = sent.map_err(|error| anyhow::anyhow!("{error}. {left}. Nothing is lost; send again."))?;
    let summary =
        format!("Sent to {destination}: {}. {left}.", super::packages_and_entries(sent.packages, sent.entries));
    let mut result = json!(sent);
    result["waiting"] = waiting.packages.into();
    conclude(store, &result, &sent.problems, &summary, as_json)
}
