//! One connected camera, with its profile and calibration.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use limbus_imaging::{Optics, Origin, OriginKind, Trouble};
use serde::Serialize;

use crate::backend;
use crate::calibration::{Calibration, overlay};
use crate::capture::{CameraSource, Plan};
use crate::error::{CameraError, Fault};
use crate::fitness::{self, PassedOver};
use crate::identity::Identity;
use crate::kinds::{Backend, Connection, Purpose, Role};
use crate::link::DeviceLink;
use crate::mode::{self, Mode};
use crate::offers::{Offers, UnusableMode};
use crate::profile::{Profile, Profiles};
use crate::program::ProgramLink;
use crate::system::{self, Found};

#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Camera {
    /// Names this camera as a source. It outlasts replugging and restarts.
    pub id: String,
    pub name: String,
    pub identity: Identity,
    /// Where the system has it for now.
    pub device: Option<PathBuf>,
    /// The program of its `stream` command.
    pub program: Option<String>,
    /// `None` for a depth sensor, or if its modes could not be read.
    pub role: Option<Role>,
    pub infrared: bool,
    /// The name of its camera profile.
    pub profile: Option<String>,
    pub modes: Vec<Mode>,
    pub unusable_modes: Vec<UnusableMode>,
    /// The mode that it streams in. Another program does not tell that beforehand.
    pub mode: Option<Mode>,
    /// The larger mode in which it takes portraits.
    pub still_mode: Option<Mode>,
    /// The program of its `still` command, which takes its portraits.
    pub still_program: Option<String>,
    pub backend: Option<Backend>,
    pub calibration: Option<Calibration>,
    /// Whether the calibration was measured in the present mode and rotation, and so feeds the checks.
    pub calibrated: bool,
    /// Why it cannot be opened, and what to do.
    pub problem: Option<Trouble>,
    /// `None` for the best camera for the face, and for the best for the eyes.
    pub passed_over: Option<PassedOver>,
    #[serde(skip)]
    pub(crate) settings: Profile,
    /// A color camera that also offers gray, as it is when it is named for the eyes.
    #[serde(skip)]
    pub(crate) in_gray: Option<Box<Camera>>,
    #[serde(skip)]
    other_format: Option<Mode>,
    #[serde(skip)]
    stills: Vec<Mode>,
    #[serde(skip)]
    seen: Arc<Mutex<Option<Mode>>>,
    #[serde(skip)]
    port_bound: bool,
    #[serde(skip)]
    calibration_path: PathBuf,
}

/// The user's folder of settings, and the profiles in it or why they cannot be read.
pub(crate) struct Config<'a> {
    pub(crate) folder: &'a Path,
    pub(crate) profiles: Result<Profiles, String>,
}

fn bad_file(error: impl fmt::Display) -> Fault {
    Fault::Other(format!("cannot be set up: {error}"))
}

impl Camera {
    pub(crate) fn describe(
        found: &Found,
        port_bound: bool,
        offers: &Result<Offers, Fault>,
        config: &Config<'_>,
    ) -> Self {
        let as_role = |guess| {
            let mut camera = Self::new(found, port_bound, config.folder);
            let outcome = offers.clone().and_then(|offers| camera.configure(offers, guess, config));
            camera.problem = outcome.err().map(|fault| fault.trouble(&camera.label()));
            camera
        };
        let is_program = found.identity.connection == Connection::Program;
        let offered = offers.as_ref().ok().filter(|_| !is_program);
        let mut camera = as_role(offered.map_or(Role::Face, |offers| fitness::guess_role(&found.name, &offers.modes)));
        if camera.role == Some(Role::Face)
            && !camera.settings.described
            && camera.modes.iter().any(|mode| mode.format.is_gray())
        {
            camera.in_gray = Some(Box::new(as_role(Role::OneEye)));
        }
        camera
    }

    fn new(found: &Found, port_bound: bool, config: &Path) -> Self {
        let key = if port_bound { found.identity.stem_at_port() } else { found.identity.stem() };
        Self {
            id: format!("camera:{key}"),
            name: found.name.clone(),
            identity: found.identity.clone(),
            device: found.number.and_then(system::path),
            program: None,
            role: None,
            infrared: false,
            profile: None,
            modes: Vec::new(),
            unusable_modes: Vec::new(),
            mode: None,
            still_mode: None,
            still_program: None,
            backend: None,
            calibration: None,
            calibrated: false,
            problem: None,
            passed_over: None,
            settings: Profile::default(),
            in_gray: None,
            other_format: None,
            stills: Vec::new(),
            seen: Arc::default(),
            port_bound,
            calibration_path: Calibration::path(config, &key),
        }
    }

