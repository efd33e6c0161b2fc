//! `limbus operators`: the staff who sign in with a PIN.

use std::io::{self, BufRead, IsTerminal, Read, Write};

use anyhow::{Context, ensure};
use limbus_station::{Operator, Operators, Role, Settings};
use serde_json::json;

use crate::outcome::Outcome;

const MAX_LINE_BYTES: u64 = 256;

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    /// List the operators
    List {
        /// Print one JSON object for each
        #[arg(long)]
        json: bool,
    },
    /// Add an operator, or give one a new PIN and lift their lock; the PIN is read from standard input
    Add {
        name: String,
        /// May approve overrides, voiding and purging
        #[arg(long)]
        supervisor: bool,
    },
    /// Take an operator off the list
    Remove { name: String },
}

pub(crate) fn run(args: Args) -> anyhow::Result<Outcome> {
    let operators = Operators::beside(&Settings::path());
    match args.action {
        Action::List { json } => {
            for (name, role) in operators.list()? {
                let mark = if role == Role::Supervisor { " (supervisor)" } else { "" };
                let line = if json { json!({ "name": name, "role": role }).to_string() } else { name + mark };
                writeln!(io::stdout(), "{line}")?;
            }
        }
        Action::Add { name, supervisor } => {
            let pin = read_pin("New PIN: ")?;
            ensure!(!io::stdin().is_terminal() || read_pin("Once more: ")? == pin, "the two PINs differ");
            operators.set(&name, if supervisor { Role::Supervisor } else { Role::Operator }, &pin)?;
        }
        Action::Remove { name } => operators.remove(&name)?,
    }
    Ok(Outcome::Accepted)
}

/// Who answers for erasing: the named supervisor, or the system's account where the settings require none.
pub(super) fn approval(supervisor: Option<&str>) -> anyhow::Result<Operator> {
    let Some(name) = supervisor else {
        ensure!(!Settings::load()?.require_supervisor, "this office requires a supervisor: add --supervisor NAME");
        return Ok(Operator::account());
    };
    Ok(Operators::beside(&Settings::path()).admit(name, &read_pin("PIN: ")?, Role::Supervisor)?)
}

/// Never from an argument, which other users and the shell's history would see.
fn read_pin(prompt: &str) -> anyhow::Result<String> {
    let mut line = String::new();
    if io::stdin().is_terminal() {
        write!(io::stderr(), "{prompt}")?;
        line = console::Term::stderr().read_secure_line()?;
    } else {
        io::stdin().lock().take(MAX_LINE_BYTES).read_line(&mut line).context("the PIN on standard input")?;
    }
    ensure!(!line.trim().is_empty(), "no PIN was given on standard input");
    Ok(line.trim().to_owned())
}
