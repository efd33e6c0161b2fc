//! The `limbus` program: argument parsing and output around the library crates.

mod batch;
mod commands;
mod options;
mod outcome;
mod report;
mod show;

use std::process::ExitCode;

use clap::Parser;

use crate::commands::Cli;
use crate::outcome::Outcome;

fn main() -> ExitCode {
    match Cli::parse().run() {
        Ok(outcome) => outcome.into(),
        Err(error) => {
            eprintln!("limbus: {error:#}");
            Outcome::Failed.into()
        }
    }
}
