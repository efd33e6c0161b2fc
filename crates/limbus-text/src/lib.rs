//! Translated text, from the Fluent files under `assets/i18n`.

mod office;

use std::path::Path;
use std::sync::OnceLock;

use fluent_bundle::concurrent::FluentBundle;
use fluent_bundle::{FluentArgs, FluentResource};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

pub use fluent_bundle::FluentValue as Value;

macro_rules! catalogs {
    ($language:literal) => {
        [
            include_str!(concat!("../../../assets/i18n/", $language, "/face.ftl")),
            include_str!(concat!("../../../assets/i18n/", $language, "/photos.ftl")),
            include_str!(concat!("../../../assets/i18n/", $language, "/live-head.ftl")),
            include_str!(concat!("../../../assets/i18n/", $language, "/iris.ftl")),
            include_str!(concat!("../../../assets/i18n/", $language, "/calibration.ftl")),
            include_str!(concat!("../../../assets/i18n/", $language, "/station.ftl")),
            include_str!(concat!("../../../assets/i18n/", $language, "/office.ftl")),
            include_str!(concat!("../../../assets/i18n/", $language, "/window.ftl")),
        ]
    };
}

static OFFICE: OnceLock<Vec<office::Folder>> = OnceLock::new();

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Language {
    #[default]
    English,
    Russian,
    French,
    Spanish,
    Arabic,
    /// The places of the languages that an office adds; see [`Language::offered`].
    #[doc(hidden)]
    Added1,
    #[doc(hidden)]
    Added2,
    #[doc(hidden)]
    Added3,
    #[doc(hidden)]
    Added4,
    #[doc(hidden)]
    Added5,
    #[doc(hidden)]
    Added6,
}

const BUILT_IN: [Language; 5] =
    [Language::English, Language::Russian, Language::French, Language::Spanish, Language::Arabic];
const ADDED: [Language; 6] =
    [Language::Added1, Language::Added2, Language::Added3, Language::Added4, Language::Added5, Language::Added6];

/// Lays the Fluent files in `root/TAG/` over the built-in text. A new tag adds a language.
///
/// Call it before any text is asked for. Only the first call that succeeds has an effect.
pub fn load_office_text(root: &Path) -> Result<(), String> {
    let folders = office::read(root)?;
    for (place, folder) in added(&folders).enumerate() {
        let fault = |cause: &str| Err(format!("{}: {cause}", folder.path.display()));
        if place == ADDED.len() {
            return fault(&format!("at most {place} languages can be added"));
        }
        if !folder.catalogs.iter().flat_map(|text| text.lines()).any(|line| line.starts_with("ui-language-name")) {
            return fault("a new language needs the message `ui-language-name`");
        }
    }
    _ = OFFICE.set(folders);
    Ok(())
}

fn office() -> &'static [office::Folder] {
    OFFICE.get().map_or(&[], Vec::as_slice)
}

fn added(folders: &[office::Folder]) -> impl Iterator<Item = &office::Folder> {
    folders.iter().filter(|folder| BUILT_IN.iter().all(|known| known.code() != folder.tag))
}

impl Language {
    /// The languages that have every message.
    pub const ALL: &[Self] = &[Self::English, Self::Russian];

    /// Also those that have only what an applicant sees, and those that the office has added.
    pub fn offered() -> impl Iterator<Item = Self> {
        BUILT_IN.into_iter().chain(ADDED.into_iter().take(added(office()).count()))
    }

    /// Reads a tag or locale such as `ru`, `en-US` or `ru_RU.UTF-8`.
    pub fn from_tag(tag: &str) -> Option<Self> {
        let whole = tag.split('.').next()?.replace('_', "-");
        let find = |tag: &str| Self::offered().find(|language| language.tag().eq_ignore_ascii_case(tag));
        find(&whole).or_else(|| find(whole.split('-').next()?))
    }

