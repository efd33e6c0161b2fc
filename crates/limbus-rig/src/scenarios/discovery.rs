//! `limbus devices`.

use std::time::Duration;

use anyhow::{Result, ensure};
use limbus_camera::Hotplug;
use serde_json::json;

use crate::camera::{Model, Sensor};
use crate::limbus::Limbus;
use crate::pictures::Format::{Grey, Mjpeg, Y16, Yuyv};
use crate::pictures::Picture::Sitter;

pub(super) fn no_usb() -> Result<()> {
    let listed = Limbus::run("devices", 0)?;
    ensure!(listed.lines.len() == 1 && listed.says("this machine has no USB"), listed.transcript());
    Ok(())
}

pub(super) fn listing() -> Result<()> {
    ensure!(Limbus::run("devices", 0)?.says("none is plugged in"));

    let mut hotplug = Hotplug::watch();
    ensure!(!hotplug.wait(Duration::from_millis(100)), "news of nothing");

    // One device with a color and an infrared camera, and two that share their serial.
    let duo = Model::new("DUO", [Sensor::new(Sitter, &[Mjpeg, Yuyv]), Sensor::new(Sitter, &[Y16, Grey])]);
    let twin = || Model::new("TWIN", [Sensor::new(Sitter, &[Grey])]);
    let plugged = [twin().plug(3)?, duo.plug(1)?, twin().plug(2)?];
    ensure!(hotplug.wait(Duration::from_secs(30)), "no news of the cameras");
    let listed = Limbus::run("devices --json", 0)?;
    let facts =
        |camera: &serde_json::Value| json!([camera["id"], camera["role"], camera["mode"]["format"], camera["device"]]);
    let expected = [
        json!(["camera:1209-0001-DUO-if0", "face", "yuyv", plugged[1].nodes(0)[0]]),
        json!(["camera:1209-0001-DUO-if2", "one-eye", "grey", plugged[1].nodes(1)[0]]),
        json!(["camera:1209-0001-TWIN-if0@1-2", "one-eye", "grey", plugged[2].nodes(0)[0]]),
        json!(["camera:1209-0001-TWIN-if0@1-3", "one-eye", "grey", plugged[0].nodes(0)[0]]),
    ];
    ensure!(listed.json().into_iter().map(facts).eq(expected), listed.transcript());

    let text = Limbus::run("devices", 0)?;
    ensure!(
        ["MJPEG 192x256 at 10 fps", "one eye, infrared", "limbus calibrate"].iter().all(|words| text.says(words)),
        text.transcript()
    );
    let by_path =
        Limbus::run(&format!("devices --test {} --frames 2 --timeout 99", plugged[1].nodes(1)[0].display()), 0)?;
    ensure!(by_path.says("DUO-if2: GREY"), by_path.transcript());
    ensure!(Limbus::run("devices --test camera:TWIN", 2)?.says("fits several cameras"));

    const NOBODY: u32 = 65534;
    let locked_out = Limbus::start_as(NOBODY, "devices --json")?.ends_with(0)?;
    let refused = locked_out.json().into_iter().filter(|camera| camera["problem"]["kind"] == "no_permission").count();
    ensure!(
        refused == 4 && locked_out.says("usermod -aG video") && locked_out.says("DUO-if2"),
        locked_out.transcript()
    );
    Ok(())
}
