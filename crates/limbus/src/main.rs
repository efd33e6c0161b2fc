//! The `limbus` program: argument parsing and output around the library crates.

mod batch;
mod commands;
mod interrupt;
mod options;
mod outcome;
mod report;
mod show;
mod system;

use std::process::ExitCode;
use std::{env, io};

use clap::{CommandFactory, FromArgMatches};
use tracing_subscriber::filter::{LevelFilter, Targets};
use tracing_subscriber::layer::SubscriberExt;

use crate::commands::Cli;
use crate::outcome::Outcome;

fn main() -> ExitCode {
    let matches = Cli::command().get_matches();
    let cli = Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    // With no command, the window opens.
    if matches.subcommand().is_none() {
        system::leave_own_console();
    }
    start_log();
    // A core dump would put pictures on the disk unencrypted.
    system::forbid_crash_dumps();
    match cli.run() {
        Ok(outcome) => outcome.into(),
        Err(error) => {
            // A reader such as `head` has simply seen enough.
            if error.downcast_ref::<io::Error>().is_none_or(|error| error.kind() != io::ErrorKind::BrokenPipe) {
                show::tell(format_args!("limbus: {error:#}"));
                system::show_without_console(&format!("{error:#}"));
            }
            Outcome::Failed.into()
        }
    }
}

/// Only Limbus's own crates log, because only they are known to leave personal data out.
fn start_log() {
    let level = env::var("LIMBUS_LOG").ok().and_then(|level| level.parse().ok()).unwrap_or(LevelFilter::WARN);
    let log = tracing_subscriber::fmt().with_max_level(level).with_writer(io::stderr).finish();
    tracing::subscriber::set_global_default(log.with(Targets::new().with_target("limbus", level))).expect("set once");
}
