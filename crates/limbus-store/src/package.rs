//! One enrollment as one file: a tar archive with a signed manifest, encrypted with `age`.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::io::{self, Read};

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::keys::{StationSecret, random, sha256};
use crate::{Identity, Recipient, StationKey, StoreError, clock};

const FORMAT: &str = "limbus-package";
const VERSION: u32 = 1;
pub(crate) const SUFFIX: &str = ".tar.age";
pub(crate) const MANIFEST: &str = "manifest.json";
const SIGNATURE: &str = "manifest.sig";
const PUBLIC_KEY: &str = "station.pub";
const OWN_FILES: [&str; 3] = [MANIFEST, SIGNATURE, PUBLIC_KEY];
const MAX_REFERENCE_CHARS: usize = 1000;
const MAX_FILES: usize = 64;
const MAX_NAME_BYTES: usize = 64;
const MAX_CONTENT_BYTES: usize = 256 << 20;

/// What is kept of one enrollment.
#[derive(Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Package {
    /// Free text, such as an application number. It never becomes part of a path or of the audit log.
    pub reference: String,
    /// Keeps the reference inside the encrypted package only. Otherwise lists show it, and so does a stolen disk.
    pub hide_reference: bool,
    pub practice: bool,
    /// Names are made of ASCII letters, digits, `.`, `-` and `_`.
    pub files: Vec<(String, Vec<u8>)>,
    /// For the manifest: the profile, cameras, calibration, exceptions and overrides.
    pub details: Value,
    /// Kept unencrypted beside the package, for lists, and erased with it. It must tell nothing of the person.
    pub summary: Value,
}

impl fmt::Debug for Package {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names: Vec<_> = self.files.iter().map(|(name, _)| name).collect();
        formatter
            .debug_struct("Package")
            .field("practice", &self.practice)
            .field("files", &names)
            .finish_non_exhaustive()
    }
}

impl Package {
    /// No sealed package is longer.
    pub const MAX_SEALED_BYTES: u64 = MAX_CONTENT_BYTES as u64 + (4 << 20);

    pub fn new(reference: impl Into<String>) -> Self {
        Self { reference: reference.into(), ..Self::default() }
    }

    #[must_use]
    pub fn with_file(mut self, name: impl Into<String>, bytes: Vec<u8>) -> Self {
        self.files.push((name.into(), bytes));
        self
    }

    #[must_use]
    pub fn with_practice(self, practice: bool) -> Self {
        Self { practice, ..self }
    }

    #[must_use]
    pub fn with_details(self, details: Value) -> Self {
        Self { details, ..self }
    }

    fn check(&self) -> Result<(), StoreError> {
        if self.reference.chars().count() > MAX_REFERENCE_CHARS {
            return Err(StoreError::Invalid(format!("the reference is longer than {MAX_REFERENCE_CHARS} characters")));
        }
        let mut taken = BTreeSet::from(OWN_FILES.map(String::from));
        // Compared without case, because exports are unpacked on such file systems too.
        let mut names = self.files.iter().map(|(name, _)| name);
        if let Some(name) = names.find(|name| !is_plain_name(name) || !taken.insert(name.to_ascii_lowercase())) {
            return Err(StoreError::Invalid(format!("{name:?} cannot name a file in a package, or names two")));
        }
        let bytes = self.files.iter().map(|(_, bytes)| bytes.len()).sum::<usize>() + self.details.to_string().len();
        if self.files.len() > MAX_FILES || bytes > MAX_CONTENT_BYTES {
            let limit = MAX_CONTENT_BYTES >> 20;
            return Err(StoreError::Invalid(format!("a package holds at most {MAX_FILES} files and {limit} MiB")));
        }
        Ok(())
    }

