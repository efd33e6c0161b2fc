//! The MOSIP device beside the API.

use std::path::PathBuf;
use std::sync::Arc;

use limbus_mosip::{Config, Device, Environment};
use limbus_station::{Phase, Profile, Station};

#[derive(clap::Args)]
#[group(id = "mosip-device")]
#[command(next_help_heading = "MOSIP")]
pub(super) struct Args {
    /// Also be a MOSIP registration device. Its protocol has no authentication: any local program can use the cameras
    #[arg(long, requires_all = ["device_key", "device_cert"])]
    mosip: bool,
    /// The device's RSA key, in PEM
    #[arg(long, value_name = "FILE", requires = "mosip")]
    device_key: Option<PathBuf>,
    /// The key's certificate, in PEM. Both files are read again when they change
    #[arg(long, value_name = "FILE", requires = "mosip")]
    device_cert: Option<PathBuf>,
    /// Developer, Staging, Pre-Production or Production [default: Production if all sources are cameras, else Developer]
    #[arg(long, value_name = "NAME", requires = "mosip")]
    device_env: Option<Environment>,
    /// 12 to 64 letters and digits [default: from the certificate's subject]
    #[arg(long, value_name = "TEXT", requires = "mosip")]
    device_serial: Option<String>,
    /// The make, as registered with MOSIP [default: Limbus]
    #[arg(long, value_name = "TEXT", requires = "mosip")]
    device_make: Option<String>,
    /// The model, as registered with MOSIP [default: Station]
    #[arg(long, value_name = "TEXT", requires = "mosip")]
    device_model: Option<String>,
    /// The provider's partner id [default: the certificate's organization]
    #[arg(long, value_name = "TEXT", requires = "mosip")]
    device_provider_id: Option<String>,
}

impl Args {
    /// Starts the device if it was asked for. It and the API then take turns at the cameras.
    pub(super) fn start(self, station: &Arc<Station>, api: &mut limbus_api::Config) -> anyhow::Result<Option<Device>> {
        let (Some(key), Some(certificate)) = (self.device_key, self.device_cert) else { return Ok(None) };
        let chosen = Profile::clone(&station.snapshot().profile);
        let profile = if chosen.records.for_mosip { chosen } else { Profile::load("mosip")? };
        let mut config = Config::new(key, certificate, profile);
        (config.sources, config.language) = (api.sources.clone(), api.language);
        (config.allowed_origins, config.environment) = (api.allowed_origins.clone(), self.device_env);
        (config.serial, config.provider_id) = (self.device_serial, self.device_provider_id);
        config.make = self.device_make.unwrap_or(config.make);
        config.model = self.device_model.unwrap_or(config.model);
        let station = Arc::downgrade(station);
        config.cameras_taken = Arc::new(move || {
            station.upgrade().is_some_and(|station| !matches!(station.snapshot().phase, Phase::Idle | Phase::Done))
        });
        let device = Device::start(config)?;
        api.cameras_taken = device.camera_use();
        Ok(Some(device))
    }
}
