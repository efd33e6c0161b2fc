//! The station's own settings.

use std::env;
use std::path::{Path, PathBuf};

use limbus_files::{Existing, FileError, TomlFile};
use limbus_store::{Destination, Recipient, Store};
use limbus_text::Language;
use serde::Deserialize;
use toml_edit::{DocumentMut, Item, Table};

use crate::{Error, Profile, ReferenceInput, ReferencePattern, SourceNames};

const VERSION: u32 = 1;

/// `settings.toml` in the user's configuration folder. Every key may be left out.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Settings {
    version: u32,
    /// A profile's name or file.
    pub profile: String,
    /// The profiles, by name or file, that the desk and the kiosk let a person choose among.
    pub documents: Vec<String>,
    /// `None` follows the system.
    pub language: Option<Language>,
    /// The store's folder. `None` is the platform's data folder.
    pub store: Option<PathBuf>,
    /// The `age` public keys that enrollments are encrypted to.
    pub recipients: Vec<Recipient>,
    /// Keeps references inside the encrypted packages only, so that neither lists nor a stolen disk show them.
    pub hide_references: bool,
    /// Where the desk, the kiosk and the API's server send enrollments. With `None` they open no connection.
    pub send_to: Option<Destination>,
    /// A kiosk erases an enrollment once nobody was there for this long.
    pub kiosk_idle_seconds: u32,
    /// Whether a turn of the head is asked for before the portrait. With `None`, only a kiosk with a live camera asks.
    pub live_head: Option<bool>,
    /// How a kiosk asks for the reference. With none, it does not ask.
    pub kiosk_reference: Vec<ReferenceInput>,
    /// The languages that a kiosk offers. With none, it offers all.
    pub kiosk_languages: Vec<Language>,
    /// A kiosk refuses other references, and a desk warns of them.
    pub reference_pattern: Option<ReferencePattern>,
    /// Overrides, voiding and purging need the PIN of a supervisor among the [`Operators`](crate::Operators).
    pub require_supervisor: bool,
    pub sources: SourceNames,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            version: VERSION,
            profile: Profile::DEFAULT.into(),
            documents: Vec::new(),
            language: None,
            store: None,
            recipients: Vec::new(),
            hide_references: false,
            send_to: None,
            kiosk_idle_seconds: 30,
            live_head: None,
            kiosk_reference: Vec::new(),
            kiosk_languages: Vec::new(),
            reference_pattern: None,
            require_supervisor: false,
            sources: SourceNames::default(),
        }
    }
}

impl Settings {
    pub fn path() -> PathBuf {
        limbus_files::config_dir().join("settings.toml")
    }

    /// The user's settings, or the defaults where there is no file. Also loads the office's own text.
    pub fn load() -> Result<Self, Error> {
        limbus_text::load_office_text(&limbus_files::config_dir().join("i18n")).map_err(Error::Text)?;
        match Self::read(&Self::path()) {
            Err(Error::File(error)) if error.is_not_found() => Ok(Self::default()),
            read => read,
        }
    }

    /// Relative paths in the file start from its folder.
    pub fn read(path: &Path) -> Result<Self, Error> {
        let file = TomlFile::read(path)?;
        file.refuse_newer(VERSION)?;
        let mut settings: Self = file.parse()?;
        if !(5..=3600).contains(&settings.kiosk_idle_seconds) {
            return Err(file.error_at(&["kiosk_idle_seconds"], "the idle time must be 5 to 3600 seconds").into());
        }
        let anchor = |typed: &Path| match (typed.strip_prefix("~"), env::home_dir()) {
            (Ok(rest), Some(home)) => home.join(rest),
            _ => path.parent().unwrap_or(Path::new("")).join(typed),
        };
        settings.store = settings.store.as_deref().map(anchor);
        for profile in settings.documents.iter_mut().chain([&mut settings.profile]) {
            if Profile::names_a_file(profile) {
                *profile = anchor(profile.as_ref()).to_string_lossy().into_owned();
            }
        }
        Ok(settings)
    }

