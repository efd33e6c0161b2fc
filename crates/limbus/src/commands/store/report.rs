//! What the store's commands print.

use std::io::{self, Write};

use indicatif::ProgressBar;
use limbus_store::{Problem, Progress, Store};
use serde::Serialize;
use serde_json::json;

use crate::outcome::Outcome;

pub(super) fn verdict(is_clean: bool) -> (&'static str, Outcome) {
    if is_clean { ("pass", Outcome::Accepted) } else { ("fail", Outcome::Rejected) }
}

pub(super) fn conclude(
    store: &Store,
    result: &impl Serialize,
    problems: &[Problem],
    summary: &str,
    as_json: bool,
) -> anyhow::Result<Outcome> {
    let (verdict, outcome) = verdict(problems.is_empty());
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
pub(super) fn with_bar<T>(job: impl FnOnce(&dyn Fn(Progress)) -> T) -> T {
    let bar = ProgressBar::no_length();
    let result = job(&|progress| {
        bar.set_length(progress.total);
        bar.set_position(progress.done);
    });
    bar.finish_and_clear();
    result
}
