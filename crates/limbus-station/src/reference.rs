//! What an application's reference looks like, and how a kiosk gets it.

use regex_lite::Regex;
use serde::Deserialize;

/// A regular expression that the whole reference must match.
#[derive(Clone, Debug, Deserialize)]
#[serde(try_from = "String")]
pub struct ReferencePattern(Regex);

impl ReferencePattern {
    pub fn fits(&self, reference: &str) -> bool {
        self.0.is_match(reference)
    }
}

impl TryFrom<String> for ReferencePattern {
    type Error = String;

    fn try_from(pattern: String) -> Result<Self, String> {
        // Alone first, or `a)|(b` would escape the anchors.
        let whole = Regex::new(&pattern).and_then(|_| Regex::new(&format!("^(?:{pattern})$")));
        whole.map(Self).map_err(|error| format!("this is not a regular expression: {error}"))
    }
}

impl PartialEq for ReferencePattern {
    fn eq(&self, other: &Self) -> bool {
        self.0.as_str() == other.0.as_str()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ReferenceInput {
    /// A scanner that types, and ends with Enter or Tab.
    Scanner,
    /// A QR or Code 128 code, held up to the first step's camera.
    Camera,
    Keypad,
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pattern_holds_for_the_whole_reference() {
        let pattern = ReferencePattern::try_from(r"A-\d{4}|B\d".to_owned()).unwrap();
        assert_eq!(
            ["A-1024", "B7", "A-10245", "xB7", ""].map(|text| pattern.fits(text)),
            [true, true, false, false, false]
        );
        assert!(ReferencePattern::try_from("a)|(b".to_owned()).is_err());
    }
}
