use std::fs;

use limbus_imaging::{Optics, TroubleKind};
use tempfile::TempDir;

use super::*;
use crate::identity::tests::identity;
use crate::kinds::Role;
use crate::mode::Mode;
use crate::mode::PixelFormat::{self, Grey, Yuyv};
use crate::mode::tests::mode;
use crate::profile::tests::MATCH;

pub(crate) type Listing = &'static [(&'static [u8; 4], u32, u32, f64)];
pub(crate) type Device = (&'static str, &'static [Listing]);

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
        let offers =
            |found: &Found| cameras[found.number.unwrap() as usize].1.clone().map(|mode| Offers::from_iter([mode]));
        describe_all(found, offers, self.0.path())
    }

    /// Each device has a name, which is also its serial, and one listing for each of its cameras.
    pub(crate) fn connect_devices(&self, devices: &[Device]) -> Vec<Camera> {
        let (mut found, mut listings) = (Vec::new(), Vec::new());
        for (port, &(name, cameras)) in devices.iter().enumerate() {
            for (interface, &listing) in (0..).step_by(2).zip(cameras) {
                let identity = match name.strip_prefix("node ") {
                    Some(name) => Identity::off_usb(Connection::Node, name),
                    None => Identity { interface, ..identity(Some(name), &format!("1-{port}")) },
                };
                found.push(Found { identity, name: name.into(), number: Some(listings.len() as u32) });
                listings.push(listing);
            }
        }
        let offers = |found: &Found| {
            let mut offers = Offers::default();
            for &(code, width, height, fps) in listings[found.number.unwrap() as usize] {
                offers.add(code, width, height, fps);
            }
            Ok(offers)
        };
        describe_all(found, offers, self.0.path())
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
        let optics = camera.plan(Purpose::Iris).unwrap().origin_in(camera.mode.unwrap()).optics.clone();
        (optics.pixel_aspect, optics.signal_to_noise_db, optics.wavelength_nm)
    };
    assert_eq!(figures(desk.one(Grey)), (Some(1.004), Some(42.0), Some(850.0)));
    assert_eq!(figures(desk.connect(&[("B", vga(Grey))]).remove(0)), (None, None, Some(850.0)));
    desk.set_profile("mounting.rotation = 90");
    assert_eq!(figures(desk.one(Grey)), (None, None, None));
}

const BRIO: Device = (
    "Brio",
    &[
        &[(b"MJPG", 1920, 1080, 30.0), (b"MJPG", 4096, 2160, 30.0), (b"YUYV", 640, 480, 30.0)],
        &[(b"GREY", 340, 340, 30.0)],
    ],
);
const WEBCAM: Device = ("Webcam", &[&[(b"MJPG", 1280, 720, 30.0)]]);
const IRIS: Device = ("Iris", &[&[(b"GREY", 640, 480, 30.0)]]);
const REALSENSE: Device =
    ("RealSense", &[&[(b"Z16 ", 1280, 720, 30.0)], &[(b"GREY", 1280, 800, 30.0)], &[(b"YUYV", 1920, 1080, 30.0)]]);

/// The serial and interface of the camera that `camera` means, and why each was passed over.
fn choice(devices: &[Device], purpose: Purpose) -> (Option<String>, Vec<Option<PassedOver>>) {
    let cameras = Desk::with_profile("").connect_devices(devices);
    let reasons = cameras.iter().map(|camera| camera.passed_over).collect();
    let chosen = pick(cameras, "camera", purpose).ok();
    (chosen.map(|camera| camera.id.trim_start_matches("camera:").trim_start_matches("1209-000a-").into()), reasons)
}

#[test]
fn no_login_sensor_comes_before_an_iris_camera_or_takes_a_portrait() {
    let sensors: [Device; 4] = [
        BRIO,
        ("Hello", &[&[(b"GREY", 640, 360, 30.0)]]),
        ("Hello", &[&[(b"YUYV", 340, 340, 30.0)]]),
        ("Laptop", &[&[(b"MJPG", 1280, 720, 30.0)], &[(b"GREY", 640, 480, 30.0)]]),
    ];
    for sensor in sensors {
        let (chosen, reasons) = choice(&[sensor, IRIS], Purpose::Iris);
        assert_eq!((chosen.as_deref(), reasons[sensor.1.len() - 1]), (Some("Iris-if0"), Some(PassedOver::LoginSensor)));
    }
    assert_eq!(choice(&[sensors[2]], Purpose::Portrait).0, None);
}

