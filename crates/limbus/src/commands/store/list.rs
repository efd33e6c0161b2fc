use std::io::{self, BufWriter, Write};
use std::path::Path;

use limbus_store::{Entry, Store, StoreError};

use crate::outcome::Outcome;
use crate::show;

const PAGE: usize = 500;

pub(super) fn run(folder: &Path, mut limit: usize, as_json: bool) -> anyhow::Result<Outcome> {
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
            "{:<33}  {:<16}  {:>8}  {:<8}  {:<8}  REFERENCE",
            "ID", "SAVED (UTC)", "KIB", "EXPORTED", "PRACTICE"
        )?;
    }
    let mut after = None;
    loop {
        let page = store.list(after, limit.min(PAGE))?;
        let Some(last) = page.last() else { break };
        (after, limit) = (Some(last.cursor), limit - page.len());
        for entry in &page {
            writeln!(out, "{}", if as_json { serde_json::to_string(entry)? } else { row(entry) })?;
        }
    }
    out.flush()?;
    Ok(Outcome::Accepted)
}

fn is_unused(folder: &Path) -> bool {
    folder == limbus_store::default_dir() || folder.read_dir().is_ok_and(|mut entries| entries.next().is_none())
}

/// The reference is quoted and escaped, so that it can neither steer the terminal nor pass for another row.
fn row(entry: &Entry) -> String {
    let yes_no = |flag: bool| if flag { "yes" } else { "no" };
    format!(
        "{}  {}  {:>8}  {:<8}  {:<8}  {}",
        entry.id.escape_debug(),
        entry.saved_at.strftime("%Y-%m-%d %H:%M"),
        entry.bytes.div_ceil(1024),
        yes_no(entry.exported),
        yes_no(entry.practice),
        entry.reference.as_ref().map_or("hidden".into(), |reference| format!("{reference:?}")),
    )
}
