//! Measures a camera, or pictures from it, and saves the figures for its live checks.

mod gather;

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, bail};
use limbus_calibration::{Calibrator, Limits, Measured, Target};
use limbus_camera::{Camera, Purpose, Role, names_camera};
use limbus_files::{Existing, write_atomic};
use limbus_quality::Assessment;
use limbus_station::Profile;
use limbus_text::Language;
use serde_json::json;

use crate::options::{OverwriteOption, ProfileOption};
use crate::outcome::Outcome;
use crate::show;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A camera, pictures or folders of one target at one distance, or `practice` [default: the only camera]
    #[arg(value_name = "SOURCE")]
    sources: Vec<PathBuf>,
    /// Measure white balance on a gray card that covers the middle of the picture
    #[arg(long)]
    gray_card: bool,
    /// From the lens to the target. With it, a tilt is corrected and the field of view is measured
    #[arg(long, value_name = "MM", conflicts_with = "gray_card", value_parser = clap::value_parser!(u32).range(20..=10_000))]
    distance: Option<u32>,
    /// Save the figures from pictures for this camera, which took them
    #[arg(long, value_name = "CAMERA", conflicts_with = "no_save")]
    save_for: Option<String>,
    /// Measure a camera without changing its saved calibration
    #[arg(long)]
    no_save: bool,
    /// How long a camera may take to show the target
    #[arg(long, value_name = "SECONDS", default_value_t = 60, value_parser = clap::value_parser!(u32).range(1..))]
    timeout: u32,
    /// Write the printable targets into this folder, and measure nothing
    #[arg(long, value_name = "DIR", conflicts_with_all = ["sources", "gray_card", "distance", "save_for"])]
    write_targets: Option<PathBuf>,
    #[command(flatten)]
    overwrite: OverwriteOption,
    #[command(flatten)]
    profile: ProfileOption,
    /// Print one JSON object a line
    #[arg(long)]
    json: bool,
}

pub(crate) fn run(args: Args) -> anyhow::Result<Outcome> {
    if let Some(folder) = &args.write_targets {
        return write_targets(folder, args.overwrite.existing(), args.json);
    }
    let profile = args.profile.load()?;
    let mut calibrator = if args.gray_card { Calibrator::gray_card() } else { Calibrator::chart() };
    if let Some(distance) = args.distance {
        calibrator = calibrator.with_distance_mm(distance.into());
    }

    let (mut camera, outcome) = gather_frames(&args, &mut calibrator)?;
    let measured = calibrator.measured().context("no picture could be measured")?;
    let assessment = measured.judge(&limits(measured.target, &profile));
    // A failing figure is saved too: it is the truth that the live checks need.
    let saving = camera.as_mut().filter(|_| !args.no_save).map(|camera| save(camera, &measured)).transpose();
    let saved = saving.as_ref().ok().and_then(Option::as_deref);
    match report(&measured, &assessment, camera.as_ref(), saved, args.json) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => return Err(error.into()),
        _ => saving?,
    };
    Ok(outcome.max(if assessment.accepted() { Outcome::Accepted } else { Outcome::Rejected }))
}

/// Feeds the calibrator, and returns the camera that the frames are of.
fn gather_frames(args: &Args, calibrator: &mut Calibrator) -> anyhow::Result<(Option<Camera>, Outcome)> {
    let name = match &args.sources[..] {
        [] => Some("camera"),
        [only] => only.to_str().filter(|&name| name == "practice" || names_camera(name)),
        _ => None,
    };
    match name {
        None => {
            let camera = args.save_for.as_deref().map(|name| choose_camera(name, args.gray_card)).transpose()?;
            let outcome = gather::pictures(calibrator, &args.sources, camera.as_ref(), args.json)?;
            Ok((camera, outcome))
        }
        Some(_) if args.save_for.is_some() => {
            bail!("--save-for needs pictures; a camera's figures are saved for itself")
        }
        Some("practice") => gather::practice(calibrator, args.gray_card).map(|()| (None, Outcome::Accepted)),
        Some(name) => {
            let camera = choose_camera(name, args.gray_card)?;
            gather::live(calibrator, &camera, args.timeout)?;
            Ok((Some(camera), Outcome::Accepted))
        }
    }
}

