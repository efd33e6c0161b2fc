use std::io::{self, Write};

use limbus_station::Profile;

use crate::outcome::Outcome;
use crate::show;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Check this profile, and print every setting that it ends up with
    #[arg(value_name = "NAME|FILE")]
    profile: Option<String>,
}

pub(crate) fn run(args: Args) -> anyhow::Result<Outcome> {
    let out = &mut io::stdout().lock();
    if let Some(profile) = args.profile {
        write!(out, "{}", Profile::load(&profile)?.to_toml()?)?;
        return Ok(Outcome::Accepted);
    }
    let mut outcome = Outcome::Accepted;
    for name in Profile::names() {
        match Profile::load(&name) {
            Ok(profile) => writeln!(out, "{name:<21} {}{}", profile.description, provenance(&profile))?,
            Err(error) => {
                show::tell(format_args!("limbus: {error}"));
                outcome = Outcome::Failed;
            }
        }
    }
    show::tell(format_args!("Profiles of your own go in {}", show::path(&Profile::folder())));
    Ok(outcome)
}

fn provenance(profile: &Profile) -> String {
    profile.face.document.as_ref().map_or_else(String::new, |document| {
        let hand = if document.second_hand.is_some() { ", known second-hand" } else { "" };
        format!(" (rules of {}{hand})", document.date)
    })
}
