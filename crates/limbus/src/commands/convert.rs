use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::{Context, ensure};
use limbus_files::write_atomic;
use limbus_records::{Format, Record, Written};
use serde_json::json;

use super::validate::{mention_faults, read_file};
use crate::options::OverwriteOption;
use crate::outcome::Outcome;
use crate::show;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A record of any format
    file: PathBuf,
    /// face-2011, face-2005, face-39794, iris-2005, iris-2011, dg2 or dg4; a record's own format mends it
    #[arg(long, value_name = "F")]
    format: Format,
    /// What dg2 holds: face-2005 or face-39794 [default: face-39794 if the record is that, else face-2005]
    #[arg(long, value_name = "F")]
    holding: Option<Format>,
    /// The record to write
    #[arg(long, short, value_name = "FILE")]
    out: PathBuf,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    overwrite: OverwriteOption,
}

pub(crate) fn run(Args { file, format, holding, out, json, overwrite }: Args) -> anyhow::Result<Outcome> {
    ensure!(holding.is_none() || format == Format::Dg2, "--holding goes only with --format dg2");
    overwrite.existing().check(&out)?;
    let source = read_file(&file)?;
    let record = Record::read(&source).with_context(|| show::path(&file))?;
    mention_faults(&file, &source);
    let written = holding.map_or_else(|| record.convert(format), |holding| record.convert_to_dg2(holding));
    let Written { bytes, lost, changed, .. } = written.with_context(|| show::path(&file))?;
    write_atomic(&out, &bytes, overwrite.existing())?;

    let stdout = &mut io::stdout().lock();
    if json {
        let (file, out, from) = (file.to_string_lossy(), out.to_string_lossy(), record.format());
        let result =
            json!({ "file": file, "from": from, "out": out, "format": format, "lost": lost, "changed": changed });
        writeln!(stdout, "{result}")?;
    } else {
        writeln!(stdout, "{}  ({format}, from {})", show::path(&out), record.format())?;
        changed.iter().try_for_each(|note| writeln!(stdout, "  changed {note}"))?;
        lost.iter().try_for_each(|note| writeln!(stdout, "  lost    {note}"))?;
    }
    Ok(Outcome::Accepted)
}
