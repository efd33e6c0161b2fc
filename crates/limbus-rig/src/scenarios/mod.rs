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
    ("no-usb", discovery::no_usb),
    ("discovery", discovery::listing),
    ("formats", formats::through_v4l2),
    ("nokhwa", formats::through_nokhwa),
    ("profile", formats::profile),
    ("emitter", faults::emitter),
    ("stall", faults::stall),
    ("replug", faults::replug),
    ("half-frame", faults::half_frame),
    ("stale", faults::stale),
    ("busy", faults::busy),
    ("full-bus", faults::full_bus),
    ("slow-start", quirks::slow_start),
    ("signals", quirks::signals),
    ("vivid", quirks::vivid),
    ("exposure", enrollment::exposure),
    ("calibration", enrollment::calibration),
    ("enroll", enrollment::two_cameras_on_one_bus),
    ("enroll-replug", enrollment::replugged_between_the_eyes),
];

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
