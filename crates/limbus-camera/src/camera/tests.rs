use std::fs;

use limbus_imaging::TroubleKind;
use tempfile::TempDir;

use super::*;
use crate::PixelFormat::{self, Grey, Yuyv};
use crate::identity::tests::identity;
use crate::mode::tests::mode;
use crate::profile::tests::MATCH;

/// A config folder, and cameras that exist on paper.
pub(crate) struct Desk(TempDir);

impl Desk {
    pub(crate) fn with_profile(text: &str) -> Self {
        let desk = Self(TempDir::new().unwrap());
        fs::create_dir(desk.0.path().join("cameras")).unwrap();
        desk.set_profile(text);
        desk
    }

    fn set_profile(&self, text: &str) {
        fs::write(self.0.path().join("cameras/mine.toml"), format!("{text}{MATCH}")).unwrap();
    }

    pub(crate) fn connect(&self, cameras: &[(&str, Result<Mode, Fault>)]) -> Vec<Camera> {
        let describe = |(number, (serial, _)): (u32, &(&str, _))| Found {
            identity: identity(Some(serial), &format!("1-{number}")),
            name: "Camera".into(),
            number: Some(number),
        };
        let found: Vec<Found> = (0..).zip(cameras).map(describe).collect();
        let modes = |found: &Found| cameras[found.number.unwrap() as usize].1.clone().map(|mode| vec![mode]);
        describe_all(&found, modes, self.0.path())
    }

    fn one(&self, format: PixelFormat) -> Camera {
        self.connect(&[("A", vga(format))]).remove(0)
    }
}

fn vga(format: PixelFormat) -> Result<Mode, Fault> {
    Ok(mode(format, 640, 480, 30.0))
}

#[test]
fn gray_and_infrared_cameras_take_no_portraits_whatever_their_role() {
    let cases = [("", Grey), ("role = 'face'", Grey), ("role = 'one-eye'", Yuyv), ("infrared = true", Yuyv)];
    for (profile, format) in cases {
        let refused = Desk::with_profile(profile).one(format).open(Purpose::Portrait);
        assert!(matches!(refused, Err(CameraError::NotForPortraits { .. })), "{profile} {format}");
    }
    assert!(Desk::with_profile("").one(Yuyv).open(Purpose::Portrait).is_ok());
}

#[test]
fn a_name_picks_one_camera_or_says_why_not() {
    let cameras = Desk::with_profile("").connect(&[("A", vga(Yuyv)), ("B", vga(Grey)), ("B", vga(Grey))]);
    let pick = |text, purpose| pick(cameras.clone(), text, purpose).map(|camera| camera.id);
    assert_eq!(pick("camera", Purpose::Portrait).unwrap(), "camera:1209-000a-A-if0");
    assert_eq!(pick("camera", Purpose::Iris).unwrap(), "camera:1209-000a-B-if0@1-1");
    assert_eq!(pick("camera:1209:000a", Purpose::Portrait).unwrap(), cameras[0].id);
    for camera in &cameras {
        assert_eq!(pick(&camera.id, Purpose::Iris).unwrap(), camera.id);
    }
    assert!(matches!(pick("camera:B", Purpose::Iris), Err(CameraError::Ambiguous { .. })));
    assert!(matches!(pick("camera:C", Purpose::Iris), Err(CameraError::NotFound { .. })));
    assert!(matches!(pick("/dev/video999", Purpose::Iris), Err(CameraError::NotFound { .. })));
}

#[test]
fn a_camera_without_permission_is_found_so_that_the_remedy_is_shown() {
    let cameras = Desk::with_profile("").connect(&[("A", Err(Fault::NoPermission))]);
    let opened = pick(cameras, "camera", Purpose::Iris).unwrap().open(Purpose::Iris);
    let Err(CameraError::Unusable(trouble)) = opened else { panic!("it opened") };
    assert!(trouble.kind == TroubleKind::NoPermission && trouble.detail.contains("usermod"));
}

#[test]
fn a_broken_profile_stops_the_camera_rather_than_lose_its_mirroring() {
    let error = Desk::with_profile("mounting.mirored = true").one(Grey).open(Purpose::Iris).err().unwrap();
    assert!(error.to_string().contains("mine.toml, line 1: unknown key `mirored`"), "{error}");
}

#[test]
fn calibrations_add_up_and_feed_the_origin_until_the_mode_changes() {
    let desk = Desk::with_profile("optics.wavelength_nm = 850");
    let (mut aspect, mut noise) = (Optics::default(), Optics::default());
    (aspect.pixel_aspect, noise.signal_to_noise_db) = (Some(1.004), Some(42.0));
    desk.one(Grey).save_calibration(&aspect).unwrap();
    desk.one(Grey).save_calibration(&noise).unwrap();
    let figures = |camera: Camera| {
        let optics = camera.plan(Purpose::Iris).unwrap().origin.optics.clone();
        (optics.pixel_aspect, optics.signal_to_noise_db, optics.wavelength_nm)
    };
    assert_eq!(figures(desk.one(Grey)), (Some(1.004), Some(42.0), Some(850.0)));
    assert_eq!(figures(desk.connect(&[("B", vga(Grey))]).remove(0)), (None, None, Some(850.0)));
    desk.set_profile("mounting.rotation = 90");
    assert_eq!(figures(desk.one(Grey)), (None, None, None));
}
