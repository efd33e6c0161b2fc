use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, bail, ensure};
use limbus_face::FaceAnalyzer;
use limbus_files::{read_limited, write_atomic};
use limbus_imaging::{Frame, ImageError, codec, read_picture};
use limbus_print::{MAX_DPI, MIN_DPI, Paper, PhotoSize, Sheet};
use limbus_records::{MAX_RECORD_BYTES, Record, Subject};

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
    /// 35x45mm or 2x2in
    #[arg(long, default_value_t)]
    size: PhotoSize,
    /// 4x6in, a4 or letter
    #[arg(long, default_value_t)]
    paper: Paper,
    /// Prints on the sheet [default: as many as fit]
    #[arg(long, value_name = "N")]
    copies: Option<usize>,
    /// The resolution of a PNG sheet
    #[arg(long, default_value_t = MIN_DPI, value_parser = clap::value_parser!(u32).range(MIN_DPI as i64..=MAX_DPI as i64))]
    dpi: u32,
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
    let (name, mut rules) = (show::path(&args.input), args.size.rules(&args.profile.load()?.face));
    let (frame, is_record) = match read_picture(&args.input) {
        Err(error) if matches!(error.cause, ImageError::UnknownFormat) => (face_in_record(&args.input)?, true),
        picture => (picture?, false),
    };
    let mut options = args.person.subject().judge_options();
    options.as_is = args.as_is;
    // The sheet has its own rule for how far a finished portrait may be from its shape.
    rules.limits.aspect.advisory = true;

    let analysis = FaceAnalyzer::new()?.analyze(&frame).with_context(|| name.clone())?;
    let judgment = limbus_face::judge(&frame, &analysis, &rules, &options);
    show::assessment(&mut io::stdout(), &name, &judgment.assessment, false)?;
    let Some(portrait) = limbus_face::portrait(&frame, &judgment) else {
        show::tell("Nothing was written.");
        return Ok(Outcome::Rejected);
    };
    let sheet = Sheet::new(&portrait.image, args.size, args.paper).context(name)?;
    let sheet = if let Some(copies) = args.copies { sheet.with_copies(copies)? } else { sheet };
    if !(judgment.assessment.accepted() || args.force) {
        if is_record && args.size == PhotoSize::In2x2 {
            show::tell("A record's portrait is mostly cropped too tightly for a square print. Use the original photo.");
        }
        show::tell("Nothing was written; --force prints it anyway.");
        return Ok(Outcome::Rejected);
    }

    let bytes = if ends_in("pdf") { sheet.pdf() } else { sheet.png(args.dpi)? };
    write_atomic(&args.out, &bytes, args.overwrite.existing())?;
    let dpi = sheet.portrait_dpi().round();
    if dpi < f64::from(MIN_DPI) {
        show::tell(format_args!("The portrait has only {dpi} dpi at this size; a sharp print needs {MIN_DPI}."));
    }
    let (out, copies) = (show::path(&args.out), sheet.copies());
    writeln!(io::stdout(), "Wrote {out} ({copies} of {} on {}); print it at 100 %", args.size, args.paper)?;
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
    Ok(Frame::new(face.decode_upright().context(name)?).with_lossy(is_lossy))
}
