use std::str::FromStr;

use subtle::ConstantTimeEq;

use crate::error::ServeError;

/// A secret that clients show. It has no `Debug` or `Display`, so that no log can hold it.
#[derive(Clone)]
pub struct Token(String);

impl Token {
    /// 256 random bits.
    pub fn generate() -> Result<Self, ServeError> {
        let mut bytes = [0; 32];
        getrandom::fill(&mut bytes).map_err(|error| std::io::Error::other(error.to_string()))?;
        Ok(Self(hex::encode(bytes)))
    }

    pub fn expose(&self) -> &str {
        &self.0
    }

    pub(crate) fn matches(&self, shown: &str) -> bool {
        self.0.as_bytes().ct_eq(shown.as_bytes()).into()
    }
}

impl FromStr for Token {
    type Err = ServeError;

    fn from_str(text: &str) -> Result<Self, ServeError> {
        let text = text.trim();
        let usable = (16..=512).contains(&text.len()) && text.bytes().all(|byte| byte.is_ascii_graphic());
        usable.then(|| Self(text.to_owned())).ok_or(ServeError::WeakToken)
    }
}
