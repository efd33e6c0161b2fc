//! TOML read into types, with errors that give the line and the nearest valid name.

use std::path::Path;

use serde::Deserialize;
use serde::de::DeserializeOwned;
use toml::Spanned;
use toml::de::{DeTable, DeValue, Deserializer};

use crate::{FileError, read_text};

/// The text of a TOML file, and the name that errors call it by.
#[derive(Clone, Debug)]
pub struct TomlFile {
    name: String,
    text: String,
}

impl TomlFile {
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        Self { name: name.into(), text: text.into() }
    }

    pub fn read(path: &Path) -> Result<Self, FileError> {
        Ok(Self::new(path.display().to_string(), read_text(path)?))
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn parse<T: DeserializeOwned>(&self) -> Result<T, FileError> {
        Self::parse_layers(&[self])
    }

    /// Reads files laid over each other, the base first. Tables merge key by key; other values replace.
    pub fn parse_layers<T: DeserializeOwned>(layers: &[&Self]) -> Result<T, FileError> {
        // Each layer is parsed behind blanks as long as the layers before it, so that a span tells its layer.
        let mut start = 0;
        let shift = |layer: &&Self| {
            let shifted = (start, " ".repeat(start) + &layer.text);
            start += layer.text.len() + 1;
            shifted
        };
        let shifted: Vec<(usize, String)> = layers.iter().map(shift).collect();
        let locate = |error: toml::de::Error| {
            // An empty span at the start stands for the whole document.
            let at = error.span().filter(|span| span.end > 0).map(|span| span.start);
            let index = shifted.iter().rposition(|(start, _)| at.is_none_or(|at| at >= *start));
            match index {
                Some(index) => layers[index].explain(at.map(|at| at - shifted[index].0), error.message()),
                None => FileError::Invalid { name: "TOML".into(), line: None, cause: error.message().into() },
            }
        };
        let mut merged = DeTable::new();
        for (_, text) in &shifted {
            let table = DeTable::parse(text).map_err(locate)?.into_inner();
            merge(&mut merged, table);
        }
        if let Some(layer) = layers.iter().find(|layer| layer.text.contains(char::REPLACEMENT_CHARACTER)) {
            layer.refuse_legacy_encoding()?;
        }
        T::deserialize(Deserializer::from(Spanned::new(0..0, merged))).map_err(locate)
    }

    /// Looks at `version` alone. Call it first, or a newer file's new keys would be reported as typos.
    pub fn refuse_newer(&self, known: u32) -> Result<(), FileError> {
        #[derive(Deserialize)]
        struct Versioned {
            version: Option<u32>,
        }
        match self.parse::<Versioned>()?.version.filter(|&version| version > known) {
            Some(version) => {
                Err(self
                    .error_at(&["version"], format!("version {version} needs a newer Limbus; this one reads {known}")))
            }
            None => Ok(()),
        }
    }

    /// An error about the value under these keys, with its line if this file sets it.
    pub fn error_at(&self, keys: &[&str], cause: impl Into<String>) -> FileError {
        let table = DeTable::parse(&self.text).ok().map(|table| DeValue::Table(table.into_inner()));
        let span = keys.split_first().zip(table.as_ref()).and_then(|((first, rest), table)| {
            rest.iter().try_fold(table.get(*first)?, |value, key| value.get_ref().get(*key)).map(Spanned::span)
        });
        let line = span.map(|span| self.line_of(span.start));
        FileError::Invalid { name: self.name.clone(), line, cause: cause.into() }
    }

    fn refuse_legacy_encoding(&self) -> Result<(), FileError> {
        fn garbled(value: &Spanned<DeValue<'_>>) -> Option<usize> {
            match value.get_ref() {
                DeValue::String(text) => text.contains(char::REPLACEMENT_CHARACTER).then(|| value.span().start),
                DeValue::Array(values) => values.iter().find_map(garbled),
                DeValue::Table(table) => garbled_in(table),
                _ => None,
            }
        }
        fn garbled_in(table: &DeTable<'_>) -> Option<usize> {
            let key = table.keys().find(|key| key.get_ref().contains(char::REPLACEMENT_CHARACTER));
            key.map(|key| key.span().start).or_else(|| table.values().find_map(garbled))
        }
        let cause = "this text is in a legacy encoding; save the file as UTF-8".into();
        match DeTable::parse(&self.text).ok().and_then(|table| garbled_in(table.get_ref())) {
            Some(at) => Err(FileError::Invalid { name: self.name.clone(), line: Some(self.line_of(at)), cause }),
            None => Ok(()),
        }
    }

    fn line_of(&self, at: usize) -> usize {
        1 + self.text.bytes().take(at).filter(|&byte| byte == b'\n').count()
    }

    fn explain(&self, at: Option<usize>, message: &str) -> FileError {
        let line = at.map(|at| self.line_of(at));
        let source = line.and_then(|line| self.text.lines().nth(line - 1)).unwrap_or_default();
        let cause = suggest(message).unwrap_or_else(|| format!("{}{}", plain_words(message), typing_hint(source)));
        FileError::Invalid { name: self.name.clone(), line, cause }
    }
}