    /// Fills in all that can be known, up to the first fault.
    fn configure(&mut self, offers: Offers, guess: Role, config: &Config<'_>) -> Result<(), Fault> {
        self.modes = offers.modes.iter().copied().filter(|mode| mode.is_live()).collect();
        self.unusable_modes = offers.unusable;
        if offers.measures_depth {
            self.passed_over = Some(PassedOver::Depth);
            return Err(Fault::Other("measures depth; use the color camera of the same device".into()));
        }
        // A file that cannot be read might be this camera's, and hold its mirroring.
        let profiles = config.profiles.as_ref().map_err(bad_file)?;
        self.settings = profiles.resolve(&self.identity, guess).map_err(bad_file)?;
        let Profile { role, infrared, name, stream, still, .. } = &self.settings;
        let role = role.unwrap_or(guess);
        (self.role, self.infrared, self.profile) = (Some(role), *infrared, Some(name.clone()));
        [self.program, self.still_program] = [stream, still].map(|command| Some(command.as_ref()?.program().into()));
        stream.iter().chain(still).try_for_each(|command| command.check_installed())?;
        if stream.is_some() {
            self.backend = Some(Backend::Program);
        } else {
            self.choose_modes(&offers.modes, role)?;
        }

        // A camera that was calibrated beside a twin keeps that calibration when the twin is away.
        let at_port = Calibration::path(config.folder, &self.identity.stem_at_port());
        if at_port.exists() {
            self.calibration_path = at_port;
        }
        self.calibration = Calibration::load(&self.calibration_path)
            .map_err(|error| bad_file(format!("{error} (without this file, the camera works uncalibrated)")))?;
        // Another program's frames are held against the calibration's mode one by one.
        let holds =
            |saved: &Calibration| saved.holds_for(self.mode.unwrap_or(saved.mode), self.settings.mounting.rotation);
        self.calibrated = self.calibration.as_ref().is_some_and(holds);
        Ok(())
    }

    fn choose_modes(&mut self, offered: &[Mode], role: Role) -> Result<(), Fault> {
        let (backend, wish) = (backend::choose(self.settings.backend)?, &self.settings.mode);
        self.backend = Some(backend);
        let usable = offered.iter().copied().filter(|&mode| backend::delivers(backend, mode));
        let usable = usable.filter(|mode| role != Role::Face || !mode.format.is_gray());
        let live = usable.clone().filter(|mode| mode.is_live());
        let mode = mode::choose(live.clone(), role, wish).ok_or_else(|| {
            Fault::Other(format!(
                "has no mode that suits the role `{role}`, the back end {backend} and the profile `{}`; \
                 `limbus devices` lists its modes",
                self.settings.name
            ))
        })?;
        self.mode = Some(mode);
        if role == Role::Face {
            self.other_format = mode::choose(live.filter(|other| other.format != mode.format), role, wish);
            self.stills = mode::for_stills(usable, mode, wish);
            self.still_mode = self.stills.first().copied().filter(|_| self.still_program.is_none());
        }
        Ok(())
    }

    fn label(&self) -> String {
        format!("{} ({})", self.name, self.id)
    }

    fn check_usable(&self) -> Result<(), CameraError> {
        self.problem.clone().map_or(Ok(()), |problem| Err(problem.into()))
    }

    /// Prepares a source. The device is not touched until the source is started, and is let go when it is stopped.
    pub fn open(&self, purpose: Purpose) -> Result<CameraSource, CameraError> {
        let plan = self.plan(purpose)?;
        let link = DeviceLink { identity: self.identity.clone(), port_bound: self.port_bound, backend: plan.backend };
        Ok(match self.settings.stream.clone() {
            Some(command) => CameraSource::new(plan, ProgramLink(command)),
            None => CameraSource::new(plan, link),
        })
    }

    pub(crate) fn plan(&self, purpose: Purpose) -> Result<Plan, CameraError> {
        let only_gray = !self.modes.is_empty() && self.modes.iter().all(|mode| mode.format.is_gray());
        let streams_gray = self.mode.is_some_and(|mode| mode.format.is_gray());
        if purpose == Purpose::Portrait && (self.infrared || only_gray || streams_gray) {
            return Err(CameraError::NotForPortraits { camera: self.label() });
        }
        self.check_usable()?;
        let mut origin = Origin::new(OriginKind::Camera, self.label());
        origin.serial.clone_from(&self.identity.serial);
        origin.infrared = self.infrared;
        origin.both_eyes = self.role == Some(Role::BothEyes);
        origin.optics = self.settings.optics();
        let calibrated = self.calibration.as_ref().filter(|_| self.calibrated).map(|saved| {
            let mut measured = origin.clone();
            measured.optics = overlay(&saved.optics, &origin.optics);
            (saved.mode, measured.into())
        });
        let plan = Plan::of_program(origin, purpose, self.settings.clone());
        Ok(Plan {
            calibrated,
            mode: self.mode.unwrap_or(plan.mode),
            other_format: self.other_format,
            stills: self.stills.clone(),
            backend: self.backend.unwrap_or(plan.backend),
            seen: self.seen.clone(),
            ..plan
        })
    }

    /// Saves figures measured on this camera's frames, and returns the file. Figures that `measured` leaves out
    /// keep their saved values, if those were measured in the same mode.
    pub fn save_calibration(&mut self, measured: &Optics) -> Result<PathBuf, CameraError> {
        self.check_usable()?;
        let seen = *self.seen.lock().unwrap_or_else(PoisonError::into_inner);
        let unseen =
            || Fault::Other("shows its mode only in its frames; calibrate it live".into()).trouble(&self.label());
        let (mode, rotation) = (seen.or(self.mode).ok_or_else(unseen)?, self.settings.mounting.rotation);
        let earlier = self.calibration.as_ref().filter(|saved| saved.holds_for(mode, rotation));
        let optics = earlier.map_or_else(|| measured.clone(), |saved| overlay(measured, &saved.optics));
        let calibration = Calibration::new(optics, mode, rotation);
        calibration.save(&self.calibration_path)?;
        (self.calibration, self.calibrated) = (Some(calibration), true);
        Ok(self.calibration_path.clone())
    }
}
