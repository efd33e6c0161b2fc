//! The answers to discovery, info and capture, apart from HTTP. Each may block.

use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Instant;

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use limbus_imaging::OriginKind;
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use crate::booth::{Booth, Purpose, Turn};
use crate::credentials::{Credentials, Signer};
use crate::fault::{self, Code, Fault};
use crate::identity::{Identity, unsigned};
use crate::request::{self, Hash};
use crate::terms::{self, Kind, PURPOSE, SERVICE_VERSION, SPEC_VERSION};
use crate::{Config, Environment, Error, capture};

/// Software keys.
const CERTIFICATION: &str = "L0";

pub(crate) struct Service {
    pub(crate) config: Config,
    pub(crate) address: SocketAddr,
    pub(crate) booth: Arc<Booth>,
    credentials: Credentials,
    identity: Identity,
    environment: Environment,
}

impl Service {
    pub(crate) fn new(config: Config, address: SocketAddr) -> Result<Self, Error> {
        let credentials = Credentials::open(config.key.clone(), config.certificate.clone())?;
        let identity = Identity::new(&config, &credentials.last().certificate)?;
        let (environment, booth) = (config.environment_in_use()?, Arc::new(Booth::new(&config)?));
        Ok(Self { config, address, booth, credentials, identity, environment })
    }

    /// Clients append a path to this.
    pub(crate) fn base_url(&self) -> String {
        format!("http://{}/", self.address)
    }

    fn valid_signer(&self) -> Result<Arc<Signer>, Fault> {
        self.credentials.current().and_then(|signer| signer.check_dates().map(|()| signer))
    }

    fn check_ready(&self, kind: Kind) -> Result<(), Fault> {
        self.valid_signer().and_then(|_| self.booth.check_ready(kind.steps()))
    }

    /// What discovery and info have in common.
    fn describe(&self, kind: Kind, fault: Option<&Fault>, digital_id: String) -> Value {
        let (status, purpose) = match fault.map(|fault| fault.code) {
            None => ("Ready", PURPOSE),
            Some(Code::Busy) => ("Busy", PURPOSE),
            Some(Code::NotRegistered) => ("Not Registered", ""),
            Some(_) => ("Not Ready", PURPOSE),
        };
        json!({
            "deviceId": kind.device_id(),
            "deviceCode": self.identity.serial,
            "deviceStatus": status,
            "certification": CERTIFICATION,
            "serviceVersion": SERVICE_VERSION,
            "deviceSubId": kind.sub_ids().iter().map(|(id, _)| *id).collect::<Vec<_>>(),
            "callbackId": self.base_url(),
            "digitalId": digital_id,
            "specVersion": [SPEC_VERSION],
            "purpose": purpose,
        })
    }

    pub(crate) fn discover(&self, kind: Kind) -> Value {
        let fault = self.check_ready(kind).err();
        let mut device = self.describe(kind, fault.as_ref(), unsigned(&self.identity.digital_id(kind)));
        device["error"] = fault::report(fault.as_ref());
        device
    }

    pub(crate) fn info(&self, kind: Kind) -> Result<Value, Fault> {
        let (fault, signer) = (self.check_ready(kind).err(), self.credentials.last());
        let registered = fault.as_ref().is_none_or(|fault| fault.code != Code::NotRegistered);
        let seal = |value: &Value| if registered { signer.sign(value) } else { Ok(unsigned(value)) };
        let mut info = self.describe(kind, fault.as_ref(), seal(&self.identity.digital_id(kind))?);
        info["firmware"] = SERVICE_VERSION.into();
        info["env"] = if registered { self.environment.name() } else { "None" }.into();
        Ok(json!({ "deviceInfo": seal(&info)?, "error": fault::report(fault.as_ref()) }))
    }

    pub(crate) fn begin_stream(&self, request: &request::Stream) -> Result<Turn, Fault> {
        self.valid_signer().and_then(|_| self.booth.begin(Purpose::Stream, request.steps))
    }

    pub(crate) fn begin_capture(&self, request: &request::Capture) -> Result<Turn, Fault> {
        self.valid_signer()?;
        self.check_origin(request, self.config.has_only_cameras(&request.steps))?;
        self.booth.begin(Purpose::Capture, &request.steps)
    }

    /// A signature says that a person stood before the device. Only developers may have it without that.
    fn check_origin(&self, request: &request::Capture, from_camera: bool) -> Result<(), Fault> {
        let allowed = from_camera || self.environment == Environment::Developer && request.from_developer;
        let cause = "files and practice frames are signed only in the environment Developer";
        allowed.then_some(()).ok_or_else(|| Code::NotACamera.because(cause))
    }

    /// The entries of `biometrics`.
    pub(crate) fn capture(&self, turn: &Turn, request: &request::Capture, asked: Instant) -> Result<Vec<Value>, Fault> {
        let taken = capture::run(turn, request, asked)?;
        self.check_origin(request, taken.iter().all(|taken| taken.frame.origin.kind == OriginKind::Camera))?;
        let signer = self.valid_signer()?;
        let digital_id = signer.sign(&self.identity.digital_id(request.kind))?;
        let mut hash = request.previous_hash;
        let entry = |taken: &capture::Taken| {
            hash = chained(&hash, &taken.record);
            let mut data = json!({
                "digitalId": digital_id,
                "deviceCode": self.identity.serial,
                "deviceServiceVersion": SERVICE_VERSION,
                "bioType": request.kind.name(),
                "purpose": PURPOSE,
                "env": self.environment.name(),
                "bioValue": URL_SAFE_NO_PAD.encode(&taken.record),
                "transactionId": request.transaction_id,
                "timestamp": terms::now(),
                "requestedScore": request.score.to_string(),
                "qualityScore": taken.score.to_string(),
            });
            // The toolkit's schema takes no value for a face, not even null.
            if let Some(eye) = terms::segment(taken.step) {
                data["bioSubType"] = eye.into();
            }
            Ok(biometric(&signer.sign(&data)?, &hex::encode_upper(hash), None))
        };
        taken.iter().map(entry).collect()
    }
}

pub(crate) fn biometric(data: &str, hash: &str, fault: Option<&Fault>) -> Value {
    json!({ "specVersion": SPEC_VERSION, "data": data, "hash": hash, "error": fault::report(fault) })
}

fn chained(previous: &Hash, record: &[u8]) -> Hash {
    Sha256::new().chain_update(previous).chain_update(Sha256::digest(record)).finalize().into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_chain_hashes_bytes_and_not_their_text() {
        let first = hex::encode_upper(chained(&Sha256::digest([]).into(), b"abc"));
        assert_eq!(first, "BDDBDF7E9DF02F902EE5DD61B2B513D7566A2112FF97DB7DC3B6D184A43EF0E3");
    }
}