fn merge<'a>(base: &mut DeTable<'a>, over: DeTable<'a>) {
    for (key, mut value) in over {
        // The merged table takes the upper span, so that a fault of the whole is laid at the upper file's door.
        if let Some(below) = base.remove(&key)
            && let (DeValue::Table(mut below), DeValue::Table(above)) = (below.into_inner(), value.get_mut())
        {
            merge(&mut below, std::mem::take(above));
            *above = below;
        }
        base.insert(key, value);
    }
}

/// Rewrites serde's "unknown field `a`, expected one of `b`, `c`".
fn suggest(message: &str) -> Option<String> {
    let kind =
        [("unknown field", "key"), ("unknown variant", "value")].iter().find(|kind| message.starts_with(kind.0))?.1;
    let (typed, expected) = message.rsplit_once(", expected")?;
    let typed = typed.split_once('`')?.1.trim_end_matches('`');
    let valid: Vec<&str> = expected.split('`').skip(1).step_by(2).collect();
    let best = nearest(typed, valid.iter().copied())?;
    Some(format!("unknown {kind} `{typed}`; did you mean `{best}`? (valid here: {})", valid.join(", ")))
}

fn plain_words(message: &str) -> String {
    let types = [("f64", "a number"), ("f32", "a number"), ("a boolean", "true or false"), ("a sequence", "a list")];
    let whole = ["u8", "u16", "u32", "u64", "usize"].map(|name| (name, "a whole number in this key's range"));
    let known = |(name, words): (&str, &str)| {
        Some(format!("{}expected {words}", message.strip_suffix(&format!("expected {name}"))?))
    };
    types.into_iter().chain(whole).find_map(known).unwrap_or_else(|| message.trim().to_owned())
}

/// What word processors and other locales do to a line.
fn typing_hint(line: &str) -> &'static str {
    let code = line.split('#').next().unwrap_or_default();
    let decimal_comma = |window: &[u8]| window[0].is_ascii_digit() && window[1] == b',' && window[2].is_ascii_digit();
    if code.contains(char::REPLACEMENT_CHARACTER) {
        " (the line is in a legacy encoding; save the file as UTF-8)"
    } else if code.contains(['“', '”', '‘', '’', '«', '»']) {
        " (use straight quotes)"
    } else if code.contains(['\u{A0}', '\u{202F}', '\u{200B}']) {
        " (the line holds an invisible or non-breaking space)"
    } else if code.contains(['−', '–']) {
        " (use the keyboard's minus sign)"
    } else if code.as_bytes().windows(3).any(decimal_comma) && !code.contains('[') {
        " (write decimals with a point, and no thousands separator)"
    } else {
        ""
    }
}

/// The valid name that is most like what was typed.
pub fn nearest<'a>(typed: &str, valid: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let typed = typed.to_lowercase();
    let likeness =
        |name: &str| strsim::jaro_winkler(&typed, name) + strsim::normalized_damerau_levenshtein(&typed, name);
    valid.into_iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b)))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    use super::*;

    #[derive(Debug, PartialEq, Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Lamp {
        name: String,
        beam: Beam,
    }

    #[derive(Debug, PartialEq, Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Beam {
        width: f64,
        height: f64,
    }

    fn over_base(text: &str) -> Result<Lamp, String> {
        let base = TomlFile::new("base", "name = 'é'\n[beam]\nwidth = 1\nheight = 2\n");
        TomlFile::parse_layers(&[&base, &TomlFile::new("mine.toml", text)]).map_err(|error| error.to_string())
    }

    #[test]
    fn an_upper_layer_changes_only_what_it_names() {
        let lamp = over_base("# caf\u{FFFD}\nbeam.height = 5").unwrap();
        assert_eq!(lamp, Lamp { name: "é".into(), beam: Beam { width: 1.0, height: 5.0 } });
    }

    #[test]
    fn errors_give_the_file_the_line_and_a_way_out() {
        let cases = [
            ("\n[beam]\nhieght = 5", "mine.toml, line 3: unknown key `hieght`; did you mean `height`?"),
            ("[beam]\nwidth = 'wide'", "line 2: invalid type: string \"wide\", expected a number"),
            ("[beam]\nwidth = 0,5", "decimals with a point"),
            ("name = \"\u{FFFD}\\y\"", "legacy encoding"),
            ("name = “lamp”", "straight quotes"),
            ("\nname = 'caf\u{FFFD}'", "line 2: this text is in a legacy encoding"),
            ("\n[beam.'J\u{FFFD}rgen']", "line 2: this text is in a legacy encoding"),
        ];
        for (text, expected) in cases {
            let message = over_base(text).unwrap_err();
            assert!(message.contains(expected), "{message}");
        }
    }

    #[test]
    fn a_later_check_can_point_at_its_line() {
        let error = TomlFile::new("lamp", "[beam]\n\nwidth = 1").error_at(&["beam", "width"], "too narrow");
        assert_eq!(error.to_string(), "lamp, line 3: too narrow");
    }

    proptest! {
        #![proptest_config(Config { rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..Config::default() })]

        #[test]
        fn any_fault_is_laid_at_the_upper_file(text in r#"(name|beam|width|[\[\]{}=.,'"`\n é1-]){0,12}"#) {
            if let Err(message) = over_base(&text) {
                prop_assert!(message.starts_with("mine.toml"), "{message}");
            }
        }
    }
}