#[test]
fn of_a_depth_camera_only_the_color_node_is_ever_chosen() {
    let depth = Some(PassedOver::Depth);
    assert_eq!(choice(&[REALSENSE], Purpose::Portrait), (Some("RealSense-if4".into()), vec![depth, depth, None]));
    assert_eq!(choice(&[REALSENSE], Purpose::Iris).0, None);
    assert_eq!(Desk::with_profile("").connect_devices(&[REALSENSE])[0].unusable_modes[0].format, "Z16");
}

#[test]
fn a_monochrome_module_is_not_preferred_for_the_face() {
    const MODES: &[Listing] = &[&[(b"MJPG", 1280, 800, 120.0), (b"YUYV", 1280, 800, 10.0)]];
    let (chosen, reasons) = choice(&[("Module", MODES), WEBCAM], Purpose::Portrait);
    assert_eq!((chosen.as_deref(), reasons[0]), (Some("Webcam-if0"), Some(PassedOver::MaybeMonochrome)));
    let named = Desk::with_profile("").connect_devices(&[("Arducam OV9281", MODES)]).remove(0);
    assert_eq!((named.role, named.infrared), (Some(Role::OneEye), true));
}

#[test]
fn a_color_camera_that_offers_gray_streams_gray_only_when_named_for_the_eyes() {
    const BOTH: Device = ("Both", &[&[(b"GREY", 640, 480, 30.0), (b"YUYV", 640, 480, 30.0)]]);
    assert_eq!([Purpose::Portrait, Purpose::Iris].map(|purpose| choice(&[BOTH], purpose).0.is_some()), [true, false]);
    let named = pick(Desk::with_profile("").connect_devices(&[BOTH]), "camera:Both", Purpose::Iris).unwrap();
    assert_eq!((named.mode.unwrap().format, named.infrared), (Grey, true));
}

#[test]
fn more_pixels_win_a_loopback_loses_and_equals_are_marked() {
    let loopback: Device = ("node Dummy video", &[&[(b"YU12", 8000, 4000, 30.0)]]);
    let (chosen, reasons) = choice(&[WEBCAM, loopback, BRIO], Purpose::Portrait);
    assert_eq!(chosen.as_deref(), Some("Brio-if0"));
    assert_eq!(reasons[..2], [Some(PassedOver::FewerPixels), Some(PassedOver::NotUsb)]);
    assert_eq!(choice(&[loopback], Purpose::Portrait).0.as_deref(), Some("Dummy_video-if0"));
    assert_eq!(choice(&[WEBCAM, ("Other", WEBCAM.1)], Purpose::Portrait).1, [None, Some(PassedOver::Tie)]);
}

#[test]
fn the_portrait_takes_the_largest_mode_however_slow_unless_the_profile_sets_a_size() {
    const MODULE: Device =
        ("Module", &[&[(b"MJPG", 1920, 1080, 30.0), (b"YUYV", 4656, 3496, 1.0), (b"H264", 640, 480, 30.0)]]);
    let camera = |profile, device| Desk::with_profile(profile).connect_devices(&[device]).remove(0);
    let widths = |camera: Camera| [camera.mode, camera.still_mode].map(|mode| mode.map(|mode| mode.width));
    assert_eq!(widths(camera("", MODULE)), [Some(1920), Some(4656)]);
    assert_eq!(widths(camera("", BRIO)), [Some(1920), Some(4096)]);
    assert_eq!(widths(camera("mode.width = 1920", BRIO)), [Some(1920), None]);
    assert!(camera("", MODULE).unusable_modes.iter().map(|mode| &mode.format).eq(["YUYV", "H264"]));
}
