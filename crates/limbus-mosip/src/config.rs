//! How a device is set up, and why it could not be.

use std::io;
use std::path::PathBuf;
use std::sync::Arc;

use limbus_api::WebOrigin;
use limbus_station::{Profile, SourceNames, Step};
use limbus_text::Language;

use crate::Environment;

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    #[error(transparent)]
    File(#[from] limbus_files::FileError),
    #[error("{}: {cause}", path.display())]
    Credentials { path: PathBuf, cause: String },
    #[error("the device's {0}")]
    Identity(&'static str),
    #[error("only cameras may be signed for in {0}; files and practice frames need the environment Developer")]
    NotACamera(Environment),
    #[error("the profile `{0}` does not write the records that MOSIP takes; let it extend `mosip`, and keep those")]
    Profile(String),
    #[error("every port from 4501 to 4600 on 127.0.0.1 is taken")]
    NoPort,
    #[error(transparent)]
    Io(#[from] io::Error),
}

#[non_exhaustive]
pub struct Config {
    /// PEM files. They are read again for each request, so that a renewal needs no restart.
    pub key: PathBuf,
    pub certificate: PathBuf,
    /// `mosip`, or one that extends it.
    pub profile: Profile,
    /// Opened anew for each stream and capture. With none named, the connected cameras serve.
    pub sources: SourceNames,
    /// `None` is Production if every source is a camera, and else Developer.
    pub environment: Option<Environment>,
    /// `None` takes the `serialNumber` of the certificate's subject, or else makes one from the whole subject.
    pub serial: Option<String>,
    pub make: String,
    pub model: String,
    /// `None` takes the organization of the certificate's subject, which is also the provider's name.
    pub provider_id: Option<String>,
    /// Of the guidance in the stream.
    pub language: Language,
    /// The web pages that may call the device.
    pub allowed_origins: Vec<WebOrigin>,
    /// Tells whether another driver has the cameras. The device is busy meanwhile.
    pub cameras_taken: Arc<dyn Fn() -> bool + Send + Sync>,
}

impl Config {
    pub fn new(key: PathBuf, certificate: PathBuf, profile: Profile) -> Self {
        Self {
            key,
            certificate,
            profile,
            sources: SourceNames::default(),
            environment: None,
            serial: None,
            make: "Limbus".into(),
            model: "Station".into(),
            provider_id: None,
            language: Language::default(),
            allowed_origins: Vec::new(),
            cameras_taken: Arc::new(|| false),
        }
    }

    /// Whether no source could feed the device with pictures of someone who is not there.
    pub(crate) fn has_only_cameras(&self, steps: &[Step]) -> bool {
        steps.iter().filter_map(|&step| self.sources.of(step)).all(limbus_camera::names_camera)
    }

    pub(crate) fn environment_in_use(&self) -> Result<Environment, Error> {
        match (self.environment, self.has_only_cameras(Step::ALL)) {
            (None, true) => Ok(Environment::Production),
            (None | Some(Environment::Developer), _) => Ok(Environment::Developer),
            (Some(environment), true) => Ok(environment),
            (Some(environment), false) => Err(Error::NotACamera(environment)),
        }
    }
}
