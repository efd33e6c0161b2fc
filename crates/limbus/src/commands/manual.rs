//! Man pages and shell completions, made from the same definition as `--help` so that they cannot drift from it.

use std::fs;
use std::path::PathBuf;

use anyhow::Context;
use clap::CommandFactory;
use clap_complete::Shell;

use super::Cli;
use crate::outcome::Outcome;
use crate::show;

const COMPLETIONS: [(Shell, &str); 3] = [
    (Shell::Bash, "bash-completion/completions"),
    (Shell::Zsh, "zsh/vendor-completions"),
    (Shell::Fish, "fish/vendor_completions.d"),
];

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A data folder such as /usr/local/share; earlier pages and completions in it are replaced
    #[arg(long, short, value_name = "DIR")]
    out: PathBuf,
}

pub(crate) fn run(Args { out }: Args) -> anyhow::Result<Outcome> {
    let folder = |name: &str| {
        let folder = out.join(name);
        fs::create_dir_all(&folder).map(|()| folder)
    };
    let write = || {
        clap_mangen::generate_to(Cli::command(), folder("man/man1")?)?;
        COMPLETIONS.into_iter().try_for_each(|(shell, name)| {
            clap_complete::generate_to(shell, &mut Cli::command(), "limbus", folder(name)?).map(drop)
        })
    };
    write().with_context(|| show::path(&out))?;
    Ok(Outcome::Accepted)
}
