//! Capture profiles: the steps, the limits, and the records to write.

mod records;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::time::Duration;

use limbus_face::FaceRules;
use limbus_files::{FileError, TomlFile, nearest};
use limbus_iris::IrisRules;
use limbus_text::Language;
use serde::{Deserialize, Serialize};

pub(crate) use self::records::eye_file;
pub use self::records::{FaceOutput, IrisImage, IrisOutput, PolarOutput, QualityId, Records};
use crate::{Error, Step};

const VERSION: u32 = 1;
const MAX_LAYERS: usize = 8;

macro_rules! built_in {
    ($($name:literal),*) => { &[$(($name, include_str!(concat!("../../../../config/", $name, ".toml")))),*] };
}
const STANDARDS: &[(&str, &str)] =
    built_in!("iso", "travel-document", "token", "annex-a-strict", "epassport", "epassport-39794", "mosip");
const DOCUMENTS: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/documents.rs"));

/// Each name with its text.
fn built_in() -> impl Iterator<Item = &'static (&'static str, &'static str)> {
    STANDARDS.iter().chain(DOCUMENTS)
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Profile {
    /// The built-in name, or the file's name without its folder and extension.
    #[serde(skip)]
    pub name: String,
    version: u32,
    #[serde(default, rename = "extends", skip_serializing)]
    _extends: Option<String>,
    pub description: String,
    pub steps: Vec<Step>,
    pub timing: Timing,
    pub records: Records,
    pub face: FaceRules,
    pub iris: IrisRules,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Timing {
    pub steady_seconds: f64,
    pub guidance_seconds: f64,
    pub timeout_seconds: f64,
}

impl Timing {
    pub(crate) fn steady(&self) -> Duration {
        seconds(self.steady_seconds)
    }

    pub(crate) fn guidance_hold(&self) -> Duration {
        seconds(self.guidance_seconds)
    }

    pub(crate) fn timeout(&self) -> Duration {
        seconds(self.timeout_seconds)
    }
}

fn seconds(seconds: f64) -> Duration {
    Duration::try_from_secs_f64(seconds.min(1e9)).unwrap_or_default()
}

/// A setting that cannot work: its keys, and why.
type Fault = (&'static [&'static str], String);

impl Default for Profile {
    /// The built-in `iso`, whatever the user's folder holds.
    fn default() -> Self {
        Self::load_from(Self::DEFAULT, None).expect("the built-in profile is valid")
    }
}

impl Profile {
    pub const DEFAULT: &str = "iso";

    /// Loads a profile by name or from a file. A file in the user's [`folder`](Self::folder) lies over the built-in
    /// profile of the same name.
    pub fn load(name_or_file: &str) -> Result<Self, Error> {
        Self::load_from(name_or_file, Some(&Self::folder()))
    }

    /// Where the user's own profiles are found by name.
    pub fn folder() -> PathBuf {
        limbus_files::config_dir().join("profiles")
    }

    /// The built-in profiles, then the user's own.
    pub fn names() -> Vec<String> {
        names(Some(&Self::folder()))
    }

    /// What to call it for a person who chooses a document.
    pub fn title(&self, language: Language) -> &str {
        self.face.document.as_ref().map_or(&self.description, |document| document.title(language.code()))
    }

    /// Every setting, as a file that loads to the same profile.
    pub fn to_toml(&self) -> Result<String, Error> {
        toml::to_string(self).map_err(|error| Error::Profile(error.to_string()))
    }

    /// Checks a profile that was changed in code, as loading checks a file.
    pub fn check(&self) -> Result<(), Error> {
        self.find_fault().map_err(|(_, cause)| Error::Profile(cause))
    }

    pub(crate) fn names_a_file(text: &str) -> bool {
        text.contains(['/', '\\', '.'])
    }

    fn load_from(name_or_file: &str, user_folder: Option<&Path>) -> Result<Self, Error> {
        let mut place = Place::find(name_or_file, Path::new(""), user_folder).map_err(Error::Profile)?;
        let name = place.name();
        let mut layers = Vec::new();
        loop {
            let file = place.read()?;
            file.refuse_newer(VERSION)?;
            let base = place.base(&file, user_folder)?;
            if layers.len() == MAX_LAYERS {
                let cause = format!("profiles extend each other in a loop, or more than {MAX_LAYERS} deep");
                return Err(file.error_at(&["extends"], cause).into());
            }
            layers.push(file);
            match base {
                Some(base) => place = base,
                None => break,
            }
        }
        let profile = Self { name, ..TomlFile::parse_layers(&layers.iter().rev().collect::<Vec<_>>())? };
        match profile.find_fault() {
            Ok(()) => Ok(profile),
            Err((keys, cause)) => Err(blame(&layers[0], keys, &cause).into()),
        }
    }

