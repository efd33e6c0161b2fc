//! Connected cameras, each with its profile and calibration.

use std::fmt;
use std::path::{Path, PathBuf};

use limbus_files::config_dir;
use limbus_imaging::{Optics, Origin, OriginKind, Trouble};
use serde::{Deserialize, Serialize};

use crate::backend::UsbLink;
use crate::calibration::overlay;
use crate::capture::Plan;
use crate::error::Fault;
use crate::profile::{Profile, Profiles};
use crate::system::{self, Found};
use crate::{Backend, Calibration, CameraError, CameraSource, Identity, Mode, mode};

/// What a camera is mounted for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Role {
    Face,
    OneEye,
    BothEyes,
}

/// What a camera is opened for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Purpose {
    Portrait,
    Iris,
}

impl Role {
    pub const fn purpose(self) -> Purpose {
        match self {
            Self::Face => Purpose::Portrait,
            Self::OneEye | Self::BothEyes => Purpose::Iris,
        }
    }
}

impl fmt::Display for Role {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Face => "face",
            Self::OneEye => "one eye",
            Self::BothEyes => "both eyes",
        })
    }
}

#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Camera {
    /// Names this camera as a source. It outlasts replugging and restarts.
    pub id: String,
    pub name: String,
    pub identity: Identity,
    /// Where the system has it for now.
    pub device: Option<PathBuf>,
    /// `None` if its modes could not be read and no profile gives it.
    pub role: Option<Role>,
    pub infrared: bool,
    /// The name of its camera profile.
    pub profile: Option<String>,
    pub modes: Vec<Mode>,
    /// The mode that it streams in.
    pub mode: Option<Mode>,
    pub backend: Option<Backend>,
    pub calibration: Option<Calibration>,
    /// Whether the calibration was measured in the present mode and rotation, and so feeds the checks.
    pub calibrated: bool,
    /// Why it cannot be opened, and what to do.
    pub problem: Option<Trouble>,
    #[serde(skip)]
    settings: Profile,
    #[serde(skip)]
    port_bound: bool,
    #[serde(skip)]
    calibration_path: PathBuf,
}

/// Every connected USB camera, in an order that does not depend on the order of plugging. Empty where there is no USB.
pub fn discover() -> Vec<Camera> {
    let no_driver = "has no driver; load it with `sudo modprobe uvcvideo`, then plug the camera in again";
    let found = system::scan();
    let modes = |found: &Found| found.number.map_or_else(|| Err(Fault::Other(no_driver.into())), system::modes);
    describe_all(&found, modes, &config_dir())
}

fn describe_all(found: &[Found], modes: impl Fn(&Found) -> Result<Vec<Mode>, Fault>, config: &Path) -> Vec<Camera> {
    let profiles = Profiles::read(&config.join("cameras")).map_err(|error| error.to_string());
    let describe = |one: &Found| {
        let mut camera = Camera::new(one, one.identity.needs_port(found.iter().map(|other| &other.identity)), config);
        let outcome = camera.configure(modes(one), &profiles, config);
        camera.problem = outcome.err().map(|fault| fault.trouble(&camera.label()));
        camera
    };
    found.iter().map(describe).collect()
}

/// The camera that a source names: `camera` for the first one whose role fits, an id, `camera:SERIAL`,
/// `camera:VENDOR:PRODUCT`, `camera:@PORT`, or a path under `/dev`.
pub fn find(text: &str, purpose: Purpose) -> Result<Camera, CameraError> {
    pick(discover(), text, purpose)
}

/// Finds a camera and opens it.
pub fn open(text: &str, purpose: Purpose) -> Result<CameraSource, CameraError> {
    find(text, purpose)?.open(purpose)
}

fn pick(mut cameras: Vec<Camera>, text: &str, purpose: Purpose) -> Result<Camera, CameraError> {
    let fits = |camera: &Camera| camera.role.is_none_or(|role| role.purpose() == purpose);
    if text == "camera" {
        let wanted = match purpose {
            Purpose::Portrait => "color camera for the face",
            Purpose::Iris => "iris camera (a gray one, or one whose profile gives it that role)",
        };
        let first = cameras.into_iter().filter(fits).min_by_key(|camera| camera.role.is_none());
        return first.ok_or(CameraError::NotFound { wanted: wanted.into() });
    }
    let path = std::fs::canonicalize(text).ok();
    cameras.retain(|camera| match text.strip_prefix("camera:") {
        Some(name) => camera.identity.answers_to(name),
        None => path.is_some() && camera.device == path,
    });
    // The color and the infrared camera of one device share their serial.
    if cameras.iter().any(fits) {
        cameras.retain(fits);
    }
    if cameras.len() > 1 {
        let candidates = cameras.into_iter().map(|camera| camera.id).collect();
        return Err(CameraError::Ambiguous { typed: text.into(), candidates });
    }
    cameras.pop().ok_or_else(|| CameraError::NotFound { wanted: format!("USB camera `{text}`") })
}

