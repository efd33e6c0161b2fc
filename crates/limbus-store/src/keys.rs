//! The keys, in the forms that `age` and `openssl` read.
#![expect(deprecated, reason = "X25519 keys are the kind that every release of `age` opens")]

use std::fmt;
use std::path::Path;
use std::str::FromStr;

use age::secrecy::ExposeSecret;
use base64::prelude::{BASE64_STANDARD, Engine};
use ed25519_dalek::{Signature, Signer, SigningKey, VerifyingKey};
use limbus_files::{Existing, read_text, write_atomic};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::StoreError;

const CLASSIC_KEY_CHARS: usize = 62;
pub(crate) const FINGERPRINT_BYTES: usize = 16;

/// The public half of an `age` key, written `age1...`. Its holder can open what is encrypted to it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Recipient(Public);

#[derive(Clone, Debug, PartialEq, Eq)]
enum Public {
    Classic(age::x25519::Recipient),
    PostQuantum(Box<age::pq::Recipient>),
}

impl Recipient {
    pub(crate) fn key(&self) -> &dyn age::Recipient {
        match &self.0 {
            Public::Classic(key) => key,
            Public::PostQuantum(key) => &**key,
        }
    }

    /// The whole of a classic key, and as much of a post-quantum one, which runs to two thousand characters.
    pub(crate) fn short_name(&self) -> String {
        self.to_string().chars().take(CLASSIC_KEY_CHARS).collect()
    }

    /// `age` will not encrypt to both kinds, which is better learned before a person is captured.
    pub(crate) fn check_alike(recipients: &[Self]) -> Result<(), StoreError> {
        let classic = recipients.iter().filter(|recipient| matches!(recipient.0, Public::Classic(_))).count();
        if classic == 0 || classic == recipients.len() {
            return Ok(());
        }
        Err(StoreError::Invalid("the recipients mix post-quantum keys (age1pq1...) with others; use one kind".into()))
    }
}

impl FromStr for Recipient {
    type Err = StoreError;

    fn from_str(text: &str) -> Result<Self, StoreError> {
        let text = text.trim();
        let refusal = if text.to_uppercase().contains("AGE-SECRET-KEY") {
            // Never repeat a secret in a message.
            "this is a secret key, which must stay off the station; `age-keygen -y FILE` prints its public key"
                .to_owned()
        } else if let Ok(key) = text.parse() {
            return Ok(Self(Public::Classic(key)));
        } else if let Ok(key) = text.parse() {
            return Ok(Self(Public::PostQuantum(Box::new(key))));
        } else if text.starts_with("age1") {
            format!("the recipient {text:.70} is mistyped, or not a key from `age-keygen`")
        } else {
            "a recipient is a public key from `age-keygen`, which begins with `age1`".to_owned()
        };
        Err(StoreError::Invalid(refusal))
    }
}

impl TryFrom<String> for Recipient {
    type Error = StoreError;

    fn try_from(text: String) -> Result<Self, StoreError> {
        text.parse()
    }
}

impl From<Recipient> for String {
    fn from(recipient: Recipient) -> Self {
        recipient.to_string()
    }
}

impl fmt::Display for Recipient {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Public::Classic(key) => key.fmt(formatter),
            Public::PostQuantum(key) => key.fmt(formatter),
        }
    }
}

/// The secret keys in a file from `age-keygen`, or in a store's `local.key`.
pub struct Identity(Vec<Secret>);

enum Secret {
    Classic(age::x25519::Identity),
    PostQuantum(Box<age::pq::Identity>),
}

impl Identity {
    pub fn read(path: &Path) -> Result<Self, StoreError> {
        let text = read_text(path).map_err(StoreError::file(path))?;
        let lines = text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#'));
        let parse = |line: &str| {
            line.parse().map(Secret::Classic).or_else(|_| line.parse().map(|key| Secret::PostQuantum(Box::new(key))))
        };
        match lines.map(parse).collect::<Result<Vec<_>, _>>() {
            Ok(keys) if !keys.is_empty() => Ok(Self(keys)),
            _ => Err(bad_key(path, "this is not a secret key as `age-keygen` writes it (AGE-SECRET-KEY-1...)")),
        }
    }

    pub(crate) fn create(path: &Path) -> Result<Self, StoreError> {
        let key = age::x25519::Identity::generate();
        let text = format!("# public key: {}\n{}\n", key.to_public(), key.to_string().expose_secret());
        write_atomic(path, text.as_bytes(), Existing::Refuse).map_err(StoreError::file(path))?;
        Ok(Self(vec![Secret::Classic(key)]))
    }

    pub(crate) fn recipients(&self) -> Vec<Recipient> {
        let public = |secret: &Secret| match secret {
            Secret::Classic(key) => Public::Classic(key.to_public()),
            Secret::PostQuantum(key) => Public::PostQuantum(Box::new(key.to_public())),
        };
        self.0.iter().map(public).map(Recipient).collect()
    }

    pub(crate) fn keys(&self) -> impl Iterator<Item = &dyn age::Identity> {
        self.0.iter().map(|secret| match secret {
            Secret::Classic(key) => key as &dyn age::Identity,
            Secret::PostQuantum(key) => &**key,
        })
    }
}

