//! Lists the cameras, or tries one.

mod trial;

use std::io::{self, Write};

use limbus_camera::{Camera, Connection, Mode, UnusableMode};

use crate::outcome::Outcome;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Print one JSON object a line
    #[arg(long)]
    json: bool,
    /// Stream from this camera or pipe, and report its rate, its faults and the frames it lost
    #[arg(long, value_name = "CAMERA")]
    test: Option<String>,
    #[command(flatten)]
    trial: trial::Args,
}

pub(crate) fn run(args: Args) -> anyhow::Result<Outcome> {
    if let Some(camera) = &args.test {
        return trial::run(camera, &args.trial, args.json);
    }
    match list(&limbus_camera::discover(), args.json) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(Outcome::Accepted),
    }
}

fn list(cameras: &[Camera], json: bool) -> io::Result<()> {
    let mut out = io::stdout().lock();
    if cameras.is_empty() {
        let cause = if limbus_camera::has_usb() { "none is plugged in" } else { "this machine has no USB" };
        let out: &mut dyn Write = if json { &mut io::stderr() } else { &mut out };
        return writeln!(out, "No cameras: {cause}. Pictures, folders and `practice` work as sources without one.");
    }
    for (index, camera) in cameras.iter().enumerate() {
        if json {
            writeln!(out, "{}", serde_json::to_string(camera)?)?;
            continue;
        }
        writeln!(out, "{}{}", if index > 0 { "\n" } else { "" }, camera.id)?;
        for (label, text) in rows(camera) {
            writeln!(out, "  {label:<12} {text}")?;
        }
    }
    Ok(())
}

fn rows(camera: &Camera) -> Vec<(&'static str, String)> {
    let identity = &camera.identity;
    let usb = format!(
        "{:04x}:{:04x}, serial {}, interface {}, port {}",
        identity.vendor,
        identity.product,
        identity.serial.as_deref().unwrap_or("none"),
        identity.interface,
        identity.port
    );
    let mut rows = vec![("Name", camera.name.clone())];
    rows.extend((identity.connection == Connection::Usb).then_some(("USB", usb)));
    rows.extend(camera.device.as_ref().map(|path| ("Device", path.display().to_string())));
    rows.extend(camera.role.map(|role| ("Role", format!("{role}{}", if camera.infrared { ", infrared" } else { "" }))));
    rows.extend(camera.profile.clone().map(|name| ("Profile", name)));
    let through = |program: &String| format!("through {program}");
    let in_mode = camera.mode.zip(camera.backend).map(|(mode, backend)| format!("{mode}, through {backend}"));
    if let Some(live) = in_mode.or(camera.program.as_ref().map(through)) {
        rows.push(("Streams", live));
        let still = camera.still_mode.map(|mode| mode.to_string()).or(camera.still_program.as_ref().map(through));
        rows.extend(still.map(|still| ("Portraits", still)));
        rows.push(("Calibration", calibration(camera)));
    }
    let same_pictures = |a: &Mode, b: &Mode| (a.format, a.width, a.height) == (b.format, b.width, b.height);
    for (index, modes) in camera.modes.chunk_by(same_pictures).enumerate() {
        let Mode { format, width, height, .. } = modes[0];
        rows.push((
            if index == 0 { "Modes" } else { "" },
            format!("{format} {width}x{height} at {} fps", rates(modes.iter().map(|mode| mode.fps))),
        ));
    }
    let same_size =
        |a: &UnusableMode, b: &UnusableMode| (&a.format, a.width, a.height) == (&b.format, b.width, b.height);
    for (index, modes) in camera.unusable_modes.chunk_by(same_size).enumerate() {
        let UnusableMode { format, width, height, reason, .. } = &modes[0];
        let text = format!("{format} {width}x{height} at {} fps: {reason}", rates(modes.iter().map(|mode| mode.fps)));
        rows.push((if index == 0 { "Not streamed" } else { "" }, text));
    }
    rows.extend(camera.passed_over.map(|reason| ("Passed over", reason.to_string())));
    rows.extend(camera.problem.as_ref().map(|problem| ("Problem", problem.detail.clone())));
    rows
}

fn rates(all: impl Iterator<Item = f64>) -> String {
    all.map(|fps| limbus_numbers::rounded(fps, 2).to_string()).collect::<Vec<_>>().join(", ")
}

fn calibration(camera: &Camera) -> String {
    let Some(saved) = &camera.calibration else { return "none; see `limbus calibrate`".into() };
    let date = saved.measured.strftime("%Y-%m-%d");
    if !camera.calibrated {
        return format!("not used: on {date} it was measured in {}, turned by {}°", saved.mode, saved.rotation);
    }
    let optics = &saved.optics;
    let figures = [
        optics.pixel_aspect.map(|aspect| format!("pixel aspect {aspect:.3}")),
        optics.pixels_per_mm.map(|scale| format!("{scale:.1} px/mm")),
        optics.line_pairs_per_mm.map(|pairs| format!("{pairs:.1} line pairs/mm")),
        optics.distortion_percent.map(|percent| format!("distortion {percent:.1} %")),
        optics.signal_to_noise_db.map(|decibels| format!("signal to noise {decibels:.0} dB")),
        optics.white_balance.map(|[red, _, blue]| format!("red gain {red:.2}, blue gain {blue:.2}")),
    ];
    [date.to_string()].into_iter().chain(figures.into_iter().flatten()).collect::<Vec<_>>().join(", ")
}