impl Camera {
    fn new(found: &Found, port_bound: bool, config: &Path) -> Self {
        let key = if port_bound { found.identity.stem_at_port() } else { found.identity.stem() };
        Self {
            id: format!("camera:{key}"),
            name: found.name.clone(),
            identity: found.identity.clone(),
            device: found.number.and_then(system::path),
            role: None,
            infrared: false,
            profile: None,
            modes: Vec::new(),
            mode: None,
            backend: None,
            calibration: None,
            calibrated: false,
            problem: None,
            settings: Profile::default(),
            port_bound,
            calibration_path: Calibration::path(config, &key),
        }
    }

    /// Fills in all that can be known, up to the first fault.
    fn configure(
        &mut self,
        modes: Result<Vec<Mode>, Fault>,
        profiles: &Result<Profiles, String>,
        config: &Path,
    ) -> Result<(), Fault> {
        let bad_file = |error: &dyn fmt::Display| Fault::Other(format!("cannot be set up: {error}"));
        self.modes = modes?;
        // A sensor without color often offers YUYV too, for programs that know nothing else.
        let guess = if self.modes.iter().any(|mode| mode.format.is_gray()) { Role::OneEye } else { Role::Face };
        // A file that cannot be read might be this camera's, and hold its mirroring.
        let profiles = profiles.as_ref().map_err(|error| bad_file(error))?;
        self.settings = profiles.resolve(&self.identity, guess).map_err(|error| bad_file(&error))?;
        let role = self.settings.role.unwrap_or(guess);
        (self.role, self.infrared, self.profile) =
            (Some(role), self.settings.infrared, Some(self.settings.name.clone()));

        let backend = Backend::choose(&self.settings)?;
        self.backend = Some(backend);
        let usable = self.modes.iter().copied().filter(|&mode| backend.delivers(mode));
        let usable = usable.filter(|mode| role != Role::Face || !mode.format.is_gray());
        let mode = mode::choose(usable, role, &self.settings.mode).ok_or_else(|| {
            Fault::Other(format!(
                "has no mode that suits the role `{role}`, the back end {backend} and the profile `{}`; \
                 `limbus devices` lists its modes",
                self.settings.name
            ))
        })?;
        self.mode = Some(mode);

        // A camera that was calibrated beside a twin keeps that calibration when the twin is away.
        let at_port = Calibration::path(config, &self.identity.stem_at_port());
        if at_port.exists() {
            self.calibration_path = at_port;
        }
        self.calibration = Calibration::load(&self.calibration_path)
            .map_err(|error| bad_file(&format!("{error} (without this file, the camera works uncalibrated)")))?;
        let rotation = self.settings.mounting.rotation;
        self.calibrated = self.calibration.as_ref().is_some_and(|saved| saved.holds_for(mode, rotation));
        Ok(())
    }

    fn label(&self) -> String {
        format!("{} ({})", self.name, self.id)
    }

    fn working_mode(&self) -> Result<Mode, CameraError> {
        let problem = || self.problem.clone().unwrap_or_else(|| Fault::Unplugged.trouble(&self.label()));
        Ok(self.mode.filter(|_| self.problem.is_none()).ok_or_else(problem)?)
    }

    fn measured_optics(&self) -> Optics {
        self.calibration.as_ref().filter(|_| self.calibrated).map(|saved| saved.optics.clone()).unwrap_or_default()
    }

    /// Prepares a source. The device is not touched until the source is started, and is let go when it is stopped.
    pub fn open(&self, purpose: Purpose) -> Result<CameraSource, CameraError> {
        let plan = self.plan(purpose)?;
        let link = UsbLink { identity: self.identity.clone(), port_bound: self.port_bound };
        Ok(CameraSource::new(plan, link))
    }

    pub(crate) fn plan(&self, purpose: Purpose) -> Result<Plan, CameraError> {
        let refusal = || CameraError::NotForPortraits { camera: self.label() };
        let has_color = self.modes.is_empty() || self.modes.iter().any(|mode| !mode.format.is_gray());
        if purpose == Purpose::Portrait && (self.infrared || !has_color) {
            return Err(refusal());
        }
        let mode = self.working_mode()?;
        if purpose == Purpose::Portrait && mode.format.is_gray() {
            return Err(refusal());
        }
        let mut origin = Origin::new(OriginKind::Camera, self.label());
        origin.serial.clone_from(&self.identity.serial);
        origin.infrared = self.infrared;
        origin.both_eyes = self.role == Some(Role::BothEyes);
        origin.optics = overlay(&self.measured_optics(), &self.settings.optics());
        let backend = self.backend.unwrap_or(Backend::Nokhwa);
        Ok(Plan { origin: origin.into(), purpose, mode, backend, profile: self.settings.clone() })
    }

    /// Saves figures measured on this camera's frames, and returns the file. Figures that `measured` leaves out
    /// keep their saved values, if those were measured in the same mode.
    pub fn save_calibration(&mut self, measured: &Optics) -> Result<PathBuf, CameraError> {
        let optics = overlay(measured, &self.measured_optics());
        let calibration = Calibration::new(optics, self.working_mode()?, self.settings.mounting.rotation);
        calibration.save(&self.calibration_path)?;
        (self.calibration, self.calibrated) = (Some(calibration), true);
        Ok(self.calibration_path.clone())
    }
}

#[cfg(test)]
pub(crate) mod tests;
