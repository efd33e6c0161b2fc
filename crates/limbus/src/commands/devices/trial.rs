//! `devices --test`: streams from one camera as an enrollment would, and judges nothing.

use std::io::{self, Write};
use std::path::PathBuf;
use std::time::{Duration, Instant};

use anyhow::{bail, ensure};
use limbus_camera::{CameraSource, Purpose};
use limbus_files::{Existing, write_atomic};
use limbus_imaging::codec::{self, Codec};
use limbus_imaging::{Delivery, Frame, Source};
use serde_json::json;

use crate::outcome::Outcome;

const WAIT: Duration = Duration::from_millis(200);

#[derive(clap::Args)]
#[group(id = "trial", requires = "test", multiple = true)]
pub(super) struct Args {
    /// How many frames the test takes
    #[arg(long, value_name = "COUNT", default_value_t = 30, value_parser = clap::value_parser!(u32).range(1..))]
    frames: u32,
    /// Give the test up after this long without a frame
    #[arg(long, value_name = "SECONDS", default_value_t = 10, value_parser = clap::value_parser!(u32).range(1..))]
    timeout: u32,
    /// End with a full-resolution still, as a portrait is taken
    #[arg(long)]
    still: bool,
    /// Save the test's last frame as PNG, to see that it is upright and not mirrored
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
    /// Replace the saved frame's file if it exists
    #[arg(long)]
    overwrite: bool,
}

pub(super) fn run(name: &str, args: &Args, json: bool) -> anyhow::Result<Outcome> {
    if !limbus_camera::names_camera(name) && !limbus_camera::names_pipe(name) {
        bail!("`{name}` names no camera; give `camera`, an id from `limbus devices`, `-` or a named pipe");
    }
    let existing = Existing::replace_if(args.overwrite);
    args.save.as_deref().map(|path| existing.check(path)).transpose()?;
    let (id, mut source) = open(name)?;
    ensure!(!args.still || source.offers_still(), "{id} takes no stills; its portraits are frames of its live view");

    source.start();
    let Some((mut last, fps)) = stream(&mut source, args, json)? else { return Ok(Outcome::Accepted) };
    if args.still {
        last = still(&mut source)?;
    }
    source.stop();
    if let Some(path) = &args.save {
        write_atomic(path, &codec::encode(&last.image, Codec::Png, None)?, existing)?;
    }

    let (mode, backend, counts) = (source.mode(), source.backend(), source.statistics());
    let summary = if json {
        let summary = json!({"event": "summary", "camera": id, "mode": mode, "backend": backend,
            "lossy": last.lossy, "frames": args.frames, "fps": fps, "counts": counts,
            "width": last.width(), "height": last.height()});
        summary.to_string()
    } else {
        let still = if args.still {
            format!("\nThe still has {}x{} pixels", last.width(), last.height())
        } else {
            String::new()
        };
        let rate = fps.map(|fps| format!(" at {fps:.1} a second")).unwrap_or_default();
        format!(
            "{}: {mode}, through {backend}\n{} frames taken{rate}; {} corrupt or partial, {} unlit; mean level {:.0} of 255{still}",
            id,
            args.frames,
            counts.dropped,
            counts.unlit,
            mean_level(&last)
        )
    };
    writeln!(io::stdout(), "{summary}").ok();
    Ok(Outcome::Accepted)
}

/// The source, and what to call it.
fn open(name: &str) -> anyhow::Result<(String, CameraSource)> {
    if limbus_camera::names_pipe(name) {
        return Ok((name.into(), limbus_camera::open(name, Purpose::Portrait)?));
    }
    let camera = limbus_camera::find(name, Purpose::Portrait)
        .or_else(|error| limbus_camera::find(name, Purpose::Iris).map_err(|_| error))?;
    let source = camera.open(camera.role.map_or(Purpose::Iris, |role| role.purpose()))?;
    Ok((camera.id, source))
}

/// The source sets its own time limit.
fn still(source: &mut CameraSource) -> anyhow::Result<Frame> {
    source.begin_still();
    loop {
        if let Delivery::Still(still) = source.next(WAIT) {
            return Ok(still?);
        }
    }
}

/// The last frame and the rate at which frames were taken, or `None` if nobody reads our output any more.
fn stream(source: &mut CameraSource, args: &Args, json: bool) -> anyhow::Result<Option<(Frame, Option<f64>)>> {
    let began = Instant::now();
    let (mut first, mut latest, mut taken, mut trouble) = (None, began, 0, None);
    loop {
        let mut event = None;
        match source.next(WAIT) {
            Delivery::Frame(frame) => {
                (latest, taken, trouble) = (Instant::now(), taken + 1, None);
                let span = frame.received - *first.get_or_insert(frame.received);
                if taken == args.frames {
                    return Ok(Some((frame, (taken > 1).then(|| f64::from(taken - 1) / span.as_secs_f64()))));
                }
                event = json.then(|| json!({"event": "frame", "mean_level": mean_level(&frame)}));
            }
            Delivery::Trouble(new) if trouble.as_ref() != Some(&new) => {
                writeln!(io::stderr(), "{new}").ok();
                event = json.then(|| json!({"event": "trouble", "kind": new.kind, "detail": new.detail}));
                trouble = Some(new);
            }
            Delivery::End => bail!("the stream ended after {taken} of {} frames", args.frames),
            _ if latest.elapsed().as_secs() >= args.timeout.into() => {
                bail!("no usable frame came for {} s, after {taken} of {}", args.timeout, args.frames)
            }
            _ => {}
        }
        if let Some(mut event) = event {
            (event["seconds"], event["counts"]) = (began.elapsed().as_secs_f64().into(), json!(source.statistics()));
            if writeln!(io::stdout(), "{event}").is_err() {
                return Ok(None);
            }
        }
    }
}

/// Of a grid of pixels, from 0 to 255.
fn mean_level(frame: &Frame) -> f64 {
    use image::{GenericImageView, Pixel};
    const STEPS: u32 = 32;
    let along = |length: u32| (0..STEPS).map(move |step| (2 * step + 1) * length / (2 * STEPS));
    let grid = along(frame.height()).flat_map(|y| along(frame.width()).map(move |x| (x, y)));
    limbus_numbers::mean(grid.map(|(x, y)| f64::from(frame.image.get_pixel(x, y).to_luma()[0]))).unwrap_or_default()
}
