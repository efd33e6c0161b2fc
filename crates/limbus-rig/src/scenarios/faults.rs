//! Cameras that misbehave, watched through `limbus devices --test`.

use std::time::{Duration, Instant};
use std::{fs, thread};

use anyhow::{Context, Result, ensure};
use limbus_imaging::Side;

use super::{BACK_ENDS, emitter_profile};
use crate::camera::{EMITTER_OFF, EMITTER_ON, Model, NarrowBus, Sensor};
use crate::limbus::{Limbus, Line, set_profile, wait_for};
use crate::pictures::Format::{self, Grey, Mjpeg, Yuyv};
use crate::pictures::Picture::{Eye, Sitter, Stranger};

fn color_camera(serial: &'static str, format: Format) -> Model {
    Model::new(serial, [Sensor::new(Sitter, &[format])])
}

fn use_back_end(backend: &str) -> Result<()> {
    set_profile("CAM", &format!("backend = '{backend}'"))
}

fn count(line: &Line, name: &str) -> u64 {
    line.json["counts"][name].as_u64().unwrap_or_default()
}

/// A stranger, a part of one, or an unlit frame would be much darker than the rest.
fn all_alike(levels: &[f64]) -> Result<()> {
    let brightest = levels.iter().copied().reduce(f64::max).context("no frames")?;
    ensure!(brightest > 70.0 && levels.iter().all(|level| brightest - level < 3.0), "mean levels {levels:?}");
    Ok(())
}

pub(super) fn emitter() -> Result<()> {
    let camera = Model::new("CAM", [Sensor::new(Eye(Side::Right), &[Grey]).with_emitter(&[true, false])]);
    let _plugged = camera.plug(1)?;
    let mut unlisted = Limbus::watch("CAM")?;
    unlisted.trouble("unlit")?;
    ensure!(unlisted.levels().is_empty() && camera.sensor().extension_requests.is_empty(), unlisted.transcript());
    drop(unlisted);

    set_profile("CAM", &emitter_profile())?;
    let mut watched = Limbus::watch("CAM")?;
    ensure!(count(&watched.frames(6)?, "unlit") >= 5, watched.transcript());
    // As after a suspend.
    camera.sensor().emitter_on = false;
    wait_for("the command to be sent again", || camera.sensor().emitter_on)?;
    watched.frames(3)?;
    all_alike(&watched.levels())?;
    drop(watched);

    // Another rhythm, with daylight in the unlit frames.
    camera.sensor().rhythm = &[false, false, true];
    camera.sensor().daylight = 0.5;
    all_alike(&Limbus::run("devices --test camera:CAM --json --frames 6 --timeout 99", 0)?.levels())?;
    let requests = camera.sensor().extension_requests.clone();
    let (last, earlier) = requests.split_last().context("no command came")?;
    ensure!(
        *last == EMITTER_OFF && earlier.iter().all(|data| *data == EMITTER_ON || *data == EMITTER_OFF),
        "{requests:?}"
    );
    Ok(())
}

pub(super) fn stall() -> Result<()> {
    let camera = color_camera("CAM", Yuyv);
    let _plugged = camera.plug(1)?;
    for backend in BACK_ENDS {
        use_back_end(backend)?;
        let mut watched = Limbus::watch("CAM")?;
        watched.frames(3)?;
        camera.sensor().stalled = true;
        let began = Instant::now();
        let reported = watched.until("the stall", |line| line.at > began && line.json["kind"] == "stalled")?;
        let delay = reported.at - began;
        ensure!(delay <= Duration::from_secs(2), "{backend} reported the stall after {delay:?}");
        println!("        {backend} reported the stall after {:.2} s", delay.as_secs_f64());
        camera.sensor().stalled = false;
        watched.frames(3)?;
    }
    Ok(())
}

