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
    /// face-2011, face-2005, face-39794, iris-2005, iris-2011, iris-39794, dg2 or dg4; a record's own format mends it
    #[arg(long, value_name = "F")]
    format: Format,
    /// The edition inside dg2 or dg4 [default: face-39794 or iris-39794 if the record is that, else the one of 2005]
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
    ensure!(
        holding.is_none() || matches!(format, Format::Dg2 | Format::Dg4),
        "--holding goes only with --format dg2 or dg4"
    );
    overwrite.existing().check(&out)?;
    let source = read_file(&file)?;
    let record = Record::read(&source).with_context(|| show::path(&file))?;
    mention_faults(&file, &source);
    let written = match holding {
        None => record.convert(format),
        Some(holding) if format == Format::Dg2 => record.convert_to_dg2(holding),
        Some(holding) => record.convert_to_dg4(holding),
    };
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
