//! The device's key and certificate: signing with them, and following their renewal.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use base64::Engine;
use base64::engine::general_purpose::{STANDARD, URL_SAFE_NO_PAD};
use jiff::Timestamp;
use ring::rand::SystemRandom;
use ring::signature::{RSA_PKCS1_SHA256, RsaKeyPair};
use serde_json::{Value, json};

use crate::Error;
use crate::certificate::{Certificate, pem};
use crate::fault::{Code, Fault};

const MAX_FILE_BYTES: u64 = 1 << 20;

pub(crate) struct Signer {
    key: RsaKeyPair,
    pub(crate) certificate: Certificate,
}

impl Signer {
    fn read([key_path, certificate_path]: &[PathBuf; 2], [key, certificate]: &[Vec<u8>; 2]) -> Result<Self, Error> {
        let refuse = |path: &Path, cause: &str| Error::Credentials { path: path.to_owned(), cause: cause.to_owned() };
        let modern = pem(key, "PRIVATE KEY").map(|der| RsaKeyPair::from_pkcs8(&der));
        let key = modern
            .or_else(|| pem(key, "RSA PRIVATE KEY").map(|der| RsaKeyPair::from_der(&der)))
            .ok_or_else(|| refuse(key_path, "not a private key in PEM, or one that needs a password"))?
            .map_err(|_| refuse(key_path, "not an RSA key of 2048, 3072 or 4096 bits"))?;
        let certificate = pem(certificate, "CERTIFICATE").and_then(|der| Certificate::read(&der));
        let certificate = certificate.ok_or_else(|| refuse(certificate_path, "not an X.509 certificate in PEM"))?;
        if certificate.public_key != key.public().as_ref() {
            return Err(refuse(certificate_path, &format!("its first certificate is not for {}", key_path.display())));
        }
        Ok(Self { key, certificate })
    }

    pub(crate) fn check_dates(&self) -> Result<(), Fault> {
        let (from, until) = (self.certificate.validity.start(), self.certificate.validity.end());
        let expired = || Code::KeyExpired.because(format_args!("the certificate is valid from {from} to {until}"));
        self.certificate.validity.contains(&Timestamp::now()).then_some(()).ok_or_else(expired)
    }

    /// A compact JWS (RFC 7515).
    pub(crate) fn sign(&self, payload: &Value) -> Result<String, Fault> {
        let header = json!({ "alg": "RS256", "typ": "JWT", "x5c": [STANDARD.encode(&self.certificate.der)] });
        let signed = [&header, payload].map(|part| URL_SAFE_NO_PAD.encode(part.to_string())).join(".");
        let mut signature = vec![0; self.key.public().modulus_len()];
        let outcome = self.key.sign(&RSA_PKCS1_SHA256, &SystemRandom::new(), signed.as_bytes(), &mut signature);
        outcome.map_err(|_| Code::NotReady.because("the device's key could not sign"))?;
        Ok(format!("{signed}.{}", URL_SAFE_NO_PAD.encode(signature)))
    }
}

pub(crate) struct Credentials {
    /// The key's, and the certificate's.
    paths: [PathBuf; 2],
    /// The files as they last were, and the last pair that belonged together.
    known: Mutex<([Vec<u8>; 2], Arc<Signer>)>,
}

fn read_both(paths: &[PathBuf; 2]) -> Result<[Vec<u8>; 2], limbus_files::FileError> {
    let [key, certificate] = paths.each_ref().map(|path| limbus_files::read_limited(path, MAX_FILE_BYTES));
    Ok([key?, certificate?])
}

impl Credentials {
    pub(crate) fn open(key: PathBuf, certificate: PathBuf) -> Result<Self, Error> {
        let paths = [key, certificate];
        let files = read_both(&paths)?;
        let signer = Arc::new(Signer::read(&paths, &files)?);
        Ok(Self { paths, known: Mutex::new((files, signer)) })
    }

    /// The signer that the files hold now. Taking a file away withdraws the device.
    pub(crate) fn current(&self) -> Result<Arc<Signer>, Fault> {
        let mut known = self.known.lock().unwrap_or_else(PoisonError::into_inner);
        let files = read_both(&self.paths);
        let files = files.map_err(|_| Code::NotRegistered.because("the device's key or certificate cannot be read"))?;
        if files != known.0 {
            match Signer::read(&self.paths, &files) {
                Ok(signer) => known.1 = Arc::new(signer),
                // Two files cannot be replaced at once.
                Err(error) => tracing::warn!("{error}; the MOSIP device goes on with its earlier key"),
            }
            known.0 = files;
        }
        Ok(Arc::clone(&known.1))
    }

    /// The last signer that was in order, whatever has become of its files.
    pub(crate) fn last(&self) -> Arc<Signer> {
        Arc::clone(&self.known.lock().unwrap_or_else(PoisonError::into_inner).1)
    }
}