/// The public half of a station's Ed25519 signing key.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StationKey(VerifyingKey);

impl StationKey {
    /// Reads the PEM file that an export holds.
    pub fn read(path: &Path) -> Result<Self, StoreError> {
        let text = read_text(path).map_err(StoreError::file(path))?;
        Self::from_pem(&text).ok_or_else(|| bad_key(path, "this is not an Ed25519 public key in PEM form"))
    }

    /// Names the station: the first 32 hex digits of the SHA-256 of the key in DER form.
    pub fn fingerprint(&self) -> String {
        hex::encode(&Sha256::digest(PUBLIC.der(self.0.as_bytes()))[..FINGERPRINT_BYTES])
    }

    pub(crate) fn from_pem(text: &str) -> Option<Self> {
        VerifyingKey::from_bytes(&PUBLIC.decode(text)?).ok().map(Self)
    }

    /// The text of the file that [`read`](Self::read) takes.
    pub fn to_pem(self) -> String {
        PUBLIC.encode(self.0.as_bytes())
    }

    pub(crate) fn signed(&self, message: &[u8], signature: &[u8]) -> bool {
        Signature::from_slice(signature).is_ok_and(|signature| self.0.verify_strict(message, &signature).is_ok())
    }
}

pub(crate) struct StationSecret(SigningKey);

impl StationSecret {
    pub(crate) fn read(path: &Path) -> Result<Self, StoreError> {
        let text = read_text(path).map_err(|error| match error.is_not_found() {
            true => bad_key(path, "the station's signing key is missing; restore it from the backup"),
            false => StoreError::file(path)(error),
        })?;
        let seed = PRIVATE.decode(&text).ok_or_else(|| bad_key(path, "this is not an Ed25519 private key in PEM form"));
        Ok(Self(SigningKey::from_bytes(&seed?)))
    }

    pub(crate) fn create(path: &Path) -> Result<Self, StoreError> {
        let seed = random()?;
        write_atomic(path, PRIVATE.encode(&seed).as_bytes(), Existing::Refuse).map_err(StoreError::file(path))?;
        Ok(Self(SigningKey::from_bytes(&seed)))
    }

    pub(crate) fn public(&self) -> StationKey {
        StationKey(self.0.verifying_key())
    }

    pub(crate) fn sign(&self, message: &[u8]) -> [u8; 64] {
        self.0.sign(message).to_bytes()
    }
}

pub(crate) fn bad_key(path: &Path, cause: &str) -> StoreError {
    StoreError::Key { path: path.to_owned(), cause: cause.to_owned() }
}

pub(crate) fn random<const N: usize>() -> Result<[u8; N], StoreError> {
    let mut bytes = [0; N];
    getrandom::fill(&mut bytes)
        .map_err(|error| StoreError::Invalid(format!("the system gave no random numbers: {error}")))?;
    Ok(bytes)
}

pub(crate) fn sha256(bytes: &[u8]) -> String {
    hex::encode(Sha256::digest(bytes))
}

/// In DER, an Ed25519 key is a fixed prefix and 32 bytes (RFC 8410).
struct Pem {
    label: &'static str,
    prefix: &'static [u8],
}

const PUBLIC: Pem = Pem { label: "PUBLIC KEY", prefix: b"\x30\x2a\x30\x05\x06\x03\x2b\x65\x70\x03\x21\x00" };
const PRIVATE: Pem =
    Pem { label: "PRIVATE KEY", prefix: b"\x30\x2e\x02\x01\x00\x30\x05\x06\x03\x2b\x65\x70\x04\x22\x04\x20" };

impl Pem {
    fn der(&self, key: &[u8; 32]) -> Vec<u8> {
        [self.prefix, key].concat()
    }

    fn encode(&self, key: &[u8; 32]) -> String {
        format!("-----BEGIN {0}-----\n{1}\n-----END {0}-----\n", self.label, BASE64_STANDARD.encode(self.der(key)))
    }

    fn decode(&self, text: &str) -> Option<[u8; 32]> {
        let body = text.split_once(&format!("-----BEGIN {}-----", self.label))?.1.split_once("-----END")?.0;
        let der = BASE64_STANDARD.decode(body.split_whitespace().collect::<String>()).ok()?;
        der.strip_prefix(self.prefix)?.try_into().ok()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wrong_recipient_is_explained_and_a_secret_is_not_repeated() {
        let key = age::pq::Identity::generate();
        let public = key.to_public().to_string();
        assert_eq!(format!(" {public}\n").parse::<Recipient>().unwrap().to_string(), public);

        let refusal = |text: &str| text.parse::<Recipient>().unwrap_err().to_string();
        assert!(refusal(&public[..61]).contains("mistyped"));
        assert!(refusal("ssh-ed25519 AAAA").contains("begins with `age1`"));
        let message = refusal(key.to_string().expose_secret());
        assert!(message.contains("secret key") && !message.contains("AGE-SECRET"), "{message}");
    }
}
