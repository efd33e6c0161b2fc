//! The place between the stations and the office, and how it is laid out:
//!
//! ```text
//! FINGERPRINT/packages/ID.tar.age
//! FINGERPRINT/log/FIRST-LAST-HASH.log
//! ```
//!
//! A name always stands for the same bytes, so that any upload can be repeated.

use std::str::FromStr;
use std::{fmt, io};

use serde::Deserialize;

use crate::StoreError;

pub(crate) const PACKAGES: &str = "packages";
pub(crate) const LOG: &str = "log";

const BUCKET_CHARS: std::ops::RangeInclusive<usize> = 3..=63;
/// S3 allows 1,024 bytes for a whole key.
const MAX_PREFIX_BYTES: usize = 800;

/// Keeps named objects, as an S3 bucket does. Names have `/` between their parts.
pub trait Depot: Sync {
    /// Goes into the audit log, and tells one depot from another. It holds no secret.
    fn name(&self) -> &str;

    /// Succeeds only if the depot has confirmed the bytes by their checksum. [`io::ErrorKind::FileTooLarge`] refuses
    /// this object alone.
    fn put(&self, name: &str, bytes: Vec<u8>) -> io::Result<()>;

    fn get(&self, name: &str) -> io::Result<Vec<u8>>;

    /// What lies directly in `folder`, which is empty or ends in `/`. [`io::ErrorKind::InvalidData`] concerns this
    /// folder alone.
    fn list(&self, folder: &str) -> io::Result<Listing>;
}

/// Names here are last parts, without any `/`.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Listing {
    /// With their lengths.
    pub files: Vec<(String, u64)>,
    pub folders: Vec<String>,
}

pub(crate) fn failure(depot: &dyn Depot) -> impl Fn(io::Error) -> StoreError {
    |cause| StoreError::Io { path: depot.name().into(), cause }
}

/// A place in a bucket, written `s3://BUCKET/PREFIX`.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
#[serde(try_from = "String")]
pub struct Destination {
    bucket: String,
    prefix: String,
}

impl Destination {
    pub fn bucket(&self) -> &str {
        &self.bucket
    }

    /// Empty, or ending in `/`.
    pub fn prefix(&self) -> &str {
        &self.prefix
    }
}

impl FromStr for Destination {
    type Err = StoreError;

    /// No refusal repeats the text, into which someone may have put a secret.
    fn from_str(text: &str) -> Result<Self, StoreError> {
        let refusal = |text: &str| Err(StoreError::Invalid(text.into()));
        let Some((_, path)) = text.trim().split_once("://").filter(|(scheme, _)| scheme.eq_ignore_ascii_case("s3"))
        else {
            return refusal("write the place as s3://BUCKET/PREFIX; the variable AWS_ENDPOINT_URL names its server");
        };
        let is_plain = |part: &str| {
            part.starts_with(|first: char| first.is_ascii_alphanumeric())
                && part.bytes().all(|byte| byte.is_ascii_alphanumeric() || b".-_".contains(&byte))
        };
        let (bucket, prefix) = path.split_once('/').unwrap_or((path, ""));
        if !is_plain(bucket) || !BUCKET_CHARS.contains(&bucket.len()) {
            return refusal("a bucket's name is 3 to 63 letters, digits, dots and dashes");
        }
        let parts = prefix.split('/').filter(|part| !part.is_empty());
        if !parts.clone().all(is_plain) || prefix.len() > MAX_PREFIX_BYTES {
            return refusal("each part of the prefix is a letter or digit, and then letters, digits, `.`, `-` or `_`");
        }
        Ok(Self { bucket: bucket.to_owned(), prefix: parts.flat_map(|part| [part, "/"]).collect() })
    }
}

impl TryFrom<String> for Destination {
    type Error = StoreError;

    fn try_from(text: String) -> Result<Self, StoreError> {
        text.parse()
    }
}

impl fmt::Display for Destination {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "s3://{}/{}", self.bucket, self.prefix)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_destination_has_one_spelling_and_a_refusal_repeats_no_secret() {
        for text in ["s3://vault/north/desk-1", " S3://vault//north/desk-1/\n"] {
            assert_eq!(text.parse::<Destination>().unwrap().to_string(), "s3://vault/north/desk-1/");
        }
        assert_eq!("s3://vault".parse::<Destination>().unwrap().prefix(), "");
        for text in ["", "vault/a", "s3://", "s3://key:hush@vault/a", "s3://vault/../hush", "s3://vault/a?hush"] {
            assert!(!text.parse::<Destination>().unwrap_err().to_string().contains("hush"));
        }
    }
}
