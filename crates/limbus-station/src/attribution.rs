//! Who made an enrollment, and what its subject agreed to.

use std::sync::LazyLock;

use jiff::Timestamp;
use limbus_text::Language;
use serde::Serialize;
use sha2::{Digest, Sha256};

use crate::Refusal;
use crate::enrollment::checked_text;

/// A member of staff, and how the station knows who it is.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Operator {
    pub name: String,
    pub known_by: KnownBy,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum KnownBy {
    /// The system's account that runs the station.
    Account,
    Pin,
    /// A client of the API said so.
    Client,
}

impl Operator {
    pub fn account() -> Self {
        static NAME: LazyLock<String> = LazyLock::new(|| {
            // The variables come second, since anyone can set them.
            let name = limbus_files::system::account_name();
            let set = || ["USER", "USERNAME"].iter().find_map(|variable| std::env::var(variable).ok());
            name.filter(|name| !name.is_empty()).or_else(set).unwrap_or_else(|| "unknown".into())
        });
        Self { name: NAME.clone(), known_by: KnownBy::Account }
    }

    /// On a client's word alone.
    pub fn stated(name: &str) -> Result<Self, Refusal> {
        Ok(Self { name: checked_text(name.trim())?, known_by: KnownBy::Client })
    }
}

/// That the subject agreed to a text. The office keeps the text; its hash tells which one it was.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Consent {
    pub text_sha256: String,
    pub language: Language,
    pub given_at: Timestamp,
}

impl Consent {
    /// Given just now.
    pub fn to(text: &str, language: Language) -> Self {
        Self { text_sha256: hex::encode(Sha256::digest(text)), language, given_at: Timestamp::now() }
    }
}

/// Goes into the report and the signed manifest.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Attribution {
    /// `None` is the system's account.
    pub operator: Option<Operator>,
    /// Who approved the last override.
    pub supervisor: Option<Operator>,
    pub consent: Option<Consent>,
}
