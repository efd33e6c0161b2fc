//! Who has the cameras: nobody, a stream, or a capture.

use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use limbus_records::{Codec, Format};
use limbus_station::{IrisImage, Practice, Profile, Snapshot, SourceNames, Sources, Station, Step, Subject};

use crate::fault::{Code, Fault};
use crate::{Config, Error};

/// Longer than any request lasts.
const NEVER_SECONDS: f64 = 3600.0;

#[derive(Default)]
struct Users {
    /// Counts the turns that were begun.
    last: u64,
    stream: Option<u64>,
    capture: Option<u64>,
}

pub(crate) struct Booth {
    /// It is the device's alone, so that nothing that another driver's client holds can show its applicants.
    station: Station,
    pub(crate) profile: Profile,
    names: SourceNames,
    taken_elsewhere: Arc<dyn Fn() -> bool + Send + Sync>,
    /// The station is begun and canceled only under this lock.
    users: Mutex<Users>,
}

/// The use of the cameras by one request. The last to end erases what the station holds.
pub(crate) struct Turn {
    booth: Arc<Booth>,
    number: u64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    Stream,
    Capture,
}

impl Booth {
    pub(crate) fn new(config: &Config) -> Result<Self, Error> {
        let records = &config.profile.records;
        let (face, iris) = (&records.face, &records.iris);
        let suits = records.for_mosip
            && (face.format, face.codec) == (Format::Face2011, Codec::Jp2Lossless)
            && (iris.enabled, iris.format, iris.codec) == (true, Format::Iris2011, Codec::Jp2Lossless)
            && (iris.image, iris.max_bits, records.polar.enabled) == (IrisImage::Cropped, 8, false);
        if !suits {
            return Err(Error::Profile(config.profile.name.clone()));
        }
        Ok(Self {
            station: Station::new(config.profile.clone(), Sources::new(), None),
            profile: config.profile.clone(),
            names: config.sources.clone(),
            taken_elsewhere: Arc::clone(&config.cameras_taken),
            users: Mutex::default(),
        })
    }

    fn users(&self) -> MutexGuard<'_, Users> {
        self.users.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn is_in_use(&self) -> bool {
        let users = self.users();
        users.stream.or(users.capture).is_some()
    }

    /// The sources of these steps alone. Cameras may have been plugged in since the last look.
    fn names_for(&self, steps: &[Step]) -> Result<SourceNames, Fault> {
        let (all, mut names) = (self.names.clone().or_connected(), SourceNames::default());
        for &step in steps {
            let name = all.of(step).ok_or_else(|| Code::NotReady.because(format_args!("the {step} has no camera")))?;
            match step {
                Step::Face => names.face = Some(name.to_owned()),
                Step::RightEye => names.iris_right = Some(name.to_owned()),
                _ => names.iris_left = Some(name.to_owned()),
            }
        }
        Ok(names)
    }

    /// A stream leaves the device ready, as clients capture while they watch.
    pub(crate) fn check_ready(&self, steps: &[Step]) -> Result<(), Fault> {
        if self.users().capture.is_some() || (self.taken_elsewhere)() {
            return Err(Fault::busy());
        }
        let names = self.names_for(steps)?;
        for (step, name) in steps.iter().filter_map(|&step| Some((step, names.of(step)?))) {
            if limbus_camera::names_camera(name) {
                // This finds the camera, and leaves it untouched.
                let purpose = step.side().map_or(limbus_camera::Purpose::Portrait, |_| limbus_camera::Purpose::Iris);
                limbus_camera::open(name, purpose).map_err(|error| Code::NotReady.because(error))?;
            } else if ![SourceNames::PRACTICE, "-"].contains(&name) && !Path::new(name).exists() {
                return Err(Code::NotReady.because(format_args!("the source of the {step} is gone")));
            }
        }
        Ok(())
    }

    /// Starts the station afresh, so that no frame from before the request is used. A new stream ends an older one.
    pub(crate) fn begin(self: &Arc<Self>, purpose: Purpose, steps: &[Step]) -> Result<Turn, Fault> {
        let mut users = self.users();
        if users.capture.is_some() || (self.taken_elsewhere)() {
            return Err(Fault::busy());
        }
        let sources = Sources::open(&self.names_for(steps)?, Practice::Live).map_err(|error| match error {
            limbus_station::Error::Source(cause) => Code::NotReady.because(cause),
            // The text would name a file, and such names often hold a person's.
            _ => Code::NotReady.because("a source cannot be read"),
        })?;
        let mut profile = self.profile.clone();
        profile.steps = steps.to_vec();
        profile.steps.sort();
        // The request's score and time decide when to capture, so the station only watches and guides.
        (profile.timing.steady_seconds, profile.timing.timeout_seconds) = (NEVER_SECONDS, NEVER_SECONDS);
        let begun = self.station.cancel().and_then(|()| self.station.set_profile(profile)).and_then(|()| {
            self.station.set_sources(sources);
            self.station.begin("", Subject::default())
        });
        begun.map_err(|refusal| Code::NotReady.because(refusal))?;
        users.last += 1;
        let number = users.last;
        *(if purpose == Purpose::Stream { &mut users.stream } else { &mut users.capture }) = Some(number);
        Ok(Turn { booth: Arc::clone(self), number })
    }
}

impl Turn {
    pub(crate) fn station(&self) -> &Station {
        &self.booth.station
    }

    pub(crate) fn profile(&self) -> &Profile {
        &self.booth.profile
    }

    /// What the station shows, unless the turn is over.
    pub(crate) fn look(&self) -> Option<Snapshot> {
        let users = self.booth.users();
        [users.stream, users.capture].contains(&Some(self.number)).then(|| self.station().snapshot())
    }

    /// Commands the station, unless the turn is over and the station may be with someone else.
    pub(crate) fn command<T>(&self, command: impl FnOnce(&Station) -> T) -> Option<T> {
        let users = self.booth.users();
        (users.capture == Some(self.number)).then(|| command(self.station()))
    }

    /// A capture ends the stream that watched it, too.
    pub(crate) fn end(&self) {
        let mut users = self.booth.users();
        if users.capture == Some(self.number) {
            (users.capture, users.stream) = (None, None);
        }
        users.stream.take_if(|number| *number == self.number);
        if users.stream.or(users.capture).is_none() {
            // Only saving can refuse this, and the device never saves.
            _ = self.station().cancel();
        }
    }
}

impl Drop for Turn {
    fn drop(&mut self) {
        self.end();
    }
}