    /// The code of a built-in language. An added one is `und`, and has its own [`tag`](Self::tag).
    pub const fn code(self) -> &'static str {
        match self {
            Self::English => "en",
            Self::Russian => "ru",
            Self::French => "fr",
            Self::Spanish => "es",
            Self::Arabic => "ar",
            _ => "und",
        }
    }

    pub fn tag(self) -> &'static str {
        let own = ADDED.iter().zip(added(office())).find(|(language, _)| **language == self);
        own.map_or(self.code(), |(_, folder)| &folder.tag)
    }

    /// Whether the language has this message of its own.
    pub fn has(self, key: &str) -> bool {
        self.bundle().has_message(key)
    }

    /// The message in this language, or else in English. A missing message shows as its key.
    pub fn text(self, key: &str) -> String {
        self.format(key, &[])
    }

    pub fn format(self, key: &str, arguments: &[(&str, Value<'_>)]) -> String {
        let bundle = if self.has(key) { self.bundle() } else { Self::English.bundle() };
        let Some(pattern) = bundle.get_message(key).and_then(|message| message.value()) else {
            return key.to_owned();
        };
        let arguments: FluentArgs = arguments.iter().cloned().collect();
        bundle.format_pattern(pattern, Some(&arguments), &mut Vec::new()).into_owned()
    }

    fn catalogs(self) -> &'static [&'static str] {
        match self {
            Self::English => &catalogs!("en"),
            Self::Russian => &catalogs!("ru"),
            Self::French => &[include_str!("../../../assets/i18n/fr/applicant.ftl")],
            Self::Spanish => &[include_str!("../../../assets/i18n/es/applicant.ftl")],
            Self::Arabic => &[include_str!("../../../assets/i18n/ar/applicant.ftl")],
            _ => &[],
        }
    }

    fn bundle(self) -> &'static FluentBundle<FluentResource> {
        static BUNDLES: [OnceLock<FluentBundle<FluentResource>>; BUILT_IN.len() + ADDED.len()] =
            [const { OnceLock::new() }; _];
        BUNDLES[self as usize].get_or_init(|| {
            let tag: unic_langid::LanguageIdentifier = self.tag().parse().expect("language codes are valid tags");
            let mut bundle = FluentBundle::new_concurrent(vec![tag]);
            // The isolation marks would show as boxes in terminals and in the window's font.
            bundle.set_use_isolating(false);
            for &catalog in self.catalogs() {
                let resource = FluentResource::try_new(catalog.to_owned()).expect("built-in catalogs parse");
                bundle.add_resource(resource).expect("built-in catalogs have no key twice");
            }
            for catalog in office().iter().filter(|folder| folder.tag == self.tag()).flat_map(|folder| &folder.catalogs)
            {
                bundle.add_resource_overriding(
                    FluentResource::try_new(catalog.clone()).expect("it parsed when it was read"),
                );
            }
            bundle
        })
    }
}

impl Serialize for Language {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.tag())
    }
}

impl<'de> Deserialize<'de> for Language {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let tag = String::deserialize(deserializer)?;
        Self::offered().find(|language| language.tag() == tag).ok_or_else(|| {
            let known: Vec<_> = Self::offered().map(|language| format!("`{}`", language.tag())).collect();
            serde::de::Error::custom(format!("unknown variant `{tag}`, expected one of {}", known.join(", ")))
        })
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    fn keys(language: Language) -> BTreeSet<&'static str> {
        let lines = language.catalogs().iter().flat_map(|catalog| catalog.lines());
        let messages = lines.filter(|line| line.starts_with(|first: char| first.is_ascii_alphabetic()));
        messages.filter_map(|line| line.split_once('=')).map(|(key, _)| key.trim()).collect()
    }

    #[test]
    fn every_language_has_every_key() {
        let english = keys(Language::English);
        assert!(!english.is_empty());
        for &language in Language::ALL {
            let odd: Vec<_> = keys(language).symmetric_difference(&english).copied().collect();
            assert!(odd.is_empty(), "{language:?} and English differ in {odd:?}");
            assert!(english.iter().all(|key| language.has(key)));
        }
    }

    #[test]
    fn the_applicants_languages_have_the_same_keys_and_all_of_the_kiosks() {
        let (english, french) = (keys(Language::English), keys(Language::French));
        assert!(french == keys(Language::Spanish) && french == keys(Language::Arabic));
        let is_public =
            |key: &&str| ["ui-kiosk-", "ui-consent-", "guide-", "public-"].iter().any(|it| key.starts_with(it));
        assert_eq!(english.into_iter().filter(is_public).find(|key| !french.contains(key)), None);
    }

    #[test]
    fn locales_name_their_language() {
        assert_eq!(Language::from_tag("ru_RU.UTF-8"), Some(Language::Russian));
        assert_eq!(Language::from_tag("EN-us"), Some(Language::English));
        assert_eq!(Language::from_tag("C"), None);
    }
}