    /// The store's folder: `chosen`, or else the settings', or else the platform's.
    pub fn store_dir(&self, chosen: Option<&Path>) -> PathBuf {
        chosen.or(self.store.as_deref()).map_or_else(limbus_store::default_dir, Path::to_owned)
    }

    /// Opens that store for saving, with the settings' recipients. Refuses to protect less than the store has so far.
    pub fn open_store(&self, chosen: Option<&Path>) -> Result<Store, Error> {
        let store = Store::open(&self.store_dir(chosen), &self.recipients)?;
        store.expect_hidden_references(self.hide_references)?;
        Ok(store)
    }

    /// The chosen language, or the system's, or English.
    pub fn language(&self) -> Language {
        let locale =
            ["LC_ALL", "LC_MESSAGES", "LANG"].iter().find_map(|name| env::var(name).ok().filter(|tag| !tag.is_empty()));
        self.language
            .or_else(|| {
                Language::from_tag(&locale.or_else(limbus_files::system::locale)?)
                    .filter(|found| Language::ALL.contains(found))
            })
            .unwrap_or_default()
    }

    /// Writes the profile, language and sources into the file at `path`, and keeps its other keys and its comments.
    pub fn remember_choices(&self, path: &Path) -> Result<(), Error> {
        let file = match TomlFile::read(path) {
            Err(error) if error.is_not_found() => TomlFile::new(path.display().to_string(), ""),
            read => read?,
        };
        let invalid = |error: toml_edit::TomlError| -> FileError { file.error_at(&[], error.message()) };
        let mut document: DocumentMut = file.text().parse().map_err(invalid)?;
        set(document.as_table_mut(), "profile", Some(&self.profile));
        set(document.as_table_mut(), "language", self.language.map(Language::tag));
        let mut sources = document.remove("sources").and_then(|item| item.into_table().ok()).unwrap_or_default();
        let SourceNames { face, iris, iris_right, iris_left } = &self.sources;
        for (key, name) in [("face", face), ("iris", iris), ("iris_right", iris_right), ("iris_left", iris_left)] {
            set(&mut sources, key, name.as_deref());
        }
        document.insert("sources", Item::Table(sources));
        Ok(limbus_files::write_atomic(path, document.to_string().as_bytes(), Existing::Replace)?)
    }
}

fn set(table: &mut Table, key: &str, text: Option<&str>) {
    match text {
        Some(text) if table.get(key).and_then(Item::as_str) == Some(text) => {}
        Some(text) => table[key] = toml_edit::value(text),
        None => drop(table.remove(key)),
    }
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    #[test]
    fn remembering_choices_keeps_the_rest_of_the_file() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("settings.toml");
        fs::write(&path, "\u{FEFF}version = 1\r\n# Desk 4\r\nstore = 'vault'\r\nsources = { iris = 'practice' }\r\n")
            .unwrap();
        let mut settings = Settings::read(&path).unwrap();
        assert_eq!(settings.store, Some(folder.path().join("vault")));
        (settings.language, settings.sources.face) = (Some(Language::Russian), Some("camera".into()));
        settings.remember_choices(&path).unwrap();
        assert_eq!(Settings::read(&path).unwrap(), settings);
        assert!(fs::read_to_string(&path).unwrap().contains("# Desk 4"));
    }

    #[test]
    fn faults_are_refused_with_their_line() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("settings.toml");
        for (text, cause) in [
            ("\nrecipient = []", "`recipients`"),
            ("\nrecipients = ['age1x']", "age"),
            ("\nsend_to = 'vault/desk'", "s3://BUCKET"),
            ("\nversion = 2\nnew = 1", "newer"),
        ] {
            fs::write(&path, text).unwrap();
            let message = Settings::read(&path).unwrap_err().to_string();
            assert!(message.contains("line 2") && message.contains(cause), "{message}");
        }
    }
}
