use std::io::{self, BufWriter, Write};
use std::path::Path;

use limbus_store::{Entry, Receipt, Store, StoreError};

use crate::outcome::Outcome;
use crate::show;

const PAGE: usize = 500;
const FOUND_PAGE: usize = 10_000;

/// With a `text`, only the enrollments that it finds.
pub(super) fn run(folder: &Path, text: Option<&str>, mut limit: usize, as_json: bool) -> anyhow::Result<Outcome> {
    let store = match Store::open_existing(folder) {
        // A new station has an empty list. Any other path without a store is likelier a mistake.
        Err(error @ StoreError::NotFound { .. }) if is_unused(folder) => {
            show::tell(format_args!("No enrollments: {error}."));
            return Ok(Outcome::Accepted);
        }
        store => store?,
    };
    let mut out = BufWriter::new(io::stdout().lock());
    if !as_json {
        writeln!(
            out,
            "{:<33}  {:<14}  {:<16}  {:>8}  {:<8}  {:<9}  {:<8}  REFERENCE",
            "ID", "RECEIPT", "SAVED (UTC)", "KIB", "EXPORTED", "DELIVERED", "PRACTICE"
        )?;
    }
    let mut after = None;
    loop {
        let page = match text {
            // Each page is a search of its own.
            Some(text) => store.find(text, after, limit.min(FOUND_PAGE))?,
            None => store.list(after, limit.min(PAGE))?,
        };
        let Some(last) = page.last() else { break };
        (after, limit) = (Some(last.cursor), limit - page.len());
        for entry in &page {
            writeln!(out, "{}", if as_json { serde_json::to_string(entry)? } else { row(entry) })?;
        }
        if text.is_some() && page.len() < FOUND_PAGE {
            break;
        }
    }
    out.flush()?;
    if after.is_none() && text.is_some_and(Receipt::is_mistyped) {
        show::tell("Nothing was found. If that is a receipt code, one of its digits is wrong.");
    }
    if let Some(damage) = store.damage() {
        show::tell(format_args!(
            "{damage}. This is what could be read; `store export` rescues it, and names the lost."
        ));
        return Ok(Outcome::Rejected);
    }
    Ok(Outcome::Accepted)
}

fn is_unused(folder: &Path) -> bool {
    folder == limbus_store::default_dir() || folder.read_dir().is_ok_and(|mut entries| entries.next().is_none())
}

/// The reference is quoted and escaped, so that it can neither steer the terminal nor pass for another row.
fn row(entry: &Entry) -> String {
    let yes_no = |flag: bool| if flag { "yes" } else { "no" };
    format!(
        "{}  {}  {}  {:>8}  {:<8}  {:<9}  {:<8}  {}",
        entry.id.escape_debug(),
        entry.receipt,
        entry.saved_at.strftime("%Y-%m-%d %H:%M"),
        entry.bytes.div_ceil(1024),
        yes_no(entry.exported),
        yes_no(entry.delivered),
        yes_no(entry.practice),
        entry.reference.as_ref().map_or("hidden".into(), |reference| format!("{reference:?}")),
    )
}
