//! The office's list of staff, with their PINs as slow hashes.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::path::{Path, PathBuf};

use jiff::Timestamp;
use limbus_files::{Existing, FileError, TomlFile, write_atomic};
use limbus_text::Language;
use serde::{Deserialize, Serialize};
use subtle::ConstantTimeEq;

use crate::{Error, KnownBy, Operator};

const VERSION: u32 = 1;
const PIN_DIGITS: std::ops::RangeInclusive<usize> = 6..=12;
const MAX_NAME_CHARS: usize = 64;
const MAX_TRIES: u32 = 5;
const LOCK_MINUTES: i64 = 15;
/// scrypt's log2(N), r and p in version 1 of the file: 32 MiB for each guess.
const COST: (u8, u32, u32) = (15, 8, 1);

/// `operators.toml`. Every call reads it anew, so that a change holds at once in every program.
#[derive(Clone, Debug)]
pub struct Operators {
    path: PathBuf,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Role {
    Operator,
    Supervisor,
}

/// Why a name and a PIN were not accepted.
#[derive(Debug, thiserror::Error)]
#[error("{}", self.text(Language::English))]
#[non_exhaustive]
pub enum Denial {
    WrongPin,
    Locked {
        minutes: i64,
    },
    NotSupervisor,
    /// The list cannot be read, or the try cannot be counted.
    Fault(#[from] Error),
}

impl Denial {
    pub fn text(&self, language: Language) -> String {
        match self {
            Self::WrongPin => language.text("denial-wrong-pin"),
            Self::Locked { minutes } => language.format("denial-locked", &[("minutes", (*minutes).into())]),
            Self::NotSupervisor => language.text("denial-not-supervisor"),
            Self::Fault(error) => error.to_string(),
        }
    }
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct List {
    version: u32,
    #[serde(default)]
    operators: BTreeMap<String, Listed>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Listed {
    role: Role,
    salt: String,
    scrypt: String,
    #[serde(default)]
    wrong_tries: u32,
    last_try: Option<Timestamp>,
}

impl Operators {
    /// The list that belongs to a settings file.
    pub fn beside(settings: &Path) -> Self {
        Self { path: settings.with_file_name("operators.toml") }
    }

    /// By name. Empty where the office lists nobody.
    pub fn list(&self) -> Result<Vec<(String, Role)>, Error> {
        Ok(self.read()?.operators.into_iter().map(|(name, listed)| (name, listed.role)).collect())
    }

    /// Adds a person, or gives them a new role and PIN and lifts their lock.
    pub fn set(&self, name: &str, role: Role, pin: &str) -> Result<(), Error> {
        let name = name.trim();
        if name.is_empty() || name.chars().count() > MAX_NAME_CHARS || name.contains(char::is_control) {
            return Err(Error::Operators(format!("a name is one line of 1 to {MAX_NAME_CHARS} characters")));
        }
        if !PIN_DIGITS.contains(&pin.len()) || !pin.bytes().all(|byte| byte.is_ascii_digit()) {
            return Err(Error::Operators(format!("a PIN has {} to {} digits", PIN_DIGITS.start(), PIN_DIGITS.end())));
        }
        let mut salt = [0; 16];
        getrandom::fill(&mut salt).map_err(|error| Error::Operators(format!("no random numbers: {error}")))?;
        let salt = hex::encode(salt);
        let listed = Listed { role, scrypt: hash(pin, &salt), salt, wrong_tries: 0, last_try: None };
        let (_lock, mut list) = (self.lock()?, self.read()?);
        list.operators.insert(name.to_owned(), listed);
        self.write(&list)
    }

    pub fn remove(&self, name: &str) -> Result<(), Error> {
        let (_lock, mut list) = (self.lock()?, self.read()?);
        let unlisted = || Error::Operators(format!("{} does not list {name:?}", self.path.display()));
        list.operators.remove(name.trim()).ok_or_else(unlisted)?;
        self.write(&list)
    }

    /// Slow on purpose. After five wrong PINs in a row, that person has one try every 15 minutes.
    pub fn admit(&self, name: &str, pin: &str, needed: Role) -> Result<Operator, Denial> {
        self.admit_at(name.trim(), pin, needed, Timestamp::now())
    }

    fn admit_at(&self, name: &str, pin: &str, needed: Role, now: Timestamp) -> Result<Operator, Denial> {
        let (_lock, mut list) = (self.lock()?, self.read()?);
        let listed = list.operators.get_mut(name).ok_or(Denial::WrongPin)?;
        let waited = listed.last_try.map_or(LOCK_MINUTES, |last| (now.as_second() - last.as_second()) / 60);
        if listed.wrong_tries >= MAX_TRIES && waited < LOCK_MINUTES {
            return Err(Denial::Locked { minutes: LOCK_MINUTES - waited });
        }
        // The try is counted before it is judged, so that cutting the power gains none.
        (listed.wrong_tries, listed.last_try) = (listed.wrong_tries.saturating_add(1), Some(now));
        self.write(&list)?;
        let listed = list.operators.get_mut(name).ok_or(Denial::WrongPin)?;
        if !bool::from(hash(pin, &listed.salt).as_bytes().ct_eq(listed.scrypt.as_bytes())) {
            return Err(Denial::WrongPin);
        }
        (listed.wrong_tries, listed.last_try) = (0, None);
        let role = listed.role;
        self.write(&list)?;
        if role < needed {
            return Err(Denial::NotSupervisor);
        }
        Ok(Operator { name: name.to_owned(), known_by: KnownBy::Pin })
    }

    fn read(&self) -> Result<List, Error> {
        let file = match TomlFile::read(&self.path) {
            Err(error) if error.is_not_found() => return Ok(List { version: VERSION, operators: BTreeMap::new() }),
            file => file?,
        };
        file.refuse_newer(VERSION)?;
        Ok(file.parse()?)
    }

    fn write(&self, list: &List) -> Result<(), Error> {
        let text = toml::to_string(list).map_err(|error| Error::Operators(error.to_string()))?;
        Ok(write_atomic(&self.path, text.as_bytes(), Existing::Replace)?)
    }

    /// Keeps tries in several programs from being counted as one.
    fn lock(&self) -> Result<File, Error> {
        let path = self.path.with_extension("lock");
        let lock = || {
            path.parent().map_or(Ok(()), fs::create_dir_all)?;
            File::create(&path).and_then(|file| file.lock().map(|()| file))
        };
        Ok(lock().map_err(|cause| FileError::Io { path: path.clone(), cause })?)
    }
}

fn hash(pin: &str, salt: &str) -> String {
    let (cost, mut hash) = (scrypt::Params::new(COST.0, COST.1, COST.2).expect("the cost is valid"), [0; 32]);
    scrypt::scrypt(pin.as_bytes(), salt.as_bytes(), &cost, &mut hash).expect("the length is valid");
    hex::encode(hash)
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    #[test]
    fn five_wrong_pins_lock_one_person_for_a_while_and_no_pin_is_on_the_disk() {
        let folder = tempfile::tempdir().unwrap();
        let operators = || Operators::beside(&folder.path().join("settings.toml"));
        assert!(operators().set("Ana", Role::Operator, "1234").is_err() && operators().list().unwrap().is_empty());
        operators().set("Ana", Role::Operator, "271828").unwrap();
        operators().set("Bo", Role::Supervisor, "31415926").unwrap();
        assert!(!fs::read_to_string(operators().path).unwrap().contains("31415926"));
        assert!(matches!(operators().admit("Ana", "271828", Role::Supervisor), Err(Denial::NotSupervisor)));

        let now = Timestamp::now();
        let ana = |pin, minutes| operators().admit_at("Ana", pin, Role::Operator, now + Duration::from_mins(minutes));
        (0..MAX_TRIES).for_each(|_| assert!(matches!(ana("31415926", 0), Err(Denial::WrongPin))));
        assert!(matches!(ana("271828", 14), Err(Denial::Locked { minutes: 1 })));
        assert_eq!(operators().admit("Bo", "31415926", Role::Operator).unwrap().name, "Bo");
        assert_eq!(ana("271828", 15).unwrap().known_by, KnownBy::Pin);
    }
}
