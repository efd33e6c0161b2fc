//! What the rig asserts.

mod discovery;
mod enrollment;
mod faults;
mod formats;
mod quirks;

use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use anyhow::{Result, ensure};

use crate::camera::{EMITTER_OFF, EMITTER_ON};
use crate::limbus::HOME;

type Scenario = fn() -> Result<()>;

pub(crate) const ALL: &[(&str, Scenario)] = &[
    // This one must come before any driver is loaded.
    // With no USB at all, `limbus devices` says so in one line and exits with 0.
    ("no-usb", discovery::no_usb),
    // Hotplug is noticed. Ids, roles and modes of a device with two cameras, and of two devices with one serial. No
    // metadata node is listed. A user without permission gets the remedy.
    ("discovery", discovery::listing),
    // GREY, Y10 and Y16 arrive bit for bit. YUYV (BT.601), NV12 (BT.709) and MJPEG without Huffman tables match the
    // picture sent. Only MJPEG is marked as compressed.
    ("formats", formats::through_v4l2),
    // The three color formats through nokhwa, on a camera that was left in GREY.
    ("nokhwa", formats::through_nokhwa),
    // Full range, rotation, mirroring and a control, on a camera that has only 7.5 fps.
    ("profile", formats::profile),
    // Nothing is sent that the profile does not list. Only lit frames arrive, in two rhythms. An emitter that forgets
    // is told again.
    ("emitter", faults::emitter),
    // A stall is reported within 2 s, and frames come again after it.
    ("stall", faults::stall),
    // The camera is found at another port and device number, while another of its model holds the old ones.
    ("replug", faults::replug),
    // Half frames are dropped and counted, whether the driver discards or flags them.
    ("half-frame", faults::half_frame),
    // No frame arrives that the camera kept from before, or that lay in the driver during a pause.
    ("stale", faults::stale),
    // In these two, the message says what to do, and frames come once the other stream ends.
    ("busy", faults::busy),
    ("full-bus", faults::full_bus),
    // A first frame that takes 4.5 s arrives, on the first connection.
    ("slow-start", quirks::slow_start),
    // An exposure above `max_ms` is cut. SIGTERM, SIGINT and SIGHUP during `enroll` switch the emitter off and put the
    // exposure back.
    ("signals", quirks::signals),
    // The kernel's test camera, which is not on USB, is listed with its unusable modes. It streams UYVY, YU12 and Y12,
    // and takes a still in its largest mode.
    ("vivid", quirks::vivid),
    // An iris that the camera's automatic burns out is steered until it no longer clips, and the controls are put back.
    ("exposure", enrollment::exposure),
    // A camera with stretched pixels is calibrated live. At another port the figure is still its own, and it fails the
    // live check.
    ("calibration", enrollment::calibration),
    // A whole enrollment from two cameras on a bus that fits one. The records are valid and hold the serial, and the
    // report marks the MJPEG portrait as compressed. The infrared camera is refused for the portrait.
    ("enroll", enrollment::two_cameras_on_one_bus),
    // The camera is unplugged between the eyes, and returns under another device number. The same enrollment ends with
    // both eyes, though the first is never shown again.
    ("enroll-replug", enrollment::replugged_between_the_eyes),
];

/// The scenarios from `stall` to `full-bus` run with both.
const BACK_ENDS: [&str; 2] = ["v4l2", "nokhwa"];

/// Runs the scenarios named, or all.
pub(crate) fn run(names: &[&str]) -> Result<()> {
    let mut failures = 0;
    for &(name, scenario) in ALL.iter().filter(|(name, _)| names.is_empty() || names.contains(name)) {
        if name != "no-usb" {
            load_drivers()?;
        }
        fs::remove_dir_all(HOME).ok();
        fs::create_dir_all(HOME)?;
        let began = Instant::now();
        match scenario() {
            Ok(()) => println!("ok      {name} ({} s)", began.elapsed().as_secs()),
            Err(error) => {
                println!("FAILED  {name}: {error:#}");
                failures += 1;
            }
        }
    }
    ensure!(failures == 0, "{failures} failed");
    Ok(())
}

fn load_drivers() -> Result<()> {
    if !Path::new("/sys/module/uvcvideo").exists() {
        ensure!(
            Command::new("sh").args(["-ec", "for module in /modules/*; do insmod $module; done"]).status()?.success()
        );
    }
    Ok(())
}

fn emitter_profile() -> String {
    let command = |data: [u8; 3]| format!("[{{ unit = 4, selector = 6, data = {data:?} }}]");
    format!("emitter.on = {}\nemitter.off = {}", command(EMITTER_ON), command(EMITTER_OFF))
}
