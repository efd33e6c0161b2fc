use std::collections::HashSet;
use std::ffi::OsString;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Instant;

use limbus_files::{Existing, write_atomic};
use limbus_imaging::codec::{self, Codec};
use limbus_imaging::{Side, is_picture, legible_path, read_picture};
use limbus_quality::Assessment;
use limbus_station::{Judge, Judged, Profile};
use serde::Serialize;

use super::check_live;
use crate::options::{LimitOptions, OverwriteOption, ProfileOption, named};
use crate::outcome::Outcome;
use crate::report::{ReportOptions, Row};
use crate::{batch, show};

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(subcommand)]
    subject: Subject,
}

#[derive(clap::Subcommand)]
enum Subject {
    #[command(flatten)]
    Pictures(Modality),
    /// Judge whether a folder of frames shows a solid head that turns
    Live(check_live::Args),
}

#[derive(clap::Subcommand)]
enum Modality {
    /// Judge portraits against ISO/IEC 19794-5
    Face {
        /// Judge a finished portrait, instead of the crop that would be made
        #[arg(long)]
        as_is: bool,
        #[command(flatten)]
        batch: BatchOptions,
        #[command(flatten)]
        person: LimitOptions,
    },
    /// Judge irises against ISO/IEC 19794-6
    Iris {
        /// The eye that the pictures should show: right or left
        #[arg(long, value_parser = named::<Side>)]
        eye: Option<Side>,
        #[command(flatten)]
        batch: BatchOptions,
    },
}

#[derive(clap::Args)]
struct BatchOptions {
    /// Pictures, or folders of them
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Print one JSON object for each picture
    #[arg(long)]
    json: bool,
    /// List every check, not only those that fail or warn
    #[arg(long)]
    all: bool,
    /// Draw what was found into this folder
    #[arg(long, value_name = "DIR")]
    overlay: Option<PathBuf>,
    #[command(flatten)]
    reports: ReportOptions,
    #[command(flatten)]
    profile: ProfileOption,
    #[command(flatten)]
    overwrite: OverwriteOption,
}

/// What is kept of a picture once its pixels are gone.
struct Checked {
    assessment: Assessment,
    json: Option<String>,
    overlay: Option<Vec<u8>>,
    thumbnail: Option<Vec<u8>>,
}

#[derive(Serialize)]
struct Line<'a, T> {
    file: &'a str,
    modality: &'a str,
    #[serde(flatten)]
    result: T,
}

#[derive(Serialize)]
struct Timed<'a> {
    analysis_ms: f64,
    #[serde(flatten)]
    judged: &'a Judged,
}

impl Modality {
    fn name(&self) -> &'static str {
        match self {
            Self::Face { .. } => "face",
            Self::Iris { .. } => "iris",
        }
    }

    fn options(&self) -> &BatchOptions {
        let (Self::Face { batch, .. } | Self::Iris { batch, .. }) = self;
        batch
    }

    fn json(&self, file: &Path, result: impl Serialize) -> serde_json::Result<String> {
        serde_json::to_string(&Line { file: &legible_path(file), modality: self.name(), result })
    }

    fn check(&self, judge: &mut Judge, file: &Path, profile: &Profile) -> anyhow::Result<Checked> {
        let frame = read_picture(file).map_err(|error| error.cause)?;
        if let Self::Face { .. } = self {
            judge.load_models()?;
        }
        let began = Instant::now();
        let judged = match self {
            Self::Face { as_is, person, .. } => {
                let mut options = person.subject().judge_options();
                options.as_is = *as_is;
                judge.face(frame, profile, options)?
            }
            Self::Iris { eye, .. } => judge.iris(frame, profile, *eye)?,
        };
        let analysis_ms = began.elapsed().as_micros() as f64 / 1e3;
        let options = self.options();
        let overlay = options.overlay.as_ref().map(|_| codec::encode(&judged.overlay().into(), Codec::Png, None));
        Ok(Checked {
            json: options.json.then(|| self.json(file, Timed { analysis_ms, judged: &judged })).transpose()?,
            overlay: overlay.transpose()?,
            thumbnail: options.reports.thumbnail(&judged.frame.image),
            assessment: judged.assessment,
        })
    }

    fn print(&self, file: &Path, result: &Result<Checked, String>) -> anyhow::Result<()> {
        let out = &mut io::stdout().lock();
        match result {
            Ok(Checked { json: Some(json), .. }) => writeln!(out, "{json}")?,
            Ok(checked) => show::assessment(out, &show::path(file), &checked.assessment, self.options().all)?,
            Err(cause) if self.options().json => {
                let error = format!("{}: {cause}", legible_path(file));
                writeln!(out, "{}", self.json(file, serde_json::json!({ "verdict": "error", "error": error }))?)?;
            }
            Err(cause) => writeln!(out, "error   {}: {cause}", show::path(file))?,
        }
        Ok(())
    }
}

