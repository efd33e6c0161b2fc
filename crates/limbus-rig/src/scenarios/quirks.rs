//! What only a real driver shows of real cameras' ways, and of nodes that are not on USB.

use std::process::Command;
use std::thread;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use limbus_imaging::Side;

use super::emitter_profile;
use crate::camera::{AUTOMATIC, EMITTER_OFF, Model, Sensor};
use crate::limbus::{Limbus, set_profile, wait_for, write_profile};
use crate::pictures::Format::{Grey, Yuyv};
use crate::pictures::Picture::{Eye, Sitter};

pub(super) fn slow_start() -> Result<()> {
    let camera = Model::new("CAM", [Sensor::new(Sitter, &[Yuyv])]);
    let _plugged = camera.plug(1)?;
    camera.sensor().stalled = true;
    let mut watched = Limbus::watch("CAM")?;
    wait_for("the stream to begin", || camera.sensor().streaming)?;
    thread::sleep(Duration::from_millis(4500));
    camera.sensor().stalled = false;
    ensure!(watched.frames(1)?.json["counts"]["connections"] == 1, watched.transcript());
    Ok(())
}

/// The camera starts at 40 ms, which must be cut, and is found as it was after each signal.
pub(super) fn signals() -> Result<()> {
    const TOO_LONG: u32 = 400;
    let camera = Model::new("CAM", [Sensor::new(Eye(Side::Right), &[Grey]).with_emitter(&[true])]);
    let _plugged = camera.plug(1)?;
    camera.sensor().exposure = TOO_LONG;
    set_profile("CAM", &format!("exposure.max_ms = 5\n{}", emitter_profile()))?;
    for signal in ["-TERM", "-INT", "-HUP"] {
        // The same eye twice is refused, so this enrollment never ends by itself.
        let enrolling = Limbus::start("enroll --iris camera --out out --timeout 500")?;
        wait_for("the exposure to be cut", || camera.sensor().exposure <= 50)?;
        enrolling.end_by(signal)?;
        let sensor = camera.sensor();
        ensure!(
            sensor.extension_requests.last().is_some_and(|last| *last == EMITTER_OFF),
            "{signal} left the emitter on"
        );
        ensure!((sensor.exposure, sensor.exposure_mode) == (TOO_LONG, AUTOMATIC), "{signal} left the exposure changed");
    }
    Ok(())
}

fn shell(script: &str) -> Result<()> {
    ensure!(Command::new("sh").args(["-ec", script]).status()?.success(), "`{script}` failed");
    Ok(())
}

/// The kernel's test camera has no USB parent, and offers some eighty formats.
pub(super) fn vivid() -> Result<()> {
    // Some of the modules are loaded already, and all but the last ignore its option.
    shell(
        "for module in /vivid/*; do insmod $module node_types=1 2>/dev/null || true; done; [ -e /sys/module/vivid ]",
    )?;
    let outcome = try_vivid();
    shell("rmmod vivid").and(outcome)
}

fn try_vivid() -> Result<()> {
    let listed = Limbus::run("devices --json", 0)?;
    let camera = *listed.json().first().with_context(|| listed.transcript())?;
    let lists =
        |key: &str, format: &str| camera[key].as_array().into_iter().flatten().any(|mode| mode["format"] == format);
    ensure!(
        camera["id"] == "camera:vivid-000-vid-cap-if0" && camera["role"] == "face",
        "{} {}",
        camera["id"],
        camera["role"]
    );
    ensure!(lists("modes", "uyvy") && lists("modes", "y12") && lists("unusable_modes", "BA81"), "modes are missing");

    let summary = |profile: &str, flags: &str| {
        write_profile("vivid", &format!("match.name = 'vivid-000-vid-cap'\n{profile}"))?;
        let ran = Limbus::run(&format!("devices --test camera --json --frames 2 --timeout 99 {flags}"), 0)?;
        let level = *ran.levels().first().context("no frame")?;
        // The color bars' mean lies in the middle, and a wrong depth or byte order would move it or not decode.
        ensure!((70.0..160.0).contains(&level), "{profile}: mean level {level}");
        Ok(ran.json().into_iter().find(|json| json["event"] == "summary").context("no summary")?.clone())
    };
    for (role, format) in [("face", "uyvy"), ("face", "yu12"), ("one-eye", "y12")] {
        let summary = summary(&format!("role = '{role}'\nmode = {{ format = '{format}', width = 640, fps = 5 }}"), "")?;
        ensure!(summary["mode"]["format"] == format, "{summary}");
    }
    let with_still = summary("mode = { format = 'uyvy', fps = 30 }", "--still")?;
    ensure!(with_still["width"] == 3840 && with_still["mode"]["width"].as_u64() < Some(3840), "{with_still}");
    Ok(())
}
