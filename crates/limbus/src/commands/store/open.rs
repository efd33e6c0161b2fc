//! The receiving end of an export. It needs no store.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use limbus_files::{read_limited, write_atomic};
use limbus_store::{Identity, Package, StationKey, StoreError, Unsealed};
use serde_json::json;

use crate::options::OverwriteOption;
use crate::outcome::Outcome;
use crate::{interrupt, show};

#[derive(clap::Args)]
pub(super) struct Args {
    /// Exported packages (ID.tar.age)
    #[arg(required = true, value_name = "PACKAGE")]
    packages: Vec<PathBuf>,
    /// The secret key: a file from age-keygen, or a store's local.key
    #[arg(long, short, value_name = "FILE")]
    identity: PathBuf,
    /// The public key of the station that must have signed (station-FINGERPRINT.pub)
    #[arg(long, value_name = "FILE")]
    station: PathBuf,
    /// Write each package, unencrypted, to DIR/ID [default: only check them]
    #[arg(long, short, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    overwrite: OverwriteOption,
}

pub(super) fn run(args: &Args, as_json: bool) -> anyhow::Result<Outcome> {
    let (identity, station) = (Identity::read(&args.identity)?, StationKey::read(&args.station)?);
    let (out, mut worst) = (&mut io::stdout().lock(), Outcome::Accepted);
    for path in &args.packages {
        let (mut result, words) = match open(path, &identity, &station, args) {
            Ok(Unsealed { id, package: Package { reference, practice, .. }, .. }) => {
                let words = format!("{reference:?}{}", if practice { " (practice)" } else { "" });
                (json!({ "verdict": "pass", "id": id, "reference": reference, "practice": practice }), words)
            }
            Err(error) => {
                let refused = matches!(error.downcast_ref(), Some(StoreError::BadPackage(_)));
                worst = worst.max(if refused { Outcome::Rejected } else { Outcome::Failed });
                (
                    json!({ "verdict": if refused { "fail" } else { "error" }, "error": error.to_string() }),
                    error.to_string(),
                )
            }
        };
        if as_json {
            result["file"] = path.to_string_lossy().into();
            writeln!(out, "{result}")?;
        } else {
            writeln!(out, "{:<5} {}: {words}", result["verdict"].as_str().unwrap_or_default(), show::path(path))?;
        }
    }
    Ok(worst)
}

fn open(path: &Path, identity: &Identity, station: &StationKey, args: &Args) -> anyhow::Result<Unsealed> {
    let unsealed = limbus_store::unseal(&read_limited(path, Package::MAX_SEALED_BYTES)?, identity, station)?;
    if let Some(out) = &args.out {
        let (folder, existing) = (out.join(&unsealed.id), args.overwrite.existing());
        let files = || unsealed.package.files.iter().chain(&unsealed.proof);
        files().try_for_each(|(name, _)| existing.check(&folder.join(name)))?;
        interrupt::deferred(|| {
            files().try_for_each(|(name, bytes)| write_atomic(&folder.join(name), bytes, existing))
        })?;
    }
    Ok(unsealed)
}
