use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use limbus_files::write_atomic;
use limbus_imaging::codec::Codec;
use limbus_imaging::{Side, read_picture};
use limbus_iris::polar::Fill;
use limbus_records::Format;
use limbus_station::{Capture, IrisImage, Judge, Judged, Profile, Step, Subject};
use serde_json::json;

use crate::options::{OverwriteOption, ProfileOption, SubjectOptions, named};
use crate::outcome::Outcome;
use crate::show;

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(subcommand)]
    modality: Modality,
}

#[derive(clap::Subcommand)]
enum Modality {
    /// Judge and crop a portrait, and write a face record
    Face(FaceArgs),
    /// Judge one eye or both, and write an iris record
    Iris(IrisArgs),
}

#[derive(clap::Args)]
struct FaceArgs {
    image: PathBuf,
    /// Store a finished portrait as it is, without cropping
    #[arg(long)]
    as_is: bool,
    /// The record's size at most, with a lossy codec as close to it as can be
    #[arg(long, value_name = "BYTES")]
    max_bytes: Option<usize>,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    person: SubjectOptions,
}

#[derive(clap::Args)]
struct IrisArgs {
    /// The subject's right eye
    #[arg(long, value_name = "IMAGE", required_unless_present = "left")]
    right: Option<PathBuf>,
    /// The subject's left eye
    #[arg(long, value_name = "IMAGE")]
    left: Option<PathBuf>,
    /// Store the irises unwrapped (19794-6:2005 6.3.2)
    #[arg(long)]
    polar: bool,
    /// With --polar, what eyelids, lashes and highlights become: none, zero or unit
    #[arg(long, value_parser = named::<Fill>, requires = "polar")]
    fill: Option<Fill>,
    /// With --polar, unwrap from the pupil's center, without boundary extraction (6.3.2.3)
    #[arg(long, requires = "polar")]
    from_center: bool,
    /// The part of the frame to store: uncropped, vga, cropped or masked
    #[arg(long, value_name = "TYPE", value_parser = named::<IrisImage>, conflicts_with = "polar")]
    image_type: Option<IrisImage>,
    #[command(flatten)]
    output: Output,
}

#[derive(clap::Args)]
struct Output {
    /// The record to write
    #[arg(long, short, value_name = "FILE")]
    out: PathBuf,
    /// face-2011, face-2005, face-39794, dg2; iris-2005, iris-2011, iris-39794, dg4 [default: the profile's]
    #[arg(long)]
    format: Option<Format>,
    /// raw, jpeg, jpeg-ls, jp2, jp2-lossless or png, as far as the format allows [default: the profile's]
    #[arg(long)]
    codec: Option<Codec>,
    /// Write a rejected picture anyway, under a type and a quality that are true of it
    #[arg(long)]
    force: bool,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    profile: ProfileOption,
    #[command(flatten)]
    overwrite: OverwriteOption,
}

type Picture<'a> = (Step, &'a Path, Judged);

pub(crate) fn run(args: Args) -> anyhow::Result<Outcome> {
    match &args.modality {
        Modality::Face(face) => pack_face(face),
        Modality::Iris(iris) => pack_iris(iris),
    }
}

fn pack_face(args: &FaceArgs) -> anyhow::Result<Outcome> {
    let mut profile = args.output.prepare()?;
    let record = &mut profile.records.face;
    record.file = "face".into();
    record.format = args.output.format.unwrap_or(record.format);
    record.codec = args.output.codec.unwrap_or(record.codec);
    record.max_bytes = args.max_bytes.unwrap_or(record.max_bytes);
    profile.check()?;

    let subject = args.person.subject();
    let mut options = subject.judge_options();
    options.as_is = args.as_is;
    let judged = Judge::new().face(read_picture(&args.image)?, &profile, options)?;
    args.output.write(vec![(Step::Face, &args.image, judged)], &subject, &profile)
}

