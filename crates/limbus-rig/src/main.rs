//! Virtual UVC cameras, and the scenarios that try Limbus on them. `hardware/rig/run` is the way to use this.

mod camera;
mod limbus;
mod pictures;
mod scenarios;

use std::path::Path;

use anyhow::{Result, bail, ensure};

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match &arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["list"] => {
            scenarios::ALL.iter().for_each(|(name, _)| println!("{name}"));
            Ok(())
        }
        ["render", folder] => pictures::render(Path::new(folder)),
        ["guest", names @ ..] => {
            // The scenarios load drivers and plug in devices, which nobody wants done to their own machine.
            let is_guest = std::fs::read_to_string("/proc/cmdline")?.contains("limbus_rig_guest");
            ensure!(is_guest, "the scenarios run only in the guest that hardware/rig/run boots");
            scenarios::run(names)
        }
        _ => bail!("usage: limbus-rig list | render FOLDER | guest [SCENARIO...]"),
    }
}
