//! Puts the models that `assets/models.toml` pins into `OUT_DIR`, from where the crate embeds them.

mod encoder;
#[path = "../src/layout.rs"]
mod layout;
mod pinned;

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::{env, fs};

use pinned::{Origin, Pins};

const REPOSITORY: &str = "../..";
const PINS: &str = "../../assets/models.toml";
const HUB: &str = "https://huggingface.co";
const CHECKPOINT: &str = "dinov2-small.safetensors";

fn main() -> ExitCode {
    println!("cargo::rerun-if-changed={PINS}");
    println!("cargo::rerun-if-env-changed=LIMBUS_MODELS_DIR");
    match provide_models() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("The face models could not be provided.\n{error}");
            ExitCode::FAILURE
        }
    }
}

fn provide_models() -> Result<(), String> {
    let out = path_from_env("OUT_DIR").ok_or("OUT_DIR is not set")?;
    let pins = Pins::parse(&fs::read_to_string(PINS).map_err(|error| format!("{PINS}: {error}"))?)?;
    let origin = match path_from_env("LIMBUS_MODELS_DIR") {
        Some(folder) => Origin::Folder(starting_folder().join(folder)),
        None => Origin::Network {
            python: python().into(),
            curl: "curl".into(),
            hub: env::var("HF_ENDPOINT").unwrap_or_else(|_| HUB.into()),
            cache: cache_folder(&out),
            scratch: out.join("downloads"),
        },
    };
    for (name, bytes) in pins.obtain(&origin)? {
        if name == CHECKPOINT {
            let (floats, matrices) = encoder::convert(&bytes).map_err(|error| format!("{name}: {error}"))?;
            write(&out.join("encoder.f32"), &floats)?;
            write(&out.join("encoder.i8"), &matrices)?;
        } else {
            write(&out.join(name), &bytes)?;
        }
    }
    Ok(())
}

fn write(path: &Path, bytes: &[u8]) -> Result<(), String> {
    fs::write(path, bytes).map_err(|error| format!("{}: {error}", path.display()))
}

/// Cargo runs this program in the crate's folder, but the user means the one where the build was started. Windows's
/// shells do not tell it, so there it is taken to be the repository's.
fn starting_folder() -> PathBuf {
    path_from_env("PWD").filter(|folder| folder.is_absolute()).unwrap_or_else(|| REPOSITORY.into())
}

/// On Windows, `python3` only opens the app store. Python's own installer brings `py`, and others `python`.
fn python() -> &'static str {
    if !cfg!(windows) {
        return "python3";
    }
    let folders = env::var_os("PATH").unwrap_or_default();
    if env::split_paths(&folders).any(|folder| folder.join("py.exe").exists()) { "py" } else { "python" }
}

fn cache_folder(fallback: &Path) -> PathBuf {
    path_from_env("XDG_CACHE_HOME")
        .or_else(|| path_from_env("LOCALAPPDATA").filter(|_| cfg!(windows)))
        .or_else(|| path_from_env("HOME").map(|home| home.join(".cache")))
        .unwrap_or_else(|| fallback.to_owned())
        .join("limbus/models")
}

fn path_from_env(name: &str) -> Option<PathBuf> {
    env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from)
}
