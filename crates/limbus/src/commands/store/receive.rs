//! The office's end of `store send`. It needs no store.

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::Context;
use limbus_delivery::{Access, Bucket};
use limbus_store::{Destination, Identity, News, Office, Received};
use serde_json::json;

use super::report::verdict;
use super::send::VARIABLES;
use crate::outcome::Outcome;

#[derive(clap::Args)]
#[command(after_help = VARIABLES)]
pub(super) struct Args {
    /// A place that holds the stations' own prefixes, at any depth
    #[arg(long, value_name = "s3://BUCKET/PREFIX")]
    from: String,
    /// The secret key: a file from age-keygen, with one key or several
    #[arg(long, short, value_name = "FILE")]
    identity: PathBuf,
    /// The folder with the trusted stations' public keys (*.pub), from `limbus store key`
    #[arg(long, value_name = "DIR")]
    stations: PathBuf,
    /// Write each new enrollment, unencrypted, to DIR/ID
    #[arg(long, short, value_name = "DIR")]
    out: PathBuf,
}

pub(super) fn run(args: &Args, as_json: bool) -> anyhow::Result<Outcome> {
    let source: Destination = args.from.parse().context("--from")?;
    let bucket = Bucket::new(&source, &Access::from_env()?)?;
    let office = Office::new(Identity::read(&args.identity)?, &args.stations, &args.out)?;
    let received = office.receive(&bucket, |station, news| {
        if as_json {
            let mut line = json!(news);
            line["station"] = station.into();
            return writeln!(io::stdout(), "{line}");
        }
        let of = if station.is_empty() { String::new() } else { format!("station {station}: ") };
        words(news).map_or(Ok(()), |(mark, text)| writeln!(io::stdout(), "{mark}  {of}{text}"))
    })?;
    let Received { stations, unpacked, voided, problems, .. } = received;
    let (verdict, outcome) = verdict(problems == 0);
    if as_json {
        let mut line = json!(received);
        line["verdict"] = verdict.into();
        writeln!(io::stdout(), "{line}")?;
    } else {
        writeln!(io::stdout(), "Stations: {stations}. Unpacked: {unpacked}. Voided: {voided}. Problems: {problems}.")?;
    }
    Ok(outcome)
}

/// What went well is only counted.
fn words(news: &News) -> Option<(&'static str, String)> {
    match news {
        News::Problem(problem) => Some(("fail", problem.to_string())),
        News::Voided { id, reason, unpacked, .. } => {
            let when = if *unpacked { "after it was unpacked, so withdraw it" } else { "and is not unpacked" };
            Some(("void", format!("{} was voided {when}: {reason:?}", id.escape_debug())))
        }
        _ => None,
    }
}
