use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::{Context, ensure};
use limbus_files::{read_limited, write_atomic};
use limbus_imaging::{MAX_FILE_BYTES, read_picture};
use limbus_print::Original;
use limbus_station::Judge;

use crate::options::{LimitOptions, OverwriteOption, ProfileOption};
use crate::outcome::Outcome;
use crate::show;

#[derive(clap::Args)]
#[command(after_help = "Choose the document with --profile; `limbus profiles` lists them. The photo is only turned, \
cropped, scaled down and compressed, and then the file itself is judged.")]
pub(crate) struct Args {
    /// A photo, or a scan of a print
    #[arg(value_name = "IMAGE")]
    input: PathBuf,
    /// The file to write; its name ends in .jpg or .jpeg
    #[arg(long, short, value_name = "FILE")]
    out: PathBuf,
    /// Write a photo that was rejected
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
    let (name, out) = (show::path(&args.input), show::path(&args.out));
    let ends_in = |ending| args.out.extension().is_some_and(|own| own.eq_ignore_ascii_case(ending));
    ensure!(ends_in("jpg") || ends_in("jpeg"), "{out}: the photo is a JPEG, so its name must end in .jpg or .jpeg");
    args.overwrite.existing().check(&args.out)?;
    let profile = args.profile.load()?;
    let document = profile.face.document.clone();
    let mut original = Original::new(read_picture(&args.input)?, profile, args.person.subject().judge_options());
    original.force = args.force;
    if document.as_ref().and_then(|document| document.file.as_ref()).is_some_and(|file| file.uncropped) {
        original.file = Some(read_limited(&args.input, MAX_FILE_BYTES)?);
    }

    let made = original.digital(&mut Judge::new()).with_context(|| name.clone())?;
    show::assessment(&mut io::stdout(), &name, &made.assessment, false)?;
    let Some(photo) = made.photo else {
        show::tell(if args.force { "Nothing was written." } else { "Nothing was written; --force writes it anyway." });
        return Ok(Outcome::Rejected);
    };
    write_atomic(&args.out, &photo.jpeg, args.overwrite.existing())?;
    writeln!(io::stdout(), "Wrote {out} ({}x{} pixels, {} bytes)", photo.width, photo.height, photo.jpeg.len())?;
    match document {
        None => show::tell("The profile names no document, so this is its own crop. See `limbus profiles`."),
        Some(document) if document.file.is_none() => {
            show::tell("The profile has no rules for a file, so this is the print.")
        }
        Some(document) if document.second_hand.is_some() => {
            show::tell(format_args!("Some of the rules are known only second-hand. Check them at {}", document.source));
        }
        Some(_) => {}
    }
    Ok(Outcome::Accepted)
}
