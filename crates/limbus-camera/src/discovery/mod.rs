//! Lists the connected cameras, and finds the one that a source names.

mod rank;
#[cfg(test)]
pub(crate) mod tests;

use std::path::Path;

use limbus_files::config_dir;
use limbus_imaging::{Origin, OriginKind};

use crate::camera::{Camera, Config};
use crate::capture::{CameraSource, Plan};
use crate::error::{CameraError, Fault};
use crate::fitness::PassedOver;
use crate::identity::Identity;
use crate::kinds::{Connection, Purpose};
use crate::offers::Offers;
use crate::profile::{Profile, Profiles, program_names};
use crate::program::{PipeLink, names_pipe};
use crate::system::{self, Found};

/// Every camera on USB, every other V4L2 capture node, and every profile with a `stream` command. The order does not
/// depend on the order of plugging. No camera is started, and no command is run.
pub fn discover() -> Vec<Camera> {
    let no_driver = "has no driver; load it with `sudo modprobe uvcvideo`, then plug the camera in again";
    let offers = |found: &Found| found.number.map_or_else(|| Err(Fault::Other(no_driver.into())), system::offers);
    describe_all(system::scan(), offers, &config_dir())
}

fn describe_all(mut found: Vec<Found>, offers: impl Fn(&Found) -> Result<Offers, Fault>, folder: &Path) -> Vec<Camera> {
    let files = folder.join("cameras");
    let config = Config { folder, profiles: Profiles::read(&files).map_err(|error| error.to_string()) };
    let programs: Vec<Identity> = match &config.profiles {
        Ok(profiles) => profiles.programs().collect(),
        Err(_) => program_names(&files).iter().map(|name| Identity::off_usb(Connection::Program, name)).collect(),
    };
    found.extend(programs.into_iter().map(|identity| Found { name: identity.label.clone(), identity, number: None }));
    let describe = |one: &Found| {
        let offers = if one.identity.connection == Connection::Program { Ok(Offers::default()) } else { offers(one) };
        Camera::describe(one, one.identity.needs_port(found.iter().map(|other| &other.identity)), &offers, &config)
    };
    let mut cameras: Vec<Camera> = found.iter().map(describe).collect();
    rank::rank(&mut cameras);
    cameras
}

/// The camera that a source names: `camera` for the one that fits best, an id, `camera:SERIAL`,
/// `camera:VENDOR:PRODUCT`, `camera:@PORT`, or a path under `/dev`.
pub fn find(text: &str, purpose: Purpose) -> Result<Camera, CameraError> {
    pick(discover(), text, purpose)
}

/// Finds a camera and opens it. `-` and a named pipe are opened as streams of MJPEG or PNM frames.
pub fn open(text: &str, purpose: Purpose) -> Result<CameraSource, CameraError> {
    if !names_pipe(text) {
        return find(text, purpose)?.open(purpose);
    }
    let link = PipeLink::new(text);
    let origin = Origin::new(OriginKind::Camera, link.name());
    Ok(CameraSource::new(Plan::of_program(origin, purpose, Profile::default()), link))
}

fn pick(mut cameras: Vec<Camera>, text: &str, purpose: Purpose) -> Result<Camera, CameraError> {
    let fits = |camera: &Camera| {
        camera.passed_over != Some(PassedOver::Depth) && camera.role.is_none_or(|role| role.purpose() == purpose)
    };
    if text == "camera" {
        let wanted = match purpose {
            Purpose::Portrait => "color camera for the face",
            Purpose::Iris => "iris camera (a gray one, or one whose profile gives it that role)",
        };
        // One whose role is unknown is still found, so that its problem is shown.
        let best =
            cameras.into_iter().filter(fits).min_by_key(|camera| (camera.role.is_none(), camera.passed_over.is_some()));
        return best.ok_or(CameraError::NotFound { wanted: wanted.into() });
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
    let mut camera = cameras.pop().ok_or_else(|| CameraError::NotFound { wanted: format!("camera `{text}`") })?;
    Ok(camera.in_gray.take_if(|_| purpose == Purpose::Iris).map_or(camera, |in_gray| *in_gray))
}