fn pack_iris(args: &IrisArgs) -> anyhow::Result<Outcome> {
    let mut profile = args.output.prepare()?;
    let (iris, polar) = (&mut profile.records.iris, &mut profile.records.polar);
    (iris.enabled, polar.enabled) = (!args.polar, args.polar);
    // Both eyes go into the one file that was asked for.
    (iris.file, polar.file) = ("iris".into(), "polar".into());
    if args.polar {
        polar.format = args.output.format.unwrap_or(polar.format);
        polar.codec = args.output.codec.unwrap_or(polar.codec);
        // A lossy codec would smear the fill (6.3.2.4), so it is left out unless it was asked for.
        polar.fill = args.fill.unwrap_or(if polar.codec.is_lossy() { Fill::None } else { polar.fill });
        polar.boundary_extraction &= !args.from_center;
    } else {
        iris.format = args.output.format.unwrap_or(iris.format);
        iris.codec = args.output.codec.unwrap_or(iris.codec);
        args.output.codec.iter().try_for_each(|&codec| iris.edition().check_codec(codec))?;
        iris.image = args.image_type.unwrap_or(iris.image);
    }
    profile.check()?;

    let mut judge = Judge::new();
    let pictures: Vec<Picture<'_>> = if let (Some(right), Some(left)) = (&args.right, &args.left) {
        let [judged_right, judged_left] = judge.iris_pair(read_picture(right)?, read_picture(left)?, &profile)?;
        vec![(Step::RightEye, right, judged_right), (Step::LeftEye, left, judged_left)]
    } else {
        let side = if args.right.is_some() { Side::Right } else { Side::Left };
        let file = args.right.as_ref().or(args.left.as_ref()).context("give --right or --left")?;
        vec![(Step::eye(side), file, judge.iris(read_picture(file)?, &profile, Some(side))?)]
    };
    args.output.write(pictures, &Subject::default(), &profile)
}

impl Output {
    fn prepare(&self) -> anyhow::Result<Profile> {
        self.overwrite.existing().check(&self.out)?;
        self.profile.load()
    }

    fn write(&self, pictures: Vec<Picture<'_>>, subject: &Subject, profile: &Profile) -> anyhow::Result<Outcome> {
        let out = &mut io::stdout().lock();
        let mut captures = Vec::new();
        for (step, file, judged) in pictures {
            // A picture that is already rejected is not worth encoding.
            let (assessment, capture) = if self.force || judged.assessment.accepted() {
                let capture = Capture::develop(judged, profile).with_context(|| show::path(file))?;
                (capture.assessment.clone(), Some(capture))
            } else {
                (judged.assessment, None)
            };
            if !self.json {
                show::assessment(out, &show::path(file), &assessment, false)?;
            }
            captures.push((step, file, assessment, capture));
        }
        let accepted = captures.iter().all(|(_, _, assessment, _)| assessment.accepted());

        let (mut written, mut warnings) = (None, Vec::new());
        if accepted || self.force {
            let developed: Vec<_> =
                captures.iter().filter_map(|(step, _, _, capture)| Some((*step, capture.as_ref()?))).collect();
            let mut packed = limbus_station::pack(&developed, subject, profile)?;
            ensure!(packed.files.len() == 1, "nothing could be written: {}", packed.warnings.join("; "));
            let (_, record) = packed.files.remove(0);
            write_atomic(&self.out, &record, self.overwrite.existing())?;
            (written, warnings) = (Some(record.len()), packed.warnings);
        }

        if self.json {
            let pictures = captures.iter().map(|(step, file, assessment, _)| {
                json!({
                    "step": step, "file": file.to_string_lossy(),
                    "verdict": assessment.verdict(), "quality": assessment.score(), "checks": assessment.checks,
                })
            });
            let result = json!({
                "verdict": if accepted { "accept" } else { "reject" },
                "record": written.map(|_| self.out.to_string_lossy()), "bytes": written,
                "warnings": warnings, "pictures": pictures.collect::<Vec<_>>(),
            });
            writeln!(out, "{result}")?;
        } else if let Some(bytes) = written {
            warnings.iter().try_for_each(|warning| writeln!(out, "warning: {warning}"))?;
            writeln!(out, "Wrote {} ({bytes} bytes)", show::path(&self.out))?;
        } else {
            show::tell("Nothing was written; --force writes it anyway.");
        }
        Ok(if accepted { Outcome::Accepted } else { Outcome::Rejected })
    }
}
