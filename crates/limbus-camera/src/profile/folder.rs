//! Reads the user's profiles, and finds the one for a camera.

use std::path::{Path, PathBuf};
use std::{fs, io};

use limbus_files::{FileError, TomlFile};

use super::keys::Profile;
use crate::identity::Identity;
use crate::kinds::{Connection, Role};

pub(super) const GENERIC: [(Role, &str, &str); 3] = [
    (Role::Face, "generic-face", include_str!("../../../../hardware/cameras/generic-face.toml")),
    (Role::OneEye, "generic-one-eye", include_str!("../../../../hardware/cameras/generic-one-eye.toml")),
    (Role::BothEyes, "generic-both-eyes", include_str!("../../../../hardware/cameras/generic-both-eyes.toml")),
];

/// The files in the user's `cameras` folder.
#[derive(Default)]
pub(crate) struct Profiles(Vec<(TomlFile, Profile)>);

/// Each profile's name and file, in name order.
fn files(folder: &Path) -> Result<Vec<(String, PathBuf)>, FileError> {
    let listed = fs::read_dir(folder).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut paths: Vec<PathBuf> = match listed {
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => Vec::new(),
        listed => listed.map_err(|cause| FileError::Io { path: folder.to_owned(), cause })?,
    };
    paths.retain(|path| path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("toml")));
    paths.sort();
    let named =
        paths.into_iter().map(|path| (path.file_stem().unwrap_or_default().to_string_lossy().into_owned(), path));
    // Editors and file managers leave hidden companions.
    Ok(named.filter(|(name, _)| !name.starts_with('.')).collect())
}

/// The profiles that seem to name a `stream` command. While the folder cannot be read, their cameras must still be
/// listed, to say why they do not work.
pub(crate) fn program_names(folder: &Path) -> Vec<String> {
    let streams = |text: String| text.lines().any(|line| line.trim_start_matches([' ', '[']).starts_with("stream"));
    let files = files(folder).unwrap_or_default().into_iter();
    files.filter(|(_, path)| limbus_files::read_text(path).is_ok_and(streams)).map(|(name, _)| name).collect()
}

impl Profiles {
    pub(crate) fn read(folder: &Path) -> Result<Self, FileError> {
        let mut profiles = Self::default();
        for (name, path) in files(folder)? {
            profiles.add(&name, TomlFile::read(&path)?)?;
        }
        Ok(profiles)
    }

    /// The cameras that exist by their profile alone.
    pub(crate) fn programs(&self) -> impl Iterator<Item = Identity> {
        self.0.iter().filter(|(_, profile)| profile.stream.is_some()).map(|(_, profile)| Identity {
            serial: profile.serial.clone(),
            ..Identity::off_usb(Connection::Program, &profile.name)
        })
    }

    pub(crate) fn add(&mut self, name: &str, file: TomlFile) -> Result<(), FileError> {
        let generic = GENERIC.iter().find(|generic| generic.1 == name).map(|generic| generic.0);
        let mut profile = Profile::read_alone(&file, generic)?;
        profile.name = name.to_owned();
        self.0.push((file, profile));
        Ok(())
    }

    /// The profile of a camera. `guess` is its role where no file gives one.
    pub(crate) fn resolve(&self, camera: &Identity, guess: Role) -> Result<Profile, FileError> {
        let closeness = |entry: &(TomlFile, Profile)| entry.1.closeness(camera);
        let closest = self.0.iter().filter_map(closeness).max();
        let mut fitting = self.0.iter().filter(|entry| closest.is_some() && closeness(entry) == closest);
        let own = fitting.next();
        if let Some(((first, _), (second, _))) = own.zip(fitting.next()) {
            let cause = format!("{} fits the same camera; remove one, or add a serial or port", first.name());
            return Err(second.error_at(&["match"], cause));
        }
        let stated = own.and_then(|(_, profile)| profile.stated_role(guess));
        let role = stated.unwrap_or(guess);
        let (_, name, text) = GENERIC.into_iter().find(|generic| generic.0 == role).expect("each role has a profile");
        let built_in = TomlFile::new(name, text);
        let adjusted = self.0.iter().find(|(_, profile)| profile.name == name);
        let layers: Vec<_> =
            [&built_in].into_iter().chain(adjusted.into_iter().chain(own).map(|(file, _)| file)).collect();
        let mut profile: Profile = TomlFile::parse_layers(&layers)?;
        profile.name = own.map_or(name, |(_, profile)| &profile.name).to_owned();
        profile.described = stated.is_some();
        profile.exposure.max_is_own = adjusted.into_iter().chain(own).any(|(_, profile)| profile.exposure.max_ms > 0.0);
        Ok(profile)
    }
}
