//! One module for each command.

mod calibrate;
mod check;
mod check_live;
mod convert;
mod devices;
mod enroll;
mod extract;
mod inspect;
mod manual;
mod operators;
mod pack;
mod photo;
mod print;
mod profiles;
mod serve;
mod soak;
mod store;
mod unwrap;
mod validate;
mod window;

use clap::{Parser, Subcommand};

use crate::outcome::Outcome;

/// Enrollment capture station for faces and irises. With no command, opens the station's window.
#[derive(Parser)]
#[command(name = "limbus", version, args_conflicts_with_subcommands = true, after_help = EXIT_STATUS)]
pub(crate) struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    window: window::Args,
}

const EXIT_STATUS: &str =
    "Exit status: 0 all accepted or conformant, 1 something rejected, 2 something could not be read or done.";

#[derive(Subcommand)]
enum Command {
    /// Enroll one person without a window
    Enroll(enroll::Args),
    /// Judge pictures or folders of pictures
    Check(check::Args),
    /// Judge pictures and write them as a record
    Pack(pack::Args),
    /// Write the polar image of an iris
    Unwrap(unwrap::Args),
    /// Write the digital photo that an issuer asks for
    Photo(photo::Args),
    /// Make a print sheet with a portrait at true size
    Print(print::Args),
    /// Run the conformance tests on records
    Validate(validate::Args),
    /// Show every field of a record
    Inspect(inspect::Args),
    /// Save the images of a record
    Extract(extract::Args),
    /// Rewrite a record in another format
    Convert(convert::Args),
    /// List the cameras
    Devices(devices::Args),
    /// Measure a camera with a printed target
    Calibrate(calibrate::Args),
    /// List the built-in profiles, or show one
    Profiles(profiles::Args),
    /// List, verify, export and purge stored enrollments
    Store(store::Args),
    /// List, add and remove the staff who sign in with a PIN
    Operators(operators::Args),
    /// Serve the local API
    Serve(serve::Args),
    /// Run many practice enrollments with camera faults, and watch for leaks
    Soak(soak::Args),
    /// Write the man pages and shell completions
    #[command(hide = true)]
    Manual(manual::Args),
}

impl Cli {
    pub(crate) fn run(self) -> anyhow::Result<Outcome> {
        let _watch = crate::interrupt::watch(matches!(self.command, Some(Command::Serve(_))))?;
        match self.command {
            None => window::run(self.window),
            Some(Command::Enroll(args)) => enroll::run(args),
            Some(Command::Check(args)) => check::run(args),
            Some(Command::Pack(args)) => pack::run(args),
            Some(Command::Unwrap(args)) => unwrap::run(args),
            Some(Command::Photo(args)) => photo::run(args),
            Some(Command::Print(args)) => print::run(args),
            Some(Command::Validate(args)) => validate::run(args),
            Some(Command::Inspect(args)) => inspect::run(args),
            Some(Command::Extract(args)) => extract::run(args),
            Some(Command::Convert(args)) => convert::run(args),
            Some(Command::Devices(args)) => devices::run(args),
            Some(Command::Calibrate(args)) => calibrate::run(args),
            Some(Command::Profiles(args)) => profiles::run(args),
            Some(Command::Store(args)) => store::run(args),
            Some(Command::Operators(args)) => operators::run(args),
            Some(Command::Serve(args)) => serve::run(args),
            Some(Command::Soak(args)) => soak::run(args),
            Some(Command::Manual(args)) => manual::run(args),
        }
    }
}