pub(super) fn replug() -> Result<()> {
    for backend in BACK_ENDS {
        use_back_end(backend)?;
        let camera = color_camera("CAM", Yuyv);
        let plugged = camera.plug(1)?;
        let old_node = plugged.nodes(0).remove(0);
        let mut watched = Limbus::watch("CAM")?;
        watched.frames(3)?;
        drop(plugged);
        watched.trouble("unplugged")?;

        // Another camera of the same model takes over the port and the device number.
        let other = Model::new("OTHER", [Sensor::new(Stranger, &[Yuyv])]);
        let (usurper, plugged) = (other.plug(1)?, camera.plug(2)?);
        ensure!(usurper.nodes(0)[0] == old_node && plugged.nodes(0)[0] != old_node, "the device number did not change");
        watched.frames(3)?;
        all_alike(&watched.levels())?;
        ensure!(other.sensor().frames_sent == 0 && !watched.says("panicked"), watched.transcript());
    }
    Ok(())
}

pub(super) fn half_frame() -> Result<()> {
    const HALVES: u64 = 3;
    // Older kernels keep a short uncompressed frame to themselves. Newer ones pass it on with an error flag.
    let cases = [("v4l2", Yuyv, 0), ("v4l2", Yuyv, 1), ("v4l2", Mjpeg, 0), ("nokhwa", Yuyv, 1), ("nokhwa", Mjpeg, 0)];
    for (backend, format, passes_on) in cases {
        fs::write("/sys/module/uvcvideo/parameters/nodrop", passes_on.to_string())?;
        use_back_end(backend)?;
        let camera = color_camera("CAM", format);
        let _plugged = camera.plug(1)?;
        // The first frame of a stream is corrupt too.
        camera.sensor().half_frames = 1;
        let mut watched = Limbus::watch("CAM")?;
        let before = count(&watched.frames(4)?, "dropped");
        // A frame that finds no free buffer is lost unseen, which a busy host can cause.
        let (mut sent, mut counted) = (0, 0);
        while counted < HALVES && sent < 2 * HALVES {
            camera.sensor().half_frames = 1;
            wait_for("the half frame to be sent", || camera.sensor().half_frames == 0)?;
            (sent, counted) = (sent + 1, count(&watched.frames(5)?, "dropped") - before);
        }
        let case = || format!("{format:?} through {backend}\n{}", watched.transcript());
        all_alike(&watched.levels()).with_context(case)?;
        ensure!((HALVES..=sent).contains(&counted), "{counted} counted of {sent}: {}", case());
    }
    Ok(())
}

pub(super) fn stale() -> Result<()> {
    let camera = color_camera("CAM", Yuyv);
    let _plugged = camera.plug(1)?;
    camera.sensor().holds_over = true;
    for backend in BACK_ENDS {
        use_back_end(backend)?;
        let mut watched = Limbus::watch("CAM")?;
        watched.frames(3)?;

        // While the program stands still, a stranger passes by and fills the driver's buffers.
        watched.signal("-STOP")?;
        let sent = camera.sensor().frames_sent;
        camera.sensor().picture = Stranger;
        wait_for("the buffers to fill", || camera.sensor().frames_sent > sent + 8)?;
        camera.sensor().picture = Sitter;
        thread::sleep(Duration::from_millis(1200));
        watched.signal("-CONT")?;
        watched.frames(6)?;
        all_alike(&watched.levels()).context(backend)?;
    }
    Ok(())
}

pub(super) fn busy() -> Result<()> {
    let _plugged = color_camera("CAM", Yuyv).plug(1)?;
    for backend in BACK_ENDS {
        use_back_end(backend)?;
        let mut first = Limbus::watch("CAM")?;
        first.frames(1)?;
        let mut second = Limbus::watch("CAM")?;
        ensure!(second.trouble("busy")?.text.contains("close that program"));
        first.frames(2)?;
        drop(first);
        second.frames(2)?;
    }
    Ok(())
}

pub(super) fn full_bus() -> Result<()> {
    let bus = NarrowBus::default();
    let _plugged =
        [color_camera("HOG", Yuyv).isochronous(&bus).plug(1)?, color_camera("CAM", Yuyv).isochronous(&bus).plug(2)?];
    for backend in BACK_ENDS {
        use_back_end(backend)?;
        let mut hog = Limbus::watch("HOG")?;
        hog.frames(1)?;
        let mut watched = Limbus::watch("CAM")?;
        ensure!(watched.trouble("bus_full")?.text.contains("another USB controller"));
        drop(hog);
        watched.frames(3)?;
        all_alike(&watched.levels())?;
    }
    Ok(())
}