    pub(crate) fn seal(&self, secret: &StationSecret, recipients: &[Recipient]) -> Result<Sealed, StoreError> {
        self.check()?;
        let saved_at = clock::now();
        let id = format!("{}-{}", saved_at.strftime("%Y%m%dT%H%M%SZ"), hex::encode(random::<8>()?));
        let describe = |(name, bytes): &(String, Vec<u8>)| Listed {
            name: name.clone(),
            bytes: bytes.len(),
            sha256: sha256(bytes),
        };
        let manifest = Manifest {
            format: FORMAT.into(),
            version: VERSION,
            id,
            saved_at,
            station: secret.public().fingerprint(),
            reference: self.reference.clone(),
            practice: self.practice,
            files: self.files.iter().map(describe).collect(),
            details: self.details.clone(),
        };
        let bytes = self
            .archive(&manifest, secret, recipients)
            .map_err(|error| StoreError::Invalid(format!("the package could not be encrypted: {error}")))?;
        Ok(Sealed { id: manifest.id, saved_at, bytes })
    }

    fn archive(&self, manifest: &Manifest, secret: &StationSecret, recipients: &[Recipient]) -> io::Result<Vec<u8>> {
        let text = serde_json::to_vec_pretty(manifest)?;
        let (signature, key) = (secret.sign(&text), secret.public().to_pem());
        let own = [(MANIFEST, &text[..]), (SIGNATURE, &signature[..]), (PUBLIC_KEY, key.as_bytes())];
        let files = own.into_iter().chain(self.files.iter().map(|(name, bytes)| (name.as_str(), &bytes[..])));
        encrypt(&manifest.id, manifest.saved_at, files, recipients)
    }
}

fn encrypt<'a>(
    folder: &str,
    time: Timestamp,
    files: impl Iterator<Item = (&'a str, &'a [u8])>,
    recipients: &[Recipient],
) -> io::Result<Vec<u8>> {
    let keys = recipients.iter().map(Recipient::key);
    let encryptor = age::Encryptor::with_recipients(keys).map_err(io::Error::other)?;
    let mut archive = tar::Builder::new(encryptor.wrap_output(Vec::new())?);
    for (name, bytes) in files {
        let mut header = tar::Header::new_ustar();
        header.set_size(bytes.len() as u64);
        header.set_mode(0o600);
        header.set_uid(0);
        header.set_gid(0);
        header.set_mtime(time.as_second().max(0).unsigned_abs());
        archive.append_data(&mut header, format!("{folder}/{name}"), bytes)?;
    }
    archive.into_inner()?.finish()
}

/// The length of a sealed package that is followed by zeros. It may end in zeros itself, but `tar` writes whole blocks
/// and `age` adds a known amount to them, so only one length in 512 is possible.
pub(crate) fn unpadded_length(padded: &[u8]) -> usize {
    const TAR_BLOCK: usize = 512;
    const AGE_CHUNK: usize = 64 << 10;
    const AGE_TAG: usize = 16;
    const AGE_NONCE: usize = 16;
    const AGE_MAC_START: &[u8] = b"\n--- ";
    const AGE_MAC_LINE: usize = AGE_MAC_START.len() + 43 + 1;

    let least = padded.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1);
    let Some(mac) = padded.windows(AGE_MAC_START.len()).position(|window| window == AGE_MAC_START) else {
        return least;
    };
    let sealed = |archive: usize| mac + AGE_MAC_LINE + AGE_NONCE + archive + archive.div_ceil(AGE_CHUNK) * AGE_TAG;
    let possible = (TAR_BLOCK..).step_by(TAR_BLOCK).map(sealed);
    possible.take_while(|&length| length <= padded.len()).find(|&length| length >= least).unwrap_or(least)
}

/// Whether the name is safe as one part of a path, and as an argument of a command.
pub(crate) fn is_plain_name(name: &str) -> bool {
    name.len() <= MAX_NAME_BYTES
        && name.starts_with(|first: char| first.is_ascii_alphanumeric())
        && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b".-_".contains(&byte))
}

pub(crate) struct Sealed {
    pub(crate) id: String,
    pub(crate) saved_at: Timestamp,
    pub(crate) bytes: Vec<u8>,
}

#[derive(Serialize, Deserialize)]
struct Manifest {
    format: String,
    version: u32,
    id: String,
    saved_at: Timestamp,
    station: String,
    reference: String,
    practice: bool,
    files: Vec<Listed>,
    details: Value,
}

#[derive(Serialize, Deserialize)]
struct Listed {
    name: String,
    bytes: usize,
    sha256: String,
}

