use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, bail, ensure};
use limbus_files::{read_limited, write_atomic};
use limbus_imaging::{Frame, ImageError, Origin, codec, read_picture};
use limbus_print::{MAX_DPI, MIN_DPI, Original, Paper, PrintSize};
use limbus_records::{MAX_RECORD_BYTES, Record, Subject};
use limbus_station::Judge;

use crate::options::{LimitOptions, OverwriteOption, ProfileOption};
use crate::outcome::Outcome;
use crate::show;

#[derive(clap::Args)]
#[command(
    after_help = "The portrait is cropped to the print's shape and head size, and judged by the profile's other \
limits. Print the sheet at 100 %, with no fitting to the page."
)]
pub(crate) struct Args {
    /// A photo, or a face record
    #[arg(value_name = "IMAGE|RECORD")]
    input: PathBuf,
    /// The sheet to write; its name ends in .pdf or .png
    #[arg(long, short, value_name = "FILE")]
    out: PathBuf,
    /// Such as 35x45mm, 2x2in or 3x4cm [default: that of the profile's document, or 35x45mm]
    #[arg(long)]
    size: Option<PrintSize>,
    /// 4x6in, a4 or letter
    #[arg(long, default_value_t)]
    paper: Paper,
    /// Prints on the sheet [default: as many as fit]
    #[arg(long, value_name = "N")]
    copies: Option<usize>,
    /// The resolution of a PNG sheet [default: 300, or what the document asks for]
    #[arg(long, value_parser = clap::value_parser!(u32).range(MIN_DPI as i64..=MAX_DPI as i64))]
    dpi: Option<u32>,
    /// Print a finished portrait without cropping it anew
    #[arg(long)]
    as_is: bool,
    /// Print a portrait that was rejected
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    profile: ProfileOption,
    #[command(flatten)]
    overwrite: OverwriteOption,
    #[command(flatten)]
    person: LimitOptions,
}

pub(crate) fn run(args: Args) -> anyhow::Result<Outcome> {
    let ends_in = |ending| args.out.extension().is_some_and(|own| own.eq_ignore_ascii_case(ending));
    ensure!(ends_in("pdf") || ends_in("png"), "{}: a sheet's name must end in .pdf or .png", show::path(&args.out));
    args.overwrite.existing().check(&args.out)?;
    let (name, profile) = (show::path(&args.input), args.profile.load()?);
    let (frame, is_record) = match read_picture(&args.input) {
        Err(error) if matches!(error.cause, ImageError::UnknownFormat) => (face_in_record(&args.input)?, true),
        picture => (picture?, false),
    };
    let mut options = args.person.subject().judge_options();
    options.as_is = args.as_is;
    let mut original = Original::new(frame, profile, options);
    original.force = args.force;

    let made = original.print(&mut Judge::new(), args.size).with_context(|| name.clone())?;
    show::assessment(&mut io::stdout(), &name, &made.assessment, false)?;
    let Some(print) = made.photo else {
        if is_record && made.assessment.failures().any(|check| check.rule.id == "head_height") {
            show::tell("A record's portrait is often cropped too tightly for a print. Use the original photo.");
        }
        show::tell(if args.force { "Nothing was written." } else { "Nothing was written; --force prints it anyway." });
        return Ok(Outcome::Rejected);
    };
    let sheet = print.sheet(args.paper).context(name)?;
    let sheet = if let Some(copies) = args.copies { sheet.with_copies(copies)? } else { sheet };
    // An issuer can ask for more than the least.
    let document = original.profile.face.document.as_ref();
    let needed = document.and_then(|document| document.print.as_ref()).map_or(MIN_DPI, |print| print.min_dpi);
    let png_dpi = args.dpi.unwrap_or(needed);

    let bytes = if ends_in("pdf") { sheet.pdf() } else { sheet.png(png_dpi)? };
    write_atomic(&args.out, &bytes, args.overwrite.existing())?;
    let dpi = sheet.portrait_dpi().round();
    if dpi < f64::from(needed) {
        show::tell(format_args!("The portrait has only {dpi} dpi at this size; a sharp print needs {needed}."));
    }
    let (out, copies) = (show::path(&args.out), sheet.copies());
    writeln!(io::stdout(), "Wrote {out} ({copies} of {} on {}); print it at 100 %", print.size, args.paper)?;
    Ok(Outcome::Accepted)
}

fn face_in_record(path: &Path) -> anyhow::Result<Frame> {
    let name = show::path(path);
    let record = Record::read(&read_limited(path, MAX_RECORD_BYTES as u64)?)
        .with_context(|| format!("{name}: neither a picture nor a readable record"))?;
    let Some(face) = record.pictures().into_iter().find(|picture| matches!(picture.subject(), Subject::Face(_))) else {
        bail!("{name}: the record holds no face");
    };
    let is_lossy = codec::is_lossless(face.data()).is_ok_and(|is_lossless| !is_lossless);
    let mut origin = Origin::default();
    origin.file_bytes = Some(face.data().len());
    Ok(Frame::new(face.decode_upright().context(name)?).with_lossy(is_lossy).with_origin(origin.into()))
}
