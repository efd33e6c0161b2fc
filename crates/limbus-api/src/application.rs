//! What a client says when it starts an enrollment.

use limbus_station::{Attribution, Consent, Profile, Role, Subject};
use limbus_store::Store;
use limbus_text::Language;
use serde::Deserialize;

use crate::config::Config;
use crate::failure::Failure;
use crate::staff::Credentials;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Application {
    pub(crate) reference: String,
    pub(crate) subject: Subject,
    pub(crate) practice: bool,
    pub(crate) attended: bool,
    pub(crate) live_head: Option<bool>,
    pub(crate) language: Option<Language>,
    /// The pictures will be supplied, so no camera is opened.
    pub(crate) supplied: bool,
    profile: Option<String>,
    operator: Option<Credentials>,
    consent: Option<Agreement>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Agreement {
    text: String,
    language: Language,
}

impl Application {
    /// By name only: a client must not make the station read a file of its choosing.
    pub(crate) fn profile(&self, config: &Config, usual: &Profile) -> Result<Profile, Failure> {
        let Some(name) = &self.profile else { return Ok(usual.clone()) };
        match [usual].into_iter().chain(&config.documents).find(|profile| profile.name == *name) {
            Some(profile) => Ok(profile.clone()),
            None if Profile::names().contains(name) => Profile::load(name).map_err(Failure::internal),
            None => Err(Failure::bad_request(format!("there is no profile {name:?}; `limbus profiles` lists them"))),
        }
    }

    /// Blocks while a PIN is checked.
    pub(crate) fn attribution(&self, config: &Config) -> Result<Attribution, Failure> {
        if self.consent.as_ref().is_some_and(|consent| consent.text.trim().is_empty()) {
            return Err(Failure::bad_request("the consent's text is empty"));
        }
        let mut attribution = Attribution::default();
        attribution.operator = self.operator.as_ref().map(|it| it.admit(config, Role::Operator)).transpose()?;
        attribution.consent = self.consent.as_ref().map(|consent| Consent::to(&consent.text, consent.language));
        Ok(attribution)
    }

    /// What a desk would warn of. It stops nothing, because a second enrollment may be meant.
    pub(crate) fn reference_warning(&self, config: &Config) -> Option<&'static str> {
        let reference = self.reference.trim();
        let uses = config.store.as_deref().map(|folder| Store::open_existing(folder)?.uses_of(reference));
        match uses {
            _ if reference.is_empty() => Some("empty"),
            Some(Ok(1..)) => Some("used"),
            Some(Err(_)) => Some("unchecked"),
            _ => config.reference_pattern.as_ref().filter(|pattern| !pattern.fits(reference)).map(|_| "pattern"),
        }
    }
}