/// A package that was decrypted, and whose signature and hashes hold.
#[non_exhaustive]
pub struct Unsealed {
    /// Safe as the name of a folder.
    pub id: String,
    pub saved_at: Timestamp,
    pub package: Package,
    /// The manifest, its signature and the station's public key, as `tar` would unpack them.
    pub proof: Vec<(String, Vec<u8>)>,
}

/// Opens an exported package in memory, and checks that `station` signed all that it holds.
pub fn unseal(sealed: &[u8], identity: &Identity, station: &StationKey) -> Result<Unsealed, StoreError> {
    let bad = |cause: &str| StoreError::BadPackage(cause.to_owned());
    let mut files = decrypt(sealed, identity)?;
    let [Some(text), Some(signature), Some(key)] = OWN_FILES.map(|name| files.remove(name)) else {
        return Err(bad("the package lacks its manifest, signature or key"));
    };
    if !station.signed(&text, &signature) || key != station.to_pem().as_bytes() {
        return Err(bad(&format!("the package was not signed by the station {}", station.fingerprint())));
    }
    let manifest: Value = serde_json::from_slice(&text).unwrap_or_default();
    if let Some(found) = manifest["version"].as_u64().filter(|&found| found > VERSION.into()) {
        let found = found.try_into().unwrap_or(u32::MAX);
        return Err(StoreError::TooNew { what: "the package".into(), found, known: VERSION });
    }
    let manifest = Manifest::deserialize(manifest).ok();
    let manifest = manifest.filter(|manifest| manifest.format == FORMAT && is_plain_name(&manifest.id));
    let manifest = manifest.ok_or_else(|| bad("the package's manifest cannot be read"))?;

    let mut package = Package::new(manifest.reference).with_practice(manifest.practice).with_details(manifest.details);
    for listed in manifest.files {
        match files.remove(&listed.name) {
            Some(bytes) if sha256(&bytes) == listed.sha256 => package.files.push((listed.name, bytes)),
            _ => return Err(bad(&format!("{:?} is missing or is not the file that was signed", listed.name))),
        }
    }
    if let Some(name) = files.keys().next() {
        return Err(bad(&format!("{name} was added after the package was signed")));
    }
    let proof = OWN_FILES.map(String::from).into_iter().zip([text, signature, key]).collect();
    Ok(Unsealed { id: manifest.id, saved_at: manifest.saved_at, package, proof })
}

fn decrypt(sealed: &[u8], identity: &Identity) -> Result<BTreeMap<String, Vec<u8>>, StoreError> {
    let damaged = |cause: &dyn fmt::Display| StoreError::BadPackage(format!("the package is damaged: {cause}"));
    let stream = age::Decryptor::new_buffered(sealed).and_then(|decryptor| decryptor.decrypt(identity.keys()));
    let mut stream = stream.map_err(|error| match error {
        age::DecryptError::NoMatchingKeys => StoreError::BadPackage("the package is not encrypted to this key".into()),
        other => damaged(&other),
    })?;
    // Reading to the end authenticates the last chunk, and bounds all that follows by the length of the input.
    let mut archive = Vec::new();
    stream.read_to_end(&mut archive).map_err(|error| damaged(&error))?;
    unpack(&archive).map_err(|error| damaged(&error))
}

fn unpack(archive: &[u8]) -> io::Result<BTreeMap<String, Vec<u8>>> {
    let mut files = BTreeMap::new();
    for entry in tar::Archive::new(archive).entries()?.raw(true) {
        let mut entry = entry?;
        let path = String::from_utf8_lossy(&entry.path_bytes()).into_owned();
        let name = path.split_once('/').filter(|(folder, name)| is_plain_name(folder) && is_plain_name(name));
        let usable = entry.header().entry_type().is_file() && files.len() < MAX_FILES + OWN_FILES.len();
        match name {
            Some((_, name)) if usable && !files.contains_key(name) => {
                entry.read_to_end(files.entry(name.to_owned()).or_default())?;
            }
            _ => return Err(io::Error::other(format!("{path:?} does not belong in it"))),
        }
    }
    Ok(files)
}

#[cfg(test)]
mod tests;