    fn find_fault(&self) -> Result<(), Fault> {
        let Timing { steady_seconds: steady, guidance_seconds: guidance, timeout_seconds: timeout } = self.timing;
        require(!self.steps.is_empty(), &["steps"], "at least one step is needed")?;
        require(
            self.steps.iter().collect::<BTreeSet<_>>().len() == self.steps.len(),
            &["steps"],
            "a step is listed twice",
        )?;
        require((0.0..=10.0).contains(&steady), &["timing", "steady_seconds"], "steady_seconds must be 0 to 10")?;
        require((0.0..=10.0).contains(&guidance), &["timing", "guidance_seconds"], "guidance_seconds must be 0 to 10")?;
        let cause = "the time-out must be longer than steady_seconds, and at most 3600 seconds";
        require(timeout > steady && timeout <= 3600.0, &["timing", "timeout_seconds"], cause)?;
        self.records.find_fault()
    }
}

fn require(holds: bool, keys: &'static [&'static str], cause: impl Into<String>) -> Result<(), Fault> {
    if holds { Ok(()) } else { Err((keys, cause.into())) }
}

/// Points at the key, or at its table where the key comes from a base.
fn blame(file: &TomlFile, keys: &[&str], cause: &str) -> FileError {
    let mut errors = (1..=keys.len()).rev().map(|depth| file.error_at(&keys[..depth], cause));
    errors
        .find(|error| matches!(error, FileError::Invalid { line: Some(_), .. }))
        .unwrap_or_else(|| file.error_at(&[], cause))
}

fn names(user_folder: Option<&Path>) -> Vec<String> {
    let mut names: Vec<String> = built_in().map(|(name, _)| (*name).to_owned()).collect();
    for file in user_folder.and_then(|folder| limbus_imaging::files_in(folder).ok()).unwrap_or_default() {
        let name = Place::File(file.clone()).name();
        if file.extension().is_some_and(|extension| extension == "toml") && !names.contains(&name) {
            names.push(name);
        }
    }
    names
}

#[derive(PartialEq)]
enum Place {
    BuiltIn(&'static str, &'static str),
    File(PathBuf),
}

impl Place {
    fn built_in(name: &str) -> Option<Self> {
        built_in().find(|(known, _)| known.eq_ignore_ascii_case(name)).map(|&(name, text)| Self::BuiltIn(name, text))
    }

    fn find(text: &str, relative_to: &Path, user_folder: Option<&Path>) -> Result<Self, String> {
        let own = user_folder
            .map(|folder| folder.join(format!("{text}.toml")))
            .filter(|file| !text.contains('/') && file.is_file());
        let file = relative_to.join(text);
        let found = own.map(Self::File).or_else(|| Self::built_in(text));
        found.or_else(|| (Profile::names_a_file(text) || file.is_file()).then_some(Self::File(file))).ok_or_else(|| {
            let names = names(user_folder);
            let best = nearest(text, names.iter().map(String::as_str)).unwrap_or(Profile::DEFAULT);
            format!("there is no profile `{text}`; did you mean `{best}`? (the profiles are {})", names.join(", "))
        })
    }

    fn name(&self) -> String {
        match self {
            Self::BuiltIn(name, _) => (*name).to_owned(),
            Self::File(path) => path.file_stem().unwrap_or_default().to_string_lossy().into_owned(),
        }
    }

    fn read(&self) -> Result<TomlFile, FileError> {
        match self {
            Self::BuiltIn(name, text) => Ok(TomlFile::new(format!("the built-in profile `{name}`"), *text)),
            Self::File(path) => TomlFile::read(path),
        }
    }

    /// A file that names no base lies over the standard's profile of its own name, or else over `iso`. A document's
    /// profile is no such base, or each new one would change what a user's file of that name means.
    fn base(&self, file: &TomlFile, user_folder: Option<&Path>) -> Result<Option<Self>, FileError> {
        #[derive(Deserialize)]
        struct Extending {
            extends: Option<String>,
        }
        let own = STANDARDS.iter().map(|(name, _)| *name).find(|name| name.eq_ignore_ascii_case(&self.name()));
        let namesake = || Self::built_in(own.unwrap_or(Profile::DEFAULT));
        match (self, file.parse::<Extending>()?.extends) {
            (Self::BuiltIn(..), base) => Ok(base.as_deref().and_then(Self::built_in)),
            (Self::File(_), None) => Ok(namesake()),
            (Self::File(path), Some(base)) => {
                let found = Self::find(&base, path.parent().unwrap_or(Path::new("")), user_folder);
                let found = found.map_err(|cause| file.error_at(&["extends"], cause))?;
                Ok(if found == *self { Self::built_in(&base).or(Some(found)) } else { Some(found) })
            }
        }
    }
}
