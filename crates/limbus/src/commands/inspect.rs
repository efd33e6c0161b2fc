use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

use anyhow::Context;
use limbus_records::{InspectedField, Inspection, Picture, inspect};
use serde::Serialize;
use serde_json::json;

use super::validate::{mention_faults, read_file};
use crate::outcome::Outcome;
use crate::show;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A record of any format
    file: PathBuf,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

/// What an image's own bytes say.
#[derive(Serialize)]
struct Image {
    subject: String,
    bytes: usize,
    #[serde(flatten)]
    coding: Coding,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Coding {
    Known { codec: &'static str, width: u32, height: u32, color: bool, bits: u8 },
    Unknown { error: String },
}

impl Image {
    fn of(picture: &Picture<'_>) -> Self {
        let coding = match picture.to_coded() {
            Ok(coded) => {
                let (width, height, color, bits) = (coded.width, coded.height, coded.color, coded.bits);
                Coding::Known { codec: coded.codec.name(), width, height, color, bits }
            }
            Err(error) => Coding::Unknown { error: error.to_string() },
        };
        Self { subject: picture.subject().to_string(), bytes: picture.data().len(), coding }
    }
}

pub(crate) fn run(Args { file, json }: Args) -> anyhow::Result<Outcome> {
    let out = &mut BufWriter::new(io::stdout().lock());
    let read = || -> anyhow::Result<Inspection> {
        let bytes = read_file(&file)?;
        let inspection = inspect(&bytes).with_context(|| show::path(&file))?;
        mention_faults(&file, &bytes);
        Ok(inspection)
    };
    let Inspection { record, fields, .. } = match read() {
        Err(error) if json => {
            writeln!(
                out,
                "{}",
                json!({ "file": file.to_string_lossy(), "verdict": "error", "error": format!("{error:#}") })
            )?;
            return Ok(Outcome::Failed);
        }
        read => read?,
    };
    let (format, images) = (record.format(), record.pictures().iter().map(Image::of).collect::<Vec<_>>());
    if json {
        writeln!(
            out,
            "{}",
            json!({ "file": file.to_string_lossy(), "format": format, "images": images, "fields": fields })
        )?;
    } else {
        writeln!(out, "{}: {format} ({})", show::path(&file), format.standard())?;
        print_fields(out, &fields)?;
        print_images(out, &images)?;
    }
    out.flush()?;
    Ok(Outcome::Accepted)
}

fn print_fields(out: &mut impl Write, fields: &[InspectedField]) -> io::Result<()> {
    let width = fields.iter().map(|field| field.name.len()).max().unwrap_or_default();
    for block in fields.chunk_by(|field, next| field.block == next.block) {
        writeln!(out, "\n{}", block[0].block)?;
        for InspectedField { offset, name, value, meaning, .. } in block {
            let meaning = meaning.as_ref().map_or(String::new(), |meaning| format!("  ({meaning})"));
            writeln!(out, "{offset:>9}  {name:<width$}  {value}{meaning}")?;
        }
    }
    Ok(())
}

fn print_images(out: &mut impl Write, images: &[Image]) -> io::Result<()> {
    writeln!(out)?;
    for (Image { subject, bytes, coding }, number) in images.iter().zip(1..) {
        write!(out, "image {number}: {subject}, {bytes} bytes, ")?;
        match coding {
            Coding::Known { codec, width, height, color, bits } => {
                writeln!(out, "{codec}, {width}x{height}, {bits}-bit {}", if *color { "color" } else { "gray" })?;
            }
            Coding::Unknown { error } => writeln!(out, "{error}")?,
        }
    }
    Ok(())
}
