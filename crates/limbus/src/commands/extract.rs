use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::{Context, ensure};
use limbus_files::write_atomic;
use limbus_imaging::codec;
use limbus_records::{Codec, Picture, Record};

use super::validate::{mention_faults, read_file};
use crate::options::OverwriteOption;
use crate::outcome::Outcome;
use crate::show;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A record of any format
    file: PathBuf,
    /// The folder for 1.png, 2.png and so on
    #[arg(long, short, value_name = "DIR")]
    out: PathBuf,
    /// Save the bytes as the record holds them, as 1.jpg, 2.jp2 and so on
    #[arg(long)]
    original: bool,
    #[command(flatten)]
    overwrite: OverwriteOption,
}

pub(crate) fn run(args: Args) -> anyhow::Result<Outcome> {
    let (name, bytes) = (show::path(&args.file), read_file(&args.file)?);
    let record = Record::read(&bytes).context(name.clone())?;
    mention_faults(&args.file, &bytes);
    let (pictures, existing) = (record.pictures(), args.overwrite.existing());
    ensure!(!pictures.is_empty(), "{name}: the record holds no picture");
    let path =
        |(picture, number)| args.out.join(format!("{number}.{}", if args.original { ending(picture) } else { "png" }));
    let paths: Vec<_> = pictures.iter().zip(1..).map(path).collect();
    paths.iter().try_for_each(|path| existing.check(path))?;

    let mut outcome = Outcome::Accepted;
    for ((picture, path), number) in pictures.iter().zip(&paths).zip(1..) {
        match if args.original { Ok(picture.data().to_vec()) } else { png(picture) } {
            Ok(image) => {
                write_atomic(path, &image, existing)?;
                writeln!(io::stdout(), "{}  {}", show::path(path), picture.subject())?;
            }
            Err(error) => {
                show::tell(format_args!("limbus: {name}, image {number}: {error}; --original saves its bytes"));
                outcome = Outcome::Failed;
            }
        }
    }
    Ok(outcome)
}

fn png(picture: &Picture<'_>) -> anyhow::Result<Vec<u8>> {
    Ok(codec::encode(&picture.decode()?, Codec::Png, None)?)
}

fn ending(picture: &Picture<'_>) -> &'static str {
    match picture.to_coded().map(|image| image.codec) {
        Ok(Codec::Raw) => "raw",
        Ok(Codec::Jpeg) => "jpg",
        Ok(Codec::JpegLs) => "jls",
        Ok(Codec::Jp2 | Codec::Jp2Lossless) if picture.data().starts_with(b"\xFF\x4F") => "j2k",
        Ok(Codec::Jp2 | Codec::Jp2Lossless) => "jp2",
        Ok(Codec::Png) => "png",
        _ => "bin",
    }
}