fn choose_camera(name: &str, needs_color: bool) -> anyhow::Result<Camera> {
    if !names_camera(name) {
        bail!("`{name}` names no camera; give an id from `limbus devices`");
    }
    let mut candidates = if name == "camera" {
        limbus_camera::discover()
    } else {
        // The color and the infrared camera of one device may answer to one name.
        let [portrait, iris] = [Purpose::Portrait, Purpose::Iris].map(|purpose| limbus_camera::find(name, purpose));
        match (portrait, iris) {
            (Err(error), Err(_)) => return Err(error.into()),
            (portrait, iris) => portrait.into_iter().chain(iris).collect(),
        }
    };
    candidates.dedup_by(|a, b| a.id == b.id);
    let has_color = |camera: &Camera| camera.role == Some(Role::Face);
    if needs_color && candidates.iter().any(has_color) {
        candidates.retain(has_color);
    }
    if candidates.len() > 1 {
        let ids: Vec<&str> = candidates.iter().map(|camera| camera.id.as_str()).collect();
        bail!("there is more than one camera; name the one to calibrate: {}", ids.join(", "));
    }
    candidates
        .pop()
        .context("no camera is connected. Plug one in, give pictures of the target, or try `limbus calibrate practice`")
}

/// The profile's limits, where the live checks have one.
fn limits(target: Target, profile: &Profile) -> Limits {
    let mut limits = Limits::of(target);
    if target == Target::Iris {
        let iris = &profile.iris.limits;
        (limits.pixel_aspect, limits.resolution) = (iris.pixel_aspect, iris.resolution);
        (limits.optical_resolution, limits.distortion, limits.noise) =
            (iris.optical_resolution, iris.distortion, iris.noise);
    } else {
        limits.pixel_aspect = profile.face.limits.pixel_aspect;
    }
    limits
}

fn save(camera: &mut Camera, measured: &Measured) -> anyhow::Result<PathBuf> {
    if camera.role.is_some_and(|role| (role == Role::Face) == (measured.target == Target::Iris)) {
        bail!("nothing was saved: the {} target is not the one for {}", measured.target.name(), camera.id);
    }
    camera.save_calibration(&measured.optics).context("the calibration was not saved")
}

fn report(
    measured: &Measured,
    assessment: &Assessment,
    camera: Option<&Camera>,
    saved: Option<&Path>,
    json: bool,
) -> io::Result<()> {
    let mut out = io::stdout().lock();
    let hints: Vec<String> = measured.hints().iter().map(|hint| hint.text(Language::English)).collect();
    if json {
        let line = json!({"target": measured.target, "camera": camera.map(|camera| &camera.id), "frames": measured.frames,
            "verdict": assessment.verdict(), "optics": measured.optics, "checks": assessment.checks, "hints": hints,
            "saved": saved.map(Path::to_string_lossy)});
        return writeln!(out, "{line}");
    }
    let verdict = if assessment.accepted() { "accept" } else { "reject" };
    let plural = if measured.frames == 1 { "" } else { "s" };
    writeln!(out, "{verdict}  {} target, {} frame{plural}", measured.target.name(), measured.frames)?;
    for check in &assessment.checks {
        writeln!(out, "  {:<7} {}", check.status.name(), show::check(check))?;
    }
    if let Some(degrees) = measured.optics.field_of_view_degrees {
        writeln!(out, "Field of view: {degrees:.1}° across.")?;
    }
    if let Some([red, _, blue]) = measured.optics.white_balance {
        writeln!(out, "The card would be gray with red × {red:.2} and blue × {blue:.2}.")?;
    }
    for hint in hints {
        writeln!(out, "{hint}")?;
    }
    match saved {
        Some(path) => writeln!(out, "Saved in {}.", show::path(path)),
        None => writeln!(out, "Not saved for any camera."),
    }
}

fn write_targets(folder: &Path, existing: Existing, json: bool) -> anyhow::Result<Outcome> {
    let sheet = |target: &Target| Some((folder.join(format!("{}.pdf", target.name())), target.pdf()?));
    let sheets: Vec<_> = Target::CHARTS.iter().filter_map(sheet).collect();
    sheets.iter().try_for_each(|(path, _)| existing.check(path))?;
    for (path, pdf) in sheets {
        write_atomic(&path, &pdf, existing)?;
        let line = if json { json!({"file": path.to_string_lossy()}).to_string() } else { show::path(&path) };
        writeln!(io::stdout(), "{line}").ok();
    }
    Ok(Outcome::Accepted)
}
