//! Translated text, from the Fluent files under `assets/i18n`.

use std::sync::OnceLock;

use fluent_bundle::concurrent::FluentBundle;
use fluent_bundle::{FluentArgs, FluentResource};
use serde::{Deserialize, Serialize};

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
            include_str!(concat!("../../../assets/i18n/", $language, "/window.ftl")),
        ]
    };
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Language {
    #[default]
    #[serde(rename = "en")]
    English,
    #[serde(rename = "ru")]
    Russian,
}

impl Language {
    pub const ALL: &[Self] = &[Self::English, Self::Russian];

    /// Reads a tag or locale such as `ru`, `en-US` or `ru_RU.UTF-8`.
    pub fn from_tag(tag: &str) -> Option<Self> {
        let code = tag.split(['-', '_', '.']).next()?;
        Self::ALL.iter().copied().find(|language| language.code().eq_ignore_ascii_case(code))
    }

    pub const fn code(self) -> &'static str {
        match self {
            Self::English => "en",
            Self::Russian => "ru",
        }
    }

    pub fn has(self, key: &str) -> bool {
        self.bundle().has_message(key)
    }

    /// The message in this language. A missing message shows as its key.
    pub fn text(self, key: &str) -> String {
        self.format(key, &[])
    }

    pub fn format(self, key: &str, arguments: &[(&str, Value<'_>)]) -> String {
        let bundle = self.bundle();
        let Some(pattern) = bundle.get_message(key).and_then(|message| message.value()) else {
            return key.to_owned();
        };
        let arguments: FluentArgs = arguments.iter().cloned().collect();
        bundle.format_pattern(pattern, Some(&arguments), &mut Vec::new()).into_owned()
    }

    fn catalogs(self) -> [&'static str; 7] {
        match self {
            Self::English => catalogs!("en"),
            Self::Russian => catalogs!("ru"),
        }
    }

    fn bundle(self) -> &'static FluentBundle<FluentResource> {
        static BUNDLES: [OnceLock<FluentBundle<FluentResource>>; Language::ALL.len()] = [const { OnceLock::new() }; _];
        BUNDLES[self as usize].get_or_init(|| {
            let tag: unic_langid::LanguageIdentifier = self.code().parse().expect("language codes are valid tags");
            let mut bundle = FluentBundle::new_concurrent(vec![tag]);
            // The isolation marks would show as boxes in terminals and in the window's font.
            bundle.set_use_isolating(false);
            for catalog in self.catalogs() {
                let resource = FluentResource::try_new(catalog.to_owned()).expect("built-in catalogs parse");
                bundle.add_resource(resource).expect("built-in catalogs have no key twice");
            }
            bundle
        })
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    fn keys(language: Language) -> BTreeSet<&'static str> {
        let lines = language.catalogs().into_iter().flat_map(str::lines);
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
    fn locales_name_their_language() {
        assert_eq!(Language::from_tag("ru_RU.UTF-8"), Some(Language::Russian));
        assert_eq!(Language::from_tag("EN-us"), Some(Language::English));
        assert_eq!(Language::from_tag("C"), None);
    }
}