pub(crate) fn run(Args { subject }: Args) -> anyhow::Result<Outcome> {
    let modality = match subject {
        Subject::Pictures(modality) => modality,
        Subject::Live(args) => return check_live::run(&args),
    };
    let options = modality.options();
    let (profile, existing) = (options.profile.load()?, options.overwrite.existing());
    let mut reports = options.reports.create(modality.name(), &profile.name, existing)?;
    let mut overlays = Overlays { existing, names: HashSet::new() };
    let (mut worst, mut counts) = (Outcome::Accepted, [0u64; 3]);

    let work = |judge: &mut Judge, file: &Path, found: io::Result<()>| {
        let _turn = batch::wait_for_room(file);
        let checked = found.map_err(anyhow::Error::from).and_then(|()| modality.check(judge, file, &profile));
        (file.to_owned(), checked.map_err(|error| error.to_string()))
    };
    let wanted =
        |file: &Path| is_picture(file) && !file.as_os_str().as_encoded_bytes().ends_with(OVERLAY_ENDING.as_bytes());
    batch::run(&options.paths, wanted, Judge::new, work, |(file, result)| {
        modality.print(&file, &result)?;
        let outcome = match &result {
            Ok(checked) if checked.assessment.accepted() => Outcome::Accepted,
            Ok(_) => Outcome::Rejected,
            Err(_) => Outcome::Failed,
        };
        counts[outcome as usize] += 1;
        worst = worst.max(outcome);
        let checked = result.as_ref().map_err(String::as_str);
        if let (Some(folder), Ok(Checked { overlay: Some(png), .. })) = (&options.overlay, checked)
            && let Err(error) = overlays.write(folder, &file, png)
        {
            show::tell(format_args!("limbus: {error}"));
            worst = Outcome::Failed;
        }
        let thumbnail = checked.ok().and_then(|checked| checked.thumbnail.as_deref());
        reports.add(&Row { file: &file, result: checked.map(|checked| &checked.assessment), thumbnail })
    })?;
    reports.finish()?;
    if let ([accepted, rejected, failed], 2.., false) = (counts, counts.iter().sum::<u64>(), options.json) {
        show::tell(format_args!("{accepted} accepted, {rejected} rejected, {failed} could not be judged"));
    }
    Ok(worst)
}

const OVERLAY_ENDING: &str = ".overlay.png";

struct Overlays {
    existing: Existing,
    names: HashSet<OsString>,
}

impl Overlays {
    /// Pictures of one name from several folders are numbered.
    fn write(&mut self, folder: &Path, picture: &Path, png: &[u8]) -> anyhow::Result<()> {
        let stem = picture.file_stem().unwrap_or_default();
        let (mut name, mut number) = (stem.to_owned(), 1);
        while !self.names.insert(name.clone()) {
            number += 1;
            name = stem.to_owned();
            name.push(format!("-{number}"));
        }
        name.push(OVERLAY_ENDING);
        Ok(write_atomic(&folder.join(name), png, self.existing)?)
    }
}
